"""The rules of an objective of the attraction form, which keep one total for each customer.

A move is priced on the customers that either of its two places attracts.
"""

import math

from ..basics.containers import (
    Sums,
    Worklist,
    accumulate,
    clear,
    new_sums,
    new_worklist,
    push,
    sum_of,
)
from ..geometry.catchment import Catchment, gather, new_catchment, set_limit
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..solution.state import Rules, new_rules
from ..swaps.index import two_nearest
from .calls import Call, call_attraction, call_payment_at
from .census import (
    NOWHERE,
    Census,
    begin_census,
    change_in_fees,
    end_census,
    is_open,
    may_leave,
    place_in,
    site_number,
    unless_rounding,
)
from .wandering import wander

_TOTAL, _SIZE = 0, 1  # in `sums`
_MOST_TABLED = 25_000_000  # pairs
_CANCELLED = 1e-14  # the share of a total below which what is left of it may be all rounding


class Field(Struct, frozen=True):
    """How places attract. All the solutions of a problem share it."""

    attraction: Call
    payment_at: Call
    reach: float
    is_tabled: bool  # whether each site's attractions are kept, once they have been asked for:
    table: Floats  # a stretch of all the customers for each site
    is_filled: Ints


class Totals(Struct):
    census: Census
    field: Field
    within_reach: Catchment
    total: Sums  # each customer's attractions,
    count: Ints  # and how many of them are not 0
    paid: Floats
    sums: Sums  # of `paid`, and of its size
    touched: Worklist  # scratch: the customers that a move concerns,
    lost: Floats  # and the attractions that they would lose
    gained: Floats  # and gain


def new_field(
    attraction: Call, payment_at: Call, reach: float, customers: int, sites: int
) -> Field:
    """Off the sites, give 0 for their number."""
    is_tabled = reach == math.inf and 0 < customers * sites <= _MOST_TABLED
    return Field(
        attraction=attraction,
        payment_at=payment_at,
        reach=reach,
        is_tabled=is_tabled,
        table=floats(customers * sites * is_tabled),
        is_filled=ints(sites),
    )


def attraction_rules(census: Census, field: Field) -> tuple[Rules, Totals]:
    state, n = census.state, census.state.space.customers
    totals = Totals(
        census=census,
        field=field,
        within_reach=new_catchment(state.space, state.meter),
        total=new_sums(n),
        count=ints(n),
        paid=floats(n),
        sums=new_sums(2),
        touched=new_worklist(n),
        lost=floats(n),
        gained=floats(n),
    )
    rules = new_rules(
        totals,
        value=_value,
        locate=wander,
        repair=wander,
        price_swap=_price_swap,
        price_closing=_price_closing,
        best_leaving=_best_leaving,
    )
    return rules, totals


@routine(inline=True)
def _attraction(totals: Totals, customer: int, away: float, site: int) -> float:
    census, call = totals.census, totals.field.attraction
    return call_attraction(call, away, site_number(census, site), census.rows[customer])


@kernel
def _touch(totals: Totals, place: Place, is_gained: bool) -> None:
    """List the customers that a place attracts, and note how much they would gain or lose."""
    state, field, reached = totals.census.state, totals.field, totals.within_reach
    site, n, amounts = place[3], state.space.customers, totals.gained if is_gained else totals.lost
    if not is_open(state, site):
        return
    if not (field.is_tabled and field.is_filled[site]):
        work, found = state.meter.work, gather(reached, place)
        for k in range(found):
            customer = reached.hits[k]
            amounts[customer] = _attraction(totals, customer, reached.hit_distance[k], site)
            push(totals.touched, customer)
        state.meter.work += found * (5 + field.attraction.effort)
        if not field.is_tabled:
            return
        for customer in range(n):
            field.table[site * n + customer] = amounts[customer]
        # Who fills the table first depends on the threads, so that counts as no work.
        field.is_filled[site], state.meter.work = True, work
    for customer in range(n):
        amounts[customer] = field.table[site * n + customer]
        push(totals.touched, customer)
    state.meter.work += 2 * n


@kernel
def _sum_of_others(totals: Totals, customer: int, facility: int) -> float:
    """Afresh, from the facilities as the totals have them."""
    state, seen, total = totals.census.state, totals.census.seen, 0.0
    for other in range(seen.count):
        place = place_of(seen, other)
        if other != facility and is_open(state, place[3]):
            away = distance(state.space, customer, place)
            if away <= totals.within_reach.limit[customer]:
                total += _attraction(totals, customer, away, place[3])
    state.meter.work += seen.count * (state.space.effort + totals.field.attraction.effort)
    return total


@routine(inline=True)
def _left(totals: Totals, customer: int, facility: int) -> float:
    """A customer's total less what it loses by a facility. One attraction may dwarf all the rest."""
    lost, rounded = totals.lost[customer], totals.total.rounded[customer]
    left = float((rounded - lost) + totals.total.error[customer])
    if not lost or abs(left) > _CANCELLED * abs(rounded):
        return left
    return _sum_of_others(totals, customer, facility) if totals.count[customer] > 1 else 0.0


@routine(inline=True)
def _payment(totals: Totals, customer: int, total: float) -> float:
    census, rate = totals.census, totals.census.state.tariff.rate[customer]
    if not rate:
        return 0.0
    paid = call_payment_at(totals.field.payment_at, total, census.rows[customer])
    return float(rate * paid) if paid < math.inf else census.fine


@routine
def _repay(totals: Totals, customer: int) -> None:
    old, new = totals.paid[customer], _payment(totals, customer, sum_of(totals.total, customer))
    totals.paid[customer] = new
    for sign, paid in ((-1.0, old), (1.0, new)):
        accumulate(totals.sums, _TOTAL, sign * paid)
        accumulate(totals.sums, _SIZE, sign * abs(paid))


@routine
def _make_move(totals: Totals, facility: int) -> None:
    """Bring one facility of the census to where it now stands."""
    state, seen, total = totals.census.state, totals.census.seen, totals.total
    place = place_in(state.places, facility)
    _touch(totals, place_in(seen, facility), False)
    _touch(totals, place, True)
    for position in range(totals.touched.size):
        customer = totals.touched.items[position]
        lost, gained = totals.lost[customer], totals.gained[customer]
        left = _left(totals, customer, facility)
        if abs(left) > _CANCELLED * abs(total.rounded[customer]) and gained < math.inf:
            accumulate(total, customer, -lost)
            accumulate(total, customer, gained)
        else:
            total.rounded[customer], total.error[customer] = left + gained, 0.0
        totals.count[customer] += int(gained != 0.0) - int(lost != 0.0)
        totals.lost[customer] = totals.gained[customer] = 0.0
        _repay(totals, customer)
    state.meter.work += totals.touched.size * (20 + totals.field.payment_at.effort)
    clear(totals.touched)
    seen.x[facility], seen.y[facility], seen.z[facility], seen.site[facility] = place
    seen.count = max(seen.count, facility + 1)


@kernel
def _follow(totals: Totals) -> None:
    census, space = totals.census, totals.census.state.space
    if census.version < 0:
        for customer in range(space.customers):
            limit = min(totals.field.reach, 0.99 * space.unreachable)
            set_limit(totals.within_reach, customer, limit)
            _repay(totals, customer)
    begin_census(census)
    for position in range(census.changed.size):
        _make_move(totals, census.changed.items[position])
    end_census(census)


@routine(inline=True)
def _catch_up(totals: Totals) -> None:
    if totals.census.version != totals.census.state.version:
        _follow(totals)


@kernel
def _fines_after(census: Census, facility: int, place: Place) -> float:
    """Those of the customers that would be beyond the limit, after a move."""
    state, count = census.state, 0
    if census.limit == math.inf:
        return 0.0
    for customer in range(state.space.customers):
        first, away, _, second_distance = two_nearest(state, customer)
        if (second_distance if first == facility else away) > census.limit:
            is_reached = distance(state.space, customer, place) <= census.limit
            count += not (is_open(state, place[3]) and is_reached)
    state.meter.work += 2 * state.space.customers
    return count * census.fine


@kernel
def _value(totals: Totals) -> float:
    _catch_up(totals)
    census = totals.census
    return sum_of(totals.sums, _TOTAL) + census.fees + _fines_after(census, -1, NOWHERE)


@kernel
def _price_swap(totals: Totals, facility: int, x: float, y: float, z: float, site: int) -> float:
    _catch_up(totals)
    census, place, change = totals.census, (x, y, z, site), 0.0
    _touch(totals, place_in(census.seen, facility), False)
    _touch(totals, place, True)
    for position in range(totals.touched.size):
        customer = totals.touched.items[position]
        if totals.gained[customer] != totals.lost[customer]:
            total = _left(totals, customer, facility) + totals.gained[customer]
            change += _payment(totals, customer, total) - totals.paid[customer]
        totals.lost[customer] = totals.gained[customer] = 0.0
        totals.touched.listed[customer] = 0
    census.state.meter.work += 50 + totals.touched.size * totals.field.payment_at.effort
    totals.touched.size = 0
    change += _fines_after(census, facility, place) - _fines_after(census, -1, NOWHERE)
    size = sum_of(totals.sums, _SIZE) + abs(census.fees)
    return unless_rounding(change + change_in_fees(census, facility, site), size)


@kernel
def _price_closing(totals: Totals, facility: int) -> float:
    x, y, z, site = NOWHERE
    return _price_swap(totals, facility, x, y, z, site)


@kernel
def _best_leaving(totals: Totals, x: float, y: float, z: float, site: int) -> float:
    state, leaving, least = totals.census.state, -1, math.inf
    for facility in range(state.fixed, state.places.count):
        if may_leave(state, facility):
            change = _price_swap(totals, facility, x, y, z, site)
            if change < least:
                leaving, least = facility, change
    state.swaps.ruled_change = least
    return leaving
