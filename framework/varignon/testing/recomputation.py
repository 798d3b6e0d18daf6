"""What a plan costs and whether it is feasible, from the plugins' own Python methods.

Nothing here uses a kernel, a compiled formula or a shortcut that a plugin declares, so it is what
all of those are held against.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ..kernels import CAPACITY_TOLERANCE, Floats, Form, Ints
from ..model.cost import arrays_of
from ..model.instance import Instance
from ..model.objective import formula_of
from ..model.roles import role
from ..model.solution import Solution
from ..model.terms.columns import filled
from ..model.terms.plan import Plan, Shares
from ..model.terms.term import has_own, name_of
from .breaches import require

_ROUNDINGS: dict[str, Any] = {
    "floor": np.floor,
    "ceil": np.ceil,
    "nearest": lambda values: np.floor(values + 0.5),
}


class Valuation(NamedTuple):
    objective: float
    broken: list[str]  # the rules that are not kept


def is_close(one: float, other: float, scale: float = 0.0) -> bool:
    """Equal but for the rounding of sums as large as they are, or as `scale`."""
    return math.isclose(one, other, rel_tol=1e-8, abs_tol=1e-9 * max(1.0, abs(scale)))


def formula_for(problem: Instance) -> Any:
    """The object that has the objective's formula, with its columns."""
    formula: Any = filled(
        problem.objective or role("median")(), problem, as_arrays=problem.has_payments
    )
    return formula.formula_for(problem) if formula_of(formula) == "formula_for" else formula


def plain_distances(
    problem: Instance, customers: Ints, sites: Ints | None, locations: Floats | None
) -> Floats:
    """Of each of these customers from its own site or, in the plane, its own location."""
    if problem.stored_matrix and sites is not None:
        return problem.stored_matrix.between(customers, sites)
    metric, starts, ends = problem.metric, problem.points, problem.destinations
    places = locations if sites is None or problem.sites is None else problem.sites[sites]
    assert metric is not None
    assert starts is not None
    assert places is not None
    takes_customer = bool(arrays_of(metric))

    def legs(first: Floats, second: Floats) -> Floats:
        pairs = zip(first.tolist(), second.tolist(), customers.tolist(), strict=True)
        values = [metric.distance(*a, *b, *[row] * takes_customer) for a, b, row in pairs]
        return np.asarray(_ROUNDINGS.get(problem.rounding, np.asarray)(np.array(values, float)))

    there = legs(starts[customers], places)
    return there if ends is None else there + legs(places, ends[customers])


def all_distances(problem: Instance, sites: Ints | None, locations: Floats | None) -> Floats:
    """With a row for each customer and a column for each of these places."""
    count = len(sites) if sites is not None else len(locations)  # type: ignore[arg-type]
    customers, places = np.divmod(np.arange(problem.n * count), count)
    own = _chosen(sites, locations, places)
    return plain_distances(problem, customers, *own).reshape(problem.n, count)


def _chosen(sites: Any, locations: Any, places: Ints) -> tuple[Ints | None, Floats | None]:
    return (None, locations[places]) if sites is None else (sites[places], None)


def plan_at(
    problem: Instance, sites: Ints | None, locations: Floats | None, shares: Shares
) -> Plan:
    own = _chosen(sites, locations, shares.facilities)
    return Plan(problem, sites, locations, shares, plain_distances(problem, shares.customers, *own))


def plan_of(solution: Solution) -> Plan | None:
    """None if every facility is parked."""
    problem, shares = solution.problem, Shares(*solution.shares)
    slots = np.flatnonzero(solution.sites != problem.parking_site)
    shares = shares.where(np.isin(shares.facilities, slots))
    shares = shares._replace(facilities=np.searchsorted(slots, shares.facilities))
    if not len(slots):
        return None
    if problem.is_discrete:
        return plan_at(problem.posed, solution.sites[slots], None, shares)
    return plan_at(problem.posed, None, solution.locations[slots], shares)


def check_solution(solution: Solution, when: str) -> None:
    """That its objective and its feasibility are those of its plan."""
    plan = plan_of(solution)
    objective, broken = Valuation(math.inf, ["no facility"]) if plan is None else valuation_of(plan)
    agrees = (
        is_close(objective, solution.objective) and not broken if solution.is_feasible else broken
    )
    if plan is not None and _may_go_by_the_nearest(solution.problem, agrees=bool(agrees)):
        places = plan.sites, None if plan.sites is not None else plan.locations
        nearest = all_distances(plan.problem, *places).argmin(axis=1)
        objective, broken = valuation_of(plan_at(plan.problem, *places, Shares.of(nearest)))
    if not solution.is_feasible:
        require(broken, f"{when}, it counts as infeasible, though it keeps every rule")
        return
    require(not broken, f"{when}, it counts as feasible, though it breaks {', '.join(broken)}")
    require(
        is_close(objective, solution.objective),
        f"{when}, its cost is {solution.objective:.12g}, but recomputed it is {objective:.12g}",
    )


def _may_go_by_the_nearest(problem: Instance, *, agrees: bool) -> bool:
    """Payments ignore customers that are assigned by hand, and a `value` is free to do so."""
    return problem.form is None and not problem.is_planned and (problem.has_payments or not agrees)


def valuation_of(plan: Plan, without: Collection[type] = ()) -> Valuation:
    """Terms and an objective of the classes `without` are left out."""
    problem = plan.problem
    if broken := _broken_by_shape(plan):  # Terms are promised never to see such a plan.
        return Valuation(math.inf, broken)
    terms = [filled(term, problem) for term in problem.terms if type(term) not in without]
    parts = [float(term.price(plan)) for term in terms if has_own(type(term), "price")]
    if problem.opening_costs is not None:
        parts += plan.values_of(problem.opening_costs, problem.fixed_opening_costs).tolist()
    is_replaced = any(getattr(term, "replaces_transport", False) for term in problem.terms)
    if not (is_replaced or type(problem.objective) in without):
        parts.append(_own_part(plan))
    broken = _broken_keywords(plan) + [
        name_of(type(term))
        for term in terms
        if has_own(type(term), "violation") and term.violation(plan)
    ]
    return Valuation(sum(parts), broken + ["the objective"] * (not math.isfinite(sum(parts))))


def _broken_by_shape(plan: Plan) -> list[str]:
    problem = plan.problem
    must_be_served: Any = True
    if problem.is_planned and (costs := problem.account.programme.unserved_costs) is not None:
        must_be_served = costs == math.inf
    elif not (problem.is_planned or problem.capacities is not None) and problem.allows_no_route:
        must_be_served = False  # Such a customer may be with a parked facility.
    rules = {
        "one facility to a site": problem.is_planned
        and plan.sites is not None
        and len(set(plan.sites.tolist())) < len(plan),
        "service for everyone": ((plan.served < 1 - 1e-9) & must_be_served).any(),
        "the routes": not problem.allows_no_route and np.isinf(plan.share_distances).any(),
    }
    return [name for name, is_broken in rules.items() if is_broken]


def _broken_keywords(plan: Plan) -> list[str]:
    problem, broken = plan.problem, []
    covers_with_capacities = problem.form is Form.UNCOVERED and problem.capacities is not None
    if problem.capacities is not None:
        capacities = plan.values_of(problem.capacities, problem.fixed_capacities)
        broken += ["capacities"] * bool((plan.used > capacities * (1 + CAPACITY_TOLERANCE)).any())
    if covers_with_capacities:
        broken += ["the radius"] * bool((plan.share_distances > problem.radius).any())
    if problem.max_distance is not None:
        farthest = plan.share_distances.max(initial=0.0)
        if covers_with_capacities or problem.has_payments:
            nearest = all_distances(problem, plan.sites, plan.locations).min(axis=1)
            farthest = max(farthest, nearest.max())
        broken += ["max_distance"] * bool(farthest > problem.max_distance)
    return broken


def _own_part(plan: Plan) -> float:
    problem, formula = plan.problem, formula_for(plan.problem)
    weights = problem.weights
    if problem.form is Form.COUNT:
        return float(len(plan))
    if problem.form in (Form.SUM, Form.UNCOVERED):
        value = formula.value(plan.share_distances, plan.share_weights)
        value += weights @ (1 - plan.served) if problem.form is Form.UNCOVERED else 0.0
    elif formula_of(formula) == "value":
        value = formula.value(plan.distances.copy(), weights)
    elif formula_of(formula) == "plan_value":
        value = formula.plan_value(plan)
    else:
        payments = _payments(formula, plan)
        is_greatest = (
            formula_of(formula) == "payment" and getattr(formula, "total", "") == "greatest"
        )
        value = max(payments) if is_greatest else weights[weights > 0] @ payments
    return problem.rate * float(value)


def _payments(formula: Any, plan: Plan) -> list[float]:
    """Of the customers that have weight. In the plane, every facility has the site 0."""
    sites = [0] * len(plan) if plan.sites is None else plan.sites.tolist()
    table, payments = all_distances(plan.problem, plan.sites, plan.locations), []
    for customer in np.flatnonzero(plan.problem.weights > 0).tolist():
        pairs = zip(table[customer].tolist(), sites, strict=True)
        reached = sorted(pair for pair in pairs if pair[0] < math.inf)
        if formula_of(formula) == "payment_at":
            attraction = sum(formula.attraction(*pair, customer) for pair in reached)
            payments.append(float(formula.payment_at(float(attraction), customer)))
        else:
            count = getattr(formula, "nearest", 1)
            distances, own = zip(*(reached + [(math.inf, -1)] * count)[:count], strict=True)
            payments.append(float(formula.payment(np.array(distances), np.array(own), customer)))
    return payments
