"""Single sourcing with opening costs: the annealing of assignments, and the race of site choices."""

import itertools

import numpy as np
import pytest
from capacitated import by_mip, check_capacitated
from plain import new_run

import varignon
from varignon import Budget, Problem, Solution
from varignon.plugins.models.capacities.bound.annealing import anneal
from varignon.plugins.models.capacities.bound.dual import CapacitatedDual
from varignon.plugins.models.capacities.shortlist import shortlist_for


def plants(seed, customers=16, sites=7, **options):
    """Costs without geometry, and opening costs that make spare room dear."""
    random = np.random.default_rng(seed)
    capacities = random.integers(40, 100, sites)
    return Problem.from_costs(
        random.integers(0, 100, (customers, sites)),
        demands=random.integers(10, 29, customers),
        capacities=capacities,
        opening_costs=10 * capacities + random.integers(0, 100, sites),
        **options,
    )


def test_annealing_finds_the_best_assignment_where_there_is_no_room_to_spare():
    run, ways = new_run(plants(0)), np.array([*itertools.product(range(3), repeat=9)])
    for seed in range(20):
        random = np.random.default_rng(seed)
        costs, demands = random.random((9, 3)), random.integers(5, 30, 9).astype(float)
        room = np.bincount(ways[random.integers(len(ways))], demands, 3) + seed % 2
        fits = np.all([(ways == j) @ demands <= room[j] for j in range(3)], axis=0)
        assignment, total = anneal(costs, demands, room, np.zeros(3), 3e6, run)
        assert (np.bincount(assignment, demands, 3) <= room).all()
        assert total == pytest.approx(costs[range(9), assignment].sum())
        assert total == pytest.approx(costs[range(9), ways[fits]].sum(axis=1).min())


def test_annealing_uses_no_forbidden_pair_and_says_when_nothing_fits():
    costs, demands = np.array([[1, np.inf], [1, np.inf], [1, 9.0]]), np.ones(3)
    arguments = np.zeros(2), 1e5, new_run(plants(0))
    assert anneal(costs, demands, np.array([2.0, 2.0]), *arguments)[1] == 11
    assert anneal(costs, demands, np.array([1.0, 5.0]), *arguments) is None


@pytest.mark.parametrize("options", [{}, {"fixed": [2]}, {"max_distance": 80}], ids=str)
def test_the_shortlist_alone_goes_from_all_sites_to_the_optimum(options):
    problem = plants(1, **options)
    solution = Solution(
        problem, [site for site in range(7) if site not in options.get("fixed", ())]
    )
    run = new_run(solution.problem, Budget(work=1e8))
    run.offer(solution)
    dual = CapacitatedDual(solution)
    dual.improve(solution.objective, run)
    assert solution.objective > 1.05 * (optimum := by_mip(problem))
    shortlist_for(dual, solution, run).search(solution, run.remaining, run)
    assert solution.objective == pytest.approx(optimum)


def test_the_bound_on_finely_graded_demands_holds_and_is_close():
    random = np.random.default_rng(0)
    points, demands = random.random((60, 2)), random.lognormal(size=60)
    problem = Problem.discrete(
        points,
        candidates=points[:8],
        demands=demands,
        capacities=demands.sum() / 3.5,
        opening_costs=3,
    )
    result = varignon.solve(problem, "branch_and_bound(exact=False)", work_seconds=1, threads=1)
    check_capacitated(problem, result)
    assert 0.97 * by_mip(problem) < result.lower_bound <= result.objective
