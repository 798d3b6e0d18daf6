"""A k-d tree that puts the customers in an order in which near ones are neighbours.

The tree is complete and implicit: node 1 is the root, node k has children 2k and 2k + 1, and
each node covers a range of positions that follows from its number. A leaf holds at most sixteen
customers, and searches go down four levels at a time, to nodes 16k to 16k + 15.
"""

import math

import numpy as np

from ..basics.meter import SLICE
from ..basics.selection import select
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..runtime.vectors import LANES


class Tree(Struct, frozen=True):
    size: int
    depth: int
    order: Ints  # the input row at each position
    leaf: Ints  # the leaf node of each position
    begin: Ints  # each node's range of positions
    end: Ints
    low_x: Floats  # each node's bounding box
    low_y: Floats
    low_z: Floats
    high_x: Floats
    high_y: Floats
    high_z: Floats
    axis: Ints  # each inner node's dividing plane
    split: Floats


class _Draft(Struct):
    """A tree that is being built, with its points and its boxes axis by axis."""

    tree: Tree
    points: Floats
    box: Floats
    stride: int  # from one row of `box` to the next
    keys: Floats  # scratch, for parting a node
    sources: Ints


def new_tree(points: Floats, *, flat: bool) -> Tree:
    """The tree over the columns of a (3, n) array; a flat one keeps the order of the input."""
    size = points.shape[1]
    depth = 0 if flat else max(0, math.ceil(math.log2(size / LANES)))
    nodes = 2 << depth
    box = np.zeros((6, nodes + LANES))
    tree = Tree(
        size=size,
        depth=depth,
        order=np.arange(size, dtype=np.int64),
        leaf=ints(size),
        begin=ints(nodes),
        end=ints(nodes),
        low_x=box[0],
        low_y=box[1],
        low_z=box[2],
        high_x=box[3],
        high_y=box[4],
        high_z=box[5],
        axis=ints(nodes),
        split=floats(nodes),
    )
    draft = _Draft(
        tree=tree,
        points=points.flatten(),
        box=box.ravel(),
        stride=box.shape[1],
        keys=floats(size),
        sources=ints(size),
    )
    node, tree.end[1] = 1, size
    while node < nodes:
        node = _divide(draft, node)
    return tree


@kernel
def _divide(draft: _Draft, first: int) -> int:
    """Go on from a node, for a slice of work; return the next."""
    tree, points, box = draft.tree, draft.points, draft.box
    size, stride, work = tree.size, draft.stride, 0
    for node in range(first, 2 << tree.depth):
        if work >= SLICE:
            return node
        begin, end = tree.begin[node], tree.end[node]
        work += 25 * (end - begin)
        widest, width = 0, -1.0
        for axis in range(3):
            low, high = math.inf, -math.inf
            for position in range(axis * size + begin, axis * size + end):
                low, high = min(low, points[position]), max(high, points[position])
            box[axis * stride + node], box[(3 + axis) * stride + node] = low, high
            if high - low > width:
                widest, width = axis, high - low
        if node >> tree.depth:
            for position in range(begin, end):
                tree.leaf[position] = node
            continue
        middle = (begin + end) // 2
        _part(draft, widest, begin, middle, end)
        tree.axis[node], tree.split[node] = widest, points[widest * size + middle]
        tree.begin[2 * node], tree.end[2 * node] = begin, middle
        tree.begin[2 * node + 1], tree.end[2 * node + 1] = middle, end
    return int(2 << tree.depth)


@routine
def _part(draft: _Draft, axis: int, begin: int, middle: int, end: int) -> None:
    """Reorder a range of points so that those before its middle are the lower along an axis."""
    points, keys, sources, size = draft.points, draft.keys, draft.sources, draft.tree.size
    for position in range(begin, end):
        keys[position], sources[position] = points[axis * size + position], position
    select(keys, sources, begin, end, middle)
    for row in range(0, 3 * size, size):
        for position in range(begin, end):
            keys[position] = points[row + sources[position]]
        for position in range(begin, end):
            points[row + position] = keys[position]
    for position in range(begin, end):
        sources[position] = draft.tree.order[sources[position]]
    for position in range(begin, end):
        draft.tree.order[position] = sources[position]


@routine(inline=True)
def squared_diagonal(tree: Tree, node: int) -> float:
    dx, dy = tree.high_x[node] - tree.low_x[node], tree.high_y[node] - tree.low_y[node]
    dz = tree.high_z[node] - tree.low_z[node]
    return float(dx * dx + dy * dy + dz * dz)


@routine(inline=True)
def descend(tree: Tree, levels: int, x: float, y: float, z: float) -> int:
    """The node, so many levels below the root, whose cell holds a point."""
    node = 1
    for _ in range(levels):
        axis = tree.axis[node]
        value = x if axis == 0 else y if axis == 1 else z
        node = 2 * node + (value >= tree.split[node])
    return node
