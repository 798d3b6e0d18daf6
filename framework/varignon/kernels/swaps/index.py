"""Keeping each customer's two nearest facilities up to date, and the move that relies on them."""

import math

from ..basics.containers import accumulate, clear, push
from ..geometry.catchment import gather, set_limit
from ..geometry.facilities import place_of, set_place, stands_at
from ..geometry.ranking import batch_level, rank, rank_node
from ..geometry.space import Place
from ..geometry.tariff import payment
from ..runtime import Floats, Ints, kernel, routine
from ..solution.moves import move, reassign
from ..solution.state import State
from ..solution.writes import write_customer, write_facility

_AFRESH = 6  # once one facility in so many has moved, ranking everyone again is quicker
_WIDER = 1.5  # the first guess at how much further customers must now look, in squared distance


@routine(inline=True)
def _loss(state: State, customer: int) -> float:
    swaps, tariff = state.swaps, state.tariff
    second = payment(tariff, customer, swaps.fallback.limit[customer])
    return second - payment(tariff, customer, swaps.first_distance[customer])


@routine
def _take_ranking(state: State, size: int, swapped: int) -> None:
    """Enter a ranked batch. After the swap of a facility (not -1), the assignment follows suit."""
    swaps, ranking, unreachable = state.swaps, state.ranking, state.space.unreachable
    for k in range(size):
        customer, first, away = ranking.customers[k], ranking.first[k], ranking.first_distance[k]
        if swapped >= 0 and (
            away < state.distance[customer] or state.assigned[customer] == swapped
        ):
            write_customer(state, customer, first, away, False)
        first = first if first >= 0 and away < unreachable else swaps.nobody
        accumulate(swaps.loss, swaps.first[customer], -_loss(state, customer))
        push(swaps.changed, swaps.first[customer])
        swaps.first[customer], swaps.first_distance[customer] = first, away
        swaps.second[customer] = (
            ranking.second[k] if ranking.second_distance[k] < unreachable else -1
        )
        set_limit(swaps.fallback, customer, ranking.second_distance[k])
        accumulate(swaps.loss, first, _loss(state, customer))
        push(swaps.changed, first)
    state.meter.work += 10 * size


@routine
def _withdraw(state: State, facility: int, swapped: int) -> None:
    """Rank anew the customers that counted on a facility where it stood."""
    swaps, ranking, fallback = state.swaps, state.ranking, state.swaps.fallback
    size, radius = 0, 0.0
    for k in range(gather(fallback, place_of(swaps.places, facility))):
        customer = fallback.hits[k]
        ranking.customers[size] = customer
        is_ranked = (swaps.first[customer] == facility) | (swaps.second[customer] == facility)
        size += is_ranked | (state.assigned[customer] == facility)  # Ties can part the two.
        radius = max(radius, fallback.radius[customer])
    if size:
        rank(ranking, size, True, _WIDER * radius)
        _take_ranking(state, size, swapped)


@routine
def _insert(state: State, facility: int, swapped: int) -> None:
    """Enter a facility for the customers that it is now first or second for."""
    swaps, ranking, fallback, size = state.swaps, state.ranking, state.swaps.fallback, 0
    for k in range(gather(fallback, place_of(state.places, facility))):
        customer, away = fallback.hits[k], fallback.hit_distance[k]
        first, first_distance = swaps.first[customer], swaps.first_distance[customer]
        if first != facility and away < fallback.limit[customer]:
            wins = away < first_distance
            ranking.customers[size] = customer
            ranking.first[size] = facility if wins else first
            ranking.second[size] = first if wins else facility
            ranking.first_distance[size] = min(away, first_distance)
            ranking.second_distance[size] = max(away, first_distance)
            size += 1
    _take_ranking(state, size, swapped)


@routine
def _keep_those_that_differ(state: State) -> None:
    """Drop the pending facilities that are back where they were, as after a trial."""
    swaps, pending, size = state.swaps, state.swaps.pending, 0
    fewer, more = (
        min(state.places.count, swaps.places.count),
        max(state.places.count, swaps.places.count),
    )
    for position in range(pending.size):
        facility = pending.items[position]
        is_back = facility < fewer and stands_at(
            swaps.places, facility, place_of(state.places, facility)
        )
        pending.listed[facility] = facility < more and not is_back
        pending.items[size] = facility
        size += pending.listed[facility]
    pending.size = size


@kernel
def _reindex(state: State, swapped: int) -> None:
    swaps, pending, count = state.swaps, state.swaps.pending, state.places.count
    _keep_those_that_differ(state)
    # With fewer than two facilities, limits are stand-ins that a real distance may exceed.
    if min(count, swaps.places.count) < 2 or pending.size > max(1, count // _AFRESH):
        level = batch_level(state.space, count)
        for node in range(1 << level, 2 << level):
            _take_ranking(state, rank_node(state.ranking, node, True), swapped)
    else:
        for position in range(pending.size):
            if pending.items[position] < swaps.places.count:
                _withdraw(state, pending.items[position], swapped)
        for position in range(pending.size):
            if pending.items[position] < count:
                _insert(state, pending.items[position], swapped)
    for position in range(pending.size):
        facility = pending.items[position]
        set_place(swaps.places, facility, place_of(state.places, facility))
        push(swaps.changed, facility)
    swaps.places.count = count
    clear(pending)


@routine(inline=True)
def catch_up(state: State) -> None:
    if state.swaps.pending.size:
        _reindex(state, -1)


@routine(inline=True)
def two_nearest(state: State, customer: int) -> tuple[int, float, int, float]:
    """A customer's nearest facility and its distance, then the second; -1 where there is none."""
    catch_up(state)
    swaps, first = state.swaps, state.swaps.first[customer]
    return (
        first if first != swaps.nobody else -1,
        swaps.first_distance[customer],
        swaps.second[customer],
        swaps.fallback.limit[customer],
    )


@kernel
def swap(state: State, facility: int, place: Place) -> None:
    """`move` and `reassign` in one, which is quicker in a search that prices swaps."""
    if state.rules.reassign or state.moved.size or state.mixed.size or state.assigned[0] < 0:
        move(state, facility, place)
        reassign(state)
        return
    catch_up(state)
    write_facility(state, facility, place)
    push(state.unsettled, facility)
    _reindex(state, facility)


@kernel
def list_second_choices(state: State, facilities: Ints, payments: Floats) -> None:
    """Write each customer's nearest facility but its own, and what it would pay there, by rows."""
    for customer in range(state.space.customers):
        first, first_distance, other, away = two_nearest(state, customer)
        if first != state.assigned[customer]:
            other, away = first, first_distance
        row = state.space.row[customer]
        facilities[row] = other
        payments[row] = payment(state.tariff, customer, away) if other >= 0 else math.inf
    state.meter.work += 3 * state.space.customers
