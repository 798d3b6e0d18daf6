"""Moves for a neighbourhood that can only shake: shake, see what changed, and undo."""

from collections.abc import Callable, Iterator

from ..model.move import Move
from ..model.solution import Solution

_SAMPLES = 50  # enough for a best move to be a good one, and few enough for a step to be quick


def sampled_moves(solution: Solution, shake: Callable[[], None]) -> Iterator[Move]:
    """The different moves among a sample of shakes."""
    before, seen = solution.snapshot(), {Move()}
    for _ in range(_SAMPLES):
        with solution.trial():
            shake()
            after = solution.snapshot()
        move = Move.between(before, after)
        if move not in seen:
            seen.add(move)
            yield move
