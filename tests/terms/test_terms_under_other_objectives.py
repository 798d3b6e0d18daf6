"""Terms on the sites, under objectives that do not lower, against all the sets of sites."""

import itertools

import numpy as np
import pytest
from plain import close

from varignon import Problem, plugins, solve

N, M = 40, 12
RANDOM = np.random.default_rng(2)
POINTS, SITES = RANDOM.random((N, 2)), RANDOM.random((M, 2))
RENTS, PLOTS = RANDOM.uniform(1, 3, M), np.arange(M) % 4
DISTANCES = np.linalg.norm(POINTS[:, None] - SITES, axis=2)
APART = np.linalg.norm(SITES[:, None] - SITES, axis=2) + np.eye(M)

OBJECTIVES = {
    "centre": lambda away: away.min(axis=1).max(),
    "obnoxious": lambda away: -away.min(axis=1).sum(),
    "expected_coverage(radius=0.3, busy=0.4)": lambda away: (
        0.4 ** (away <= 0.3).sum(axis=1)
    ).sum(),
}
# Each term with p, and what it adds for some open sites.
TERMS = {
    "budget": (plugins.Budget(limit=6, cost=RENTS), 3, lambda s: barred(RENTS[s].sum() > 6)),
    "free": (plugins.Budget(limit=7, cost=RENTS), None, lambda s: barred(RENTS[s].sum() > 7)),
    "choose": (plugins.Choose(by=PLOTS, most=1), 4, lambda s: barred(len({*PLOTS[s]}) < 4)),
    "apart": (plugins.Apart(distance=0.45), 3, lambda s: barred(APART[s][:, s].min() < 0.45)),
    "closing": (plugins.Closing(cost=RENTS), 3, lambda s: RENTS.sum() - RENTS[s].sum()),
}
CASES = [case for case in itertools.product(OBJECTIVES, TERMS) if case != ("centre", "closing")]


def barred(is_broken):
    return np.inf if is_broken else 0.0


@pytest.mark.parametrize(("objective", "name"), CASES)
def test_the_best_set_of_sites_is_found(objective, name):
    term, p, added = TERMS[name]
    sets = (
        list(s) for k in ([p] if p else range(1, 7)) for s in itertools.combinations(range(M), k)
    )
    optimum = min(OBJECTIVES[objective](DISTANCES[:, s]) + added(s) for s in sets)
    problem = Problem.discrete(POINTS, p, candidates=SITES, objective=objective, terms=[term])
    result = solve(problem, iterations=6, threads=1)
    assert result.objective == close(optimum)
    assert result.lower_bound is None or result.lower_bound <= optimum + 1e-9
