"""The transportation step on degenerate problems, against a linear programme."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from varignon import Problem, Solution

TRAITS = ["ties", "shared places", "zero demands", "tight", "heavy tail", "unreachable"]
COMBINATIONS = [each for size in (1, 2, 5, 6) for each in itertools.combinations(TRAITS, size)]
SITES, OPEN = 18, 9


def degenerate(traits, random, n=80):
    """Costs, weights, demands and capacities."""
    points, sites = random.random((n, 2)), random.random((SITES, 2))
    if "ties" in traits:
        points, sites = (4 * points).round(), (4 * sites).round()
    if "shared places" in traits:
        sites = sites[: SITES // 3].repeat(3, axis=0)
    costs = np.linalg.norm(points[:, None] - sites, ord=1 if "ties" in traits else 2, axis=2)
    demands = random.integers(1, 10, n) / 10
    if "heavy tail" in traits:
        demands = np.ceil(random.pareto(0.9, n) * 20 + 1)
    weights = demands.copy() if random.random() < 0.5 else random.integers(1, 4, n) * 1.0
    if "zero demands" in traits:
        demands[1:][random.random(n - 1) < 0.3] = 0.0
    capacities = demands.sum() / OPEN * random.choice([0.8, 1.2, 2.0], SITES)
    if "tight" in traits:
        capacities = np.full(SITES, demands.sum() / OPEN)
    if "unreachable" in traits:
        costs[random.random(costs.shape) < 0.3] = np.inf
    return costs, weights, demands, capacities


def by_linear_programme(costs, weights, demands, capacities):
    customers, facilities = np.nonzero(costs < np.inf)
    pairs, (n, p) = np.arange(len(customers)), costs.shape
    found = linprog(
        weights[customers] * costs[customers, facilities],
        A_ub=sparse.coo_array((demands[customers], (facilities, pairs)), (p, len(pairs))),
        b_ub=capacities,
        A_eq=sparse.coo_array((np.ones(len(pairs)), (customers, pairs)), (n, len(pairs))),
        b_eq=np.ones(n),
    )
    return found.fun if found.success else np.inf


def check(solution, costs, weights, demands, capacities):
    """Say whether the facilities can serve everyone."""
    costs, capacities = costs[:, solution.sites], capacities[solution.sites]
    optimum = by_linear_programme(costs, weights, demands, capacities)
    assert solution.is_feasible == (optimum < np.inf)
    if solution.is_feasible:
        customers, facilities, shares = solution.shares
        assert np.bincount(customers, shares) == pytest.approx(1, abs=1e-11)
        loads = np.bincount(facilities, shares * demands[customers], len(capacities))
        assert (loads <= capacities + 1e-10 * demands.sum()).all()
        paid = (shares * weights[customers]) @ costs[customers, facilities]
        assert paid == pytest.approx(optimum, rel=1e-7)
        assert solution.cost == pytest.approx(optimum, rel=1e-7)
    return solution.is_feasible


@pytest.mark.parametrize("traits", COMBINATIONS, ids=", ".join)
def test_the_flow_stays_optimal_as_facilities_move(traits, seed=0):
    random = np.random.default_rng([seed, COMBINATIONS.index(traits)])
    costs, weights, demands, capacities = given = degenerate(traits, random)
    problem = Problem.from_costs(
        costs, OPEN, weights=weights, demands=demands, capacities=capacities, split=True
    )
    solution, feasible = Solution(problem, random.permutation(SITES)[:OPEN].tolist()), 0
    for move in range(300):  # Rounding builds up over many, since each begins from the last flow.
        if move % 30 == 0:
            feasible += check(solution, *given)
        vacant = np.setdiff1d(np.arange(SITES), solution.sites)
        solution.move(int(random.integers(OPEN)), int(random.choice(vacant)))
        solution.reassign()
    assert feasible


@pytest.mark.parametrize("seed", range(8))
def test_a_minute_piece_on_a_path_does_not_limit_what_it_carries(seed):
    """One large customer fills a row of facilities, beginning with almost nothing at some."""
    random = np.random.default_rng(seed)
    costs, demands = random.random((3, 8)), np.array([1000.0, 3.0, 7.0])
    capacities = np.append(10.0 ** random.uniform(-9, -6, 5), [400.0, 400.0, 400.0])
    problem = Problem.from_costs(costs, 8, weights=demands, capacities=capacities, split=True)
    assert check(Solution(problem, list(range(8))), costs, demands, demands, capacities)
