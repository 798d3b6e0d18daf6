"""Capacities with split demand. The shares follow from the places, and are always the cheapest.

`state.assigned` holds each customer's largest share, as of the latest `reassign`.
"""

import math

from ..basics.containers import clear, extend
from ..geometry.facilities import place_of
from ..geometry.space import distance
from ..geometry.tariff import overload_cost, with_rates
from ..runtime import Floats, Ints, kernel, routine
from ..solution.journal import begin
from ..solution.loads import is_second_tenant, load_of
from ..solution.moves import drop_closed
from ..solution.state import Rules, State
from ..solution.writes import write_customer
from ..transport.following import Transport, follow, new_transport
from ..transport.pieces import Flow
from .capacitated import (
    Capacitated,
    capacitated_rules,
    keep_if_better,
    locate_within,
    shared_fields,
)


class Split(Capacitated):
    transport: Transport
    located: int  # the state's version after the latest `locate` of a feasible solution
    rate: Floats  # of the cluster's tariff: the customers' own, but while a facility is located


def split_rules(state: State) -> tuple[Rules, Split]:
    rate = state.tariff.rate.copy()
    memory = Split(**shared_fields(state), transport=new_transport(state), located=-1, rate=rate)
    state.cluster.tariff = with_rates(state.tariff, rate)
    return capacitated_rules(memory, value=_value, reassign=_reassign, locate=_locate), memory


@routine
def _opening_costs(state: State) -> float:
    tariff, total = state.tariff, state.tariff.constant
    if tariff.has_opening_costs:
        for facility in range(state.places.count):
            site = state.places.site[facility]
            is_own = site >= 0 and not is_second_tenant(state, facility)
            total += tariff.opening[site] if is_own else tariff.opening_elsewhere
    return total


@kernel
def _value(memory: Split) -> float:
    """While infeasible it leaves the distances out, since no one flow is then the best."""
    state, flow, tariff = memory.state, memory.transport.flow, memory.state.tariff
    follow(memory.transport)
    paid, stranded, excess = 0.0, 0, 0.0
    for customer in range(state.space.customers):
        piece = flow.of_customer.first[customer]
        if not state.places.count or flow.paid[piece] == math.inf:
            stranded, excess, piece = stranded + 1, excess + tariff.demand[customer], -1
        while piece >= 0:
            paid += flow.share[piece] * flow.paid[piece]
            piece = flow.of_customer.following[piece]
    for facility in range(state.places.count):
        if overload_cost(tariff, flow.load[facility], flow.capacity[facility]):
            excess += flow.load[facility] - flow.capacity[facility]
    state.meter.work += 3 * state.space.customers
    if stranded or excess:
        paid = tariff.overload_fee + (
            tariff.overload_rate * excess + stranded * tariff.overload_fee
        )
    return paid + _opening_costs(state)


@routine
def _main_facility(flow: Flow, customer: int) -> int:
    """That of the largest share or, if no facility can serve the customer, the nearest."""
    largest = piece = flow.of_customer.first[customer]
    while piece >= 0:
        largest = piece if flow.share[piece] > flow.share[largest] else largest
        piece = flow.of_customer.following[piece]
    main, least = int(flow.facility[largest]), math.inf
    if flow.paid[largest] < math.inf:
        return main
    for facility in range(flow.places.count):
        away = distance(flow.state.space, customer, place_of(flow.places, facility))
        if away < least:
            main, least = facility, away
    return main


@kernel
def _reassign(memory: Split) -> float:
    state, flow = memory.state, memory.transport.flow
    if state.places.count and (state.moved.size or state.mixed.size):
        follow(memory.transport)
        for customer in range(state.space.customers):
            facility = _main_facility(flow, customer)
            if facility != state.assigned[customer]:
                away = distance(state.space, customer, place_of(state.places, facility))
                write_customer(state, customer, facility, away, True)
        extend(state.unsettled, flow.touched)
        clear(flow.touched)
        state.meter.work += 3 * state.space.customers
    clear(state.moved)
    clear(state.mixed)
    drop_closed(state.unsettled, state.places.count)
    return 0.0


@routine
def _load_shares(memory: Split, facility: int) -> None:
    """Make a facility's pieces the cluster, each with its share of the customer's rate."""
    flow, cluster, tariff = memory.transport.flow, memory.state.cluster, memory.state.tariff
    piece, cluster.size = flow.of_facility.first[facility], 0
    while piece >= 0:
        customer = flow.customer[piece]
        if tariff.rate[customer] or tariff.surcharge[customer]:
            cluster.customers[cluster.size] = customer
            memory.rate[customer] = flow.share[piece] * tariff.rate[customer]
            cluster.size += 1
        piece = flow.of_facility.following[piece]


@kernel
def _locate(memory: Split, facility: int) -> float:
    """Customers that were assigned by hand count in full, until the next `reassign`."""
    state, cluster = memory.state, memory.state.cluster
    if state.mixed.size:
        locate_within(state, memory.inner, facility, load_of(state, facility))
        return 0.0
    # Locating leaves the flow feasible, so facilities that are located in a row share one solve.
    before = 0.0 if memory.located == state.version else _value(memory)
    load = memory.transport.flow.load[facility]
    if before >= state.tariff.overload_fee:  # It may win a customer that no facility reaches.
        begin(state)
        locate_within(state, memory.inner, facility, load)
        keep_if_better(state, before)
        return 0.0
    _load_shares(memory, facility)
    if cluster.size:
        locate_within(state, memory.inner, facility, load)
    for k in range(cluster.size):
        memory.rate[cluster.customers[k]] = state.tariff.rate[cluster.customers[k]]
    memory.located = state.version
    return 0.0


@kernel
def list_shares(memory: Split, customers: Ints, facilities: Ints, shares: Floats) -> int:
    """Write every piece, with its customer's row, and count them."""
    state, flow, size = memory.state, memory.transport.flow, 0
    follow(memory.transport)
    if not state.places.count:
        return 0
    for row in range(state.space.customers):
        customer = state.space.number[row]
        piece = flow.of_customer.first[customer]
        while piece >= 0:
            is_served = flow.paid[piece] < math.inf
            facilities[size] = flow.facility[piece] if is_served else _main_facility(flow, customer)
            customers[size], shares[size] = row, flow.share[piece]
            piece, size = flow.of_customer.following[piece], size + 1
    return size
