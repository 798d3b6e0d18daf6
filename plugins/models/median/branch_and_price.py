"""A proven bound where facilities go anywhere: raised beside short searches."""

import math
from functools import partial

import attrs

from varignon import (
    Budget,
    Run,
    Snapshot,
    Solution,
    parameter,
)

from ...combinators.recombine import Recombine
from ...tools.rounds import Round, Task
from ...tools.suitability import needs_plane
from .plane.proof import RELAXED, Proof, why_unprovable

FEATURES = RELAXED | {"rate", "opening_costs", "free_p"}
_WHEN_FAR_OFF = 0.25  # of its share, which the bound keeps once a proof is unlikely
NO_TIME = "the run was too short to prove one"


@attrs.frozen(kw_only=True)
class BranchAndPrice(Recombine):
    """As `recombine`, and prove a lower bound beside the searches. The run stops at a proof.

    A linear programme chooses among all clusters of customers, each at its best place anywhere.
    Cuts and branching close its gap, and its roundings are recombined with the searches' results.
    Under `max_distance` or capacities, the bound is that of the problem without them.
    """

    proving: float = parameter(
        0.5,
        "The bound's share of a round. It grows while the searches find nothing, and shrinks "
        "once a proof is unlikely.",
        low=0.01,
        high=1,
        tune=(0.1, 0.9),
    )

    handles = FEATURES
    suits = staticmethod(needs_plane)

    def search(self, solution: Solution, run: Run) -> None:
        if reason := why_unprovable(run.problem):
            explain_no_bound(reason, run)
            super().search(solution, run)
            return
        proof = Proof(run.problem, self.local_search)
        self._recombine(solution, run, partial(self._share_out, proof, solution, run))
        explain_no_bound(NO_TIME, run)

    def _share_out(
        self, proof: Proof, solution: Solution, run: Run, round_: Round
    ) -> tuple[list[Budget], list[Task[Snapshot | None]]]:
        budgets, left = round_.budgets, run.remaining
        if proof.is_complete:
            return budgets, []
        if not round_.number:  # The programme settles much sooner from a good solution.
            return budgets[: run.threads if left.is_timed else 1], []
        of_searches = (1 - self.proving) / (1 + round_.fruitless)
        if proof.is_far_off:
            of_searches = 1 - self.proving * _WHEN_FAR_OFF
        searches = math.ceil(len(budgets) * of_searches)
        turns = max(len(budgets) - searches, self.proving)
        budget = round_.budget_of(turns, run)
        if left.is_timed:  # Keep the other threads busy meanwhile.
            searches = max(searches, int(turns) * (run.threads - 1))
            budgets = budgets[:1] * searches
        return budgets[:searches], [(partial(advance, proof, solution.snapshot()), budget)]


def advance(proof: Proof, best: Snapshot, run: Run) -> Snapshot:
    """A task: work on the proof, and return the best solution that it knows."""
    found = Solution(run.problem, proof.advance(best.places, run))
    run.offer(found)
    return found.snapshot()


def explain_no_bound(reason: str, run: Run) -> None:
    if run.lower_bound is None and not run.is_proven:
        run.note(f"There is no lower bound: {reason}.")
