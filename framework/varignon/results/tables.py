"""A result as two tables, and the figures that an analyst asks of it."""

from typing import Any

import numpy as np

from ..kernels import Floats, to_points
from .findings import Findings

_FEW_PAIRS = 10_000_000  # up to here, a plain pass is quicker than importing a tree


def axes_of(result: Findings) -> tuple[str, str]:
    return ("lat", "lon") if result.problem["geographic"] else ("x", "y")


def facility_table(result: Findings) -> dict[str, Any]:
    p, loads = result.problem["p"], result.loads
    table: dict[str, Any] = {"facility": np.arange(1, p + 1)}
    if result.site_ids is not None:
        table["site"] = list(result.site_ids)
    if result.site_names is not None:
        table["name"] = list(result.site_names)
    if result.locations is not None:
        table |= dict(zip(axes_of(result), result.locations.T.copy(), strict=True))
    if (nearest := nearest_names(result)) is not None:
        table["nearest"] = nearest
    greatest = np.zeros(p)
    np.maximum.at(greatest, result.assignment, result.distances * (result.customers.weights > 0))
    return table | {
        "fixed": np.arange(p) < result.problem["fixed"],
        "customers": np.bincount(result.assignment, minlength=p),
        "load": loads,
        "cost": result.costs,
        "mean_distance": result.costs / np.where(loads > 0, loads, 1),
        "max_distance": greatest,
    }


def customer_table(result: Findings) -> dict[str, Any]:
    customers = result.customers
    table: dict[str, Any] = {
        "id": list(customers.ids or map(str, range(1, len(result.assignment) + 1)))
    }
    if customers.names is not None:
        table["name"] = list(customers.names)
    ends = (
        {"": customers.points}
        if customers.destinations is None
        else {"origin_": customers.points, "destination_": customers.destinations}
    )
    for prefix, points in ends.items():
        if points is not None:
            table |= {
                prefix + axis: values.copy()
                for axis, values in zip(axes_of(result), points.T, strict=True)
            }
    table |= {"weight": customers.weights.copy(), "facility": result.assignment + 1}
    if result.site_ids is not None:
        table["site"] = [result.site_ids[facility] for facility in result.assignment.tolist()]
    return table | {
        "distance": result.distances.copy(),
        "cost": customers.weights * result.distances,
    }


def nearest_names(result: Findings) -> list[str] | None:
    """For each facility, the name or id of the nearest customer that has one."""
    customers = result.customers
    labels = customers.names if customers.names and any(customers.names) else customers.ids
    if not labels or not any(labels) or customers.destinations is not None:
        return None
    named = np.flatnonzero(list(map(bool, labels)))
    if result.locations is None or customers.points is None:
        # Without coordinates, all that is known is each facility's own customers.
        dearest_first = named[np.argsort(-result.distances[named], kind="stable")]
        cheapest = dict(
            zip(result.assignment[dearest_first].tolist(), dearest_first.tolist(), strict=True)
        )
        return [labels[cheapest[f]] if f in cheapest else "" for f in range(result.problem["p"])]
    points, places = (
        to_points(each, globe=result.problem["geographic"])
        for each in (customers.points[named], result.locations)
    )
    if len(points) * len(places) <= _FEW_PAIRS:
        nearest = [((points - place) ** 2).sum(axis=1).argmin() for place in places]
    else:
        from scipy.spatial import KDTree

        nearest = KDTree(points, balanced_tree=False).query(places)[1]
    return [labels[customer] for customer in named[nearest]]


def mean_distance(result: Findings) -> float:
    return result.objective / float(result.customers.weights.sum())


def greatest_distance(result: Findings) -> float:
    """Among the customers that have any demand."""
    return float(result.distances[result.customers.weights > 0].max())


def share_within(result: Findings, distance: float) -> float:
    """The share of demand that is served from at most this far."""
    weights: Floats = result.customers.weights
    return float(weights[result.distances <= distance * (1 + 1e-12)].sum() / weights.sum())
