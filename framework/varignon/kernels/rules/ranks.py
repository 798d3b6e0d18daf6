"""Each customer's k + 1 nearest facilities, and what it pays for the first k.

With one to spare, the list says what the customer would pay if any one facility closed. A place
changes that only for the customers whose list it would enter.
"""

import math

from ..basics.containers import Sums, accumulate, new_sums
from ..basics.selection import select
from ..geometry.catchment import Catchment, gather, new_catchment, set_limit
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance, reach
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..solution.state import room_of
from .calls import Call, call_payment
from .census import Census, begin_census, end_census, is_open, place_in, site_number

TOTAL, SIZE = 0, 1  # in `sums`
_AFRESH = 4  # once one facility in so many has changed, making all lists anew is quicker
_AROUND = 8  # times the lists' length: the facilities that are first tried for a gap in a list


class Payments(Struct):
    """What customers pay under an objective of the nearest form. `solution.payments` gives it."""

    census: Census
    paid: Floats
    """Each customer's payment, times its `weight`."""
    weight: Floats
    """At first the rate times the customer's weight; under a greatest total, 1. See `reweigh`."""
    entrants: Catchment
    """Its `limit` is the distance from which a place would come on each customer's list."""
    payment: Call
    is_greatest: bool
    threshold: float  # if finite, a payment from this on counts as 1, and any other as 0
    length: int  # of each list
    facility: Ints  # the lists, nearest first, filled up with `nobody`,
    distance: Floats  # inf,
    site: Ints  # and -1
    nobody: int
    without: Floats  # for each entry, `paid` if that facility closed; for the last, it is no change
    loss: Sums  # for each facility, what closing it would add to the total
    sums: Sums  # of `paid`, and of its size
    shown_distance: Floats  # scratch: what the objective is shown
    shown_site: Ints
    stale: Ints  # scratch: customers whose lists have lost a facility
    nearby: Ints  # scratch: the facilities in use,
    apart: Floats  # and their squared straight distances from some place
    offered: Floats  # scratch: `without`, with some place open too
    worst: Floats  # scratch: by facility


def new_payments(census: Census, payment: Call, count: int, *, is_greatest: bool) -> Payments:
    """For a payment on so many facilities."""
    state, length = census.state, count + 1
    n, room = state.space.customers, room_of(state)
    return Payments(
        census=census,
        paid=floats(n),
        weight=(state.space.weight > 0) * 1.0 if is_greatest else state.tariff.rate.copy(),
        entrants=new_catchment(state.space, state.meter),
        payment=payment,
        is_greatest=is_greatest,
        threshold=math.inf,
        length=length,
        facility=ints(n * length, room),
        distance=floats(n * length),
        site=ints(n * length),
        nobody=room,
        without=floats(n * length),
        loss=new_sums(room + 1),
        sums=new_sums(2),
        shown_distance=floats(length + 1),
        shown_site=ints(length + 1),
        stale=ints(n + 1),
        nearby=ints(room + 1),
        apart=floats(room + 1),
        offered=floats(n * length * is_greatest),
        worst=floats(room + 1),
    )


@routine(inline=True)
def _own_payment(
    payments: Payments, customer: int, closed: int, rank: int, away: float, site: int
) -> float:
    """As the objective gives it, or inf beyond the limit. It is 0 for a customer without weight."""
    census, distances, sites = payments.census, payments.shown_distance, payments.shown_site
    first, size = customer * payments.length, 0
    for entry in range(payments.length):
        distances[size], sites[size] = away, site
        size += entry == rank
        distances[size] = payments.distance[first + entry]
        sites[size] = payments.site[first + entry]
        size += entry != closed
    if distances[0] > census.limit:
        return math.inf
    if not census.state.space.weight[customer]:
        return 0.0
    count, row = payments.length - 1, census.rows[customer]
    return call_payment(payments.payment, distances, sites, count, row)


@routine(inline=True)
def payment_if(
    payments: Payments, customer: int, closed: int, rank: int, away: float, site: int
) -> float:
    """`paid` without the entry `closed`, and with a new one before `rank`. Either may be -1."""
    paid = _own_payment(payments, customer, closed, rank, away, site)
    weight, fine = payments.weight[customer], payments.census.fine
    if paid == math.inf:
        return fine if payments.threshold == math.inf else float(weight or 1.0)
    if payments.threshold < math.inf:
        return float(weight * (paid >= payments.threshold))
    return -fine if payments.is_greatest and not weight else float(weight * paid)


@routine(inline=True)
def rank_of(payments: Payments, customer: int, away: float, site: int) -> int:
    """Where a facility would come on a customer's list; its length, if nowhere."""
    first, rank = customer * payments.length, 0
    for entry in range(first, first + payments.length):
        listed = payments.distance[entry]
        rank += (listed < away) | ((listed == away) & (payments.site[entry] <= site))
    return rank


@routine(inline=True)
def payment_with(payments: Payments, customer: int, place: Place) -> float:
    """A customer's own payment if one more facility opened at a place; inf if that is forbidden.

    It holds as of the latest time that the solution's cost, or any price, was asked for.
    """
    space, site = payments.census.state.space, site_number(payments.census, place[3])
    away = distance(space, customer, place)
    rank = rank_of(payments, customer, away, site) if away < space.unreachable else -1
    return _own_payment(payments, customer, -1, rank, away, site)


@routine
def _book(payments: Payments, customer: int, sign: float) -> None:
    """Enter a customer's payments in the sums, or take them out."""
    first, paid = customer * payments.length, payments.paid[customer]
    accumulate(payments.sums, TOTAL, sign * paid)
    accumulate(payments.sums, SIZE, sign * abs(paid))
    for entry in range(first, first + payments.length - 1):
        accumulate(payments.loss, payments.facility[entry], sign * (payments.without[entry] - paid))


@kernel
def _price(payments: Payments, customer: int) -> None:
    """Work out a customer's payments, which are not in the sums, and enter them."""
    first, last = customer * payments.length, payments.length - 1
    for closed in range(payments.length):
        payments.without[first + closed] = payment_if(payments, customer, closed, -1, 0.0, -1)
    payments.paid[customer] = payments.without[first + last]
    _book(payments, customer, 1.0)
    payments.census.state.meter.work += 20 + payments.length * (10 + payments.payment.effort)


@routine
def _enter(payments: Payments, customer: int, facility: int, away: float, site: int) -> None:
    """Put a facility on a customer's list, if it is near enough and not there yet."""
    first, last = customer * payments.length, (customer + 1) * payments.length - 1
    at = first + rank_of(payments, customer, away, site)
    for entry in range(first, last + 1):
        at = last + 1 if payments.facility[entry] == facility else at
    if at > last or away >= payments.census.state.space.unreachable:
        return
    for entry in range(last, at, -1):
        payments.facility[entry] = payments.facility[entry - 1]
        payments.distance[entry] = payments.distance[entry - 1]
        payments.site[entry] = payments.site[entry - 1]
    payments.facility[at], payments.distance[at], payments.site[at] = facility, away, site


@routine
def _limit_entrants(payments: Payments, customer: int) -> None:
    space, last = payments.census.state.space, (customer + 1) * payments.length - 1
    set_limit(payments.entrants, customer, min(payments.distance[last], 0.99 * space.unreachable))


@routine
def _empty(payments: Payments, customer: int) -> None:
    for entry in range(customer * payments.length, (customer + 1) * payments.length):
        payments.facility[entry], payments.distance[entry] = payments.nobody, math.inf
        payments.site[entry] = -1


@routine
def _offer_to_all(payments: Payments, facility: int, is_priced: bool) -> None:
    """Put a facility on every list where it belongs."""
    census, entrants = payments.census, payments.entrants
    place = place_in(census.state.places, facility)
    if not is_open(census.state, place[3]):
        return
    found, site = gather(entrants, place), site_number(census, place[3])
    for k in range(found):
        customer = entrants.hits[k]
        if is_priced:
            _book(payments, customer, -1.0)
        _enter(payments, customer, facility, entrants.hit_distance[k], site)
        _limit_entrants(payments, customer)
        if is_priced:
            _price(payments, customer)
    census.state.meter.work += 25 * found


@routine
def _sort_around(payments: Payments, place: Place) -> tuple[int, int]:
    """List the facilities in use with the nearest few first. Count those few, and all."""
    state, count = payments.census.state, 0
    for facility in range(state.places.count):
        x, y, z, site = place_of(state.places, facility)
        payments.nearby[count] = facility
        payments.apart[count] = (x - place[0]) ** 2 + (y - place[1]) ** 2 + (z - place[2]) ** 2
        count += is_open(state, site)
    few = count if state.space.scale == math.inf else min(count, _AROUND * payments.length)
    select(payments.apart, payments.nearby, 0, count, few)
    state.meter.work += 8 * state.places.count
    return few, count


@routine
def _try_nearby(payments: Payments, customer: int, begin: int, end: int) -> None:
    state, last = payments.census.state, (customer + 1) * payments.length - 1
    for k in range(begin, end):
        place = place_of(state.places, payments.nearby[k])
        away = distance(state.space, customer, place)
        if away <= payments.distance[last]:
            site = site_number(payments.census, place[3])
            _enter(payments, customer, payments.nearby[k], away, site)
    state.meter.work += (end - begin) * state.space.effort + 30 * payments.length


@routine
def _withdraw(payments: Payments, facility: int) -> None:
    """Make anew the lists that have a facility where it stood."""
    space, entrants = payments.census.state.space, payments.entrants
    place, size = place_in(payments.census.seen, facility), 0
    if not is_open(payments.census.state, place[3]):
        return
    for k in range(gather(entrants, place)):
        customer = payments.stale[size] = entrants.hits[k]
        for entry in range(customer * payments.length, (customer + 1) * payments.length):
            if payments.facility[entry] == facility:
                size += 1
                break
    few, count = _sort_around(payments, place)
    for k in range(size):
        customer = payments.stale[k]
        _book(payments, customer, -1.0)
        _empty(payments, customer)
        _try_nearby(payments, customer, 0, few)
        if few < count:  # The others are no nearer than this, by the triangle inequality.
            dx, dy = space.x[customer] - place[0], space.y[customer] - place[1]
            dz, last = space.z[customer] - place[2], (customer + 1) * payments.length - 1
            clear = math.sqrt(payments.apart[few]) - math.sqrt(dx * dx + dy * dy + dz * dz)
            if clear < 0.0 or clear * clear <= reach(space, customer, payments.distance[last]):
                _try_nearby(payments, customer, few, count)
        _limit_entrants(payments, customer)
        _price(payments, customer)


@kernel
def _rank_afresh(payments: Payments) -> None:
    state = payments.census.state
    for customer in range(state.space.customers):
        _book(payments, customer, -1.0)
        _empty(payments, customer)
        _limit_entrants(payments, customer)
    for facility in range(state.places.count):
        _offer_to_all(payments, facility, False)
    for customer in range(state.space.customers):
        _price(payments, customer)


@kernel
def _follow(payments: Payments) -> None:
    census, changed = payments.census, payments.census.changed
    begin_census(census)
    if census.version < 0 or changed.size > max(1, census.in_use // _AFRESH):
        _rank_afresh(payments)
    else:
        for position in range(changed.size):
            _withdraw(payments, changed.items[position])
        for position in range(changed.size):
            _offer_to_all(payments, changed.items[position], True)
    end_census(census)


@routine(inline=True)
def catch_up(payments: Payments) -> None:
    if payments.census.version != payments.census.state.version:
        _follow(payments)


@kernel
def reweigh(payments: Payments, customer: int, weight: float) -> None:
    """Give a customer another weight in the solution's cost and prices. `undo` does not take it back."""
    catch_up(payments)
    _book(payments, customer, -1.0)
    payments.weight[customer] = weight
    _price(payments, customer)
    payments.census.state.swaps.is_ranked = payments.census.state.is_valued = False


@kernel
def count_from(payments: Payments, threshold: float) -> None:
    """Make the solution's cost the weight of the customers that pay this much or more.

    That gives a search for a greatest payment something to lower. Do not offer such a solution.
    """
    catch_up(payments)
    payments.threshold, payments.is_greatest = threshold, False
    for customer in range(payments.census.state.space.customers):
        reweigh(payments, customer, payments.weight[customer])
