"""The best place for a cluster under any convex cost, from values alone (the ellipsoid method).

It needs no derivatives and is not stopped by kinks, at about 400 evaluations of the cluster.
"""

import math

from ..geometry.space import distance
from ..geometry.tariff import payment
from ..runtime import routine
from ..solution.state import State

_NUDGE = 1e-4  # of the ellipse, for the differences that stand in for a gradient


@routine
def cluster_cost(state: State, x: float, y: float, z: float) -> float:
    """What the loaded cluster's customers would pay for a facility at a point."""
    space, cluster, total = state.space, state.cluster, 0.0
    for k in range(cluster.size):
        customer = cluster.customers[k]
        total += payment(state.tariff, customer, distance(space, customer, (x, y, z, -1)))
    state.meter.work += cluster.size * space.effort
    return total


@routine
def _shrink_ellipse(state: State, x: float, y: float, radius: float) -> tuple[float, float, float]:
    """The best point within a circle, or beyond it on the way to a better one; and its cost."""
    best_x, best_y, best = x, y, math.inf
    # The ellipse is the image of the unit disc under this matrix. It starts askew and off
    # centre, since kinks tend to run along the axes and through the customers.
    a, b, c, d = 0.96 * radius, -0.28 * radius, 0.28 * radius, 0.96 * radius
    x, y = x + 0.0137 * radius, y + 0.0071 * radius
    for _ in range(250):
        value = cluster_cost(state, x, y, 0.0)
        if value < best:
            best_x, best_y, best = x, y, value
        u = cluster_cost(state, x + _NUDGE * a, y + _NUDGE * c, 0.0) - value
        v = cluster_cost(state, x + _NUDGE * b, y + _NUDGE * d, 0.0) - value
        slope = math.sqrt(u * u + v * v)
        if not slope > _NUDGE * 1e-10 * value:
            break
        u, v = u / slope, v / slope
        along_x, along_y = a * u + b * v, c * u + d * v
        x, y = x - along_x / 3.0, y - along_y / 3.0
        wide = 2.0 / math.sqrt(3.0)
        narrow = 2.0 / 3.0 - wide
        a, b = wide * a + narrow * along_x * u, wide * b + narrow * along_x * v
        c, d = wide * c + narrow * along_y * u, wide * d + narrow * along_y * v
    return best_x, best_y, best


@routine
def convex_minimum(state: State, points: int) -> None:
    """Improve on the cluster's best place, around which its first `points` points are given."""
    cluster, radius = state.cluster, 0.0
    for k in range(points):
        radius = max(radius, abs(cluster.x[k]) + abs(cluster.y[k]))
    radius = 1.2 * radius or 1e-3 * (1.0 + abs(cluster.best_x) + abs(cluster.best_y))
    best = cluster_cost(state, cluster.best_x, cluster.best_y, 0.0)
    for _ in range(30):
        x, y, value = _shrink_ellipse(state, cluster.best_x, cluster.best_y, radius)
        if not value < best:
            return
        shift = abs(x - cluster.best_x) + abs(y - cluster.best_y)
        cluster.best_x, cluster.best_y, cluster.best_site, best = x, y, -1, value
        if shift < 0.8 * radius:
            return
        radius *= 4.0
