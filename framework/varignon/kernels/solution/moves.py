"""The elementary moves: move, open or close a facility, assign a customer, reassign all."""

from ..basics.containers import Worklist, clear, extend, push, take
from ..geometry.catchment import gather
from ..geometry.facilities import place_of, stands_at
from ..geometry.ranking import batch_level, rank, rank_node
from ..geometry.space import Place, distance
from ..runtime import Floats, Ints, kernel, routine
from ..runtime.foreign import call_foreign
from .state import State
from .writes import erase_last_facility, write_customer, write_facility


@kernel
def move(state: State, facility: int, place: Place) -> None:
    """Move a facility, which keeps its customers; or open one, if its number is `places.count`."""
    write_facility(state, facility, place)
    customer = state.first_member[facility]
    while customer >= 0:
        away = distance(state.space, customer, place)
        unsure = state.unsure[customer] | (away > state.distance[customer])
        write_customer(state, customer, facility, away, unsure)
        state.meter.work += state.space.effort
        customer = state.next_member[customer]
    push(state.moved, facility)
    push(state.unsettled, facility)


@routine
def assign(state: State, customer: int, facility: int) -> None:
    """Give a customer to a facility, whether or not that is its nearest."""
    away = distance(state.space, customer, place_of(state.places, facility))
    write_customer(state, customer, facility, away, True)
    push(state.mixed, facility)


@routine
def _take_ranking(state: State, size: int) -> None:
    """Ties stay where they are, or alternation might never end."""
    ranking = state.ranking
    for k in range(size):
        customer = ranking.customers[k]
        facility, present = state.assigned[customer], state.distance[customer]
        if ranking.first_distance[k] < present or facility < 0:
            write_customer(state, customer, ranking.first[k], ranking.first_distance[k], False)
        elif state.unsure[customer]:
            write_customer(state, customer, facility, present, False)


@routine
def _release(state: State, facility: int) -> None:
    """Let the customers of a facility leave for a nearer one."""
    ranking, size, radius = state.ranking, 0, 0.0
    customer = state.first_member[facility]
    while customer >= 0:
        ranking.customers[size] = customer
        size += state.unsure[customer]
        radius = max(radius, state.served.radius[customer])
        customer = state.next_member[customer]
    if size:
        rank(ranking, size, False, radius)
        _take_ranking(state, size)


@routine
def _attract(state: State, facility: int) -> None:
    served = state.served
    for k in range(gather(served, place_of(state.places, facility))):
        if served.hit_distance[k] < state.distance[served.hits[k]]:
            write_customer(state, served.hits[k], facility, served.hit_distance[k], False)


@routine
def drop_closed(worklist: Worklist, count: int) -> None:
    """Take off a list the facilities that are gone, now that there are only `count`."""
    for position in range(worklist.size - 1, -1, -1):
        if worklist.items[position] >= count:
            take(worklist, position)


@kernel
def assign_nearest(state: State) -> None:
    """Give every customer its nearest facility."""
    moved, count = state.moved, state.places.count
    extend(moved, state.mixed)
    clear(state.mixed)
    drop_closed(moved, count)
    if 2 * moved.size > count or state.assigned[0] < 0:  # Ranking everyone afresh is quicker.
        level = batch_level(state.space, count)
        for node in range(1 << level, 2 << level):
            _take_ranking(state, rank_node(state.ranking, node, False))
    else:
        # Releasing comes first: a customer that is then attracted has no nearer facility left.
        for position in range(moved.size):
            _release(state, moved.items[position])
        for position in range(moved.size):
            _attract(state, moved.items[position])
    clear(moved)
    drop_closed(state.unsettled, count)


@kernel
def reassign(state: State) -> None:
    """Give every customer its cheapest facility or, with capacities, the best that is found."""
    if state.rules.reassign:
        call_foreign(state.rules.reassign, (state.rules.memory,))
    else:
        assign_nearest(state)


@kernel
def _merge_last(state: State, facility: int) -> None:
    """Close the last facility and pass its customers to another, which may be -1."""
    last = state.places.count - 1
    while state.first_member[last] >= 0:
        if facility >= 0:
            assign(state, state.first_member[last], facility)
        else:
            write_customer(state, state.first_member[last], -1, state.space.far, False)
    erase_last_facility(state)


@kernel
def close(state: State, facility: int) -> None:
    """Close a facility, whose number the last one takes. `reassign` must follow."""
    last = state.places.count - 1
    if facility < last:
        move(state, facility, place_of(state.places, last))
    _merge_last(state, min(facility, last - 1))


@routine(inline=True)
def row_as_place(rows: Floats, k: int) -> Place:
    """One of a list of places that Python gives as four floats each."""
    return rows[4 * k], rows[4 * k + 1], rows[4 * k + 2], int(rows[4 * k + 3])


@kernel
def match(state: State, wanted: Floats) -> None:
    """Move, open and close facilities until they stand in these places. `reassign` must follow."""
    count = len(wanted) // 4
    for facility in range(count):
        place = row_as_place(wanted, facility)
        if facility == state.places.count or not stands_at(state.places, facility, place):
            move(state, facility, place)
    while state.places.count > count:
        _merge_last(state, count - 1)
    state.meter.work += count


@kernel
def assign_all(state: State, customers: Ints, facilities: Ints) -> None:
    for k in range(len(customers)):
        if state.assigned[customers[k]] != facilities[k]:
            assign(state, customers[k], facilities[k])


@kernel
def unassign_all(state: State) -> None:
    """So that the next `reassign` owes nothing to the present assignment."""
    for customer in range(state.space.customers):
        write_customer(state, customer, -1, state.space.far, False)
    for facility in range(state.places.count):
        push(state.moved, facility)
