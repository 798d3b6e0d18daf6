"""Starts that are drawn at random."""

import attrs
import numpy as np

from varignon import Run, Solution
from varignon.kernels import open_random_sites

from ..tools.suitability import needs_plane

# The facilities grow by this factor between two reassignments, since those draws ignore each other.
_GROWTH = 1.25


@attrs.frozen
class RandomSites:
    """Facilities on different sites, all equally likely."""

    def construct(self, solution: Solution, run: Run) -> None:
        open_random_sites(solution.state, run.stream, run.problem.p, False)
        solution.reassign()


@attrs.frozen
class Spread:
    """Each next facility goes to a customer drawn in proportion to its weighted cost so far.

    This is the seeding of k-means++, with the problem's own cost.
    """

    def construct(self, solution: Solution, run: Run) -> None:
        p = run.problem.p
        while len(solution) < p and not run.stopped:
            count = min(p, 1 + int(_GROWTH * len(solution)))
            open_random_sites(solution.state, run.stream, count, True)
            solution.reassign()
        RandomSites().construct(solution, run)


@attrs.frozen
class RandomPoints:
    """Facilities at uniform points of the rectangle around the customers (brimberg2014)."""

    suits = staticmethod(needs_plane)

    def construct(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        ends = np.vstack(problem.ends)
        size = (problem.p - len(solution), 2)
        solution.reset(run.random.uniform(ends.min(axis=0), ends.max(axis=0), size))


@attrs.frozen
class RandomAssignment:
    """Each customer goes to a random facility, and the facilities are located (bischoff2007)."""

    def construct(self, solution: Solution, run: Run) -> None:
        RandomSites().construct(solution, run)
        solution.assign(
            np.arange(run.problem.n), run.random.integers(run.problem.p, size=run.problem.n)
        )
        solution.locate()
