"""A start from the plain problem."""

import math

import attrs

from varignon import Budget, Driver, Instance, Run, Solution, parameter

_SHARE = 0.05  # of the time or work that is left, or else of the default budget


@attrs.frozen(kw_only=True)
class FromMedian:
    """The facilities that a short search finds for the sum of distances, without limits or capacities.

    Such a search is far quicker than one under most other objectives, and its answer is seldom bad.
    It takes a twentieth of the budget.
    """

    solver: Driver = parameter(
        "local_annealing",
        "This driver solves the easier problem, whose answer is the start.",
        on=Instance.relaxed,
    )

    def construct(self, solution: Solution, run: Run) -> None:
        median, left = Solution(run.remember(self, run.problem.relaxed)), run.remaining
        if left.expected_work == math.inf:
            left = Budget.default(run.problem)
        budget = Budget(time=_SHARE * left.time, work=_SHARE * left.work)
        run.solve(self.solver, median, budget, afresh=True, counted=False)
        solution.reset(median.places[len(run.problem.fixed) :])
