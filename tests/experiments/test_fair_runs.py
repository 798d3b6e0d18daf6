"""Budgets of counted work, and runs without the closing polish."""

from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import example

import varignon
from varignon.kernels.runtime import clock

POINTS = example("euclidean", 150).points


@pytest.fixture(autouse=True)
def inputs(own_registry_and_folder):
    np.savetxt("a.csv", POINTS, delimiter=",", header="x,y", comments="")


@attrs.frozen(kw_only=True)
class Idle(varignon.Metaheuristic):
    def search(self, solution, run):
        pass


def test_a_budget_of_work_repeats_on_a_machine_that_is_a_thousand_times_slower(monkeypatch):
    problem = varignon.Problem.continuous(POINTS, 20)
    first = varignon.solve(problem, "annealing", work_seconds=0.02)
    real = clock.perf_counter
    monkeypatch.setattr(clock, "perf_counter", lambda: 1000 * real())
    second = varignon.solve(problem, "annealing", work_seconds=0.02)
    assert second.seconds["search"] > 10
    assert (first.stop, first.budget["work_seconds"]) == ("work", 0.02)
    assert 0.02 <= first.work_seconds < 0.021
    assert (second.objective, second.iterations) == (first.objective, first.iterations)
    assert "--work-seconds" in str(first)
    first.save("result.json")
    assert varignon.load("result.json").work_seconds == first.work_seconds


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"work_seconds": -1}, "work seconds must be a finite number of at least 0"),
        ({"work_seconds": "1"}, "work seconds must be a finite number"),
        ({"polish": "no"}, "polish must be True or False"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(varignon.InputError, match=words):
        varignon.solve(example("euclidean"), "vns", **options)


def test_without_the_polish_a_driver_that_does_nothing_returns_its_start():
    problem = varignon.Problem.discrete(POINTS, 5, objective="coverage(radius=12)")
    start = [0, 1, 2, 3, 4]
    apart = np.linalg.norm(POINTS[:, None] - POINTS[start], axis=2)
    own = varignon.solve(problem, Idle(), start=start, polish=False)
    assert own.sites.tolist() == start
    assert own.objective == (apart.min(axis=1) > 12).sum()
    assert varignon.solve(problem, Idle(), start=start).sites.tolist() != start


def test_an_experiments_run_repeats_from_its_record_with_the_polish_or_without(cli):
    Path("study.toml").write_text("polish = false\nwork_seconds = 0.01\nseeds = 1\nworkers = 1\n")
    model = ["a.csv", "-p", 5, "--discrete", "--objective", "coverage(12)"]
    model += ["--solver", "multistart(local_search=None, iterations=1)"]
    (own,) = cli.json("compare", "study.toml", *model)
    assert "polish of the covering objectives was off" in Path("experiment/report.md").read_text()
    assert own["budget"] == {"work_seconds": 0.01, "polish": False}
    alone = cli.json("solve", *model, "--no-polish", "--work-seconds", 0.01)
    assert (own["objective"], own["work_seconds"]) == (alone["objective"], alone["work_seconds"])
    assert cli.json("solve", *model)["transport_cost"] < alone["transport_cost"]
    assert "needs a budget" in cli("compare", *model, "--no-polish", status=2).err
