"""A proven bound where facilities go anywhere: raised beside short searches."""

import attrs

from varignon import Budget, Run, Solution, parameter

from ...combinators.recombine import Recombine
from ...combinators.scheduler import Scheduler, take_best
from ...tools.proofs import explain_no_bound, take_over
from ...tools.rounds import work_to_share
from ...tools.suitability import needs_plane
from ..covering.one_fewer import OneFewer
from .plane.bound import FEATURES, NO_TIME, PlaneProof
from .plane.proof import why_unprovable

# Under these two, a facility can be closed only if the others move at the same time.
_HARD_TO_CLOSE = frozenset({"free_p", "max_distance"})
_COVER_SHARE = 0.1  # of the work that is left, or else of the default budget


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
        if run.problem.features >= _HARD_TO_CLOSE and run.problem.capacities is None:
            self._close_by_covers(solution, run)
        if reason := why_unprovable(run.problem):
            explain_no_bound(reason, run)
            super().search(solution, run)
            return
        proof = PlaneProof(run.problem, self.local_search, self.proving)
        self._recombine(solution, run, Scheduler(proof, solution, run))
        explain_no_bound(NO_TIME, run)

    def _close_by_covers(self, solution: Solution, run: Run) -> None:
        """Reach everyone with one facility fewer, again and again, for as long as that pays."""

        def close(own: Run) -> None:
            present = solution.copy()
            own.refine(self.local_search, present)
            while present.is_feasible and not (fewer := OneFewer(present)).is_done:
                before = present.cost
                if not take_over(fewer.advance(own), present):
                    return
                own.refine(self.local_search, present)
                if present.cost >= before:
                    return

        run.perform([(close, Budget(work=_COVER_SHARE * work_to_share(run)))], lambda _: None)
        take_best(solution, run)
