"""The rules of an objective of the nearest form: fast interchange, for any payment.

One pass over the customers whose lists a place would enter prices its opening, and its swap with
every facility. A greatest payment needs a look at all the customers besides.
"""

import math

from ..basics.containers import clear, push, sum_of
from ..geometry.catchment import gather
from ..geometry.space import Place
from ..runtime import kernel, routine
from ..solution.state import Rules, new_rules
from .census import (
    NOWHERE,
    change_in_fees,
    closing_saves,
    is_open,
    may_leave,
    site_number,
    unless_rounding,
)
from .ranks import SIZE, TOTAL, Payments, catch_up, payment_if, rank_of
from .wandering import wander


def nearest_rules(payments: Payments) -> Rules:
    return new_rules(
        payments,
        value=_value,
        locate=wander,
        repair=wander,
        price_swap=_price_swap,
        price_closing=_price_closing,
        best_leaving=_best_leaving,
    )


@routine
def _total(payments: Payments) -> float:
    if not payments.is_greatest:
        return sum_of(payments.sums, TOTAL)
    state, greatest = payments.census.state, -math.inf
    for customer in range(state.space.customers):
        greatest = max(greatest, payments.paid[customer])
    state.meter.work += state.space.customers
    return greatest


@kernel
def _value(payments: Payments) -> float:
    catch_up(payments)
    return _total(payments) + payments.census.fees


@kernel
def _survey(payments: Payments, place: Place) -> float:
    """What opening a place would add to the sum, and by how much less each closing would then add.

    The latter are left in `swaps.rebate`, for `_end_survey` to clear. A greatest total gets
    `offered` filled in.
    """
    census, entrants, length = payments.census, payments.entrants, payments.length
    swaps, change = census.state.swaps, 0.0
    if not is_open(census.state, place[3]):
        return 0.0
    found, site = gather(entrants, place), site_number(census, place[3])
    for k in range(found):
        customer, away = entrants.hits[k], entrants.hit_distance[k]
        rank, first = rank_of(payments, customer, away, site), customer * length
        if rank == length:
            continue
        new = paid = payments.paid[customer]
        if rank < length - 1:
            new = payment_if(payments, customer, -1, rank, away, site)
        change += new - paid
        for closed in range(length - 1):
            is_pushed_out = closed == length - 2 and rank <= closed
            both = (
                new if is_pushed_out else payment_if(payments, customer, closed, rank, away, site)
            )
            facility = payments.facility[first + closed]
            swaps.rebate[facility] += (payments.without[first + closed] - paid) - (both - new)
            push(swaps.touched, facility)
            if payments.is_greatest:
                payments.offered[first + closed] = both
        if payments.is_greatest:
            payments.offered[first + length - 1] = new
    census.state.meter.work += 40 + found * (length - 1) * (6 + payments.payment.effort)
    return change


@routine
def _end_survey(payments: Payments) -> None:
    swaps = payments.census.state.swaps
    for position in range(swaps.touched.size):
        swaps.rebate[swaps.touched.items[position]] = 0.0
    clear(swaps.touched)


@routine
def _greatest_without(payments: Payments, facility: int) -> tuple[float, int]:
    """The greatest payment of those that are offered, and whose it is."""
    greatest, payer = -math.inf, 0
    for customer in range(payments.census.state.space.customers):
        entry, last = customer * payments.length, (customer + 1) * payments.length - 1
        while entry < last and payments.facility[entry] != facility:
            entry += 1
        if payments.offered[entry] > greatest:
            greatest, payer = payments.offered[entry], customer
    return greatest, payer


@kernel
def _survey_greatest(payments: Payments, place: Place) -> None:
    """Fill in `worst`: with a place open, the change from closing each facility, or `nobody`."""
    state, length, worst = payments.census.state, payments.length, payments.worst
    entries, present = state.space.customers * length, _total(payments)
    for entry in range(entries):
        payments.offered[entry] = payments.without[entry]
    _survey(payments, place)
    _end_survey(payments)
    greatest, payer = _greatest_without(payments, -1)
    for facility in range(state.places.count):
        worst[facility] = greatest - present
    # A closing may lower its payment.
    for entry in range(payer * length, (payer + 1) * length - 1):
        facility = payments.facility[entry]
        worst[facility] = _greatest_without(payments, facility)[0] - present
    for entry in range(entries):
        facility = payments.facility[entry]
        worst[facility] = max(worst[facility], payments.offered[entry] - present)
    worst[payments.nobody] = greatest - present
    state.meter.work += (2 + length) * entries


@routine(inline=True)
def _closing(payments: Payments, facility: int) -> float:
    """What closing a facility adds to the payments, during a survey."""
    if payments.is_greatest:
        return float(payments.worst[facility])
    return sum_of(payments.loss, facility) - float(payments.census.state.swaps.rebate[facility])


@routine
def _begin_survey(payments: Payments, place: Place) -> float:
    catch_up(payments)
    if not payments.is_greatest:
        return _survey(payments, place)
    _survey_greatest(payments, place)
    return 0.0


@routine
def _net(payments: Payments, facility: int, site: int, opening: float) -> float:
    """The price of moving a facility, or -1 for a new one, to the site under survey."""
    change, size = opening + change_in_fees(payments.census, facility, site), 0.0
    if facility >= 0:
        change += _closing(payments, facility)
    elif payments.is_greatest:
        change += payments.worst[payments.nobody]
    if not payments.is_greatest:
        size = sum_of(payments.sums, SIZE) + abs(payments.census.fees)
        size += abs(sum_of(payments.loss, max(facility, 0)))
    return unless_rounding(change, size)


@kernel
def _price_swap(
    payments: Payments, facility: int, x: float, y: float, z: float, site: int
) -> float:
    change = _net(payments, facility, site, _begin_survey(payments, (x, y, z, site)))
    _end_survey(payments)
    return change


@kernel
def _price_closing(payments: Payments, facility: int) -> float:
    x, y, z, site = NOWHERE
    return _price_swap(payments, facility, x, y, z, site)


@routine(inline=True)
def _cheaper(payments: Payments, facility: int, leaving: int, least: float) -> tuple[int, float]:
    if not may_leave(payments.census.state, facility):
        return leaving, least
    closing = _closing(payments, facility) - closing_saves(payments.census, facility)
    return (facility, closing) if closing < least else (leaving, least)


@kernel
def _cheapest_of_all(payments: Payments) -> int:
    state, leaving, least = payments.census.state, -1, math.inf
    for facility in range(state.fixed, state.places.count):
        leaving, least = _cheaper(payments, facility, leaving, least)
    state.meter.work += 3 * state.places.count
    return leaving


@routine
def _cheapest_in_survey(payments: Payments) -> int:
    """The facility that is cheapest to close by itself, or one whose customers the place concerns."""
    swaps = payments.census.state.swaps
    if payments.is_greatest or swaps.cheapest < 0 or swaps.rebate[swaps.cheapest] < 0.0:
        return _cheapest_of_all(payments)
    leaving, least = _cheaper(payments, swaps.cheapest, -1, math.inf)
    for position in range(swaps.touched.size):
        leaving, least = _cheaper(payments, swaps.touched.items[position], leaving, least)
    return leaving


@kernel
def _best_leaving(payments: Payments, x: float, y: float, z: float, site: int) -> float:
    catch_up(payments)
    swaps = payments.census.state.swaps
    if not swaps.is_ranked:
        swaps.cheapest, swaps.is_ranked = _cheapest_of_all(payments), True
    opening = _begin_survey(payments, (x, y, z, site))
    leaving = _cheapest_in_survey(payments)
    swaps.ruled_change = _net(payments, leaving, site, opening) if leaving >= 0 else math.inf
    _end_survey(payments)
    return leaving
