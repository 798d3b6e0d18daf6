"""Experiments on other models than the plain one."""

import sys
import types
from pathlib import Path

import attrs
import numpy as np
import pytest

import varignon
from varignon import Problem, VarignonWarning
from varignon.experiments.cases import Case, load_cases

POINTS = np.array([[0, 0], [100, 0], [0, 300], [400, 300]])
TOWNS = "x,y,weight\n0,0,10\n100,0,20\n0,300,30\n400,300,40"
REFERENCES = """model,file,p,radius,best
,towns.csv,2,,1
centre,towns.csv,2,,2
centre(weighted=True),towns.csv,2,,3
coverage,towns.csv,2,100,20
coverage,towns.csv,2,50,5
opening,towns.csv,,,6
opening,towns.csv,2,,7
capacitated-median,towns.csv,2,,8
single-source,towns.csv,,,9
split,towns.csv,,,10
fewest,towns.csv,,150,11
median,towns.csv,2,350,12
"""


@attrs.frozen
class Discs:
    radii: np.ndarray = attrs.field(eq=False)

    def distance(self, ax, ay, bx, by, customer):
        return max(np.hypot(ax - bx, ay - by) - self.radii[customer], 0.0)


@pytest.fixture(autouse=True)
def files(own_registry_and_folder):
    Path("towns.csv").write_text(TOWNS)
    Path("best.csv").write_text(REFERENCES)


def digest(p=2, **model):
    return Case(instance="", problem=Problem.discrete(POINTS, p, **model)).digest


def test_each_model_has_its_own_key():
    models = [
        {},
        {"objective": "centre"},
        {"objective": "centre(weighted=True)"},
        *({"objective": f"coverage(radius={radius})"} for radius in (1, 2)),
        *({name: value} for name in ("rate", "max_distance", "capacities") for value in (2, 3)),
        {"opening_costs": 2},
        {"opening_costs": 2, "p": None},
        {"opening_costs": [2, 2, 2, 3]},
        {"capacities": 2, "split": True},
        {"capacities": 2, "demands": [1, 1, 1, 0]},
    ]
    assert len({digest(**model) for model in models}) == len(models)
    assert digest(objective="median", rate=1) == digest()


def test_a_key_sees_every_entry_of_a_costs_arrays():
    points, radii = np.random.default_rng(0).random((2000, 2)), np.zeros((2, 2000))
    radii[1, 1000] = 1e-12
    problems = [Problem.continuous(points, 2, metric=Discs(each)) for each in radii[[0, 0, 1]]]
    first, same, other = (Case(instance="", problem=each).digest for each in problems)
    assert first == same != other


def test_a_key_sees_the_code_of_an_objective(monkeypatch):
    def key(power):
        module = types.ModuleType("mine")
        module.__file__ = "mine.py"
        monkeypatch.setitem(sys.modules, "mine", module)
        Path("mine.py").write_text(
            "import attrs\n@attrs.frozen\nclass Mine:\n"
            f"    def value(self, distances, weights): return float(sum(distances ** {power}))"
        )
        exec(Path("mine.py").read_text(), vars(module))
        return digest(objective=module.Mine())

    assert key(2) == key(2) != key(3)


@pytest.mark.parametrize(
    ("p", "options", "best"),
    [
        (None, {}, 1),
        (None, {"objective": "center"}, 2),
        (2, {"objective": "centre(weighted=True)"}, 3),
        (2, {"objective": "coverage(radius=50)"}, 5),
        (None, {"opening_cost": 5}, 6),
        (2, {"opening_cost": 5}, 7),
        (2, {"capacity": 60, "rounding": "floor"}, 8),
        (None, {"opening_cost": 5, "capacity": 60}, 9),
        (None, {"opening_cost": 5, "capacity": 60, "split": True}, 10),
        (None, {"objective": "fewest", "max_distance": 150}, 11),
        (2, {"max_distance": 350}, 12),
    ],
)
def test_a_reference_is_for_one_model(p, options, best):
    reading = {"discrete": True, "rounding": "floor"} | options
    (case,) = load_cases(["towns.csv"], p, "best.csv", reading)
    assert case.reference == best


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "centre"},
        {"discrete": True, "objective": "coverage(radius=60)"},
        {"discrete": True, "rate": 2},
        {"discrete": True, "capacity": 60, "split": True},
    ],
)
def test_no_reference_stands_for_another_model(options):
    with pytest.warns(VarignonWarning, match="no reference fits"):
        (case,) = load_cases(["towns.csv"], 2, "best.csv", options)
    assert case.reference is None


def test_whole_references_for_real_distances_draw_a_warning():
    with pytest.warns(VarignonWarning, match="--rounding none"):
        load_cases(["towns.csv"], 2, "best.csv", {"discrete": True, "capacity": 60})


def test_gaps_of_coverage_are_shares_of_what_is_covered():
    experiment = varignon.compare(
        ["towns.csv"],
        ["vns"],
        out="out",
        seeds=1,
        iterations=30,
        workers=1,
        references="best.csv",
        discrete=True,
        objective="coverage(radius=100)",
    )
    assert experiment.runs[0]["objective"] == 30
    assert experiment.summary()["mean gap %"] == [pytest.approx(100 * (30 - 20) / (100 - 20))]


def test_a_free_p_is_a_case(cli):
    Path("study.toml").write_text('instances = ["towns.csv"]\nopening_cost = 1500\ndiscrete = true')
    flags = ("--seeds", 1, "--iterations", 30, "--workers", 1)
    printed = cli("compare", "study.toml", "--solver", "vns(k_max={2, 3})", *flags)
    assert "towns.csv  free" in printed.out
    runs = varignon.Experiment("experiment").runs
    assert {(run["p"], run["objective"]) for run in runs} == {(None, 3 * 1500 + 10 * 100)}


def test_tuning_with_a_free_p():
    pytest.importorskip("optuna")
    problems = [Problem.discrete(POINTS, opening_costs=cost) for cost in (150, 250)]
    found = varignon.tune(problems, "vns(k_max=...)", out="out", trials=2, iterations=30, workers=1)
    assert {run["objective"] for run in found.holdout.runs} == {3 * 250 + 100}
