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
from .probing import greatest_payments

if TYPE_CHECKING:
    from ..instance import Instance

_BEYOND = 1024.0  # times the greatest objective that was seen, for the penalty


class FormulaRules:
    """What all the solutions of one problem share. It makes the rules of each."""

    def __init__(self, problem: Instance, farthest: float) -> None:
        self._evaluator = evaluator = problem.evaluator
        self._weights, space = problem.weights, problem.layout.space
        self._slopes = None
        if evaluator.shape == "distances":
            size = evaluator.usual_size
            if shortcut_of(evaluator.formula, "slopes", "value") and evaluator.rises:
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
            state.rules, memory = general_rules(census, value, slopes, may_fall=not evaluator.rises)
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
