"""Bounds against brute force, as they are proven; and HiGHS when it is abandoned."""

import threading
from functools import partial

import attrs
import numpy as np
import pytest
from plain import DISCRETE, brute_force, check_result, example

from varignon import Metaheuristic, Problem, Run, solve
from varignon.plugins.exact import highs, highs_process


@pytest.fixture
def bounds(monkeypatch):
    """All that runs have held as their lower bound, before a result could cap it."""
    held, prove = [], Run._prove

    def spy(run, bound):
        prove(run, bound)
        held.extend([run.lower_bound] * run.is_root)

    monkeypatch.setattr(Run, "_prove", spy)
    return held


@pytest.mark.parametrize(
    "spec", ["auto", "lagrangian(exact=False)", "lagrangian(local_search=None)"]
)
@pytest.mark.parametrize("kind", DISCRETE)
def test_no_bound_is_above_the_optimum(kind, spec, bounds):
    for seed in range(3):
        problem = example(kind, 20, 3, seed)
        solve(problem, spec, iterations=200)
        assert 0.9 < max(bounds) / brute_force(problem) <= 1 + 1e-12
        bounds.clear()


@pytest.mark.parametrize("base", [1e6, 1e9, 1e12])
@pytest.mark.parametrize(
    "spec",
    ["auto", "lagrangian(exact=False, solvers=[multistart(local_search=None)], local_search=None)"],
)
def test_costs_that_differ_only_in_their_last_digit(spec, base, bounds):
    for seed in range(8):
        problem = Problem.from_costs(
            base + np.random.default_rng(seed).integers(10, size=(24, 12)), 3
        )
        result, optimum = solve(problem, spec, iterations=60, seed=seed), brute_force(problem)
        assert max(bounds) <= optimum
        assert result.lower_bound <= optimum
        assert base > 1e9 or result.stop != "optimal" or result.objective == optimum
        bounds.clear()


def test_the_check_of_a_results_bound_can_fail():
    problem = example("discrete", 12, 3)
    poor = solve(problem, "random_sites")
    object.__setattr__(poor, "lower_bound", poor.objective)
    with pytest.raises(AssertionError):
        check_result(problem, poor)


@attrs.frozen
class Dominate(Metaheuristic):
    """Hands HiGHS a cover of a large grid, which it cannot solve, in each of two tasks."""

    def search(self, solution, run):
        cells = np.arange(6400)
        rows, columns = (
            np.tile(cells, 5),
            np.concatenate([(cells + k) % 6400 for k in (0, 1, -1, 83, -83)]),
        )
        model = highs.Model(
            costs=1.0 + cells % 7 / 100,
            binaries=6400,
            entries=(rows, columns, np.ones(len(rows))),
            low=np.ones(6400),
            high=np.full(6400, np.inf),
            start=np.ones(6400),
        )
        run.perform([(partial(highs.solve_model, model), run.remaining)] * 2, id)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_abandoned_highs_leaves_no_thread_or_child_at_work(threads, monkeypatch):
    """Either would hold up Python's exit, for as long as the first relaxation takes."""
    children, begin = [], highs_process.Process.solve

    def spy(process, request):
        children.append(process._child)
        return begin(process, request)

    monkeypatch.setattr(highs_process.Process, "solve", spy)
    options = {"time": 60, "threads": threads, "callback": lambda _: len(children) == threads}
    assert solve(example("discrete"), Dominate(), **options).stop == "callback"
    assert [child.poll() is not None for child in children] == [True] * threads
    for thread in threading.enumerate():
        if thread.name == "varignon-highs":
            thread.join(5)  # It only has to notice that its pipe has closed.
            assert not thread.is_alive()
