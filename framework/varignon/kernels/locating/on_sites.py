"""The best vacant site for a cluster."""

import math

from ..geometry.pairs import cost_of_pair
from ..geometry.space import SPARSE, SQUARED, at_site, reach
from ..geometry.tariff import overload_cost
from ..runtime import kernel, routine
from ..solution.state import State
from ..solution.writes import opening_cost
from .convex import cluster_cost

_MOST_PAIRS = 1 << 20  # of a customer and a site, that one step may price
_MOST_HALVINGS = 64  # of the radius, since none parts many sites that stand at its very centre
_FEWEST_SITES = 16  # that it may price beyond those, so that a huge cluster still has a choice


@routine
def _count_within(state: State, x: float, y: float, z: float, radius: float) -> int:
    sites, inside = state.space.sites, 0
    for site in range(sites.count):
        dx, dy, dz = sites.x[site] - x, sites.y[site] - y, sites.z[site] - z
        inside += dx * dx + dy * dy + dz * dz < radius
    return inside


@routine(inline=True)
def _is_open_to(state: State, site: int) -> bool:
    tariff, load = state.tariff, state.cluster.load
    is_too_small = load > 0.0 and overload_cost(tariff, load, tariff.capacity[site]) > 0.0
    return not state.tenants[site] and site != tariff.parking and not is_too_small


@routine
def _try_site(state: State, site: int, cost: float) -> float:
    """Make a site the cluster's best place if it beats this cost; return the lower of the two."""
    cluster = state.cluster
    x, y, z, _ = at_site(state.space.sites, site)
    trial = cluster_cost(state, x, y, z) + opening_cost(state, site, False)
    if trial < cost:
        cluster.best_x, cluster.best_y, cluster.best_z, cluster.best_site = x, y, z, site
    return min(cost, trial)


@routine
def _locate_by_pairs(state: State, cost: float) -> None:
    """Try each site that reaches any of the customers, when the first of those comes up."""
    space, customers, pairs = state.space, state.cluster.customers, state.space.by_customer
    for k in range(state.cluster.size):
        for entry in range(pairs.start[customers[k]], pairs.start[customers[k] + 1]):
            row, first = pairs.partners[entry], 0
            site = space.site_of_row[row]
            if site >= 0 and _is_open_to(state, site):
                while first < k and cost_of_pair(pairs, customers[first], row) == math.inf:
                    first += 1
                state.meter.work += (1 + first) * space.effort
                if first == k:
                    cost = _try_site(state, site, cost)


@kernel
def locate_on_sites(state: State, cost: float, farthest: float) -> None:
    """Try each site that could beat this cost, or the most central of them if they are many.

    `farthest` is the most that the customers' mean distance from a better site could be.
    """
    space, cluster, sites = state.space, state.cluster, state.space.sites
    if space.metric == SPARSE:
        _locate_by_pairs(state, cost)
        return
    x, y, z, total = 0.0, 0.0, 0.0, 1e-300
    for k in range(cluster.size):
        customer = cluster.customers[k]
        rate = cluster.tariff.rate[customer]
        x, y = x + rate * space.x[customer], y + rate * space.y[customer]
        z, total = z + rate * space.z[customer], total + rate
    x, y, z = x / total, y / total, z / total
    # By Jensen's inequality a better site lies within the mean distance of the centre of gravity.
    mean = farthest if cluster.landscape else min(farthest, cost / total)
    radius = mean + space.slack
    if space.metric != SQUARED or not space.flows:
        radius = reach(space, 0, mean)
    if radius < math.inf and sites.count * cluster.size > _MOST_PAIRS:
        for _ in range(_MOST_HALVINGS):
            if _count_within(state, x, y, z, radius) <= _FEWEST_SITES + _MOST_PAIRS // cluster.size:
                break
            radius *= 0.5
    for site in range(sites.count):
        sx, sy, sz, _ = at_site(sites, site)
        if (sx - x) ** 2 + (sy - y) ** 2 + (sz - z) ** 2 <= radius and _is_open_to(state, site):
            cost = _try_site(state, site, cost)
    state.meter.work += sites.count
