"""What the rules of all compiled objectives share: the facilities' own costs, and where they may go.

Such an objective may gain from two facilities on one site, or from none at all. Both are fined.
"""

import math

from ..basics.containers import Worklist, clear, new_worklist, push
from ..basics.tolerance import is_better
from ..geometry.facilities import Places, new_places, place_of, set_place, stands_at
from ..geometry.space import Place
from ..runtime import Floats, Ints, Struct, kernel, routine
from ..solution.state import State, room_of

NOWHERE = (0.0, 0.0, 0.0, -3)  # the place of a facility that closes


class Census(Struct):
    """The facilities as the rules last saw them. It catches up whenever they are asked for anything."""

    state: State
    version: int  # of the state
    seen: Places
    changed: Worklist  # the facilities that differ from `seen`, in the course of catching up
    in_use: int
    fees: float  # their opening costs and fines
    fine: float  # for whatever is infeasible; more than any objective
    limit: float  # a customer whose nearest facility is further is fined
    rows: Ints  # the number by which the objective knows each customer,
    site_numbers: Ints  # and each site
    box: Floats  # within which facilities stay; see `wandering.py`


class WithCensus(Struct):
    """The first field of each such rule's memory."""

    census: Census


def new_census(state: State, **fields: object) -> Census:
    room = room_of(state)
    return Census(
        state=state, version=-1, seen=new_places(room), changed=new_worklist(room), **fields
    )


@routine(inline=True)
def is_open(state: State, site: int) -> bool:
    """Whether a facility on this site, or on none at -1, is in use."""
    return site != state.tariff.parking and site != NOWHERE[3]


@routine(inline=True)
def site_number(census: Census, site: int) -> int:
    """In the plane all places are alike, and count as site 0."""
    return int(census.site_numbers[site]) if census.state.space.discrete else 0


@routine
def _fee(census: Census, site: int, others: int) -> float:
    """That of a facility on a site where so many others stand."""
    state = census.state
    if not is_open(state, site):
        return 0.0
    if not state.space.discrete:
        return state.tariff.opening_elsewhere
    return float(state.tariff.opening[site] + census.fine * (others > 0))


@routine(inline=True)
def _tenants(state: State, site: int) -> int:
    return int(state.tenants[site]) if state.space.discrete and site >= 0 else 0


@kernel
def begin_census(census: Census) -> None:
    """Count the facilities, and list those that have changed. `end_census` must follow."""
    state, seen, places = census.state, census.seen, census.state.places
    census.fees, census.in_use = state.tariff.constant, 0
    for facility in range(places.count):
        site = places.site[facility]
        tenants = max(1, _tenants(state, site))
        census.in_use += is_open(state, site)
        census.fees += _fee(census, site, 0) + census.fine * (tenants - 1) / tenants
    census.fees += census.fine * (not census.in_use)
    for facility in range(max(places.count, seen.count)):
        is_in_both = facility < min(places.count, seen.count)
        if not (is_in_both and stands_at(seen, facility, place_of(places, facility))):
            push(census.changed, facility)
    state.meter.work += 30 + 5 * places.count


@routine
def end_census(census: Census) -> None:
    state = census.state
    for position in range(census.changed.size):
        facility = census.changed.items[position]
        set_place(census.seen, facility, place_of(state.places, facility))
    census.seen.count, census.version = state.places.count, state.version
    clear(census.changed)


@routine(inline=True)
def place_in(places: Places, facility: int) -> Place:
    """`NOWHERE`, if there is no such facility."""
    return place_of(places, facility) if 0 <= facility < places.count else NOWHERE


@routine(inline=True)
def closing_saves(census: Census, facility: int) -> float:
    """Its fee, whatever the others do."""
    site = place_in(census.state.places, facility)[3]
    return _fee(census, site, _tenants(census.state, site) - 1)


@kernel
def change_in_fees(census: Census, facility: int, site: int) -> float:
    """From moving a facility to a site, or from one more there if the facility is -1."""
    state, former = census.state, place_in(census.state.places, facility)[3]
    if site == former and state.space.discrete:
        return 0.0
    in_use = census.in_use + is_open(state, site) - is_open(state, former)
    change = _fee(census, site, _tenants(state, site)) - closing_saves(census, facility)
    return change + census.fine * (int(in_use == 0) - int(census.in_use == 0))


@routine(inline=True)
def may_leave(state: State, facility: int) -> bool:
    return state.fixed <= facility < state.places.count and not state.swaps.frozen[facility]


@routine(inline=True)
def unless_rounding(change: float, size: float) -> float:
    """A change in a sum whose entries have this size in all, or 0 if rounding can explain it."""
    return change if size == math.inf or is_better(size - abs(change), size) else 0.0
