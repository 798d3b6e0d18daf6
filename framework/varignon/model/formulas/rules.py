"""The rules that kernels follow under an objective that they do not know, chosen by its form."""

from __future__ import annotations

import ctypes
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...kernels import Floats, State, floats
from ...kernels.rules.attraction import attraction_rules, new_field
from ...kernels.rules.census import new_census
from ...kernels.rules.general import general_rules
from ...kernels.rules.nearest import nearest_rules
from ...kernels.rules.ranks import new_payments
from ...kernels.rules.wandering import box_around
from ..guard import address, shortcut_of
from ..layout import power_above

if TYPE_CHECKING:
    from ..instance import Instance

_BEYOND = 1024.0  # times the greatest objective that was seen, for the penalty
_PROBES = 12  # sets of distances on which a `value` is tried
_SAMPLE = 2000  # customers, whose payments are tried at as many sites each


class FormulaRules:
    """What all the solutions of one problem share. It makes the rules of each."""

    def __init__(self, problem: Instance, farthest: float) -> None:
        self._evaluator = evaluator = problem.evaluator
        self._weights, space = problem.weights, problem.layout.space
        self._slopes, self.may_fall = None, not evaluator.rises
        if evaluator.shape == "distances":
            size, self.may_fall = _probe_value(problem, farthest)
            if shortcut_of(evaluator.formula, "slopes", "value") and not self.may_fall:
                self._slopes = evaluator.guard.callback(
                    self._call_slopes, ctypes.c_void_p, ctypes.c_void_p
                )
        else:
            size = greatest_payments(problem, farthest)
        if problem.opening_costs is not None:
            size += problem.p * float(problem.opening_costs.max())
        self.penalty = power_above(_BEYOND * size)
        """No feasible solution costs so much, as far as can be told of a stranger's formula."""
        if evaluator.shape == "attraction":
            calls = evaluator.call("attraction"), evaluator.call("payment_at")
            sites = problem.site_count * problem.is_discrete
            self._field = new_field(*calls, evaluator.reach, problem.n, sites)
        box = floats(4)
        if not problem.is_discrete:
            box = box_around(np.vstack(problem.ends), globe=problem.geographic)
        self._of_census = {
            "fine": 2.0 * self.penalty,  # The rest of the cost may be below 0.
            "limit": math.inf if problem.radius == math.inf else min(problem.radius, farthest),
            "rows": evaluator.rows[space.row],
            "site_numbers": evaluator.site_numbers,
            "box": box,
        }

    def install(self, state: State) -> Any:
        """Give a new state its rules, and return their memory."""
        evaluator, census = self._evaluator, new_census(state, **self._of_census)
        memory: Any
        if evaluator.shape == "nearest":
            payment, is_greatest = evaluator.call("payment"), evaluator.is_greatest
            memory = new_payments(census, payment, evaluator.nearest, is_greatest=is_greatest)
            state.rules = nearest_rules(memory)
        elif evaluator.shape == "attraction":
            state.rules, memory = attraction_rules(census, self._field)
        else:
            value, slopes = evaluator.call("value"), address(self._slopes)
            state.rules, memory = general_rules(census, value, slopes, may_fall=self.may_fall)
        return memory

    def _call_slopes(self, distances: int, slopes: int) -> float:
        formula, weights = self._evaluator.formula, self._weights
        found = np.asarray(formula.slopes(self._array(distances).copy(), weights))
        if found.shape != weights.shape or not (np.isfinite(found).all() and found.min() >= 0):
            name = type(formula).__name__
            raise InputError(f"{name}.slopes must give a number of at least 0 for each customer")
        self._array(slopes)[:] = found
        return 0.0

    def _array(self, pointer: int) -> Floats:
        return np.frombuffer((ctypes.c_double * len(self._weights)).from_address(pointer))


def _probe_value(problem: Instance, farthest: float) -> tuple[float, bool]:
    """The greatest size of a `value` on some made-up distances, and whether longer ones lowered it."""
    evaluator, random = problem.evaluator, np.random.default_rng(0)

    def value(distances: Floats) -> float:
        with np.errstate(all="ignore"):
            return float(evaluator.formula.value(distances.copy(), problem.weights))

    sizes, may_fall = [abs(value(floats(problem.n, farthest)))], False
    for scale in np.geomspace(1e-4, 0.5, _PROBES) * farthest:
        distances = scale * random.random(problem.n)
        before, is_raised = value(distances), random.random(problem.n) < 0.5
        for longer in (distances + scale * is_raised, np.maximum(distances, np.median(distances))):
            after = value(longer)
            may_fall |= after < before - 1e-9 * abs(before)
            sizes.append(abs(after))
    return max(filter(math.isfinite, sizes), default=1.0), may_fall and not evaluator.rises


def greatest_payments(problem: Instance, farthest: float) -> float:
    """About the greatest size of the objective: each customer pays its most, of some that are tried."""
    evaluator, weights = problem.evaluator, problem.weights
    counted = np.flatnonzero(weights > 0)
    customers = counted[:: 1 + len(counted) // _SAMPLE, None]
    count = problem.site_count - problem.has_parking
    sites = np.random.default_rng(0).integers(count, size=(len(customers), _PROBES))
    distances = np.minimum(problem.site_costs(customers, sites), farthest)
    if evaluator.shape == "nearest":
        each = np.repeat(distances[..., None], evaluator.nearest, axis=2)
        paid = evaluator.payments(each, sites[..., None], customers)
    else:
        totals = evaluator.attractions(distances, sites, customers).cumsum(axis=1)
        paid = evaluator.payments_at(np.pad(totals, ((0, 0), (1, 0))), customers)
    greatest = float(np.abs(paid).max(initial=0.0, where=paid < math.inf))
    return max(greatest, 1.0) * (1.0 if evaluator.is_greatest else problem.rate * weights.sum())
