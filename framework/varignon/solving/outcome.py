"""From a solution to a result: every figure is computed afresh from the facilities."""

from typing import Any

import numpy as np

from ..composer.writing import to_spec
from ..errors import UnreachableError
from ..kernels import Floats, Form, Ints
from ..model.instance import Instance
from ..model.solution import Solution
from ..problems.feasibility import customers_named, distance_in_words
from ..results.result import Customers, Result
from ..version import VERSION
from .usage import Pieces, by_facility, checked_usage


def result_of(solution: Solution, posed: Instance | None = None, **record: Any) -> Result:
    """The result of a solution's facilities, without any that are parked.

    `posed` is the problem with its capacities, if the search could leave them out.
    """
    problem = solution.problem
    posed = posed or problem
    is_open = solution.sites != solution.state.tariff.parking
    is_open[0] |= not is_open.any()  # Whoever it leaves unreached is reported below.
    p = int(is_open.sum())
    sites = solution.sites[is_open] if problem.is_discrete else None
    locations = None if problem.sites is None else solution.locations[is_open]
    pieces = _pieces(solution, is_open)
    assignment, distances, farthest = pieces.by_customer()
    is_given = record.get("stop") == "evaluated"
    _refuse_unreached(problem, farthest, p, is_given=is_given)
    usage = checked_usage(posed, pieces, sites, p, is_given=is_given)
    opening_costs = _opening_costs(problem, sites, p)
    opening_cost = 0.0 if opening_costs is None else float(opening_costs.sum())
    objective = problem.value_at(distances) + opening_cost
    with np.errstate(invalid="ignore"):  # Under `coverage`, a customer may have no route at all.
        transport = np.sum(problem.weights * distances, where=distances < np.inf)
    record.setdefault("notes", problem.notes)
    return Result(
        objective=float(p) if problem.form is Form.COUNT else objective,
        opening_cost=opening_cost,
        transport_cost=problem.rate * float(transport),
        locations=locations,
        sites=sites,
        site_ids=None if sites is None else tuple(site_id(problem, site) for site in sites),
        site_names=_names(problem, sites, locations, p),
        assignment=assignment,
        distances=distances,
        nearest_distances=None if posed.capacities is None else _nearest(solution, is_open),
        opening_costs=opening_costs,
        problem=_describe(posed) | {"p": p},
        version=VERSION,
        customers=Customers(
            weights=problem.weights,
            demands=posed.demands,
            points=problem.points,
            destinations=problem.destinations,
            ids=problem.customer_ids,
            names=problem.names,
        ),
        **_rejected(problem, sites),
        **usage,
        **record,
    )


def site_id(problem: Instance, site: int) -> str:
    return problem.site_ids[site] if problem.site_ids else str(site + 1)


def _names(
    problem: Instance, sites: Ints | None, locations: Floats | None, p: int
) -> tuple[str, ...] | None:
    """What the user calls each facility's site or, failing that, its location."""
    names = [""] * p
    if sites is not None and problem.site_names:
        names = [problem.site_names[site] for site in sites]
    if locations is not None and problem.landmarks:
        keys = map(tuple, locations.round(9).tolist())
        names = [
            own or problem.landmarks.get(key, "") for own, key in zip(names, keys, strict=True)
        ]
    return tuple(names) if problem.site_names or any(names) else None


def _pieces(solution: Solution, is_open: np.ndarray) -> Pieces:
    """Who is served by which of the open facilities, and from how far."""
    problem = solution.problem
    solution.reassign()
    customers, own, shares = solution.shares
    if problem.stored_matrix and problem.capacities is None:
        nearest, distances = problem.stored_matrix.nearest(solution.sites[is_open])
        return Pieces(customers, nearest, shares, distances)
    if problem.has_matrix:
        distances = problem.site_costs(customers, solution.sites[own])
    else:
        distances = problem.pair_costs(customers, solution.locations[own])
    distances[solution.sites[own] == solution.state.tariff.parking] = np.inf
    return Pieces(customers, (np.cumsum(is_open) - 1)[own], shares, distances)


def _refuse_unreached(problem: Instance, distances: Floats, p: int, *, is_given: bool) -> None:
    stranded = np.flatnonzero((distances == np.inf) | (distances > problem.radius))
    if stranded.size and problem.form is not Form.UNCOVERED:
        farthest, beyond = distances.max(), ""
        if farthest < np.inf:
            excess = distance_in_words(problem, farthest - problem.radius)
            beyond = f", the farthest by {excess} beyond max_distance"
        unreached = f"{stranded.size} unreached ({customers_named(problem, stranded, 5)}){beyond}"
        if is_given:
            raise UnreachableError(f"the given facilities leave {unreached}")
        more = "" if problem.capacities is None else " or more capacity near them"
        wanted = "sites" if problem.has_parking else "facilities"
        raise UnreachableError(
            f"no solution found serves every customer: with p={p}, the best leaves {unreached}. "
            f"More {wanted}{more} may be needed, or a longer search"
        )


def _opening_costs(problem: Instance, sites: Ints | None, p: int) -> Floats | None:
    if problem.opening_costs is None:
        return None
    return by_facility(problem.opening_costs, problem.fixed_opening_costs, sites, p)


def _nearest(solution: Solution, is_open: np.ndarray) -> Floats:
    """Each customer's distance from its nearest facility, which capacities may keep it from."""
    problem = solution.problem
    if problem.stored_matrix:
        return problem.stored_matrix.nearest(solution.sites[is_open])[1]
    free = Solution(problem.relaxed(), solution.places[is_open][len(problem.fixed) :])
    return problem.pair_costs(np.arange(problem.n), free.locations[free.assignment])


def _rejected(problem: Instance, sites: Ints | None) -> dict[str, Any]:
    """The vacant candidates. Where every customer is one, a map gains nothing by marking them."""
    candidates, points = problem.candidates, problem.points
    if candidates is None or sites is None:
        return {}
    if points is not None and np.array_equal(candidates[: len(points)], points):
        return {}
    vacant = np.delete(np.arange(len(candidates)), sites)
    names = problem.site_names or [""] * len(candidates)
    called = tuple(names[site] or site_id(problem, site) for site in vacant.tolist())
    return {"rejected": candidates[vacant], "rejected_names": called or None}


def _describe(problem: Instance) -> dict[str, Any]:
    """The `problem` field of a result."""
    return {
        "kind": "discrete" if problem.is_discrete else "continuous",
        "n": problem.n,
        "p": problem.p,
        "sites": problem.site_count - problem.has_parking if problem.is_discrete else None,
        "fixed": len(problem.fixed),
        "flows": problem.destinations is not None,
        "geographic": problem.geographic,
        "crs": problem.crs,
        "metric": "matrix" if problem.metric is None else to_spec(problem.metric),
        "rounding": problem.rounding,
        "objective": "median" if problem.objective is None else to_spec(problem.objective),
        "aim": _aim(problem),
        "radius": problem.radius if problem.radius < np.inf else None,
        "unit": "km" if problem.metric is not None and problem.geographic else problem.unit,
        "quantity": problem.quantity,
        "rate": problem.rate,
        "max_distance": problem.max_distance,
        "free_p": "free_p" in problem.features,
        "opening_costs": problem.opening_costs is not None,
        "capacities": problem.capacities is not None,
        "split": problem.split,
    }


def _aim(problem: Instance) -> str:
    """The objective's family, so that a stored result can be shown without its plugins."""
    if problem.is_weighted_centre:
        return "weighted centre"
    return problem.form.value if problem.form else "other"
