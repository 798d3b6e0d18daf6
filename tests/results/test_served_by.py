"""Today's facilities, priced with the customers that they really serve."""

from pathlib import Path

import pytest

import varignon
from varignon import InputError, VarignonWarning

# On a line. Today costs 1×0 + 2×8 + 3×0 + 4×10 = 56; at the nearest 44; from x=10 and x=20, 26.
TOWNS = "id,x,y,demand,depot\na,0,0,1,West\nb,2,0,2,east \nc,10,0,3,East\nd,20,0,4,East\n"
COMMAND = "solve", "towns.csv", "-p", 2, "--discrete", "--against", "today.csv"


@pytest.fixture(autouse=True)
def files():
    Path("towns.csv").write_text(TOWNS)
    Path("today.csv").write_text("name,x,y\nEast,10,0\nWest,0,0\n")


def test_the_saving_is_told_by_its_cause(cli):
    printed = cli(*COMMAND, "--served-by", "depot", "-o", "result.json", "-o", "report.html").out
    sentence = "saves 21.4% (12), and changing the facilities then saves 32.1% (18)."
    result = varignon.load("result.json")
    assert sentence in printed
    assert sentence in str(result)
    assert sentence in Path("report.html").read_text(encoding="utf-8")
    savings = result.comparison()
    assert (result.today.objective, result.today.assignment.tolist()) == (56, [1, 0, 0, 0])
    assert [savings[f"saving{cause}"] for cause in ("", "_from_reassigning", "_from_moving")] == [
        30,
        12,
        18,
    ]


@pytest.mark.parametrize("options", [{}, {"discrete": True}, {"circuity": 2}])
def test_from_python_by_a_heading_or_a_list(options):
    problem = varignon.read("towns.csv", 2, served_by="depot", **options)
    result, scale = varignon.evaluate(problem, "today.csv"), options.get("circuity", 1)
    assert varignon.appraise(problem, result, against="today.csv").today.objective == 56 * scale
    listed = varignon.appraise(
        problem, result, against="today.csv", served_by=["West"] * 3 + ["East"]
    )
    assert listed.comparison()["saving_from_reassigning"] == 30 * scale


def test_numbers_are_the_depots_own_and_fixed_facilities_count():
    Path("towns.csv").write_text("x,y,depot\n0,0,Old\n2,0,2.0\n10,0,1\n20,0,2\n")
    Path("today.csv").write_text("id,x,y\n2,20,0\n1,2,0\n")
    Path("fixed.csv").write_text("name,x,y\nOld,10,0\n")
    problem = varignon.read("towns.csv", 2, discrete=True, fixed="fixed.csv", served_by="depot")
    result = varignon.appraise(problem, varignon.evaluate(problem, [0]), against="today.csv")
    assert result.today.distances.tolist() == [10, 18, 8, 0]


def test_a_table_of_costs():
    Path("costs.csv").write_text("id,East,West\na,10,0\nb,8,2\nc,0,10\nd,10,inf\n")
    Path("today.csv").write_text("site\nWest\nEast\n")
    problem = varignon.read("towns.csv", 2, costs="costs.csv", served_by="depot")
    result = varignon.evaluate(problem, "today.csv")
    assert varignon.appraise(problem, result, against="today.csv").today.objective == 56
    with pytest.raises(InputError, match=r"no route to the facility.*: d"):
        varignon.appraise(problem, result, against="today.csv", served_by=["West"] * 4)


@pytest.mark.parametrize(
    ("model", "broken"),
    [({"capacity": 7}, "capacity"), ({"terms": ["service(share=0.6, within=3)"]}, "service")],
)
def test_what_today_breaks_is_said_and_priced_all_the_same(model, broken):
    problem = varignon.read("towns.csv", 2, discrete=True, served_by="depot", **model)
    result = varignon.evaluate(problem, "today.csv")
    with pytest.warns(VarignonWarning, match=f"today's assignment breaks {broken}"):
        result = varignon.appraise(problem, result, against="today.csv")
    assert (result.today.objective, result.comparison()["saving_from_reassigning"]) == (56, 12)
    assert "best assignment found" not in str(result)


def test_an_empty_cell():
    Path("towns.csv").write_text(TOWNS.replace("east ", ""))
    problem = varignon.read("towns.csv", 2, discrete=True, served_by="depot")
    with pytest.warns(VarignonWarning, match=r"names no facility.*: b"):
        result = varignon.appraise(problem, varignon.evaluate(problem, [0, 3]), against="today.csv")
    assert result.today.objective == 44
    problem = problem.with_model(terms=["unserved(cost=50)"])
    result = varignon.appraise(problem, varignon.evaluate(problem, [0, 3]), against="today.csv")
    assert result.today.objective == 40 + 2 * 50


def test_mistakes_are_named(cli):
    assert "give those with --against" in cli(*COMMAND[:-2], "--served-by", "depot", status=2).err
    assert "no column depots" in cli(*COMMAND, "--served-by", "depots", status=2).err
    Path("towns.csv").write_text(TOWNS.replace("West", "Wets"))
    assert "Wets. Today's are East, West" in cli(*COMMAND, "--served-by", "depot", status=2).err


@pytest.mark.filterwarnings("default::varignon.errors.VarignonWarning")
def test_the_column_is_never_used_unasked(cli):
    printed = cli(*COMMAND)
    assert "--served-by depot" in printed.err
    assert "saves 40.9% (18)" in printed.out
    assert not cli(*COMMAND, "--served-by", "none").err


@pytest.mark.parametrize(("heading", "stated"), [("depot", False), ("site", True)])
def test_the_column_of_depots_is_not_taken_for_the_customers_ids(heading, stated):
    Path("towns.csv").write_text(f"x,y,{heading}\n0,0,West\n2,0,East\n10,0,East\n")
    problem = varignon.read("towns.csv", 2, served_by=heading if stated else None)
    assert problem.customer_ids is None
