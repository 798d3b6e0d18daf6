"""The rules of an objective of the attraction form, which keep one total for each customer.

A move is priced on the customers that either of its two places attracts.
"""

import math

from ..basics.containers import (
    Sums,
    Worklist,
    accumulate,
    new_sums,
    new_worklist,
    push,
    sum_of,
)
from ..geometry.catchment import Catchment, gather, new_catchment, set_limit
from ..geometry.facilities import place_of, set_place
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

_MOST_TABLED = 25_000_000  # pairs
_CANCELLED = 1e-16  # the share of a total's peak below which what is left of it may be all rounding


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
    peak: Floats  # the greatest size of each total, since it was last added up afresh
    paid: Floats
    sum_paid: Sums
    size: float  # about the sum of their sizes
    touched: Worklist  # scratch: the customers that a move concerns,
    lost: Floats  # and the attractions that they would lose
    gained: Floats  # and gain
    changing: Ints  # scratch: those of them whose totals would change,
    new_total: Floats  # and to what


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
        total=new_sums(n + 1),
        count=ints(n),
        peak=floats(n),
        paid=floats(n),
        sum_paid=new_sums(1),
        changing=ints(n + 1),
        new_total=floats(n + 1),
        touched=new_worklist(n),
        lost=floats(n),
        gained=floats(n),
    )
    totals.touched.items[:n] = range(n)  # With a table, a move touches everyone.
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


@routine
def _work_out(totals: Totals, place: Place, amounts: Floats, first: int) -> int:
    """Write a place's attractions, from `first` on, and count the customers within its reach."""
    reached = totals.within_reach
    found = gather(reached, place)
    for k in range(found):
        customer, away = reached.hits[k], reached.hit_distance[k]
        amounts[first + customer] = _attraction(totals, customer, away, place[3])
    totals.census.state.meter.work += found * (5 + totals.field.attraction.effort)
    return found


@kernel
def _touch(totals: Totals, place: Place, is_gained: bool) -> None:
    """List the customers that a place attracts, and note how much they would gain or lose."""
    state, field = totals.census.state, totals.field
    site, n, amounts = place[3], state.space.customers, totals.gained if is_gained else totals.lost
    if not is_open(state, site):
        return
    if not field.is_tabled:
        for k in range(_work_out(totals, place, amounts, 0)):
            push(totals.touched, totals.within_reach.hits[k])
        return
    work = state.meter.work
    if not field.is_filled[site]:
        _work_out(totals, place, field.table, site * n)
        field.is_filled[site] = True
    for customer in range(n):
        amounts[customer] = field.table[site * n + customer]
    # Who fills the table first depends on the threads, so that counts as no work.
    totals.touched.size, state.meter.work = n, work + n // 2


@routine(inline=True)
def _add(total: Sums, index: int, attraction: float) -> None:
    accumulate(total, index, attraction)
    if total.rounded[index] == math.inf:
        total.error[index] = 0.0


@kernel
def _sum_of_others(totals: Totals, customer: int, facility: int) -> float:
    """Afresh, from the facilities as the totals have them. It stays in the last entry of `total`."""
    state, seen, total = totals.census.state, totals.census.seen, totals.total
    spare = state.space.customers
    total.rounded[spare] = total.error[spare] = 0.0
    if totals.count[customer] == (totals.lost[customer] != 0.0):  # There are no others.
        return 0.0
    for other in range(seen.count):
        place = place_of(seen, other)
        if other != facility and is_open(state, place[3]):
            away = distance(state.space, customer, place)
            if away <= totals.within_reach.limit[customer]:
                _add(total, spare, _attraction(totals, customer, away, place[3]))
    state.meter.work += seen.count * (state.space.effort + totals.field.attraction.effort)
    return sum_of(total, spare)


@routine(inline=True)
def _is_exact(totals: Totals, customer: int, left: float) -> bool:
    """Whether what is left of a total is more than its rounding. One attraction may dwarf the rest."""
    is_kept: bool = abs(left) > _CANCELLED * totals.peak[customer]
    return is_kept | (not totals.lost[customer])


@routine
def _list_changes(totals: Totals, facility: int) -> int:
    """List the touched customers whose totals would change, with the new totals, and count them.

    This loop makes no calls and hardly branches, which makes it several times quicker.
    """
    rounded, error, count = totals.total.rounded, totals.total.error, 0
    for position in range(totals.touched.size):
        customer = totals.touched.items[position]
        left = float((rounded[customer] - totals.lost[customer]) + error[customer])
        if not _is_exact(totals, customer, left):
            left = _sum_of_others(totals, customer, facility)
        totals.changing[count], totals.new_total[count] = customer, left + totals.gained[customer]
        count += totals.new_total[count] != rounded[customer] + error[customer]
    totals.census.state.meter.work += 50 + 3 * totals.touched.size
    totals.census.state.meter.work += count * totals.field.payment_at.effort
    return count


@routine
def _end_move(totals: Totals) -> None:
    for position in range(totals.touched.size):
        customer = totals.touched.items[position]
        totals.lost[customer] = totals.gained[customer] = 0.0
        totals.touched.listed[customer] = 0
    totals.touched.size = 0


@routine(inline=True)
def _payment(totals: Totals, customer: int, total: float) -> float:
    census, rate = totals.census, totals.census.state.tariff.rate[customer]
    if not rate:
        return 0.0
    paid = call_payment_at(totals.field.payment_at, total, census.rows[customer])
    return float(rate * paid) if paid < math.inf else census.fine


@routine(inline=True)
def _repay(totals: Totals, customer: int, total: float) -> None:
    old, new = totals.paid[customer], _payment(totals, customer, total)
    totals.paid[customer], totals.size = new, totals.size + abs(new) - abs(old)
    accumulate(totals.sum_paid, 0, -old)
    accumulate(totals.sum_paid, 0, new)


@routine
def _make_move(totals: Totals, facility: int) -> None:
    """Bring one facility of the census to where it now stands."""
    state, seen, total = totals.census.state, totals.census.seen, totals.total
    place, spare = place_in(state.places, facility), state.space.customers
    _touch(totals, place_in(seen, facility), False)
    _touch(totals, place, True)
    for position in range(totals.touched.size):
        customer = totals.touched.items[position]
        lost, gained = totals.lost[customer], totals.gained[customer]
        before = sum_of(total, customer)
        if _is_exact(totals, customer, (total.rounded[customer] - lost) + total.error[customer]):
            _add(total, customer, -lost)
        else:
            totals.peak[customer] = abs(_sum_of_others(totals, customer, facility))
            total.rounded[customer], total.error[customer] = (
                total.rounded[spare],
                total.error[spare],
            )
        _add(total, customer, gained)
        totals.peak[customer] = max(totals.peak[customer], abs(total.rounded[customer]))
        totals.count[customer] += int(gained != 0.0) - int(lost != 0.0)
        if sum_of(total, customer) != before:
            _repay(totals, customer, sum_of(total, customer))
    state.meter.work += totals.touched.size * (12 + totals.field.payment_at.effort)
    _end_move(totals)
    set_place(seen, facility, place)
    seen.count = max(seen.count, facility + 1)


@kernel
def _follow(totals: Totals) -> None:
    census, space = totals.census, totals.census.state.space
    if census.version < 0:
        for customer in range(space.customers):
            limit = min(totals.field.reach, 0.99 * space.unreachable)
            set_limit(totals.within_reach, customer, limit)
            _repay(totals, customer, 0.0)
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
    return sum_of(totals.sum_paid, 0) + census.fees + _fines_after(census, -1, NOWHERE)


@kernel
def _price_swap(totals: Totals, facility: int, x: float, y: float, z: float, site: int) -> float:
    _catch_up(totals)
    census, place, change = totals.census, (x, y, z, site), 0.0
    _touch(totals, place_in(census.seen, facility), False)
    _touch(totals, place, True)
    for k in range(_list_changes(totals, facility)):
        customer = totals.changing[k]
        change += _payment(totals, customer, totals.new_total[k]) - totals.paid[customer]
    _end_move(totals)
    change += _fines_after(census, facility, place) - _fines_after(census, -1, NOWHERE)
    size = abs(totals.size) + abs(census.fees)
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
