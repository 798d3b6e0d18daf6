"""The dual that values samples of the sites and lowers multipliers at peaks, against brute force."""

import itertools

import numpy as np
import pytest
from models import modelled, objective_of

from varignon import Problem, solve
from varignon.plugins.models.median import many_sites


@pytest.fixture(autouse=True)
def always_sample(monkeypatch):
    monkeypatch.setattr(many_sites, "_DEAR", 0)
    monkeypatch.setattr(many_sites, "_SAMPLE", 4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", ["rate", "opening", "max_distance", "everything, free p"])
def test_the_bound_is_true_and_close(model, seed):
    problem = modelled(model, "candidates", seed=seed)
    sites = range(problem.site_count)
    sizes = [problem.p] if problem.p else range(1, len(sites) + 1)
    choices = (each for size in sizes for each in itertools.combinations(sites, size))
    best = min(objective_of(problem, each) for each in choices if set(problem.fixed) <= set(each))
    result = solve(problem, "lagrangian(exact=False)", threads=1)
    assert 0.97 * best <= result.lower_bound <= best * (1 + 1e-12)


def test_the_bound_holds_where_the_solution_is_poor():
    random = np.random.default_rng(0)
    problem = Problem.discrete(random.random((60, 2)), 3, weights=random.pareto(1, 60))
    costs = np.column_stack([problem.weights * problem.costs_from(site) for site in range(60)])
    best = costs[:, list(itertools.combinations(range(60), 3))].min(axis=2).sum(axis=0).min()
    idle = "lagrangian(start=random_sites, local_search=None, solvers=[vns(iterations=0)], exact=False)"
    result = solve(problem, idle, iterations=3, threads=1)
    assert 0.5 * best < result.lower_bound <= best * (1 + 1e-12)
