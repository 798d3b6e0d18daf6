"""What a release has offered stays: names, parameters, flags, fields and stored files.

`public_surface.txt` only ever gains lines, and nothing in `stored/` is ever rewritten.
"""

import inspect
import json
import runpy
import shutil

import pytest
import typer
from plain import ROOT, close

import varignon
import varignon.plugins
from varignon.cli.app import app
from varignon.composer import catalogue
from varignon.composer.declaration import first_parameter, parameters_of
from varignon.composer.hooks import HOOKS
from varignon.problems.models import Model
from varignon.results.storage import to_record

STORED = ROOT / "tests/stored"
PINNED = ROOT / "tests/public_surface.txt"
SIX = [[0, 0], [1, 0], [5, 5], [6, 5], [9, 0], [9, 2]]  # the stored experiments' customers


def parameters(owner, function):
    for place, each in enumerate(
        p for p in inspect.signature(function).parameters.values() if p.name != "self"
    ):
        position = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"{owner}({each.name}{position}{'' if each.default is each.empty else ', optional'})"
        if each.name == "model" and each.kind is each.VAR_KEYWORD:
            yield from (f"{owner}({name}, optional)" for name in Model.__annotations__)
        is_constructor = ".Problem." in owner and "with_model" not in owner
        if each.name == "p" and (is_constructor or owner.endswith(".sweep")):
            # Release 1 required it.
            yield f"{owner}(p{position})"


def fields(owner, value):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{owner}.{key}"
        if key not in ("components", "breakdown"):  # Their keys are names of components.
            yield from fields(
                f"{owner}.{key}", inner[0] if isinstance(inner, list) and inner else inner
            )


def surface(cli):
    pages = runpy.run_path(str(ROOT / "docs/generate.py"))
    for name, thing in pages["public_objects"]().items():
        yield f"python {name}"
        if pages["heading_of"](name, thing) != name:
            yield from parameters(f"python {name}", thing)
        for member, arguments, _ in pages["members"](thing) if inspect.isclass(thing) else ():
            yield f"python {name}.{member}"
            yield from (
                parameters(f"python {name}.{member}", getattr(thing, member)) if arguments else ()
            )
    yield from (f"hook {name}" for name in HOOKS)
    for entry in catalogue.entries():
        yield f"spec {entry.kind} {entry.name}"
        if entry.kind != "preset":
            assert getattr(varignon.plugins, entry.value.__name__) is entry.value
            declared = parameters_of(entry.value)
            yield f"python varignon.plugins.{entry.value.__name__}"
            yield from (
                f"spec {entry.name}({name}{' first' * (each is first_parameter(declared))})"
                for name, each in declared.items()
            )
            yield from (
                f"spec {entry.name}({name}={choice})"
                for name, each in declared.items()
                for choice in each.choices
            )
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"command {name} {flag}"
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
            if flag[0] == "-"
        )
    towns, quick = ROOT / "examples/towns.csv", ("--iterations", 1, "--solver", "vns")
    yield from fields(
        "json solve", cli.json("solve", towns, "-p", 2, "--discrete", "--within", 5, *quick)
    )
    yield from fields(
        "json solve", cli.json("solve", towns, "-p", 2, "--x", "lon", "--y", "lat", *quick)
    )
    study = ROOT / "examples/study"
    model = ["--opening-cost", "rent", "--capacity", "capacity", "--split", "--rate", "0.4"]
    files = "--candidates", study / "plots.csv", "--against", study / "today.csv"
    record = cli.json("evaluate", study / "customers.csv", study / "today.csv", *files, *model)
    record["today"] = {}  # It has the fields of any result.
    yield from fields("json solve", record)
    yield from fields("json list", cli.json("list", "driver")[0])
    yield from fields("json compare", cli.json("compare", towns, "-p", 2, "--seeds", 1, *quick)[0])


def test_the_public_surface_is_as_pinned(cli):
    present, pinned = set(surface(cli)), set(PINNED.read_text(encoding="utf-8").splitlines())
    assert not sorted(pinned - present), "these were released, and must stay"
    assert not sorted(present - pinned), (
        "if these are meant to stay for ever, add them to public_surface.txt"
    )


def check_whole(result, stored):
    again = json.loads(json.dumps(to_record(result)))
    assert {key: again[key] for key in stored} == stored
    transport = stored.get("transport_cost", stored["objective"])
    assert result.costs.sum() * stored["problem"].get("rate", 1) == close(transport)
    assert varignon.compose(result.solver)
    assert len(result.customer_table()["distance"]) == stored["problem"]["n"]
    assert ("than today" in str(result) or "Against today" in str(result)) == ("today" in stored)
    result.save("report.html")
    result.save("workbook.xlsx")


@pytest.mark.parametrize("path", sorted(STORED.glob("result-*.json")), ids=lambda path: path.stem)
def test_every_stored_result_opens_whole(path):
    check_whole(varignon.load(path), json.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["sweep-1.json", "sweep-1-opening.json"])
def test_every_result_of_a_stored_sweep_opens_whole(name):
    for stored in json.loads((STORED / name).read_text(encoding="utf-8")):
        check_whole(varignon.load(STORED / name, p=stored.pop("p")), stored)


def test_a_result_of_each_model_is_stored():
    results = [varignon.load(path) for path in STORED.glob("result-*.json")]
    assert {result.aim for result in results} >= {"median", "centre", "coverage", "fewest"}
    for term in ("opening_costs", "free_p", "max_distance", "capacities", "split"):
        assert any(result.problem.get(term) for result in results), term


def test_a_stored_experiment_opens_whole_and_resumes():
    shutil.copytree(STORED / "experiment-1", "copy")
    experiment = varignon.Experiment("copy")
    assert [run["status"] for run in experiment.runs] == ["done"] * 4
    assert experiment.summary()["solver"] == ["fast_interchange", "random_sites"]
    assert "Wilcoxon" in experiment.report()
    problem = varignon.Problem.discrete(SIX, 2)
    again = varignon.compare(
        {"six": problem},
        ["random_sites", "fast_interchange"],
        p=[2, 3],
        seeds=1,
        local_searches=1,
        out="copy",
    )
    assert again.runs == experiment.runs  # Their times show that they were not run again.


def test_a_stored_experiment_on_other_models_opens_whole_and_resumes():
    shutil.copytree(STORED / "experiment-1-models", "copy")
    experiment = varignon.Experiment("copy")
    assert [(run["p"], run["objective"]) for run in experiment.runs[:2]] == [(None, 13), (2, 2)]
    assert "Under coverage" in experiment.report()
    problems = {
        "opening": varignon.Problem.discrete(SIX, opening_costs=3),
        "coverage": varignon.Problem.discrete(SIX, 2, objective="coverage(radius=1.5)"),
        "capacities": varignon.Problem.continuous(SIX, 2, capacities=3),
    }
    again = varignon.compare(problems, ["fast_interchange"], seeds=1, patience=2, out="copy")
    assert again.runs == experiment.runs
