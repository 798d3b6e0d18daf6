"""The objective `median`, and the term that the keyword `opening_costs` stands for."""

from typing import Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, column
from varignon.kernels import Floats, Form, floats


@attrs.frozen
class Median:
    """The sum of weight × distance. The problem adds its rate, and any opening costs."""

    form = Form.SUM

    def value(self, distances: Floats, weights: Floats) -> float:
        return float(np.sum(weights * distances))

    def lower(self, programme: Programme) -> None:
        rates = programme.problem.rate * programme.problem.weights
        programme.add_pair_costs(lambda customers, _, distances: rates[customers] * distances)


@attrs.frozen(kw_only=True, eq=False)
class OpeningCost:
    """Each open facility costs this much: the fixed-charge problem."""

    cost: Floats = column("sites", "What a facility costs.", low=0)
    of_fixed: Floats  # in the plane, the values of the fixed facilities

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.opening_costs is not None
        own = problem.fixed_opening_costs
        return cls(cost=problem.opening_costs, of_fixed=floats(0) if own is None else own)

    def price(self, plan: Plan) -> float:
        return float(plan.values_of(self.cost, self.of_fixed).sum())

    def lower(self, programme: Programme) -> None:
        programme.add_opening_costs(programme.values_of(self.cost, self.of_fixed))
