"""A start from a travelling salesman's tour."""

import math

import attrs
import numpy as np

from varignon import Run, Solution
from varignon.kernels import Ints, Space, is_better, kernel, routine

from ..tools.suitability import needs_coordinates

_EDGES_PER_CALL = 1000
_CUTTING_WORK = 80_000  # of the Python that cuts the tour into stretches
_WINDOW = 1500  # the longest stretch that is reversed, which bounds the work on large problems


@attrs.frozen
class TourPartition:
    """Cut a round trip through the customers into stretches of equal count, one for each facility.

    The start of Bongartz, Calamai and Conn. The papers do not say how the tour is made or cut: ours
    comes from 2-opt, once per run, and the first cut is random.
    """

    suits = staticmethod(needs_coordinates)

    def construct(self, solution: Solution, run: Run) -> None:
        n, fixed = run.problem.n, len(solution)
        tour = np.roll(run.remember(self, lambda: _tour(solution, run)), run.random.integers(n))
        stretch = np.arange(n, dtype=np.int64) * (run.problem.p - fixed) // n
        for number in range(run.problem.p - fixed):
            solution.open(solution.home_of(tour[min(n - 1, int(np.searchsorted(stretch, number)))]))
        if solution.movable:
            solution.assign(tour, fixed + stretch)
            solution.locate()
            run.charge(_CUTTING_WORK)


def _tour(solution: Solution, run: Run) -> Ints:
    space, tour = solution.state.space, np.arange(run.problem.n)
    changes = 1
    while changes:
        changes = 0
        for begin in range(0, len(tour), _EDGES_PER_CALL):
            if not run.stopped:
                changes += _two_opt(space, tour, begin, begin + _EDGES_PER_CALL)
                run.charge(3 * min(len(tour), _EDGES_PER_CALL) ** 2)
    return space.row[tour]


@routine(inline=True)
def _length(space: Space, a: int, b: int) -> float:
    dx, dy, dz = space.x[a] - space.x[b], space.y[a] - space.y[b], space.z[a] - space.z[b]
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@kernel
def _two_opt(space: Space, tour: Ints, begin: int, end: int) -> int:
    """Uncross the edges that leave positions `begin` to `end`; count the changes."""
    size, changes = len(tour), 0
    for i in range(begin, min(end, size - 2)):
        for j in range(i + 2, min(size, i + _WINDOW)):
            a, b, c, d = tour[i], tour[i + 1], tour[j], tour[(j + 1) % size]
            old = _length(space, a, b) + _length(space, c, d)
            if is_better(_length(space, a, c) + _length(space, b, d), old):
                changes += 1
                for k in range((j - i) // 2):
                    tour[i + 1 + k], tour[j - k] = tour[j - k], tour[i + 1 + k]
    return changes
