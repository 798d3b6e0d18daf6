"""A flow of demand to facilities, as pieces: each is one customer's share at one facility."""

import math

from ..basics.containers import Groups, Worklist, join, leave, new_groups, new_worklist, push
from ..geometry.facilities import Places, new_places, place_of
from ..geometry.space import distance
from ..geometry.tariff import payment
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..solution.state import State, room_of

_SPARE_PIECES = 40  # for each facility. A flow without ties splits fewer customers than facilities.
_DUST = 1e-13  # a share that only rounding has left behind


class Flow(Struct):
    """Every piece lies where its payment, plus the facility's toll on its demand, is least."""

    state: State
    places: Places  # where the facilities stood when the flow was last solved
    capacity: Floats  # by facility, like the next two
    load: Floats
    toll: Floats  # the dual value of a unit of capacity
    demand: Floats  # by customer; 0 while no facility can serve it
    of_customer: Groups  # the pieces
    of_facility: Groups
    customer: Ints  # by piece, like the next three
    facility: Ints
    share: Floats
    paid: Floats  # what the whole customer would pay there
    unused: Ints  # pieces that have been given back
    unused_count: int
    pieces: int  # how many are in use,
    room: int  # and could be
    width: int  # of the next two tables, which have a row for a giver and a column for a taker
    step: Floats  # the least cost of handing over a unit of demand; too low if the mover has left
    mover: Ints  # the customer that offers it
    quotes: Floats  # scratch: what one customer would pay at each facility
    touched: Worklist  # facilities whose pieces have changed


def new_flow(state: State) -> Flow:
    customers, width = state.space.customers, room_of(state)
    room = 2 * customers + _SPARE_PIECES * width
    return Flow(
        state=state,
        places=new_places(width),
        capacity=floats(width),
        load=floats(width),
        toll=floats(width),
        demand=floats(customers),
        of_customer=new_groups(customers, room),
        of_facility=new_groups(width, room),
        customer=ints(room),
        facility=ints(room),
        share=floats(room),
        paid=floats(room),
        unused=ints(room),
        room=room,
        width=width,
        step=floats(width * width),
        mover=ints(width * width),
        quotes=floats(width),
        touched=new_worklist(width),
    )


@routine(inline=True)
def quote(flow: Flow, customer: int, facility: int) -> float:
    """What a customer would pay at a facility; infinity if that cannot serve it."""
    tariff = flow.state.tariff
    away = distance(flow.state.space, customer, place_of(flow.places, facility))
    paid = payment(tariff, customer, away)
    is_shut = (flow.capacity[facility] == 0.0) & (tariff.demand[customer] > 0.0)
    return math.inf if is_shut | (paid >= tariff.overload_fee) else paid


@kernel
def ask_quotes(flow: Flow, customer: int) -> None:
    for facility in range(flow.places.count):
        flow.quotes[facility] = quote(flow, customer, facility)
    flow.state.meter.work += flow.places.count * (flow.state.space.effort + 2)


@routine(inline=True)
def offer_step(flow: Flow, entry: int, customer: int, extra: float) -> None:
    """Enter in the table that a customer would move for so much more, if that is the least."""
    if extra < flow.step[entry] * flow.demand[customer]:
        flow.step[entry], flow.mover[entry] = extra / flow.demand[customer], customer


@routine
def piece_at(flow: Flow, customer: int, facility: int) -> int:
    """Or -1."""
    piece = flow.of_customer.first[customer]
    while piece >= 0 and flow.facility[piece] != facility:
        piece = flow.of_customer.following[piece]
    return int(piece)


@kernel
def add_piece(flow: Flow, customer: int, facility: int, share: float) -> None:
    """The customer's quotes must have been asked for."""
    piece, paid = flow.pieces, flow.quotes[facility]
    if flow.unused_count:
        flow.unused_count -= 1
        piece = flow.unused[flow.unused_count]
    flow.pieces += 1
    flow.customer[piece], flow.facility[piece] = customer, facility
    flow.share[piece], flow.paid[piece] = share, paid
    join(flow.of_customer, customer, piece)
    join(flow.of_facility, facility, piece)
    if flow.demand[customer]:
        for taker in range(flow.places.count):
            offer_step(flow, facility * flow.width + taker, customer, flow.quotes[taker] - paid)


@routine
def remove_piece(flow: Flow, piece: int) -> None:
    leave(flow.of_customer, flow.customer[piece], piece)
    leave(flow.of_facility, flow.facility[piece], piece)
    flow.unused[flow.unused_count] = piece
    flow.unused_count += 1
    flow.pieces -= 1


@routine
def hand_over(flow: Flow, piece: int, taker: int, amount: float) -> None:
    """Move so much of a piece's demand to another facility."""
    customer, giver = flow.customer[piece], flow.facility[piece]
    share = amount / flow.demand[customer]
    if flow.share[piece] - share < _DUST:
        share = flow.share[piece]
        remove_piece(flow, piece)
    else:
        flow.share[piece] -= share
    flow.load[giver] -= share * flow.demand[customer]
    flow.load[taker] += share * flow.demand[customer]
    push(flow.touched, giver)
    push(flow.touched, taker)
    joined = piece_at(flow, customer, taker)
    if joined >= 0:
        flow.share[joined] += share
    else:
        ask_quotes(flow, customer)
        add_piece(flow, customer, taker, share)


@routine
def renew_step(flow: Flow, giver: int, taker: int) -> None:
    """Work out an entry of the table afresh."""
    entry, piece = giver * flow.width + taker, flow.of_facility.first[giver]
    flow.step[entry] = math.inf
    while piece >= 0:
        customer = flow.customer[piece]
        if flow.demand[customer]:
            offer_step(flow, entry, customer, quote(flow, customer, taker) - flow.paid[piece])
        piece = flow.of_facility.following[piece]
        flow.state.meter.work += flow.state.space.effort + 3
