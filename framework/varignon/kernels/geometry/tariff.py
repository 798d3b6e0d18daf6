"""What customers pay for their distances, and facilities for their places."""

import enum
import math

from ..runtime import Floats, Struct, routine

NO_PARKING = -2  # no site's number, and not the -1 of a place that is on none


class Form(enum.Enum):
    """The objectives that kernels compute themselves. One that equals such names it as its `form`.

    `SUM` is that of weight × distance. `GREATEST` is the greatest distance, times the weight if
    the field `weighted` is true. `UNCOVERED` is the weight beyond the field `radius`. `COUNT` is
    the number of facilities.
    """

    SUM = "median"
    GREATEST = "centre"
    UNCOVERED = "coverage"
    COUNT = "fewest"


class Tariff(Struct, frozen=True):
    """A customer pays rate × distance, and its surcharge too if that is beyond the radius.

    In the plain problem the rates are the weights and the radius is infinite. Under `coverage`
    and `fewest` they are tiny, and only break ties. Under `centre`, or an objective without a
    `form`, the cost is no sum of payments, and these only say who is served badly.
    """

    rate: Floats
    """For each customer."""
    radius: float
    """The greatest distance without a surcharge."""
    surcharge: Floats
    """For each customer: a penalty for being unreached, or its weight under `coverage`."""
    parking: int
    """Where p is free, the site on which unused facilities stand; otherwise it is negative."""
    opening: Floats
    """For each site, what a facility costs there: 0 without opening costs, 1 under `fewest`."""
    has_opening_costs: bool
    limit: Floats  # each customer's own radius, where that is finite; none is above `radius`
    first_parked: int  # a start leaves the facilities from this one
    slots: int  # up to this one on the parking site
    opening_elsewhere: float  # off the sites, or beside another facility; no site is dearer
    constant: float  # what every solution pays beside all this


@routine(inline=True)
def payment(tariff: Tariff, customer: int, distance: float) -> float:
    """What a customer adds to the cost when it is served from so far."""
    paid = float(tariff.rate[customer] * distance)
    # The first test is the same throughout a loop, so the plain problem gets one without it.
    if tariff.radius < math.inf and distance > tariff.limit[customer]:
        paid += tariff.surcharge[customer]
    return paid
