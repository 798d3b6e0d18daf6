"""Random combinations of terms on sites, against the textbook MIP and against plain arithmetic."""

import math

import pytest
from textbook import Study

from varignon import InputError, UnreachableError, evaluate, solve
from varignon.plugins.models.programmes import large, search

OBJECTIVES = ["median", "coverage", "fewest"]
TOLERANCE = 1e-6  # HiGHS's own, on costs of about 10


def check(study, answer, optimum):
    """`answer` gives a result for the study's problem. Return whether it was proven optimal."""
    if optimum == math.inf:
        with pytest.raises((InputError, UnreachableError)):
            answer(study.problem())
        return True
    result = answer(study.problem())
    assert result.objective == pytest.approx(study.cost_of(result), abs=TOLERANCE)
    assert result.lower_bound - TOLERANCE <= optimum <= result.objective + TOLERANCE
    return result.objective - result.lower_bound <= TOLERANCE


def solving(seed):
    return lambda problem: solve(problem, iterations=200, seed=seed, threads=1)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(12))
def test_a_small_study_is_proven_optimal_or_refused(seed, objective):
    study = Study(seed, 14, 8, objective)
    assert check(study, solving(seed), study.optimum())


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(106, 112))
def test_the_tree_proves_the_same_without_the_whole_exact_model(seed, objective, monkeypatch):
    monkeypatch.setattr(search, "SMALL", 0)
    study = Study(seed, 24, 10, objective)
    assert check(study, solving(seed), study.optimum())


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(200, 210))
def test_given_sites_get_their_best_assignment_or_are_refused(seed, objective):
    study = Study(seed, 14, 8, objective)
    sites = study.some_sites(seed)
    assert check(study, lambda problem: evaluate(problem, sites), study.optimum(sites))


@pytest.mark.parametrize(
    "words",
    [
        ["free", "inbound", "capacities", "min_load", "choose"],
        ["supply", "split", "capacities", "unserved", "fixed"],
        ["service", "balance", "handling"],
    ],
)
def test_groups_of_customers_on_a_core_of_sites_come_near_the_optimum(words, monkeypatch):
    study = Study(3, 600, 24, words=words)
    whole = solve(study.problem(), iterations=10, threads=1)
    monkeypatch.setattr(search, "_MOST_PAIRS", 0)
    for name, value in {"_GROUPS": 100, "_REPRESENTATIVES": 3, "_CORE": 20}.items():
        monkeypatch.setattr(large, name, value)
    monkeypatch.setattr(large, "_TURNS_PER_CORE", 2)
    result = solve(study.problem(), iterations=25, threads=1)
    assert any("too many pairs" in note for note in result.notes)
    assert result.objective == pytest.approx(study.cost_of(result))
    assert whole.lower_bound <= result.objective <= 1.03 * whole.objective
