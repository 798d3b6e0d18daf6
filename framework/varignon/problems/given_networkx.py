"""A graph from networkx or osmnx, which is read without importing either."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..tables.road_maps import RoadMap, is_from_osmnx
from . import arrays
from .arrays import Labels
from .given_graphs import GivenGraph
from .graphs import in_both_directions


def is_networkx(value: object) -> bool:
    return hasattr(type(value), "is_multigraph")


def of_networkx(graph: Any, length: str, ids: Labels) -> GivenGraph:
    nodes = list(graph)
    number_of = {node: number for number, node in enumerate(nodes)}
    rows = []
    for tail, head, data in graph.edges(data=True):
        try:
            value = float(data[length])  # GraphML leaves numbers as text.
        except KeyError:
            raise InputError(
                f"the edge {tail!r} to {head!r} has no {length!r}. Name the attribute that holds its "
                f"cost with length=; it has {', '.join(map(str, data)) or 'none'}"
            ) from None
        except TypeError, ValueError:
            value = np.nan
        if not 0 <= value < np.inf:
            raise InputError(
                f"the {length} of the edge {tail!r} to {head!r} must be a finite number of at "
                f"least 0, not {data[length]!r}"
            )
        rows.append((number_of[tail], number_of[head], value))
    if not rows:
        raise InputError("the graph has no edges")
    labels = arrays.labels(nodes if ids is None else ids, len(nodes), "ids")
    return GivenGraph(
        nodes=nodes,
        edges=np.array(rows),
        directed=graph.is_directed(),
        ids=labels,
        native=graph,
        is_labelled=True,
    )


def road_map_of(graph: Any, length: str) -> RoadMap:
    """A networkx graph, as if it had been read from GraphML."""
    given = of_networkx(graph, length, None)
    edges = given.edges
    shapes = [shape for *_, shape in graph.edges(data="geometry")]
    if not given.directed:
        edges = in_both_directions(edges)
        shapes *= 2
    tails, heads = edges[:, :2].T.astype(np.int64)
    return RoadMap(
        label="the graph",
        node_count=len(given.nodes),
        tails=tails,
        heads=heads,
        costs=edges[:, 2],
        heading=length,
        is_osmnx=is_from_osmnx(graph.graph.get("created_with")),
        is_directed=given.directed,
        node_ids=given.ids,
        points=given.points(np.arange(len(given.nodes))),
        crs=graph.graph.get("crs"),
        course=lambda edge: (
            np.array(shapes[edge].coords)[:, :2] if hasattr(shapes[edge], "coords") else None
        ),
    )
