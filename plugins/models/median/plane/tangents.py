"""Linear functions that lie below the customers' distances throughout a cell.

Every built-in distance is convex, so its tangent at the cell's centre will do. The great circle is
not convex on the globe. But it is a convex and rising function of the chord, and so convex in the
space around the globe, however far apart two points are.

A cell is a rectangle: of the plane, or of a face of the cube around the globe, seen from its middle.
"""

import math

import numpy as np

from varignon import Instance
from varignon.kernels import Floats, Metric, Space, Struct, floats, routine, to_points

from ....costs import EARTH_RADIUS, form_of

Point = tuple[float, float, float]

_EUCLIDEAN, _SQUARED = int(Metric.EUCLIDEAN), int(Metric.SQUARED)
_GREAT_CIRCLE, _MANHATTAN = int(Metric.GREAT_CIRCLE), int(Metric.MANHATTAN)
_LONGEST_CHORD = 2.0 - 1e-13  # at 2, the antipode, the tangent is vertical
_CHORD_ERROR = 2e-15  # from rounding, which matters where the tangent is steep
_CREASED = 1.2  # the exponent below which a norm bends sharply along the axes
_SHORTFALL = 1.0 - 1e-12  # keeps a tangent below its distance in spite of rounding


class Terrain(Struct, frozen=True):
    """The customers, by the kernels' numbers, and their metric."""

    metric: int
    exponent: float
    globe: bool
    is_creased: bool  # then cells are best cut through customers
    legs: int  # 2 for flows
    ends: Floats  # x, y and z for each leg of each customer
    shortest: Floats  # for each customer, its least distance from any place
    roots: Floats  # left, right, bottom and top of the first cell, or of each face of the cube


def new_terrain(problem: Instance, space: Space) -> Terrain:
    form, globe = form_of(problem), bool(space.globe)
    exponent = getattr(problem.metric, "exponent", 2.0)
    ends = np.hstack([to_points(end, globe=globe) for end in problem.ends])[space.row].ravel()
    # No flow is shorter than the direct way; under squares, it is half of that through its middle.
    direct = problem.pair_costs(space.row, problem.ends[0][space.row])
    # In the plane, a facility outside the customers' box is nearer to all of them on its edge.
    box = [extreme(ends[axis::3]) for axis in (0, 1) for extreme in (np.min, np.max)]
    return Terrain(
        metric=form,
        exponent=exponent,
        globe=globe,
        is_creased=form is Metric.MANHATTAN or (form is Metric.LP and exponent < _CREASED),
        legs=len(problem.ends),
        ends=ends,
        shortest=_SHORTFALL * direct / (2 if form is Metric.SQUARED else 1),
        roots=np.tile([-1.0, 1.0], 12) if globe else floats(4) + box,
    )


@routine
def point_at(terrain: Terrain, face: int, u: float, v: float) -> Point:
    if not terrain.globe:
        return u, v, 0.0
    shrink = 1.0 / math.sqrt(1.0 + u * u + v * v)
    u, v, w = shrink * u, shrink * v, shrink if face < 3 else -shrink
    return (u, v, w) if face % 3 == 0 else (w, u, v) if face % 3 == 1 else (v, w, u)


@routine
def span(
    terrain: Terrain, face: int, box: tuple[float, float, float, float], steps: Floats
) -> Point:
    """Return a cell's centre, and write the steps from there to four corners, three numbers each.

    Each place in the cell has a mean of the corners at which no tangent is higher. On the globe
    they are the cell's shadow on the plane that touches its centre, sunk as deep as the cell goes:
    sinking lowers every tangent, since every customer lies below that plane.
    """
    x, y, z = point_at(terrain, face, 0.5 * (box[0] + box[1]), 0.5 * (box[2] + box[3]))
    depth = 0.0
    for corner in range(4):
        cx, cy, cz = point_at(terrain, face, box[corner % 2], box[2 + corner // 2])
        dx, dy, dz = cx - x, cy - y, cz - z
        if terrain.globe:
            drop = 0.5 * (dx * dx + dy * dy + dz * dz)
            stretch, depth = 1.0 / (1.0 - drop), max(depth, drop)
            dx, dy, dz = (
                stretch * (dx + drop * x),
                stretch * (dy + drop * y),
                stretch * (dz + drop * z),
            )
        steps[3 * corner], steps[3 * corner + 1], steps[3 * corner + 2] = dx, dy, dz
    for corner in range(4):
        steps[3 * corner] -= depth * x
        steps[3 * corner + 1] -= depth * y
        steps[3 * corner + 2] -= depth * z
    return x, y, z


@routine(inline=True)
def tangent(terrain: Terrain, end: int, centre: Point) -> tuple[float, float, float, float]:
    """The height at the centre, and the slope along x, y and z, of one leg's distance."""
    dx, dy = centre[0] - terrain.ends[3 * end], centre[1] - terrain.ends[3 * end + 1]
    dz = centre[2] - terrain.ends[3 * end + 2]
    squared = dx * dx + dy * dy + dz * dz
    if squared == 0.0:
        return 0.0, 0.0, 0.0, 0.0
    if terrain.metric == _EUCLIDEAN:
        height = math.sqrt(squared)
        slope = 1.0 / height
    elif terrain.metric == _SQUARED:
        height, slope = squared, 2.0
    elif terrain.metric == _GREAT_CIRCLE:
        chord = math.sqrt(squared)
        half = 0.5 * min(chord, _LONGEST_CHORD)
        slope = EARTH_RADIUS / math.sqrt((1.0 - half) * (1.0 + half))
        height = 2.0 * EARTH_RADIUS * math.asin(half) + slope * (chord - 2.0 * half - _CHORD_ERROR)
        slope /= chord
    elif terrain.metric == _MANHATTAN:
        height, slope = abs(dx) + abs(dy), 1.0
        dx, dy = math.copysign(1.0, dx), math.copysign(1.0, dy)
    else:
        longer, power = max(abs(dx), abs(dy)), terrain.exponent
        ratio = min(abs(dx), abs(dy)) / longer
        lesser = ratio ** (power - 1.0)
        total = 1.0 + lesser * ratio
        height = longer * total ** (1.0 / power)
        slope = height / (longer * total)
        along, across = (1.0, lesser) if abs(dx) == longer else (lesser, 1.0)
        dx, dy = math.copysign(along, dx), math.copysign(across, dy)
    return _SHORTFALL * height, slope * dx, slope * dy, slope * dz
