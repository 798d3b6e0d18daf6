"""Today's facilities and the what-ifs heed the terms."""

import itertools
import math

import numpy as np
import pytest
from textbook import Study

from varignon import UnreachableError, evaluate, solve
from varignon.solving.appraisal import with_alternatives
from varignon.solving.baseline import baseline_of


def test_a_rule_that_today_breaks_is_left_aside_and_the_other_terms_stay():
    study, kept = (Study(5, 14, 8, words=["inbound", "balance", *more]) for more in (["apart"], []))
    sites = min(
        map(list, itertools.combinations(range(study.m), study.p)),
        key=lambda each: np.ptp(study.sites[each], axis=0).sum(),
    )
    with pytest.warns(UserWarning, match=r"cannot be held to apart\(distance="):
        today = baseline_of(study.problem(), np.array(sites)).today
    assert [term["name"] for term in today.terms] == ["inbound", "balance"]
    assert today.objective == pytest.approx(kept.optimum(sites))


def test_closing_a_facility_costs_what_the_best_assignment_to_the_others_adds():
    study = Study(2, 20, 8, words=["free", "handling", "unserved", "split", "capacities"])
    result = solve(study.problem(), iterations=20, threads=1)
    alternatives = with_alternatives(study.problem(), result).alternatives
    assert len(alternatives) > 1
    for site, alternative in zip(result.sites, alternatives, strict=True):
        others = [each for each in result.sites if each != site]
        assert alternative.closing_adds == pytest.approx(study.optimum(others) - result.objective)


def test_a_service_level_that_cannot_hold_is_not_blamed_on_the_capacities():
    study = Study(4, 30, 8, words=["free", "service", "capacities", "split"])
    study.within, study.capacities = 0.3, np.full(8, 0.51 * study.demands.sum())
    study.share = study.weights @ (study.distances.min(axis=1) <= 0.3) / study.weights.sum()
    assert study.optimum([0, 1]) == math.inf
    with pytest.raises(UnreachableError, match=r"facilities breaks service\((?!.*capacity)"):
        evaluate(study.problem(), np.array([0, 1]))


def test_a_budget_that_the_capacities_exceed_is_named_in_a_large_study():
    study = Study(1, 2000, 30, words=["free", "budget", "capacities", "choose"])
    study.limit, study.fewest = study.rent.min(), 0
    study.capacities = np.full(30, 0.6 * study.demands.sum())
    with pytest.raises(
        UnreachableError, match=r"proven that no plan with the capacities keeps to budget\([^)]*\)$"
    ):
        solve(study.problem(), threads=1)
