"""Once a solution is feasible, no error and no Ctrl-C loses it."""

import json
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import check_result, example

import varignon
from varignon import Budget, Problem

POINTS = np.random.default_rng(0).random((40, 2))


def failing(error, when=lambda *_, **__: True):
    def fail(*arguments, **keywords):
        if when(*arguments, **keywords):
            raise error

    return fail


def raised(kind, function, *arguments, **options):
    with pytest.raises(kind) as caught:
        function(*arguments, **options)
    return caught.value


@attrs.frozen
class Faulty:
    """A driver that fails after a descent, in the middle of a move."""

    from_p: int = 0

    def search(self, solution, run):
        run.improve("fast_interchange", solution)
        if run.problem.p >= self.from_p:
            run.prove(0.5 * solution.cost)
            solution.close(0)
            raise ZeroDivisionError("its own words")


def test_an_error_keeps_its_type_and_carries_the_best_solution():
    problem = Problem.discrete(POINTS, 4)
    error = raised(ZeroDivisionError, varignon.solve, problem, Faulty())
    assert str(error) == "its own words"
    result = pickle.loads(pickle.dumps(error)).best_so_far
    check_result(problem, result)
    assert result.objective == varignon.solve(problem, Faulty(from_p=5), iterations=1).objective
    assert (result.stop, result.lower_bound) == ("error", None)


@pytest.mark.parametrize("threads", [1, 2])
def test_what_a_failing_task_had_found_is_kept(threads):
    problem, found = example("euclidean"), []

    def task(run):
        solution = varignon.Solution(problem)
        run.construct(None, solution)
        run.improve("fast_interchange", solution)
        found.append((solution.cost, threading.current_thread()))
        raise KeyError

    @attrs.frozen
    class SideBySide:
        def search(self, solution, run):
            run.perform([(task, Budget())] * 2, print)

    error = raised(KeyError, varignon.solve, problem, SideBySide(), threads=threads)
    assert error.best_so_far.objective <= min(cost for cost, _ in found) * (1 + 1e-9)
    assert (found[0][1] is threading.main_thread()) == (threads == 1)


def test_an_error_of_the_callback_carries_what_it_was_told_of():
    told = []
    callback = failing(OSError(), lambda progress: told.append(progress.objective) or told[1:])
    error = raised(OSError, varignon.solve, example("euclidean"), "vns", callback=callback)
    assert error.best_so_far.objective <= min(told) * (1 + 1e-9)


def test_an_error_before_anything_is_feasible_carries_nothing():
    problem = Problem.discrete(POINTS, 2, max_distance=0.2)
    error = raised(KeyError, varignon.solve, problem, "vns", observer=failing(KeyError()))
    assert error.best_so_far is None


def test_the_closing_polish_loses_nothing(monkeypatch):
    problem = Problem.discrete(POINTS, 4, objective="centre")
    best = varignon.solve(problem, iterations=20).objective
    monkeypatch.setattr("varignon.solving.ending._polish", failing(IndexError()))
    assert raised(IndexError, varignon.solve, problem, iterations=20).best_so_far.objective == best
    monkeypatch.setattr("varignon.solving.ending._polish", failing(KeyboardInterrupt()))
    result = varignon.solve(problem, iterations=20)
    assert (result.objective, result.stop) == (best, "interrupted")


def test_a_sweep_carries_all_its_results():
    problem, solver = Problem.discrete(POINTS, 2), Faulty(from_p=4)
    error = raised(ZeroDivisionError, varignon.sweep, problem, range(2, 7), solver, iterations=1)
    assert [len(each.sites) for each in error.best_so_far] == [2, 3, 4]


@pytest.fixture
def customers():
    np.savetxt("customers.csv", POINTS, delimiter=",", header="x,y", comments="")
    return "customers.csv"


@pytest.mark.parametrize(
    "where",
    [
        "varignon.solving.search.conclude",
        "varignon.solving.cases.with_alternatives",
        "varignon.results.exports.save_customers",
    ],
)
def test_the_command_still_writes_its_solution(cli, customers, monkeypatch, where):
    command = ("solve", customers, "-p", 3, "--iterations", 3, "--what-if")
    best = cli.json(*command)["objective"]
    monkeypatch.setattr(where, failing(ValueError("a fault")))
    printed = cli(*command, "--json", "-o", "out.json", "--assignments", "who.csv", status=4)
    assert "ValueError: a fault" in printed.err
    assert json.loads(printed.out)["objective"] == pytest.approx(best)
    assert json.loads(Path("out.json").read_text())["objective"] == pytest.approx(best)


def test_the_command_still_writes_a_sweep(cli, customers, monkeypatch):
    fault = failing(ValueError(), lambda result, count: len(result.locations) == 4)
    monkeypatch.setattr("varignon.problems.signs.check_given_facilities", fault)
    cli("sweep", customers, "-p", "2..6", "--iterations", 2, "-o", "out.csv", status=4)
    assert len(Path("out.csv").read_text().splitlines()) == 1 + 3


@pytest.mark.parametrize(("command", "p"), [("solve", "2"), ("sweep", "2..3")])
def test_ctrl_c_before_anything_is_feasible(cli, customers, monkeypatch, command, p):
    def interrupted(run, solver, solution):
        run.offer(solution)
        raise KeyboardInterrupt

    monkeypatch.setattr("varignon.control.run.Run.lead", interrupted)
    printed = cli(command, customers, "-p", p, "--max-distance", 0.2, "--solver", "vns", status=130)
    assert not printed.out


def test_a_geopackage_that_finds_no_room(customers, tmp_path):
    pytest.importorskip("pyogrio", reason="the geo extra is not installed")
    pytest.importorskip("resource", reason="this system cannot limit the size of files")
    script = (
        "import resource, sys; from varignon.cli.app import run\n"
        f"command = ['solve', {customers!r}, '-p', '2', '--solver', 'alt']\n"
        "run(command); resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))\n"
        "sys.exit(run([*command, '-o', 'out.gpkg', '-o', 'out.csv']))"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 2
    assert "error: cannot write" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert [path.name for path in tmp_path.glob("out.*")] == ["out.csv"]
