"""Corners of the core in which an answer could go silently wrong."""

import copy
import gc
import weakref

import attrs
import numpy as np
import pytest
from models import WorstThree
from plain import close

import varignon
from varignon import Problem, Solution, kernels, solve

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
