"""Acceptance rules, selections, crossovers and pheromones do what their papers say."""

import itertools
import math

import attrs
import numpy as np
import pytest
from plain import close, example, new_run

from varignon import Problem, Solution, compose, plugins, solve

PROBLEM = example("discrete", 120, 12)
DRAWS = 4000
NOISE = 4 * 0.5 / math.sqrt(DRAWS)  # four standard deviations of a share, at most


@pytest.mark.parametrize("worsening", [0.001, 0.01, 0.03])
def test_metropolis_accepts_with_boltzmanns_probability(worsening):
    run = new_run(PROBLEM)
    share = np.mean([plugins.Metropolis().accepts(worsening, 0.01, run) for _ in range(DRAWS)])
    assert share == pytest.approx(math.exp(-worsening / 0.01), abs=NOISE)


def rises(spec, problem=PROBLEM, iterations=300):
    """For each iteration, by what share the present cost went up."""
    costs = []
    solve(problem, spec, iterations=iterations, observer=lambda _, cost: costs.append(cost))
    return np.maximum(np.diff(costs) / np.abs(costs[:-1]) - 1e-12, 0)


@pytest.mark.parametrize(
    "spec",
    [
        "annealing(acceptance=threshold, hot=0.01, cold=0.01)",
        "alns(acceptance=threshold, hot=0.01, cold=0.01, local_search=alt)",
        "vns(acceptance=threshold, temperature=0.01)",
        "vns(acceptance=threshold, temperature=0.01, samples=2)",
    ],
)
def test_a_threshold_is_a_share_of_the_present_cost(spec):
    assert 0.007 < rises(spec, iterations=1000).max() <= 0.01


@pytest.mark.parametrize("driver", ["annealing(hot=0.01, cold=0.01, ", "vns(temperature=0.01, "])
def test_a_threshold_goes_by_the_size_of_a_cost_below_zero(driver):
    problem = PROBLEM.with_model(objective="obnoxious")
    assert 0 < rises(f"{driver}acceptance=threshold, local_search=None)", problem).max() <= 0.01


def test_vns_without_a_rule_never_goes_uphill():
    assert not rises("vns").any()


@pytest.mark.parametrize(
    ("spec", "kind"),
    [
        ("annealing(hot=0.3, cold=1e-9)", "discrete"),
        ("alns(hot=0.3, cold=1e-9, local_search=alt)", "discrete"),
        ("local_annealing(hot=3, cold=1e-8)", "discrete"),
        ("local_annealing(hot=3, cold=1e-8)", "euclidean"),
    ],
)
def test_annealers_go_uphill_while_hot_and_not_when_cold(spec, kind):
    uphill = rises(spec, example(kind, 120, 12)) > 0
    assert uphill[:40].sum() >= 8
    assert not uphill[-40:].any()


def ranks(selection, size):
    run = new_run(PROBLEM)
    return np.array([compose(selection).parents(size, run) for _ in range(DRAWS)])


def test_squared_rank_takes_two_parents_and_favours_the_best():
    pairs = ranks("squared_rank", 8)
    assert (pairs[:, 0] != pairs[:, 1]).all()
    assert set(pairs[:, 1]) == set(range(8))
    assert np.bincount(pairs[:, 0]) / DRAWS == pytest.approx(
        np.diff(np.sqrt(np.arange(9) / 8)), abs=NOISE
    )


def test_a_tournament_takes_the_best_of_a_subset():
    winners = [min(subset) for subset in itertools.combinations(range(8), 3)]
    for parent in ranks("tournament(size=3)", 8).T:
        assert np.bincount(parent) / DRAWS == pytest.approx(np.bincount(winners) / 56, abs=NOISE)


def children(crossover, first, second, times):
    run, solution = new_run(PROBLEM), Solution(PROBLEM)
    parents = [Solution(PROBLEM, sites).snapshot() for sites in (first, second)]
    made = (compose(crossover).children(*parents, solution, run) for _ in range(times))
    return parents, [child.snapshot() for brood in made for child in brood]


def test_mixed_locations_come_from_either_parent_by_a_fair_coin():
    (first, second), brood = children("mix_locations", range(12), range(12, 24), 100)
    sites = np.array([child.sites for child in brood])
    assert ((sites == first.sites) | (sites == second.sites)).all()
    assert (sites == first.sites).mean() == pytest.approx(0.5, abs=0.06)
    assert len(np.unique(sites, axis=0)) > 90


def test_mixed_locations_avoid_a_place_that_is_taken():
    _, brood = children("mix_locations", range(12), [12, *range(11)], 100)
    assert all(len(set(child.sites)) == 12 for child in brood)


@pytest.mark.parametrize("rate", [0, 0.25, 1])
def test_mixed_assignments_exchange_customers_at_their_rate(rate):
    parents, brood = children(f"mix_assignments(rate={rate})", range(12), range(12, 24), 20)
    first, second = (parent.assignment for parent in parents)
    ones, others = (np.array([child.assignment for child in brood[k::2]]) for k in (0, 1))
    assert (np.sort([ones, others], axis=0) == np.sort([first, second], axis=0)[:, None]).all()
    assert (ones == second)[:, first != second].mean() == pytest.approx(rate, abs=0.05)


def agreement(**parameters):
    """For each ant after the first, the share of customers that it assigns as the first did.

    Every assignment costs the same here, so the first ant stays the best.
    """
    walks = []

    @attrs.frozen
    class Watch:
        def improve(self, solution, run):
            walks.append(solution.assignment)

    colony = plugins.AntColony(
        local_search=Watch(), **{"greed": 0, "reinforcement": 9} | parameters
    )
    solve(Problem.from_costs(np.ones((DRAWS, 3)), 2), colony, iterations=3)
    return (np.array(walks[1:]) == walks[0]).mean(axis=1)


def shares(*trails):
    return pytest.approx([trail / (trail + 1) for trail in trails], abs=NOISE)


def test_ants_can_walk_where_the_best_cost_is_zero():
    problem = PROBLEM.with_model(objective="expected_coverage(radius=1e6, busy=0)")
    assert solve(problem, "ant_colony", iterations=3).objective == 0


def test_a_deposit_moves_the_best_trails_towards_their_limit():
    assert agreement(ants=1, deposit=0.25, wear=0) == shares(3, 4.5)
    assert agreement(ants=1, deposit=0, wear=0) == shares(1, 1)


def test_an_ant_wears_its_trails_back_to_their_start():
    second_iteration = agreement(ants=2, deposit=1, wear=1)[1:3]
    assert second_iteration == pytest.approx([0.9, 0.9 * 0.5 + 0.1 * 0.9], abs=NOISE)


def test_a_greedy_ant_takes_the_strongest_trail():
    assert agreement(ants=1, deposit=0.25, wear=0, greed=1) == close([1, 1])
