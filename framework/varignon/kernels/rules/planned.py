"""What the rules of a problem with terms, which are Python, need of the kernels."""

import math

from ..basics.containers import clear, push, sum_of
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance
from ..locating.cluster import solve_cluster
from ..locating.convex import cluster_cost
from ..runtime import Floats, Ints, kernel
from ..solution.moves import drop_closed
from ..solution.state import State
from ..solution.writes import write_customer


@kernel
def list_nearest(state: State, among: Ints, wanted: int, near: Ints, distances: Floats) -> None:
    """For each row of the input, so many of these facilities, nearest first, by their positions."""
    for customer in range(state.space.customers):
        first, found = state.space.row[customer] * wanted, 0
        for candidate in range(len(among)):
            away = distance(state.space, customer, place_of(state.places, among[candidate]))
            away = math.inf if away >= state.space.unreachable else away
            if found < wanted or away < distances[first + found - 1]:
                found = min(found + 1, wanted)
                at = first + found - 1
                while at > first and distances[at - 1] > away:
                    near[at], distances[at] = near[at - 1], distances[at - 1]
                    at -= 1
                near[at], distances[at] = candidate, away
    state.meter.work += state.space.customers * len(among) * (state.space.effort + 1)


@kernel
def settle_assignment(state: State, assignment: Ints, unfinished: Ints) -> None:
    """Give each row of the input its facility. Only the `unfinished` facilities stay pending."""
    for customer in range(state.space.customers):
        facility = assignment[state.space.row[customer]]
        if facility != state.assigned[customer]:
            away = distance(state.space, customer, place_of(state.places, facility))
            write_customer(state, customer, facility, away, True)
    clear(state.moved)
    clear(state.mixed)
    drop_closed(state.unsettled, state.places.count)
    for facility in unfinished:
        push(state.moved, facility)


@kernel
def place_for_cluster(state: State, facility: int) -> Place:
    """The best place for the loaded cluster, as if there were no terms."""
    start = place_of(state.places, facility)
    paid = cluster_cost(state, start[0], start[1], start[2])
    return solve_cluster(state, start, paid, math.inf)[0]


@kernel
def plain_cost(state: State) -> float:
    """The sum of payments and opening costs."""
    return sum_of(state.total, 0)
