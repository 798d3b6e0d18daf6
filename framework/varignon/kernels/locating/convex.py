"""The best place for a cluster under any convex cost, from values alone (the ellipsoid method).

It needs no derivatives and is not stopped by kinks, at about 400 evaluations of the cluster.
"""

import math

from ..geometry.space import distance
from ..geometry.tariff import payment
from ..runtime import kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.state import State

ELLIPSES = 250  # each is 0.88 times as wide as the last, so these reach the last digits
_NUDGE = 1e-4  # of the ellipse, for the differences that stand in for a gradient
_FLAT = 1e-10  # the share of the cost by which it must change across the ellipse, to beat rounding
_MARGIN = 1.2  # the first circle's radius, in widths of the cluster
_BLIND = 1e-3  # or, for a cluster without width, as a share of its coordinates
_INSIDE = 0.8  # of the radius: a best place beyond it may have a better one outside the circle,
_WIDENING = 4.0  # so the search goes on in a circle that is this much wider,
_CIRCLES = 30  # at most so many times


@routine
def tangents(x: float, y: float, z: float) -> tuple[float, float, float, float, float, float]:
    """Two unit vectors at right angles to each other and to a third; sound at the poles too."""
    sign = math.copysign(1.0, z)
    a = -1.0 / (sign + z)
    return 1.0 + sign * x * x * a, sign * x * y * a, -sign * x, x * y * a, sign + y * y * a, -y


@kernel
def cluster_cost(state: State, x: float, y: float, z: float) -> float:
    """What the loaded cluster's customers would pay for a facility at a point."""
    space, cluster, total = state.space, state.cluster, 0.0
    if cluster.landscape:
        return float(call_foreign(cluster.landscape, (state.rules.memory, x, y, z)))
    for k in range(cluster.size):
        customer = cluster.customers[k]
        total += payment(cluster.tariff, customer, distance(space, customer, (x, y, z, -1)))
    state.meter.work += cluster.size * space.effort
    return total


@routine
def _beside_best(state: State, u: float, v: float) -> tuple[float, float, float]:
    """The point at an offset from the cluster's best place, on the globe along its tangents."""
    x, y, z = state.cluster.best_x, state.cluster.best_y, state.cluster.best_z
    if not state.space.globe:
        return x + u, y + v, 0.0
    ux, uy, uz, vx, vy, vz = tangents(x, y, z)
    x, y, z = x + u * ux + v * vx, y + u * uy + v * vy, z + u * uz + v * vz
    length = math.sqrt(x * x + y * y + z * z)
    return x / length, y / length, z / length


@routine
def _cost_beside(state: State, u: float, v: float) -> float:
    x, y, z = _beside_best(state, u, v)
    return cluster_cost(state, x, y, z)


@routine
def _shrink_ellipse(state: State, radius: float, ellipses: int) -> tuple[float, float, float]:
    """The best offset within a circle, or beyond it on the way to a better one; and its cost."""
    best_x, best_y, best = 0.0, 0.0, math.inf
    # The ellipse is the image of the unit disc under this matrix. It starts askew and off
    # centre, since kinks tend to run along the axes and through the customers.
    a, b, c, d = 0.96 * radius, -0.28 * radius, 0.28 * radius, 0.96 * radius
    x, y = 0.0137 * radius, 0.0071 * radius
    for _ in range(ellipses):
        value = _cost_beside(state, x, y)
        if value < best:
            best_x, best_y, best = x, y, value
        u = _cost_beside(state, x + _NUDGE * a, y + _NUDGE * c) - value
        v = _cost_beside(state, x + _NUDGE * b, y + _NUDGE * d) - value
        slope = math.sqrt(u * u + v * v)
        if not slope > _NUDGE * _FLAT * value:
            break
        # The least ellipse around the half that lies downhill.
        u, v = u / slope, v / slope
        along_x, along_y = a * u + b * v, c * u + d * v
        x, y = x - along_x / 3.0, y - along_y / 3.0
        wide = 2.0 / math.sqrt(3.0)
        narrow = 2.0 / 3.0 - wide
        a, b = wide * a + narrow * along_x * u, wide * b + narrow * along_x * v
        c, d = wide * c + narrow * along_y * u, wide * d + narrow * along_y * v
    return best_x, best_y, best


@kernel
def convex_minimum(state: State, width: float, ellipses: int) -> None:
    """Improve on the cluster's best place, first within about this width of it."""
    cluster = state.cluster
    radius = _MARGIN * width or _BLIND * (1.0 + abs(cluster.best_x) + abs(cluster.best_y))
    best = _cost_beside(state, 0.0, 0.0)
    for _ in range(_CIRCLES):
        u, v, value = _shrink_ellipse(state, radius, ellipses)
        if not value < best:
            return
        cluster.best_x, cluster.best_y, cluster.best_z = _beside_best(state, u, v)
        cluster.best_site, best = -1, value
        if abs(u) + abs(v) < _INSIDE * radius:
            return
        radius *= _WIDENING
