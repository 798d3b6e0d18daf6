"""The best vacant site for a cluster."""

import math

from ..geometry.space import SQUARED, at_site, reach
from ..geometry.tariff import overload_cost
from ..runtime import kernel, routine
from ..solution.state import State
from ..solution.writes import opening_cost
from .convex import cluster_cost

_MOST_PAIRS = 1 << 20  # of a customer and a site, that one step may price
_FEWEST_SITES = 16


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


@kernel
def locate_on_sites(state: State, cost: float, farthest: float) -> None:
    """Try each site that could beat this cost, or the most central of them if they are many.

    `farthest` is the most that the customers' mean distance from a better site could be.
    """
    space, cluster, sites = state.space, state.cluster, state.space.sites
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
    while radius < math.inf and sites.count * cluster.size > _MOST_PAIRS:
        if _count_within(state, x, y, z, radius) <= _FEWEST_SITES + _MOST_PAIRS // cluster.size:
            break
        radius *= 0.5
    for site in range(sites.count):
        sx, sy, sz, _ = at_site(sites, site)
        if (sx - x) ** 2 + (sy - y) ** 2 + (sz - z) ** 2 <= radius and _is_open_to(state, site):
            trial = cluster_cost(state, sx, sy, sz) + opening_cost(state, site, False)
            if trial < cost:
                cost, cluster.best_site = trial, site
                cluster.best_x, cluster.best_y, cluster.best_z = sx, sy, sz
    state.meter.work += sites.count
