"""Scenarios and their regrets, against brute force."""

import csv
import json
import math
import zipfile
from pathlib import Path

import pytest
from plain import close
from python_calamine import CalamineWorkbook

import varignon
from varignon import Problem

THREE = """p = 2
[scenarios.now]
[scenarios.boom]
weight = "boom"
[scenarios.peak]
weight = "peak"
"""


def test_regrets_are_those_of_brute_force_in_every_output(cli, towns):
    weights = {"now": towns.now, "boom": towns.boom, "peak": towns.peak}
    plans = {name: towns.best(2, own) for name, own in weights.items()}
    regrets = {
        plan: {
            name: own @ towns.nearest(sites) - towns.least(2, own) for name, own in weights.items()
        }
        for plan, sites in plans.items()
    }
    safest = min(regrets, key=lambda plan: max(regrets[plan].values()))
    assert len(set(plans.values())) == 3
    printed = cli("solve", towns.study(THREE), "-o", "s.json", "-o", "s.xlsx", "-o", "s.csv").out
    assert f'The plan for "{safest}" has the least worst regret' in printed
    stored, found = (
        json.loads(Path("s.json").read_text()),
        varignon.solve_scenarios("data/study.toml"),
    )
    assert str(found) == printed.rstrip()
    assert stored["least_regret"] == found.least_regret == safest
    common = set.intersection(*map(set, plans.values()))
    assert stored["common_sites"] == found.common_sites == [towns.ids[site] for site in common]
    book = CalamineWorkbook.from_path("s.xlsx")
    rows = {
        row[0]: row[1:]
        for row in book.get_sheet_by_name("Regrets", load_merged_cells=False).to_python()
    }
    for row in csv.DictReader(Path("s.csv").read_text().splitlines()):
        own = regrets[plan := row["scenario"]]
        assert stored["regrets"][plan] == found.regrets[plan] == pytest.approx(own, abs=1e-6)
        assert rows[plan] == pytest.approx([*own.values(), max(own.values())], abs=1e-6)
        assert float(row["worst_regret"]) == close(max(own.values()))
        assert set(varignon.load("s.json", plan=plan).sites) == set(plans[plan])
    customers = book.get_sheet_by_name("Customers", load_merged_cells=False).to_python()
    at = customers[0].index("Weight")
    assert [row[at] for row in customers if row[0] == "boom"] == towns.boom.tolist()
    assert "--scenario NAME" in cli("evaluate", "data/study.toml", "s.json", status=2).err


def test_an_infeasible_scenario_or_plan_stops_nothing(cli, towns):
    limit = min(towns.nearest(sites).max() for sites in towns.choices(2)) + 1
    assert towns.nearest(towns.best(2, towns.boom)).max() > limit
    study = towns.study(
        f"p = 2\n[scenarios.stranded]\nmax_distance = 1\n[scenarios.few]\nmax_distance = {limit - 2}\n"
        f'[scenarios.near]\nmax_distance = {limit}\n[scenarios.boom]\nweight = "boom"'
    )
    found = varignon.solve_scenarios(study)
    assert (list(found.failures), list(found.results)) == (["stranded", "few"], ["near", "boom"])
    assert (found.regrets["boom"]["near"], found.least_regret) == (math.inf, "near")
    assert (
        cli.json("solve", study, "-o", "s.html", "-o", "s.xlsx")["regrets"]["boom"]["near"] is None
    )
    assert "no site is within max_distance" in Path("s.html").read_text(encoding="utf-8")
    assert b"infeasible" in zipfile.ZipFile("s.xlsx").read("xl/sharedStrings.xml")
    none = towns.study("p = 2\n[scenarios.a]\nmax_distance = 1")
    assert "no scenario has a feasible plan" in cli("solve", none, status=3).err


def test_regrets_are_left_out_where_objectives_or_sites_differ(towns):
    towns.write("fewer.csv", "id,x,y", towns.ids[:5], *towns.sites[:5].T)
    towns.write("reversed.csv", "id,x,y", towns.ids[::-1], *towns.sites[::-1].T)
    found = varignon.solve_scenarios(
        towns.study(
            'p = 2\n[scenarios.now]\n[scenarios.fair]\nobjective = "centre"\n'
            '[scenarios.fewer]\ncandidates = "fewer.csv"\n'
            '[scenarios.reversed]\ncandidates = "reversed.csv"\nweight = "boom"'
        )
    )
    assert [list(row) for row in found.regrets.values()] == [
        ["now", "reversed"], ["fair"], ["fewer"], ["now", "reversed"]
    ]  # fmt: skip
    assert found.costs["now"]["reversed"] == close(
        towns.boom @ towns.nearest(towns.best(2, towns.now))
    )
    assert "left out between scenarios that differ" in str(found)
    found.save("s.html")


def test_one_scenario_can_be_chosen_and_flags_then_override_it(cli, towns):
    study = towns.study(THREE)
    assert cli.json("solve", study, "--scenario", "boom")["objective"] == close(
        towns.least(2, towns.boom)
    )
    found = cli.json("solve", study, "--scenario", "boom", "--weight", "peak")
    assert found["objective"] == close(towns.least(2, towns.peak))
    assert 'the scenario "boom" keeps its own weight' in cli("solve", study, "--weight", "now").err
    assert "Did you mean boom?" in cli("solve", study, "--scenario", "bom", status=2).err
    assert "leaves the scenarios aside" in cli("sweep", study).err


def test_given_facilities_are_priced_in_each_scenario(cli, towns):
    towns.write("today.csv", "id", ["S1", "S4"])
    found = cli.json("evaluate", towns.study(THREE), "data/today.csv", "-o", "s.html")["scenarios"]
    solved = cli.json("solve", "data/study.toml", "--against", "data/today.csv")["scenarios"]
    for name in ("now", "boom", "peak"):
        cost = close(getattr(towns, name) @ towns.nearest([1, 4]))
        assert found[name]["objective"] == cost == solved[name]["today"]["objective"]


def test_in_the_plane_from_problems():
    points = [[0, 0], [10, 0], [30, 0]]
    weights = {"west": [5, 1, 1], "boom": [1, 1, 9]}
    found = varignon.solve_scenarios(
        {name: Problem.continuous(points, 1, weights=own) for name, own in weights.items()}, "alt"
    )
    assert found.regrets["west"]["boom"] == pytest.approx(280 - 50, abs=1e-3)
    assert found.regrets["boom"]["west"] == pytest.approx(170 - 40, abs=1e-3)
    assert (found.least_regret, found.common_sites) == ("boom", [])
    assert "Where the facilities stand" in str(found)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_what_was_solved_outlasts_an_interrupt_or_a_fault(cli, towns, monkeypatch, error):
    def solve(problem, **options):
        if problem.weights.sum() == towns.boom.sum():
            raise error
        return varignon.solve(problem, **options)

    monkeypatch.setattr("varignon.solving.cases.solve", solve)
    cli(
        "solve", towns.study(THREE), "-o", "s.json", status=130 if error is KeyboardInterrupt else 4
    )
    assert list(json.loads(Path("s.json").read_text())["failures"]) == ["boom", "peak"]
    assert varignon.load("s.json", plan="now").objective == close(towns.least(2, towns.now))


def test_a_warning_names_its_scenarios_and_a_failure_is_told_on_loading(cli, towns):
    towns.write("plots.csv", "id,x,y,capacity", towns.ids, *towns.sites.T, towns.rents)
    study = towns.study(
        'p = 2\ncandidates = "plots.csv"\n[scenarios.a]\n[scenarios.b]\ncapacity = 1\n'
    )
    Path(study).write_text(Path(study).read_text().replace('candidates = "sites.csv"\n', ""))
    warned = cli("solve", study, "-o", "s.json").err
    assert 'warning: in the scenario "a": plots.csv has a column capacity' in warned
    with pytest.raises(varignon.InputError, match='no plan for the scenario "b": it is infeasible'):
        varignon.load("s.json", plan="b")


def test_sizes_that_share_an_id_are_told_apart(cli):
    Path("towns.csv").write_text("x,y,low,high\n0,0,4,9\n1,0,4,9\n")
    Path("plants.csv").write_text("Plant,x,y\nHarbour,0,0\n")
    Path("today.csv").write_text("Site,Size\nYork,S\n")
    Path("sites.csv").write_text(
        "Site,Size,x,y,rent,room\nYork,S,0,0,5,10\nYork,L,0,0,8,20\nHull,L,9,9,99,20"
    )
    Path("s.toml").write_text(
        'input = "towns.csv"\ncandidates = "sites.csv"\nopening_cost = "rent"\ncapacity = "room"\n'
        'terms = ["choose(by=Site, most=1)", "inbound(\'plants.csv\', rate=1)"]\n'
        '[scenarios.low]\nweight = "low"\nagainst = "today.csv"\n[scenarios.high]\nweight = "high"'
    )
    found = cli.json("solve", "s.toml")
    assert found["regrets"] == {"low": {"low": 0, "high": None}, "high": {"low": 3, "high": 0}}
    assert found["common_sites"] == []
    low, high = found["scenarios"].values()
    names = [each["facilities"][0]["name"] for each in (low, low["today"], high)]
    assert names == ["York S", "York S", "York L"]
    assert low["sources"][0]["source_name"] == "Harbour"


def test_a_scenario_drops_keys_and_terms_with_their_pins(cli, towns):
    towns.write("plants.csv", "Plant x,Plant y", [0], [0])
    study = towns.study(
        'p = 2\nrate = 3\npin = ["sources.x=Plant x"]\n'
        'terms = ["inbound(\'plants.csv\', rate=1)", "apart(distance=1)"]\n'
        '[scenarios.direct]\nwithout = ["inbound", "rate"]\n[scenarios.plain]\nwithout = "terms"'
    )
    printed = cli("solve", study, "--rate", 2, "--save-study", "again.toml", "-o", "s.json")
    assert 'the scenario "direct" stays without rate' in printed.err
    assert 'direct: without = ["inbound", "rate"]' in printed.out
    direct, plain = cli.json("solve", "again.toml", "--strict")["scenarios"].values()
    assert [[term["name"] for term in each["terms"]] for each in (direct, plain)] == [["apart"], []]
    assert direct["objective"] == close(towns.least(2, towns.now))
    assert plain["objective"] == close(2 * towns.least(2, towns.now))


def test_a_sweep_says_nothing_of_the_keys_of_scenarios_that_it_leaves_aside(cli, towns):
    warned = cli("sweep", towns.study("[scenarios.few]\np = 1"), "-p", "1..2").err
    assert "leaves the scenarios aside" in warned
    assert "keeps its own" not in warned
