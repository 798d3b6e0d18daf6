"""Opening costs where each customer can afford only a few sites."""

import numpy as np
import pytest

import varignon

OPENING, RUINOUS = 3000, 50_000


def scattered(seed, n=100):
    """Each customer has ten cheap sites."""
    random = np.random.default_rng(seed)
    costs = np.full((n, n), float(RUINOUS))
    for row in costs:
        row[random.choice(n, 10, replace=False)] = random.integers(0, 5, 10)
    return costs


@pytest.mark.parametrize(("seed", "count"), [(0, 11), (3, 12)])
def test_auto_finds_a_cover_that_swaps_and_closings_miss(seed, count):
    costs = scattered(seed)
    result = varignon.solve(varignon.Problem.from_costs(costs, opening_costs=OPENING), threads=1)
    assert len(result.sites) <= count
    assert costs[:, result.sites].min(axis=1).max() < RUINOUS


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("ruinous", [RUINOUS, np.inf])
def test_the_cost_is_right_with_fixed_sites_and_customers_of_no_weight(seed, ruinous):
    costs, weights = scattered(seed), np.arange(100) % 7
    costs[costs == RUINOUS] = ruinous
    problem = varignon.Problem.from_costs(costs, weights=weights, opening_costs=OPENING, fixed=[3])
    result = varignon.solve(problem, threads=2)
    nearest = costs[:, result.sites].min(axis=1)
    assert 3 in result.sites
    assert (
        result.objective
        == OPENING * len(result.sites) + weights[weights > 0] @ nearest[weights > 0]
    )


def test_in_the_plane_the_others_move_so_that_a_facility_can_close():
    """One facility reaches a whole ring only from very near its middle."""
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    problem = varignon.Problem.continuous(ring, opening_costs=1000, max_distance=1.3)
    # The searches of its rounds do nothing, so any closing is that of a cover.
    solver = "branch_and_price(solvers=[multistart(local_search=None)], proving=0.01, pool=0)"
    result = varignon.solve(problem, solver, iterations=1, threads=1)
    assert result.objective == pytest.approx(1000 + 60)
