"""A start from the plain problem."""

import math

import attrs

from varignon import Budget, Driver, Instance, Run, Solution, parameter


@attrs.frozen(kw_only=True)
class FromMedian:
    """The facilities that a short search finds for the sum of distances, without limits or capacities.

    Such a search is far quicker than one under most other objectives, and its answer is seldom bad.
    """

    solver: Driver = parameter("local_annealing", "Solves that problem.", on=Instance.relaxed)
    share: float = parameter(
        0.05,
        "Its share of the time or work that is left, or else of the default budget.",
        low=1e-6,
        high=1,
    )

    def construct(self, solution: Solution, run: Run) -> None:
        median, left = Solution(run.remember(self, run.problem.relaxed)), run.remaining
        if left.expected_work == math.inf:
            left = Budget.default(run.problem)
        budget = Budget(time=self.share * left.time, work=self.share * left.work)
        run.solve(self.solver, median, budget, afresh=True, counted=False)
        solution.reset(median.places[len(run.problem.fixed) :])
