"""Terms in plain numpy, against enumeration."""

import itertools
import runpy

import attrs
import numpy as np
import pytest
from plain import ROOT, close

import varignon
from varignon import InputError, Problem, UnreachableError, solve

EXAMPLE = runpy.run_path(str(ROOT / "examples/varignon-example/varignon_example.py"))
Congestion, KeepOut, AtMost = (EXAMPLE[name] for name in ("Congestion", "KeepOut", "AtMost"))
GENERIC = ["vns", "annealing", "tabu", "genetic", "grasp", "alns", "multistart", "local_annealing"]


def data(seed, n=8, m=6):
    random = np.random.default_rng(seed)
    points, sites = random.random((n, 2)) ** 2, random.random((m, 2))
    weights = random.integers(1, 6, n).astype(float)
    return points, sites, weights, np.linalg.norm(points[:, None] - sites, axis=2)


def least_with_congestion(distances, weights, factor, subsets, opening=0.0):
    least = np.inf
    for subset in subsets:
        assignments = np.array(list(itertools.product(subset, repeat=len(weights))))
        loads = np.array([(assignments == site) @ weights for site in subset])
        costs = distances[np.arange(len(weights)), assignments] @ weights
        least = min(least, (costs + factor * (loads**2).sum(axis=0)).min() + opening * len(subset))
    return least


@pytest.mark.parametrize("seed", range(3))
def test_congestion_moves_customers_from_their_nearest_facility(seed):
    points, sites, weights, distances = data(seed)
    terms = [Congestion(factor=0.05)]
    problem = Problem.discrete(points, 3, weights=weights, candidates=sites, terms=terms)
    result = solve(problem, iterations=120)
    best = least_with_congestion(distances, weights, 0.05, itertools.combinations(range(6), 3))
    assert result.objective == close(best)
    assert result.breakdown["congestion"] == close(0.05 * (result.loads**2).sum())
    assert result.breakdown["transport"] == close(result.transport_cost)
    assert result.lower_bound is None


def test_a_term_settles_a_free_p():
    points, sites, weights, distances = data(3, n=7, m=4)
    model = {"opening_costs": 1.5, "terms": [Congestion(factor=0.05)]}
    result = solve(
        Problem.discrete(points, weights=weights, candidates=sites, **model), iterations=120
    )
    subsets = (each for p in range(1, 5) for each in itertools.combinations(range(4), p))
    assert result.objective == close(least_with_congestion(distances, weights, 0.05, subsets, 1.5))


def test_given_facilities_get_their_best_assignment():
    points, sites, weights, distances = data(4)
    terms = [Congestion(factor=0.2)]
    problem = Problem.discrete(points, 3, weights=weights, candidates=sites, terms=terms)
    result = varignon.evaluate(problem, np.array([0, 2, 5]))
    assert result.objective == close(least_with_congestion(distances, weights, 0.2, [(0, 2, 5)]))


@pytest.mark.parametrize("solver", GENERIC)
@pytest.mark.parametrize("is_discrete", [True, False])
def test_generic_drivers_price_and_keep_terms(solver, is_discrete):
    points, _, weights, _ = data(5, n=12)
    terms = [Congestion(factor=0.05), KeepOut(x=0.1, y=0.1, radius=0.25)]
    make = Problem.discrete if is_discrete else Problem.continuous
    result = solve(make(points, 3, weights=weights, terms=terms), solver, iterations=6, threads=1)
    away = np.linalg.norm(points - result.locations[result.assignment], axis=1)
    loads = np.bincount(result.assignment, weights)
    assert result.objective == close(weights @ away + 0.05 * loads @ loads)
    assert np.hypot(*(result.locations - 0.1).T).min() >= 0.25


@pytest.mark.parametrize("seed", range(3))
def test_a_facility_in_the_plane_ends_on_the_edge_of_a_forbidden_area(seed):
    points, _, weights, _ = data(seed, n=20)
    x, y = solve(Problem.continuous(points, 1, weights=weights)).locations[0] + 0.03
    problem = Problem.continuous(points, 1, weights=weights, terms=[KeepOut(x=x, y=y, radius=0.2)])
    angles = np.linspace(0, 2 * np.pi, 20_000)
    edge = np.column_stack([x + 0.2 * np.cos(angles), y + 0.2 * np.sin(angles)])
    best = (np.linalg.norm(edge[:, None] - points, axis=2) @ weights).min()
    assert solve(problem, iterations=40).objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_at_most_so_many_of_a_kind(seed):
    points, sites, weights, distances = data(seed, n=40, m=10)
    kinds = np.where(np.linalg.norm(sites, axis=1) < 0.8, "urban", "rural")
    terms = [AtMost(count=1, kind="urban", of=kinds)]
    result = solve(
        Problem.discrete(points, 3, weights=weights, candidates=sites, terms=terms), iterations=300
    )
    allowed = (
        s for s in itertools.combinations(range(10), 3) if (kinds[list(s)] == "urban").sum() <= 1
    )
    assert result.objective == close(min(weights @ distances[:, s].min(axis=1) for s in allowed))
    assert result.terms[0]["figures"] == {"open": (kinds[result.sites] == "urban").sum()}


def test_a_rule_that_does_not_bind_keeps_the_proof():
    points, sites, weights, _ = data(6, n=60, m=30)
    plain = Problem.discrete(points, 4, weights=weights, candidates=sites)
    result = solve(plain.with_model(terms=[KeepOut(x=5, y=5, radius=1)]))
    assert (result.stop, result.objective) == ("optimal", close(solve(plain).objective))


def test_a_subsidy_may_take_the_objective_below_zero():
    @attrs.frozen
    class Subsidy:
        def price(self, plan):
            return -50.0 * plan.locations[:, 0].sum()

    points, sites, weights, distances = data(7)
    problem = Problem.discrete(points, 2, weights=weights, candidates=sites, terms=[Subsidy()])
    pairs = map(list, itertools.combinations(range(6), 2))
    best = min(weights @ distances[:, s].min(axis=1) - 50 * sites[s, 0].sum() for s in pairs)
    for solver in ("auto", "vns", "annealing", "local_annealing", "tabu", "ant_colony", "alns"):
        result = solve(problem, solver, iterations=60)
        assert (result.objective, result.lower_bound) == (close(best), None), solver
    assert best < 0


def test_nothing_feasible_names_the_terms_that_fell_short():
    points, sites, _, _ = data(8)
    terms = [AtMost(count=1, kind="a", of=["a"] * 6), Congestion(), KeepOut(x=0, y=0, radius=0)]
    with pytest.raises(
        UnreachableError, match=r"breaks at_most\(count=1.* by 2: 3 of the kind a"
    ) as error:
        solve(Problem.discrete(points, 3, candidates=sites, terms=terms), iterations=20)
    assert "keep_out" not in str(error.value)


@pytest.mark.parametrize(
    ("member", "give", "words"),
    [
        ("price", lambda plan: np.nan, "faulty gave the price nan"),
        ("price", lambda plan: plan.used, r"faulty gave the price array\("),
        ("price", lambda plan: None, "faulty gave the price None"),
        ("violation", lambda plan: -1, "violation -1.0; it must be a finite number of at least 0"),
        ("violation", lambda plan: plan.rent, "faulty failed in `violation`: AttributeError"),
        ("price", lambda plan: plan.assignment.fill(0), "read-only"),
        ("price", lambda plan: 1 / int(plan.used.max() > 7), "`price`: ZeroDivisionError"),
    ],
)
@pytest.mark.parametrize("solver", ["auto", "vns"])
def test_a_faulty_term_gets_a_clear_error(member, give, words, solver):
    faulty = attrs.frozen(type("Faulty", (), {member: lambda self, plan: give(plan)}))
    with pytest.raises(InputError, match=words):
        solve(Problem.discrete(data(9)[0], 3, terms=[faulty()]), solver, iterations=20)


def test_check_points_at_the_terms_own_line():
    faulty = attrs.frozen(type("Faulty", (), {"price": lambda self, plan: plan.rent}))
    with pytest.raises(varignon.testing.ContractError, match=r"test_strangers_terms\.py, line"):
        varignon.testing.check(faulty(), [Problem.discrete(data(9)[0], 3)])


def test_columns_are_checked_when_the_problem_is_posed():
    points, sites, _, _ = data(10)
    with pytest.raises(InputError, match="at_most's of must have 6 values, one for each site"):
        Problem.discrete(
            points, 2, candidates=sites, terms=[AtMost(count=1, kind="a", of=["a"] * 8)]
        )
    with pytest.raises(InputError, match="names zone, and this problem has no such column"):
        Problem.discrete(points, 2, terms=[AtMost(count=1, kind="a", of="zone")])
    with pytest.raises(InputError, match="here facilities go anywhere"):
        Problem.continuous(points, 2, terms=[AtMost(count=1, kind="a", of=["a"] * 8)])


def test_a_term_is_named_in_a_spec_and_stored_without_its_plugin():
    varignon.register(Congestion)
    problem = Problem.discrete(data(11)[0], 2, terms=["congestion(0.1)", "congestion(factor=0.2)"])
    assert problem.features == {"congestion"}
    result = solve(problem, iterations=20)
    result.save("result.json")
    again = varignon.load("result.json")
    assert [term["spec"] for term in again.terms] == [
        "congestion(factor=0.1)",
        "congestion(factor=0.2)",
    ]
    assert again.breakdown == result.breakdown
    assert again.breakdown["congestion 2"] == close(2 * again.breakdown["congestion"])
    assert solve(problem, "random_sites", start=again).objective <= result.objective
