"""Figures that the papers print."""

import numpy as np
import pytest
from plain import DATA, close, example, needs_data

import varignon
from varignon import Problem, solve

FIVE = Problem.continuous([[0, 3], [5, 3], [8, 0], [8, 6], [11, 3]], 2, weights=[5, 4, 4, 4, 4])
CROSS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
EIGHT = Problem.continuous(np.vstack([CROSS, 2.41 * CROSS]), 5, weights=[1] * 4 + [10] * 4)


def test_the_five_customers_of_hansen1998():
    result = solve(FIVE, "hansen1998.mwpm")
    assert [round(cost, 1) for _, cost in result.trace] == [53.9, 52.8]
    assert result.trace[0][1] == close(20 + 24 * 2**0.5)
    assert result.objective < 52.8
    assert any("is proven optimal" in note for note in result.notes)
    result = solve(FIVE, "hansen1998.pm_alt")
    assert result.objective == close(48)
    assert np.array(sorted(result.locations.tolist())) == pytest.approx(
        np.array([[0, 3], [8, 3]]), abs=1e-6
    )


def test_the_methods_of_table_4_in_hansen1998():
    result = solve(FIVE, "hansen1998.pm")
    assert (result.objective, result.local_searches) == (close(20 + 24 * 2**0.5), 10)
    assert solve(FIVE, "hansen1998.pm_proj").objective == close(48)
    result = solve(FIVE, "hansen1998.mwpm(start=hansen1998.pm)")
    assert [round(cost, 1) for _, cost in result.trace[-2:]] == [53.9, 52.8]


def test_the_eight_customers_of_brimberg2014():
    assert solve(EIGHT, "brimberg2014.bls", iterations=30).objective == close(3 * 1.41)
    assert solve(EIGHT, "brimberg2014.rls", iterations=100).objective == close(4.0)


# hansen1997, Table 1, column G. Problems 20, 28, 29 and 37 depend on how ties are broken.
GREEDY = {
    2: 4118, 4: 3088, 7: 5646, 8: 4472, 9: 2841, 10: 1295, 14: 3013, 15: 1761, 18: 4873,
    19: 2899, 22: 8670, 24: 3009, 25: 1896, 30: 2037, 32: 9331, 33: 4798, 34: 3097, 40: 5190,
}  # fmt: skip


@needs_data
@pytest.mark.parametrize(("number", "cost"), GREEDY.items())
def test_the_greedy_column_of_hansen1997(number, cost):
    assert (
        solve(varignon.read(DATA / f"orlib/pmed{number}.txt"), "hansen1997.greedy").objective
        == cost
    )


@needs_data
@pytest.mark.parametrize(
    ("p", "optimum", "gap"), [(2, 135.5222, 0.05), (3, 105.2139, 0.26), (5, 72.2369, 0.63)]
)
def test_pm1_on_eilon50(p, optimum, gap):
    result = solve(varignon.read(DATA / "weber/eilon50.csv", p), "brimberg2000.pm1")
    assert round(100 * (result.trace[-1][1] / optimum - 1), 2) == gap


def test_squared_flows_meet_at_the_weighted_means_of_their_middles():
    problem = example("squared flows", 45, 5)
    result = solve(problem, "bischoff2007.vns")
    middles = (problem.points + problem.destinations) / 2
    for facility in np.flatnonzero(result.loads):
        own = result.assignment == facility
        assert result.locations[facility] == close(
            np.average(middles[own], axis=0, weights=problem.weights[own])
        )


@pytest.mark.parametrize(("preset", "calls"), [("ms", 90), ("sa", 91), ("ta", 91)])
def test_the_call_counts_of_bischoff2007(preset, calls):
    """Table 3, type 6: 45 flows and 5 facilities."""
    assert solve(example("squared flows", 45, 5), f"bischoff2007.{preset}").local_searches == calls


def test_an_idle_facility_is_repaired_only_on_request():
    problem = Problem.continuous([[0, 0], [1, 0], [10, 0], [11, 0]], 2)
    start = [[5, 0], [900, 900]]
    assert solve(problem, "alt", start=start).objective == close(2)
    assert solve(problem, "alt(repair=False)", start=start).objective == close(20)
