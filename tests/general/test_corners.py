"""Corners of the core in which an answer could go silently wrong."""

import copy
import gc
import weakref
from pathlib import Path

import attrs
import numpy as np
import pytest
from models import WorstThree
from plain import close

import varignon
from varignon import Budget, Problem, Solution, kernels, solve
from varignon.testing import ContractError, check

POINTS = np.random.default_rng(0).uniform(0, 50, (20, 2))


@attrs.frozen
class Chebyshev:
    def distance(self, ax, ay, bx, by):
        return max(abs(ax - bx), abs(ay - by))


@pytest.mark.parametrize(
    "model",
    [
        {"objective": "centre"},
        {"objective": WorstThree()},
        {"max_distance": 60.0},
        {"capacities": 8},
        {"capacities": 8, "split": True},
        {"metric": Chebyshev()},
    ],
)
def test_a_state_outlives_its_solution_and_problem_and_is_freed_without_the_collector(model):
    state = Solution(Problem.discrete(POINTS, 3, **model), [0, 1, 2]).state
    gc.collect()
    litter = [np.full(size, np.nan) for size in range(1, 200) for _ in range(5)]
    kernels.move(state, 2, kernels.at_site(state.sites, 7))
    kernels.reassign(state)
    twin = Solution(Problem.discrete(POINTS, 3, **model), [0, 1, 2])
    twin.move(2, 7)
    twin.reassign()
    place = kernels.at_site(state.sites, 9)
    assert kernels.price_swap(state, 0, place) == close(twin.price_swaps([9], [0])[0, 0])
    watched = weakref.ref(state)
    del state, litter
    assert watched() is None


def test_a_deep_copy_of_a_solution_is_independent():
    solution = Solution(Problem.discrete(POINTS, 2), [0, 1])
    twin = copy.deepcopy(solution)
    twin.move(0, 5)
    assert (solution.sites.tolist(), twin.sites.tolist()) == ([0, 1], [5, 1])


@pytest.mark.parametrize("unit", [1.0, 0.001])
def test_shorter_distances_never_outweigh_coverage(unit):
    points = [[0, 0], [100, 0], [90, 0], [100, 10], [95, 9], [91, 9]]
    weights = unit * np.array([1001, 1000, 999, 999, 999, 999])
    problem = Problem.discrete(points, 1, weights=weights, objective="coverage(radius=1)")
    for result in (solve(problem, iterations=20), solve(problem, "fast_interchange", start=[0])):
        assert result.sites.tolist() == [0]


def test_a_part_with_a_facility_too_many_is_no_solution_of_the_whole():
    @attrs.frozen(kw_only=True)
    class OneMore(varignon.Metaheuristic):
        def search(self, solution, run):
            solution.open(next(site for site in range(20) if solution.is_vacant(site)))
            solution.reassign()
            run.solve("fast_interchange", solution.part())
            solution.close(3)

    assert len(solve(Problem.discrete(POINTS, 3), OneMore(), iterations=1).sites) == 3


def test_a_free_p_in_the_plane_may_exceed_the_customers_whose_demand_is_split():
    data = {"points": [[0, 0], [5, 5]], "weights": [10, 10], "split": True}
    fewest = Problem.continuous(**data, capacities=3, objective="fewest")
    assert solve(fewest, iterations=30).objective == 7
    cheap = Problem.continuous(**data, capacities=7, opening_costs=0.1)
    assert solve(cheap, iterations=30).objective == close(0.4)


def test_no_share_of_a_budget_is_nothing_even_where_it_has_no_limit():
    parts = Budget(time=5).share(0).split(2)
    assert [(part.iterations, part.work) for part in parts] == [(0, 0)] * 2


def test_nodes_without_edges_cost_no_search(monkeypatch):
    from scipy.sparse import csgraph

    calls, dijkstra = [], csgraph.dijkstra
    monkeypatch.setattr(csgraph, "dijkstra", lambda *a, **k: calls.append(1) or dijkstra(*a, **k))
    problem = Problem.from_graph([[0, 1, 2], [1, 2, 0]], 1, nodes=50_000, directed=True)
    assert len(calls) < 30
    costs = problem.site_costs([0, 0, 1, 2, 2, 9, 9], [1, 2, 2, 2, 0, 9, 0])
    assert costs.tolist() == [2, 2, 0, 0, np.inf, 0, np.inf]


@attrs.frozen
class Toll:
    factors: np.ndarray
    at_least = 1.0
    discount = 2.0

    def distance(self, ax, ay, bx, by, customer):
        return max(0.0, self.factors[customer] * (abs(ax - bx) + abs(ay - by)) - 2.0)


def test_a_cost_that_differs_by_customer_can_be_checked():
    check(Toll(np.linspace(1, 2, 7)))
    with pytest.raises(ContractError, match="below what `at_least` promises"):
        check(Toll(np.linspace(2, 0.1, 7)))


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        (frozenset({"center"}), "center, which is no feature.*centre"),
        (("centre",), "must be a frozenset"),
        (frozenset({"coverage"}), "coverage.*ZeroDivisionError"),
    ],
)
def test_what_a_component_handles_is_checked(declared, message):
    @attrs.frozen
    class Picky:
        handles = declared

        def improve(self, solution, run):
            run.charge(1 / (not run.problem.features))

    with pytest.raises(ContractError, match=message):
        check(Picky)


@attrs.frozen
class Lateness:
    due: np.ndarray

    def value(self, distances, weights):
        return weights @ (distances - self.due).clip(0)


def test_an_objective_is_checked_with_its_own_customers_and_on_given_problems():
    lateness = Lateness(np.linspace(0, 9, 7))
    check(lateness)
    with pytest.raises(ContractError, match=r"discrete.*broadcast"):
        check(lateness, [Problem.discrete(POINTS, 2, objective=lateness)])


@pytest.mark.parametrize("keyword", ["metric", "objective"])
def test_a_comparison_tells_apart_what_differs_only_in_an_array(keyword):
    def objective(factor):
        formula = {"metric": Toll, "objective": Lateness}[keyword](np.full(20, factor))
        problems = {"one": Problem.discrete(POINTS, 1, **{keyword: formula})}
        options = {"seeds": 1, "iterations": 1, "workers": 1, "out": "out"}
        return varignon.compare(problems, ["random_sites"], **options).runs[0]["objective"]

    assert objective(1.0) != objective(2.0)


def test_tuning_keeps_a_list_of_trials_that_it_does_not_replay():
    pytest.importorskip("optuna", reason="the tune extra is not installed")
    options = {"p": [2, 3], "trials": 2, "iterations": 1, "workers": 1, "out": "out"}
    problems = {"one": Problem.discrete(POINTS, 2)}
    for _ in range(2):
        varignon.tune(problems, "vns(k_max=...)", **options)
    assert not list(Path("out").glob("trials-*"))
    earlier = Path("out/trials.csv").read_text()
    varignon.tune(problems, "vns(samples={2, 3})", **options)
    assert [path.read_text() for path in Path("out").glob("trials-*")] == [earlier]


@pytest.mark.parametrize("objective", ["centre", "coverage(radius=5)"])
def test_the_plane_has_no_bound_rather_than_one_of_0(objective):
    assert solve(Problem.continuous(POINTS, 3, objective=objective), iterations=3).gap is None
