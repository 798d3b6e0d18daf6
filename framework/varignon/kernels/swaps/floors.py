"""A site's prices are remembered until something near it changes, and rule it out for free."""

import math

from ..basics.containers import clear
from ..geometry.catchment import gather
from ..geometry.facilities import place_of
from ..geometry.space import reach
from ..runtime import kernel, routine
from ..solution.state import State
from ..solution.writes import opening_cost
from .index import catch_up
from .prices import least_closing

_MANY_CHANGES = 100  # from which on forgetting everything is quicker than a pass for each


@routine
def _horizon(state: State, facility: int) -> float:
    """The squared distance from a facility beyond which no place attracts its customers."""
    swaps, fallback, horizon = state.swaps, state.swaps.fallback, 0.0
    for k in range(gather(fallback, place_of(state.places, facility))):
        customer = fallback.hits[k]
        if swaps.first[customer] == facility:
            away = math.sqrt(reach(state.space, customer, fallback.hit_distance[k]))
            horizon = max(horizon, away + math.sqrt(fallback.radius[customer]))
    return horizon * horizon


@routine
def _forget_around(state: State, facility: int) -> None:
    sites, near_price, horizon = state.sites, state.swaps.near_price, _horizon(state, facility)
    x, y, z, _ = place_of(state.places, facility)
    for site in range(state.swaps.remembered):
        dx, dy, dz = sites.x[site] - x, sites.y[site] - y, sites.z[site] - z
        near_price[site] = -math.inf if dx * dx + dy * dy + dz * dz <= horizon else near_price[site]
    state.meter.work += state.swaps.remembered // 3


@kernel
def review_floors(state: State) -> None:
    """Forget the remembered prices that the changes since the last call may have lowered."""
    catch_up(state)
    swaps, changed, count = state.swaps, state.swaps.changed, state.places.count
    is_everywhere = changed.size > min(_MANY_CHANGES, count // 2) or state.space.scale == math.inf
    if changed.size and is_everywhere:
        swaps.remembered = 0
    if swaps.remembered:
        for position in range(changed.size):
            if changed.items[position] < count:
                _forget_around(state, changed.items[position])
    clear(changed)
    for site in range(swaps.remembered, state.sites.count):
        swaps.near_price[site] = -math.inf
    swaps.remembered = max(swaps.remembered, state.sites.count)


@routine(inline=True)
def price_floors(state: State, site: int) -> tuple[float, float]:
    """Bounds below the prices of opening a site and of its best swap, from when it was last priced.

    They hold as of the latest `review_floors`, and are -inf where nothing is remembered.
    """
    swaps = state.swaps
    if site >= swaps.remembered or swaps.near_price[site] == -math.inf:
        return -math.inf, -math.inf
    opening, gain = opening_cost(state, site, False), swaps.gain[site]
    return opening - gain, opening + min(swaps.near_price[site], least_closing(state) - gain)
