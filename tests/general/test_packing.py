"""`auto` and its parts with capacities, against the textbook MIP and plain arithmetic."""

import json

import attrs
import numpy as np
import pytest
from capacitated import VARIANTS, by_mip, capacitated, check_capacitated
from plain import DATA, ROOT, needs_data
from scipy.spatial.distance import cdist

import varignon
from varignon import Problem
from varignon.plugins import BranchAndBound, ClusterCover

both = pytest.mark.parametrize("split", [False, True])


@both
@pytest.mark.parametrize("where", ["sites", "matrix"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_auto_finds_the_optimum_of_small_problems(variant, where, split):
    for seed in range(2):
        problem = capacitated(variant, where, split, n=10, seed=seed, fill=0.9)
        result = varignon.solve(problem, threads=1)
        check_capacitated(problem, result)
        assert result.objective == pytest.approx(by_mip(problem), rel=1e-7)


@both
@pytest.mark.parametrize("where", ["sites", "matrix", "plane"])
@pytest.mark.parametrize("variant", ["plain", "opening", "free p", "max_distance"])
def test_roomy_capacities_get_the_optimum_and_a_true_bound(variant, where, split):
    for seed in range(4):
        problem = capacitated(variant, where, split, n=10, seed=seed, fill=0.55)
        result = varignon.solve(problem, threads=1)
        check_capacitated(problem, result)
        on_sites = by_mip(problem.on_sites())
        assert result.objective <= on_sites * (1 + 1e-7)
        assert where == "plane" or result.objective == pytest.approx(on_sites, rel=1e-7)
        assert result.lower_bound <= on_sites * (1 + 1e-7)


@both
@pytest.mark.parametrize("where", ["plane", "globe"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_going_anywhere_is_no_worse_than_on_sites(variant, where, split):
    problem = capacitated(variant, where, split, n=10, seed=len(variant))
    result = varignon.solve(problem, threads=1)
    check_capacitated(problem, result)
    assert result.objective <= by_mip(problem.on_sites()) * (1 + 1e-7)


@both
@pytest.mark.parametrize("where", ["sites", "matrix", "plane"])
def test_evaluate_finds_the_best_assignment(where, split):
    for seed in (0, 3, 5):
        problem = capacitated("opening", where, split, n=24, p=4, seed=seed, fill=0.9)
        given = (np.arange(3, 7), None) if problem.is_discrete else (None, problem.points[:4] + 0.5)
        result = varignon.evaluate(problem, given[not problem.is_discrete])
        check_capacitated(problem, result)
        assert result.objective == pytest.approx(by_mip(problem, *given), rel=1e-7)


def test_a_result_keeps_its_assignment_unless_the_data_change():
    points, demands = np.random.default_rng(0).random((60, 2)), np.arange(60) % 7
    problem = Problem.discrete(points, 6, demands=demands, capacities=30)
    result = varignon.solve(problem, "vns", iterations=1)
    assert varignon.evaluate(problem, result).assignment.tolist() == result.assignment.tolist()
    roomy = Problem.discrete(points, 6, demands=demands, capacities=150)
    nearest = varignon.evaluate(Problem.discrete(points, 6), result)
    assert varignon.evaluate(roomy, result).objective == pytest.approx(nearest.objective)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"capacities": 3, "demands": [2, 2, 2, 0]}, "overloads 1 of the facilities, by 1 in all"),
        ({"capacities": 2, "max_distance": 3}, "leaves 1 unreached"),
        ({"capacities": 2, "max_distance": 3, "split": True}, "by 1 in all|leaves 1 unreached"),
    ],
)
def test_a_problem_without_a_solution_says_what_fell_short(model, words):
    problem = Problem.discrete([[0, 0], [1, 0], [2, 0], [9, 0]], 2, **model)
    assert by_mip(problem) == np.inf
    with pytest.raises(varignon.UnreachableError, match=words):
        varignon.solve(problem, iterations=200)


@both
def test_demands_may_meet_a_capacity_only_up_to_rounding(split):
    points = [[0, 0], [0, 1], [1, 0], [9, 0], [9, 1], [8, 0]]
    problem = Problem.discrete(points, 2, demands=0.1, capacities=0.3, split=split)
    result = varignon.solve(problem, iterations=200)
    assert sum([0.1] * 3) > 0.3
    assert (result.objective, result.shares) == (pytest.approx(4), ())


@pytest.mark.parametrize("make", [Problem.continuous, Problem.discrete])
@pytest.mark.parametrize(
    ("n", "p", "is_equal"), [(200, 10, False), (200, 50, True), (900, 9, True)]
)
def test_tight_capacities_are_met(make, n, p, is_equal):
    random = np.random.default_rng(n)
    demands = np.ones(n) if is_equal else random.lognormal(size=n)
    capacity = demands.sum() / p * (1 if is_equal else 1.01)
    problem = make(random.normal(size=(n, 2)), p, demands=demands, capacities=capacity)
    check_capacitated(problem, varignon.solve(problem, iterations=60, threads=1))


@pytest.mark.parametrize(
    "spec",
    [
        "auto",
        "ruin_and_recreate",
        "transport_annealing",
        "relax_and_round",
        "decompose(solver=cluster_cover, size=3, local_search=None)",
    ],
)
def test_a_counted_run_repeats_with_any_threads(spec):
    problem = capacitated("plain", "plane", False, n=80, p=8, seed=1)
    one, two = (varignon.solve(problem, spec, iterations=90, threads=count) for count in (1, 2))
    check_capacitated(problem, one)
    assert (one.objective, one.assignment.tolist()) == (two.objective, two.assignment.tolist())


@pytest.mark.parametrize("count", ["iterations", "local_searches"])
@pytest.mark.parametrize("spec", ["ruin_and_recreate", "transport_annealing", "local_annealing"])
def test_a_compiled_walk_ends_exactly_at_a_count(spec, count):
    problem = capacitated("plain", "plane", False, n=12, p=3, seed=1)
    assert getattr(varignon.solve(problem, spec, **{count: 149}), count) == 149


def test_a_solver_for_capacities_gets_those_that_cannot_bind():
    problem = Problem.discrete(np.random.default_rng(0).random((20, 2)), 3, capacities=99)
    check_capacitated(problem, varignon.solve(problem, "ruin_and_recreate", iterations=20))


@needs_data
def test_the_kept_solutions_fit_and_are_below_the_published_costs():
    kept = json.loads((ROOT / "benchmarks/capacitated-solutions.json").read_text(encoding="utf-8"))
    assert kept
    for file, entry in kept.items():
        numbers = np.array((DATA / file).read_text().split(), float)
        x, y, capacities, demands = numbers[2:].reshape(-1, 4).T
        sites = np.array(entry["sites"])
        table = cdist(np.column_stack([x, y]), np.column_stack([x, y])[sites])
        assignment = table.argmin(axis=1)
        for customer, facility in entry["elsewhere"]:
            assignment[customer] = facility
        assert len(set(sites)) == numbers[1]
        assert (np.bincount(assignment, demands, len(sites)) <= capacities[sites]).all()
        assert table[np.arange(len(x)), assignment].sum() == pytest.approx(entry["cost"], abs=0.01)
        assert entry["cost"] < entry["published"]
        assert entry["medians_serve_themselves"] == (sites[assignment[sites]] == sites).all()


def test_a_search_after_the_bound_keeps_to_the_sites_that_it_favours():
    problem = capacitated("plain", "sites", False, n=90, p=9, seed=3, fill=0.95)
    counts = []

    @attrs.frozen(kw_only=True)
    class Spy(varignon.Metaheuristic):
        def search(self, solution, run):
            counts.append(run.problem.site_count)
            run.solve("ruin_and_recreate", solution)

    solver = BranchAndBound(solver=ClusterCover(solver=Spy()), exact=False)
    check_capacitated(problem, varignon.solve(problem, solver, threads=1))
    assert min(counts) <= 60


def test_firm_fines_take_over_where_demand_crowds_together():
    points = np.random.default_rng(0).normal(size=(300, 2)) ** 3
    problem = Problem.continuous(points, 20, capacities=16)
    transported = varignon.solve(problem, "relax_and_round", threads=1)
    result = varignon.solve(problem, threads=1)
    check_capacitated(problem, result)
    assert result.objective < 1.02 * transported.objective
    assert varignon.solve(problem, "cluster_cover").objective > 1.02 * transported.objective
