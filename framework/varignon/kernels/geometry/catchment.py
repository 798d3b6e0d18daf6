"""Which customers would a new facility attract? Answered without looking at the others."""

from ..basics.containers import Worklist, clear, new_worklist, push
from ..basics.meter import Meter
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..runtime.vectors import (
    LANES,
    at_most,
    boxes_within,
    greatest,
    lowest_bit,
    points_within,
    unpack,
)
from .space import MATRIX, SPARSE, Place, Space, distance, reach

_LEVELS_PER_STEP = 4  # of the tree, so that a node's descendants fill the lanes
STACK = 8 * LANES  # nodes that a search of the tree may have waiting


class Catchment(Struct):
    """A limit on each customer's distance, indexed so that `gather` finds whom a place satisfies.

    Make one with `new_catchment`, and give every customer its limit with `set_limit`.
    """

    limit: Floats
    """Each customer's limit. Change it only through `set_limit`."""
    hits: Ints
    """The customers that the latest `gather` found."""
    hit_distance: Floats
    """Their distances."""
    space: Space
    meter: Meter
    radius: Floats  # the reach of each limit
    node_radius: Floats  # the greatest radius below each node that searches visit
    stale: Worklist  # leaves whose entry is out of date
    stack: Ints


def new_catchment(space: Space, meter: Meter) -> Catchment:
    """A catchment whose limits are all still to be set. It counts its work on the meter."""
    size, nodes = space.customers + LANES, 2 << space.tree.depth
    return Catchment(
        limit=floats(size),
        hits=ints(size),
        hit_distance=floats(size),
        space=space,
        meter=meter,
        radius=floats(size),
        node_radius=floats(nodes + LANES),
        stale=new_worklist(nodes),
        stack=ints(STACK),
    )


@routine(inline=True)
def set_limit(catchment: Catchment, customer: int, limit: float) -> None:
    """Set a customer's limit. No place satisfies a negative one."""
    catchment.limit[customer] = limit
    catchment.radius[customer] = reach(catchment.space, customer, limit)
    push(catchment.stale, catchment.space.tree.leaf[customer])


@routine
def _refresh(catchment: Catchment) -> None:
    tree, stale, node_radius = catchment.space.tree, catchment.stale, catchment.node_radius
    for position in range(stale.size):
        node = stale.items[position]
        filled = (1 << (tree.end[node] - tree.begin[node])) - 1
        node_radius[node] = greatest(catchment.radius, tree.begin[node], filled)
        for _ in range((tree.depth - 1) // _LEVELS_PER_STEP):
            node >>= _LEVELS_PER_STEP
            node_radius[node] = greatest(node_radius, LANES * node, -1)
    clear(stale)


@routine(inline=True)
def _gather_from_matrix(catchment: Catchment, row: int) -> int:
    space, hits = catchment.space, catchment.hits
    first, found = row * space.customers, 0
    for start in range(0, space.customers, LANES):
        mask = at_most(space.matrix, first + start, catchment.limit, start)
        mask &= (1 << min(LANES, space.customers - start)) - 1
        found = unpack(mask, start, hits, found)
    for k in range(found):
        catchment.hit_distance[k] = space.matrix[first + hits[k]]
    catchment.meter.work += 30 + space.customers // 3 + 2 * found
    return found


@routine
def _gather_from_pairs(catchment: Catchment, row: int) -> int:
    pairs, found = catchment.space.by_row, 0
    for k in range(pairs.start[row], pairs.start[row + 1]):
        customer, away = pairs.partners[k], pairs.costs[k]
        catchment.hits[found], catchment.hit_distance[found] = customer, away
        found += away <= catchment.limit[customer]
    catchment.meter.work += 60 + pairs.start[row + 1] - pairs.start[row] + 2 * found
    return found


@kernel
def gather(catchment: Catchment, place: Place) -> int:
    """Count the customers that a place serves within their limits, and list them in `hits`."""
    space, point = catchment.space, (place[0], place[1], place[2])
    if space.metric == MATRIX:
        return _gather_from_matrix(catchment, int(place[0]))
    if space.metric == SPARSE:
        return _gather_from_pairs(catchment, int(place[0]))
    if catchment.stale.size:
        _refresh(catchment)
    tree, stack, hits = space.tree, catchment.stack, catchment.hits
    low, high = (tree.low_x, tree.low_y, tree.low_z), (tree.high_x, tree.high_y, tree.high_z)
    anchors = (space.x, space.y, space.z)
    # The top level is the one from which whole steps end at the leaves.
    start = 1 << ((tree.depth - 1) % _LEVELS_PER_STEP + 1) if tree.depth else 1
    filled, height, found, tests = (1 << start) - 1, 0, 0, 0
    while True:
        mask = filled & boxes_within(start, low, high, point, catchment.node_radius)
        tests += 1
        while mask:
            node, mask = start + lowest_bit(mask), mask & (mask - 1)
            if not start >> tree.depth:
                stack[height] = node
                height += 1
                continue
            begin = tree.begin[node]
            near = points_within(begin, anchors, point, catchment.radius)
            found = unpack(near & ((1 << (tree.end[node] - begin)) - 1), begin, hits, found)
            tests += 1
        if not height:
            break
        height -= 1
        start, filled = LANES * stack[height], -1

    kept = 0
    for k in range(found):
        customer = hits[k]
        away = distance(space, customer, place)
        hits[kept], catchment.hit_distance[kept] = customer, away
        if away <= catchment.limit[customer]:
            kept += 1
    catchment.meter.work += 30 + 20 * tests + found * space.effort
    return kept
