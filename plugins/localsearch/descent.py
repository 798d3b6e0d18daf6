"""Descent over any neighbourhood."""

import itertools
from collections.abc import Iterable
from typing import Literal

import attrs

from varignon import LocalSearch, Move, Neighbourhood, Run, Solution, parameter


@attrs.frozen(kw_only=True)
class Descent:
    """Make a move of the neighbourhood, and go on for as long as that improves the solution.

    Moves of size 1 come first; larger ones, up to `k_max`, are tried only when those fail.
    """

    neighbourhood: Neighbourhood = parameter("interchange", "Where the moves come from.")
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
        k, position = 1, 0
        while k <= self.k_max and not run.stopped:
            skip = position if self.improvement == "next" else 0
            move, position = self._choose(solution, k, skip, run)
            with solution.trial() as trial:
                if move is not None:
                    solution.apply(move)
                    run.improve(self.local_search, solution)
                if trial.improved:
                    trial.keep()
                k = 1 if trial.improved else k + 1

    def _choose(self, solution: Solution, k: int, skip: int, run: Run) -> tuple[Move | None, int]:
        """A move, and its position in the neighbourhood's list."""
        if self.improvement == "best" and k == 1:
            return run.best_move(self.neighbourhood, solution), 0

        def listed(*span: int | None) -> Iterable[tuple[int, Move]]:
            return itertools.islice(enumerate(run.moves(self.neighbourhood, solution, k)), *span)

        best, least = None, 0.0
        for position, move in itertools.chain(listed(skip, None), listed(skip)):
            with solution.trial() as trial:
                solution.apply(move)
                if trial.improved and trial.change < least:
                    best, least = move, trial.change
            if best is not None and self.improvement != "best":
                return best, position
        return best, 0
