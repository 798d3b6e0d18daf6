"""What single sourcing and split demand share: locating within a capacity, and prices by trial."""

import math
from collections.abc import Callable

from ..basics.tolerance import is_better, real_change
from ..geometry.catchment import gather
from ..geometry.facilities import place_of
from ..geometry.space import Place
from ..geometry.tariff import overload_cost
from ..locating.alternate import reuse
from ..locating.cluster import solve_cluster
from ..locating.convex import cluster_cost
from ..runtime import Floats, Struct, floats, kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.journal import begin, keep, undo
from ..solution.loads import capacity_of
from ..solution.moves import close, move, reassign
from ..solution.state import Rules, State, new_rules, room_of
from ..solution.writes import total_cost

ALL_SWAPS_UP_TO = 12  # facilities, up to which every swap is tried; beyond it, the likeliest two


class Capacitated(Struct):
    """The first fields of both rules' memories."""

    state: State
    inner: Rules  # those that the model would have without capacities; only `locate` is used
    score: Floats  # scratch, by facility


def shared_fields(state: State) -> dict[str, object]:
    return {"state": state, "inner": state.rules, "score": floats(room_of(state))}


def capacitated_rules(memory: Capacitated, **own: Callable[..., float]) -> Rules:
    """A model's own rules, with those that work by trial."""
    return new_rules(
        memory,
        **own,
        repair=_repair,
        price_swap=_price_swap,
        price_closing=_price_closing,
        best_leaving=_best_leaving,
    )


@kernel
def locate_within(state: State, inner: Rules, facility: int, load: float) -> None:
    """Move a facility to the best place for the loaded cluster, on sites one that holds the load."""
    start, excess = place_of(state.places, facility), 0.0
    if state.space.discrete:
        excess = overload_cost(state.tariff, load, capacity_of(state, facility))
    state.cluster.load = load
    if inner.locate and not excess:
        call_foreign(inner.locate, (inner.memory, facility))
    else:
        paid = cluster_cost(state, start[0], start[1], start[2])
        place, saving = solve_cluster(state, start, paid + excess, math.inf)
        if saving and not (state.space.discrete and place[3] == start[3]):
            move(state, facility, place)
    state.cluster.load = 0.0


@routine
def _take_back(state: State, before: float) -> float:
    """Undo a trial that began at this cost, and return the change that it had made."""
    after = total_cost(state)
    undo(state)
    state.value, state.is_valued = before, True
    return real_change(before, after)


@routine
def keep_if_better(state: State, before: float) -> None:
    """End a trial that began at this cost."""
    if is_better(total_cost(state), before):
        keep(state)
    else:
        _take_back(state, before)


@kernel
def _repair(memory: Capacitated, facility: int) -> float:
    """The site where an idle facility would gain most may be too small, so it is only tried."""
    state, before = memory.state, total_cost(memory.state)
    begin(state)
    if reuse(state, facility):
        reassign(state)
    keep_if_better(state, before)
    return 0.0


@kernel
def _price_swap(
    memory: Capacitated, facility: int, x: float, y: float, z: float, site: int
) -> float:
    state, before = memory.state, total_cost(memory.state)
    begin(state)
    move(state, facility if facility >= 0 else state.places.count, (x, y, z, site))
    reassign(state)
    return _take_back(state, before)


@kernel
def _price_closing(memory: Capacitated, facility: int) -> float:
    state, before = memory.state, total_cost(memory.state)
    begin(state)
    close(state, facility)
    reassign(state)
    return _take_back(state, before)


@routine
def _highest(memory: Capacitated) -> int:
    """The facility with the highest score, of those that may move; or -1."""
    state, best = memory.state, -1
    for facility in range(state.fixed, state.places.count):
        is_higher = best < 0 or memory.score[facility] > memory.score[best]
        best = facility if is_higher and not state.swaps.frozen[facility] else best
    return best


@routine
def _likeliest(memory: Capacitated, place: Place) -> tuple[int, int]:
    """The facility that a place takes most customers from, and the one that has fewest."""
    state, score = memory.state, memory.score
    for facility in range(state.places.count):
        score[facility] = 0.0
    for k in range(gather(state.served, place)):
        score[state.assigned[state.served.hits[k]]] += 1.0
    rival = _highest(memory)
    for facility in range(state.places.count):
        is_parked = state.places.site[facility] == state.tariff.parking
        score[facility] = -math.inf if is_parked and place[3] == state.tariff.parking else 0.0
    if state.places.count:
        for customer in range(state.space.customers):
            score[state.assigned[customer]] -= 1.0
    return rival, _highest(memory)


@kernel
def _best_leaving(memory: Capacitated, x: float, y: float, z: float, site: int) -> float:
    state, leaving, least = memory.state, -1, math.inf
    count = state.places.count
    rival, smallest = _likeliest(memory, (x, y, z, site))
    for facility in range(state.fixed, count):
        is_likely = count <= ALL_SWAPS_UP_TO or (facility == rival) | (facility == smallest)
        if is_likely and not state.swaps.frozen[facility]:
            change = _price_swap(memory, facility, x, y, z, site)
            if change < least:
                leaving, least = facility, change
    state.swaps.ruled_change = least
    return leaving
