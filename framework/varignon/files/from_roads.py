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
from ..problems.given_facilities import site_labels, site_names
from ..problems.graphs import graph_of, paths_between
from ..problems.roads import Roads, with_routes
from ..problems.streets import streets_to_draw
from ..results.findings import OSM_CREDIT
from ..results.plain_text import counted, number, percent
from ..results.units import PER_MILE
from ..tables.costs.values import Costs
from ..tables.degrees import fit_the_globe
from ..tables.edges import read_roads
from ..tables.frames import column_table, is_frame
from ..tables.matching import best_overlap, key_column, positions
from ..tables.options import Options
from ..tables.road_maps import LENGTH, RoadMap
from ..tables.systems import WGS84, are_one, into_plane, onto_globe, system_of
from ..tables.table import Table
from ..tables.vocabulary import words_of
from .drafts import Draft

DIRECTIONS = {
    "to": "from the customer to the facility",
    "from": "from the facility to the customer",
}
_NEAR_ON_THE_GLOBE = 0.25  # km, within which no snap is far
_FAR = 3  # times the span of a long edge
_MOST_CUT_OFF = 0.2  # the share of the nodes that may be unconnected without a warning
_USUAL_DETOURS = (0.7, 5.0)  # an edge's length over its span, beyond which its unit is in doubt


def open_roads(source: Any, options: Options) -> RoadMap:
    """From GraphML, a table or a layer of edges, or a networkx graph."""
    options = attrs.evolve(options.for_table("network"), keeps_lines=True, is_planar=True)
    if given_networkx.is_networkx(source):
        roads = given_networkx.road_map_of(source, options.cost_column or LENGTH)
    elif not is_frame(source) and is_graphml(source):
        roads = read_graphml(source, options.cost_column)
    else:
        if hasattr(source, "iloc") and source.index.nlevels > 1:  # osmnx's u, v and key
            source = source.reset_index(allow_duplicates=True)
        roads = read_roads(open_table(source, options), options)
    return attrs.evolve(roads, crs=roads.crs or options.guesses.pinned("crs"))


def on_network(draft: Draft, road_map: RoadMap, direction: str, options: Options) -> Draft:
    """A discrete draft with coordinates, with its costs by road in place of its metric's."""
    problem, globe = draft.problem, draft.problem.geographic
    assert problem.points is not None
    assert problem.sites is not None
    assert road_map.points is not None
    onto_map = _Projection.of(road_map, draft, options)
    nodes = onto_map(road_map.points)
    spans = straight_distances(nodes[road_map.tails], nodes[road_map.heads], globe=globe)
    costs, measure = _measured(road_map, spans, globe=globe, system=draft.system)
    is_joined = _connected_part(road_map)
    edges = np.flatnonzero(is_joined[road_map.tails] & is_joined[road_map.heads])
    kept, numbers = _by_nearness(nodes, is_joined), np.zeros(len(nodes), np.int64)
    numbers[kept] = np.arange(len(kept))
    ends = numbers[np.column_stack([road_map.tails, road_map.heads])[edges]]
    roads = Roads(
        graph=graph_of(np.column_stack([ends, costs[edges]]), len(kept), directed=True),
        nodes=nodes[kept],
        geographic=globe,
        is_outbound=direction == "from",
        far=max(_FAR * float(np.quantile(spans[edges], 0.9)), _NEAR_ON_THE_GLOBE * globe),
    )
    notes = (
        *road_map.notes,
        _network_in_words(road_map, is_joined),
        _snaps_in_words(roads, draft, road_map.label),
        _travel_in_words(road_map, measure, direction),
    )
    places = np.vstack([problem.sites, problem.points])
    streets = streets_to_draw(
        roads, ends, road_map.points[kept], lambda edge: road_map.course(edges[edge]), places
    )
    is_drawn = np.isfinite(streets).all(axis=1)
    if is_drawn.any():
        streets[is_drawn] = onto_map(streets[is_drawn])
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
    ids, what = road_map.node_ids or (), f"the nodes of {road_map.label}"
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
    ends = (road_map.tails, road_map.heads)[:: 1 if direction == "to" else -1]
    graph = graph_of(np.column_stack([*ends, road_map.costs]), road_map.node_count, directed=True)
    costs, measure = paths_between(graph, rows, columns), road_map.measure
    if road_map.points is not None and measure.get("unit") == "metres":
        costs, measure = costs / 1000, {"unit": "km"}
    return Costs(
        label=road_map.label,
        matrix=costs,
        customers=[ids[node] for node in rows],
        sites=[ids[node] for node in columns],
        notes=(*road_map.notes, _travel_in_words(road_map, measure, direction)),
        **measure,
    )


@attrs.frozen
class _Projection:
    """From the x and y of a network to the locations of a problem."""

    label: str
    source: Any  # the network's system; WGS84 needs no pyproj, and None leaves x and y as they are
    plane: Any = None  # the problem's system, if it is not on the globe

    @classmethod
    def of(cls, road_map: RoadMap, draft: Draft, options: Options) -> _Projection:
        assert road_map.points is not None
        label, declared = road_map.label, road_map.crs
        might_be_degrees = fit_the_globe(road_map.points)
        if declared is None and draft.problem.geographic:
            declared = WGS84 if might_be_degrees else options.crs
        system: Any = WGS84 if str(declared).upper() == WGS84 else system_of(declared, label)
        if draft.problem.geographic:
            if system is None:
                raise InputError(
                    f"{label} has x and y, and the customers are on the globe. Name its system, as "
                    "in --pin network.crs=EPSG:27700"
                )
            return cls(label, system)
        if system is not None and draft.system is not None:
            is_at_home = system != WGS84 and are_one(system, draft.system)
            return cls(label, None if is_at_home else system, draft.system)
        if system is not None and (system == WGS84 or system.is_geographic):
            raise InputError(
                f"{label} is on the globe, and the customers have plain x and y. Name their system "
                "with --crs, as in EPSG:4326 for degrees"
            )
        return cls(label, None)

    def __call__(self, points: Floats) -> Floats:
        if self.source is None:
            return points
        if self.source == WGS84:
            if not fit_the_globe(points):
                raise InputError(f"{self.label} is said to be in degrees, but is not on the globe")
            locations = points[:, ::-1]
        else:
            table = column_table(self.label, "point", {}, len(points))
            locations = onto_globe(points, self.source, table)
        return locations if self.plane is None else into_plane(locations, self.plane)


def _measured(
    road_map: RoadMap, spans: Floats, *, globe: bool, system: Any
) -> tuple[Floats, dict[str, Any]]:
    """The edges' costs, and the problem's `unit` and `quantity`. On the globe, lengths become km."""
    if road_map.costs is None:
        is_metric = system is not None and system.axis_info[0].unit_name == "metre"
        return spans, {"unit": "km" if globe else "metres" if is_metric else None}
    measure = road_map.measure
    is_length = {"length", "len", "leng", "distance", "dist"} & set(words_of(road_map.heading))
    unit = measure.get("unit") or ("metres" if is_length and not measure else None)
    if not globe or unit not in PER_MILE:
        return road_map.costs, measure
    costs = road_map.costs / (PER_MILE[unit] / PER_MILE["km"])
    detour = float(np.median(costs[spans > 0] / spans[spans > 0])) if spans.any() else 1.0
    if not _USUAL_DETOURS[0] <= detour <= _USUAL_DETOURS[1]:
        warn(
            f"the {road_map.heading} of {road_map.label} is taken for {unit}, which makes its roads "
            f"{number(detour, 2)} times as long as the straight lines between their ends. If it has "
            "another unit, name that in its heading, as in length_km"
        )
    return costs, {"unit": "km"}


def _connected_part(road_map: RoadMap) -> np.ndarray:
    """Which nodes are in the largest part within which each can be reached from every other."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, marks = road_map.node_count, np.ones(len(road_map.tails), bool)
    links = coo_array((marks, (road_map.tails, road_map.heads)), shape=(count, count))
    parts = connected_components(links, connection="strong")[1]
    is_joined = np.asarray(parts == np.bincount(parts).argmax())
    if is_joined.sum() < 2:
        raise InputError(
            f"no two nodes of {road_map.label} can be reached from each other. Check which of its "
            "roads are one-way"
        )
    if 1 - is_joined.mean() > _MOST_CUT_OFF:
        warn(
            f"only {percent(float(is_joined.mean()))} of the nodes of {road_map.label} can all be reached "
            "from each other, and the rest are left out. Check that its roads meet at shared points"
        )
    return is_joined


def _by_nearness(nodes: Floats, is_joined: np.ndarray) -> Ints:
    """The connected nodes, in an order that keeps near ones together. Searches are then far quicker."""
    from scipy.spatial import KDTree

    return np.asarray(
        np.flatnonzero(is_joined)[KDTree(nodes[is_joined], balanced_tree=False).indices]
    )


def _network_in_words(road_map: RoadMap, is_joined: np.ndarray) -> str:
    cut_off = int((~is_joined).sum())
    rest = f"; {cut_off:,} more are left out, since no route leads there and back" * bool(cut_off)
    credit = f" ({OSM_CREDIT})" * road_map.is_osmnx
    return f"Roads of {road_map.label}{credit}: {counted(int(is_joined.sum()), 'connected node')}{rest}."


def _snaps_in_words(roads: Roads, draft: Draft, label: str) -> str:
    """It also warns of far snaps, and refuses a network that lies elsewhere."""
    problem, greatest = draft.problem, []
    ids = problem.customer_ids or [f"row {row + 1}" for row in range(problem.n)]
    groups: list[Any] = [("customer", problem.points, problem.names, ids)]
    if problem.candidates is not None:
        groups.append(("site", problem.candidates, problem.site_names, site_labels(problem)))
    corners = roads.nodes.min(axis=0, keepdims=True), roads.nodes.max(axis=0, keepdims=True)
    width = straight_distances(*corners, globe=roads.geographic)[0]
    for noun, locations, names, own_ids in groups:
        snaps = roads.snaps(locations)
        if snaps.min() > width:
            raise InputError(
                f"{label} lies elsewhere than the {noun}s, the nearest of which is "
                f"{roads.length_in_words(snaps.min())} from it. Check the coordinates, their order and their system"
            )
        labels = [name or own for name, own in zip(names or own_ids, own_ids, strict=True)]
        roads.warn_of_far(locations, f"{noun}s", labels)
        greatest.append(
            f"{roads.length_in_words(snaps.max())} for a {noun} ({labels[int(snaps.argmax())]})"
        )
    return (
        f"Each place is snapped to its nearest node. The greatest snap is {' and '.join(greatest)}; "
        "snaps are not counted in the costs."
    )


def _travel_in_words(road_map: RoadMap, measure: dict[str, Any], direction: str) -> str:
    by = "the lengths of the lines" if road_map.costs is None else road_map.heading
    ways = "and obeys one-way roads" if road_map.is_directed else "and every road runs both ways"
    return (
        f"Costs are shortest paths by {by}, in {measure.get('unit') or 'its own unit'}. "
        f"Travel is {DIRECTIONS[direction]}, {ways}."
    )
