"""The bound with capacities and its tree, against brute force and the textbook MIP."""

import itertools

import attrs
import numpy as np
import pytest
from capacitated import VARIANTS, by_mip, capacitated, check_capacitated

import varignon
from varignon import Metaheuristic, Problem
from varignon.kernels import Meter, kernel
from varignon.plugins import BranchAndBound
from varignon.plugins.models.capacities.bound import proof
from varignon.plugins.models.capacities.bound.knapsack import Knapsack, new_knapsack, pack

both = pytest.mark.parametrize("split", [False, True])


@attrs.frozen(kw_only=True)
class Idle(Metaheuristic):
    """It leaves all the finding to the tree."""

    def search(self, solution, run):
        pass


def tree_alone(problem, **keywords):
    return varignon.solve(
        problem, BranchAndBound(solver=Idle(), scout=Idle()), threads=1, **keywords
    )


@kernel
def packed(knapsack: Knapsack, count: int, room: float, is_whole: bool) -> float:
    return pack(knapsack, count, room, is_whole)


def solved_knapsack(profits, weights, room, is_whole):
    knapsack = new_knapsack(len(profits), Meter())
    knapsack.profit[:], knapsack.weight[:] = profits, weights
    value = packed(knapsack, len(profits), room, is_whole)
    assert knapsack.share @ weights <= room + 1e-12
    assert not is_whole or set(knapsack.share) <= {0, 1}
    return value, knapsack.share @ profits


def test_knapsacks_are_exact_with_ties_and_weightless_items():
    random, choices = np.random.default_rng(0), np.array([*itertools.product([0, 1], repeat=10)])
    for trial in range(300):
        weights = random.integers(0, 9, 10) / 8 if trial % 2 else random.random(10)
        profits = weights * (trial % 3) + random.integers(1, 4, 10) / (1 + 9 * (trial % 3))
        room = random.integers(0, 40) / 8
        best = (choices @ profits)[choices @ weights <= room].max()
        assert solved_knapsack(profits, weights, room, True) == pytest.approx((best, best))
        order = np.argsort(weights / profits)
        filling = np.interp(room, [0, *np.cumsum(weights[order])], [0, *np.cumsum(profits[order])])
        assert solved_knapsack(profits, weights, room, False) == pytest.approx((filling, filling))


def test_a_knapsack_that_is_too_hard_gets_a_true_bound():
    weights = np.random.default_rng(0).uniform(1, 2, 80)
    room = weights[::2].sum()  # So the optimum fills it, and no flip can be ruled out.
    value, found = solved_knapsack(weights, weights, room, True)
    assert found < value == pytest.approx(room, rel=1e-12)


@both
@pytest.mark.parametrize("where", ["sites", "matrix", "globe sites"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_tree_finds_and_proves_the_optimum_or_that_there_is_none(variant, where, split):
    for seed, fill in enumerate([0.8, 0.95, 1.0, 0.99]):
        problem = capacitated(variant, where, split, n=10, seed=seed, fill=fill)
        if (optimum := by_mip(problem)) == np.inf:
            with pytest.raises(varignon.UnreachableError):
                tree_alone(problem, time=5)
            continue
        result = tree_alone(problem, time=5)
        check_capacitated(problem, result)
        assert result.stop == "optimal"
        assert (result.objective, result.lower_bound) == pytest.approx((optimum,) * 2, rel=1e-7)


@both
@pytest.mark.parametrize("variant", VARIANTS)
def test_auto_proves_small_problems_in_its_default_budget(variant, split):
    problem = capacitated(variant, "sites", split, n=14, seed=4)
    result = varignon.solve(problem, threads=1)
    check_capacitated(problem, result)
    assert (result.stop, result.objective) == ("optimal", pytest.approx(by_mip(problem), rel=1e-7))


@both
@pytest.mark.parametrize("variant", ["plain", "free p"])
def test_a_tree_on_a_core_proves_nothing_of_the_other_sites(variant, split, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_SITES", 2)
    for seed in range(4):
        problem = capacitated(variant, "sites", split, n=14, seed=seed, fill=0.7)
        result = tree_alone(problem, start=np.arange(14)[[1, 3, 4, 5, 6][: problem.p or 5]])
        assert result.lower_bound <= by_mip(problem) * (1 + 1e-8)


def test_the_bound_heeds_the_capacities():
    random = np.random.default_rng(0)
    points = random.normal(size=(300, 2)) ** 3
    problem = Problem.discrete(points, 20, capacities=16)
    result = varignon.solve(problem, threads=1)
    assert varignon.solve(Problem.discrete(points, 20)).objective < 0.9 * result.lower_bound
    assert result.gap < 0.1


def test_demands_that_meet_a_capacity_only_up_to_rounding_fit():
    points = [[0, 0], [1, 0], [9, 0], [5, 5]]
    problem = Problem.discrete(points, 2, demands=[0.1, 0.1, 0.1, 0.3], capacities=0.3)
    result = tree_alone(problem)
    assert (result.stop, result.objective) == ("optimal", pytest.approx(9))


def test_a_proof_that_nothing_is_feasible_ends_the_search():
    problem = Problem.discrete([[0, 0], [1, 0], [2, 0]], 2, demands=[2, 2, 2], capacities=3)
    with pytest.raises(varignon.UnreachableError, match="overloads"):
        varignon.solve(problem, time=1e6, threads=1)


def test_a_counted_run_repeats_at_any_number_of_threads():
    problem = capacitated("free p", "sites", False, n=60, p=8, seed=2)
    first, second = (varignon.solve(problem, threads=threads) for threads in (1, 2))
    assert (first.objective, first.lower_bound) == (second.objective, second.lower_bound)


@both
@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_fewest_fills_facilities_to_the_brim(make, split):
    random = np.random.default_rng(0)
    points, demands = random.random((300, 2)), random.integers(5, 36, 300)
    problem = make(points, demands=demands, capacities=310, split=split, objective="fewest")
    result = varignon.solve(problem, threads=1)
    check_capacitated(problem, result)
    assert (result.stop, result.objective) == ("optimal", np.ceil(demands.sum() / 310))


@both
@pytest.mark.parametrize("where", ["sites", "matrix"])
def test_thinning_out_has_a_true_bound(where, split):
    for seed in range(5):
        problem = capacitated("fewest", where, split, seed=seed, fill=0.95)
        result = varignon.solve(problem, "thin_out", iterations=300, threads=1)
        check_capacitated(problem, result)
        assert result.lower_bound <= by_mip(problem) + 1e-6 <= result.objective + 2e-6
