"""Keeping a flow optimal as facilities move, at a cost that follows how many did."""

import math

from ..basics.containers import Worklist, clear, new_worklist, push
from ..geometry.facilities import place_of, set_place, stands_at
from ..runtime import Struct, kernel, routine
from ..solution.loads import capacity_of
from ..solution.state import State
from .paths import Paths, balance, new_paths
from .pieces import Flow, add_piece, ask_quotes, new_flow, offer_step, quote, remove_piece


class Transport(Struct):
    flow: Flow
    paths: Paths
    changed: Worklist  # scratch: the facilities whose places or capacities are new


def new_transport(state: State) -> Transport:
    flow = new_flow(state)
    return Transport(flow=flow, paths=new_paths(flow), changed=new_worklist(flow.width))


@routine
def _note_changes(transport: Transport) -> None:
    """List the facilities that have changed, and clear their rows and columns of the table."""
    flow, state = transport.flow, transport.flow.state
    count, known = state.places.count, flow.places.count
    is_crowded = flow.pieces > (flow.room + state.space.customers) // 2  # Ties can do that.
    clear(transport.changed)
    for facility in range(count):
        place, capacity = place_of(state.places, facility), capacity_of(state, facility)
        is_same = facility < known and stands_at(flow.places, facility, place)
        if is_crowded or not is_same or capacity != flow.capacity[facility]:
            push(transport.changed, facility)
            set_place(flow.places, facility, place)
            flow.capacity[facility] = capacity
            flow.toll[facility] *= facility < known and capacity > 0.0
            for other in range(count):
                flow.step[facility * flow.width + other] = math.inf
                flow.step[other * flow.width + facility] = math.inf
    flow.places.count = count


@routine
def _stays(transport: Transport, customer: int) -> bool:
    """Whether a customer's pieces still lie best; if so, they have made their offers to the new."""
    flow, changed, demand = transport.flow, transport.changed, transport.flow.demand[customer]
    piece = first = flow.of_customer.first[customer]
    while piece >= 0:
        own = flow.facility[piece]
        if own >= flow.places.count or changed.listed[own] or flow.paid[piece] == math.inf:
            return False
        for k in range(changed.size):
            other = changed.items[k]
            extra = quote(flow, customer, other) - flow.paid[piece]
            if extra < demand * (flow.toll[own] - flow.toll[other]):
                return False
            if demand:
                offer_step(flow, own * flow.width + other, customer, extra)
        piece = flow.of_customer.following[piece]
    return bool(first >= 0)


@routine
def _choose(flow: Flow, customer: int) -> None:
    """Give a whole customer to the facility that is cheapest with its toll."""
    demand, best, least, former = flow.state.tariff.demand[customer], 0, math.inf, -1
    while flow.of_customer.first[customer] >= 0:
        former = flow.facility[flow.of_customer.first[customer]]
        remove_piece(flow, flow.of_customer.first[customer])
    ask_quotes(flow, customer)
    for facility in range(flow.places.count):
        cost = flow.quotes[facility] + demand * flow.toll[facility]
        if cost < least:
            best, least = facility, cost
    flow.demand[customer] = demand if least < math.inf else 0.0
    add_piece(flow, customer, best, 1.0)
    if former != best:
        push(flow.touched, best)
        push(flow.touched, max(former, 0))


@kernel
def follow(transport: Transport) -> None:
    """Solve the transportation problem for the solution's facilities as they stand."""
    flow, space = transport.flow, transport.flow.state.space
    known = flow.places.count
    _note_changes(transport)
    count = flow.places.count
    if not count or (count == known and not transport.changed.size):
        return
    for facility in range(count):
        flow.load[facility] = 0.0
    for customer in range(space.customers):
        if not _stays(transport, customer):
            _choose(flow, customer)
        piece = flow.of_customer.first[customer]
        while piece >= 0:
            flow.load[flow.facility[piece]] += flow.share[piece] * flow.demand[customer]
            piece = flow.of_customer.following[piece]
    flow.state.meter.work += space.customers * (8 + transport.changed.size * (space.effort + 1))
    balance(transport.paths)
