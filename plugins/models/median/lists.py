"""For some sites, the customers that each of them serves for no more than their caps."""

import math

from varignon import Run, kernels
from varignon.kernels import (
    Catchment,
    Floats,
    Ints,
    Meter,
    Space,
    State,
    Struct,
    Tariff,
    floats,
    ints,
    kernel,
    routine,
)

from ...tools.pacing import complete_unless_over


class Lists(Struct):
    """A stretch of `customers` and `costs` for each site, from its `start` to the next one's."""

    count: int
    sites: Ints
    start: Ints
    customers: Ints  # by the kernels' numbers
    costs: Floats
    cap: Floats  # for each customer
    value: Floats  # for each site: the sum of cap less cost, over its list


def empty_lists(sites: Ints) -> Lists:
    """For an ascent whose sites get their values in some other way."""
    return Lists(
        count=len(sites),
        sites=sites,
        start=ints(len(sites) + 1),
        customers=ints(0),
        costs=floats(0),
        cap=floats(0),
        value=floats(0),
    )


class Lister:
    """Makes lists for one problem. Pairs beyond its tariff's radius are never in them."""

    def __init__(self, state: State) -> None:
        self._space, self._tariff, self._meter = state.space, state.tariff, Meter()
        self._catchment = kernels.new_catchment(state.space, self._meter)

    def values(
        self, sites: Ints, caps: Floats, run: Run, room: int = 0, *, ceilings: Floats | None = None
    ) -> Lists | None:
        """Lists whose `start` and `value` are complete, and their entries if the room suffices.

        None if the run is over first. Where a site's value is found to be above its ceiling, the
        caps are lowered, in place, until it no longer is.
        """
        lists = Lists(
            sites=sites,
            start=ints(len(sites) + 1),
            customers=ints(room),
            costs=floats(room),
            cap=caps,
            value=floats(len(sites)),
        )
        set_caps(self._catchment, self._tariff, caps)
        arguments = (
            self._space,
            self._tariff,
            self._catchment,
            self._meter,
            lists,
            floats(len(sites), math.inf) if ceilings is None else ceilings,
            room,
        )
        return lists if complete_unless_over(run, self._meter, _fill, *arguments) else None

    def lists(self, sites: Ints, caps: Floats, run: Run, *, room: int, most: int) -> Lists | None:
        """Complete lists, if they have at most so many entries. `room` is a guess at their number."""
        while lists := self.values(sites, caps, run, min(room, most)):
            needed = int(lists.start[-1])
            if needed > most:
                break
            if needed <= room:
                return lists
            room = needed
        return None


@kernel
def set_caps(catchment: Catchment, tariff: Tariff, caps: Floats) -> None:
    """Limit each customer to the distance at which it pays its cap."""
    for customer in range(len(caps)):
        rate, limit = tariff.rate[customer], math.inf if caps[customer] > 0.0 else -1.0
        if rate:
            limit = caps[customer] / rate * (1.0 + 1e-12)  # The margin is for the division.
        kernels.set_limit(catchment, customer, min(limit, tariff.radius))


@routine
def _lower_caps(
    tariff: Tariff, catchment: Catchment, lists: Lists, found: int, share: float
) -> None:
    """Take a share from the margin of each customer that was gathered."""
    for k in range(found):
        customer = catchment.hits[k]
        margin = lists.cap[customer] - tariff.rate[customer] * catchment.hit_distance[k]
        lists.cap[customer] -= share * max(0.0, margin)


@kernel
def _fill(
    space: Space,
    tariff: Tariff,
    catchment: Catchment,
    meter: Meter,
    lists: Lists,
    ceilings: Floats,
    room: int,
    until: int,
) -> bool:
    """Go on valuing the sites, and listing those that fit into the room; say if all are done."""
    count = len(ceilings)
    while lists.count < count and meter.work < until:
        end, value = lists.start[lists.count], 0.0
        found = kernels.gather(catchment, kernels.at_site(space.sites, lists.sites[lists.count]))
        for k in range(found):
            customer = catchment.hits[k]
            cost = tariff.rate[customer] * catchment.hit_distance[k]
            value += max(0.0, lists.cap[customer] - cost)
            if end + found <= room:
                lists.customers[end + k], lists.costs[end + k] = customer, cost
        if value > ceilings[lists.count]:
            _lower_caps(tariff, catchment, lists, found, 1.0 - ceilings[lists.count] / value)
        meter.work += 2 * found
        lists.value[lists.count] = value
        lists.count += 1
        lists.start[lists.count] = end + found
    return lists.count == count
