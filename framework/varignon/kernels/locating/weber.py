"""The Weber point of weighted points in the plane, under the Euclidean norm or another lp norm.

Newton's step does most of the work. Weiszfeld's would crawl where the answer lies on or beside
one of the points, which is common, so the point that pulls hardest is tried outright.
"""

import math

from ..runtime import routine
from ..solution.state import Cluster

_ITERATIONS = 40
_TOLERANCE = 1e-9  # Newton squares this, so the cost is exact to the last bits
_LEVEL = 1e-9  # of all weight: a slope that counts as none
_GENTLE = 1e-4  # and one at which Newton's own estimate of what is left to gain can be trusted
_DAMPING = 1e-9  # of the Hessian's trace; it keeps the system solvable when points are in a line
_SHORTER, _SHORTENINGS = 0.4, 30  # a step that does not gain is shortened so, up to so many times


@routine(reorder=True)
def _euclidean_sums(
    cluster: Cluster, size: int, x: float, y: float
) -> tuple[float, float, float, float, float, float, float]:
    """The cost, its gradient and Hessian, and the weight that lies at (x, y) itself."""
    value = gx = gy = hxx = hxy = hyy = held = 0.0
    for k in range(size):
        dx, dy, weight = x - cluster.x[k], y - cluster.y[k], cluster.weight[k]
        squared = dx * dx + dy * dy
        distance = math.sqrt(squared)
        inverse = 1.0 / distance if squared > 0.0 else 0.0
        held += 0.0 if squared > 0.0 else weight
        ux, uy, pull = dx * inverse, dy * inverse, weight * inverse
        value += weight * distance
        gx, gy = gx + weight * ux, gy + weight * uy
        hxx, hxy, hyy = hxx + pull * uy * uy, hxy - pull * ux * uy, hyy + pull * ux * ux
    return value, gx, gy, hxx, hxy, hyy, held


@routine
def _sums(
    cluster: Cluster, size: int, power: float, x: float, y: float
) -> tuple[float, float, float, float, float, float, float]:
    if power == 2.0:
        return _euclidean_sums(cluster, size, x, y)
    value = gx = gy = hxx = hxy = hyy = held = 0.0
    for k in range(size):
        dx, dy, weight = x - cluster.x[k], y - cluster.y[k], cluster.weight[k]
        longer = max(abs(dx), abs(dy))
        if longer == 0.0:
            held += weight
            continue
        distance = longer * (1.0 + (min(abs(dx), abs(dy)) / longer) ** power) ** (1.0 / power)
        # The curvature is infinite along the axes when the power is below 2.
        ux, uy = max(abs(dx) / distance, 1e-12), max(abs(dy) / distance, 1e-12)
        sx, sy = ux ** (power - 1.0), uy ** (power - 1.0)
        slope_x = math.copysign(sx, dx) if dx else 0.0
        slope_y = math.copysign(sy, dy) if dy else 0.0
        pull = weight * (power - 1.0) / distance
        value += weight * distance
        gx, gy = gx + weight * slope_x, gy + weight * slope_y
        hxx, hyy = hxx + pull * (sx / ux - sx * sx), hyy + pull * (sy / uy - sy * sy)
        hxy -= pull * slope_x * slope_y
    return value, gx, gy, hxx, hxy, hyy, held


@routine(inline=True)
def _dual_norm(power: float, gx: float, gy: float) -> float:
    if power == 2.0:
        return math.sqrt(gx * gx + gy * gy)
    dual, longer = power / (power - 1.0), max(abs(gx), abs(gy), 1e-300)
    return float(longer * (1.0 + (min(abs(gx), abs(gy)) / longer) ** dual) ** (1.0 / dual))


@routine
def _strongest(cluster: Cluster, size: int, x: float, y: float) -> tuple[int, float]:
    """The point, other than (x, y), with the most weight per distance; and its squared distance."""
    strongest, strength, squared_distance = 0, -1.0, math.inf
    for k in range(size):
        squared = (x - cluster.x[k]) ** 2 + (y - cluster.y[k]) ** 2
        if squared > 0.0 and cluster.weight[k] ** 2 > strength * squared:
            strongest, strength, squared_distance = k, cluster.weight[k] ** 2 / squared, squared
    return strongest, squared_distance


@routine
def weber_point(cluster: Cluster, size: int, power: float) -> tuple[float, float, int, bool]:
    """From the origin: the best x and y, the point that lies there or -1, and whether it is sure."""
    total, lightest = 0.0, math.inf
    for k in range(size):
        total, lightest = total + cluster.weight[k], min(lightest, cluster.weight[k])
    x = y = 0.0
    at = tried = -1
    value, gx, gy, hxx, hxy, hyy, held = _sums(cluster, size, power, x, y)
    for _ in range(_ITERATIONS):
        slope = _dual_norm(power, gx, gy)
        if slope - held <= _LEVEL * total:
            return x, y, at, True
        damping = _DAMPING * (hxx + hyy) + 1e-300
        hxx, hyy = hxx + damping, hyy + damping
        if held:  # On one of the points the cost has a kink, so the step follows the gradient.
            length = (1.0 - held / slope) * (gx * gx + gy * gy)
            length /= hxx * gx * gx + 2.0 * hxy * gx * gy + hyy * gy * gy
            dx, dy = -length * gx, -length * gy
        else:
            determinant = hxx * hyy - hxy * hxy
            dx, dy = (hxy * gy - hyy * gx) / determinant, (hxy * gx - hxx * gy) / determinant
            if -(gx * dx + gy * dy) <= _TOLERANCE * value and slope <= _GENTLE * total:
                return x + dx, y + dy, -1, True
        length = math.sqrt(dx * dx + dy * dy)
        if not length < math.inf:
            break
        shrink = min(1.0, value / (total * length))
        dx, dy = shrink * dx, shrink * dy

        strongest, squared = tried, math.inf
        # No point is nearer than its weight over the Hessian's trace.
        if 2.0 * shrink * length * (hxx + hyy) > lightest:
            strongest, squared = _strongest(cluster, size, x, y)
        jump = strongest != tried and 4.0 * (dx * dx + dy * dy) > squared
        for _ in range(_SHORTENINGS):
            if jump:
                new_x, new_y, tried = cluster.x[strongest], cluster.y[strongest], strongest
            else:
                new_x, new_y = x + dx, y + dy
                dx, dy = _SHORTER * dx, _SHORTER * dy
            sums = _sums(cluster, size, power, new_x, new_y)
            if sums[0] < value:
                break
            jump = False
        else:
            break
        x, y, at = new_x, new_y, strongest if jump else -1
        value, gx, gy, hxx, hxy, hyy, held = sums
    return x, y, at, False
