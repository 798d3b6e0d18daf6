"""The start of the drivers that find their own way to a first plan."""

import attrs

from varignon import Run, Solution

from ...starts.random import RandomSites

_MOST_PAIRS = 500_000  # of a customer and a facility, beyond which an assignment takes seconds


@attrs.frozen
class RoughStart:
    """Random sites. In a large problem everyone goes to the nearest, whatever the terms say."""

    name = "random_sites"
    most_pairs: int = _MOST_PAIRS

    def construct(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        if problem.n * (problem.expected_p or problem.p) <= self.most_pairs:
            RandomSites().construct(solution, run)
            return
        plain = Solution(problem.relaxed())
        RandomSites().construct(plain, run)
        run.charge(plain)
        solution.reset(plain.places[plain.movable], shares=plain.shares)
