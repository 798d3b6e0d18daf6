"""A proven bound beside any driver."""

import itertools
import math
from collections.abc import Set
from functools import partial

import attrs
import numpy as np

from varignon import (
    Bound,
    Budget,
    Choice,
    Driver,
    Instance,
    LocalSearch,
    Metaheuristic,
    Run,
    Solution,
    SpecError,
    compose,
    is_finite,
    parameter,
    to_spec,
)

from ..models.capacities.branch_and_bound import BranchAndBound
from ..models.median.plane.bound import FEATURES, NO_TIME, ColumnGeneration
from ..tools.proofs import Proof, explain_no_bound, proof_of, works_in_steps
from ..tools.rounds import work_per_customer
from ..tools.slots import with_parking
from ..tools.suitability import FORMS
from .scheduler import Scheduler

_LEAST_EFFORT = 20  # µs for each customer, below which the bound in the plane would say little
_MOST_CUSTOMERS = 250_000  # beyond which its programme would take more memory than the search
_FIRST_TURN = 1 / 256  # of the budget: the length from which a driver's turns grow
_CORE_SHARE = 0.5  # of a driver's turn, which it spends on the bound's core
_CORE_SIZES = (1, 2, 4, 8)  # the sites for each facility beside those in use, from turn to turn


@attrs.frozen(kw_only=True)
class WithBound(Choice):
    """Run any driver beside any bound. The run stops at a proof.

    A bound that works in steps takes turns with the driver, which spends half of each turn on the
    bound's core of sites, if it offers one. Any other bound is computed first. A driver that ends
    by itself runs once, on all the sites.

    If no bound is given, the plane gets `column_generation`, which follows the driver; under
    `max_distance` or capacities it comes first. On sites with capacities this is `branch_and_bound`,
    which only follows, for its share, a driver that ends by itself. On other sites only the driver runs.
    """

    solver: Driver = parameter("vns", "The driver that searches for solutions.")
    proving: float = parameter(
        0.2, "The bound's share of the budget, where it is limited to one.", low=0.01, high=0.99
    )
    local_search: LocalSearch | None = parameter(
        "alt", "Improves the solutions that the default bound in the plane suggests."
    )
    bound: Bound | None = parameter(None, "Proves the lower bound. By default the problem decides.")

    def choose(self, problem: Instance) -> Driver:
        if self.bound is None and problem.is_discrete:
            if problem.capacities is None:
                return self.solver
            if not is_finite(compose(self.solver, problem)):
                return BranchAndBound(solver=self.solver)
        solver = compose(self.solver, problem)
        chosen: _Beside
        if self.bound is None:
            chosen = _BesideDefault(
                solver=solver, proving=self.proving, local_search=self.local_search
            )
        else:
            _require_handles(self.bound, problem)
            bound = compose(self.bound, problem)
            chosen = _BesideGiven(solver=solver, proving=self.proving, bound=bound)
        return attrs.evolve(chosen, start=getattr(solver, "start", chosen.start))


def _require_handles(bound: Bound, problem: Instance) -> None:
    """A bound for another model may be too high, and would end the run at a false proof."""
    if problem.features and not isinstance(getattr(bound, "handles", None), Set):
        raise SpecError(
            f"{to_spec(bound)} does not suit this problem: it has no `handles` to say that it "
            f"holds under {', '.join(sorted(problem.features))}"
        )


@attrs.frozen(kw_only=True)
class _Beside(Metaheuristic):
    name = "with_bound"
    solver: Driver = parameter()
    proving: float = parameter()

    @property
    def finite(self) -> bool:
        return is_finite(self.solver)


@attrs.frozen(kw_only=True)
class _BesideGiven(_Beside):
    name = "with_bound"
    bound: Bound = parameter()

    @property
    def handles(self) -> object:
        return getattr(self.bound, "handles", None)

    def search(self, solution: Solution, run: Run) -> None:
        proof, work = proof_of(self.bound, solution, run), run.remaining.expected_work
        scheduler = Scheduler(proof, solution, run, share=self.proving)
        sizes = itertools.cycle(_CORE_SIZES)

        def search(budget: Budget) -> None:
            self._search_core_first(proof, next(sizes), solution, budget & run.remaining, run)

        if self.finite or work == math.inf or not works_in_steps(self.bound):
            scheduler.one_turn_each(
                partial(run.solve, self.solver, solution),
                is_finite=self.finite,
                least_work=self.proving * Budget.default(run.problem).work,
                is_optional=False,
            )
        else:
            scheduler.take_turns(search, _FIRST_TURN * work)
            if not run.stopped:
                search(Budget())
        explain_no_bound(f"{to_spec(self.bound)} proved none within its share", run)

    def _search_core_first(
        self, proof: Proof, size: int, solution: Solution, budget: Budget, run: Run
    ) -> None:
        """The core may lack a site that the optimum needs, so all the sites have the rest."""
        core = proof.core(solution, size, run) if run.problem.is_discrete else None
        if core is not None:
            part = solution.part(sites=with_parking(np.union1d(solution.sites, core), run.problem))
            run.solve(self.solver, part, budget.share(_CORE_SHARE))
            if part.cost < solution.cost:
                solution.put_back(part)
            budget = budget.share(1 - _CORE_SHARE)
        run.solve(self.solver, solution, budget)


@attrs.frozen(kw_only=True)
class _BesideDefault(_Beside):
    name = "with_bound"
    local_search: LocalSearch | None = parameter(on=Instance.relaxed)

    handles = FEATURES | FORMS | {"fewest"}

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
        problem, bound = run.problem, ColumnGeneration(local_search=self.local_search)
        needed = work_per_customer(_LEAST_EFFORT, solution) * problem.n
        reason = bound.suits(problem)
        if problem.n > _MOST_CUSTOMERS:
            reason = reason or f"it is sought for at most {_MOST_CUSTOMERS:,} customers"
        if self.proving * run.remaining.expected_work < needed:
            reason = reason or NO_TIME
        if reason:
            run.solve(self.solver, solution)
        else:
            proof = bound.begin_proof(solution, run)
            Scheduler(proof, solution, run, share=self.proving).one_turn_each(
                partial(run.solve, self.solver, solution),
                is_finite=self.finite,
                least_work=needed,
                is_optional=True,
            )
        explain_no_bound(reason or NO_TIME, run)
