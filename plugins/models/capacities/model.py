"""The term that the keyword `capacities` stands for."""

from typing import Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, column
from varignon.kernels import CAPACITY_TOLERANCE, Floats, floats


@attrs.frozen(kw_only=True, eq=False)
class Capacity:
    """No facility serves more demand than this."""

    amount: Floats = column("sites", "What a facility holds.", low=0)
    of_fixed: Floats  # in the plane, the values of the fixed facilities

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.capacities is not None
        own = problem.fixed_capacities
        return cls(amount=problem.capacities, of_fixed=floats(0) if own is None else own)

    def violation(self, plan: Plan) -> float:
        return float(self._overloads(plan).sum())

    def lower(self, programme: Programme) -> None:
        programme.limit_loads(most=programme.values_of(self.amount, self.of_fixed))

    def describe(self, plan: Plan) -> str:
        overloads, capacities = self._overloads(plan), plan.values_of(self.amount, self.of_fixed)
        worst = overloads.argmax()
        return (
            f"it overloads {np.count_nonzero(overloads)} of the facilities, by "
            f"{overloads.sum():,.6g} in all. The worst holds {plan.used[worst]:,.10g} with a "
            f"capacity of {capacities[worst]:,.10g}"
        )

    def _overloads(self, plan: Plan) -> Floats:
        capacities = plan.values_of(self.amount, self.of_fixed)
        excess = plan.used - capacities
        return np.where(excess > CAPACITY_TOLERANCE * capacities, excess, 0.0)
