"""The greatest of the customers' payments as the cost: the p-centre.

A swap is priced as in Mladenović, Labbé and Hansen (2003), from each facility's worst customer if
it stays and if it goes. Only the facilities whose customers a place attracts are looked at anew.
"""

import math

from ..basics.containers import Groups, Worklist, clear, join, new_groups, new_worklist, push
from ..basics.tolerance import is_better
from ..geometry.catchment import gather
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance
from ..geometry.tariff import payment
from ..locating.cluster import best_of_cluster, search_from
from ..locating.convex import ELLIPSES
from ..locating.freely import descend_landscape
from ..locating.on_sites import locate_on_sites
from ..runtime import Floats, Struct, address_of, floats, kernel, routine
from ..solution.moves import move
from ..solution.state import Rules, State, new_rules, room_of
from ..swaps.index import catch_up


class Greatest(Struct):
    state: State
    landscape: int  # the address of `_landscape`
    ceiling: float  # while sites are tried for a cluster, the least cost so far; else infinite
    offender: int  # the entry of the cluster that last ruled a site out
    version: int  # of the state, for which these hold:
    members: Groups  # the customers whose nearest facility each is; `swaps.nobody` comes last
    staying: Floats  # each facility's worst customer
    going: Floats  # and the worst of them if it closed
    offered: Floats  # scratch: each customer's distance from the place being priced, or infinity
    touched: Worklist  # scratch: the facilities of the customers that have such a distance
    new_staying: Floats  # as above, with that place open
    new_going: Floats
    worst: int  # the facility with the greatest of `new_staying`,
    runner_up: float  # and the greatest of the others
    present: float  # the cost with everyone at their nearest facility


def greatest_rules(state: State) -> tuple[Rules, Greatest]:
    customers, room = state.space.customers, room_of(state) + 1
    staying, going, new_staying, new_going = floats(4 * room).reshape(4, -1)
    memory = Greatest(
        state=state,
        landscape=address_of(_landscape),
        ceiling=math.inf,
        version=-1,
        members=new_groups(room, customers),
        staying=staying,
        going=going,
        offered=floats(customers, math.inf),
        touched=new_worklist(room),
        new_staying=new_staying,
        new_going=new_going,
    )
    rules = new_rules(
        memory,
        value=_value,
        locate=_locate,
        price_swap=_price_swap,
        price_closing=_price_closing,
        best_leaving=_best_leaving,
    )
    return rules, memory


@kernel
def _value(memory: Greatest) -> float:
    state, greatest = memory.state, 0.0
    for customer in range(state.space.customers):
        greatest = max(greatest, payment(state.tariff, customer, state.distance[customer]))
    state.meter.work += state.space.customers
    return greatest


@kernel
def _landscape(memory: Greatest, x: float, y: float, z: float) -> float:
    """The cluster's cost, or something above the ceiling. One customer rules most sites out."""
    state, cluster, greatest = memory.state, memory.state.cluster, 0.0
    for step in range(memory.offender, memory.offender + cluster.size):
        k = step if step < cluster.size else step - cluster.size
        away = distance(state.space, cluster.customers[k], (x, y, z, -1))
        greatest = max(greatest, payment(state.tariff, cluster.customers[k], away))
        if greatest > memory.ceiling:
            state.meter.work += (5 + step - memory.offender) * state.space.effort
            memory.offender = k
            return greatest
    if memory.ceiling < math.inf:
        memory.ceiling = greatest
    state.meter.work += cluster.size * state.space.effort
    return greatest


@kernel
def _locate(memory: Greatest, facility: int) -> float:
    """Every facility goes to its own customers' centre, whether or not the worst is among them."""
    state, cluster = memory.state, memory.state.cluster
    start = place_of(state.places, facility)
    present = _landscape(memory, start[0], start[1], start[2])
    search_from(state, start)
    if state.space.discrete:
        rates = 1e-300
        for k in range(cluster.size):
            rates += state.tariff.rate[cluster.customers[k]]
        cluster.landscape, memory.ceiling = memory.landscape, present
        locate_on_sites(state, present, present * cluster.size / rates)
        cluster.landscape, memory.ceiling, memory.offender = 0, math.inf, 0
    else:
        descend_landscape(state, memory.landscape, ELLIPSES)
    place = best_of_cluster(state)
    if is_better(_landscape(memory, place[0], place[1], place[2]), present):
        move(state, facility, place)
    return 0.0


@routine(inline=True)
def _facility_at(state: State, index: int) -> int:
    """The facilities in turn, then the stand-in for none."""
    return index if index < state.places.count else state.swaps.nobody


@routine
def _worst_of(memory: Greatest, facility: int) -> tuple[float, float]:
    """A facility's worst customer if it stays and if it goes, given what is offered."""
    state, swaps, staying, going = memory.state, memory.state.swaps, 0.0, 0.0
    customer = memory.members.first[facility]
    while customer >= 0:
        offered = memory.offered[customer]
        staying = max(
            staying, payment(state.tariff, customer, min(offered, swaps.first_distance[customer]))
        )
        going = max(
            going, payment(state.tariff, customer, min(offered, swaps.fallback.limit[customer]))
        )
        customer = memory.members.following[customer]
        state.meter.work += 4
    return staying, going


@routine
def _refresh(memory: Greatest) -> None:
    state = memory.state
    catch_up(state)
    for index in range(state.places.count + 1):
        memory.members.first[_facility_at(state, index)] = -1
    for customer in range(state.space.customers):
        join(memory.members, state.swaps.first[customer], customer)
    memory.version, memory.present = state.version, 0.0
    for index in range(state.places.count + 1):
        facility = _facility_at(state, index)
        memory.staying[facility], memory.going[facility] = _worst_of(memory, facility)
        memory.present = max(memory.present, memory.staying[facility])


@kernel
def _survey(memory: Greatest, place: Place, is_offered: bool) -> None:
    """Work out `new_staying` and `new_going` with one more facility at a place, or without."""
    state, fallback, touched = memory.state, memory.state.swaps.fallback, memory.touched
    if memory.version != state.version:
        _refresh(memory)
    found = gather(fallback, place) if is_offered else 0
    for k in range(found):
        memory.offered[fallback.hits[k]] = fallback.hit_distance[k]
        push(touched, state.swaps.first[fallback.hits[k]])
    memory.worst, memory.runner_up, greatest = state.swaps.nobody, 0.0, -1.0
    for index in range(state.places.count + 1):
        facility = _facility_at(state, index)
        staying, going = memory.staying[facility], memory.going[facility]
        if touched.listed[facility]:
            staying, going = _worst_of(memory, facility)
        memory.new_staying[facility], memory.new_going[facility] = staying, going
        memory.runner_up = max(memory.runner_up, min(greatest, staying))
        if staying > greatest:
            memory.worst, greatest = facility, staying
    for k in range(found):
        memory.offered[fallback.hits[k]] = math.inf
    clear(touched)
    state.meter.work += 3 * state.places.count + 3 * found


@routine
def _change(memory: Greatest, facility: int) -> float:
    """After a survey, the change if a facility goes, or none (-1)."""
    cost = memory.runner_up if facility == memory.worst else memory.new_staying[memory.worst]
    if facility >= 0:
        cost = max(cost, memory.new_going[facility])
    return float(cost - memory.present)


@kernel
def _price_swap(memory: Greatest, facility: int, x: float, y: float, z: float, site: int) -> float:
    _survey(memory, (x, y, z, site), True)
    return _change(memory, facility)


@kernel
def _price_closing(memory: Greatest, facility: int) -> float:
    state = memory.state
    if memory.version != state.version:
        _survey(memory, place_of(state.places, facility), False)
    return max(0.0, memory.going[facility] - memory.present)


@kernel
def _best_leaving(memory: Greatest, x: float, y: float, z: float, site: int) -> float:
    """Of equal swaps, the one that leaves its own customers best off."""
    state, leaving, least = memory.state, -1, (math.inf, math.inf)
    _survey(memory, (x, y, z, site), True)
    for facility in range(state.fixed, state.places.count):
        key = _change(memory, facility), float(memory.new_going[facility])
        if key < least and not state.swaps.frozen[facility]:
            leaving, least = facility, key
    state.swaps.ruled_change = least[0]
    return leaving
