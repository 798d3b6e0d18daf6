"""`tune`: what it tries, what it holds out, and what it keeps."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from plain import ROOT, example

import varignon
from varignon.composer.templates import Template
from varignon.experiments.proposals import _Sampler

optuna = pytest.importorskip("optuna", reason="the tune extra is not installed")

EXAMPLE = ROOT / "examples/varignon-example/varignon_example.py"


@pytest.fixture(autouse=True)
def inputs(own_registry_and_folder):
    for seed, name in enumerate("abc"):
        np.savetxt(
            f"{name}.csv",
            example("euclidean", 40, seed=seed).points,
            delimiter=",",
            header="x,y",
            comments="",
        )


def stored():
    return {path: path.stat().st_mtime_ns for path in Path("out/runs").glob("*.json")}


def test_patience_alone_is_the_budget_of_every_trial_and_of_the_runs_held_out(cli):
    command = "tune a.csv b.csv -p 8 --solver vns(k_max={2,3}) --trials 3 --workers 1 --out out"
    found = cli.json(*shlex.split(command), "--patience", 4)
    runs = [json.loads(path.read_text()) for path in stored()]
    assert {run["instance"] for run in runs} == {"a.csv", "b.csv"}
    for run in runs:
        assert run["budget"] == {"patience": 4}
        alone = varignon.solve(
            varignon.read(run["instance"], 8), run["solver"], seed=run["seed"], patience=4
        )
        assert (run["objective"], run["iterations"], run["stop"]) == (
            alone.objective,
            alone.iterations,
            alone.stop,
        )
    assert {run["stop"] for run in runs if run["solver"] != "auto"} == {"patience"}
    longer = cli.json(*shlex.split(command), "--patience", 5)
    assert {run["key"] for run in longer["holdout"]}.isdisjoint(
        run["key"] for run in found["holdout"]
    )


def test_a_data_frame_can_be_held_out_and_trials_that_are_not_replayed_are_kept():
    frame = pytest.importorskip("pandas").read_csv("b.csv")
    options = {"p": np.int64(3), "holdout": frame, "trials": 2, "iterations": 1, "workers": 1}
    found = varignon.tune("a.csv", "vns(k_max={2, 3})", out="out", **options)
    assert {(run["instance"], run["p"]) for run in found.holdout.runs} == {("problem 1", 3)}
    earlier = Path("out/trials.csv").read_text()
    varignon.tune("a.csv", "vns(k_max={4, 5})", out="out", **options)
    assert [path.read_text() for path in Path("out").glob("trials-before-*.csv")] == [earlier]


def test_a_blank_offers_a_strangers_components_with_their_parameters():
    varignon.register(EXAMPLE)
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    template = Template("late_acceptance(neighbourhood=...)", [example("euclidean")])
    specs = {template.fill(_Sampler(study.ask())) for _ in range(200)}
    assert len([spec for spec in specs if "rescue(sample=" in spec]) > 1


def test_tuning_opens_a_strangers_parameters_resumes_and_holds_out(cli):
    spec = "late_acceptance(neighbourhood=rescue(...), local_search={alt, sampled_swaps(...)}, memory=...)"
    command = shlex.split("tune a.csv b.csv c.csv -p 8 --local-searches 4 --out out")
    command += ["--plugin", EXAMPLE, "--solver", spec]
    first, before = cli.json(*command, "--trials", 12), stored()
    assert any(
        "rescue(sample=" in trial["solver"] and "sites=" in trial["solver"]
        for trial in first["trials"] + cli.json(*command, "--trials", 25)["trials"]
    )
    assert {"solver": first["solver"], "excess": 0} in first["trials"]
    assert min(trial["excess"] for trial in first["trials"]) == 0
    assert {(run["instance"], run["solver"]) for run in first["holdout"]} == {
        ("c.csv", first["solver"]),
        ("c.csv", "auto"),
    }
    assert before.items() < stored().items()
    before = stored()
    assert cli.json(*command, "--trials", 12)["trials"] == first["trials"]
    with Path("out/trials.csv").open() as table:
        assert next(csv.DictReader(table)) == {
            "solver": first["solver"],
            "excess %": "0.0",
            "runs": "2",
        }
    assert stored() == before


def test_every_spec_of_the_whole_space_is_valid():
    for problem in (example("euclidean"), example("matrix")):
        study, template = (
            optuna.create_study(sampler=optuna.samplers.RandomSampler(0)),
            Template("...", [problem]),
        )
        drivers = {
            type(varignon.compose(template.fill(_Sampler(study.ask())), problem))
            for _ in range(150)
        }
        assert len(drivers) >= 12


@pytest.mark.parametrize(
    "spec", ["{..., vns}(...)", "{{vns, tabu}, ...}(...)", "vns(local_search={..., alt}(...))"]
)
def test_a_blank_may_be_one_of_the_alternatives(spec):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    template = Template(spec, [example("euclidean")])
    solvers = [varignon.compose(template.fill(_Sampler(study.ask()))) for _ in range(30)]
    assert len({(type(each), type(getattr(each, "local_search", 0))) for each in solvers}) > 3
