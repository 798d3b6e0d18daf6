"""The bound, the exact steps, recombination and `auto`."""

import csv
import itertools

import attrs
import numpy as np
import pytest
from plain import DATA, DISCRETE, KINDS, brute_force, check_result, close, example, needs_data
from scipy import optimize, spatial

import varignon
from varignon import Problem, Solution, solve
from varignon.control.budget import Budget
from varignon.control.monitor import Monitor
from varignon.plugins.combinators.clusters import best_cover
from varignon.plugins.combinators.regions import take_better_regions
from varignon.plugins.models.median import dual as dual_module
from varignon.plugins.models.median.branching import Brancher
from varignon.plugins.models.median.dual import Dual
from varignon.plugins.models.median.radius_model import solve_core


def new_run(problem, **budget):
    return varignon.Run(
        problem, Budget(**budget), Monitor(varignon.compose), np.random.default_rng(0)
    )


def poor_solution(problem, seed=0):
    solution, run = Solution(problem), new_run(problem)
    run.random = np.random.default_rng(seed)
    run.construct(None, solution)
    return solution


def awkward_matrix(seed):
    """Non-metric, often with ties, unreachable pairs, wild weights or a fixed site."""
    random = np.random.default_rng(seed)
    n, m = random.integers(3, 25), random.integers(4, 13)
    costs = random.integers(0, 12, (n, m)) if seed % 2 else random.random((n, m)) ** 3
    costs = np.where(random.random((n, m)) < seed % 3 * 0.15, np.inf, costs)
    costs[:, 0] = np.minimum(costs[:, 0], 20)
    weights = [
        None,
        random.integers(0, 4, n) + (np.arange(n) == 0),
        10 ** random.uniform(-4, 4, n),
    ][seed // 3 % 3]
    fixed = [0] if seed % 5 == 0 else None
    return Problem.from_costs(costs, int(random.integers(2, 5)), weights=weights, fixed=fixed)


SMALL = [awkward_matrix(seed) for seed in range(90)]
SMALL += [example(kind, 14, 4, seed) for kind in DISCRETE for seed in range(4)]


def test_auto_finds_and_proves_the_optimum_of_small_problems():
    for problem in SMALL:
        result = solve(problem)
        check_result(problem, result)
        assert result.objective == close(brute_force(problem))
        assert result.stop == "optimal"
        assert result.lower_bound == close(result.objective)


@pytest.mark.parametrize("entries", [1, 10**6])
@pytest.mark.parametrize("step", ["branch", "highs"])
def test_bounds_hold_from_poor_solutions_and_truncated_lists(step, entries, monkeypatch):
    monkeypatch.setattr(dual_module, "_ENTRIES", entries)
    monkeypatch.setattr(dual_module, "_SITES_PER_FACILITY", 1)
    solved = tried = 0
    for number, problem in enumerate(SMALL):
        solution, run = poor_solution(problem), new_run(problem)
        if not (solution.cost and solution.is_feasible) or len(solution) == problem.site_count:
            continue
        dual, optimum = Dual(solution), brute_force(problem)
        for _ in range(1 + number % 4):
            dual.improve(solution.cost, run)
            assert run.lower_bound <= optimum * (1 + 1e-12) + 1e-12
        best = solution.snapshot()
        sites = (
            Brancher(dual).advance(best, run) if step == "branch" else solve_core(dual, best, run)
        )
        assert run.lower_bound <= optimum * (1 + 1e-9) + 1e-12
        if sites is not None:
            solution.reset([site for site in sites if site not in problem.fixed])
        tried, solved = tried + 1, solved + (solution.cost == close(optimum))
    assert solved == tried > 60


@pytest.mark.parametrize("kind", KINDS)
def test_regions_give_a_child_no_worse_than_either_parent(kind):
    problem = example(kind, 200, 25)
    first, second = (
        Solution(problem, (r.sites if problem.is_discrete else r.locations)[len(problem.fixed) :])
        for r in (solve(problem, "rls", seed=seed) for seed in (1, 2))
    )
    least = min(first.cost, second.cost)
    take_better_regions(first, second.snapshot(), new_run(problem))
    assert len(first) == problem.p
    assert first.cost <= least * (1 + 1e-9)


def test_regions_pass_a_facility_from_one_place_to_another():
    line = [0, 1, 100, 200, 1000, 2000, 2001, 2002, 2003, 2004]
    problem = Problem.discrete([[x, 0] for x in line], 5)
    first, second = Solution(problem, [0, 1, 2, 4, 7]), Solution(problem, [0, 2, 3, 4, 5])
    take_better_regions(first, second.snapshot(), new_run(problem))
    assert sorted(first.sites) == [0, 2, 3, 4, 7]


@pytest.mark.parametrize("kind", ["euclidean", "fixed", "matrix"])
def test_the_cover_is_at_least_as_good_as_any_choice_of_clusters(kind):
    problem = example(kind, 14, 4)
    results = [solve(problem, "alt", seed=seed) for seed in range(5)]
    fixed = len(problem.fixed)
    pool = [
        Solution(problem, (r.sites if problem.is_discrete else r.locations)[fixed:]).snapshot()
        for r in results
    ]
    clusters = [
        (frozenset(np.flatnonzero(r.assignment == f)), r.costs[f], min(f, fixed))
        for r in results
        for f in range(4)
    ]
    least = min(
        sum(cost for _, cost, _ in choice)
        for choice in itertools.combinations(clusters, 4)
        if len(frozenset().union(*(members for members, _, _ in choice))) == 14
        and sorted(role for _, _, role in choice) == [min(f, fixed) for f in range(4)]
    )
    child = Solution(problem, best_cover(pool, Solution(problem).state.tariff, new_run(problem)))
    assert len(child) == 4
    assert child.cost <= least * (1 + 1e-9)


@pytest.mark.parametrize(
    "kind", ["euclidean", "globe", "flows", "fixed", "candidates", "discrete globe"]
)
@pytest.mark.parametrize("spec", ["coarsen(groups=300)", "decompose(size=10)"])
def test_large_scale_drivers_beat_a_single_descent(spec, kind):
    problem = example(kind, 1500, 20)
    result = solve(problem, spec, iterations=400)
    check_result(problem, result)
    assert result.objective < solve(problem, "multistart", iterations=1).objective


@pytest.mark.parametrize("kind", ["euclidean", "floor", "matrix"])
@pytest.mark.parametrize("spec", ["auto", "decompose(size=5)"])
@pytest.mark.parametrize("budget", [{"iterations": 300}, {"local_searches": 400}])
def test_a_counted_budget_gives_one_result_at_any_thread_count(kind, spec, budget):
    problem = example(kind, 250, 25)
    one, two, five = (solve(problem, spec, threads=threads, **budget) for threads in (1, 2, 5))
    for other in (two, five):
        assert np.array_equal(one.assignment, other.assignment)
        assert (one.objective, one.lower_bound, one.iterations) == (
            other.objective,
            other.lower_bound,
            other.iterations,
        )
    assert one.iterations <= budget.get("iterations", np.inf)


def test_no_budget_is_repeatable_too_and_a_target_stops_at_the_same_solution():
    problem = example("euclidean", 150, 30)
    one, two = (solve(problem, threads=threads) for threads in (1, 2))
    assert (one.stop, one.lower_bound) == (two.stop, two.lower_bound)
    assert (one.objective, one.iterations) == (two.objective, two.iterations)
    one, two = (solve(problem, threads=threads, target=one.objective * 1.001) for threads in (1, 2))
    assert (one.stop, one.objective) == ("target", two.objective)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(("n", "p"), [(40_000, 12), (210_000, 20_000)])
def test_auto_at_the_sizes_where_it_changes_method(n, p, discrete):
    points = np.random.default_rng(0).random((n, 2))
    problem = (Problem.discrete if discrete else Problem.continuous)(points, p)
    result = solve(problem, iterations=6)
    assert {"coarsen", "decompose"} & set(result.components)
    assert result.objective == close(
        np.linalg.norm(points - result.locations[result.assignment], axis=1).sum()
    )
    # Hexagons, which no tiling beats by much, have a mean distance of 0.377 / sqrt(p).
    assert result.objective < n * 0.40 / p**0.5
    assert result.lower_bound is not None or (not discrete and "no lower bound" in result.notes[0])


def test_an_exact_start_says_when_it_is_not_proven():
    problem = attrs.evolve(example("euclidean", 900, 40), notes=())
    assert "not proven" in solve(problem, "hansen1998.mwpm", time=0).notes[0]


@needs_data
def test_auto_reaches_the_published_optima():
    with (DATA / "references.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if "eilon" in row["file"] or "pmed1" in row["file"]
        ]
    for row in rows[::2]:
        result = solve(varignon.read(DATA / row["file"], int(row["p"])))
        assert result.objective == pytest.approx(float(row["best"]), abs=1e-4), row


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_close_however_uneven_the_weights(seed):
    random = np.random.default_rng(seed)
    weights = 10 ** random.uniform(-8, 8, 150)
    problem = Problem.discrete(random.random((150, 2)), 50, weights=weights)
    assert solve(problem, "lagrangian(exact=False)").gap < 1e-3


@pytest.mark.parametrize("forbidden", [1e9, 1e30, 1e99, np.finfo(float).max])
def test_a_huge_cost_for_forbidden_pairs_gives_the_optimum_and_a_true_bound(forbidden):
    for seed in range(10):
        random = np.random.default_rng(seed)
        costs = np.where(random.random((14, 9)) < 0.3, np.inf, random.random((14, 9)))
        costs[:, 0] = 1.0
        result = solve(Problem.from_costs(np.minimum(costs, forbidden), 3))
        least = brute_force(Problem.from_costs(costs, 3))
        assert result.objective == close(least)
        assert result.lower_bound <= least * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_as_few_sites_as_can_reach_everyone_are_found(seed):
    points = np.random.default_rng(seed).random((250, 2))
    costs = spatial.distance.cdist(points, points)
    costs[costs > 0.11] = np.inf
    reaching = optimize.LinearConstraint(np.isfinite(costs).astype(float), 1)
    fewest = optimize.milp(np.ones(250), constraints=reaching, integrality=1)
    fixed = np.flatnonzero(fewest.x > 0.5)[:seed]
    problem = Problem.from_costs(costs, round(fewest.fun), fixed=fixed)
    check_result(problem, solve(problem, iterations=20))


@pytest.mark.parametrize("kind", ["plane", "sites", "candidates", "flows"])
def test_customers_at_one_place_are_solved_as_one(kind):
    random = np.random.default_rng(0)
    places, ends, rows = random.random((12, 2)), random.random((12, 2)), np.arange(600) % 12

    def make(rows, weights):
        if kind == "flows":
            return Problem.flows(places[rows], ends[rows], 4, weights=weights, fixed=ends[:1])
        if kind == "plane":
            return Problem.continuous(places[rows], 4, weights=weights, fixed=ends[:1])
        candidates = ends if kind == "candidates" else None
        fixed = [len(rows) - 1 if candidates is None else 11]
        return Problem.discrete(
            places[rows], 4, weights=weights, candidates=candidates, fixed=fixed
        )

    weights, seen = random.random(600), []
    problem = make(rows, weights)
    result = solve(problem, iterations=60, callback=lambda progress: seen.append(progress.best))
    check_result(problem, result)
    expected = solve(make(np.arange(12), np.bincount(rows, weights)), iterations=60)
    assert result.objective == pytest.approx(expected.objective, rel=1e-6)
    assert result.stop == expected.stop
    assert "merge_duplicates" in result.components
    assert seen[-1].locations.tolist() == result.locations.tolist()


def test_an_interruption_keeps_what_the_coarse_problem_has_gained():
    @attrs.frozen(kw_only=True)
    class Interrupted(varignon.Metaheuristic):
        def search(self, solution, run):
            run.improve(varignon.compose("alt"), solution)
            raise KeyboardInterrupt

    problem = example("euclidean", 400, 8)
    result = solve(problem, attrs.evolve(varignon.compose("coarsen"), solver=Interrupted()))
    assert result.stop == "interrupted"
    assert result.objective < solve(problem, "spread").objective


def test_facilities_pass_between_the_regions_of_a_large_problem():
    points = np.random.default_rng(0).random((15_001, 2))
    result = solve(Problem.continuous(points, 14_991), iterations=1)
    nearest = np.sort(spatial.KDTree(points).query(points, 2)[0][:, 1])
    assert result.objective == close(nearest[:20:2].sum())


def test_a_part_whose_counts_are_spent_still_heeds_the_clock():
    run = varignon.Run(
        example("euclidean"), Budget(work=0, time=600), Monitor(varignon.compose), None
    )
    assert (run.stopped, run.is_over) == (True, False)
    run.budget = Budget(work=0, time=0)
    assert run.is_over
