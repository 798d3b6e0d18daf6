"""Facilities that are given by coordinates, where a plot comes in several sizes."""

from pathlib import Path

import pytest

import varignon
from varignon import VarignonWarning

MODEL = {"candidates": "sites.csv", "capacity": "capacity", "opening_cost": "rent"}
FLAGS = "--candidates", "sites.csv", "--capacity", "capacity", "--opening-cost", "rent"


@pytest.fixture(autouse=True)
def files():
    Path("towns.csv").write_text("x,y,demand\n0,0,1\n1,0,2\n9,0,1\n")
    Path("sites.csv").write_text("id,x,y,rent,capacity\nS,0,0,10,5\nL,0,0,30,9\nB,9,0,99,9\n")


@pytest.mark.parametrize(
    "today",
    [
        "x,y,capacity\n0,0,9",
        "x,y,rent\n0,0,30",
        "id,x,y\nL,0,0",
        "x,y,capacity,rent\n0,0,9,30\n5,0,1,0",
    ],
)
def test_a_facility_has_the_size_that_its_row_says(cli, today):
    Path("today.csv").write_text(today)
    assert not cli("evaluate", "towns.csv", "today.csv", *FLAGS, "-o", "today.json").err
    fixed = varignon.read("towns.csv", fixed="today.csv", **MODEL)
    evaluated = varignon.evaluate(varignon.read("towns.csv", **MODEL), "today.csv")
    assert varignon.load("today.json").sites[0] == evaluated.sites[0] == fixed.fixed[0] == 1


def test_a_size_that_is_not_said_draws_a_warning(cli):
    Path("today.csv").write_text("name,x,y\nOld,0,0")
    assert "the first counts: S" in cli("evaluate", "towns.csv", "today.csv", *FLAGS).err
    with pytest.warns(VarignonWarning, match="does not say which size"):
        assert varignon.evaluate(varignon.read("towns.csv", **MODEL), "today.csv").sites == [0]


def test_two_facilities_on_one_plot():
    Path("today.csv").write_text("x,y,capacity\n0,0,9\n0,0,5")
    result = varignon.evaluate(varignon.read("towns.csv", **MODEL), "today.csv")
    assert sorted(result.site_ids) == ["L", "S"]


@pytest.mark.filterwarnings("ignore:.*leave them aside|.*every customer at its nearest")
@pytest.mark.parametrize("demand", [1.5, 2.5])  # The small size cannot hold the second.
def test_a_change_of_size_is_told(demand):
    problem = varignon.read("towns.csv", demand=demand, **MODEL)
    result = varignon.appraise(problem, varignon.evaluate(problem, ["L"]), against=["S"])
    assert "Of the facilities, 1 resizes;" in str(result)
    assert result.comparison()["changes"][0]["change"] == "stays"
    assert "1 stays;" in str(varignon.appraise(problem, result, against=["L"]))
