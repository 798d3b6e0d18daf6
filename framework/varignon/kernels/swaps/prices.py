"""The change in cost from opening a place, closing a facility, or both.

Prices suppose that every customer then goes to its nearest facility, as it does before.
"""

import math

from ..basics.containers import clear, push, sum_of
from ..basics.tolerance import is_better
from ..geometry.catchment import gather
from ..geometry.space import Place
from ..geometry.tariff import payment
from ..runtime import Floats, Ints, kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.moves import row_as_place
from ..solution.state import State
from ..solution.writes import opening_cost
from .index import catch_up


@routine(inline=True)
def _closing(state: State, facility: int) -> float:
    saved = opening_cost(state, state.places.site[facility], True)
    return sum_of(state.swaps.loss, facility) - saved


@routine(inline=True)
def price_closing(state: State, facility: int) -> float:
    """The change in cost from closing a facility."""
    if state.rules.price_closing:
        return float(call_foreign(state.rules.price_closing, (state.rules.memory, facility)))
    catch_up(state)
    return _closing(state, facility)


@routine(inline=True)
def freeze(state: State, facility: int, frozen: bool) -> None:
    """Keep `best_swap` from choosing a facility, or let it again. `undo` does not take this back."""
    state.swaps.frozen[facility], state.swaps.is_ranked = frozen, False


@kernel
def _find_cheapest(state: State) -> None:
    catch_up(state)
    swaps, cheapest, least = state.swaps, -1, math.inf
    for facility in range(state.fixed, state.places.count):
        if _closing(state, facility) < least and not swaps.frozen[facility]:
            cheapest, least = facility, _closing(state, facility)
    swaps.cheapest, swaps.least_closing, swaps.is_ranked = cheapest, least, True
    state.meter.work += state.places.count // 2


@routine(inline=True)
def least_closing(state: State) -> float:
    """The least change from closing a facility that may go, which `swaps.cheapest` then names."""
    if not state.swaps.is_ranked:
        _find_cheapest(state)
    return state.swaps.least_closing


@routine
def _survey(state: State, place: Place) -> float:
    """What the customers would gain from a new facility. It leaves rebates, for `_settle` to clear.

    This is Resende and Werneck's sparse form of Whitaker's rule: only customers that the place
    serves within their second distance can make a swap cheaper than closing plus opening.
    """
    catch_up(state)
    swaps, tariff, fallback = state.swaps, state.tariff, state.swaps.fallback
    found, gain = gather(fallback, place), 0.0
    for k in range(found):
        customer = fallback.hits[k]
        new = payment(tariff, customer, fallback.hit_distance[k])
        dearer = max(new, payment(tariff, customer, swaps.first_distance[customer]))
        gain += dearer - new
        facility = swaps.first[customer]
        swaps.rebate[facility] += payment(tariff, customer, fallback.limit[customer]) - dearer
        push(swaps.touched, facility)
    state.meter.work += 30 + 2 * found
    return gain


@routine(inline=True)
def _settle(state: State, site: int, gain: float) -> tuple[int, float]:
    """Of the facilities with a rebate, the best to close and its price. The site's are remembered."""
    swaps, touched = state.swaps, state.swaps.touched
    leaving, least, least_of_all = -1, math.inf, math.inf
    for position in range(touched.size):
        facility = touched.items[position]
        if state.fixed <= facility < state.places.count:
            closing = _closing(state, facility) - swaps.rebate[facility]
            least_of_all = min(least_of_all, closing)
            if closing < least and not swaps.frozen[facility]:
                leaving, least = facility, closing
        swaps.rebate[facility] = 0.0
    clear(touched)
    if 0 <= site < swaps.remembered:
        swaps.gain[site], swaps.near_price[site] = gain, least_of_all - gain
    return leaving, least


@routine(inline=True)
def _net(state: State, facility: int, site: int, closing: float, gain: float) -> float:
    """A swap's price from its terms. One that their rounding can explain is 0."""
    if site == state.places.site[facility] and site >= 0:
        return 0.0
    opening = opening_cost(state, site, False)
    change, size = closing + opening - gain, gain + opening + sum_of(state.swaps.loss, facility)
    return change if is_better(size - abs(change), size) else 0.0


@routine(inline=True)
def _ruled(state: State, facility: int, place: Place) -> float:
    x, y, z, site = place
    return float(
        call_foreign(state.rules.price_swap, (state.rules.memory, facility, x, y, z, site))
    )


@kernel
def price_opening(state: State, place: Place) -> float:
    """The change in cost from one more facility, at a place."""
    if state.rules.price_swap:
        return _ruled(state, -1, place)
    gain = _survey(state, place)
    _settle(state, place[3], gain)
    return opening_cost(state, place[3], False) - gain


@kernel
def price_swap(state: State, facility: int, place: Place) -> float:
    """The change in cost from moving a facility to a place."""
    if state.rules.price_swap:
        return _ruled(state, facility, place)
    gain = _survey(state, place)
    closing = _closing(state, facility) - state.swaps.rebate[facility]
    _settle(state, place[3], gain)
    return _net(state, facility, place[3], closing, gain)


@kernel
def best_swap(state: State, place: Place, rival: int) -> tuple[int, float]:
    """The best facility to move to a place, or -1 if none may move, and the change in cost.

    Give -1 as the `rival` for the best of all. That is one whose customers the place attracts, or
    else the cheapest to close, which takes a pass over the facilities after each change. To spare
    that pass, name a movable facility as the `rival`, and it is tried in the cheapest one's stead.
    """
    x, y, z, site = place
    if state.rules.best_leaving:
        leaving = int(call_foreign(state.rules.best_leaving, (state.rules.memory, x, y, z, site)))
        return leaving, state.swaps.ruled_change
    gain = _survey(state, place)
    leaving, least = _settle(state, site, gain)
    closing = _closing(state, rival) if rival >= 0 else least_closing(state)
    if closing < least:
        leaving, least = rival if rival >= 0 else state.swaps.cheapest, closing
    return leaving, _net(state, leaving, site, least, gain) if leaving >= 0 else math.inf


@kernel
def list_swaps(state: State, places: Floats, facilities: Ints, prices: Floats) -> None:
    """Write a row for each place, with a price for each facility; -1 stands for closing none."""
    for k in range(len(places) // 4):
        place, row = row_as_place(places, k), k * len(facilities)
        gain = 0.0 if state.rules.price_swap else _survey(state, place)
        for column, facility in enumerate(facilities):
            if state.rules.price_swap:
                prices[row + column] = _ruled(state, facility, place)
            elif facility < 0:
                prices[row + column] = opening_cost(state, place[3], False) - gain
            else:
                closing = _closing(state, facility) - state.swaps.rebate[facility]
                prices[row + column] = _net(state, facility, place[3], closing, gain)
        _settle(state, -1, gain)
    state.meter.work += len(prices)


@kernel
def list_closings(state: State, prices: Floats) -> None:
    catch_up(state)
    for facility in range(len(prices)):
        prices[facility] = price_closing(state, facility)
