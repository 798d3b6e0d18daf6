"""The streets that maps draw: all those around the places or, if they are too many, the main routes."""

from collections.abc import Callable

import numpy as np

from ..kernels import Floats, Ints
from .roads import Roads

MOST_POINTS = 120_000  # which take under 1 MB of a report
_AROUND = 0.25  # of the places' extent, on each side
_HUBS = 8  # sites to which main routes lead
_BREAK = np.full((1, 2), np.nan)

Course = Callable[[int], Floats | None]


def streets_to_draw(
    roads: Roads, ends: Ints, points: Floats, course: Course, places: Floats
) -> Floats:
    """Lines, with a row of NaN after each. `places` are the sites and the customers.

    `ends` has each edge's two nodes, and `points` each node in the coordinates that `course` has.
    """
    low, high = places.min(axis=0), places.max(axis=0)
    margin = _AROUND * (high - low).max() or np.inf  # Around one single place, all is drawn.
    is_near = ((roads.nodes >= low - margin) & (roads.nodes <= high + margin)).all(axis=1)
    edges = np.flatnonzero(is_near[ends].any(axis=1))
    pairs = np.sort(ends[edges], axis=1)
    keys = pairs[:, 0] * len(points) + pairs[:, 1]
    if len(keys) > 2 * MOST_POINTS or 2 * len(np.unique(keys)) > MOST_POINTS:
        return _straight(points[_main_routes(roads, roads.nearest_nodes(places))])
    lines: dict[tuple[int, int], Floats] = {}
    for key, edge in zip(keys.tolist(), edges.tolist(), strict=True):
        line = points[ends[edge]] if (own := course(edge)) is None else own
        lines[key, len(line)] = line  # The two directions of a street are one line.
    if not lines or sum(map(len, lines.values())) > MOST_POINTS:
        return _straight(points[np.unique(pairs, axis=0)])
    return np.vstack([part for line in lines.values() for part in (line, _BREAK)])


def _straight(tips: Floats) -> Floats:
    breaks = np.broadcast_to(_BREAK, (len(tips), 1, 2))
    return np.concatenate([tips, breaks], axis=1).reshape(-1, 2)


def _main_routes(roads: Roads, starts: Ints) -> Ints:
    """The edges of shortest paths from these nodes to a few of them, as far as there is room."""
    from scipy.sparse.csgraph import dijkstra

    random = np.random.default_rng(0)
    edges: set[tuple[int, int]] = set()
    hubs = random.choice(starts, _HUBS)
    for count, hub in enumerate(hubs.tolist(), 1):
        before = dijkstra(roads.graph, indices=hub, return_predecessors=True)[1]
        room = MOST_POINTS // 2 * count // _HUBS  # Each hub has its share, at two points an edge.
        passed = {hub}
        for node in random.permutation(starts).tolist():
            route = []
            while node not in passed:
                passed.add(node)
                previous = int(before[node])
                route.append((min(node, previous), max(node, previous)))
                node = previous
            if len(edges) + len(route) > room:
                break
            edges.update(route)
    return np.array(sorted(edges), np.int64).reshape(-1, 2)
