"""Descent over any neighbourhood."""

import itertools
from collections.abc import Iterable
from typing import Literal

import attrs

from varignon import LocalSearch, Move, Neighbourhood, Run, Solution, parameter

from ..tools.parts import as_tuple


def _methods(descent: Descent) -> list[str]:
    smallest = "best_move" if descent.improvement == "best" else "moves"
    return [smallest] if descent.k_max == 1 else [smallest, "moves", "larger_moves"]


@attrs.frozen(kw_only=True)
class Descent:
    """Make a move of the neighbourhood, and go on for as long as that improves the solution.

    Moves of size 1 come first; larger ones, up to `k_max`, are tried only when those fail. With a
    list of neighbourhoods this is variable neighbourhood descent (VND): the next is tried when one
    fails, before the size grows, and each improvement returns to the first.
    """

    neighbourhood: Neighbourhood | tuple[Neighbourhood, ...] = parameter(
        "interchange",
        "The moves come from this neighbourhood, or from each of these in turn.",
        uses=_methods,
    )
    improvement: Literal["best", "first", "next"] = parameter(
        "best",
        "Take the best move; the first that improves; or the first that improves from where the "
        "one taken last was in the list.",
    )
    k_max: int = parameter(1, "The size of the largest moves.", low=1, tune=(1, 1))
    local_search: LocalSearch | None = parameter(
        None, "Follows the move taken, before it is judged."
    )

    def improve(self, solution: Solution, run: Run) -> None:
        neighbourhoods = as_tuple(self.neighbourhood)
        k, turn, positions = 1, 0, [0] * len(neighbourhoods)
        while k <= self.k_max and not run.stopped:
            skip = positions[turn] if self.improvement == "next" else 0
            move, positions[turn] = self._choose(solution, neighbourhoods[turn], k, skip, run)
            with solution.trial() as trial:
                if move is not None:
                    solution.apply(move)
                    run.improve(self.local_search, solution)
                if trial.improved:
                    trial.keep()
                    k, turn = 1, 0
                elif turn + 1 < len(neighbourhoods):
                    turn += 1
                else:
                    k, turn = k + 1, 0

    def _choose(
        self, solution: Solution, neighbourhood: Neighbourhood, k: int, skip: int, run: Run
    ) -> tuple[Move | None, int]:
        """A move, and its position in the neighbourhood's list."""
        if self.improvement == "best" and k == 1:
            return run.best_move(neighbourhood, solution), 0

        def listed(*span: int | None) -> Iterable[tuple[int, Move]]:
            return itertools.islice(enumerate(run.moves(neighbourhood, solution, k)), *span)

        best, least = None, 0.0
        for position, move in itertools.chain(listed(skip, None), listed(skip)):
            with solution.trial() as trial:
                solution.apply(move)
                if trial.improved and trial.change < least:
                    best, least = move, trial.change
            if best is not None and self.improvement != "best":
                return best, position
        return best, 0
