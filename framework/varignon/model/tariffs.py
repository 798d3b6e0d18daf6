"""What distances and facilities cost under a problem's model, and which rules it needs."""

import math
import weakref
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ..kernels import Floats, Form, State, Tariff, floats, ints
from ..kernels.geometry.tariff import NO_PARKING
from ..kernels.rules.greatest import greatest_rules
from ..kernels.rules.limits import limit_rules
from ..kernels.rules.single_source import single_source_rules
from ..kernels.rules.split import split_rules
from .formulas.probing import greatest_payments
from .formulas.rules import FormulaRules
from .guard import Guard
from .layout import Layout, power_above
from .statement import Statement
from .terms.plan import Plan, Shares

if TYPE_CHECKING:
    from .instance import Instance

# The most that breaking ties may add, as a share of the least step of the objective, so that it never
# reorders solutions. Real weights have no such step: there it is a share of all weight that
# `is_better` can just see.
_TIE, _VISIBLE = 0.25, 1e-7
_EXACT_UP_TO = 2.0**53  # up to which floats hold whole numbers
# Penalties for an overload of one mean demand. Each overloaded facility pays one more, and with
# several for the demand it is the amount, not the number of facilities, that guides a search.
_OVERLOAD = 4.0
_BEYOND_PLANS = 1024.0
_PROHIBITIVE = 1e18  # A price from this on stands for "forbidden", and says nothing of the others.


@attrs.frozen(eq=False)
class Pricing:
    """A `Tariff`, and what its penalties and ties amount to."""

    tariff: Tariff
    penalty: float  # an infeasible solution costs at least this, and a feasible one less
    tie_rate: float  # if not 0, the rates are the weights times this, and only break ties
    guard: Guard | None  # over the Python that kernels call: a stranger's objective, or terms
    formula_rules: FormulaRules | None = None


def pricing_of(problem: Instance, layout: Layout, tie_rate: float) -> Pricing:
    """An unreached customer pays more than any solution that reaches everyone.

    `tie_rate` is the one that a part inherits, or 0.
    """
    space, form = layout.space, problem.form
    farthest = space.far / 2  # Beyond it lie only the parking site and a matrix's gaps.
    limits = np.broadcast_to(min(problem.radius, farthest), space.customers)
    if problem.distance_limits is not None:
        limits = np.minimum(limits, problem.distance_limits[space.row])
    has_radius = layout.has_gaps or problem.has_parking or limits.min() < farthest
    tie_rate = tie_rate or _tie_rate(form, space.weight, farthest)
    rates = _rates(problem, space.weight, tie_rate)
    opening = _opening_costs(problem, space.sites.count)
    dearest, constant = float(opening.max()), 0.0
    if problem.fixed_opening_costs is not None:  # The kernels charge those like any other.
        constant = float((problem.fixed_opening_costs - dearest).sum())

    penalty, surcharges = math.inf, floats(space.customers)
    if form is Form.UNCOVERED:
        surcharges = space.weight
    elif has_radius or problem.capacities is not None:
        transport = float(rates.sum()) * farthest
        penalty = power_above(2.0 * (transport + dearest * problem.p + max(constant, 0.0)))
        surcharges[:] = penalty * has_radius
    tariff = Tariff(
        rate=rates,
        radius=float(limits.max()) if has_radius else math.inf,
        limit=np.ascontiguousarray(limits) if has_radius else floats(0),
        surcharge=surcharges,
        parking=space.sites.count - 1 if problem.has_parking else NO_PARKING,
        first_parked=problem.expected_p,
        slots=problem.p * problem.has_parking,
        has_opening_costs=dearest > 0,
        keeps_assignment=problem.keeps_assignment,
        opening=opening,
        opening_elsewhere=dearest,
        constant=constant,
        **_capacities(problem, layout, penalty),
    )
    if problem.is_planned:
        return Pricing(tariff, _penalty_of_plans(problem, farthest), tie_rate, Guard(problem))
    if form is None:
        rules = FormulaRules(problem, farthest)
        return Pricing(tariff, rules.penalty, tie_rate, problem.evaluator.guard, rules)
    return Pricing(tariff, penalty, tie_rate, None)


def _penalty_of_plans(problem: Instance, farthest: float) -> float:
    """Nothing says how dear a term can be, so this is far above what some very bad plans cost."""
    if surroundings := problem.inherited.surroundings:
        return float(surroundings.whole.pricing.penalty)
    posed, count = problem.posed, problem.p - len(problem.fixed)
    others = np.arange(posed.site_count)
    if posed.is_discrete:
        others = np.setdiff1d(others, posed.fixed)
    spread = others[np.linspace(0, len(others), count, endpoint=False).astype(np.int64)]
    sites = locations = None
    if posed.is_discrete:
        sites = np.append(np.array(posed.fixed, np.int64), spread)
    else:
        assert posed.sites is not None
        locations = np.vstack([np.reshape(posed.fixed, (-1, 2)), posed.sites[spread]])
    assignments = [ints(posed.n)]
    if (unserved := posed.account.programme.unserved_costs) is not None:
        assignments.append(np.where(unserved < math.inf, -1, 0))
    dearest = 0.0
    for shares in map(Shares.of, assignments):
        plan = Plan(posed, sites, locations, shares, floats(len(shares.sizes), farthest))
        parts = np.abs(list(posed.account.breakdown(plan).values()))
        dearest = max(dearest, float(parts.sum(where=parts < _PROHIBITIVE)))
    if problem.has_payments:  # A plan's own distances do not enter those.
        dearest += greatest_payments(posed, farthest)
    return power_above(_BEYOND_PLANS * max(dearest, 1.0))


def _capacities(problem: Statement, layout: Layout, penalty: float) -> dict[str, Any]:
    """The tariff's fields for them."""
    if problem.capacities is None or problem.demands is None:
        return dict.fromkeys(("demand", "capacity", "fixed_capacity"), floats(0))
    return {
        "has_capacities": True,
        "demand": problem.demands[layout.space.row],
        "capacity": problem.capacities.copy(),
        "fixed_capacity": floats(0) if problem.is_discrete else np.array(problem.fixed_capacities),
        "overload_fee": penalty,
        "overload_rate": _OVERLOAD * penalty / (float(problem.demands.mean()) or 1.0),
    }


def _tie_rate(form: Form | None, weights: Floats, farthest: float) -> float:
    if form not in (Form.UNCOVERED, Form.COUNT):
        return 0.0
    total, tie = float(weights.sum()) or 1.0, _TIE
    if form is Form.UNCOVERED:
        is_whole = total < _EXACT_UP_TO and not (weights % 1).any()
        step = float(np.gcd.reduce(weights.astype(np.int64))) if is_whole else 0.0
        tie = _TIE * step or _VISIBLE * total
    return tie / (total * 2.0 * farthest)


def _rates(problem: Statement, weights: Floats, tie_rate: float) -> Floats:
    if problem.form is Form.GREATEST and not problem.is_weighted_centre:
        return (weights > 0).astype(float)
    factor = tie_rate or problem.rate
    return weights if factor == 1 else factor * weights


def _opening_costs(problem: Statement, sites: int) -> Floats:
    if problem.form is Form.COUNT:
        return (np.arange(sites) < sites - problem.has_parking).astype(float)
    return floats(sites) if problem.opening_costs is None else problem.opening_costs.copy()


def install_rules(state: State, problem: Statement, layout: Layout, pricing: Pricing) -> Any:
    """Give a new state the rules of its model, and return the outermost one's memory.

    Kernels know these memories, and a stranger's code, by address alone, so the state keeps them
    alive. They see it through a proxy, lest a cycle delay the freeing of its arrays.
    """
    memories = _make_rules(weakref.proxy(state), problem, pricing)
    vars(state)["_kept_alive"] = memories, layout, pricing
    return memories[-1]


def _make_rules(state: State, problem: Statement, pricing: Pricing) -> list[Any]:
    memory: object = None
    if pricing.formula_rules:
        memory = pricing.formula_rules.install(state)
    elif problem.form is Form.GREATEST:
        state.rules, memory = greatest_rules(state)
    elif not problem.has_matrix and (
        problem.radius < math.inf
        or problem.distance_limits is not None
        or problem.form is Form.COUNT
    ):
        state.rules, memory = limit_rules(state)
    if problem.capacities is None:
        return [memory]
    state.rules, outer = (split_rules if problem.split else single_source_rules)(state)
    return [memory, outer]
