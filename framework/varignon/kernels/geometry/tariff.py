"""What customers pay for their distances, and facilities for their places."""

import enum
import math
from typing import Any

from ..runtime import Floats, Struct, routine

CAPACITY_TOLERANCE = 1e-9  # the share by which rounding may take a load beyond a capacity
NO_PARKING = -2  # no site's number, and not the -1 of a place that is on none


class Form(enum.Enum):
    """The objectives that kernels compute themselves. One that equals such names it as its `form`."""

    SUM = "median"
    """The sum of weight × distance, as under `median`."""
    GREATEST = "centre"
    """The greatest distance, times the weight if the field `weighted` is true, as under `centre`."""
    UNCOVERED = "coverage"
    """The weight beyond the field `radius`, as under `coverage`."""
    COUNT = "fewest"
    """The number of facilities, as under `fewest`."""


class Tariff(Struct, frozen=True):
    """A customer pays rate × distance, and its surcharge too if that is beyond the radius.

    In the plain problem the rates are the weights and the radius is infinite. Under `coverage`
    and `fewest` they are tiny, and only break ties. Under `centre`, or an objective without a
    `form`, the cost is no sum of payments, and these only say who is served badly.
    """

    rate: Floats
    """What each customer pays for a unit of distance."""
    radius: float
    """The greatest distance without a surcharge."""
    surcharge: Floats
    """For each customer: a penalty for being unreached, or its weight under `coverage`."""
    parking: int
    """Where p is free, the site on which unused facilities stand; otherwise it is negative."""
    opening: Floats
    """For each site, what a facility costs there: 0 without opening costs, 1 under `fewest`."""
    has_capacities: bool
    """Whether there are capacities. Without them, `demand` and `capacity` are empty."""
    demand: Floats
    """What each customer takes of a capacity."""
    capacity: Floats
    """What a facility holds on each site. In the plane, `capacity_of` knows those of the fixed facilities."""
    fixed_capacity: Floats
    overload_fee: float  # for each facility that is overloaded; no feasible solution costs as much
    overload_rate: float  # and for each unit of demand too many
    has_opening_costs: bool
    keeps_assignment: bool  # the places alone do not make a solution
    limit: Floats  # each customer's own radius, where that is finite; none is above `radius`
    first_parked: int  # a random start parks the facilities from this number on,
    slots: int  # and below this one, which is 0 unless p is free
    opening_elsewhere: float  # off the sites, or beside another facility; no site is dearer
    constant: float  # what every solution pays beside all this


def with_rates(tariff: Tariff, rates: Floats, **changes: Any) -> Tariff:
    """A copy under which customers pay other rates."""
    fields = {name: getattr(tariff, name) for name in Tariff.__annotations__}
    return Tariff(**fields | changes | {"rate": rates})


@routine(inline=True)
def overload_cost(tariff: Tariff, load: float, capacity: float) -> float:
    """The penalty of a facility with this load and capacity: 0 exactly if the load fits."""
    excess = load - capacity
    if excess <= CAPACITY_TOLERANCE * capacity:
        return 0.0
    return tariff.overload_fee + tariff.overload_rate * excess


@routine(inline=True)
def payment(tariff: Tariff, customer: int, distance: float) -> float:
    """What a customer adds to the cost when it is served from so far."""
    paid = float(tariff.rate[customer] * distance)
    # The first test is the same throughout a loop, so the plain problem gets one without it.
    if tariff.radius < math.inf and distance > tariff.limit[customer]:
        paid += tariff.surcharge[customer]
    return paid
