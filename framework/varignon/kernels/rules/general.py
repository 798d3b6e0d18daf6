"""Any objective of the customers' distances, called by its address.

Each call reads all the customers, so a move is first judged by slopes: how fast the objective rises
with each customer's distance. Only the promising ones are then priced in full. Slopes mislead where
the objective may fall with distance, so there nothing but prices counts.
"""

import math

from ..basics.tolerance import is_better, real_change
from ..geometry.catchment import gather
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance
from ..geometry.tariff import NO_PARKING, with_rates
from ..locating.cluster import best_of_cluster, search_from, solve_cluster
from ..locating.convex import cluster_cost
from ..locating.freely import descend_landscape
from ..runtime import Floats, Struct, address_of, floats, kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.moves import move
from ..solution.state import Rules, State, new_rules, room_of
from ..swaps.index import catch_up
from .calls import Call, call_value
from .census import NOWHERE, Census, begin_census, change_in_fees, end_census
from .wandering import wander

_ALL_UP_TO = 12  # facilities, up to which every swap is priced in full
_SHORTLIST = 4  # beyond that, so many for each place; with the objective's own slopes, one
_NUDGE = 0.02  # of a cluster's greatest distance, for the differences that stand in for slopes
_EVERYONE = 1e-3  # the share of a cluster's pull that goes by weight, so that nobody is ignored
_HALVINGS = 4  # of a step that does not pay
# Gains are worth the calls from these shares of the cost on, times the number of customers for a
# step and its square for a search by values. So small problems are located exactly, large ones soon.
_WORTH_A_STEP, _WORTH_A_SEARCH = 1e-8, 1e-8
_STEP_WORK = 1000  # the most steps, times the customers; larger problems go on in later rounds
_ELLIPSES = 50  # of the search by values, where no step pays: enough for three digits


class General(Struct):
    census: Census
    state: State
    value: Call  # the objective's own code, which takes distances and weights by the input's rows
    slopes: int  # and writes slopes likewise; or 0
    may_fall: bool
    weights: Floats
    landscape: int  # the address of `_landscape`
    distances: Floats  # by rows, for that code
    row_slopes: Floats
    slope: Floats  # by the kernels' numbers
    present: float  # as of the census, the cost with everyone at their nearest facility
    swap_slope: Floats  # and the slopes there, or else the weights,
    has_swap_slopes: bool  # once they have been asked for
    offered: Floats  # scratch: each customer's distance from the place being priced, or infinity
    estimate: Floats  # scratch: by slopes, what closing each facility would then add


def general_rules(
    census: Census, value: Call, slopes: int, *, may_fall: bool
) -> tuple[Rules, General]:
    state = census.state
    n, tariff = state.space.customers, state.tariff
    memory = General(
        census=census,
        state=state,
        may_fall=may_fall,
        weights=state.space.weight[state.space.number],
        value=value,
        slopes=slopes,
        landscape=address_of(_landscape),
        distances=floats(n),
        row_slopes=floats(n),
        slope=tariff.rate.copy(),
        swap_slope=tariff.rate.copy(),
        offered=floats(n, math.inf),
        estimate=floats(room_of(state) + 1),
    )
    state.cluster.tariff = with_rates(tariff, memory.slope, parking=NO_PARKING)
    rules = new_rules(
        memory,
        **({"locate": wander, "repair": wander} if may_fall else {"locate": _locate}),
        value=_value,
        price_swap=_price_swap,
        price_closing=_price_closing,
        best_leaving=_best_leaving,
    )
    return rules, memory


@kernel
def _call(memory: General) -> float:
    """The objective at `memory.distances`, with the penalties of those who are unreached."""
    state, tariff, penalties = memory.state, memory.state.tariff, 0.0
    if tariff.radius < math.inf:
        for row in range(state.space.customers):
            penalties += memory.census.fine * (memory.distances[row] > tariff.radius)
    state.meter.work += 100 + memory.value.effort + 8 * state.space.customers
    value = call_value(memory.value, memory.distances, memory.weights, state.space.customers)
    return value + penalties


@kernel
def _value(memory: General) -> float:
    state = memory.state
    # A customer that is kept from its nearest facility must not count as a gain.
    if memory.may_fall:
        _refresh(memory)
        return memory.present + memory.census.fees
    for customer in range(state.space.customers):
        memory.distances[state.space.row[customer]] = state.distance[customer]
    return _call(memory)


@routine
def _ask_slopes(memory: General, slopes: Floats) -> None:
    space = memory.state.space
    call_foreign(memory.slopes, (memory.distances, memory.row_slopes))
    for customer in range(space.customers):
        slopes[customer] = memory.row_slopes[space.row[customer]]
    memory.state.meter.work += 8_000 + 20 * space.customers


@kernel
def _landscape(memory: General, x: float, y: float, z: float) -> float:
    """The cost with the cluster served from a point. `_value` must have been called before."""
    space, cluster = memory.state.space, memory.state.cluster
    for k in range(cluster.size):
        customer = cluster.customers[k]
        memory.distances[space.row[customer]] = distance(space, customer, (x, y, z, -1))
    return _call(memory)


@routine
def _weigh_cluster(memory: General, present: float) -> None:
    """Give the cluster's customers their slopes as rates."""
    state, cluster = memory.state, memory.state.cluster
    farthest, slopes, weights = 0.0, 0.0, 1e-300
    if memory.slopes:
        _ask_slopes(memory, memory.slope)
    for k in range(cluster.size):
        farthest = max(farthest, state.distance[cluster.customers[k]])
    for k in range(cluster.size):
        customer, nudge = cluster.customers[k], _NUDGE * farthest
        if not memory.slopes and nudge:
            memory.distances[state.space.row[customer]] += nudge
            memory.slope[customer] = max(0.0, _call(memory) - present) / nudge
            memory.distances[state.space.row[customer]] = state.distance[customer]
        slopes, weights = slopes + memory.slope[customer], weights + state.tariff.rate[customer]
    for k in range(cluster.size):
        customer = cluster.customers[k]
        memory.slope[customer] += (
            _EVERYONE * (slopes or 1.0) * state.tariff.rate[customer] / weights
        )


@routine
def _halfway(state: State, start: Place, end: Place) -> Place:
    x, y, z = start[0] + end[0], start[1] + end[1], start[2] + end[2]
    length = math.sqrt(x * x + y * y + z * z) if state.space.globe else 2.0
    return x / length, y / length, z / length, -1


@routine
def _step(memory: General, facility: int) -> bool:
    """Go to the best place under the slopes, or part of the way; failing that, search by values."""
    state, present = memory.state, _value(memory)
    start = place_of(state.places, facility)
    _weigh_cluster(memory, present)
    paid = cluster_cost(state, start[0], start[1], start[2])
    place, saving = solve_cluster(state, start, paid, math.inf)
    enough = abs(present) * _WORTH_A_STEP * state.space.customers * (not state.space.discrete)
    if saving > enough:
        steps = 1 if state.space.discrete else _HALVINGS
        for _ in range(steps):
            if is_better(_landscape(memory, place[0], place[1], place[2]), present - enough):
                move(state, facility, place)
                return True
            place = _halfway(state, start, place)
    worthwhile = abs(present) * _WORTH_A_SEARCH * state.space.customers**2
    if saving > worthwhile and not state.space.discrete:
        search_from(state, start)
        descend_landscape(state, memory.landscape, _ELLIPSES)
        place = best_of_cluster(state)
        if is_better(_landscape(memory, place[0], place[1], place[2]), present - enough):
            move(state, facility, place)
            return True
    return False


@kernel
def _locate(memory: General, facility: int) -> float:
    """Slopes change on the way, so it takes several steps."""
    for _ in range(max(1, _STEP_WORK // memory.state.space.customers)):
        if not _step(memory, facility):
            break
    return 0.0


@kernel
def _cost_without(memory: General, facility: int) -> float:
    """With what is offered, and without a facility, or none (-1)."""
    state, swaps = memory.state, memory.state.swaps
    for customer in range(state.space.customers):
        is_left = swaps.first[customer] == facility
        kept = swaps.fallback.limit[customer] if is_left else swaps.first_distance[customer]
        memory.distances[state.space.row[customer]] = min(kept, memory.offered[customer])
    return _call(memory)


@routine
def _refresh(memory: General) -> None:
    state = memory.state
    if memory.census.version != state.version:
        catch_up(state)
        begin_census(memory.census)
        end_census(memory.census)
        memory.present, memory.has_swap_slopes = _cost_without(memory, -1), False


@routine
def _offer(memory: General, place: Place) -> int:
    """Fill in `offered` for a place, and count the entries. `_withdraw` must follow."""
    _refresh(memory)
    fallback = memory.state.swaps.fallback
    found = gather(fallback, place)
    for k in range(found):
        memory.offered[fallback.hits[k]] = fallback.hit_distance[k]
    return found


@routine
def _withdraw(memory: General, found: int) -> None:
    for k in range(found):
        memory.offered[memory.state.swaps.fallback.hits[k]] = math.inf


@routine
def _change(memory: General, facility: int, site: int) -> float:
    change = real_change(memory.present, _cost_without(memory, facility))
    return change + change_in_fees(memory.census, facility, site) if memory.may_fall else change


@kernel
def _price_swap(memory: General, facility: int, x: float, y: float, z: float, site: int) -> float:
    found = _offer(memory, (x, y, z, site))
    change = _change(memory, facility, site)
    _withdraw(memory, found)
    return change


@kernel
def _price_closing(memory: General, facility: int) -> float:
    _refresh(memory)
    return _change(memory, facility, NOWHERE[3])


@routine
def _estimate_closings(memory: General) -> None:
    state, swaps, estimate = memory.state, memory.state.swaps, memory.estimate
    for facility in range(state.places.count):
        estimate[facility] = math.inf if facility < state.fixed or swaps.frozen[facility] else 0.0
    for customer in range(state.space.customers):
        offered = memory.offered[customer]
        staying = min(offered, swaps.first_distance[customer])
        further = min(offered, swaps.fallback.limit[customer]) - staying
        slope = memory.swap_slope[customer] + _EVERYONE * state.tariff.rate[customer]
        estimate[swaps.first[customer]] += slope * further
    state.meter.work += 2 * state.space.customers


@kernel
def _best_leaving(memory: General, x: float, y: float, z: float, site: int) -> float:
    state, estimate = memory.state, memory.estimate
    count, leaving, least = state.places.count, -1, math.inf
    _refresh(memory)
    if memory.slopes and not memory.has_swap_slopes:
        _cost_without(memory, -1)
        _ask_slopes(memory, memory.swap_slope)
        memory.has_swap_slopes = True
    found, tries = _offer(memory, (x, y, z, site)), 1 if memory.slopes else _SHORTLIST
    _estimate_closings(memory)
    if count <= _ALL_UP_TO or memory.may_fall:
        tries = count
    for _ in range(tries):
        likeliest = 0
        for facility in range(count):
            likeliest = facility if estimate[facility] < estimate[likeliest] else likeliest
        if estimate[likeliest] < math.inf:
            change, estimate[likeliest] = _change(memory, likeliest, site), math.inf
            if change < least:
                leaving, least = likeliest, change
    _withdraw(memory, found)
    state.swaps.ruled_change = least
    return leaving
