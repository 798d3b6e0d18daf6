"""What customers pay for their distances, and facilities for their places."""

import math

from ..runtime import Floats, Struct, routine

NO_PARKING = -2  # no site's number, and not the -1 of a place that is on none


class Tariff(Struct, frozen=True):
    """A customer pays rate × distance, and its surcharge too if that is beyond the radius.

    In the plain problem the rates are the weights and the radius is infinite.
    """

    rate: Floats
    """For each customer."""
    radius: float
    """The greatest distance without a surcharge."""
    surcharge: Floats
    """For each customer: a penalty for being unreached, or its weight under `coverage`."""
    parking: int
    """Where p is free, the site on which unused facilities stand; otherwise it is negative."""
    has_opening_costs: bool
    opening: Floats  # for each site
    opening_elsewhere: float  # off the sites, or beside another facility; no site is dearer
    constant: float  # what every solution pays beside all this


@routine(inline=True)
def payment(tariff: Tariff, customer: int, distance: float) -> float:
    """What a customer adds to the cost when it is served from so far."""
    paid = float(tariff.rate[customer] * distance)
    # The first test is the same throughout a loop, so the plain problem gets one without it.
    if tariff.radius < math.inf and distance > tariff.radius:
        paid += tariff.surcharge[customer]
    return paid
