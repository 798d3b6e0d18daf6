"""Locating a facility whose customers pay a surcharge beyond a radius."""

import math

from ..basics.tolerance import is_better
from ..geometry.facilities import place_of
from ..geometry.space import Place, distance
from ..locating.cluster import best_of_cluster, search_from, solve_cluster
from ..locating.convex import ELLIPSES, cluster_cost
from ..locating.freely import descend_landscape, locate_freely
from ..runtime import Ints, Struct, address_of, ints, kernel, routine
from ..solution.moves import move
from ..solution.state import Rules, State, new_rules

_STEEP = 1e3  # how many times more than all the rates together a step beyond a limit costs
_INSIDE = 1.0 - 1e-10  # of each limit, so that the place that is found is not a hair beyond it
_MOST_GAINED = 8  # customers that one step tries to bring within their limits


class Limits(Struct):
    state: State
    is_held: Ints  # for each entry of the cluster, whether it must end within its limit
    landscape: int  # the address of `_landscape`


def limit_rules(state: State) -> tuple[Rules, Limits]:
    limits = Limits(state=state, is_held=ints(state.space.customers))
    if state.space.discrete:
        return new_rules(limits, locate=_locate_on_sites), limits
    limits.landscape = address_of(_landscape)
    return new_rules(limits, locate=_locate_freely), limits


@kernel
def _locate_on_sites(limits: Limits, facility: int) -> float:
    """Rates may be tiny, and then say little of how far off a better site can be."""
    state, cluster, farthest = limits.state, limits.state.cluster, 0.0
    for k in range(cluster.size):
        farthest = max(farthest, state.distance[cluster.customers[k]])
    start = place_of(state.places, facility)
    paid = cluster_cost(state, start[0], start[1], start[2])
    place, saving = solve_cluster(state, start, paid, 2.0 * farthest)
    if saving:
        move(state, facility, place)
    return 0.0


@kernel
def _landscape(limits: Limits, x: float, y: float, z: float) -> float:
    """The mean distance, and a steep charge for each held customer's excess: an exact penalty."""
    state, cluster, tariff = limits.state, limits.state.cluster, limits.state.cluster.tariff
    paid, rates, excess = 0.0, 1e-300, 0.0
    for k in range(cluster.size):
        customer = cluster.customers[k]
        away = distance(state.space, customer, (x, y, z, -1))
        paid, rates = paid + tariff.rate[customer] * away, rates + tariff.rate[customer]
        excess += max(0.0, away - _INSIDE * tariff.limit[customer]) if limits.is_held[k] else 0.0
    state.meter.work += cluster.size * (state.space.effort + 1)
    return paid / rates + _STEEP * excess


@routine
def _hold_those_within(limits: Limits, place: Place) -> int:
    """Hold the customers that a place has within their limits; return the nearest other, or -1."""
    state, cluster, nearest, least = limits.state, limits.state.cluster, -1, math.inf
    for k in range(cluster.size):
        customer = cluster.customers[k]
        excess = distance(state.space, customer, place) - state.tariff.limit[customer]
        limits.is_held[k] = excess <= 0.0
        if 0.0 < excess < least and state.tariff.surcharge[customer] > 0.0:
            nearest, least = k, excess
    return nearest


@routine
def _better_of(state: State, place: Place, cost: float) -> tuple[Place, float]:
    """This place with its cost, or the cluster's best if that is cheaper."""
    found = best_of_cluster(state)
    new_cost = cluster_cost(state, found[0], found[1], found[2])
    return (found, new_cost) if is_better(new_cost, cost) else (place, cost)


@routine
def _descend(limits: Limits, place: Place, cost: float) -> tuple[Place, float]:
    """The better of this place and the best one that has the held customers within their limits."""
    search_from(limits.state, place)
    descend_landscape(limits.state, limits.landscape, ELLIPSES)
    return _better_of(limits.state, place, cost)


@kernel
def _locate_freely(limits: Limits, facility: int) -> float:
    """Take the Weber point if it has everyone within reach. Else win them one by one, losing none."""
    state = limits.state
    start = place_of(state.places, facility)
    present = cluster_cost(state, start[0], start[1], start[2])
    search_from(state, start)
    locate_freely(state)
    is_done = _hold_those_within(limits, best_of_cluster(state)) < 0
    place, cost = _better_of(state, start, present)
    if not is_done:
        for attempt in range(_MOST_GAINED):
            nearest, before = _hold_those_within(limits, place), cost
            if nearest >= 0:
                limits.is_held[nearest] = 1
                place, cost = _descend(limits, place, cost)
            if cost == before:
                if not attempt:  # Nobody can be won, but those who are served may be served better.
                    _hold_those_within(limits, place)
                    place, cost = _descend(limits, place, cost)
                break
    if cost < present:
        move(state, facility, place)
    return 0.0
