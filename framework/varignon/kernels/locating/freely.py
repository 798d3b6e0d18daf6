"""The best place for a cluster in the plane or on the globe, under each cost."""

import math

from ..geometry.space import EUCLIDEAN, FOREIGN, GREAT_CIRCLE, LP, MANHATTAN, SQUARED, Space, arc
from ..runtime import Floats, kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.state import State
from .convex import ELLIPSES, convex_minimum, tangents
from .weber import weber_point

_CHARTS = 100  # the most that are drawn on the globe, each around the best place of the last
_SHORT_STEP = 1e-10  # the squared share of the cluster's width below which a step is the last


@routine(inline=True)
def _point(space: Space, customer: int, end: int) -> tuple[float, float, float]:
    if space.flows:
        at = 6 * customer + 3 * end
        return space.ends[at], space.ends[at + 1], space.ends[at + 2]
    return space.x[customer], space.y[customer], space.z[customer]


@routine
def _chart(state: State) -> int:
    """Lay the cluster's points out in a plane around its best place, and count them.

    On the globe the chart keeps distances and directions from its centre, and stretches all other
    distances, so whatever gains on the chart gains on the globe.
    """
    space, cluster = state.space, state.cluster
    cx, cy, cz = cluster.best_x, cluster.best_y, cluster.best_z
    ux, uy, uz, vx, vy, vz = tangents(cx, cy, cz)
    points = cluster.size << space.flows  # A flow gives two.
    for k in range(points):
        customer = cluster.customers[k >> space.flows]
        x, y, z = _point(space, customer, k & 1)
        x, y, z = x - cx, y - cy, z - cz
        if space.metric == GREAT_CIRCLE:
            angle = arc(math.sqrt(x * x + y * y + z * z))
            x, y = x * ux + y * uy + z * uz, x * vx + y * vy + z * vz
            length = math.sqrt(x * x + y * y)
            x, y = (x * angle / length, y * angle / length) if length > 0.0 else (angle, 0.0)
        cluster.x[k], cluster.y[k], cluster.weight[k] = x, y, cluster.tariff.rate[customer]
    return points


@routine
def _step(state: State, dx: float, dy: float, point: int) -> None:
    """Move the best place along the chart, or exactly onto one of its points."""
    space, cluster = state.space, state.cluster
    x, y, z, site = cluster.best_x, cluster.best_y, cluster.best_z, -1
    if point >= 0:
        customer = cluster.customers[point >> space.flows]
        x, y, z = _point(space, customer, point & 1)
        site = -1 if space.flows else space.home[customer]
    elif dx == 0.0 and dy == 0.0:
        return
    elif space.metric == GREAT_CIRCLE:
        ux, uy, uz, vx, vy, vz = tangents(x, y, z)
        angle = math.sqrt(dx * dx + dy * dy)
        keep, add = math.cos(angle), math.sin(angle) / angle
        x, y = keep * x + add * (dx * ux + dy * vx), keep * y + add * (dx * uy + dy * vy)
        z = keep * z + add * (dx * uz + dy * vz)
        length = math.sqrt(x * x + y * y + z * z)
        x, y, z = x / length, y / length, z / length
    else:
        x, y = x + dx, y + dy
    cluster.best_x, cluster.best_y, cluster.best_z, cluster.best_site = x, y, z, site


@routine
def _weighted_median(values: Floats, weights: Floats, size: int) -> float:
    """By bisection on the values themselves, which needs neither sorting nor memory."""
    low, high, pivot = -math.inf, math.inf, 0.0
    while True:
        under = over = level = 0.0
        for k in range(size):
            under += weights[k] if values[k] < pivot else 0.0
            over += weights[k] if values[k] > pivot else 0.0
            level += weights[k] if values[k] == pivot else 0.0
        if abs(under - over) <= level:
            return pivot
        low, high = (low, pivot) if under > over else (pivot, high)
        least, greatest = math.inf, -math.inf
        for k in range(size):
            if low < values[k] < high:
                least, greatest = min(least, values[k]), max(greatest, values[k])
        if least >= greatest:
            return least if least == greatest else pivot
        pivot = min(max(0.5 * (least + greatest), least), greatest)


@routine
def _width(state: State) -> float:
    """How far the cluster's points lie from its best place, at most."""
    cluster, width = state.cluster, 0.0
    for k in range(_chart(state)):
        width = max(width, abs(cluster.x[k]) + abs(cluster.y[k]))
    return width


@kernel
def descend_landscape(state: State, landscape: int, ellipses: int) -> None:
    """Move the loaded cluster's best place to the lowest point of a rule's convex landscape."""
    state.cluster.landscape = landscape
    convex_minimum(state, _width(state), ellipses)
    state.cluster.landscape = 0


@kernel
def locate_freely(state: State) -> None:
    """Move the loaded cluster's best place to where its rates times distances add up to least."""
    space, cluster = state.space, state.cluster
    for _ in range(_CHARTS):
        points = _chart(state)
        state.meter.work += 100 + points * 4 * space.effort
        dx = dy = total = 0.0
        point, sure = -1, True
        if space.metric == EUCLIDEAN or space.metric == GREAT_CIRCLE or space.metric == LP:
            dx, dy, point, sure = weber_point(cluster, points, space.exponent)
        elif space.metric == SQUARED:
            for k in range(points):
                weight = cluster.weight[k]
                dx += weight * cluster.x[k]
                dy += weight * cluster.y[k]
                total += weight
            dx, dy = dx / total, dy / total
        elif space.metric == MANHATTAN:
            dx = _weighted_median(cluster.x, cluster.weight, points)
            dy = _weighted_median(cluster.y, cluster.weight, points)
        elif space.metric == FOREIGN and space.foreign_locate:
            for k in range(points):
                cluster.x[k], cluster.y[k], _ = _point(space, cluster.customers[k], 0)
            call_foreign(space.foreign_locate, (points, cluster.x, cluster.y, cluster.weight))
            cluster.best_x, cluster.best_y, cluster.best_site = cluster.x[0], cluster.y[0], -1
        else:
            sure = False
        _step(state, dx, dy, point)
        if space.metric != GREAT_CIRCLE:
            if not sure and space.metric != EUCLIDEAN:
                convex_minimum(state, _width(state), ELLIPSES)
            return
        # The chart's error is of the order of the step times the square of the cluster's width.
        width = max(abs(cluster.x[0]), abs(cluster.y[0]), abs(cluster.x[points - 1]))
        if dx * dx + dy * dy <= _SHORT_STEP * width * width:
            return
