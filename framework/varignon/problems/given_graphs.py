"""A graph that a caller hands in, as a list of edges or from networkx, and the nodes that they name."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..kernels import Floats, Ints
from ..model.matrices import DenseMatrix, Matrix
from ..model.memory import require_memory
from ..tables.costs.units import measure_in
from ..tables.frames import column_table, counts_from_zero
from ..tables.road_maps import is_from_osmnx, measure_of
from ..tables.systems import WGS84, onto_globe, system_of
from . import arrays, signs
from .arrays import Labels
from .graphs import graph_of, paths_between, shortest_paths

Nodes = Iterable[Hashable] | None


@attrs.frozen(kw_only=True, eq=False)
class GivenGraph:
    nodes: Sequence[Hashable]  # what the caller calls them
    edges: Floats  # from, to and length, with nodes numbered from 0
    directed: bool
    ids: tuple[str, ...] | None
    native: Any = None  # the networkx graph, if it is one
    is_labelled: bool = False  # whether its nodes have labels of their own, and not numbers from 0
    heading: str | None = None  # of the lengths, in a table of edges

    def numbers(self, wanted: Nodes, what: str) -> Ints:
        """Those of these nodes, or else of all."""
        if wanted is None:
            return np.arange(len(self.nodes))
        if isinstance(wanted, str) or not isinstance(wanted, Iterable):
            raise InputError(f"{what} must be a list of nodes, not {wanted!r}")
        number_of = {node: number for number, node in enumerate(self.nodes)}
        try:
            numbers = [number_of[node] for node in wanted]
        except (KeyError, TypeError) as error:
            raise InputError(f"{what} must be nodes of the graph, and {error} is none") from None
        if not numbers and what != "fixed":
            raise InputError(f"there are no {what}")
        if isinstance(wanted, set | frozenset):  # Its order may change from run to run.
            numbers.sort()
        return np.array(numbers, np.int64)

    def labels(self, numbers: Ints) -> list[str] | None:
        if self.ids is not None:
            return [self.ids[number] for number in numbers]
        return None if self._are_all(numbers) else [str(number + 1) for number in numbers]

    def amounts(self, given: Any, numbers: Ints, what: str, listed: Nodes) -> Any:
        """For these nodes, from an attribute's name or a mapping; numbers pass as they are.

        `listed` is how the caller has listed the nodes, if at all.
        """
        nodes = [self.nodes[number] for number in numbers]
        if isinstance(given, str) and self.native is not None:
            values, source = dict(self.native.nodes(data=given)), f"the attribute {given!r}"
        elif hasattr(given, "iloc"):
            if not self._is_indexed_by_nodes(given, nodes, listed, what):
                return given
            values, source = _by_node(given, nodes), "the index of the Series"
        elif hasattr(given, "items") and (self.is_labelled or isinstance(given, dict)):
            values, source = dict(given.items()), "the mapping"
        else:
            return given
        if len(set(nodes)) < len(nodes):
            raise InputError(f"a node is listed twice, so give the {what} as a list in that order")
        for node in nodes:
            if values.get(node) is None:
                raise InputError(
                    f"{what}: {source} has nothing for the node {node!r}. "
                    "If only some nodes are meant, list them as customers or candidates"
                )
        return [values[node] for node in nodes]

    def _is_indexed_by_nodes(self, series: Any, nodes: list[Any], listed: Any, what: str) -> bool:
        """Or else a Series stands in the order of the nodes."""
        if hasattr(listed, "iloc") and listed.index.equals(series.index):
            return False  # They are two columns of one frame.
        if len(series) != len(nodes):
            return self.is_labelled
        found = _by_node(series, nodes).keys()
        if not counts_from_zero(series.index):
            if listed is not None:
                return self.is_labelled and found >= set(nodes)
            # An index that holds some of a graph's labels is meant to hold them all.
            return bool(found) if self.is_labelled else found >= set(nodes)
        if not (self.is_labelled and found >= set(nodes)):
            return False
        if listed is not None and list(map(str, nodes)) != list(map(str, series.index)):
            warn(
                f"the {what} are matched with the nodes by their index, which only counts from 0. If "
                "they stand in the order of the listed nodes, give their to_numpy(); if not, to_dict()"
            )
        return True

    def distances(self, customers: Ints, sites: Ints, limit: float) -> Matrix:
        """Paths that are longer than the limit may be left out."""
        graph = graph_of(self.edges, len(self.nodes), directed=self.directed)
        if self._are_all(customers) and self._are_all(sites):
            return shortest_paths(graph, limit)
        return DenseMatrix.of(paths_between(graph, customers, sites))

    def _are_all(self, numbers: Ints) -> bool:
        return np.array_equal(numbers, np.arange(len(self.nodes)))

    def description(self, length: str) -> dict[str, Any]:
        """The fields of a problem that state the direction of travel and the unit."""
        measure: dict[str, Any] = {}
        lengths = "the edges' lengths"
        if self.heading is not None:
            measure, lengths = measure_in(self.heading), f"the edges' {self.heading!r}"
        if self.native is not None:
            is_osmnx = is_from_osmnx(self.native.graph.get("created_with"))
            measure = measure_of(length, is_osmnx=is_osmnx)
            lengths = f"the edges' {length!r}"
        note = (
            f"Costs are shortest paths by {lengths}, in {measure.get('unit') or 'the same unit'}. "
        )
        if self.directed:
            note += "The graph is directed, and travel is from the customer to the facility."
        else:
            note += "Each edge can be travelled both ways."
        return measure | {"notes": (note,)}

    def points(self, numbers: Ints) -> Floats | None:
        """The x and y of these nodes, if all have them."""
        if self.native is None:
            return None
        data = [self.native.nodes[self.nodes[number]] for number in numbers]
        try:
            points = np.array([(node["x"], node["y"]) for node in data], float)
        except KeyError, TypeError, ValueError:
            return None
        return points if points.ndim == 2 and np.isfinite(points).all() else None

    def map_of(self, customers: Ints, sites: Ints) -> dict[str, Any]:
        """The fields of a problem that show it on a map, if the nodes have an x and a y."""
        if (points := self.points(np.append(customers, sites))) is None:
            return {}
        declared = self.native.graph.get("crs")
        if is_on_globe := str(declared).upper() == WGS84:  # This much needs no pyproj.
            points = points[:, ::-1]
        elif is_on_globe := (system := system_of(declared, "the graph")) is not None:
            points = onto_globe(points, system, column_table("the graph", "place", {}, len(points)))
        points = arrays.coordinates(points, "the nodes", globe=is_on_globe)
        first, second = np.split(points, [len(customers)])
        return {"points": first, "candidates": second, "geographic": is_on_globe}


def _by_node(series: Any, nodes: list[Any]) -> dict[Hashable, Any]:
    """Its values for those of the nodes that it has. GraphML turns the node 7 into "7"."""
    own = dict(series.items())
    as_text = {str(label): value for label, value in own.items()}
    return {
        node: own.get(node, as_text.get(str(node)))
        for node in nodes
        if node in own or str(node) in as_text
    }


def with_fixed(sites: Ints, fixed: Ints) -> tuple[Ints, Ints]:
    """The sites' nodes, with those of fixed facilities that are none; and where the fixed ones are."""
    sites = np.append(sites, fixed[~np.isin(fixed, sites)])
    return sites, np.array([(sites == node).argmax() for node in fixed], np.int64)


def of_edges(edges: ArrayLike, nodes: int | None, directed: bool, ids: Labels) -> GivenGraph:
    table = arrays.numbers(edges, "edges")
    if table.ndim != 2 or table.shape[1] != 3 or not len(table):
        raise InputError(f"edges must have the shape (m, 3): from, to, length; not {table.shape}")
    arrays.refuse_rows(~((table >= 0) & (table < np.inf)), table, "edges", "finite and at least 0")
    count = int(table[:, :2].max()) + 1 if nodes is None else arrays.whole_number(nodes, "nodes", 1)
    strange = (table[:, :2] % 1 > 0) | (table[:, :2] >= count)
    arrays.refuse_rows(strange, table, "nodes", f"whole numbers below {count}")
    require_memory(f"a graph of {count:,} nodes", points=count)
    signs.check_graph(table, count, is_count_given=nodes is not None)
    labels = arrays.labels(ids, count, "ids")
    return GivenGraph(nodes=range(count), edges=table, directed=directed, ids=labels)
