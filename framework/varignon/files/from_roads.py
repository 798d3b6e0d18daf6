"""A problem on a network of roads, from `--network` and the tables of customers and candidates."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from ..formats.graphml import is_graphml, read_graphml
from ..formats.opening import open_table
from ..kernels import Floats, Ints
from ..model.straight import straight_distances
from ..problems import given_networkx
from ..problems.given_facilities import site_names
from ..problems.graphs import graph_of, paths_between
from ..problems.roads import Roads, with_routes
from ..problems.streets import streets_to_draw
from ..results.plain_text import percent
from ..tables.costs.values import Costs
from ..tables.edges import read_roads
from ..tables.frames import is_frame
from ..tables.matching import best_overlap, key_column, positions
from ..tables.options import Options
from ..tables.road_maps import LENGTH, RoadMap
from ..tables.table import Table
from .drafts import Draft
from .road_geometry import Projection, edge_costs
from .road_notes import network_in_words, snaps_in_words, travel_in_words

_NEAR_ON_THE_GLOBE = 0.25  # km, within which no snap is far
_FAR = 3  # times the span of a long edge
_LONG_EDGE = 0.9  # the quantile of the spans that is a long one
_MOST_CUT_OFF = 0.2  # the share of the nodes that may be unconnected without a warning


def open_roads(source: Any, options: Options) -> RoadMap:
    """From GraphML, a table or a layer of edges, or a networkx graph."""
    options = options.for_table("network")
    pinned = options.guesses.pinned("crs")
    options = attrs.evolve(options, crs=pinned or options.crs, keeps_lines=True, is_planar=True)
    if given_networkx.is_networkx(source):
        roads = given_networkx.road_map_of(source, options.cost_column or LENGTH)
    elif not is_frame(source) and is_graphml(source):
        roads = read_graphml(source, options.cost_column)
    else:
        if hasattr(source, "iloc") and source.index.nlevels > 1:  # osmnx's u, v and key
            source = source.reset_index(allow_duplicates=True)
        roads = read_roads(open_table(source, options), options)
    return attrs.evolve(roads, crs=roads.crs or pinned)


def on_network(draft: Draft, road_map: RoadMap, direction: str, options: Options) -> Draft:
    """A discrete draft with coordinates, with its costs by road in place of its metric's."""
    problem = draft.with_file_rows().problem
    globe = problem.geographic
    assert problem.points is not None
    assert problem.sites is not None
    assert road_map.points is not None
    projection = Projection.of(road_map, draft, options)
    nodes = projection(road_map.points)
    spans = straight_distances(nodes[road_map.tails], nodes[road_map.heads], globe=globe)
    costs, measure = edge_costs(road_map, spans, projection, draft)

    is_connected = _connected_part(road_map)
    part = _Part.of(road_map, nodes, is_connected)
    far = _FAR * float(np.quantile(spans[part.edges], _LONG_EDGE))
    edges = np.column_stack([part.ends, costs[part.edges]])
    roads = Roads(
        graph=graph_of(edges, len(part.nodes), directed=True),
        nodes=nodes[part.nodes],
        geographic=globe,
        is_outbound=direction == "from",
        far=max(far, _NEAR_ON_THE_GLOBE) if globe else far,
    )
    notes = (
        *road_map.notes,
        network_in_words(road_map, is_connected),
        snaps_in_words(roads, problem, road_map.label),
        travel_in_words(road_map, measure, direction),
    )

    streets = streets_to_draw(
        roads,
        part.ends,
        road_map.points[part.nodes],
        course=lambda edge: road_map.course(part.edges[edge]),
        places=np.vstack([problem.sites, problem.points]),
    )
    is_point = np.isfinite(streets).all(axis=1)  # The other rows end a line.
    if is_point.any():
        streets[is_point] = projection(streets[is_point])

    problem = attrs.evolve(
        problem,
        metric=None,
        candidates=problem.sites,
        site_names=site_names(problem),
        roads=attrs.evolve(roads, streets=streets),
        notes=(*problem.notes, *notes),
        **measure,
    )
    return attrs.evolve(draft, problem=with_routes(problem))


def costs_by_ids(
    road_map: RoadMap, customers: Table, sites: Table | None, direction: str, options: Options
) -> Costs:
    """For tables that name nodes of the network, and so need no snapping."""
    ids = road_map.node_ids or ()
    what = f"the nodes of {road_map.label}"
    if road_map.costs is None or not best_overlap(customers, ids):
        raise InputError(
            f"{road_map.label if road_map.points is None else customers.label} has no coordinates, so "
            f"nothing can be snapped; and no column of {customers.label} holds the ids of {what}. "
            "Edges can have from_lat, from_lon, to_lat and to_lon"
        )

    def nodes_in(table: Table, named: str | None) -> Ints:
        return np.array(positions(table, key_column(table, ids, what, named), ids, what))

    rows = nodes_in(customers, options.id)
    columns = rows if sites is None else nodes_in(sites, sites.guesses.pinned("id"))
    ends = [road_map.tails, road_map.heads]
    if direction == "from":  # Paths from the customers then run against the traffic.
        ends.reverse()
    graph = graph_of(np.column_stack([*ends, road_map.costs]), road_map.node_count, directed=True)
    costs = paths_between(graph, rows, columns)
    measure = road_map.measure
    if road_map.points is not None and measure.get("unit") == "metres":
        costs, measure = costs / 1000, {"unit": "km"}
    return Costs(
        label=road_map.label,
        matrix=costs,
        customers=[ids[node] for node in rows],
        sites=[ids[node] for node in columns],
        notes=(*road_map.notes, travel_in_words(road_map, measure, direction)),
        **measure,
    )


def _connected_part(road_map: RoadMap) -> np.ndarray:
    """Which nodes are in the largest strongly connected component: each can reach all the others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = road_map.node_count
    marks = np.ones(len(road_map.tails), bool)
    links = coo_array((marks, (road_map.tails, road_map.heads)), shape=(count, count))
    parts = connected_components(links, connection="strong")[1]
    is_connected = np.asarray(parts == np.bincount(parts).argmax())
    if is_connected.sum() < 2:
        raise InputError(
            f"no two nodes of {road_map.label} can be reached from each other. Check which of its "
            "roads are one-way"
        )
    if 1 - is_connected.mean() > _MOST_CUT_OFF:
        warn(
            f"only {percent(float(is_connected.mean()))} of the nodes of {road_map.label} can all be reached "
            "from each other, and the rest are left out. Check that its roads meet at shared points"
        )
    return is_connected


@attrs.frozen(eq=False)
class _Part:
    """Some nodes of a network and the edges among them, by their numbers in the whole."""

    nodes: Ints
    edges: Ints
    ends: Ints  # each edge's tail and head, as positions in `nodes`

    @classmethod
    def of(cls, road_map: RoadMap, locations: Floats, is_kept: np.ndarray) -> _Part:
        """In the order of a k-d tree, which keeps near nodes together. Searches are then far quicker."""
        from scipy.spatial import KDTree

        nodes = np.flatnonzero(is_kept)[KDTree(locations[is_kept], balanced_tree=False).indices]
        edges = np.flatnonzero(is_kept[road_map.tails] & is_kept[road_map.heads])
        positions = np.zeros(len(locations), np.int64)
        positions[nodes] = np.arange(len(nodes))
        return cls(
            nodes, edges, positions[np.column_stack([road_map.tails, road_map.heads])[edges]]
        )
