"""From a solution to a result: every figure is computed afresh from the facilities."""

import math
from typing import Any

import numpy as np

from ..composer.writing import to_spec
from ..kernels import Floats, Ints
from ..model.instance import Instance
from ..model.solution import Solution
from ..model.terms.plan import Plan, Shares
from ..results.result import Customers, Result
from ..results.tables import UNLIMITED
from ..version import VERSION
from .verdict import of_objective, of_terms, refuse_broken, refuse_unpaid


def result_of(solution: Solution, posed: Instance | None = None, **record: Any) -> Result:
    """The result of a solution's facilities, without any that are parked.

    `posed` is the problem with its capacities, if the search could leave them out, and its circuity.
    """
    problem = solution.problem
    posed = posed or problem.posed
    is_open = solution.sites != problem.parking_site
    is_open[0] |= not is_open.any()  # Whoever it leaves unreached is reported below.
    plan = _plan_of(solution, is_open, posed)
    refuse_broken(plan, is_given=record.get("stop") == "evaluated")
    may_pass_nearest = posed.capacities is not None or posed.is_planned
    nearest = posed.lengthened(_nearest(solution, is_open)) if may_pass_nearest else None
    return result_of_plan(plan, nearest, **record)


def result_of_plan(plan: Plan, nearest: Floats | None, **record: Any) -> Result:
    """Under capacities or terms, `nearest` has each customer's distance from its nearest facility."""
    problem = plan.problem
    breakdown, p = problem.account.breakdown(plan), len(plan)
    if math.inf in breakdown.values():
        refuse_unpaid(plan, is_given=record.get("stop") == "evaluated")
    sites = None if plan.sites is None else plan.sites.copy()
    locations = None if plan.locations is None else plan.locations.copy()
    opening_costs = _by_facility(plan, problem.opening_costs, problem.fixed_opening_costs)
    has_route = plan.share_distances < np.inf  # Under `coverage`, a customer may have none.
    with np.errstate(invalid="ignore"):
        transport = np.sum(plan.share_weights * plan.share_distances, where=has_route)
    record.setdefault("notes", problem.notes)
    return Result(
        objective=math.fsum(breakdown.values()),
        breakdown=breakdown,
        opening_cost=0.0 if opening_costs is None else float(opening_costs.sum()),
        transport_cost=problem.rate * float(transport),
        locations=locations,
        sites=sites,
        site_ids=None if sites is None else tuple(site_id(problem, site) for site in sites),
        site_names=_names(problem, sites, locations, p),
        assignment=plan.assignment.copy(),
        distances=plan.distances.copy(),
        nearest_distances=nearest,
        opening_costs=opening_costs,
        problem=_describe(problem) | {"p": p},
        streets=problem.roads and problem.roads.streets,
        version=VERSION,
        customers=Customers(
            weights=problem.weights,
            demands=problem.demands,
            points=problem.points,
            destinations=problem.destinations,
            ids=problem.customer_ids,
            names=problem.names,
        ),
        **_rejected(problem, sites),
        **(_usage(plan) if nearest is not None else {}),
        **of_terms(plan),
        **of_objective(plan),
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


def _plan_of(solution: Solution, is_open: np.ndarray, posed: Instance) -> Plan:
    """Who is served by which of the open facilities. No distance is taken from the search."""
    problem = solution.problem
    solution.reassign()
    sites, (customers, own, sizes) = solution.sites[is_open], solution.shares
    if problem.stored_matrix and problem.capacities is None and not problem.is_planned:
        nearest, distances = problem.stored_matrix.nearest(sites)
        return Plan(posed, sites, None, Shares(customers, nearest, sizes), distances)
    shares = Shares(customers, (np.cumsum(is_open) - 1)[own], sizes)
    shares = shares.where(solution.sites[own] != problem.parking_site)
    if problem.is_discrete:
        return Plan(posed, sites, None, shares)
    return Plan(posed, None, solution.locations[is_open], shares)


def _by_facility(plan: Plan, of_sites: Floats | None, of_fixed: Floats | None) -> Floats | None:
    return None if of_sites is None else plan.values_of(of_sites, of_fixed)


def _usage(plan: Plan) -> dict[str, Any]:
    """The fields of a result that concern loads and split customers."""
    problem, (customers, facilities, sizes) = plan.problem, plan.shares
    is_split = (np.bincount(customers)[customers] > 1) | (plan.served[customers] < 1)
    columns = customers, facilities, sizes, plan.share_distances
    rows = sorted(zip(*(column[is_split].tolist() for column in columns), strict=True))
    capacities = _by_facility(plan, problem.capacities, problem.fixed_capacities)
    if capacities is not None:
        capacities = np.where(capacities < UNLIMITED, capacities, np.inf)
    return {
        "capacities": capacities,
        "used": plan.used.copy(),
        "shares": tuple(row[:3] for row in rows),
        "share_distances": tuple(row[3] for row in rows),
    }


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
    return (
        {
            "kind": "discrete" if problem.is_discrete else "continuous",
            "n": problem.n,
            "p": problem.p,
            "sites": problem.site_count - problem.has_parking if problem.is_discrete else None,
            "fixed": len(problem.fixed),
            "flows": problem.destinations is not None,
            "geographic": problem.geographic,
            "crs": problem.crs,
            "metric": _metric(problem),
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
        | ({} if problem.circuity == 1 else {"circuity": problem.circuity})
        | _of_planned(problem)
        | _words_of(problem)
    )


def _metric(problem: Instance) -> str:
    if problem.metric is not None:
        return to_spec(problem.metric)
    return "matrix" if problem.roads is None else "roads"


def _words_of(problem: Instance) -> dict[str, Any]:
    """What an objective without a `form` says of itself."""
    own = problem.objective
    if problem.form is not None or not isinstance(label := getattr(own, "label", None), str):
        return {}
    return {
        "label": label,
        "is_distance": getattr(own, "unit", None) == "distance",
        "is_maximised": getattr(own, "is_maximised", None) is True,
    }


def _of_planned(problem: Instance) -> dict[str, bool]:
    if not problem.is_planned:
        return {}
    return {"planned": True, "may_leave_out": problem.account.programme.unserved_costs is not None}


def _aim(problem: Instance) -> str:
    """The objective's family, so that a stored result can be shown without its plugins."""
    if problem.is_weighted_centre:
        return "weighted centre"
    return problem.form.value if problem.form else "other"
