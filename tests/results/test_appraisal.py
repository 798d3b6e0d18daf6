"""The comparison with today, and the price of closing or replacing each facility."""

import json
from pathlib import Path

import numpy as np
import pytest
from models import modelled, objective_of
from plain import ROOT, close

import varignon
from varignon import InputError, Problem, VarignonWarning, appraise, evaluate, solve
from varignon.results.storage import to_record

QUICK = ("--solver", "fast_interchange")


@pytest.fixture
def study():
    Path("in.csv").write_text("id,x,y,demand\na,0,0,5\nb,1,0,1\nc,50,0,4\nd,53,4,1\ne,100,0,3\n")
    Path("today.csv").write_text("depot,x,y\nWest,0,0\nIdle,1,0\nMiddle,53,4\n")
    Path("new.csv").write_text("x,y\n100,0\n50,0\n0,0\n")


@pytest.mark.parametrize("flags", [(), ("--discrete",)])
def test_depots_stay_move_open_and_close_and_keep_their_names(cli, study, flags):
    given = "evaluate", "in.csv", "new.csv", "--against", "today.csv", *flags
    found = cli.json(*given, "-o", "r.json", "--assignments", "c.csv")
    today = 4 * 5 + 3 * np.hypot(47, 4)
    assert (found["today"]["objective"], found["comparison"]["saving"]) == close((today, today - 6))
    assert found["comparison"]["switched_demand"] == 1 + 3
    assert [
        (row["change"], row["today_name"], row["moved"]) for row in found["comparison"]["changes"]
    ] == [
        ("opens", None, None),
        ("moves", "Middle", 5),
        ("stays", "West", None),
        ("closes", "Idle", None),
    ]
    assert [facility["name"] for facility in found["facilities"]] == ["", "Middle", "West"]
    assert "Middle" in Path("c.csv").read_text().splitlines()[3]
    assert json.loads(json.dumps(to_record(varignon.load("r.json")))) == found
    assert "1 stays, 1 moves, 1 opens and 1 closes; 28.6% of demand changes" in cli(*given).out


def test_a_start_is_compared_with_and_a_sweep_too(cli, study):
    found = cli.json("solve", "in.csv", "--discrete", "--start", "today.csv", *QUICK)
    assert found["today"]["objective"] - found["comparison"]["saving"] == close(6)
    rows = cli.json("sweep", "in.csv", "-p", "2,3", "--discrete", "--against", "new.csv", *QUICK)
    assert [row["comparison"]["saving"] for row in rows] == close([-150, 0])
    assert (
        "is an input"
        in cli("solve", "in.csv", "-p", 2, "--against", "new.csv", "-o", "new.csv", status=2).err
    )


def test_today_may_break_the_limits():
    problem = Problem.discrete([[0, 0], [9, 0]], 2, max_distance=5)
    with pytest.warns(VarignonWarning, match="limit on distance"):
        result = appraise(problem, evaluate(problem, [0, 1]), against=[0])
    assert (result.today.objective, result.comparison()["switched_demand"]) == (9, 1)
    assert all(
        part in str(result) for part in ("not feasible", "leave the limit on distance aside")
    )
    with pytest.raises(InputError, match="a result of that problem"):
        appraise(Problem.discrete([[0, 0]], 1), result)


def test_a_today_that_is_exempt_from_capacities_comes_back_without_demands():
    problem = Problem.discrete([[0, 0], [9, 0]], 2, capacities=1)
    with pytest.warns(VarignonWarning, match="capacities"):
        result = appraise(problem, evaluate(problem, [0, 1]), against=[0])
    result.save("r.json")
    assert (
        varignon.load("r.json").today.customer_table().keys()
        == result.today.customer_table().keys()
    )


def test_a_field_that_a_later_version_adds_to_a_what_if_is_passed_over():
    problem = Problem.discrete([[0, 0], [9, 0]], 2)
    record = to_record(appraise(problem, evaluate(problem, [0, 1])))
    record["facilities"][0]["what_if"]["later"] = 1
    Path("r.json").write_text(json.dumps(record))
    assert varignon.load("r.json").facility_table()["closing_adds"] == [9, 9]


@pytest.mark.parametrize("sites", [[0, 1], [0, 2]])
def test_a_result_without_the_problems_fixed_facilities_is_refused(sites):
    points = [[0, 0], [9, 0], [20, 0]]
    result = evaluate(Problem.discrete(points, 2), sites)
    with pytest.raises(InputError, match="fixed facilities"):
        appraise(Problem.discrete(points, 2, fixed=[2]), result)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_fixed_facility_on_the_globe_has_no_what_if(discrete):
    make = Problem.discrete if discrete else Problem.continuous
    problem = make([[45.1, 9.3], [44.7, 190.1]], 2, metric="great_circle", fixed=[[45.3, 189.7]])
    closings = appraise(problem, solve(problem, "fast_interchange")).facility_table()[
        "closing_adds"
    ]
    assert closings[0] is None
    assert closings[1] > 0


def test_what_ifs_that_would_take_long_are_left_out_with_a_note(monkeypatch):
    problem = Problem.discrete([[0, 0], [9, 0], [20, 0]], 2)
    result = evaluate(problem, [0, 1])
    assert not appraise(problem, result).notes
    monkeypatch.setattr("varignon.solving.appraisal._MOST_WORK", 1)
    cut_short = appraise(problem, result)
    assert cut_short.facility_table()["closing_adds"] == [9, None]
    assert "Not every closing" in str(cut_short)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("where", ["candidates", "matrix"])
@pytest.mark.parametrize(
    "model", ["everything, free p", "opening", "centre", "coverage", "stranger"]
)
def test_closings_and_replacements_match_plain_arithmetic(model, where, seed):
    problem = modelled(model, where, seed=seed)
    result = appraise(problem, solve(problem, "fast_interchange"))
    table, sites = result.facility_table(), result.sites.tolist()
    vacant = set(range(problem.site_count)) - set(sites)
    for facility in range(len(sites)):
        if facility < len(problem.fixed):
            assert table["closing_adds"][facility] is None
            continue
        others = sites[:facility] + sites[facility + 1 :]
        replaced = min(objective_of(problem, [*others, site]) for site in vacant)
        assert result.objective + table["closing_adds"][facility] == close(
            objective_of(problem, others)
        )
        assert result.objective + table["replacement_adds"][facility] == close(replaced)
        if replaced < np.inf:
            site = int(table["replacement"][facility]) - 1
            assert objective_of(problem, [*others, site]) == close(replaced)


def test_under_capacities_a_closing_lies_between_split_demand_and_a_search(monkeypatch):
    monkeypatch.setattr(varignon.Budget, "default", lambda _: varignon.Budget(work=5e8))
    monkeypatch.setattr("varignon.solving.assigning._PROOF_WORK", 0)
    files = ROOT / "examples/study"
    model = {"candidates": files / "plots.csv", "capacity": "capacity", "opening_cost": "rent"}
    problem, sites = (
        varignon.read(files / "customers.csv", **model),
        [2, 11, 12, 13, 15, 17, 19, 25, 27],
    )
    result = appraise(problem, evaluate(problem, sites))
    for facility, added in enumerate(result.facility_table()["closing_adds"][:4]):
        rest = np.delete(sites, facility)
        least, searched = (
            evaluate(each, rest).objective for each in (problem.divisible(), problem)
        )
        assert least * (1 - 1e-9) <= result.objective + added <= 1.01 * searched


def test_a_replacement_has_room():
    problem = Problem.discrete([[0, 0], [1, 0], [3, 0], [20, 0]], 2, capacities=[3, 1, 3, 1])
    table = appraise(problem, evaluate(problem, [0, 3])).facility_table()
    assert table["closing_adds"] == [np.inf, np.inf]
    assert (table["replacement"][0], table["replacement_adds"][0]) == ("3", 1)


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize("discrete", [False, True])
def test_in_python_today_is_a_table_with_its_own_names_and_amounts(study, as_frame, discrete):
    Path("today.csv").write_text("depot,x,y,capacity,opening cost\nWest,0,1,6,7\nEast,60,0,9,11\n")
    problem = varignon.read("in.csv", 2, discrete=discrete, capacity=8, opening_cost=2)
    today = pytest.importorskip("pandas").read_csv("today.csv") if as_frame else "today.csv"
    found = appraise(problem, evaluate(problem, [[0, 0], [50, 0]]), against=today)
    assert found.site_names == ("West", "East")
    assert found.today.capacities.tolist() == [6, 9]
    transport = 5 * 1 + np.hypot(1, 1) + 4 * 10 + np.hypot(7, 4) + 3 * 40
    assert found.today.objective == evaluate(problem, today).objective == close(7 + 11 + transport)


def test_a_given_facility_that_serves_nobody_is_named_in_python_too():
    points = [[0, 0], [1, 0], [2, 0]]
    with pytest.warns(VarignonWarning, match="serve nobody: #2"):
        evaluate(Problem.continuous(points, 1), [[0, 0], [5, 5]])
    with pytest.warns(VarignonWarning, match="serve nobody: #1"):
        solve(Problem.discrete(points, 2, fixed=[[5, 5]]), "fast_interchange")


def test_a_site_whose_id_is_a_word_is_called_that_and_takes_no_other_name(cli, study):
    Path("in.csv").write_text("name,x,y,demand\nAsh,0,0,1\nElm,50,0,2\nOak,100,0,1\n")
    Path("sites.csv").write_text("site,x,y\nMill,0,1\nS2,50,1\nQuay,100,1\nFarm,9,9\n")
    given = "--candidates", "sites.csv", "--against", "today.csv", "-p", 3
    changes = cli.json("solve", "in.csv", *given, *QUICK)["comparison"]["changes"]
    assert {row["name"] for row in changes if row["name"]} == {"Mill", "near Elm", "Quay"}


def test_what_is_not_known_of_todays_facilities_is_said(cli, study):
    Path("sites.csv").write_text("x,y,rent,capacity\n0,0,5,20\n50,0,7,30\n")
    model = "--candidates", "sites.csv", "--opening-cost", "rent", "--capacity", "capacity"
    printed = cli("solve", "in.csv", *model, "--against", "today.csv", *QUICK)
    for amount in ("capacity", "opening cost"):
        assert f"no {amount} is known for Idle, Middle," in printed.err
        assert f"No {amount} is known for Idle, Middle," in printed.out
    assert "Today's total has no opening cost for 2 facilities." in printed.out
    Path("today.csv").write_text("x,y,capacity\n0,0,20\n9,9,20\n")
    printed = cli("solve", "in.csv", *model, "--against", "today.csv", *QUICK)
    assert "line 3 is on no site and has no opening cost under rent" in printed.err


def test_a_sweep_says_why_a_p_is_left_out():
    problem = Problem.discrete([[0, 0], [1, 0], [3, 0]], 2, capacities=2)
    with pytest.warns(VarignonWarning, match="p=1.*too little capacity.*1 short"):
        assert len(varignon.sweep(problem, [1, 2], "fast_interchange")) == 1
