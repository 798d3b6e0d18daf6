"""Each built-in term against enumeration of all sites and assignments, in plain numpy."""

import itertools

import numpy as np
import pytest
from plain import close
from scipy.optimize import linprog

import varignon
from varignon import InputError, Problem, plugins, solve

N, M, P = 6, 5, 2
RANDOM = np.random.default_rng(1)
POINTS, SITES, SOURCES = RANDOM.random((N, 2)), RANDOM.random((M, 2)), RANDOM.random((2, 2))
WEIGHTS, DEMANDS = RANDOM.integers(1, 9, (2, N)).astype(float)
BY_SITE, LANES = RANDOM.random(M), RANDOM.random((N, M))
GROUPS, REGIONS = np.array([0, 1, 0, 1, 2]), np.array([0, 0, 1, 1, 0, 1])
SUPPLIES = DEMANDS.sum() * np.array([0.3, 0.8])


def between(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2)


DISTANCES, INBOUND, APART = between(POINTS, SITES), between(SOURCES, SITES), between(SITES, SITES)


def shipping(used):
    limits = {"A_ub": np.kron(np.eye(2), np.ones(M)), "b_ub": SUPPLIES}
    return linprog(INBOUND.ravel(), A_eq=np.tile(np.eye(M), 2), b_eq=used, **limits).fun


def forbidden(is_broken):
    return np.inf if is_broken else 0.0


# Each term, and what it adds for open sites s, each customer's site a, and each site's demand u.
CASES = {
    "inbound": (
        plugins.Inbound(sources=SOURCES, rate=2),
        lambda s, a, u: 2 * u @ INBOUND.min(axis=0),
    ),
    "supply": (
        plugins.Inbound(sources=SOURCES, rate=2, supply=SUPPLIES),
        lambda s, a, u: 2 * shipping(u),
    ),
    "handling": (plugins.Handling(cost=BY_SITE), lambda s, a, u: u @ BY_SITE),
    "lanes": (
        plugins.Lanes(cost=LANES),
        lambda s, a, u: WEIGHTS @ (LANES - DISTANCES)[np.arange(N), a],
    ),
    "closing": (plugins.Closing(cost=9 * BY_SITE), lambda s, a, u: 9 * np.delete(BY_SITE, s).sum()),
    "min_load": (
        plugins.MinLoad(amount=0.47 * DEMANDS.sum()),
        lambda s, a, u: forbidden(u[s].min() < 0.47 * DEMANDS.sum()),
    ),
    "balance": (
        plugins.Balance(tolerance=0.05),
        lambda s, a, u: forbidden(np.abs(u[s] * P / DEMANDS.sum() - 1).max() > 0.05),
    ),
    "service": (
        plugins.Service(share=1, within=0.55),
        lambda s, a, u: forbidden(DISTANCES[np.arange(N), a].max() > 0.55),
    ),
    "budget": (
        plugins.Budget(limit=np.sort(BY_SITE)[[0, 2]].sum(), cost=BY_SITE),
        lambda s, a, u: forbidden(BY_SITE[s].sum() > np.sort(BY_SITE)[[0, 2]].sum()),
    ),
    "choose": (
        plugins.Choose(by=GROUPS % 2, least=1, most=1),
        lambda s, a, u: forbidden(set(GROUPS[s] % 2) != {0, 1}),
    ),
    "apart": (plugins.Apart(distance=0.6), lambda s, a, u: forbidden(APART[s[0], s[1]] < 0.6)),
    "same": (
        plugins.Same(by=(REGIONS, GROUPS)),
        lambda s, a, u: forbidden((GROUPS[a] != REGIONS).any()),
    ),
}


def posed(p=P, **model):
    return Problem.discrete(POINTS, p, candidates=SITES, weights=WEIGHTS, **model)


def plans(unserved=False, counts=(P,)):
    for count in counts:
        for sites in itertools.combinations(range(M), count):
            for assignment in itertools.product([*sites, *[-1] * unserved], repeat=N):
                assignment = np.array(assignment)
                used = np.bincount(assignment + 1, DEMANDS, M + 1)[1:]
                yield list(sites), assignment, used


@pytest.mark.parametrize("name", CASES)
def test_each_term_reaches_its_optimum(name):
    term, added = CASES[name]
    costs = [WEIGHTS @ DISTANCES[np.arange(N), a] + added(s, a, u) for s, a, u in plans()]
    result = solve(posed(demands=DEMANDS, terms=[term]), iterations=150, threads=1)
    assert result.objective == close(min(costs))
    assert sum(result.breakdown.values()) == close(result.objective)
    assert result.lower_bound is None or result.lower_bound <= min(costs) * (1 + 1e-9)


def test_unserved_customers_have_no_facility():
    def cost(assignment):
        return WEIGHTS @ np.where(assignment < 0, 0.3, DISTANCES[np.arange(N), assignment])

    result = solve(posed(terms=["unserved(cost=0.3)"]), iterations=100, threads=1)
    assert result.objective == close(min(cost(a) for _, a, _ in plans(unserved=True)))
    is_left = result.assignment < 0
    assert is_left.any()
    assert np.isinf(result.distances[is_left]).all()
    assert result.terms[0]["figures"]["weight"] == WEIGHTS[is_left].sum()
    result.save("result.json")
    assert (varignon.load("result.json").assignment == result.assignment).all()


def test_shipments_add_up_to_the_loads_and_keep_to_the_supplies():
    result = solve(posed(demands=DEMANDS, terms=[CASES["supply"][0]]), iterations=20, threads=1)
    amounts = np.zeros((2, P))
    for each in result.shipments:
        amounts[int(each["source"]) - 1, each["facility"]] = each["amount"]
    assert amounts.sum(axis=0) == close(result.used)
    assert (amounts.sum(axis=1) <= SUPPLIES * (1 + 1e-9)).all()
    assert sum(each["cost"] for each in result.shipments) == close(result.breakdown["inbound"])


@pytest.mark.parametrize("limit", [None, 0.55])
def test_coverage_with_capacities_serves_only_within_the_radius(limit):
    def lost(sites, assignment, used):
        is_far = (DISTANCES[np.arange(N), assignment] > 0.4) & (assignment >= 0)
        is_stranded = DISTANCES[:, sites].min(axis=1).max() > (limit or np.inf)
        return WEIGHTS[assignment < 0].sum() + forbidden(
            is_far.any() or used.max() > 9 or is_stranded
        )

    model = {"objective": "coverage(0.4)", "capacities": 9, "max_distance": limit}
    result = solve(posed(demands=DEMANDS, **model), iterations=150, threads=1)
    assert result.objective == min(lost(*plan) for plan in plans(unserved=True))
    assert result.objective == WEIGHTS[result.assignment < 0].sum()


def test_coverage_weighs_opening_costs_against_the_uncovered():
    subsets = [list(s) for p in range(1, M + 1) for s in itertools.combinations(range(M), p)]
    costs = [WEIGHTS @ (DISTANCES[:, s].min(axis=1) > 0.3) + 8 * BY_SITE[s].sum() for s in subsets]
    result = solve(
        posed(None, objective="coverage(0.3)", opening_costs=8 * BY_SITE), iterations=150
    )
    assert result.objective == close(min(costs))
    assert result.assignment.min() >= 0


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"terms": ["service(share=0.99, within=0.2)"]}, r"at most \d+\.?\d?% can be within 0.2"),
        (
            {"p": None, "terms": ["budget(limit=1, cost=2)"]},
            "cheapest site costs more than the budget",
        ),
        ({"terms": ["min_load(amount=1000)"]}, "2 facilities need a demand of at least 2,000"),
        ({"p": 5, "terms": ["balance(tolerance=0)"]}, "the tolerance must be at least"),
        ({"p": None, "opening_costs": 1, "terms": ["balance(0.1)"]}, "give -p"),
        (
            {"p": 4, "terms": [plugins.Choose(by=GROUPS, most=1)]},
            "from 1 to 3 facilities, and p is 4",
        ),
        ({"terms": [plugins.Same(by=(REGIONS + 5, GROUPS))]}, "no site has the value '5'"),
        ({"terms": [plugins.Inbound(sources=SOURCES, rate=1, supply=1)]}, "the sources supply 2$"),
        (
            {"fixed": np.array([0, 1]), "terms": ["apart(distance=2)"]},
            "two fixed facilities are only",
        ),
        ({"objective": "centre", "terms": ["handling(cost=1)"]}, "goes with the objective median"),
        ({"objective": "centre", "terms": ["min_load(1)"]}, "from its nearest facility"),
    ],
)
def test_a_plainly_infeasible_study_is_refused_with_its_figure(model, words):
    with pytest.raises(InputError, match=words):
        posed(**model)
