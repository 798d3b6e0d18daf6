"""Shortest paths from many nodes of a large graph, with buckets in place of Dijkstra's heap.

A node waits in the bucket of its distance so far, and buckets are emptied in turn (Dial, 1969).
Within a bucket the order is that of arrival, and a node whose distance falls is queued again, so
the paths are exact for any width. On roads this takes a fraction of the time of scipy's heap.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..kernels import Floats, Ints, Struct, kernel

_BUCKETS = 1 << 20  # The last one takes whatever lies beyond the others.


def paths_from(graph: Any, sources: Ints, targets: Ints) -> Iterator[Floats]:
    """For each source, its distance to each target. `graph` is a `csr_array`.

    It is quickest if neighbours have near numbers, and so share the processor's cache.
    """
    count, lengths = graph.shape[0], graph.data
    usual = lengths[(lengths > 0) & (lengths < np.inf)]
    width = float(np.median(usual)) / 2 if len(usual) else 1.0
    network = _Network(
        starts=graph.indptr.astype(np.int64),
        heads=graph.indices.astype(np.int64),
        lengths=lengths,
        distances=np.empty(count),
        after=np.arange(count + _BUCKETS),
        before=np.arange(count + _BUCKETS),
    )
    for source in sources.tolist():
        network.distances.fill(np.inf)
        _search(network, source, count, 1 / width)
        yield network.distances[targets]


class _Network(Struct):
    starts: Ints  # of each node's edges
    heads: Ints
    lengths: Floats
    distances: Floats  # of each node from the source, so far
    # A bucket is a ring of the nodes that wait in it, closed by an entry of its own, which is
    # numbered after all nodes. A node that waits nowhere is a ring by itself.
    after: Ints
    before: Ints


@kernel
def _search(network: _Network, source: int, count: int, buckets_per_length: float) -> None:
    starts, heads, lengths = network.starts, network.heads, network.lengths
    after, before, distances = network.after, network.before, network.distances
    node, bucket, last_bucket = source, count, count
    distances[source] = 0.0
    while True:
        reached = distances[node]
        for edge in range(starts[node], starts[node + 1]):
            head, distance = heads[edge], reached + lengths[edge]
            if distance < distances[head]:
                distances[head] = distance
                behind, ahead = before[head], after[head]
                after[behind], before[ahead] = ahead, behind
                ring = count + int(min(distance * buckets_per_length, _BUCKETS - 1))
                latest = before[ring]
                after[head], before[head] = ring, latest
                after[latest], before[ring] = head, head
                last_bucket = max(last_bucket, ring)
        while after[bucket] == bucket:
            if bucket == last_bucket:
                return
            bucket += 1
        node = after[bucket]
        following = after[node]
        after[bucket], before[following] = following, bucket
        after[node], before[node] = node, node
