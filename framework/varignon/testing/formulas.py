"""The contracts of costs and objectives, which are functions and can be tried by themselves."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.random import Generator

from ..kernels import Floats, Ints
from ..model.guard import shortcut_of
from ..model.instance import Instance, is_spherical
from ..model.objective import formula_of
from .breaches import require
from .examples import CUSTOMERS, customers_of, random_points
from .lowering import random_plans
from .recomputation import formula_for, is_close

_OBJECTIVE_SAMPLES, _COST_SAMPLES = 50, 300  # random inputs on which each is tried
_FAR = 40.0  # the greatest distance among them


def check_objective(problem: Instance) -> None:
    """That its formula gives numbers, and that what it declares of itself is true."""
    problem = problem.posed
    if problem.objective is None:
        return
    formula, random = formula_for(problem), np.random.default_rng(0)
    member = formula_of(formula)
    assert member is not None
    if member == "plan_value":
        if shortcut_of(formula, "separates", member) is True:
            _check_separation(formula, problem)
        return
    check = {"value": _check_value, "payment": _check_payment, "payment_at": _check_attraction}
    for _ in range(_OBJECTIVE_SAMPLES):
        check[member](formula, problem, random, shortcut_of(formula, "rises", member) is True)


def _require_rise(before: float, after: float) -> None:
    require(
        after >= before or is_close(after, before),
        "it declares `rises`, and falls when a distance grows",
    )


def _check_value(formula: Any, problem: Instance, random: Generator, rises: bool) -> None:
    distances, weights, further = random.uniform(0, _FAR, (3, problem.n))
    value = formula.value(distances, weights)
    require(math.isfinite(value), f"its value is {value}, which is no finite number")
    if rises:
        longer = distances + further * (random.random(problem.n) < 0.2)
        _require_rise(value, formula.value(longer, weights))


def _sites(problem: Instance, random: Generator, count: int) -> Ints:
    """In the plane, every facility has the site 0."""
    return np.resize(random.permutation(problem.site_count), count) * problem.is_discrete


def _check_payment(formula: Any, problem: Instance, random: Generator, rises: bool) -> None:
    count, customer = getattr(formula, "nearest", 1), int(random.integers(problem.n))
    distances, further = np.sort(random.uniform(0, _FAR, (2, count)))
    sites = _sites(problem, random, count)
    payment = formula.payment(distances, sites, customer)
    require(payment > -math.inf, f"its payment is {payment}")
    if rises:
        _require_rise(payment, formula.payment(distances + further, sites, customer))
        require(
            is_close(payment, formula.payment(distances, _sites(problem, random, count), customer)),
            "it declares `rises`, and its payment depends on the sites",
        )


def _check_attraction(formula: Any, problem: Instance, random: Generator, rises: bool) -> None:
    customer, site = int(random.integers(problem.n)), int(_sites(problem, random, 1)[0])
    distances = np.sort(random.uniform(0, _FAR, 2)).tolist()
    near, far = (float(formula.attraction(each, site, customer)) for each in distances)
    require(math.isfinite(near + far), f"its attractions are {near} and {far}")
    if distances[1] > shortcut_of(formula, "reach", "attraction", math.inf):
        require(far == 0, f"its attraction is {far:g} at {distances[1]:g}, beyond its `reach`")
    if rises:
        _require_rise(formula.payment_at(near, customer), formula.payment_at(far, customer))
    if shortcut_of(formula, "is_convex", "payment_at") is True:
        require(min(near, far) >= 0, "it declares `is_convex`, and an attraction is below 0")
        low, middle, high = (formula.payment_at(far + k * near, customer) for k in range(3))
        require(
            2 * middle <= low + high or is_close(2 * middle, low + high),
            "it declares `is_convex`, and `payment_at` is not",
        )


def _check_separation(formula: Any, problem: Instance) -> None:
    found = sorted(
        (plan.separations(*np.triu_indices(len(plan), 1)).min(), -formula.plan_value(plan))
        for plan in random_plans(problem)
        if len(plan) > 1
    )
    for (nearer, one), (further, other) in itertools.pairwise(found):
        require(
            is_close(one, other) if nearer == further else one <= other,
            "it declares `separates`, and does not go by the least distance between two facilities",
        )


def check_cost(cost: Any) -> None:
    random, customers = np.random.default_rng(0), customers_of(cost)
    at_least = shortcut_of(cost, "at_least", "distance", 0)
    discount = shortcut_of(cost, "discount", "distance", 0)
    for a, b, c in random.uniform(-40, 40, (_COST_SAMPLES, 3, 2)):
        whose = [random.integers(customers)] if customers else []
        to_b, to_c, halfway = (cost.distance(*a, *point, *whose) for point in (b, c, (b + c) / 2))
        require(0 <= to_b < math.inf, f"the cost from {a} to {b} is {to_b}")
        require(
            to_b >= at_least * math.dist(a, b) * (1 - 1e-12) - discount,
            f"from {a} to {b} it is below what `at_least` promises",
        )
        if not is_spherical(cost):  # That one is convex only over small areas.
            require(
                halfway <= (to_b + to_c) / 2 * (1 + 1e-9),
                f"from {a}, it is not convex between {b} and {c}",
            )
    if shortcut_of(cost, "locate", "distance") and not customers:
        _check_locate(cost)


def _check_locate(cost: Any) -> None:
    """The cost is convex, so a place is the best if no small step from it gains."""
    points, weights = random_points(0), np.arange(1.0, CUSTOMERS + 1)

    def total(place: Floats) -> float:
        return float(weights @ [cost.distance(*point, *place) for point in points])

    place = np.array(cost.locate(points, weights))
    least = min(total(place + step) for step in itertools.product((-0.05, 0.0, 0.05), repeat=2))
    require(total(place) <= least * (1 + 1e-9), "`locate` does not return the best place")
