"""The contracts of costs and objectives, which are functions and can be tried by themselves."""

import itertools
import math
from typing import Any

import numpy as np

from ..kernels import Floats
from ..model.guard import shortcut_of
from ..model.instance import is_spherical
from .breaches import require
from .examples import CUSTOMERS, customers_of, random_points

_OBJECTIVE_SAMPLES, _COST_SAMPLES = 200, 300  # random inputs on which each is tried


def check_objective(objective: Any) -> None:
    random, count = np.random.default_rng(0), customers_of(objective) or CUSTOMERS
    for distances, weights, further in random.uniform(0, 40, (_OBJECTIVE_SAMPLES, 3, count)):
        value = objective.value(distances, weights)
        require(0 <= value < math.inf, f"its value is {value}, which is no cost")
        longer = distances + further * (random.random(count) < 0.2)
        require(
            objective.value(longer, weights) >= value * (1 - 1e-12),
            "it falls when a distance grows",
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
