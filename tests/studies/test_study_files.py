"""A study file holds whatever the flags can."""

import pickle
import shutil
import tomllib
from pathlib import Path

import pytest
import typer
from plain import ROOT, close

import varignon
from varignon.cli.app import app
from varignon.cli.studying import KEY_OF
from varignon.studies.keys import KEYS, members
from varignon.studies.study_file import read_study

QUICK = ("--solver", "fast_interchange")


@pytest.mark.parametrize("command", ["solve", "sweep", "evaluate", "compare", "tune", "ablate"])
def test_every_flag_is_a_key_of_the_same_kind(command):
    of_the_file = {"scenario", "save_study", "paths"}
    of_the_screen = {"as_json", "target_gap"}
    renamed = {"--with": "terms", "--plugin": "plugins", "--solver": None}
    for flag in typer.main.get_command(app).commands[command].params:
        if flag.name in of_the_file | of_the_screen:
            continue
        name = KEY_OF.get(flag.name, flag.name)
        key, long = KEYS[name], max(flag.opts, key=len)
        if long.startswith("--") and long not in renamed:
            assert name == long.removeprefix("--").removeprefix("no-").replace("-", "_")
        kinds = set(members(flag.type_descriptor.annotation))
        assert key.is_path == (Path in kinds), name
        is_counted = (command, name) == (
            "ablate",
            "solver",
        )  # It is a list only to refuse a second.
        assert key.is_list or is_counted or list not in kinds, name
        assert kinds & {bool, int, float} <= set(key.kinds), name


def test_a_file_is_solved_evaluated_swept_read_and_compared(cli, towns):
    study = towns.study('p = 3\noutput = "out.json"\nwithin = [200]\n')
    solved = cli.json("solve", study)
    assert solved["objective"] == close(towns.least(3, towns.now))
    reached = towns.now[towns.nearest(towns.best(3, towns.now)) <= 200].sum() / towns.now.sum()
    assert solved["within"] == [{"distance": 200, "share": close(reached)}]
    shutil.move("data/out.json", "plan.json")
    assert cli.json("evaluate", study, "plan.json")["objective"] == close(solved["objective"])
    swept = cli.json("sweep", study, "-p", "1..2")
    assert [each["objective"] for each in swept] == close(
        [towns.least(p, towns.now) for p in (1, 2)]
    )
    assert varignon.evaluate(varignon.read(study), "plan.json").objective == close(
        solved["objective"]
    )
    printed = cli("compare", study, *QUICK, "--seeds", 1, "--iterations", 1, "--workers", 1)
    assert "left aside: output, within" in printed.err
    assert [run["p"] for run in varignon.Experiment("experiment").runs] == [3]


def test_flags_and_keywords_override_it_even_with_their_defaults(cli, towns):
    study = towns.study('p = 3\nseed = 7\ntime = 50\nrounding = "floor"\n')
    flags = "-p", 2, "--weight", "boom", "--seed", 0, "--iterations", 9, "--rounding", "none"
    found = cli.json("solve", study, *flags)
    assert found["objective"] == close(towns.least(2, towns.boom))
    assert (found["seed"], found["budget"]["time"]) == (0, None)
    problem = varignon.read(study, 4, rounding="none")
    assert (problem.p, problem.rounding, varignon.read(study).rounding) == (4, "none", "floor")
    assert pickle.loads(pickle.dumps(varignon.read)) is varignon.read


def test_terms_replace_those_of_their_name_and_files_count_from_the_folder(towns):
    towns.write("plants.csv", "x,y", [0], [0])
    terms = '["inbound(\'plants.csv\', rate=2)", "apart(distance=5)", "handling(cost=1)"]'
    problem = varignon.read(towns.study(f"p = 2\nterms = {terms}"), terms="apart(distance=9)")
    inbound, handling, apart = problem.terms
    assert (Path(inbound.sources), handling.cost, apart.distance) == (Path("data/plants.csv"), 1, 9)


def test_miles_hold_for_read_and_are_refused_by_compare(cli):
    towns = (ROOT / "examples/study/customers.csv").as_posix()
    Path("s.toml").write_text(f'input = "{towns}"\np = 9\nmiles = true\nmax_distance = 100')
    assert varignon.read("s.toml").max_distance == close(160.9344)
    assert "has miles" in cli("compare", "s.toml", status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n# rat\nrat = 2", "line 6: rat is an unknown key. Did you mean rate?"),
        ('terms = [\n"apart(5)",\n]\nwith = [\n"a",\n]', "line 7: with is an unknown key. Did you mean terms?"),
        ("[scenarios.a]\np = 2\n[scenarios.b]\nwieght = 1", "line 7: wieght is an unknown key. Did you mean weight?"),
        ("[scenario.a]\np = 2", "line 4: scenario is an unknown key. Did you mean scenarios?"),
        ('[scenarios.a]\noutput = "a.json"', "line 5: output is for the whole study"),
        ("[scenarios.a]\nterms = []", "takes none away"),
        ('[scenarios.a]\nwithout = ["wieght"]', "line 5: without takes the names of keys"),
        ('without = ["weight"]', "without is for a scenario"),
        ('fixed = "data\\today.csv"', "line 4: TOML has read a backslash"),
        ("[scenarios]\np = 2", "each scenario is a table"),
        ("p = true", "line 4: p takes whole numbers, not True"),
        ('split = "no"', "split takes true or false"),
        ('rate = "dear"', "rate takes a number"),
        ('terms = ["servise(share=1)"]', "line 4: "),
        ("study_format = 2\nnovelty = 1", "has format 2, and this version of Varignon reads format 1"),
        ("p = ", "not valid TOML"),
        ('fixed = "C:\\Users\\a.csv"', "write / for"),
        ("p = [2, 3]", "p has several values"),
        ("p = 2\nrate = [2, 3]", "rate has several values"),
        ('p = 2\noutput = "towns.csv"', "is an input"),
        ('p = 2\noutput = "b.csv"\n[scenarios.a]\n[scenarios.b]\ninput = "b.csv"', "is an input"),
        ('p = 2\n[scenarios.a]\n[scenarios.b]\nweight = "west"', 'in the scenario "b": '),
        ('p = 2\noutput = "map.png"\n[scenarios.a]', "choose one with --scenario"),
    ],
)  # fmt: skip
def test_a_mistake_is_named_before_any_search(cli, towns, text, message):
    Path("data/b.csv").touch() if "b.csv" in text else None
    assert message in cli("solve", towns.study(text), status=2).err


def guessed(towns, name, weights):
    """A table whose columns are not settled by their headings."""
    towns.write(name, "Town x,Town y,Annual demand", *towns.points.T, weights)


def test_a_saved_study_runs_under_strict_and_reads_next_months_data_alike(cli, towns):
    guessed(towns, "month.csv", towns.now)
    towns.write("plots.csv", "Plot x,Plot y", *towns.sites.T)
    towns.write("plants.csv", "Plant x,Plant y", [0], [0])
    Path("kept").mkdir()
    flags = ["--candidates", "data/plots.csv", "-p", 2, "-o", "a.json", *QUICK]
    flags += ["--with", "inbound(sources='data/plants.csv', rate=0)"]
    assert "takes no guess" in cli("solve", "data/month.csv", *flags, "--strict", status=2).err
    first = cli.json("solve", "data/month.csv", *flags, "--save-study", "kept/s.toml")
    saved = tomllib.loads(Path("kept/s.toml").read_text())
    assert (saved["study_format"], saved["input"]) == (1, "../data/month.csv")
    assert cli.json("solve", "kept/s.toml", "--strict")["objective"] == close(first["objective"])
    heading = "Town x,Town y,Annual demand,demand"  # The last would be taken, were it not pinned.
    towns.write("month.csv", heading, *towns.points.T, towns.boom, towns.peak)
    assert varignon.read("kept/s.toml", strict=True).weights.tolist() == towns.boom.tolist()
    assert "is an input" in cli("solve", "kept/s.toml", "--save-study", "kept/s.toml", status=2).err


def test_a_guess_is_pinned_only_for_the_scenarios_that_take_it(cli, towns):
    guessed(towns, "month.csv", towns.now)
    towns.write("usual.csv", "x,y,demand", *towns.points.T, towns.boom)
    Path("data/s.toml").write_text(
        'input = "month.csv"\ncandidates = "sites.csv"\np = 2\n'
        '[scenarios."as it is"]\n[scenarios.usual]\ninput = "usual.csv"'
    )
    first = cli.json("solve", "data/s.toml", "--save-study", "again.toml")
    assert cli.json("solve", "again.toml", "--strict")["costs"] == first["costs"]
    assert first["costs"]["usual"]["usual"] == close(towns.least(2, towns.boom))


def test_a_saved_sweep_or_evaluation_is_the_whole_command(cli, towns):
    model = "data/towns.csv", "--weight", "now", "--candidates", "data/sites.csv"
    swept = cli.json("sweep", *model, "-p", 2, "--rate", "{1, 3}", "--save-study", "a.toml")
    assert [each["objective"] for each in cli.json("sweep", "a.toml")] == [
        each["objective"] for each in swept
    ]
    towns.write("today.csv", "id", ["S1", "S4"])
    cli("evaluate", *model, "data/today.csv", "--save-study", "b.toml")
    assert cli.json("evaluate", "b.toml")["objective"] == close(towns.now @ towns.nearest([1, 4]))
    assert cli.json("solve", "b.toml", "-p", 2)["objective"] == close(towns.least(2, towns.now))


def test_the_stored_study_file_opens():
    study = read_study(ROOT / "tests/stored/study-1.toml")
    assert list(study.scenarios) == ["as it is", "strict"]
    problem = varignon.read(ROOT / "tests/stored/study-1.toml")
    assert (problem.n, problem.p, problem.rate, len(problem.terms)) == (362, 8, 0.4, 2)


@pytest.mark.parametrize(("command", "p"), [("solve", 2), ("sweep", "2..3")])
def test_an_infeasible_study_is_saved_so_that_it_can_be_mended(cli, towns, command, p):
    guessed(towns, "month.csv", towns.now)
    flags = "--candidates", "data/sites.csv", "-p", p, "--max-distance", 1
    cli(command, "data/month.csv", *flags, "--save-study", "s.toml", status=2)
    saved = tomllib.loads(Path("s.toml").read_text())
    assert (saved["max_distance"], saved["weight"]) == (1, "Annual demand")


def test_compare_takes_costs_alone_and_seeds_as_its_flag_does(cli):
    Path("m.csv").write_text("id,A,B\na,1,5\nb,4,2\nc,3,9\n")
    Path("s.toml").write_text('p = 1\nseeds = "3..3"\niterations = 1\nworkers = 1')
    (run,) = cli.json("compare", "s.toml", "--costs", "m.csv", *QUICK)
    assert (run["instance"], run["seed"], run["objective"]) == ("m.csv", 3, 8)
    Path("s.toml").write_text("rate = [1, 2]")
    assert "only sweep takes" in cli("compare", "s.toml", status=2).err
