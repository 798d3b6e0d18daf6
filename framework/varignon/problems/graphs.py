"""The shortest paths of a graph, as a matrix. Where few pairs are within reach it is sparse."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats, Ints
from ..model.matrices import DenseMatrix, Matrix, SparseMatrix, blocks_of, is_better_sparse
from ..model.memory import require_memory
from .buckets import paths_from
from .contraction import contracted

Graph = Any  # a `csr_array`; scipy is imported on use

_SAMPLE = 16  # nodes, whose paths show how many pairs are reachable
_BATCH = 256  # nodes whose paths are found together
_WORTH_COMPILING = 20_000_000  # nodes, summed over the searches; scipy takes seconds for so many
_WORTH_CONTRACTING = 100  # searches
_DISTANCES_AT_ONCE = 8_000_000  # 64 MB, however many nodes there are


@attrs.frozen(kw_only=True, eq=False)
class _NearPaths(SparseMatrix):
    """The paths up to a limit. The graph is kept, since another model may allow longer ones."""

    graph: Graph
    limit: float


def in_both_directions(edges: Floats) -> Floats:
    """Rows of from, to and length, and after them each with its ends swapped."""
    return np.vstack([edges, edges[:, [1, 0, 2]]])


def graph_of(edges: Floats, nodes: int, *, directed: bool) -> Graph:
    """`edges` has rows of from, to and length. Of parallel ones the shortest counts."""
    from scipy.sparse import csr_array

    edges = edges if directed else in_both_directions(edges)
    # scipy would add up parallel edges. It keeps an edge of length 0, if that is stored.
    edges = edges[np.argsort(edges[:, 2], kind="stable")]
    edges = edges[np.unique(edges[:, 0] * nodes + edges[:, 1], return_index=True)[1]]
    tails, heads = edges[:, :2].T.astype(np.int32)
    return csr_array((edges[:, 2], (tails, heads)), shape=(nodes, nodes))


def shortest_paths(graph: Graph, limit: float) -> Matrix:
    """Paths that are longer than the limit may be left out."""
    from scipy.sparse.csgraph import dijkstra

    count = graph.shape[0]
    what = f"the distances between {count:,} nodes"
    sample = range(0, count, 1 + count // _SAMPLE)
    reached = [np.isfinite(dijkstra(graph, indices=node, limit=limit)).sum() for node in sample]
    reachable = float(np.mean(reached)) * count
    if is_better_sparse(reachable, graph.shape):
        require_memory(what, listed_pairs=int(reachable))
        tails, heads, lengths = map(np.concatenate, zip(*_near_pairs(graph, limit), strict=True))
        return _NearPaths.of_pairs(tails, heads, lengths, graph.shape, graph=graph, limit=limit)
    require_memory(what, pairs=count * count)
    nodes = np.arange(count)
    blocks = (dijkstra(graph, indices=nodes[block]) for block in blocks_of(graph.shape))
    return DenseMatrix.of_blocks(blocks, graph.shape)


def paths_between(graph: Graph, tails: Ints, heads: Ints) -> Floats:
    """A row for each of some nodes, to some others. Searches start from the fewer, a few at a time."""
    from scipy.sparse.csgraph import dijkstra

    what = f"the distances between {len(tails):,} and {len(heads):,} places"
    require_memory(what, pairs=len(tails) * len(heads))
    found = np.empty((len(tails), len(heads)))
    sources, targets = tails, heads
    rows = found  # one for each source
    if len(heads) < len(tails):  # The searches then run against the edges.
        sources, targets = heads, tails
        rows = found.T
        graph = graph.T.tocsr()
    if len(sources) * graph.shape[0] > _WORTH_COMPILING:
        if len(sources) >= _WORTH_CONTRACTING:
            graph, numbers = contracted(graph, np.append(sources, targets))
            sources, targets = numbers[sources], numbers[targets]
        for row, paths in zip(rows, paths_from(graph, sources, targets), strict=True):
            row[:] = paths
        return found
    step = max(1, _DISTANCES_AT_ONCE // graph.shape[0])
    for first in range(0, len(sources), step):
        batch = slice(first, first + step)
        rows[batch] = dijkstra(graph, indices=sources[batch])[:, targets]
    return found


def _near_pairs(graph: Graph, limit: float) -> Iterator[tuple[Ints, Ints, Floats]]:
    """scipy gives a length for every node, so each batch is searched within the nodes near it."""
    from scipy.sparse.csgraph import dijkstra, reverse_cuthill_mckee

    order = reverse_cuthill_mckee(graph)  # Nodes that follow each other share their surroundings.
    has_edges = np.diff(graph.indptr)[order] > 0
    order, dead_ends = order[has_edges], order[~has_edges]
    yield dead_ends, dead_ends, np.zeros(len(dead_ends))
    for start in range(0, len(order), _BATCH):
        tails = order[start : start + _BATCH]
        near = np.flatnonzero(dijkstra(graph, indices=tails, limit=limit, min_only=True) < math.inf)
        lengths = dijkstra(graph[near][:, near], indices=np.searchsorted(near, tails), limit=limit)
        rows, columns = np.nonzero(lengths < math.inf)
        yield tails[rows], near[columns], lengths[rows, columns]


def complete_up_to(matrix: Matrix | None, limit: float) -> Matrix | None:
    """The same costs, with every pair that is within the limit."""
    if isinstance(matrix, _NearPaths) and limit > matrix.limit:
        return attrs.evolve(shortest_paths(matrix.graph, limit), rows=matrix.rows)
    return matrix
