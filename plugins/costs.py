"""The built-in costs. `distance` defines each; `form` names its vectorised twin in the kernels."""

import math

import attrs

from varignon import Instance, parameter
from varignon.kernels import Metric

EARTH_RADIUS = 6371.0088  # km


def form_of(problem: Instance) -> Metric | None:
    """That of the problem's cost. A subclass may redefine a built-in one, so it inherits no form."""
    form = vars(type(problem.metric)).get("form")
    if form is Metric.LP and getattr(problem.metric, "exponent", None) == 1:
        return Metric.MANHATTAN
    return form if isinstance(form, Metric) else None


@attrs.frozen
class Euclidean:
    """Straight-line distance. The best place for one facility is the Weber point."""

    form = Metric.EUCLIDEAN

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        return math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)


@attrs.frozen
class Sqeuclidean:
    """Squared distance, as in k-means. The best place for one facility is the weighted mean."""

    form = Metric.SQUARED

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        return (ax - bx) ** 2 + (ay - by) ** 2


@attrs.frozen
class Manhattan:
    """Distance along a grid of streets: |dx| + |dy|."""

    form = Metric.MANHATTAN

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        return abs(ax - bx) + abs(ay - by)


@attrs.frozen(kw_only=True)
class Lp:
    """The lp norm, (|dx|^e + |dy|^e)^(1/e), which for e near 1.5 resembles road distances."""

    form = Metric.LP
    exponent: float = parameter(
        1.5,
        "The exponent e of the distance: 1 gives `manhattan`, and 2 `euclidean`.",
        low=1,
        high=100,
    )

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        power = self.exponent
        return math.pow(abs(ax - bx) ** power + abs(ay - by) ** power, 1 / power)


@attrs.frozen
class GreatCircle:
    """Kilometres over a sphere of radius 6371.0088 km, between (latitude, longitude) points."""

    form = Metric.GREAT_CIRCLE

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        north, east = math.radians(ax - bx), math.radians(ay - by)
        parallels = math.cos(math.radians(ax)) * math.cos(math.radians(bx))
        haversine = math.sin(north / 2) ** 2 + parallels * math.sin(east / 2) ** 2
        return 2 * EARTH_RADIUS * math.asin(math.sqrt(min(1.0, haversine)))
