"""The terms that the keywords `opening_costs`, `capacities` and `max_distance` stand for."""

from typing import Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, column, parameter
from varignon.kernels import CAPACITY_TOLERANCE, Floats, floats


def _of_fixed(values: Floats | None) -> Floats:
    return floats(0) if values is None else values


@attrs.frozen(kw_only=True, eq=False)
class OpeningCost:
    """Each open facility costs this much: the fixed-charge problem."""

    cost: Floats = column("sites", "What a facility costs.", low=0)
    of_fixed: Floats

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.opening_costs is not None
        return cls(cost=problem.opening_costs, of_fixed=_of_fixed(problem.fixed_opening_costs))

    def price(self, plan: Plan) -> float:
        return float(plan.values_of(self.cost, self.of_fixed).sum())

    def lower(self, programme: Programme) -> None:
        programme.add_opening_costs(programme.values_of(self.cost, self.of_fixed))


@attrs.frozen(kw_only=True, eq=False)
class Capacity:
    """No facility serves more demand than this."""

    amount: Floats = column("sites", "What a facility holds.", low=0)
    of_fixed: Floats

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.capacities is not None
        return cls(amount=problem.capacities, of_fixed=_of_fixed(problem.fixed_capacities))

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


@attrs.frozen(kw_only=True)
class MaxDistance:
    """Nobody is served from further than this."""

    distance: float = parameter(doc="The limit.", low=0)

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.max_distance is not None
        return cls(distance=problem.max_distance)

    def violation(self, plan: Plan) -> float:
        """The number of customers beyond the limit, and a fraction for how far beyond."""
        beyond = self._farthest(plan)
        beyond = beyond[beyond > self.distance]
        return float((2 - self.distance / beyond).sum())

    def lower(self, programme: Programme) -> None:
        programme.forbid_pairs(lambda _, __, distances: distances > self.distance, by_distance=True)

    def describe(self, plan: Plan) -> str:
        problem, farthest = plan.problem, self._farthest(plan)
        stranded, beyond = np.flatnonzero(farthest > self.distance), ""
        if farthest.max() < np.inf:
            excess = problem.distance_in_words(farthest.max() - self.distance)
            beyond = f", the farthest by {excess} beyond max_distance"
        return f"that leaves {stranded.size} unreached ({problem.customers_in_words(stranded, 5)}){beyond}"

    def _farthest(self, plan: Plan) -> Floats:
        """Each customer's greatest distance from a facility that serves it."""
        farthest = floats(plan.problem.n)
        np.maximum.at(farthest, plan.shares[0], plan.share_distances)
        return farthest
