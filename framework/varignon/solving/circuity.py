"""A problem with a circuity factor, as the one in the metric's own distances that has the same optima.

Kernels and bounds know only the metric. So they get limits that are shorter by the factor, and rates
that are higher. Results are priced by the problem as it was posed, which multiplies each distance.
"""

import math
from typing import Any

import attrs
import numpy as np

from ..composer.rescaling import rescaled
from ..errors import InputError
from ..kernels import Form
from ..model.instance import Instance
from ..model.terms.columns import TABLES, Table
from ..model.terms.plan import Plan, Shares

_TRIED = 5  # facilities in the plan that shows how costs change with the factor
_TOLERANCE = 1e-6


def straightened[Own: Instance](problem: Own) -> tuple[Own, float]:
    """The problem without its factor, and what multiplies that one's objective to give the posed one."""
    if (factor := problem.circuity) == 1:
        return problem, 1.0

    def shorter(limit: float) -> float:
        """So that a distance is within it exactly when its multiple is within the limit."""
        guess = limit / factor
        nearby = (math.nextafter(guess, math.inf), guess, math.nextafter(guess, 0))
        return next((each for each in nearby if limit and each * factor <= limit), guess)

    straight = problem.on_same_map(
        circuity=1.0,
        objective=problem.objective and rescaled(problem.objective, 1 / factor, shorter),
        terms=tuple(rescaled(term, 1 / factor, shorter) for term in problem.terms),
        max_distance=problem.max_distance and shorter(problem.max_distance),
        columns={
            key: _shortened(values, factor) if key[0] == TABLES else values
            for key, values in problem.columns.items()
        },
    )
    scale = _scale_of_objective(problem, straight)
    if scale != 1 and (problem.opening_costs is not None or problem.account.has_prices):
        return straight.on_same_map(rate=problem.rate * scale), 1.0  # Money is added to it.
    return straight, scale


def _shortened(table: Table, factor: float) -> Table:
    """Distances that a table gives outright are real ones already."""
    given: dict[str, Any] = {name: getattr(table, name) for name in ("to_sites", "from_customers")}
    return attrs.evolve(table, **{k: own / factor for k, own in given.items() if own is not None})


def _scale_of_objective(posed: Instance, straight: Instance) -> float:
    """The factor if the objective is a length, and else 1. One plan shows it for a plugin's.

    That plan also exposes a parameter that is a distance and does not say so.
    """
    factor = posed.circuity
    scale = factor if posed.form in (Form.SUM, Form.GREATEST) else 1.0
    if posed.form is not None and not posed.terms:
        return scale
    plan, twin = _some_plan(posed), _some_plan(straight)
    priced = {clause.name for clause in posed.account.clauses}
    real, straight_parts = posed.account.breakdown(plan), straight.account.breakdown(twin)
    for name, value in real.items():
        allowed = [1.0] if name in priced else [scale] if posed.form else [1.0, factor]
        fitting = [
            each
            for each in allowed
            if math.isclose(value, each * straight_parts[name], rel_tol=_TOLERANCE)
        ]
        if not fitting:
            raise _refusal(name)
        scale = scale if name in priced else fitting[0]
    broken = posed.account.violations(plan).keys() ^ straight.account.violations(twin).keys()
    if broken:
        raise _refusal(min(broken))
    return scale


def _some_plan(problem: Instance) -> Plan:
    """A few facilities, with each customer at its nearest."""
    assert problem.sites is not None
    count = problem.site_count
    sites = np.unique(np.linspace(0, count - 1, min(_TRIED, max(2, count // 2))).astype(np.int64))
    nearest = Shares.of(np.argmin([problem.costs_from(site) for site in sites.tolist()], axis=0))
    if problem.is_discrete:
        return Plan(problem, sites, None, nearest)
    locations = np.vstack([*problem.fixed, problem.sites[sites]])
    return Plan(problem, None, locations, Shares.of(nearest.facilities + len(problem.fixed)))


def _refusal(name: str) -> InputError:
    return InputError(
        f"{name} cannot go with --circuity, since it depends on distances in a way that its "
        'parameters do not declare, with unit="distance" or "per_distance". Give the longer '
        "distances outright, with --costs"
    )
