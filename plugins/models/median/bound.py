"""The bound of the median on sites: an ascent of the dual, and then an exact step."""

from enum import Enum, auto

import attrs

from varignon import Run, Solution, parameter
from varignon.kernels import Ints

from ...tools.cores import core_of
from ...tools.proofs import Proof, ProofState
from ...tools.rounds import Round
from ...tools.slots import with_parking
from ...tools.suitability import needs_sites
from .branching import FEW_UNDECIDED, Brancher
from .dual import Dual
from .many_sites import new_dual
from .radius_model import solve_core

FEATURES = frozenset({"rate", "max_distance", "opening_costs", "free_p"})
_SMALLEST_CORE = 20  # sites that every core has beside those in use
_PASSES_FOR_A_CORE = 2  # before which the reduced costs say too little
# The ascent's work in a round, in searches: little at first, when a search gains more; then ever more.
_FIRST_ASCENT, _MORE_FOR_EACH_PASS = 3, 10
_MORE_BRANCHING = 3  # searches' work that branching gains with each fruitless round
_BRANCHING_PAUSES = 16  # once in so many fruitless rounds, which are those in which HiGHS may run
_HIGHS_AFTER = (3, 15, 63, 255, 1023)  # fruitless rounds; it may then take as long as they did
_WEAK = 0.05  # the gap from which on a bound says little about the sites
_WEAK_HIGHS_FROM = 63  # the fruitless rounds for which a patient bound then lets HiGHS wait


@attrs.frozen(kw_only=True)
class LagrangianRelaxation:
    """For `median` on sites: the volume algorithm, and then branching or HiGHS. It offers a core.

    The rule that each customer is served once is relaxed, which at best gives the bound of the
    linear relaxation.
    """

    exact: bool = parameter(True, "Once the ascent has converged, try to close the gap.")

    handles = FEATURES
    suits = staticmethod(needs_sites)

    def begin_proof(self, solution: Solution, run: Run) -> MedianProof:
        return MedianProof(run, exact=self.exact)


class _Step(Enum):
    ASCENT = auto()
    BRANCHING = auto()
    HIGHS = auto()


class MedianProof(Proof):
    """It leads until the dual has settled, and then asks for more the longer the search is fruitless."""

    def __init__(self, run: Run, *, exact: bool, patient: bool = False) -> None:
        """If it is `patient`, it puts HiGHS off for longer where the bound is weak."""
        run.prove(run.problem.least_cost)
        self.dual: Dual | None = None
        """It is made once there is a feasible solution, and time to raise it."""
        self._is_exact, self._is_patient = exact, patient
        self._brancher: Brancher | None = None
        self._step = _Step.ASCENT

    def is_weak(self, cost: float) -> bool:
        """Whether the bound has ended so far below a cost that it says little about the sites."""
        dual = self.dual
        return dual is not None and dual.has_converged and dual.bound < (1 - _WEAK) * cost

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        if self.dual is None:
            if not (best.is_feasible and _has_time(run)):
                return 0
            self.dual = new_dual(best)
        dual, fruitless = self.dual, round_.fruitless
        if not dual.has_settled:
            self.state = ProofState.LEADING
            return _FIRST_ASCENT + _MORE_FOR_EACH_PASS * dual.passes
        self.state = ProofState.SHARING
        if not dual.has_converged:
            return round_.size
        if not self._is_exact:
            self.state = ProofState.FINISHED
            return 0
        if dual.fractionality <= FEW_UNDECIDED and (fruitless + 1) % _BRANCHING_PAUSES:
            self._step = _Step.BRANCHING
            return min(1 + _MORE_BRANCHING * fruitless, round_.size)
        if self._is_patient and self.is_weak(best.cost) and fruitless < _WEAK_HIGHS_FROM:
            return 0
        self._step = _Step.HIGHS
        return round_.size * fruitless if fruitless in _HIGHS_AFTER else 0

    def advance(self, best: Solution, run: Run) -> Ints | None:
        dual = self.dual
        assert dual is not None
        if self._step is _Step.HIGHS:
            return solve_core(dual, best.snapshot(), run)
        if self._step is _Step.BRANCHING:
            self._brancher = self._brancher or Brancher(dual)
            return self._brancher.advance(best.snapshot(), run)
        enough = best.cost - run.margin(best.cost)
        dual.ascend(best.cost, run, until=lambda: run.stopped or dual.bound >= enough)
        return None

    def core(self, best: Solution, size: int, run: Run) -> Ints | None:
        dual = self.dual
        if dual is None or dual.reduced_costs is None or dual.passes < _PASSES_FOR_A_CORE:
            return None
        return core_of(
            dual.usage,
            dual.reduced_costs,
            size * run.problem.p + _SMALLEST_CORE,
            among=dual.possible_sites(best.cost, run),
            kept=with_parking(best.sites, run.problem),
        )


def _has_time(run: Run) -> bool:
    """Whether the run could value all the sites many times over."""
    problem = run.problem
    valuing = 10 * problem.site_count * problem.n / problem.p
    return 5 * valuing < run.remaining.expected_work
