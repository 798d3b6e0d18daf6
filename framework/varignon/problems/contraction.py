"""A smaller graph with the same shortest paths between the nodes that matter.

Most nodes of a road network are bends, dead ends and small junctions. Such a node can go if each
way through it becomes an edge. This is the contraction of Geisberger and others (2008), without
their search for shortcuts that are needless, and on many nodes at once.
"""

from typing import Any

import numpy as np

from ..kernels import Floats, Ints

Edges = tuple[Ints, Ints, Floats]  # tails, heads and lengths

_MOST_WAYS = 36  # through a node that goes; more would add edges faster than nodes are saved
_LEAST_GAIN = 0.01  # the share of the nodes that a round must take out, to be worth another


def _shortest_of_parallel(tails: Ints, heads: Ints, lengths: Floats) -> Edges:
    """One edge for each pair of different nodes, in the order of their tails."""
    keys = tails * (int(heads.max(initial=0)) + 1) + heads
    order = np.argsort(keys, kind="stable")
    order = order[tails[order] != heads[order]]
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return tails[order[starts]], heads[order[starts]], np.minimum.reduceat(lengths[order], starts)


def contracted(graph: Any, kept: Ints) -> tuple[Any, Ints]:
    """The smaller `csr_array`, and each kept node's number in it. The nodes keep their order."""
    from scipy.sparse import csr_array

    count = graph.shape[0]
    links = graph.tocoo()
    edges = _shortest_of_parallel(
        links.row.astype(np.int64), links.col.astype(np.int64), links.data
    )
    is_left = np.ones(count, bool)
    is_kept = np.zeros(count, bool)
    is_kept[kept] = True
    tie_breaks = np.random.default_rng(0).permutation(count)
    while True:
        goes = _apart_and_small(edges, is_left & ~is_kept, tie_breaks)
        if goes.sum() <= _LEAST_GAIN * is_left.sum():
            break
        edges = _bypassing(edges, goes)
        is_left &= ~goes
    tails, heads, lengths = edges
    numbers = np.cumsum(is_left) - 1
    shape = (int(is_left.sum()),) * 2
    return csr_array((lengths, (numbers[tails], numbers[heads])), shape), numbers


def _apart_and_small(edges: Edges, may_go: np.ndarray, tie_breaks: Ints) -> np.ndarray:
    """Nodes with few ways through them. Of two neighbours, only that with fewer goes in one round."""
    tails, heads, _ = edges
    count = len(may_go)
    ways = np.bincount(tails, minlength=count) * np.bincount(heads, minlength=count)
    goes: np.ndarray = may_go & (ways <= _MOST_WAYS)
    rank = ways * count + tie_breaks
    is_contested = goes[tails] & goes[heads]
    tails, heads = tails[is_contested], heads[is_contested]
    goes[np.where(rank[tails] > rank[heads], tails, heads)] = False
    return goes


def _bypassing(edges: Edges, goes: np.ndarray) -> Edges:
    """With an edge for each way into and out of a node that goes, in place of that node's own."""
    tails, heads, lengths = edges
    exits = np.bincount(tails, minlength=len(goes))
    first_exit = np.cumsum(exits) - exits
    entries = np.flatnonzero(goes[heads])
    counts = exits[heads[entries]]
    # Each edge into such a node is paired with each edge out of it; those lie side by side.
    way_in = np.repeat(entries, counts)
    turn = np.arange(len(way_in)) - np.repeat(np.cumsum(counts) - counts, counts)
    way_out = first_exit[heads[way_in]] + turn
    stays = ~(goes[tails] | goes[heads])
    return _shortest_of_parallel(
        np.append(tails[stays], tails[way_in]),
        np.append(heads[stays], heads[way_out]),
        np.append(lengths[stays], lengths[way_in] + lengths[way_out]),
    )
