"""The objectives of covering, and the term that the keyword `max_distance` stands for.

An objective's `value` defines it, and its `form` names its twin in the kernels.
"""

from typing import Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, parameter
from varignon.kernels import Floats, Form, floats


@attrs.frozen(kw_only=True)
class Centre:
    """The greatest distance of a customer whose weight is above 0: the p-centre."""

    form = Form.GREATEST

    weighted: bool = parameter(False, "Take the greatest weight × distance instead.")

    def value(self, distances: Floats, weights: Floats) -> float:
        counted = weights > 0
        burdens = distances[counted] * (weights[counted] if self.weighted else 1.0)
        return float(burdens.max(initial=0.0))


@attrs.frozen(kw_only=True)
class Coverage:
    """The weight that is further than a radius from every facility: maximal covering."""

    form = Form.UNCOVERED

    radius: float = parameter(doc="A customer at this distance or less is covered.", low=0)

    def value(self, distances: Floats, weights: Floats) -> float:
        return float(weights[distances > self.radius].sum())

    def lower(self, programme: Programme) -> None:
        weights = programme.problem.weights
        programme.add_pair_costs(
            lambda customers, _, distances: weights[customers] * (distances > self.radius)
        )


@attrs.frozen
class Fewest:
    """The number of facilities that `max_distance`, capacities or both demand: set covering."""

    form = Form.COUNT

    def value(self, distances: Floats, weights: Floats) -> float:
        return 0.0  # Distances add nothing to the count.

    def lower(self, programme: Programme) -> None:
        programme.add_opening_costs(1.0)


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
