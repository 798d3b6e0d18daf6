"""Small random problems with capacities, the textbook MIP, and checks by plain arithmetic."""

import numpy as np
import pytest
from plain import distances
from scipy.optimize import Bounds, LinearConstraint, milp

from varignon import Problem

VARIANTS = ["plain", "opening", "free p", "max_distance", "fewest"]


def capacitated(variant, where, split, n=12, p=3, seed=0, fill=0.8):
    """With duplicate points, zero weights, zero and fractional demands, and zero capacities."""
    random = np.random.default_rng(seed)
    points = random.integers(0, 12, (n, 2)).astype(float)
    points[-1] = points[-2]
    demands = random.integers(0, 8, n) / 10 + (np.arange(n) < 2) / 10
    unit, is_free = (111.0 if "globe" in where else 1.0), where in ("plane", "globe")
    usual = max(demands.sum() / p / fill, demands.max())
    capacities = usual if is_free or seed % 2 else usual * random.choice([0.7, 1, 1.2], n)
    if np.ndim(capacities):
        capacities[2], capacities[3 : 3 + p] = 0, usual * 1.2
    keywords = {"weights": random.integers(0, 5, n) + (np.arange(n) < 3), "demands": demands}
    keywords |= {"capacities": capacities, "split": split}
    if "globe" in where:
        keywords["metric"] = "great_circle"
    if seed % 3 == 1:
        keywords["fixed"] = [(5.0, 4.0)] if is_free else [1]
    opening = unit * (9.0 if is_free else random.integers(0, 25, n))
    keywords |= {
        "plain": {},
        "opening": {"opening_costs": opening, "rate": 0.5},
        "free p": {"opening_costs": opening},
        "max_distance": {"max_distance": 9.0 * unit},
        "fewest": {"objective": "fewest"},
    }[variant]
    p = None if variant in ("free p", "fewest") else p
    if where == "matrix":
        costs = random.integers(1, 13, (n, n)).astype(float)
        costs[random.random((n, n)) < 0.05] = np.inf
        np.fill_diagonal(costs, 0)
        return Problem.from_costs(costs, p, **keywords)
    return (Problem.continuous if is_free else Problem.discrete)(points, p, **keywords)


def table_of(problem, sites=None, locations=None):
    """Distances, capacities and opening costs of facilities on these sites, or at these locations."""
    opening = problem.opening_costs
    if sites is not None:
        sites = list(sites)
        if problem.matrix is not None:
            table = problem.matrix[:, sites]
        else:
            table = distances(problem, problem.points, problem.sites[sites])
        capacities, opening = problem.capacities[sites], None if opening is None else opening[sites]
    else:
        table, new = (
            distances(problem, problem.points, locations),
            len(locations) - len(problem.fixed),
        )
        capacities = np.append(problem.fixed_capacities, [problem.capacities[0]] * new)
        if opening is not None:
            opening = np.append(problem.fixed_opening_costs, [opening[0]] * new)
    table = np.where(table > (problem.max_distance or np.inf) * (1 + 1e-12), np.inf, table)
    if problem.objective is not None and "Fewest" in type(problem.objective).__name__:
        return table, capacities, np.ones(len(capacities)), 0.0
    return (
        table,
        capacities,
        np.zeros(len(capacities)) if opening is None else opening,
        problem.rate,
    )


def by_mip(problem, sites=None, locations=None):
    """The optimum, or that for given facilities; infinite if there is none."""
    is_given = sites is not None or locations is not None
    table, capacities, opening, rate = table_of(
        problem, sites if is_given else range(problem.site_count), locations
    )
    (n, m), is_allowed = table.shape, table < np.inf
    costs = rate * problem.weights[:, None] * np.where(is_allowed, table, 0)
    rows = [
        LinearConstraint(np.hstack([np.kron(np.eye(n), np.ones(m)), np.zeros((n, m))]), 1, 1),
        LinearConstraint(
            np.hstack([np.kron(problem.demands, np.eye(m)), -np.diag(capacities)]), ub=0
        ),
        LinearConstraint(np.hstack([np.eye(n * m), -np.tile(np.eye(m), (n, 1))]), ub=0),
    ]
    if problem.p is not None and not is_given:
        rows.append(LinearConstraint(np.append(np.zeros(n * m), np.ones(m)), problem.p, problem.p))
    must_open = np.ones(m) if is_given else np.isin(np.arange(m), problem.fixed)
    found = milp(
        np.append(costs, opening),
        constraints=rows,
        integrality=np.append(np.full(n * m, not problem.split), np.ones(m)),
        bounds=Bounds(np.append(np.zeros(n * m), must_open), np.append(is_allowed, np.ones(m))),
        options={"mip_rel_gap": 0},
    )
    return found.fun if found.success else np.inf


def cost_of(problem, shares, sites=None, locations=None):
    """Of a table of shares by customer and facility; infinite if it breaks a rule."""
    table, capacities, opening, rate = table_of(problem, sites, locations)
    assert shares.min() >= 0
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert problem.split or set(shares.flat) <= {0, 1}
    if (problem.demands @ shares > capacities * (1 + 1e-9)).any() or np.isinf(
        table[shares > 0]
    ).any():
        return np.inf
    return (
        rate * problem.weights @ (shares * np.where(shares > 0, table, 0)).sum(axis=1)
        + opening.sum()
    )


def check_capacitated(problem, result):
    shares = np.eye(result.problem["p"])[result.assignment]
    shares[[customer for customer, _, _ in result.shares]] = 0
    for customer, facility, share in result.shares:
        shares[customer, facility] = share
    near = {"rel": 1e-9, "abs": 1e-9}
    expected = cost_of(problem, shares, result.sites, result.locations)
    assert result.objective == pytest.approx(expected, **near)
    table, capacities, _, _ = table_of(problem, result.sites, result.locations)
    travelled = shares * np.where(shares > 0, table, 0)
    assert result.capacities == pytest.approx(capacities)
    assert result.used == pytest.approx(problem.demands @ shares, **near)
    assert result.loads == pytest.approx(problem.weights @ shares, **near)
    assert result.costs == pytest.approx(problem.weights @ travelled, rel=1e-9, abs=1e-6)
    assert result.distances == pytest.approx(travelled.sum(axis=1), rel=1e-9, abs=1e-6)
    assert (shares[np.arange(problem.n), result.assignment] == shares.max(axis=1)).all()
    assert problem.p in (None, result.problem["p"])
    assert result.sites is None or len(set(result.sites)) == len(result.sites)
