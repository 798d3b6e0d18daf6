"""A proven bound where facilities go anywhere: raised beside short searches."""

import attrs

from varignon import Run, Solution, parameter

from ...combinators.recombine import Recombine
from ...combinators.scheduler import Scheduler
from ...tools.proofs import explain_no_bound
from ...tools.suitability import needs_plane
from .plane.bound import FEATURES, NO_TIME, PlaneProof
from .plane.proof import why_unprovable


@attrs.frozen(kw_only=True)
class BranchAndPrice(Recombine):
    """As `recombine`, with the bound `column_generation` beside the searches. The run stops at a proof.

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
        proof = PlaneProof(run.problem, self.local_search, self.proving)
        self._recombine(solution, run, Scheduler(proof, solution, run))
        explain_no_bound(NO_TIME, run)
