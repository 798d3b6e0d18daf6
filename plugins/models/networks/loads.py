"""Rules on how much each facility serves."""

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, column, parameter
from varignon.kernels import Floats

from ..problems import demands_of, may_leave_out
from .limits import excess_over, least_total, shortfall_from
from .suitability import needs_choice_of_facility
from .words import amount_in_words


@attrs.frozen(kw_only=True)
class MinLoad:
    """Each open facility serves at least this demand: a least throughput.

    Example: --with "min_load(amount=500)"
    """

    amount: Floats = column("sites", "The least demand at each site.", low=0, missing=0)

    def suits(self, problem: Instance) -> str | None:
        needed, demand = least_total(self.amount, problem), float(demands_of(problem).sum())
        if excess_over(needed, demand):
            who = f"{problem.p} facilities need" if (problem.p or 1) > 1 else "one facility needs"
            return f"{who} a demand of at least {needed:,.10g}, and there is {demand:,.10g} in all"
        return needs_choice_of_facility(problem)

    def violation(self, plan: Plan) -> float:
        return shortfall_from(plan.used, plan.values_of(self.amount))

    def lower(self, programme: Programme) -> None:
        programme.limit_loads(least=programme.values_of(self.amount))

    def figures(self, plan: Plan) -> dict[str, float]:
        slack = plan.used - plan.values_of(self.amount)
        return {"least_load": float(plan.used.min()), "slack": float(slack.min())}

    def describe(self, plan: Plan) -> str:
        amounts = plan.values_of(self.amount)
        tightest = (plan.used - amounts).argmin()
        used, needed = map(amount_in_words, (plan.used[tightest], amounts[tightest]))
        return f"the tightest facility serves {used}, and needs {needed}"


@attrs.frozen(kw_only=True)
class Balance:
    """With p given, each facility's demand is within a share of the total over p.

    This makes territories of equal size, as in districting and balanced clustering. The total
    includes any demand that is unserved.

    Example: -p 8 --with "balance(tolerance=0.05)"
    """

    tolerance: float = parameter(doc="The share by which a load may differ from the mean.", low=0)

    def suits(self, problem: Instance) -> str | None:
        if problem.p is None:
            return "it needs the number of facilities; give -p"
        demands = demands_of(problem)
        largest, mean = float(demands.max()), float(demands.sum()) / problem.p
        is_too_large = not problem.split and excess_over(largest, (1 + self.tolerance) * mean)
        if is_too_large and not may_leave_out(problem):
            needed = np.ceil(1000 * (largest / mean - 1)) / 1000
            return (
                f"the greatest demand is {largest:,.10g} and the mean load {mean:,.10g}, so the "
                f"tolerance must be at least {needed:g}, unless demand is split"
            )
        return needs_choice_of_facility(problem)

    def violation(self, plan: Plan) -> float:
        least, most = self._limits(plan.demands, len(plan))
        return excess_over(plan.used, most) + shortfall_from(plan.used, least)

    def lower(self, programme: Programme) -> None:
        least, most = self._limits(programme.demands, programme.problem.p or 1)
        programme.limit_loads(least=least, most=most)

    def figures(self, plan: Plan) -> dict[str, float | str]:
        mean = float(plan.demands.sum()) / len(plan)
        deviation = float(np.abs(plan.used - mean).max() / (mean or 1))
        slack: dict[str, float | str] = {"slack": self.tolerance - deviation, "slack_unit": "share"}
        return {"mean_load": mean, "deviation": deviation, **slack}

    def describe(self, plan: Plan) -> str:
        least, most = self._limits(plan.demands, len(plan))
        figures = map(amount_in_words, (plan.used.min(), plan.used.max(), least, most))
        return "loads run from {} to {}, and must lie between {} and {}".format(*figures)

    def _limits(self, demands: Floats, count: int) -> tuple[float, float]:
        mean = float(demands.sum()) / count
        return max(0.0, 1 - self.tolerance) * mean, (1 + self.tolerance) * mean
