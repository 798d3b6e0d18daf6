"""The only places in the plane, or on the globe, that a cover needs.

Each customer is covered from within a disc. The circles cut the map into faces, and a face covers
more than all its neighbours if it lies inside every circle that borders it. Such a face is convex,
so the mean of its corners lies well within it, where rounding loses no customer.
"""

import math

import numpy as np

from varignon import Instance, Run, Solution
from varignon.kernels import Floats, Ints, Metric

from ...costs import EARTH_RADIUS, form_of
from .diamonds import overlap_points

_WITH_DISCS = (Metric.EUCLIDEAN, Metric.SQUARED, Metric.GREAT_CIRCLE, Metric.MANHATTAN)
_MOST_CROSSINGS = 400_000  # pairs of circles that cross; so many take about a third of a second
_CROSSING_WORK = 700
_SAMPLE = 100  # circles, from which the number of crossings is judged
_NUDGE = 1e-9  # radii change by a random part of this share, so that no three meet in a point


def has_discs(problem: Instance) -> bool:
    """Whether facilities go anywhere, and all the places within a distance make a disc.

    A diamond counts as one, being the disc of the Manhattan distance.
    """
    is_free = not problem.is_discrete and problem.destinations is None
    return is_free and form_of(problem) in _WITH_DISCS


def best_faces(solution: Solution, limits: Floats, run: Run) -> Floats | None:
    """A place in each such face, unless too many circles cross. A disc on its own has none."""
    space, wanted = solution.state.space, np.flatnonzero(limits >= 0)
    columns = [column[wanted] for column in (space.x, space.y, space.z, limits)]
    discs = np.unique(np.column_stack(columns), axis=0)
    centres, radii = discs[:, :3], _straight(solution.problem, discs[:, 3])
    if (pairs := _overlapping(centres, radii * (1.0 + _NUDGE), run)) is None:
        return None
    run.charge(_CROSSING_WORK * len(pairs) + 500 * len(limits))
    if form_of(solution.problem) is Metric.MANHATTAN:
        # Among whole numbers all is exact, and a limit that holds on the rim needs no nudge.
        is_exact = solution.problem.rounding in ("none", "ceil") and not (discs % 1).any()
        corners = overlap_points(centres, radii if is_exact else radii * (1.0 - _NUDGE), pairs)
        return np.column_stack([corners, np.zeros(len(corners)), np.full(len(corners), -1.0)])
    nudges = _NUDGE * radii * run.random.uniform(0.1, 1.0, len(radii))
    points = _face_centres(_Circles(centres, radii - nudges, is_globe=space.globe), pairs)
    if not (space.globe or (discs % 1).any()):
        # Among whole numbers, discs may share a single point. Greater ones share a face around it.
        run.charge(_CROSSING_WORK * len(pairs))
        touching = _face_centres(_Circles(centres, radii + nudges, is_globe=False), pairs)
        # Only those on a grid of tenths are kept, where rounding gives the very point.
        touching = touching[(np.abs(touching - touching.round(1)) < 1e-4).all(axis=1)]
        points = np.vstack([points, touching.round(1)])
    if space.globe:
        points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-300)
    return np.column_stack([points, np.full(len(points), -1.0)])


def _straight(problem: Instance, limits: Floats) -> Floats:
    """The straight distance at which a customer's own reaches its limit."""
    if problem.rounding != "none":
        limits = np.floor(limits) + {"floor": 1.0, "nearest": 0.5, "ceil": 0.0}[problem.rounding]
    if problem.geographic:
        return 2.0 * np.sin(np.minimum(limits / EARTH_RADIUS, 0.999 * math.pi) / 2.0)
    return np.sqrt(limits) if form_of(problem) is Metric.SQUARED else limits


def _overlapping(centres: Floats, radii: Floats, run: Run) -> Ints | None:
    """The pairs of circles that may cross, unless they are too many."""
    if len(centres) < 2:
        return np.empty((0, 2), np.int64)
    tree, width = run.imported("scipy.spatial").KDTree(centres), 2.0 * radii.max()
    sample = centres[:: 1 + len(centres) // _SAMPLE]
    run.charge(500 * len(centres))
    neighbours = tree.query_ball_point(sample, width, return_length=True).mean()
    if neighbours * len(centres) > 2 * _MOST_CROSSINGS:
        return None
    return np.asarray(tree.query_pairs(width, output_type="ndarray"))


class _Circles:
    """Each as a middle, a radius and two axes. On the globe that middle lies underground."""

    def __init__(self, centres: Floats, radii: Floats, *, is_globe: bool) -> None:
        self.centres, self.reaches = centres, radii
        self.middles, self.radii = centres, radii
        self.across = np.broadcast_to([1.0, 0.0, 0.0], centres.shape)
        self.up = np.broadcast_to([0.0, 1.0, 0.0], centres.shape)
        if is_globe:
            self.middles = centres * (1.0 - radii**2 / 2.0)[:, None]
            self.radii = radii * np.sqrt(1.0 - radii**2 / 4.0)
            across = np.cross(centres, np.eye(3)[np.abs(centres).argmin(axis=1)])
            self.across = across / np.linalg.norm(across, axis=1, keepdims=True)
            self.up = np.cross(centres, self.across)

    def arcs(self, own: Ints, other: Ints) -> tuple[Floats, Floats]:
        """Of each circle's arc within another's disc: its direction, and the cosine of half of it."""
        offset = self.centres[other] - self.middles[own]
        x, y = (np.einsum("ij,ij->i", offset, axis[own]) for axis in (self.across, self.up))
        excess = np.einsum("ij,ij->i", offset, offset) + self.radii[own] ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            cosine = (excess - self.reaches[other] ** 2) / (2.0 * self.radii[own] * np.hypot(x, y))
        return np.arctan2(y, x), cosine

    def points(self, own: Ints, angles: Floats) -> Floats:
        turn = np.cos(angles)[:, None] * self.across[own] + np.sin(angles)[:, None] * self.up[own]
        return np.asarray(self.middles[own] + self.radii[own, None] * turn)


def _face_centres(circles: _Circles, pairs: Ints) -> Floats:
    """Follow each circle anticlockwise: it borders a best face between entering a disc and leaving one."""
    own = pairs.ravel()
    direction, cosine = circles.arcs(own, pairs[:, ::-1].ravel())
    crosses = np.repeat((np.abs(cosine) < 1.0).reshape(-1, 2).all(axis=1), 2)
    own, direction, half = own[crosses], direction[crosses], np.arccos(cosine[crosses])
    count = len(own)
    if not count:
        return np.empty((0, 3))
    # Crossing k enters a disc and crossing count + k leaves it, just where k ^ 1 enters this one.
    circle, angles = np.tile(own, 2), np.append(direction - half, direction + half) % (2 * math.pi)
    order = np.argsort(angles)
    order = order[np.argsort(circle[order].astype(np.min_scalar_type(own.max())), kind="stable")]
    firsts = np.flatnonzero(np.diff(circle[order], prepend=-1))
    following = np.roll(order, -1)
    following[np.append(firsts[1:], len(order)) - 1] = order[firsts]
    is_side = (order < count) & (following >= count)
    sides, turns = order[is_side], (following[is_side] - count) ^ 1

    face = _cycles(sides, turns, count)
    corners = circles.points(own[sides[face >= 0]], angles[sides[face >= 0]])
    face = np.unique(face[face >= 0], return_inverse=True)[1]
    sums = np.column_stack([np.bincount(face, axis) for axis in corners.T])
    return np.asarray(sums / np.bincount(face)[:, None])


def _cycles(sides: Ints, turns: Ints, count: int) -> Ints:
    """For each side, the least position on its cycle, or -1 if its turns lead off the sides."""
    position = np.full(count, len(sides))
    position[sides] = np.arange(len(sides))
    ahead, label = np.append(position[turns], len(sides)), np.append(np.arange(len(sides)), -1)
    while ((lower := np.minimum(label, label[ahead])) < label).any():
        label, ahead = lower, ahead[ahead]
    return label[:-1]
