"""A result as two tables, and the figures that an analyst asks of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels import Floats, to_points
from .findings import Findings

UNLIMITED = 1e100  # a problem holds an infinite capacity as this number
_FEW_PAIRS = 10_000_000  # up to here, a plain pass is quicker than importing a tree
_ROUNDING = 1e-12  # the share of a distance by which it may exceed an equal one
_AS_NEAR = 1e-9  # likewise, where the two were computed in different ways


def axes_of(result: Findings) -> tuple[str, str]:
    return ("lat", "lon") if result.problem["geographic"] else ("x", "y")


def facility_table(result: Findings) -> dict[str, Any]:
    p, loads, links = result.problem["p"], result.loads, result.links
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
    np.maximum.at(greatest, links.facility, links.distance * (links.weight > 0))
    table |= {
        "fixed": np.arange(p) < result.problem["fixed"],
        "customers": np.bincount(links.facility, minlength=p),
        "load": loads,
        "cost": result.costs,
        "mean_distance": result.costs / np.where(loads > 0, loads, 1),
        "max_distance": greatest,
    }
    return table | _model_of_facilities(result) | _alternatives(result)


def _model_of_facilities(result: Findings) -> dict[str, Any]:
    """The columns that only some models have."""
    columns, links = {}, result.links
    if result.aim == "coverage":
        columns["covered"] = result.per_facility(links.weight * is_covered(result, links.distance))
    for figure in figures_by_facility(result):
        columns[key_of(figure)] = np.array(figure["value"], float)
    if result.opening_costs is not None:
        columns["opening_cost"] = result.opening_costs.copy()
    if result.capacities is not None and result.used is not None:
        columns["capacity"], columns["used"] = result.capacities.copy(), result.used.copy()
        columns["fullness"] = result.used / np.where(result.capacities > 0, result.capacities, 1)
    elif result.used is not None and result.customers.demands is not None:
        columns["used"] = result.used.copy()
    if (elsewhere := diverted(result)) is not None:
        columns["diverted"] = elsewhere
    return columns


def figures_by_facility(result: Findings) -> list[dict[str, Any]]:
    """Those of the objective's figures that have a value for each facility."""
    return [figure for figure in result.figures if isinstance(figure["value"], list)]


def key_of(figure: dict[str, Any]) -> str:
    return str(figure["label"]).lower().replace(" ", "_")


def _alternatives(result: Findings) -> dict[str, Any]:
    if not result.alternatives:
        return {}
    names = ["closing_adds"]
    if result.sites is not None:
        names += ["replacement", "replacement_name", "replacement_adds"]
    return {name: [each and getattr(each, name) for each in result.alternatives] for name in names}


def customer_table(result: Findings) -> dict[str, Any]:
    """A customer that is unserved, or that no facility reaches, has none and is infinitely far."""
    customers = result.customers
    table: dict[str, Any] = {"id": customer_ids(result)}
    if customers.names is not None:
        table["name"] = list(customers.names)
    table |= _coordinates_of_customers(result)
    table |= {"weight": customers.weights.copy(), "facility": result.assignment + 1}
    if np.isinf(result.distances).any():
        table["facility"] = _by_customer(result, range(1, result.problem["p"] + 1))
    if result.site_ids is not None:
        table["site"] = _by_customer(result, result.site_ids)
    table["distance"] = result.distances.copy()
    served = customers.weights * (1 - result.left_out)
    table["cost"] = served * np.where(served > 0, result.distances, 0)
    if result.site_names is not None:
        table["facility_name"] = _by_customer(result, result.site_names)
    table |= _model_of_customers(result)
    if (today := result.today) is not None:
        table["today_facility"] = _by_customer(today, labels_of(today))
        table["today_distance"] = today.distances.copy()
    return table


def _by_customer(result: Findings, of_facilities: Sequence[Any]) -> list[Any]:
    """For each customer the value of its facility; None if it has none, or no route to it."""
    padded, own = [*of_facilities, None], np.where(result.distances < np.inf, result.assignment, -1)
    return [padded[facility] for facility in own.tolist()]


def _coordinates_of_customers(result: Findings) -> dict[str, Floats]:
    points, destinations = result.customers.points, result.customers.destinations
    ends = (
        {"": points} if destinations is None else {"origin_": points, "destination_": destinations}
    )
    return {
        prefix + axis: values.copy()
        for prefix, end in ends.items()
        if end is not None
        for axis, values in zip(axes_of(result), end.T, strict=True)
    }


def _model_of_customers(result: Findings) -> dict[str, Any]:
    """The columns that only some models have."""
    columns: dict[str, Any] = {}
    if result.aim == "coverage":
        columns["covered"] = is_covered(result, result.distances)
    if result.may_leave_out:
        columns["served"] = 1 - result.left_out
    if result.customers.demands is not None:
        columns["demand"] = result.customers.demands.copy()
    if result.nearest_distances is not None:
        columns["nearest_distance"] = result.nearest_distances.copy()
    if result.problem.get("split"):
        columns["shares"] = _shares_in_words(result)
    return columns


def _shares_in_words(result: Findings) -> list[str]:
    """Such as `#1 60%, #4 40%`, for the customers that are split."""
    words: list[list[str]] = [[] for _ in result.assignment]
    for customer, facility, share in result.shares:
        words[customer].append(f"#{facility + 1} {100 * share:.6g}%")
    return list(map(", ".join, words))


def customer_ids(result: Findings) -> list[str]:
    return list(result.customers.ids or map(str, range(1, len(result.assignment) + 1)))


def own_names(result: Findings) -> list[str]:
    """For each facility the name of its place, or a candidate's id that is a word; else nothing."""
    names = list(result.site_names or [""] * result.problem["p"])
    if result.site_ids is None or result.rejected is None:  # There are no candidates.
        return names
    words = ("" if any(map(str.isdigit, label)) else label for label in result.site_ids)
    return [name or word for name, word in zip(names, words, strict=True)]


def labels_of(result: Findings, near: str = "near ") -> list[str]:
    """What to call each facility: its name, else a customer beside it or its site, else its number."""
    p, is_matrix = result.problem["p"], result.problem["metric"] == "matrix"
    labels = result.site_ids or [f"#{number}" for number in range(1, p + 1)]
    if all(names := own_names(result)):
        return names
    if not is_matrix and (result.customers.names or result.sites is None):
        gaps = np.full(p, np.inf)
        np.minimum.at(gaps, result.assignment, result.distances)
        beside = nearest_names(result) or [""] * p
        labels = [
            near * bool(gap > 0) + name if name else own
            for name, gap, own in zip(beside, gaps, labels, strict=True)
        ]
    return [name or label for name, label in zip(names, labels, strict=True)]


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
    """For each unit of the demand that is served, and has a route."""
    return float(result.costs.sum()) / (float(result.loads.sum()) or 1.0)


def greatest_distance(result: Findings) -> float:
    """Among the customers that have any demand, and a route."""
    links = result.links
    return float(links.distance[links.weight > 0].max(initial=0.0))


def covered_share(result: Findings) -> float:
    """Under `coverage`."""
    links, weights = result.links, result.customers.weights
    covered = np.bincount(
        links.customer, links.share * is_covered(result, links.distance), len(weights)
    )
    return 1 - float(weights @ (1 - covered).round(12)) / float(weights.sum())


def unserved_share(result: Findings) -> float:
    return float(result.customers.weights @ result.left_out / result.customers.weights.sum())


def is_covered(result: Findings, distances: Floats) -> np.ndarray:
    """Under `coverage`. Like the objective, it makes no allowance for rounding."""
    assert result.radius is not None
    return distances <= result.radius


def with_leeway(limits: float | Floats) -> float | Floats:
    """Limits on distance that also admit one which only rounding has put beyond them."""
    return limits * (1 + _ROUNDING)


def share_within(result: Findings, distance: float) -> float:
    """The share of demand that is served from at most this far."""
    links = result.links
    near = links.weight[links.distance <= with_leeway(distance)]
    return float(near.sum() / result.customers.weights.sum())


def diverted(result: Findings) -> Floats | None:
    """Under capacities or terms, the demand at each facility that has a nearer one."""
    if result.nearest_distances is None:
        return None
    links, customers = result.links, result.customers
    demands = customers.weights if customers.demands is None else customers.demands
    is_further = links.distance > result.nearest_distances[links.customer] * (1 + _AS_NEAR)
    return result.per_facility(demands[links.customer] * links.share * is_further)
