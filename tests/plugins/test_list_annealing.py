"""`_list_annealing` and `_outliers`, which each solve a problem on a small part of its pairs."""

import itertools

import numpy as np
import pytest
from plain import check_result, new_run

import varignon
from varignon import Problem, Solution
from varignon.plugins.models.median import list_annealing
from varignon.plugins.models.median.list_walk import sweep

POINTS = np.random.default_rng(0).random((600, 2))
WEIGHTS = np.random.default_rng(1).integers(0, 4, 600)
COSTS = np.random.default_rng(2).integers(1000, 2000, (150, 150))
PROBLEMS = {
    "plain": lambda: Problem.discrete(POINTS, 150),
    "ties": lambda: Problem.discrete(60 * POINTS, 200, rounding="floor"),
    "fixed": lambda: Problem.discrete(POINTS, 100, weights=WEIGHTS, fixed=range(20)),
    "free p": lambda: Problem.discrete(POINTS, opening_costs=0.1),
    "both": lambda: Problem.discrete(POINTS, 150, opening_costs=WEIGHTS / 50),
    "matrix": lambda: Problem.from_costs(COSTS, opening_costs=300),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_it_ends_near_the_lower_bound(kind):
    problem = PROBLEMS[kind]()
    start = varignon.solve(problem, "fast_interchange", threads=1)
    result = varignon.solve(problem, "_list_annealing", start=start, iterations=600, threads=1)
    bound = varignon.solve(problem, "lagrangian", work_seconds=0.3, threads=1).lower_bound
    if not problem.features:
        check_result(problem, result)
    assert bound <= result.objective <= min(start.objective, 1.005 * bound)
    assert result.objective < start.objective or start.objective < 1.0001 * bound


def test_the_walk_keeps_its_books():
    problem = PROBLEMS["plain"]()
    solution, run = Solution(problem, range(150)), new_run(problem)
    walk = list_annealing._new_walk(solution, run)
    walk.temperature, walk.stiffness = 0.3 * walk.price, 0.01 * walk.price
    sweep(walk, run.stream, 6000, 2**60)
    sites = walk.lists.sites[walk.is_open > 0]
    assert len(sites) == walk.count
    assert set(sites) != set(range(150))
    away = np.sort(np.linalg.norm(POINTS[solution.state.space.row, None] - POINTS[sites], axis=2))
    for rank, kept in enumerate((walk.first_cost, walk.second_cost)):
        assert kept == pytest.approx(
            np.where(away[:, rank] <= walk.lists.cap, away[:, rank], walk.fallback)
        )
    losses = np.bincount(walk.first, walk.second_cost - walk.first_cost, walk.sites + 1)
    assert walk.loss[:-1][walk.is_open > 0] == pytest.approx(losses[:-1][walk.is_open > 0])


def test_outliers_finds_the_best_centres():
    points = np.random.default_rng(3).normal(size=(300, 2))
    problem = Problem.discrete(points, 3, candidates=points[:25], objective="centre")
    away = np.linalg.norm(points[:, None] - points[:25], axis=2)
    optimum = min(away[:, each].min(axis=1).max() for each in itertools.combinations(range(25), 3))
    result = varignon.solve(problem, "_outliers", work_seconds=0.5, threads=1)
    assert result.objective == pytest.approx(optimum)


def test_outliers_finds_the_circles_around_four_rings():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 400)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    points += np.repeat([[0, 0], [1.9, 0], [0, 1.9], [1.9, 1.9]], 100, axis=0)
    problem = Problem.continuous(points, 4, objective="centre")
    assert varignon.solve(problem, "_outliers", work_seconds=0.5, threads=1).objective < 1 + 1e-6
