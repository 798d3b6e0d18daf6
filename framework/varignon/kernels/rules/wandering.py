"""The best place for one facility, under an objective of which only the prices are known.

Off the sites this is a pattern search, which needs neither slopes nor convexity. It keeps within
a box, since an objective that falls with distance would send facilities away without end.
"""

import math

import numpy as np

from ..geometry.facilities import place_of
from ..geometry.space import Place, at_site
from ..runtime import Floats, kernel, routine
from ..solution.moves import move
from ..solution.writes import is_vacant
from ..swaps.prices import price_swap
from .census import Census, WithCensus
from .planned import place_for_cluster

_HOMES = 16  # of its customers, that a facility on sites tries
_DIRECTIONS = 4  # that are tried from each point
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # Turning by it, directions never repeat.
_FIRST_STEP, _LAST_STEP = 0.1, 1e-7  # as shares of the box's width, over the root of p
_MOST_TRIES = 400


def box_around(locations: Floats, *, globe: bool) -> Floats:
    """The least and greatest x, and then y. On the globe they are radians east and north."""
    if not globe:
        return np.column_stack([locations.min(axis=0), locations.max(axis=0)]).ravel()
    north, east = np.radians(locations).T
    east = np.sort(east % math.tau)
    widest = np.diff(east, append=east[0] + math.tau).argmax()  # The box is all but that gap.
    west = east[(widest + 1) % len(east)]
    return np.array([west, west + (east[widest] - west) % math.tau, north.min(), north.max()])


@routine
def _within(census: Census, u: float, v: float) -> Place:
    """The place at these coordinates of the box, or the nearest to them that is inside it."""
    box = census.box
    u, v = min(max(u, box[0]), box[1]), min(max(v, box[2]), box[3])
    if not census.state.space.globe:
        return u, v, 0.0, -1
    return math.cos(v) * math.cos(u), math.cos(v) * math.sin(u), math.sin(v), -1


@routine
def _beside(census: Census, place: Place, dx: float, dy: float) -> Place:
    x, y, z, _ = place
    if not census.state.space.globe:
        return _within(census, x + dx, y + dy)
    middle, parallel = 0.5 * (census.box[0] + census.box[1]), math.hypot(x, y)
    east = math.atan2(y, x) + dx / max(parallel, 1e-3)
    east = middle + (east - middle + math.pi) % math.tau - math.pi
    return _within(census, east, math.atan2(z, parallel) + dy)


@routine
def _search_pattern(
    census: Census, facility: int, best: Place, least: float
) -> tuple[Place, float]:
    """The step doubles after a success, and halves after a failure in every direction."""
    state, box = census.state, census.box
    unit = max(box[1] - box[0], box[3] - box[2]) / math.sqrt(max(1, census.in_use))
    step, angle, failures = _FIRST_STEP * unit, 0.0, 0
    for _ in range(_MOST_TRIES):
        if step <= _LAST_STEP * unit:
            break
        place = _beside(census, best, step * math.cos(angle), step * math.sin(angle))
        change = price_swap(state, facility, place)
        if change < least:
            best, least, step, failures = place, change, 2.0 * step, 0
            continue
        angle, failures = angle + math.tau / _DIRECTIONS, failures + 1
        if failures == _DIRECTIONS:
            step, angle, failures = 0.5 * step, angle + _GOLDEN_ANGLE, 0
    return best, least


@kernel
def wander(memory: WithCensus, facility: int) -> float:
    """The rule that locates a facility, whose customers are loaded as the cluster."""
    census = memory.census
    state, cluster = census.state, census.state.cluster
    start = place_of(state.places, facility)
    best = place_for_cluster(state, facility)
    least = price_swap(state, facility, best)
    if not least < 0.0:
        best, least = start, 0.0
    if state.space.discrete:
        for k in range(0, cluster.size, 1 + cluster.size // _HOMES):
            home = at_site(state.sites, state.space.home[cluster.customers[k]])
            change = price_swap(state, facility, home) if is_vacant(state, home[3]) else 0.0
            if change < least:
                best, least = home, change
    else:
        for corner in range(4):  # No step among the customers leads there.
            place = _within(census, census.box[corner % 2], census.box[2 + corner // 2])
            change = price_swap(state, facility, place)
            if change < least:
                best, least = place, change
        best, least = _search_pattern(census, facility, best, least)
    if least < 0.0:
        move(state, facility, best)
    return 0.0
