"""A proven bound beside any driver."""

import math
from functools import partial

import attrs

from varignon import (
    Budget,
    Choice,
    Driver,
    Instance,
    LocalSearch,
    Metaheuristic,
    Run,
    Solution,
    compose,
    parameter,
)

from ..models.capacities.branch_and_bound import BranchAndBound
from ..models.median.branch_and_price import FEATURES, NO_TIME, advance, explain_no_bound
from ..models.median.plane.proof import RELAXED, Proof, why_unprovable
from ..tools.rounds import work_per_customer
from ..tools.suitability import is_finite

_LEAST_EFFORT = 20  # µs for each customer, below which a bound would say little
_MOST_CUSTOMERS = 250_000  # beyond which the programme would take more memory than the search


@attrs.frozen(kw_only=True)
class WithBound(Choice):
    """Run any driver, and prove a lower bound if the budget suffices.

    In the plane the bound is that of `branch_and_price`. It follows the driver; under `max_distance`
    or capacities it comes first. The driver gets whatever the bound leaves of its share. On sites
    with capacities this is `branch_and_bound`, which only follows, for its share, a driver that ends
    by itself. On other sites only the driver runs.
    """

    solver: Driver = parameter("vns", "Searches.")
    proving: float = parameter(
        0.2, "The bound's share of the budget, where it is limited to one.", low=0.01, high=0.99
    )
    local_search: LocalSearch | None = parameter("alt", "Follows each rounding of the bound.")

    def choose(self, problem: Instance) -> Driver:
        if problem.is_discrete:
            if problem.capacities is None:
                return self.solver
            if not is_finite(compose(self.solver, problem)):
                return BranchAndBound(solver=self.solver)
        solver = compose(self.solver, problem)
        bounded = _Bounded(solver=solver, proving=self.proving, local_search=self.local_search)
        return attrs.evolve(bounded, start=getattr(solver, "start", bounded.start))


@attrs.frozen(kw_only=True)
class _Bounded(Metaheuristic):
    name = "with_bound"
    solver: Driver = parameter()
    proving: float = parameter()
    local_search: LocalSearch | None = parameter(on=Instance.relaxed)

    handles = FEATURES | {"centre", "coverage", "fewest", "other_objective"}

    @property
    def finite(self) -> bool:
        return is_finite(self.solver)

    def search(self, solution: Solution, run: Run) -> None:
        if run.problem.is_discrete:
            self._search_on_sites(solution, run)
        else:
            self._search_in_plane(solution, run)

    def _search_on_sites(self, solution: Solution, run: Run) -> None:
        """The driver ends by itself, so the bound must too, however much of the budget is left."""
        spent = run.solve(self.solver, solution).work
        work = self.proving * max(spent / (1 - self.proving), Budget.default(run.problem).work)
        if not run.stopped:
            bound = BranchAndBound(solver=self.solver)
            run.solve(bound, solution, Budget(work=work), counted=False)

    def _search_in_plane(self, solution: Solution, run: Run) -> None:
        problem, left = run.problem, run.remaining
        needed = work_per_customer(_LEAST_EFFORT, solution) * problem.n
        reason = why_unprovable(problem)
        if problem.n > _MOST_CUSTOMERS:
            reason = reason or f"it is sought for at most {_MOST_CUSTOMERS:,} customers"
        if self.proving * left.expected_work < needed:
            reason = reason or NO_TIME
        rest = 1 - self.proving
        share = Budget(time=self.proving * left.time, work=self.proving * left.work)
        if reason:
            run.solve(self.solver, solution)
        elif left.expected_work == math.inf:  # Only the driver's work can say what a share is.
            work = run.solve(self.solver, solution).work * self.proving / rest
            if work >= needed:
                self._prove(solution, Budget(work=work), run)
        elif problem.features & RELAXED:  # The driver's answer would not help, so it runs unbroken.
            self._prove(solution, share, run)
            run.solve(self.solver, solution)
        else:
            run.solve(self.solver, solution, Budget(time=rest * left.time, work=rest * left.work))
            self._prove(solution, share, run)
            solution.restore(run.best or solution.snapshot())
            if not (run.stopped or self.finite):
                run.solve(self.solver, solution)
        explain_no_bound(reason or NO_TIME, run)

    def _prove(self, solution: Solution, budget: Budget, run: Run) -> None:
        if not run.is_over:
            task = partial(advance, Proof(run.problem, self.local_search), solution.snapshot())
            run.perform([(task, budget)], lambda _: None)
