"""Capacities, with one facility for each customer.

`reassign` descends from the present assignment: a customer goes to another facility, and may push
one of its customers on to a third. It remembers nothing and takes customers in a fixed order, so a
move that was priced by trial has the same outcome when it is made.
"""

import math

from ..basics.containers import Worklist, clear, extend, new_worklist, push, sum_of
from ..basics.selection import select
from ..basics.tolerance import is_better
from ..geometry.catchment import gather
from ..geometry.facilities import place_of
from ..geometry.space import distance
from ..geometry.tariff import overload_cost, payment
from ..runtime import Floats, Ints, floats, ints, kernel, routine
from ..solution.loads import capacity_of, load_of
from ..solution.moves import assign_nearest, drop_closed
from ..solution.state import Rules, State, room_of
from ..solution.writes import write_customer
from .capacitated import Capacitated, capacitated_rules, locate_within, shared_fields

_SHORTLIST = 6  # of a customer's nearest facilities, at which it may push another out
_MOST_WORK = 200_000_000  # after which one `reassign` only ends its pass, without any pushing


class SingleSource(Capacitated):
    load: Floats  # by facility, like the next two
    capacity: Floats
    away: Floats  # from the customer that is being looked at
    shortlist: Ints
    listed: int  # the length of the shortlist
    changed: Worklist  # facilities whose customers, or would-be customers, must be looked at
    is_waiting: Ints  # by customer
    queue: Ints  # the customers of this pass,
    keys: Floats  # and what leaving an overload would cost each, for a unit of its demand
    until: int  # the work up to which customers may push others out
    # The best move so far: its change in cost, where the customer goes, who is pushed out, or -1,
    change: float
    target: int
    pushed: int
    refuge: int  # and where to


def single_source_rules(state: State) -> tuple[Rules, SingleSource]:
    customers, room = state.space.customers, room_of(state)
    memory = SingleSource(
        **shared_fields(state),
        load=floats(room),
        capacity=floats(room),
        away=floats(room),
        shortlist=ints(_SHORTLIST + 1),
        changed=new_worklist(room),
        is_waiting=ints(customers),
        queue=ints(customers),
        keys=floats(customers),
    )
    return capacitated_rules(memory, value=_value, reassign=_reassign, locate=_locate), memory


@routine(inline=True)
def _penalty(memory: SingleSource, facility: int, more: float) -> float:
    """Of a facility, if it had so much more to hold."""
    return overload_cost(
        memory.state.tariff, memory.load[facility] + more, memory.capacity[facility]
    )


@kernel
def _weigh(memory: SingleSource) -> float:
    """Work out the loads and capacities; return the sum of the penalties."""
    state, penalties = memory.state, 0.0
    for facility in range(state.places.count):
        memory.load[facility], memory.capacity[facility] = 0.0, capacity_of(state, facility)
    for customer in range(state.space.customers):
        if state.assigned[customer] >= 0:
            memory.load[state.assigned[customer]] += state.tariff.demand[customer]
        else:
            penalties += state.tariff.overload_fee
    for facility in range(state.places.count):
        penalties += _penalty(memory, facility, 0.0)
    state.meter.work += 2 * state.space.customers + 4 * state.places.count
    return penalties


@kernel
def _value(memory: SingleSource) -> float:
    return max(0.0, sum_of(memory.state.total, 0)) + _weigh(memory)


@kernel
def _locate(memory: SingleSource, facility: int) -> float:
    locate_within(memory.state, memory.inner, facility, load_of(memory.state, facility))
    return 0.0


@kernel
def _survey(memory: SingleSource, customer: int) -> float:
    """Measure a customer's distances and list its nearest; return its least payment where it fits."""
    state, away, shortlist = memory.state, memory.away, memory.shortlist
    demand, size, fitting = state.tariff.demand[customer], 0, math.inf
    for facility in range(state.places.count):
        away[facility] = distance(state.space, customer, place_of(state.places, facility))
        if away[facility] < fitting and not _penalty(memory, facility, demand):
            fitting = away[facility]
        position = size
        while position and away[shortlist[position - 1]] > away[facility]:
            shortlist[position] = shortlist[position - 1]
            position -= 1
        shortlist[position], size = facility, min(size + 1, _SHORTLIST)
    memory.listed = size
    state.meter.work += state.places.count * (state.space.effort + 2)
    return payment(state.tariff, customer, min(fitting, state.space.far))


@routine
def _try_pushing(memory: SingleSource, customer: int, target: int, refuge: int) -> None:
    """Try the customer at a target, and each of the target's customers in turn at a refuge."""
    state, tariff, own = memory.state, memory.state.tariff, memory.state.assigned[customer]
    demand, place = tariff.demand[customer], place_of(state.places, refuge)
    before = payment(tariff, customer, state.distance[customer])
    before += _penalty(memory, own, 0.0) + _penalty(memory, target, 0.0)
    after = payment(tariff, customer, memory.away[target])
    if refuge != own:
        before += _penalty(memory, refuge, 0.0)
        after += _penalty(memory, own, -demand)
    other = state.first_member[target]
    while other >= 0:
        old = before + payment(tariff, other, state.distance[other])
        new = after + payment(tariff, other, distance(state.space, other, place))
        new += _penalty(memory, target, demand - tariff.demand[other])
        new += _penalty(memory, refuge, tariff.demand[other] - demand * (refuge == own))
        if is_better(new, old) and (new - old, other) < (memory.change, memory.pushed):
            memory.change, memory.target = new - old, target
            memory.pushed, memory.refuge = other, refuge
        other = state.next_member[other]
        state.meter.work += state.space.effort + 5


@routine
def _try_shifts(memory: SingleSource, customer: int) -> None:
    """A customer without weight gains nothing by a nearer facility, and still takes it if it may."""
    state, tariff, own = memory.state, memory.state.tariff, memory.state.assigned[customer]
    demand, nearest = tariff.demand[customer], state.distance[customer]
    before = payment(tariff, customer, nearest) + _penalty(memory, own, 0.0)
    left = _penalty(memory, own, -demand)
    for target in range(state.places.count):
        away = memory.away[target]
        old = before + _penalty(memory, target, 0.0)
        new = left + payment(tariff, customer, away) + _penalty(memory, target, demand)
        is_free = old == 0.0 and new == 0.0 and away < nearest
        if target != own and (is_free or (is_better(new, old) and new - old < memory.change)):
            memory.change, memory.target, nearest = new - old, target, away


@routine
def _shift(memory: SingleSource, customer: int, facility: int) -> None:
    state, own = memory.state, memory.state.assigned[customer]
    memory.load[own] -= state.tariff.demand[customer]
    memory.load[facility] += state.tariff.demand[customer]
    push(memory.changed, own)
    push(memory.changed, facility)
    away = distance(state.space, customer, place_of(state.places, facility))
    write_customer(state, customer, facility, away, True)


@routine
def _try_pushes(memory: SingleSource, customer: int) -> None:
    """Try the full facilities near a customer. One that must leave, and cannot, tries far ones too."""
    state, own = memory.state, memory.state.assigned[customer]
    is_overloaded = _penalty(memory, own, 0.0) > 0.0
    for k in range(memory.listed):
        target = memory.shortlist[k]
        is_wanted = memory.away[target] < state.distance[customer] or is_overloaded
        if target != own and is_wanted and _penalty(memory, target, state.tariff.demand[customer]):
            _try_pushing(memory, customer, target, own)
            for j in range(memory.listed):
                refuge = memory.shortlist[j]
                has_room = memory.load[refuge] < memory.capacity[refuge]
                if has_room and refuge != own and refuge != target:
                    _try_pushing(memory, customer, target, refuge)
    if is_overloaded and memory.target < 0:
        for target in range(state.places.count):
            if memory.load[target] < memory.capacity[target]:
                _try_pushing(memory, customer, target, own)


@kernel
def _improve(memory: SingleSource, customer: int) -> None:
    """Make a customer's best move, if it has one that pays."""
    state = memory.state
    _survey(memory, customer)
    memory.change, memory.target, memory.pushed = 0.0, -1, -1
    _try_shifts(memory, customer)
    if state.meter.work < memory.until:
        _try_pushes(memory, customer)
    if memory.pushed >= 0:
        _shift(memory, memory.pushed, memory.refuge)
    if memory.target >= 0:
        _shift(memory, customer, memory.target)
    away = state.distance[customer]
    is_unsure = away > memory.away[memory.shortlist[0]]
    if is_unsure != state.unsure[customer]:
        write_customer(state, customer, state.assigned[customer], away, is_unsure)


@routine
def _line_up(memory: SingleSource) -> int:
    """Queue those that the changes concern. Of an overload, the cheapest to move come first."""
    state, changed, size = memory.state, memory.changed, 0
    for position in range(changed.size):
        for k in range(gather(state.served, place_of(state.places, changed.items[position]))):
            customer = state.served.hits[k]
            memory.is_waiting[customer] |= state.served.hit_distance[k] < state.distance[customer]
    for customer in range(state.space.customers):
        own, demand = state.assigned[customer], state.tariff.demand[customer]
        is_overloaded = demand > 0.0 and _penalty(memory, own, 0.0) > 0.0
        is_stirred = changed.listed[own] and state.unsure[customer]
        if is_overloaded or is_stirred or memory.is_waiting[customer]:
            memory.is_waiting[customer] = 0
            memory.queue[size], memory.keys[size] = customer, -math.inf
            if is_overloaded:
                paid = payment(state.tariff, customer, state.distance[customer])
                memory.keys[size] = (_survey(memory, customer) - paid) / demand
            size += 1
    clear(changed)
    state.meter.work += 3 * state.space.customers
    unsorted = size
    while unsorted > 1:  # Roughly sorted is enough, and the front matters most.
        select(memory.keys, memory.queue, 0, unsorted, 3 * unsorted // 4)
        unsorted = 3 * unsorted // 4
    return size


@routine
def _has_room_for_all(memory: SingleSource) -> bool:
    load, capacity = 0.0, 0.0
    for facility in range(memory.state.places.count):
        load, capacity = load + memory.load[facility], capacity + memory.capacity[facility]
    return not overload_cost(memory.state.tariff, load, capacity)


@kernel
def _reassign(memory: SingleSource) -> float:
    state, changed, count = memory.state, memory.changed, memory.state.places.count
    extend(changed, state.moved)
    extend(changed, state.mixed)
    drop_closed(changed, count)
    if count and state.assigned[0] < 0:
        assign_nearest(state)
    until = state.meter.work + _MOST_WORK
    while changed.size and state.meter.work < until:
        _weigh(memory)
        memory.until = until if _has_room_for_all(memory) else 0
        for k in range(_line_up(memory)):
            customer = memory.queue[k]
            own = state.assigned[customer]
            is_relieved = memory.keys[k] > 0.0 and not _penalty(memory, own, 0.0)
            # One that would lose by a move stays, once others have ended its facility's overload.
            if not is_relieved:
                _improve(memory, customer)
    clear(changed)
    clear(state.moved)
    clear(state.mixed)
    drop_closed(state.unsettled, count)
    return 0.0
