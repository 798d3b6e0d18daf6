"""The bound where facilities go anywhere, and what its steps are worth."""

import math

import attrs

from varignon import Instance, LocalSearch, Run, Snapshot, Solution, parameter

from ....tools.proofs import Proof, ProofState
from ....tools.rounds import Round
from ....tools.suitability import needs_plane
from .proof import RELAXED, ClusterTree, why_unprovable

FEATURES = RELAXED | {"rate", "opening_costs", "free_p"}
NO_TIME = "the run was too short to prove one"
_WHEN_FAR_OFF = 0.25  # of its share, which the bound keeps once a proof is unlikely


@attrs.frozen(kw_only=True)
class ColumnGeneration:
    """For `median` in the plane: a linear programme over all clusters, with cuts and branching.

    Each cluster of customers has its best place anywhere. Under `max_distance` or capacities, the
    bound is that of the problem without them.
    """

    local_search: LocalSearch | None = parameter(
        "alt", "Improves each rounding of the programme's solution.", on=Instance.relaxed
    )

    handles = FEATURES

    def suits(self, problem: Instance) -> str | None:
        return needs_plane(problem) or why_unprovable(problem)

    def begin_proof(self, solution: Solution, run: Run) -> PlaneProof:
        return PlaneProof(run.problem, self.local_search)


class PlaneProof(Proof):
    """It asks for a share of each round: more while the searches find nothing, less once far off."""

    def __init__(
        self, problem: Instance, local_search: LocalSearch | None, share: float = 0.5
    ) -> None:
        self._tree, self._share = ClusterTree(problem, local_search), share
        # A solution that keeps to limits which the bound ignores would not help it.
        self.state = ProofState.LEADING if problem.features & RELAXED else ProofState.WAITING

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        if not round_.number:  # The programme settles much sooner from a good solution.
            self.state = ProofState.WAITING
            return 0
        self.state = ProofState.REPLACING
        of_searches = (1 - self._share) / (1 + round_.fruitless)
        if self._tree.is_far_off:
            of_searches = 1 - self._share * _WHEN_FAR_OFF
        count = len(round_.budgets)
        return max(count - math.ceil(count * of_searches), self._share)

    def advance(self, best: Solution, run: Run) -> Snapshot:
        found = Solution(run.problem, self._tree.advance(best.places, run))
        run.offer(found)
        if self._tree.is_complete:
            self.state = ProofState.FINISHED
        return found.snapshot()
