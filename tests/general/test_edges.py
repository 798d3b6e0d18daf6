"""Problems and plugins at the edge of what the searches assume."""

import itertools
import math

import attrs
import numpy as np
import pytest
from models import WorstThree
from plain import new_run

import varignon
from varignon import Problem, Restriction, Solution
from varignon.plugins.costs import Euclidean
from varignon.plugins.models.covering.diamonds import overlap_points
from varignon.plugins.neighbourhoods.reallocation import Reallocation

MODELS = {
    "median": {},
    "centre": {"objective": "centre"},
    "coverage": {"objective": "coverage(radius=0.25)"},
    "a stranger's": {"objective": WorstThree()},
    "max_distance": {"max_distance": 0.5},
    "opening costs": {"opening_costs": 0.3},
    "capacities": {"capacities": 5},
    "split": {"capacities": 4.5, "split": True},
}


@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
@pytest.mark.parametrize("model", MODELS)
def test_the_best_reallocation_is_the_best_of_all(model, make):
    def cost_after(move):
        with solution.trial():
            solution.apply(move)
            return solution.cost

    for seed in range(10):
        problem = make(np.random.default_rng(seed).random((12, 2)), 3, **MODELS[model])
        solution, run = Solution(problem, [0, 1, 2]), new_run(problem)
        least = min(map(cost_after, list(Reallocation().moves(solution, 1, run))))
        best = Reallocation().best_move(solution, Restriction(), run)
        assert cost_after(best) == pytest.approx(least, rel=1e-6)
        barred = Restriction(allocations=frozenset(best.reallocations))
        assert Reallocation().best_move(solution, barred, run) != best


def stretched(self, ax, ay, bx, by):
    return math.sqrt((0.3 * (ax - bx)) ** 2 + (2 * (ay - by)) ** 2)


@attrs.frozen
class Plain:
    distance = stretched


@attrs.frozen
class FromEuclidean(Euclidean):
    distance = stretched


@attrs.frozen
class WithShortcuts:
    at_least = 1.0

    def distance(self, ax, ay, bx, by):
        return math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)

    def locate(self, points, weights):
        return points[0]


@attrs.frozen
class FromShortcuts(WithShortcuts):
    distance = stretched


@pytest.mark.parametrize("cost", [FromEuclidean, FromShortcuts])
@pytest.mark.parametrize("objective", ["coverage(radius=0.2)", "centre", "median"])
def test_a_cost_with_its_own_distance_inherits_nothing_about_another(cost, objective):
    points = np.random.default_rng(0).random((60, 2))
    found, expected = (
        varignon.solve(
            Problem.continuous(points, 4, metric=each(), objective=objective), iterations=10
        )
        for each in (cost, Plain)
    )
    assert (found.objective, found.lower_bound) == (expected.objective, expected.lower_bound)


@pytest.mark.parametrize("seed", range(10))
def test_every_overlap_of_diamonds_lies_within_one_that_is_listed(seed):
    random = np.random.default_rng(seed)
    centres, radii = random.integers(0, 12, (12, 2)) * 1.0, random.integers(0, 6, 12) * 1.0

    def covered(points):
        return np.abs(points[:, None] - centres).sum(axis=2) <= radii

    pairs = np.array(list(itertools.combinations(range(12), 2)))
    listed = covered(np.vstack([overlap_points(centres, radii, pairs), centres]))
    everywhere = covered(np.mgrid[-6:18:0.5, -6:18:0.5].reshape(2, -1).T)
    assert (everywhere[:, None] <= listed).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("scale", [1, 0.0137])
@pytest.mark.parametrize("metric", ["manhattan", "lp(exponent=1)", "lp(exponent=1.01)"])
def test_two_customers_share_a_place_that_barely_reaches_both(metric, scale):
    points = scale * np.array([[947, 8], [271, 647], [376, 71]])
    problem = Problem.continuous(
        points, objective="fewest", max_distance=348 * scale, metric=metric
    )
    assert varignon.solve(problem, iterations=50).objective == 2


@pytest.mark.parametrize("split", [False, True])
def test_capacities_with_a_limit_in_the_plane(split):
    points = [[199, 164], [753, 686], [985, 872], [13, 994]]
    model = {"objective": "fewest", "max_distance": 693, "capacities": 2, "split": split}
    assert varignon.solve(Problem.continuous(points, **model)).objective == 2


@pytest.mark.parametrize("base", [1e6, 1e9, 1e12, 1e14])
def test_a_claim_about_great_whole_costs_is_true(base):
    for seed in range(5):
        extra = np.random.default_rng(seed).integers(0, 100, (30, 12))
        choices = itertools.combinations(range(12), 3)
        optimum = 30 * base + min(extra[:, each].min(axis=1).sum() for each in choices)
        result = varignon.solve(Problem.from_costs(base + extra, 3))
        assert result.lower_bound <= optimum <= result.objective
        if base <= 1e9:
            assert (result.stop, result.objective) == ("optimal", optimum)
        else:
            assert result.stop == "finished"
            assert "told apart exactly only up to" in result.notes[-1]


@pytest.mark.parametrize("split", [False, True])
def test_with_bound_ends_when_its_driver_does(split):
    random = np.random.default_rng(0)
    weights = random.integers(1, 20, 200)
    model = {"weights": weights, "capacities": weights.sum() / 37, "split": split}
    problem = Problem.discrete(random.random((200, 2)), 40, **model)
    result = varignon.solve(problem, "with_bound(solver=vns(iterations=5), proving=0.05)", time=600)
    assert (result.stop, result.iterations) == ("finished", 5)
    assert result.objective <= varignon.solve(problem, "vns(iterations=5)").objective
    assert 0 < result.lower_bound <= result.objective


@pytest.mark.parametrize("seed", range(6))
def test_facilities_that_hold_two_pair_off_as_many_customers_as_can_be(seed):
    points = np.random.default_rng(seed).random((7, 2))
    is_near = np.linalg.norm(points[:, None] - points, axis=2) <= 2 * 0.25
    pairs = max(
        sum(is_near[order[k], order[k + 1]] for k in (0, 2, 4))
        for order in itertools.permutations(range(7))
    )
    problem = Problem.continuous(points, objective="fewest", max_distance=0.25, capacities=2)
    assert varignon.solve(problem, iterations=300).objective == 7 - pairs
