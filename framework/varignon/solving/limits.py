"""From the limits that a caller gives to the budget of a run."""

import math
import os
from typing import Any

import numpy as np

from ..composer.build import fits
from ..control.budget import NOMINAL_SECOND, WORK_PER_SECOND, Budget
from ..control.kinds import Driver, is_finite
from ..control.monitor import Monitor
from ..errors import InputError
from ..model.instance import Instance
from ..problems import arrays
from .ending import POLISH_SHARE, is_flat

_PRICING = 3e-7  # seconds for each customer that are kept back to price the result
# Seconds for each pair of a customer and a facility, where all are priced.
_PAIR = {"nearest": 1.5e-8, "attraction": 3e-7}
_REASSIGNING = 20  # times as many, with capacities
_LAST_DISTANCES = 12  # for each customer, that are still to be computed then
_WORK_FOR_TARGET = 10  # times the default work, if a target is the only budget
_BACKSTOP = 10  # times its nominal length after which the clock ends the default budget,
_EARLIEST_BACKSTOP = 10.0  # but never before so many seconds


def available_cores() -> int:
    """The number of cores that this process may use."""
    return os.process_cpu_count() or 1


def check_limits(
    time: float | None,
    iterations: int | None,
    local_searches: int | None,
    target: float | None,
    patience: int | None = None,
    work_seconds: float | None = None,
    polish: bool = True,
) -> dict[str, Any]:
    """The `budget` field of a result."""
    limits: dict[str, Any] = {
        "time": time,
        "iterations": iterations,
        "local_searches": local_searches,
        "target": target,
    }
    # The later fields stand only if they are given, since experiments know a run by its budget.
    later = {"patience": patience, "work_seconds": work_seconds}
    limits |= {name: value for name, value in later.items() if value is not None}
    for name, value in limits.items():
        if value is None:
            continue
        words = name.replace("_", " ")
        if name in ("iterations", "local_searches", "patience"):
            limits[name] = arrays.whole_number(value, words, 0)
        elif not (isinstance(value, int | float | np.number) and math.isfinite(value)):
            raise InputError(f"the {words} must be a finite number, not {value!r}")
        elif value < 0 and name != "target":  # An objective may be below 0.
            raise InputError(f"the {words} must be a finite number of at least 0, not {value!r}")
        else:
            limits[name] = float(value)
    if not isinstance(polish, bool | np.bool):
        raise InputError(f"polish must be True or False, not {polish!r}")
    return limits if polish else limits | {"polish": False}


def budget_for(limits: dict[str, Any], solver: Any, problem: Instance, monitor: Monitor) -> Budget:
    """Without limits, a driver that would never end gets the default, and the monitor a backstop."""
    given = {name: value for name, value in limits.items() if value is not None}
    has_target = given.pop("target", None) is not None
    will_polish = given.pop("polish", True) and is_flat(problem)
    if "work_seconds" in given:
        given["work"] = NOMINAL_SECOND * given.pop("work_seconds")
    if not given and fits(type(solver), Driver) and not is_finite(solver):
        given["work"] = Budget.default(problem).work * (_WORK_FOR_TARGET if has_target else 1)
        monitor.backstop = max(_EARLIEST_BACKSTOP, _BACKSTOP * given["work"] / WORK_PER_SECOND)
    if "time" in given:
        given["time"] *= 1 - POLISH_SHARE if will_polish else 1
        given["time"] -= wrapping_up(problem) + monitor.clock.now()
    if (own := getattr(solver, "iterations", None)) is not None:
        given["iterations"] = min(own, given.get("iterations", own))
    return Budget(**given)


def wrapping_up(problem: Instance) -> float:
    """The seconds that it takes to make the result, which a limit on time includes."""
    distances = _LAST_DISTANCES * problem.layout.space.effort / WORK_PER_SECOND
    pricing = _PRICING * (1 if problem.capacities is None else _REASSIGNING)
    if problem.has_payments:  # Its result looks at every pair, and again for its figures.
        pricing += _PAIR[problem.evaluator.shape] * (problem.expected_p or problem.p)
    return problem.n * (pricing + distances)
