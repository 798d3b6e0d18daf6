"""The single-facility problem: the best place for one facility's customers."""

import math

from ..basics.tolerance import is_better
from ..geometry.facilities import place_of
from ..geometry.space import Place
from ..geometry.tariff import payment
from ..runtime import Ints, kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.moves import move
from ..solution.state import State
from ..solution.writes import opening_cost
from .convex import cluster_cost
from .freely import locate_freely
from .on_sites import locate_on_sites


@routine(inline=True)
def _add_to_cluster(state: State, customer: int) -> bool:
    """Only if it pays anything for distance; say whether it does."""
    cluster, tariff = state.cluster, state.tariff
    has_say = (tariff.rate[customer] > 0.0) | (tariff.surcharge[customer] > 0.0)
    cluster.customers[cluster.size] = customer
    cluster.size += has_say
    return bool(has_say)


@routine(inline=True)
def best_of_cluster(state: State) -> Place:
    cluster = state.cluster
    return cluster.best_x, cluster.best_y, cluster.best_z, cluster.best_site


@routine(inline=True)
def search_from(state: State, start: Place) -> None:
    cluster = state.cluster
    cluster.best_x, cluster.best_y, cluster.best_z, cluster.best_site = start


@kernel
def solve_cluster(state: State, start: Place, paid: float, farthest: float) -> tuple[Place, float]:
    """The best place for the loaded cluster, which pays so much at the start, and what that saves.

    On sites, `farthest` may bound the mean distance from a better one.
    """
    site = start[3]
    search_from(state, start)
    cost = paid + opening_cost(state, site, True)
    if not state.cluster.size:
        return start, 0.0
    if state.space.discrete:
        locate_on_sites(state, cost, farthest)
    else:
        locate_freely(state)
    x, y, z, new_site = best_of_cluster(state)
    new_cost = cluster_cost(state, x, y, z) + opening_cost(state, new_site, new_site == site)
    return ((x, y, z, new_site), cost - new_cost) if is_better(new_cost, cost) else (start, 0.0)


@routine
def best_place(state: State, start: Place, customers: Ints, count: int) -> tuple[Place, float]:
    """The place at which the first `count` of these customers would pay least, and that sum.

    The search begins at `start`, and on sites it takes that or a vacant one that holds them.
    """
    state.cluster.size = 0
    for k in range(count):
        _add_to_cluster(state, customers[k])
        state.cluster.load += (
            state.tariff.demand[customers[k]] if state.tariff.has_capacities else 0.0
        )
    paid = cluster_cost(state, start[0], start[1], start[2])
    place, _ = solve_cluster(state, start, paid, math.inf)
    state.cluster.load = 0.0
    return place, cluster_cost(state, place[0], place[1], place[2])


@kernel
def move_to_best_place(state: State, facility: int) -> bool:
    """Move a facility, unless it is fixed; say whether it has customers that pay.

    A rule that does so instead finds those customers loaded as the cluster.
    """
    state.cluster.size, customer, paid = 0, state.first_member[facility], 0.0
    while customer >= 0:
        if _add_to_cluster(state, customer):
            paid += payment(state.tariff, customer, state.distance[customer])
        customer = state.next_member[customer]
    start = place_of(state.places, facility)
    if not state.cluster.size or start[3] == state.tariff.parking:
        return False
    if facility >= state.fixed and state.rules.locate:
        call_foreign(state.rules.locate, (state.rules.memory, facility))
    elif facility >= state.fixed:
        place, saving = solve_cluster(state, start, paid, math.inf)
        if saving:
            move(state, facility, place)
    return True
