"""Exhaustive K-neighbourhood search."""

from functools import partial
from typing import Literal

import attrs

from varignon import LocalSearch, Metaheuristic, Move, Neighbourhood, Run, Solution, parameter

from .neighbours import adopt_best, adopt_first


@attrs.frozen(kw_only=True)
class Exhaustive(Metaheuristic):
    """Search locally from each neighbour of size k; move to a better solution, or else raise k.

    The K-neighbourhood search of bischoff2007. An iteration is one pass over a neighbourhood, and
    the search ends when that of size `k_max` holds nothing better.
    """

    neighbourhood: Neighbourhood = parameter(
        "interchange",
        "Where the neighbours come from.",
        uses=lambda search: ["moves"] if search.k_max == 1 else ["moves", "larger_moves"],
    )
    local_search: LocalSearch | None = parameter(
        "alt", "This search improves each neighbour before it is judged."
    )
    k_max: int = parameter(
        1, "The largest neighbourhood that is tried makes so many changes.", low=1, tune=(1, 1)
    )
    improvement: Literal["best", "first"] = parameter(
        "best", "Move to the best of a whole neighbourhood, or to the first that is better."
    )

    finite = True

    def search(self, solution: Solution, run: Run) -> None:
        def visit(move: Move) -> None:
            solution.apply(move)
            run.improve(self.local_search, solution)

        run.improve(self.local_search, solution)
        adopt = adopt_best if self.improvement == "best" else adopt_first
        k = 1
        for _ in run.iterate():
            visits = (partial(visit, move) for move in run.moves(self.neighbourhood, solution, k))
            improved = adopt(solution, visits, run)
            run.end_cycle(improved=improved)
            k = 1 if improved else k + 1
            if k > self.k_max:
                return
