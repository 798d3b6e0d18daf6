"""Folders that an earlier version wrote."""

import ast
import hashlib
import json
import shutil
from pathlib import Path

import pytest
from plain import ROOT

import varignon
import varignon.plugins
from varignon.composer.writing import lasting_spec
from varignon.experiments.cases import Case
from varignon.experiments.earlier_specs import describes

SIX = varignon.Problem.discrete([[0, 0], [1, 0], [5, 5], [6, 5], [9, 0], [9, 2]], 2)


def compare(*solvers):
    return varignon.compare({"six": SIX}, solvers, seeds=1, iterations=2, workers=1, out="out")


def test_release_1s_runs_of_drivers_are_reused():
    shutil.copytree(ROOT / "tests/stored/drivers-1", "out")
    before = varignon.Experiment("out").runs
    assert compare(*(run["solver"] for run in before)).runs == before


def test_release_1s_runs_of_presets_are_reused_unless_the_preset_has_changed():
    shutil.copytree(ROOT / "tests/stored/presets-1", "out")
    before = varignon.Experiment("out").runs
    after = compare(*(run["solver"] for run in before)).runs
    assert {old["solver"]: old == new for old, new in zip(before, after, strict=True)} == {
        "hansen1997.ts2": False,
        "bischoff2007.aco": False,
        "bischoff2007.ts": True,
        "brimberg2014.vns1": True,
    }


def test_a_run_from_before_a_parameter_existed_stands_only_for_its_default():
    (run,) = compare("fast_interchange").runs
    Path(f"out/runs/{run['key']}.json").unlink()
    spec = "fast_interchange(improvement='first')"
    parts = [Case(instance="six", problem=SIX).digest, spec, hashlib.sha256().hexdigest(), 0]
    key = hashlib.sha256(json.dumps([*parts, run["budget"]]).encode()).hexdigest()[:32]
    old = run | {"key": key, "spec": spec, "version": "0.9"}
    Path(f"out/runs/{key}.json").write_text(json.dumps(old))

    assert "different versions" not in str(compare("fast_interchange"))
    varignon.register({"changed": "fast_interchange(pricing=whitaker)"})
    experiment = compare("fast_interchange", "changed")
    assert experiment.runs[0] == old
    assert experiment.runs[1]["version"] == varignon.__version__
    assert "different versions" in str(experiment)
    assert f"1 from 0.9, 1 from {varignon.__version__}" in str(experiment)


@pytest.mark.parametrize(
    ("earlier", "today", "same"),
    [
        ("vns(k_max=n / 3)", "vns(k_max=n/3)", True),
        ("vns(k_max=3)", "vns(k_max=4)", False),
        ("vns(k_max=3)", "vns(k_max=3, local_search=alt(rounds=2))", False),
        ("vns(k_max=3, gone=1)", "vns(k_max=3)", False),
        ("chain(steps=[alt, rls])", "chain([alt, rls])", True),
        ("chain(steps=[alt, rls])", "chain([alt, ialt])", False),
        ("chain(steps=[alt, rls])", "chain([alt(repair=False), rls])", False),
        ("chain(steps=[alt])", "chain([alt, rls])", False),
    ],
)
def test_only_parameters_at_their_defaults_may_be_missing(earlier, today, same):
    assert describes(ast.parse(earlier, mode="eval").body, varignon.compose(today)) is same


def test_every_presets_own_spec_describes_it():
    for name in varignon.plugins.varignon_presets():
        solver = varignon.compose(name)
        assert describes(ast.parse(lasting_spec(solver), mode="eval").body, solver)
