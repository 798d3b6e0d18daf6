"""A start from the optimal p-median."""

import math

import attrs
import numpy as np

from varignon import Budget, Driver, Instance, Run, Solution, parameter
from varignon.kernels import Ints

_SHARE = 0.9  # of the time or work that is left
_LONGEST = 20  # times the default work, where the run has no limit on time or work


@attrs.frozen(kw_only=True)
class Exact:
    """The optimal p-median on the problem's sites, which in the plane are the customers' points.

    It is solved once per run, with up to nine tenths of the time or work that is left, and a note
    in the result says whether it was proven optimal.
    """

    solver: Driver = parameter(
        "lagrangian",
        "Solves the p-median; by default with branching and HiGHS.",
        on=Instance.on_sites,
    )

    def construct(self, solution: Solution, run: Run) -> None:
        sites = run.remember(self, lambda: self._solve(run))
        # Of the sites beyond this problem's own, only the parking site can be a movable facility's.
        solution.reset(np.minimum(sites[len(run.problem.fixed) :], run.problem.site_count - 1))

    def _solve(self, run: Run) -> Ints:
        problem, left = run.problem.on_sites(), run.remaining
        budget = Budget(time=_SHARE * left.time, work=_SHARE * left.work)
        if min(left.time, left.work) == math.inf:
            budget = Budget(work=_LONGEST * Budget.default(problem).work)
        median = Solution(problem)
        own = run.solve(self.solver, median, budget, afresh=True, counted=False)
        if own.is_proven:
            run.note(f"The p-median of the start, of cost {median.cost:.10g}, is proven optimal.")
        else:
            bound = "no bound" if own.lower_bound is None else f"bound {own.lower_bound:.10g}"
            run.note(
                f"The p-median of the start is not proven optimal: cost {median.cost:.10g}, {bound}."
            )
        return median.sites
