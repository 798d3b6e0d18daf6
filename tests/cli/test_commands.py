"""The commands, as a user runs them."""

import contextlib
import dataclasses
import inspect
import itertools
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from plain import ROOT, close

import varignon
from varignon.cli.options import Modelling, Reading

TOWNS = ROOT / "examples/towns.csv"
QUICK = ("--iterations", 20)


@pytest.fixture(autouse=True)
def small_input(own_registry_and_folder):
    Path("in.csv").write_text(
        "id,name,x,y,demand\n01,Ash,0,0,3\n02,Elm,3,4,1\n03,Oak,100,0,4\n04,Yew,100,20,2\n"
    )


def test_json_holds_the_contracts_fields(cli):
    result = cli.json("solve", "in.csv", "-p", 2, "--discrete", "--seed", 3)
    assert (result["format"], result["objective"], result["lower_bound"]) == (1, 45, 45)
    assert (result["stop"], result["seed"], result["problem"]["kind"]) == ("optimal", 3, "discrete")
    served = [result["facilities"][index] for index in result["assignment"]]
    assert [facility["site"] for facility in served] == ["01", "01", "03", "03"]
    assert {key: served[2][key] for key in ("x", "y", "fixed", "load", "cost")} == {
        "x": 100,
        "y": 0,
        "fixed": False,
        "load": 6,
        "cost": 40,
    }
    assert set(result["seconds"]) == {"compile", "search", "best"}


def test_the_summary(cli):
    text = cli("solve", "in.csv", "-p", 2, "--within", "5,19", *QUICK).out
    for part in (
        "x = x, y = y, weight = demand",
        "Metric: euclidean",
        "4.500, weighted by demand",
        "80.0% of demand",
        "Oak",
    ):
        assert part in " ".join(text.split())
    Path("equator.csv").write_text("lat,lon\n0,0\n0,1\n")
    assert "111.2 km" in cli("solve", "equator.csv", "-p", 1, "--discrete").out
    assert "69.10 miles" in cli("solve", "equator.csv", "-p", 1, "--discrete", "--miles").out


def test_every_output_can_be_evaluated_and_continued(cli):
    outputs = ["result.json", "facilities.csv", "facilities.geojson"]
    flags = [part for name in [*outputs, "map.png"] for part in ("-o", name)]
    first = cli.json("solve", TOWNS, "-p", 6, *QUICK, *flags, "--assignments", "customers.csv")
    assert len(Path("customers.csv").read_text(encoding="utf-8").splitlines()) == 1 + len(
        first["assignment"]
    )
    for name in outputs:
        assert cli.json("evaluate", TOWNS, name)["objective"] == close(first["objective"])
        assert cli.json("solve", TOWNS, "--start", name, "--iterations", 1)["objective"] <= first[
            "objective"
        ] * (1 + 1e-12)


def test_outputs_of_a_matrix_can_be_evaluated(cli):
    Path("costs.csv").write_text(",2,=1,1\na,1,2,9\nb,9,3,1\n")
    cli("solve", "--costs", "costs.csv", "-p", 1, "-o", "f.csv", "-o", "r.json")
    assert [
        cli.json("evaluate", "--costs", "costs.csv", name)["objective"]
        for name in ("f.csv", "r.json")
    ] == [5, 5]


def test_sweep(cli):
    rows = cli.json("sweep", "in.csv", "-p", "2..4", *QUICK, "-o", "curve.png", "-o", "table.csv")
    assert [(row["p"], round(row["objective"], 6)) for row in rows] == [(2, 45), (3, 5), (4, 0)]
    assert Path("table.csv").read_text().splitlines()[0].startswith("p,objective")
    assert "88.9%" in cli("sweep", "in.csv", "-p", "2,3", *QUICK).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve in.csv", "-p"),
        ("solve absent.csv -p 2", "cannot read absent.csv"),
        ("solve . -p 2", "cannot read"),
        ("solve in.csv -p 9", "more than"),
        ("solve in.csv -p two", "-p"),
        ("solve in.csv -p 2 --solver vsn", "Did you mean vns"),
        ("solve in.csv -p 2 --time -1", "at least 0"),
        ("solve in.csv -p 2 --weight demnd", "Did you mean demand"),
        ("solve in.csv -p 2 --rounding floor", "--discrete"),
        ("solve in.csv -p 2 --within far", "--within"),
        ("solve in.csv -p 2 --miles", "latitudes"),
        ("solve in.csv -p 2 --plugin absent.py", "cannot read the plugin"),
        ("solve in.csv -p 2 --time 900 -o in.csv", "is an input"),
        ("solve in.csv -p 2 --time 900 --assignments ./in.csv", "is an input"),
        ("solve in.csv -p 2 --time 900 -o absent/map.png", "does not exist"),
        ("solve in.csv -p 2 --time 900 -o map.bmp", "extension"),
        ("solve in.csv -p 2 --time 900 -o map.geojson", "latitudes"),
        ("solve in.csv -p 2 --time 900 -o a.csv --assignments a.csv", "twice"),
        ("sweep in.csv -p 5..2", "2..20"),
        ("sweep in.csv -p 2..9 --time 900", "more than"),
        ("evaluate in.csv", "two files"),
        ("list nieghbourhood", "Did you mean neighbourhood"),
        ("report .", "no experiment"),
    ],
)
def test_a_mistake_gives_status_2_and_its_cause(cli, arguments, message):
    before = Path("in.csv").read_bytes()
    printed = cli(*arguments.split(), status=2)
    assert message in printed.err
    assert not printed.out
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_status_3_when_nobody_can_serve_everyone(cli):
    Path("costs.csv").write_text(",A,B\nx,1,\ny,,1\n")
    printed = cli("solve", "--costs", "costs.csv", "-p", 1, "--json", *QUICK, status=3)
    assert (printed.out, "serves every customer" in printed.err) == ("", True)


def test_list_and_explain(cli):
    listed = {(each["name"], each["kind"], each["provider"]) for each in cli.json("list")}
    assert {("vns", "driver", "varignon"), ("auto", "preset", "varignon")} <= listed
    assert "p_median" in cli("list", "neighbourhoods").out
    written = cli("explain", "auto").out
    assert "local_annealing" in written
    assert cli("explain", written).out == written
    full = cli("explain", "auto", "--full").out
    assert cli("explain", written, "--full").out == full  # The outline leaves nothing out.
    assert "# The driver where facilities go anywhere." in written
    assert "k_max" not in cli("explain", "by_size").out
    assert "k_max=4" in cli("explain", "by_size", "--full").out


def test_drivers_are_listed_in_groups_with_the_steps_of_auto_last(cli):
    groups = {each["name"]: each["group"] for each in cli.json("list", "drivers")}
    runs = [words for words, _ in itertools.groupby(groups.values())]
    assert len(runs) == len(set(runs))
    assert (runs[0], runs[-1]) == (groups["vns"], groups["merge_duplicates"])
    assert groups["thin_out"] == "for capacities"
    assert "Drivers for capacities\n" in cli("list").out


def test_standard_input(process):
    out, _ = process("solve", "-", "-p", 2, "--json", *QUICK).communicate(
        Path("in.csv").read_text()
    )
    assert json.loads(out)["objective"] == close(45)


def test_help_imports_nothing_heavy():
    code = "import sys; from varignon.cli.app import run; run(['solve', '--help']); print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "--solver" in printed
    assert not {"numpy", "numba", "scipy", "matplotlib"} & set(printed)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one child")
def test_ctrl_c_prints_and_writes_the_best_solution(process):
    Path("herald.py").write_text(
        "import attrs, signal, sys, varignon\n"
        # A shell's background job, as this test may be, inherits a deafness to Ctrl-C.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "@varignon.register\n@attrs.frozen\nclass Herald:\n"
        "    def improve(self, solution, run):\n        print('searching', file=sys.stderr, flush=True)\n"
    )
    solver = "recombine(local_search=herald)"
    running = process(
        "solve",
        TOWNS,
        "-p",
        20,
        "--time",
        900,
        "--json",
        "-o",
        "r.json",
        "--plugin",
        "herald.py",
        "--solver",
        solver,
    )
    while running.stderr.readline() not in ("searching\n", ""):
        pass
    running.send_signal(signal.SIGINT)
    out, err = running.communicate(timeout=60)
    assert (running.returncode, json.loads(out)["stop"]) == (130, "interrupted"), err
    assert json.loads(Path("r.json").read_text())["objective"] == json.loads(out)["objective"]


def test_a_sweeps_files_hold_its_shares_and_each_result_opens(cli):
    cli("sweep", "in.csv", "-p", "1..2", "--within", 6, "-o", "s.csv", "-o", "s.json", *QUICK)
    lines = Path("s.csv").read_text().splitlines()
    assert (lines[0].split(",")[-1], lines[2].split(",")[-1]) == ("within 6", "0.8")
    assert varignon.load("s.json", p=2).objective == close(45)
    again = cli.json("solve", "in.csv", "--start", "s.json", "-p", 2, "--iterations", 0)
    assert again["objective"] == close(45)
    assert "sweep over p = 1, 2" in cli("evaluate", "in.csv", "s.json", status=2).err


def test_a_file_that_is_standard_input_is_not_overwritten(cli, monkeypatch):
    with Path("in.csv").open() as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "is an input" in cli("solve", "-", "-p", 2, "-o", "in.csv", status=2).err


def test_evaluate_gives_places_and_names_back_as_they_came(cli):
    Path("today.csv").write_text("name,lat,lon\nNorth,45.46,9.19")
    (facility,) = cli.json("evaluate", TOWNS, "today.csv")["facilities"]
    assert (facility["name"], facility["lat"], facility["lon"]) == ("North", 45.46, 9.19)


@pytest.mark.parametrize(("command", "p"), [("solve", 2), ("sweep", "2..3")])
def test_the_progress_bar_runs_forwards(cli, monkeypatch, command, p):
    seen = []
    bar = contextlib.nullcontext(lambda share, remark: seen.append((share, remark)))
    monkeypatch.setattr("varignon.cli.analysis.progress_bar", lambda label: bar)
    cli(command, "in.csv", "-p", p, "--discrete", *QUICK)
    shares = [share for share, _ in seen]
    assert shares == sorted(shares) and 0 <= shares[0] <= shares[-1] <= 1
    assert seen[-1][1].startswith("cost" if command == "solve" else "p=3, cost")


def test_the_flags_of_input_are_the_keywords_of_read():
    flags = {each.name for group in (Reading, Modelling) for each in dataclasses.fields(group)}
    keywords = inspect.signature(varignon.read).parameters.keys() - {"path", "p"}
    assert flags | {"served_by"} == keywords
