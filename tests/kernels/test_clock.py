"""Each solve has a clock of its own. Time is a counter here, and threads wait on events."""

import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock
from plain import example

from varignon import Metaheuristic, solve
from varignon.kernels.runtime import clock

PROBLEM = example("euclidean")
PATIENCE = 120  # seconds, after which a thread gives up waiting


@attrs.frozen
class Doing(Metaheuristic):
    """Calls a function in each iteration. Its own budget ends it, should the clock freeze."""

    def search(self, solution, run):
        for iteration in run.iterate():
            here.action(iteration)


here = threading.local()


@pytest.fixture
def time(monkeypatch):
    solved(lambda _: None, iterations=1)  # Nothing is left to compile.
    now = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: now[0])
    return now


def solved(action, **budget):
    here.action = action
    return solve(PROBLEM, Doing(iterations=1000), **budget)


def ticking(time):
    def tick(_):
        time[0] += 1

    return tick


def test_a_solve_may_end_while_another_thread_compiles(time):
    has_begun, may_end = threading.Event(), threading.Event()

    def compile_slowly():
        with global_compiler_lock:
            has_begun.set()
            may_end.wait(PATIENCE)

    def begin(_):
        other.start()
        assert has_begun.wait(PATIENCE)

    other = threading.Thread(target=compile_slowly)
    try:
        solved(begin, iterations=1)
        meanwhile = solved(ticking(time), time=5)
    finally:
        may_end.set()
        other.join()
    for result in (meanwhile, solved(ticking(time), time=5)):
        assert (result.stop, result.iterations, result.seconds["compile"]) == ("time", 5, 0)


def test_solves_in_threads_neither_share_nor_stop_each_others_clocks(time):
    is_paused, may_go_on = threading.Event(), threading.Event()

    def pause_once(iteration):
        if not iteration:
            with clock.paused():
                is_paused.set()
                may_go_on.wait(PATIENCE)
        time[0] += 1

    with ThreadPoolExecutor(1) as pool:
        paused = pool.submit(solved, pause_once, time=3)
        assert is_paused.wait(PATIENCE)
        running = solved(ticking(time), time=7)
        may_go_on.set()
    assert (running.iterations, running.seconds["compile"]) == (7, 0)
    assert (paused.result().iterations, paused.result().seconds["compile"]) == (3, 7)


def test_a_plugins_own_numba_code_compiles_off_the_clock(time):
    class Slow(numba.core.event.Listener):
        def on_start(self, _):
            time[0] += 100

        def on_end(self, _):
            pass

    def compile_once(iteration):
        if not iteration:
            with numba.core.event.install_listener("numba:compile", Slow()):
                numba.njit(lambda: 1)()
        time[0] += 1

    result = solved(compile_once, time=4)
    assert (result.iterations, result.seconds["compile"]) == (4, 100)


def test_a_failed_compilation_leaves_the_clock_running(time):
    def fail_once(iteration):
        if not iteration:
            with pytest.raises(numba.TypingError):
                numba.njit(lambda: object())()
        time[0] += 1

    assert solved(fail_once, time=4).iterations == 4
