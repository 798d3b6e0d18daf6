"""Sites drawn at random."""

from ..basics.stream import Stream, random_below, uniform
from ..geometry.space import at_site
from ..geometry.tariff import payment
from ..runtime import kernel, routine
from .moves import move
from .state import State
from .writes import is_vacant

_PARKING = 0.25  # how often a random move closes a facility, where p is free
_DRAWS = 20  # after so many misses the sites are nearly all taken, and a scan is quicker


@routine
def _any_vacant_site(state: State, stream: Stream) -> int:
    site, count = 0, state.sites.count
    for _ in range(_DRAWS):
        site = random_below(stream, count)
        if is_vacant(state, site):
            return site
    for _ in range(count):
        site = site + 1 if site + 1 < count else 0
        if is_vacant(state, site):
            return site
    return -1


@routine
def random_vacant_site(state: State, stream: Stream) -> int:
    """A random site without a facility, or -1 if there is none. If p is free it may be parking."""
    if state.tariff.parking >= 0 and uniform(stream) < _PARKING:
        return state.tariff.parking
    return _any_vacant_site(state, stream)


@routine
def _needy_home(state: State, stream: Stream) -> int:
    """The home of a customer, drawn by the running sums of payments in `ranking.x`."""
    sums, low, high = state.ranking.x, 0, state.space.customers - 1
    wanted = uniform(stream) * sums[high]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if sums[middle] <= wanted else (low, middle)
    return int(state.space.home[low])


@kernel
def open_random_sites(state: State, stream: Stream, count: int, by_need: bool) -> None:
    """Open facilities on vacant sites until there are `count`. `reassign` must follow.

    All sites are equally likely or, `by_need`, customers' homes in proportion to what they pay.
    Where p is free, about as many open as would pay, and the rest are parked.
    """
    if by_need:
        total = 0.0
        for customer in range(state.space.customers):
            total += payment(state.tariff, customer, state.distance[customer])
            state.ranking.x[customer] = total
        state.meter.work += 2 * state.space.customers
    while state.places.count < count:
        site = _needy_home(state, stream) if by_need else -1
        if state.tariff.first_parked <= state.places.count < state.tariff.slots:
            site = state.tariff.parking
        elif site < 0 or not is_vacant(state, site):
            site = max(0, _any_vacant_site(state, stream))
            if site == state.tariff.parking and state.tariff.has_capacities:
                # In the plane, a customer may fill several facilities.
                site = site if state.space.discrete else random_below(stream, state.space.customers)
        move(state, state.places.count, at_site(state.sites, site))
