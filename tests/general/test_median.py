"""`auto` on the median with opening costs, a rate and a limit on distance."""

import numpy as np
import pytest
from models import MAPS, MODELS, check_modelled, enumerated, modelled, objective_of
from plain import close

import varignon
from varignon import Problem, Run, Solution
from varignon.control.monitor import Monitor
from varignon.plugins.models.median.branching import Brancher
from varignon.plugins.models.median.dual import Dual
from varignon.plugins.models.median.radius_model import solve_core

MEDIANS = MODELS[:5]


@pytest.mark.parametrize("where", MAPS[:4])
@pytest.mark.parametrize("model", MEDIANS)
def test_auto_proves_the_optimum_on_sites(model, where):
    for seed in range(4):
        problem = modelled(model, where, n=11, seed=seed)
        result, optimum = varignon.solve(problem, threads=1), enumerated(problem)
        check_modelled(problem, result)
        assert (result.objective, result.stop) == (close(optimum), "optimal")
        assert result.objective == close(result.opening_cost + result.transport_cost)


@pytest.mark.parametrize("step", ["branch", "highs"])
@pytest.mark.parametrize("p", [3, None])
def test_bounds_hold_and_close_from_poor_solutions_where_the_relaxation_has_a_gap(p, step):
    for seed in range(25):
        random = np.random.default_rng(seed)
        costs = np.where(random.random((16, 10)) < 0.3, random.integers(0, 4, (16, 10)), 40.5)
        opening, fixed = random.integers(15, 25, 10), [2] * (seed % 3 == 0)
        problem = Problem.from_costs(costs, p, opening_costs=opening, fixed=fixed)
        solution, optimum = Solution(problem), enumerated(problem)
        run = Run(solution.problem, varignon.Budget(), Monitor(varignon.compose), random)
        run.construct(None, solution)
        dual = Dual(solution)
        for _ in range(1 + seed % 3):
            dual.improve(solution.cost, run)
        best = solution.snapshot()
        sites = (
            Brancher(dual).advance(best, run) if step == "branch" else solve_core(dual, best, run)
        )
        sites = best.sites if sites is None else sites
        assert objective_of(problem, sites[sites < 10]) == close(optimum)
        assert optimum * (1 - 1e-6) <= run.lower_bound <= optimum * (1 + 1e-12)


@pytest.mark.parametrize("where", ["plane", "globe"])
@pytest.mark.parametrize("model", MEDIANS)
def test_anywhere_is_no_worse_than_on_sites(model, where):
    for seed in (0, 2):
        problem = modelled(model, where, n=10, seed=seed)
        result = varignon.solve(problem, iterations=60, threads=1)
        check_modelled(problem, result)
        assert result.objective <= enumerated(problem.on_sites()) * (1 + 1e-9)
