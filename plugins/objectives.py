"""The built-in objectives. `value` defines each; `form` names its twin in the kernels."""

import attrs
import numpy as np

from varignon import Programme, parameter
from varignon.kernels import Floats, Form


@attrs.frozen
class Median:
    """The sum of weight × distance. The problem adds its rate, and any opening costs."""

    form = Form.SUM

    def value(self, distances: Floats, weights: Floats) -> float:
        return float(np.sum(weights * distances))

    def lower(self, programme: Programme) -> None:
        rates = programme.problem.rate * programme.problem.weights
        programme.add_pair_costs(lambda customers, _, distances: rates[customers] * distances)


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
