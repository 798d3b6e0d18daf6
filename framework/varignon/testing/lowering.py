"""The contract of `lower`: the programme prices and forbids plans just as the plain methods do."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..kernels import CAPACITY_TOLERANCE, Floats, Ints
from ..model.instance import Instance
from ..model.terms.plan import Plan, Shares
from ..model.terms.programme import Programme, Supply
from .breaches import require
from .recomputation import Valuation, all_distances, is_close, plan_at, valuation_of

_PLANS = 40
_SOME = 0.15  # the chance that a customer is not simply with its nearest facility


def check_lowering(problem: Instance) -> None:
    for plan in random_plans(problem.posed):
        if plan.sites is None:
            assert plan.locations is not None
            programme, places = problem.posed.programme_at(plan.locations), np.arange(len(plan))
        else:
            programme, places = problem.posed.programme, plan.sites
        lowered = _valuation_in(programme, places, plan)
        plain = valuation_of(plan, without=[type(each) for each in programme.left_out])
        if lowered.broken:
            require(
                plain.broken,
                f"`lower` forbids a plan that has no `violation`, by {lowered.broken[0]}",
            )
            continue
        require(not plain.broken, f"`lower` allows a plan that breaks {', '.join(plain.broken)}")
        require(
            is_close(lowered.objective, plain.objective),
            f"`lower` makes a plan cost {lowered.objective:.12g}, but by `price` and the "
            f"objective it costs {plain.objective:.12g}",
        )


def random_plans(problem: Instance) -> Iterator[Plan]:
    """With the fixed facilities, and as many others as p allows. They need not be feasible."""
    random, fixed = np.random.default_rng(0), list(problem.fixed)
    others = np.arange(problem.site_count)
    others = np.setdiff1d(others, fixed) if problem.is_discrete else others
    for number in range(_PLANS):
        count = problem.p or int(random.integers(max(len(fixed), 1), len(fixed) + len(others) + 1))
        drawn = random.permutation(others)[: count - len(fixed)]
        sites = locations = None
        if problem.is_discrete:
            sites = np.append(np.array(fixed, np.int64), drawn)
        else:
            assert problem.sites is not None
            ends = problem.sites[drawn], problem.sites[random.permutation(drawn)]
            locations = np.vstack([np.reshape(fixed, (-1, 2)), (2 * ends[0] + ends[1]) / 3])
        distances = all_distances(problem, sites, locations)
        shares = Shares.of(distances.argmin(axis=1))
        if problem.form is not None and number % 4:
            shares = _disturbed(shares, problem, distances.shape[1], random, evenly=number % 4 == 1)
        yield plan_at(problem, sites, locations, shares)


def _disturbed(
    nearest: Shares, problem: Instance, count: int, random: np.random.Generator, *, evenly: bool
) -> Shares:
    """Some customers go elsewhere: to the facilities in turn, in part, or unserved."""
    n = problem.n
    if evenly:  # Rules on loads would otherwise hardly ever hold.
        facilities = np.empty(n, np.int64)
        demands = problem.weights if problem.demands is None else problem.demands
        facilities[np.argsort(demands)] = np.arange(n) % count
        return Shares.of(facilities)
    may_leave_out = problem.is_planned and problem.account.programme.unserved_costs is not None
    moved = (random.random(n) < _SOME) * (random.random(n) if problem.split else 1.0)
    elsewhere = Shares(
        np.arange(n), random.integers(-int(may_leave_out), count, n), moved.astype(float)
    )
    return nearest._replace(sizes=1 - moved).joined(elsewhere)


def _valuation_in(programme: Programme, places: Ints, plan: Plan) -> Valuation:
    customers, facilities, sizes = plan.shares
    pairs = customers, places[facilities], plan.share_distances
    costs: dict[str, Any] = {
        "the opening costs": programme.constant + programme.opening_costs[places].sum(),
        "its pairs": sizes @ programme.pair_costs(*pairs),
    }
    if (is_short := plan.served < 1).any():
        assert programme.unserved_costs is not None
        costs["the unserved"] = programme.unserved_costs[is_short] @ (1 - plan.served[is_short])
    for number, supply in enumerate(programme.supplies):
        costs[f"supply {number + 1}"] = _shipping_cost(supply, places, plan.used)
    broken = [name for name, cost in costs.items() if cost == math.inf]
    if not _is_within(plan.used, programme.least_loads[places], programme.most_loads[places]):
        broken.append("its limits on loads")
    for rows in programme.site_rows:
        amounts = rows.coefficients * np.isin(rows.places, places)
        if not _is_within(np.bincount(rows.rows, amounts, len(rows.most)), rows.least, rows.most):
            broken.append(f"the limit of {rows.owner} on sites")
    for row in programme.pair_rows:
        if not _is_within(sizes @ row.amounts(*pairs), row.least, row.most):
            broken.append(f"the limit of {row.owner} on pairs")
    return Valuation(float(sum(costs.values())), broken)


def _is_within(values: object, least: Floats | float, most: Floats | float) -> bool:
    sums = np.asarray(values, float)
    leeway = CAPACITY_TOLERANCE * np.abs(sums)
    return bool(((sums + leeway >= least) & (sums - leeway <= most)).all())


def _shipping_cost(supply: Supply, places: Ints, loads: Floats) -> float:
    from scipy.optimize import linprog

    costs = supply.costs[:, places]
    sources, count = costs.shape
    solved = linprog(
        np.where(costs < math.inf, costs, 0.0).ravel(),
        A_ub=np.kron(np.eye(sources), np.ones(count)),
        b_ub=np.minimum(supply.amounts, loads.sum()),
        A_eq=np.tile(np.eye(count), sources),
        b_eq=loads,
        bounds=[(0, None if cost < math.inf else 0) for cost in costs.ravel()],
    )
    return float(solved.fun) if solved.success else math.inf
