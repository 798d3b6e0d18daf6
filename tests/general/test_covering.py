"""`auto` under centre, coverage and fewest, against enumeration and the textbook models."""

import itertools

import attrs
import numpy as np
import pytest
from models import MAPS, check_modelled, enumerated, modelled
from plain import DATA, close, distances, needs_data
from scipy.optimize import LinearConstraint, milp

import varignon
from varignon import Problem, solve
from varignon.plugins.models.covering import candidates, cover, table
from varignon.plugins.models.covering.reaching import reach_everyone

COVERING = ["centre", "weighted centre", "coverage", "fewest"]


def check_proven(problem, optimum, **budget):
    result = solve(problem, threads=1, **budget)
    check_modelled(problem, result)
    assert result.objective == close(optimum)
    assert result.stop == "optimal"
    assert result.lower_bound == pytest.approx(optimum, rel=1e-8)
    assert result.lower_bound <= result.objective


@pytest.mark.parametrize("where", MAPS[:4])
@pytest.mark.parametrize("model", COVERING)
def test_small_problems_are_proven_optimal(model, where):
    for seed in range(6):
        problem = modelled(model, where, n=12, p=2 + seed % 2, seed=seed)
        check_proven(problem, enumerated(problem))


def fewest_by_mip(covers):
    """The set covering model of Toregas et al."""
    ones = np.ones(covers.shape[1])
    found = milp(ones, integrality=ones, bounds=(0, 1), constraints=LinearConstraint(covers, 1))
    return round(found.fun) if found.success else np.inf


def uncovered_by_mip(covers, weights, p):
    """The maximal covering model of Church and ReVelle."""
    n, sites = covers.shape
    is_site = np.arange(sites + n) < sites
    rows = [LinearConstraint(np.hstack([covers, np.eye(n)]), 1), LinearConstraint(is_site, 0, p)]
    costs = np.append(np.zeros(sites), weights)
    options = {"mip_rel_gap": 0}
    return milp(costs, integrality=is_site, bounds=(0, 1), constraints=rows, options=options).fun


def optimum_by_mip(problem, away):
    if problem.p is None:
        return fewest_by_mip(away <= problem.max_distance)
    if hasattr(problem.objective, "radius"):
        return uncovered_by_mip(away <= problem.objective.radius, problem.weights, problem.p)
    burdens = away * (problem.weights[:, None] if problem.objective.weighted else 1)
    levels = np.unique(burdens)
    while len(levels) > 1:
        half = (len(levels) + 1) // 2
        is_enough = fewest_by_mip(burdens <= levels[half - 1]) <= problem.p
        levels = levels[:half] if is_enough else levels[half:]
    return levels[0]


def scattered(model, n, p, seed, make=Problem.discrete, **keywords):
    random = np.random.default_rng(seed)
    points, radius = 100 * random.random((n, 2)), 55 / p**0.5
    keywords |= {
        "centre": {"objective": "centre"},
        "weighted centre": {"objective": "centre(weighted=True)"},
        "coverage": {"objective": f"coverage(radius={0.8 * radius})"},
        "fewest": {"objective": "fewest", "max_distance": 1.2 * radius},
    }[model]
    p = None if model == "fewest" else p
    return make(points, p, weights=1 + random.random(n), **keywords)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("model", COVERING)
def test_larger_problems_agree_with_the_textbook_models(model, metric):
    problem = scattered(model, 90, 9, len(metric), metric=metric)
    optimum = optimum_by_mip(problem, distances(problem, problem.points, problem.sites))
    check_proven(problem, optimum, iterations=200)


@pytest.mark.parametrize("model", ["centre", "coverage", "fewest"])
def test_matrices_without_geometry_need_the_exact_step(model):
    costs = np.random.default_rng(3).integers(1, 100, (50, 40)).astype(float)
    keywords = {
        "centre": {"p": 6, "objective": "centre"},
        "coverage": {"p": 5, "objective": "coverage(radius=15)"},
        "fewest": {"p": None, "objective": "fewest", "max_distance": 20},
    }[model]
    problem = Problem.from_costs(costs, **keywords)
    check_proven(problem, optimum_by_mip(problem, costs), iterations=200)


@pytest.mark.parametrize("model", COVERING)
def test_samples_stand_in_for_a_table_that_does_not_fit(model, monkeypatch):
    problem = scattered(model, 150, 6, 1)
    optimum = solve(problem, iterations=200, threads=1)
    assert optimum.stop == "optimal"
    for module in (table, candidates):
        monkeypatch.setattr(module, "MOST_PAIRS", 1500)
    result = solve(problem, iterations=25, threads=1)
    check_modelled(problem, result)
    assert optimum.objective <= result.objective <= 1.2 * optimum.objective
    assert result.lower_bound <= optimum.objective
    assert result.lower_bound > 0 or model == "coverage"


def test_more_facilities_than_rows_of_prices():
    problem = scattered("fewest", 600, 300, 0)
    optimum = optimum_by_mip(problem, distances(problem, problem.points, problem.sites))
    assert optimum > cover._ROWS
    assert solve(problem, "row_weighting(proving=0)", iterations=20).objective == optimum


def enclosing_radii(points, weights):
    """For each row of points, the least greatest weight × distance from one place."""

    def least(convex, shape):
        low, width = np.zeros(shape), 100.0
        for _ in range(28):
            values = convex(low + width * np.array([0.499, 0.501]).reshape(2, *[1] * len(shape)))
            low, width = low + 0.499 * width * (values[1] < values[0]), 0.501 * width
        return values[0]

    def greatest(x, y):
        away = np.hypot(points[..., 0] - x[..., None], points[..., 1] - y[..., None])
        return (weights * away).max(axis=-1)

    return least(lambda x: least(lambda y: greatest(x, y), x.shape), (len(points),))


def optimum_by_partitions(problem):
    """A group fits into a disc if each three of its customers do (Helly's theorem)."""
    n, name = problem.n, type(problem.objective).__name__
    weights = problem.weights if getattr(problem.objective, "weighted", False) else np.ones(n)
    threes = np.array(list(itertools.combinations_with_replacement(range(n), 3)))
    groups = np.bitwise_or.reduce(1 << threes, axis=1).tolist()
    radii = dict(zip(groups, enclosing_radii(problem.points[threes], weights[threes]), strict=True))
    sets = range(1 << n)
    radius = [max([0, *(r for group, r in radii.items() if group & s == group)]) for s in sets]
    splits = [[own for own in sets if own & s == own] for s in sets]
    best = [radius]  # for each number of facilities and each set of customers
    while len(best) < (problem.p or n):
        best.append([min(max(radius[own], best[-1][s ^ own]) for own in splits[s]) for s in sets])
    if name == "Centre":
        return best[-1][-1]
    if name == "Fewest":
        return 1 + sum(each[-1] > problem.max_distance + 1e-6 for each in best)
    fitting = [s for s in sets if best[-1][s] <= problem.objective.radius + 1e-6]
    return min(sum(problem.weights[i] for i in range(n) if not s >> i & 1) for s in fitting)


@pytest.mark.parametrize("model", COVERING)
def test_the_plane_against_all_partitions(model):
    for seed in range(3):
        problem = scattered(
            model, 8, 3 + 2 * (model in ("coverage", "fewest")), seed, Problem.continuous
        )
        if model == "coverage":
            problem = Problem.continuous(
                problem.points, 2, weights=problem.weights, objective=problem.objective
            )
        result = solve(problem, iterations=15, threads=1)
        check_modelled(problem, result)
        assert result.objective == pytest.approx(optimum_by_partitions(problem), rel=1e-4)


def test_discs_that_share_a_single_point():
    touching, meeting = [(0, 0), (6, 8)], [(105, 0), (97, 4), (97, -4)]
    problem = Problem.continuous(touching + meeting, None, objective="fewest", max_distance=5)
    assert sorted(solve(problem, iterations=8).locations.tolist()) == [[3, 4], [100, 0]]


def test_discs_on_the_globe_meet_across_the_pole_and_the_date_line():
    points = [(89, 0), (89, 120), (89, -120), (0, 179.05), (0, -179.05)]
    keywords = {"metric": "great_circle", "objective": "fewest", "max_distance": 111.3}
    assert solve(Problem.continuous(points, None, **keywords), iterations=8).objective == 2


@pytest.mark.parametrize("kind", ["plane", "globe", "manhattan", "flows"])
@pytest.mark.parametrize("model", COVERING)
def test_anywhere_is_no_worse_than_on_sites(model, kind):
    if kind in MAPS:
        problem = modelled(model, kind, seed=1)
    elif kind == "manhattan":
        problem = scattered(model, 30, 3, 0, Problem.continuous, metric="manhattan")
    else:

        def flows(points, p, **keywords):
            return Problem.flows(points, points + 3, p, **keywords)

        problem = scattered(model, 30, 3, 0, flows)
    result, on_sites = (solve(each, iterations=12) for each in (problem, problem.on_sites()))
    assert result.objective <= on_sites.objective * (1 + 1e-9)
    assert varignon.evaluate(problem, result).objective == close(result.objective)


@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_a_centre_keeps_a_weightless_customer_within_max_distance(make):
    points = [(0, 0), (1, 0), (2, 0), (6, 0), (10, 0)]
    problem = make(points, 1, weights=[1, 1, 1, 0, 0], objective="centre", max_distance=6)
    expected = 6 if problem.is_discrete else 4
    assert solve(problem, iterations=10).objective == pytest.approx(expected, rel=1e-5)
    with pytest.raises(varignon.UnreachableError):
        solve(make(points, 1, objective="centre", max_distance=4.9), iterations=5)


@pytest.mark.parametrize("model", COVERING)
def test_a_counted_run_repeats_at_any_number_of_threads(model):
    problem = scattered(model, 400, 25, 0)
    one, two = (solve(problem, iterations=8, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.sites, two.sites)
    assert one.lower_bound == two.lower_bound


@attrs.frozen
class Reaching:
    def improve(self, solution, run):
        reach_everyone(solution, run)


@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_a_median_reaches_everyone_within_the_tightest_limit(make):
    centre = solve(scattered("centre", 120, 8, 0, make), iterations=20)
    points, limit = centre.customers.points, 1.001 * centre.objective
    assert solve(make(points, 8, max_distance=limit), Reaching()).distances.max() <= limit


@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_the_extremes(make):
    points = [(0, 0), (0, 0), (3, 4), (9, 0)]
    fixed = [2] if make == Problem.discrete else [(3, 4)]
    for p, model, optimum in [
        (3, {"objective": "centre"}, 0),
        (3, {"objective": "coverage(radius=0)"}, 0),
        (1, {"objective": "coverage(radius=0)"}, 2),
        (1, {"objective": "coverage(radius=1e9)"}, 0),
        (2, {"objective": "coverage(radius=5)", "fixed": fixed}, 0),
        (None, {"objective": "fewest", "max_distance": 0}, 3),
        (None, {"objective": "fewest", "max_distance": 1e9}, 1),
        (None, {"objective": "fewest", "max_distance": 8, "fixed": fixed}, 1),
        (None, {"objective": "fewest", "max_distance": 5, "fixed": fixed}, 2),
    ]:
        assert solve(make(points, p, **model), iterations=5).objective == optimum


@pytest.mark.parametrize("model", ["centre", "coverage", "fewest"])
def test_a_graph(model):
    """A ring of 30 nodes, in which a facility covers seven within three steps."""
    ring = [(node, (node + 1) % 30, 1) for node in range(30)]
    p, keywords, optimum = {
        "centre": (4, {"objective": "centre"}, 4),
        "coverage": (4, {"objective": "coverage(radius=3)"}, 2),
        "fewest": (None, {"objective": "fewest", "max_distance": 3}, 5),
    }[model]
    result = solve(Problem.from_graph(ring, p, **keywords))
    assert (result.objective, result.lower_bound) == (optimum, optimum)


@needs_data
def test_san_francisco():
    costs = next((DATA / "san-francisco").glob("SF_network*"))

    def solved(p, **model):
        result = solve(varignon.read(p=p, costs=costs, **model))
        assert result.stop == "optimal"
        return result

    covering = solved(4, objective="coverage(radius=5000)")
    assert covering.customers.weights.sum() - covering.objective == 875_247
    assert solved(None, objective="fewest", max_distance=5000).objective == 8
    assert solved(4, objective="centre").objective == pytest.approx(7403.06, abs=0.005)
