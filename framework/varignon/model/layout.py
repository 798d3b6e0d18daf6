"""Laying a problem's geometry out for the kernels."""

import itertools
import math
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels import Floats, Ints, Space, floats, ints, to_points
from ..kernels.geometry.ranking import find_homes
from ..kernels.geometry.space import (
    EARTH_RADIUS,
    FOREIGN,
    GREAT_CIRCLE,
    LP,
    MATRIX,
    OFF_THE_MAP,
    ROUNDINGS,
    SQUARED,
    Sites,
    pair_distances,
)
from ..kernels.geometry.tree import Tree, new_tree
from ..kernels.runtime.vectors import LANES, padded
from .cost import Bridge, Cost, metric_of

_CHASM = 60  # powers of two between ordinary costs and prohibitive ones
_EFFORT = {GREAT_CIRCLE: 6, LP: 45, FOREIGN: 12}  # the work of one distance, where it is not 3


@attrs.frozen(eq=False)
class Layout:
    """A `Space`, and the stranger's code that it points to."""

    space: Space
    bridge: Bridge | None = None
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


def lay_out_matrix(matrix: Floats, weights: Floats) -> Layout:
    """Kernels want a row for each site, and take any cost from `far` on as unreachable."""
    customers, sites = matrix.shape
    rows = floats(matrix.size + LANES)
    rows[:-LANES].reshape(sites, customers)[:] = matrix.T
    greatest, has_gaps = float(matrix.max()), False
    if not greatest < 2.0**_CHASM:
        is_ordinary = matrix < _prohibitive(matrix)
        greatest, has_gaps = float(matrix.max(where=is_ordinary, initial=0)), not is_ordinary.all()
    nowhere, far = floats(customers), power_above(2.0 * greatest)
    space = Space(
        **_in_order(new_tree(np.zeros((3, customers)), flat=True), weights),
        **_sites_at(np.arange(sites)[:, None] * np.array([1.0, 0.0, 0.0])),
        x=nowhere,
        y=nowhere,
        z=nowhere,
        home=matrix.argmin(axis=1).astype(np.int64),
        discrete=True,
        effort=2,
        metric=MATRIX,
        scale=math.inf,
        far=far,
        unreachable=far,
        ends=floats(0),
        base=floats(0),
        matrix=rows,
        foreign_row=ints(0),
    )
    return Layout(space, has_gaps=has_gaps)


def _prohibitive(matrix: Floats) -> float:
    """Where costs begin that dwarf the others, such as 1e30 for "forbidden"; or infinity.

    Beside them the others would vanish from running totals, so searches treat them as unreachable.
    """
    if not ((matrix > 2.0**_CHASM) & (matrix < math.inf)).any():
        return math.inf
    needed = matrix.min(axis=1).max()
    powers = np.unique(np.frexp(matrix[(matrix > 0) & (matrix >= needed) & (matrix < math.inf)])[1])
    beyond = powers[1:][np.diff(np.maximum(powers, 0)) > _CHASM]
    return 2.0 ** (int(beyond[0]) - 1) if len(beyond) else math.inf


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
    bridge: Bridge | None,
    tree: Tree | None,
    cost_rows: Ints | None,
    has_parking: bool,
) -> Layout:
    """Customers are sorted into a tree, and the cost is reduced to the numbers that pruning needs.

    A part of a problem passes on the whole's bridge, the rows by which that knows its customers
    and, if they are the same ones, its tree.
    """
    metric = metric_of(cost)
    globe, flows, rounded = metric == GREAT_CIRCLE, destinations is not None, rounding != "none"
    ends = [to_points(end, globe=globe) for end in (points, destinations) if end is not None]
    anchors = (ends[0] + ends[1]) / 2 if flows else ends[0]
    tree = tree or new_tree(anchors.T, flat=False)
    x, y, z = padded(anchors.T.take(tree.order, axis=1))
    site_points = ends[0] if sites is points else to_points(sites, globe=globe)
    space = Space(
        **_in_order(tree, weights),
        **_sites_at(site_points),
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
        slack=(rounded + (getattr(cost, "discount", 0.0) if metric == FOREIGN else 0.0))
        * len(ends),
        unreachable=math.inf,
        ends=np.hstack(ends)[tree.order].ravel() if flows else floats(0),
        base=((ends[0] - ends[1]) ** 2).sum(axis=1)[tree.order] / 2 if flows else floats(0),
        matrix=floats(0),
        foreign_row=tree.order if cost_rows is None else cost_rows[tree.order],
    )
    if flows:  # The middles carry a rounding error of their own.
        space.slack += 1e-15 * float(np.abs(anchors).max()) / min(space.scale, 1e9)
    if metric == FOREIGN:
        bridge = bridge or Bridge(cost)
        space.foreign_distance, locate = bridge.addresses
        space.foreign_locate = 0 if flows else locate
    layout = Layout(space, bridge)
    space.far = _far(layout, [*ends, site_points])
    if not own_sites:
        find_homes(space)
    if has_parking:
        height = max(OFF_THE_MAP, math.sqrt(space.far) if metric == SQUARED else space.far)
        parking = [x[0], y[0], height]
        space.sites = _sites_at(np.vstack([site_points, parking]))["sites"]
    return layout


def _scale(cost: Cost, metric: int) -> float:
    """The greatest straight distance per unit of cost."""
    if metric == FOREIGN:
        at_least = getattr(cost, "at_least", 0.0)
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
