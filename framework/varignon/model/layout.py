"""Laying a problem's geometry out for the kernels."""

import itertools
import math
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels import Floats, Ints, Space, floats, ints, to_points
from ..kernels.geometry.homes import find_homes_in_matrix, find_homes_on_map
from ..kernels.geometry.pairs import NO_PAIRS, Pairs
from ..kernels.geometry.space import (
    EARTH_RADIUS,
    FOREIGN,
    GREAT_CIRCLE,
    LP,
    MATRIX,
    OFF_THE_MAP,
    ROUNDINGS,
    SPARSE,
    SQUARED,
    Sites,
    leg_distances,
    pair_distances,
)
from ..kernels.geometry.tree import Tree, new_tree
from ..kernels.runtime.vectors import padded
from .cost import Cost, CostBridge, arrays_of, metric_of
from .guard import shortcut_of
from .matrices import DenseMatrix, Matrix, SparseMatrix

_CHASM = 60  # powers of two between ordinary costs and prohibitive ones
_PIECE = 1_000_000  # costs that are searched for those at a time
# The work of one distance, where it is not 3.
_EFFORT = {GREAT_CIRCLE: 6, LP: 45, FOREIGN: 12, MATRIX: 2, SPARSE: 8}
_NO_MATRIX: dict[str, Any] = {
    "matrix": floats(0),
    "by_row": NO_PAIRS,
    "by_customer": NO_PAIRS,
    "site_of_row": ints(0),
}


@attrs.frozen(eq=False)
class Layout:
    """A `Space`, and the stranger's code that it points to."""

    space: Space
    bridge: CostBridge | None = None
    has_gaps: bool = False  # some pairs of a matrix are unreachable

    def distances(self, customers: Ints, points: Floats) -> Floats:
        """Of each of these customers, by the kernels' numbers, from its own point."""
        if len(customers) != len(points) or customers.ndim != 1:
            raise ValueError("there must be one location for each customer")
        distances = floats(len(customers))
        pair_distances(self.space, customers, points.flatten(), distances)
        self.check()
        return distances

    def check(self) -> None:
        """Raise what a stranger's cost raised while a kernel was calling it."""
        if self.bridge:
            self.bridge.check()


@attrs.frozen(kw_only=True, eq=False)
class Inheritance:
    """What a part takes over from its whole, and need not or must not work out for itself."""

    bridge: CostBridge | None = None  # a stranger's cost, compiled,
    cost_rows: Ints | None = None  # and the row by which that knows each of the part's customers
    tree: Tree | None = None  # if the customers are the same
    tie_rate: float = 0.0  # so that a solution costs the same in both
    surroundings: Any = None  # under terms, the rest of the whole solution; see `Surroundings`


def distances_between(cost: Cost, layout: Layout, origins: Floats, points: Floats) -> Floats:
    """Of pairs of points that need be no customers. `layout` is that of a problem with this cost."""
    metric = metric_of(cost)
    if metric == FOREIGN:
        if arrays_of(cost):
            raise InputError("this metric differs by customer, so it knows no other distances")
        pairs = np.column_stack([origins[:, :2], points[:, :2]]).tolist()
        return np.array([cost.distance(*pair) for pair in pairs], float)
    distances, exponent = floats(len(origins)), getattr(cost, "exponent", 2.0)
    fields = {name: getattr(layout.space, name) for name in Space.__annotations__}
    space = Space(**fields | {"metric": metric, "exponent": exponent})
    leg_distances(space, origins.flatten(), points.flatten(), distances)
    return distances


def power_above(value: float) -> float:
    """The least power of two that is not below a value; whole costs add to it exactly."""
    return float(2.0 ** math.ceil(math.log2(value or 1.0)))


def _in_order(tree: Tree, weights: Floats) -> dict[str, object]:
    """The fields of a space that follow from the order of its customers."""
    number = np.empty_like(tree.order)
    number[tree.order] = np.arange(tree.size)
    return {
        "customers": tree.size,
        "tree": tree,
        "row": tree.order,
        "number": number,
        "weight": weights[tree.order],
    }


def _sites_at(points: Floats) -> dict[str, Any]:
    x, y, z = axes = np.ascontiguousarray(points.T)
    return {
        "sites": Sites(count=len(points), x=x, y=y, z=z),
        "extent": float(np.ptp(axes, axis=1).max()) or 1.0,
    }


def lay_out_matrix(matrix: Matrix, weights: Floats) -> Layout:
    """Kernels read the matrix's own store, and take any cost from `far` on as unreachable."""
    greatest = matrix.greatest if matrix.greatest < 2.0**_CHASM else _greatest_ordinary(matrix)
    nowhere, far = floats(len(weights)), power_above(2.0 * greatest)
    homes = ints(len(weights), -1)
    if isinstance(matrix, DenseMatrix):  # It knows them, unless some of their sites are left out.
        homes = matrix.sites_of_rows()[matrix.cheapest]
    space = Space(
        **_in_order(new_tree(np.zeros((3, len(weights))), flat=True), weights),
        **_sites_at(matrix.rows[:, None] * np.array([1.0, 0.0, 0.0])),
        **_NO_MATRIX | _store_of(matrix),
        x=nowhere,
        y=nowhere,
        z=nowhere,
        home=homes,
        discrete=True,
        scale=math.inf,
        far=far,
        unreachable=far,
        ends=floats(0),
        base=floats(0),
        foreign_row=ints(0),
    )
    if homes.min() < 0:
        homes[:] = 0
        find_homes_in_matrix(space)
    return Layout(space, has_gaps=matrix.has_gaps or greatest < matrix.greatest)


def _store_of(matrix: Matrix) -> dict[str, Any]:
    if not isinstance(matrix, SparseMatrix):
        return {"metric": MATRIX, "effort": _EFFORT[MATRIX], "matrix": matrix.stored}
    return {
        "metric": SPARSE,
        "effort": _EFFORT[SPARSE],
        "by_row": Pairs(**matrix.by_row._asdict()),
        "by_customer": Pairs(**matrix.by_customer._asdict()),
        "site_of_row": matrix.sites_of_rows(),
    }


def _greatest_ordinary(matrix: Matrix) -> float:
    """Without the costs that dwarf the others, such as 1e30 for "forbidden".

    Beside them the others would vanish from running totals, so searches treat them as unreachable.
    """
    needed, found = matrix.least.max(), set[int]()
    pieces = np.array_split(matrix.stored, 1 + len(matrix.stored) // _PIECE)
    for costs in pieces:
        counted = costs[(costs > 0) & (costs >= needed) & (costs < math.inf)]
        found.update(np.unique(np.frexp(counted)[1]).tolist())
    powers = np.array(sorted(found))
    beyond = powers[1:][np.diff(np.maximum(powers, 0)) > _CHASM]
    limit = 2.0 ** (int(beyond[0]) - 1) if len(beyond) else math.inf
    return max(float(costs.max(where=costs < limit, initial=0)) for costs in pieces)


def lay_out_points(
    *,
    points: Floats,
    destinations: Floats | None,
    weights: Floats,
    sites: Floats,
    own_sites: bool,
    discrete: bool,
    cost: Cost,
    rounding: str,
    has_parking: bool,
    inherited: Inheritance,
) -> Layout:
    """Customers are sorted into a tree, and the cost is reduced to the numbers that pruning needs."""
    metric, bridge, cost_rows = metric_of(cost), inherited.bridge, inherited.cost_rows
    globe, flows, rounded = metric == GREAT_CIRCLE, destinations is not None, rounding != "none"
    ends = [to_points(end, globe=globe) for end in (points, destinations) if end is not None]
    anchors = (ends[0] + ends[1]) / 2 if flows else ends[0]
    tree = inherited.tree or new_tree(anchors.T, flat=False)
    x, y, z = padded(anchors.T.take(tree.order, axis=1))
    site_points = ends[0] if sites is points else to_points(sites, globe=globe)
    discount = shortcut_of(cost, "discount", "distance", 0.0) if metric == FOREIGN else 0.0
    space = Space(
        **_in_order(tree, weights),
        **_sites_at(site_points),
        **_NO_MATRIX,
        x=x,
        y=y,
        z=z,
        home=tree.order.copy(),
        discrete=discrete,
        globe=globe,
        effort=_EFFORT.get(metric, 3) * len(ends),
        metric=metric,
        exponent=getattr(cost, "exponent", 2.0) if metric == LP else 2.0,
        rounding=ROUNDINGS.index(rounding),
        flows=flows,
        radial=(metric == SQUARED and not rounded) if flows else metric <= GREAT_CIRCLE,
        scale=_scale(cost, metric) / len(ends),
        slack=(rounded + discount) * len(ends),
        unreachable=math.inf,
        ends=np.hstack(ends)[tree.order].ravel() if flows else floats(0),
        base=((ends[0] - ends[1]) ** 2).sum(axis=1)[tree.order] / 2 if flows else floats(0),
        foreign_row=tree.order if cost_rows is None else cost_rows[tree.order],
    )
    if flows:  # The middles carry a rounding error of their own.
        space.slack += 1e-15 * float(np.abs(anchors).max()) / min(space.scale, 1e9)
    if metric == FOREIGN:
        bridge = bridge or CostBridge(cost)
        space.foreign_distance, locate = bridge.addresses
        space.foreign_locate = 0 if flows else locate
    layout = Layout(space, bridge)
    space.far = _far(layout, [*ends, site_points])
    if not own_sites:
        find_homes_on_map(space)
    if has_parking:  # It floats so high above the map that every customer is `far` from it.
        height = max(OFF_THE_MAP, math.sqrt(space.far) if metric == SQUARED else space.far)
        parking = [x[0], y[0], height]
        space.sites = _sites_at(np.vstack([site_points, parking]))["sites"]
    return layout


def _scale(cost: Cost, metric: int) -> float:
    """The greatest straight distance per unit of cost."""
    if metric == FOREIGN:
        at_least = shortcut_of(cost, "at_least", "distance", 0.0)
        return 1.0 / at_least if at_least > 0 else math.inf
    if metric == LP:
        return float(2.0 ** max(0.0, 0.5 - 1.0 / cost.exponent))  # type: ignore[attr-defined]
    return 1.0 / EARTH_RADIUS if metric == GREAT_CIRCLE else 1.0


def _far(layout: Layout, everything: list[Floats]) -> float:
    """A power of two above every cost within the bounding box."""
    space = layout.space
    low = np.min([points.min(axis=0) for points in everything], axis=0)
    high = np.max([points.max(axis=0) for points in everything], axis=0)
    if space.metric == GREAT_CIRCLE:
        greatest = math.pi * EARTH_RADIUS
    elif space.metric != FOREIGN:
        greatest = float((high - low).sum()) ** (2 if space.metric == SQUARED else 1)
    else:
        # A convex cost is greatest at a corner.
        everyone = np.arange(space.customers)
        costs = np.array(
            [
                layout.distances(everyone, np.tile([x, y, 0.0], (len(everyone), 1)))
                for x, y in itertools.product([low[0], high[0]], [low[1], high[1]])
            ]
        )
        if not (np.isfinite(costs).all() and costs.min() >= 0):
            raise InputError("the metric gives costs that are negative, infinite or not numbers")
        greatest = float(costs.max())
    return power_above(4.0 * (greatest + space.slack))
