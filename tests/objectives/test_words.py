"""What summaries, tables and maps say under the objectives that describe themselves."""

from pathlib import Path

import numpy as np
import pytest
from formulas import Case, between
from plain import ROOT, close

import varignon
from varignon import Problem

CASE, SITES = Case.drawn(0), np.array([1, 4, 6])
TOWNS = ROOT / "examples/towns.csv"


def evaluated(name, **model):
    return varignon.evaluate(CASE.problem(name, 3, **model), SITES)


def share_left(name):
    return np.floor(1000 * (1 - CASE.value(name, SITES) / CASE.weights.sum())) / 10


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("times", "Share covered twice"),
        ("gradual", "Share covered"),
        ("expected_coverage", "Expected response in time"),
        ("capture", "Market share"),
    ],
)
def test_a_share_is_shown_and_stored(name, label):
    evaluated(name).save("result.json")
    result = varignon.load("result.json")
    assert f"{label} {share_left(name):.1f}%" in " ".join(str(result).split())
    result.save("report.html")
    assert f"the {label.lower()} is {share_left(name):.1f}%" in Path("report.html").read_text(
        "utf-8"
    )


def test_each_store_has_its_market_share_and_the_map_has_the_rivals():
    result = evaluated("capture")
    theirs = between(CASE.points, CASE.rivals)
    least = theirs.min(axis=1).mean() / 1000
    ours = CASE.sizes[SITES] / np.maximum(between(CASE.points, CASE.sites[SITES]), least) ** 2
    totals = ours.sum(axis=1) + np.maximum(theirs, least) ** -2 @ [1, 3]
    shares = np.average(ours / totals[:, None], axis=0, weights=CASE.weights)
    assert result.facility_table()["share_of_the_market"] == close(shares)
    assert [each["location"] for each in result.rivals] == CASE.rivals.tolist()
    for name in ("map.svg", "report.html", "book.xlsx"):
        result.save(name)
    assert "rival" in Path("map.svg").read_text("utf-8")
    assert "</i>rival</span>" in Path("report.html").read_text("utf-8")


def test_what_is_maximised_is_shown_without_its_sign():
    problem = Problem.discrete([[0, 0], [3, 0], [0, 4], [1, 1]], 2, objective="dispersion")
    result = varignon.appraise(
        problem, varignon.solve(problem, iterations=1), against=np.array([0, 2])
    )
    text = " ".join(str(result).split())
    assert result.objective == -5
    assert "Least distance between facilities 5" in text
    assert "rises by 25.0% (1)" in text


def test_a_sweep_of_a_maximised_objective_says_which_way_it_goes(cli):
    printed = cli(
        "sweep",
        TOWNS,
        "-p",
        "2..3",
        "--discrete",
        "--objective",
        "dispersion",
        "--iterations",
        2,
        "-o",
        "sweep.html",
    )
    assert "the least distance between facilities goes from" in printed.out


def test_miles_convert_an_objective_s_distances(cli):
    def solved(full, none, *flags):
        spec = f"gradual(full={full}, none={none})"
        return cli.json(
            "evaluate", TOWNS, ROOT / "examples/study/today.csv", "--objective", spec, *flags
        )

    assert solved(10, 100, "--miles")["objective"] == close(solved(16.09344, 160.9344)["objective"])
