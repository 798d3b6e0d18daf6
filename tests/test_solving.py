"""Budgets, callbacks, starts, interruptions, and the two other questions."""

import itertools

import attrs
import numpy as np
import pytest
from plain import KINDS, check_result, close, example

import varignon
from varignon import InputError, Problem, evaluate, solve, sweep
from varignon.kernels.runtime import clock

PROBLEM = example("euclidean", 200, 12)


def test_the_first_budget_reached_stops_the_run():
    result = solve(PROBLEM, "vns", iterations=7, local_searches=100, time=600)
    assert (result.stop, result.iterations, result.local_searches) == ("iterations", 7, 8)
    result = solve(PROBLEM, "vns(local_search=rls)", iterations=100, local_searches=5)
    assert (result.stop, result.local_searches) == ("local_searches", 5)
    assert solve(PROBLEM, "vns(iterations=3)", iterations=9).iterations == 3
    assert solve(PROBLEM, "vns(patience=1)").stop == "finished"
    assert solve(example("euclidean", 20, 3), "vns").stop == "work"
    target = 1.05 * result.objective
    result = solve(PROBLEM, "vns", target=target)
    assert result.stop == "target"
    assert result.objective <= target < result.trace[-2][1]


def test_time_runs_on_a_clock_which_compilation_does_not_advance(monkeypatch):
    ticks = itertools.count()
    solve(PROBLEM, "vns", iterations=2)
    monkeypatch.setattr(clock, "perf_counter", lambda: next(ticks) / 1000)

    @attrs.frozen
    class Compiling:
        def improve(self, solution, run):
            with clock.paused():
                list(itertools.islice(ticks, 10_000))

    result = solve(PROBLEM, attrs.evolve(varignon.compose("vns"), local_search=Compiling()), time=1)
    assert result.stop == "time"
    assert 1 <= result.seconds["search"] < 1.05
    assert result.seconds["compile"] > 100


@pytest.mark.parametrize("kind", ["euclidean", "discrete", "matrix"])
@pytest.mark.parametrize("budget", [{"time": 0}, {"iterations": 0}, {"local_searches": 0}])
def test_an_empty_budget_still_gives_a_solution(kind, budget):
    problem = example(kind)
    check_result(problem, solve(problem, **budget))


def test_the_record_of_a_run_is_enough_to_repeat_it():
    first = solve(PROBLEM, "brimberg2000.vns3", seed=5, iterations=20)
    again = solve(PROBLEM, first.solver, seed=first.seed, **first.budget)
    assert np.array_equal(first.locations, again.locations)
    assert not np.array_equal(
        first.locations, solve(PROBLEM, first.solver, seed=6, iterations=20).locations
    )


def test_components_are_counted_and_the_trace_falls():
    result = solve(PROBLEM, "vns", iterations=30)
    calls = {name: usage["calls"] for name, usage in result.components.items()}
    assert calls == {"spread": 1, "alt": 31, "interchange": 30, "vns": 1}
    assert 0 < result.components["alt"]["seconds"] < result.components["vns"]["seconds"]
    times, costs = np.array(result.trace).T
    assert (np.diff(times) >= 0).all()
    assert (np.diff(costs) < 0).all()
    assert costs[-1] == close(result.objective)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_callback_sees_each_new_best_and_can_stop_the_run(threads):
    seen = []
    result = solve(PROBLEM, iterations=300, threads=threads, callback=seen.append)
    assert [each.objective for each in seen if each.improved] == [cost for _, cost in result.trace]
    assert seen[-1].best.locations.shape == (12, 2)
    assert (
        solve(PROBLEM, time=600, threads=threads, callback=lambda each: each.iterations > 5).stop
        == "callback"
    )


@pytest.mark.parametrize("solver", ["vns", "auto"])
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_the_best_solution(solver, threads):
    seen = []

    def interrupt(progress):
        seen.append(progress.objective)
        if len(seen) == 3:
            raise KeyboardInterrupt

    problem = example("euclidean", 1500, 100)  # A small one would be proven first.
    result = solve(problem, solver, time=600, threads=threads, callback=interrupt)
    check_result(problem, result)
    assert result.stop == "interrupted"
    assert result.objective <= seen[-1] * (1 + 1e-12)


@pytest.mark.parametrize(
    "options",
    [
        {"time": -1},
        {"time": np.nan},
        {"iterations": 1.5},
        {"seed": -1},
        {"threads": 0},
        {"start": [1, 2]},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        solve(PROBLEM, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_evaluate_agrees_and_a_start_never_ends_worse(kind):
    problem = example(kind)
    good = solve(problem, iterations=40)
    priced = evaluate(problem, good)
    check_result(problem, priced)
    assert priced.objective == close(good.objective)
    for solver in ("multistart(local_search=None)", "tabu", "annealing(hot=1, cold=1)", "auto"):
        assert solve(problem, solver, start=good, iterations=3).objective <= good.objective * (
            1 + 1e-12
        )


def test_evaluate_takes_locations_off_the_sites():
    problem = Problem.discrete([[0, 0], [6, 8]], 1)
    assert evaluate(problem, [[3, 4]]).objective == 10


@pytest.mark.parametrize("kind", ["euclidean", "fixed", "candidates", "matrix"])
def test_a_sweep_never_rises_even_with_a_poor_solver(kind):
    problem = example(kind)
    results = sweep(problem, [9, *range(2, 8)], "multistart(local_search=None)", iterations=1)
    assert [result.problem["p"] for result in results] == [2, 3, 4, 5, 6, 7, 9]
    assert (np.diff([result.objective for result in results]) <= 0).all()
    for result in results:
        check_result(problem.with_p(result.problem["p"]), result)


def test_a_sweep_leaves_out_what_cannot_serve_everyone():
    with pytest.warns(varignon.VarignonWarning, match="p=1"):
        results = sweep(
            Problem.from_costs([[1, np.inf, 3], [np.inf, 1, np.inf]], 1), [1, 2, 3], iterations=5
        )
    assert [result.objective for result in results] == [2, 2]


@pytest.mark.parametrize("rounding", ["floor", "nearest", "ceil"])
def test_rounding_holds_for_costs_beyond_the_largest_integer(rounding):
    points = [[0, 0], [2**35, 0], [2**36, 0]]
    problem = Problem.discrete(points, 1, metric="sqeuclidean", rounding=rounding)
    assert varignon.solve(problem).objective == 2.0**71


def test_when_all_facilities_are_fixed_the_only_solution_is_optimal():
    result = varignon.solve(Problem.discrete([[0, 0], [3, 4], [6, 8]], 1, fixed=[0]))
    assert (result.objective, result.lower_bound, result.stop) == (15, 15, "optimal")


def test_a_count_of_local_searches_ends_a_driver_that_runs_none():
    result = solve(PROBLEM, "vns(local_search=None)", local_searches=20, time=600)
    assert (result.stop, result.iterations) == ("local_searches", 20)


@pytest.mark.parametrize("wrapper", ["{}", "chain([{}])", "descent(local_search={})"])
def test_a_drivers_local_searches_count_wherever_it_stands(wrapper):
    spec = f"vns(local_search={wrapper.format('vns(iterations=200)')})"
    assert solve(PROBLEM, spec, local_searches=10).components["alt"]["calls"] == 10


def test_progress_moves_on_during_a_stage():
    seen = []
    solve(PROBLEM, "sequence([local_annealing])", callback=lambda each: seen.append(each.fraction))
    assert max(seen[:-1]) > 0.01


@pytest.mark.parametrize("sideways", [True, False])
def test_vns_crosses_a_plateau_only_if_it_may_move_sideways(sideways):
    @attrs.frozen
    class NextSite:
        def shake(self, solution, k, run):
            solution.move(0, min(3, int(solution.sites[0]) + 1))

    solver = attrs.evolve(
        varignon.compose("vns"), neighbourhood=NextSite(), local_search=None, sideways=sideways
    )
    result = solve(Problem.from_costs([[2, 2, 2, 1]], 1), solver, start=[0], iterations=9)
    assert result.objective == (1 if sideways else 2)
