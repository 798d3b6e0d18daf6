"""A problem whose costs are by road: places are snapped to nodes, and joined by shortest paths."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ..errors import warn
from ..kernels import Floats, Ints, to_points
from ..model.instance import Instance
from ..model.matrices import DenseMatrix
from ..model.straight import straight_distances
from ..model.terms.columns import Table
from ..results.plain_text import number
from ..tables.matching import some
from .graphs import Graph, paths_between


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Roads:
    """A network in which every node can be reached from every other."""

    graph: Graph
    nodes: Floats  # their locations
    geographic: bool
    is_outbound: bool  # whether travel is from the facility to the customer
    far: float  # a snap that is longer draws a warning
    streets: Floats | None = None  # as a result has them
    stops: Ints = attrs.Factory(lambda: np.empty(0, np.int64))  # the sites' nodes, in rising order
    _to_stops: dict[int, Floats] = attrs.field(factory=dict, init=False)  # from nodes, once asked

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(to_points(self.nodes, globe=self.geographic), balanced_tree=False)

    def nearest_nodes(self, locations: Floats) -> Ints:
        return np.asarray(self._tree.query(to_points(locations, globe=self.geographic))[1])

    def snaps(self, locations: Floats) -> Floats:
        """How far each location is from its node."""
        nodes = self.nodes[self.nearest_nodes(locations)]
        return straight_distances(locations, nodes, globe=self.geographic)

    def length_in_words(self, length: float) -> str:
        if self.geographic:
            return f"{number(length, 3)} km" if length >= 1 else f"{length * 1000:.0f} m"
        return number(length, 3)

    def warn_of_far(self, locations: Floats, what: str, labels: Any = None) -> None:
        """`labels` are what each location is called; without them, it goes by its coordinates."""
        snaps = self.snaps(locations)
        if (rows := np.flatnonzero(snaps > self.far)).size:
            listed = some(
                f"{labels[row] if labels else tuple(locations[row].tolist())} "
                f"({self.length_in_words(snaps[row])})"
                for row in rows[np.argsort(-snaps[rows], kind="stable")].tolist()
            )
            warn(
                f"these {what} are far from the connected roads, and the way there is not counted: "
                f"{listed}. Check their coordinates, and that the network covers them"
            )

    def costs(self, customers: Floats, facilities: Floats) -> Floats:
        """With a row for each customer's location, in the direction of travel."""
        ends = self.nearest_nodes(customers), self.nearest_nodes(facilities)
        if self.is_outbound:
            return paths_between(self.graph, *ends[::-1]).T
        return paths_between(self.graph, *ends)

    def between(self, origins: Floats, locations: Floats) -> Floats:
        """From each origin to its location. A search asks often, so ways to sites are remembered."""
        tails, rows = np.unique(self.nearest_nodes(origins), return_inverse=True)
        heads, columns = np.unique(self.nearest_nodes(locations), return_inverse=True)
        if not np.isin(heads, self.stops).all():
            return np.asarray(paths_between(self.graph, tails, heads)[rows, columns])
        if new := [tail for tail in tails.tolist() if tail not in self._to_stops]:
            # Whoever asks for the way from one site will ask for the others.
            if np.isin(new, self.stops).all():
                new = self.stops.tolist()
            paths = paths_between(self.graph, np.array(new), self.stops)
            self._to_stops.update(zip(new, paths, strict=True))
        known = np.array([self._to_stops[tail] for tail in tails.tolist()])
        return np.asarray(known[rows, np.searchsorted(self.stops, heads)[columns]])


def with_routes[Own: Instance](problem: Own, known: int = 0) -> Own:
    """The problem with the costs of all its sites, of which the first so many have them already."""
    if (roads := problem.roads) is None:
        return problem
    assert problem.points is not None
    assert problem.candidates is not None
    costs = roads.costs(problem.points, problem.candidates[known:])
    if known:
        roads.warn_of_far(problem.candidates[known:], "facilities")
        assert problem.matrix is not None
        costs = np.hstack([problem.matrix, costs])
    roads = attrs.evolve(roads, stops=np.unique(roads.nearest_nodes(problem.candidates)))
    return attrs.evolve(problem, matrix=DenseMatrix.of(costs), roads=roads)


def on_roads(table: Table, problem: Instance, what: str) -> Table:
    """Further places, with the customers' costs to them if the problem has roads."""
    if problem.roads is None or table.locations is None:
        return table
    problem.roads.warn_of_far(table.locations, what, table.names or table.ids)
    return attrs.evolve(table, from_customers=problem.roads.costs(problem.points, table.locations))
