"""A proven bound where facilities go anywhere: beside short searches, or after any other driver."""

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
    Snapshot,
    Solution,
    compose,
    parameter,
)

from ..bounds.plane.proof import RELAXED, Proof, why_unprovable
from ..tools.rounds import Round, Task, work_per_customer
from ..tools.suitability import is_finite, needs_plane
from .recombine import Recombine

_FEATURES = RELAXED | {"rate", "opening_costs", "free_p"}
_LEAST_EFFORT = 20  # µs for each customer, below which a bound would say little
_MOST_CUSTOMERS = 250_000  # beyond which the programme would take more memory than the search
_NO_TIME = "the run was too short to prove one"


@attrs.frozen(kw_only=True)
class BranchAndPrice(Recombine):
    """As `recombine`, and prove a lower bound beside the searches. The run stops at a proof.

    A linear programme chooses among all clusters of customers, each at its best place anywhere.
    Cuts and branching close its gap, and its roundings are recombined with the searches' results.
    Under `max_distance` or capacities, the bound is that of the problem without them.
    """

    share: float = parameter(
        0.5,
        "The bound's share of a round. It grows while the searches find nothing.",
        low=0.01,
        high=1,
        tune=(0.1, 0.9),
    )

    handles = _FEATURES
    suits = staticmethod(needs_plane)

    def search(self, solution: Solution, run: Run) -> None:
        if reason := why_unprovable(run.problem):
            _explain(reason, run)
            super().search(solution, run)
            return
        proof = Proof(run.problem, self.local_search)
        self._recombine(solution, run, partial(self._share_out, proof, solution, run))
        _explain(_NO_TIME, run)

    def _share_out(
        self, proof: Proof, solution: Solution, run: Run, round_: Round
    ) -> tuple[list[Budget], list[Task[Snapshot | None]]]:
        budgets, left = round_.budgets, run.remaining
        if proof.is_complete:
            return budgets, []
        if not round_.number:  # The programme settles much sooner from a good solution.
            return budgets[: run.threads if left.is_timed else 1], []
        searches = math.ceil(len(budgets) * (1 - self.share) / (1 + round_.fruitless))
        turns = max(len(budgets) - searches, self.share)
        budget = Budget(time=left.time, work=turns * budgets[0].work)
        if left.is_timed:  # Keep the other threads busy meanwhile.
            searches = max(searches, int(turns) * (run.threads - 1))
            budgets = budgets[:1] * searches
        return budgets[:searches], [(partial(_advance, proof, solution.snapshot()), budget)]


@attrs.frozen(kw_only=True)
class WithBound(Choice):
    """Run any driver, and prove a lower bound as `branch_and_price` does, if the budget suffices.

    The bound follows the driver; under `max_distance` or capacities it comes first. The driver gets
    whatever the bound leaves of its share. On sites there is no bound, and only the driver runs.
    """

    solver: Driver = parameter("vns", "Searches.")
    share: float = parameter(0.2, "The bound's share of the budget.", low=0.01, high=0.99)
    local_search: LocalSearch | None = parameter("alt", "Follows each rounding of the bound.")

    def choose(self, problem: Instance) -> Driver:
        if problem.is_discrete:
            return self.solver
        solver = compose(self.solver, problem)
        bounded = _Bounded(solver=solver, share=self.share, local_search=self.local_search)
        return attrs.evolve(bounded, start=getattr(solver, "start", bounded.start))


@attrs.frozen(kw_only=True)
class _Bounded(Metaheuristic):
    name = "with_bound"
    solver: Driver = parameter()
    share: float = parameter()
    local_search: LocalSearch | None = parameter(on=Instance.relaxed)

    handles = _FEATURES | {"centre", "coverage", "fewest", "other_objective"}

    @property
    def finite(self) -> bool:
        return is_finite(self.solver)

    def search(self, solution: Solution, run: Run) -> None:
        problem, left = run.problem, run.remaining
        needed = work_per_customer(_LEAST_EFFORT, solution) * problem.n
        reason = why_unprovable(problem)
        if problem.n > _MOST_CUSTOMERS:
            reason = reason or f"it is sought for at most {_MOST_CUSTOMERS:,} customers"
        if self.share * left.expected_work < needed:
            reason = reason or _NO_TIME
        rest, share = (
            1 - self.share,
            Budget(time=self.share * left.time, work=self.share * left.work),
        )
        if reason:
            run.solve(self.solver, solution)
        elif left.expected_work == math.inf:  # Only the driver's work can say what a share is.
            work = run.solve(self.solver, solution).work * self.share / rest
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
        _explain(reason or _NO_TIME, run)

    def _prove(self, solution: Solution, budget: Budget, run: Run) -> None:
        if not run.is_over:
            task = partial(_advance, Proof(run.problem, self.local_search), solution.snapshot())
            run.perform([(task, budget)], lambda _: None)


def _advance(proof: Proof, best: Snapshot, run: Run) -> Snapshot:
    found = Solution(run.problem, proof.advance(best.places, run))
    run.offer(found)
    return found.snapshot()


def _explain(reason: str, run: Run) -> None:
    if run.lower_bound is None and not run.is_proven:
        run.note(f"There is no lower bound: {reason}.")
