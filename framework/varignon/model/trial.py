"""Changes to a solution that are undone unless they are kept."""

from collections.abc import Callable
from types import TracebackType

from ..kernels import State, begin, is_better, keep, undo
from ..kernels.solution.journal import with_more_room
from ..kernels.solution.state import SPARE_TRIALS


class Verdict:
    """How a solution's latest trial ended, which tells a run whether its driver accepted a move."""

    was_kept = False


class Trial:
    """A `with` block whose changes to the solution are undone unless `keep` is called."""

    __slots__ = ("_before", "_cost", "_kept", "_state", "_verdict")

    def __init__(self, state: State, cost: Callable[[], float], verdict: Verdict) -> None:
        self._state, self._cost, self._verdict = state, cost, verdict
        self._before = cost()
        self._kept = False

    def __enter__(self) -> Trial:
        state = self._state
        if state.journal.depth + SPARE_TRIALS >= state.journal.room:
            state.journal = with_more_room(state.journal)
        begin(state)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._verdict.was_kept = self._kept
        (keep if self._kept else undo)(self._state)

    @property
    def change(self) -> float:
        """The present cost less the cost at the start of the trial."""
        return self._cost() - self._before

    @property
    def improved(self) -> bool:
        """Whether the cost has fallen by more than rounding can explain."""
        return is_better(self._cost(), self._before)

    def keep(self) -> None:
        """Let the changes stand when the block ends."""
        self._kept = True
