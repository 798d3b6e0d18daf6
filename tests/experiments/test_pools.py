"""What workers and clusters need, and what is said if they lack it."""

import socket
import subprocess
import sys
from pathlib import Path

import attrs
import pytest
from plain import example

import varignon

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def compare(solver="alt", **options):
    problems = [example("euclidean")]
    return varignon.compare(problems, [solver], out="out", seeds=1, iterations=1, **options)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_nothing_that_a_worker_loads_can_touch_its_pipe():
    @attrs.frozen
    class Curious:
        def improve(self, solution, run):
            import os

            assert os.path.samestat(os.fstat(0), Path(os.devnull).stat())

    assert compare(Curious(), workers=1).runs[0]["error"] is None


def test_tls_without_certificates_is_refused_before_any_connection():
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    with pytest.raises(varignon.InputError, match=r"needs certificates.*TLS__CA_FILE"):
        compare(scheduler=f"tls://127.0.0.1:{free_port()}")


@pytest.mark.filterwarnings("ignore:.*has no workers yet")
def test_a_scheduler_without_varignon_is_named(process):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    Path("bare").mkdir()
    Path("bare/varignon.py").write_text("raise ModuleNotFoundError('No module named varignon')")
    port, module = free_port(), "distributed.cli.dask_scheduler"
    scheduler = process("--port", port, *LOCAL, module=module, env={"PYTHONPATH": "bare"})
    while "Scheduler at" not in (line := scheduler.stderr.readline()):
        assert line
    with pytest.raises(
        varignon.InputError, match="its scheduler and its workers all need Varignon"
    ):
        compare(scheduler=f"tcp://127.0.0.1:{port}")


def test_a_path_object_among_the_places_of_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])
    assert compare(workers=1).runs[0]["error"] is None


WITH_A_STRUCT = """
import attrs, numpy as np, varignon
from varignon.kernels import Floats, Struct, kernel, routine

class Tally(Struct):
    values: Floats
    total: float

@routine(inline=True)
def twice(value: float) -> float:
    return 2 * value

@kernel
def add(tally: Tally, k: int) -> None:
    tally.total += twice(tally.values[k])

@kernel
def add_all(tally: Tally, count: int) -> None:
    for k in range(count):
        add(tally, k)

@attrs.frozen(kw_only=True)
class Counting:
    count: int = varignon.parameter(3, "How many to add.", low=1, tune=(1, 5))

    def improve(self, solution, run):
        tally = Tally(values=np.ones(5))
        add_all(tally, self.count)
        assert tally.total == 2 * self.count

varignon.register(Counting)
problems = [varignon.Problem.continuous(np.random.default_rng(0).random((20, 2)), 2)]
varignon.solve(problems[0], "counting")
options = dict(iterations=1, workers=1)
runs = varignon.compare(problems, ["counting", Counting(count=2)], out="c", seeds=1, **options).runs
assert [run["error"] for run in runs] == [None, None], runs
held = [problems[0].with_p(3)]
varignon.tune(problems, "counting(count={2, 4})", holdout=held, out="t", trials=2, **options)
"""


def test_the_structs_and_kernels_of_a_script_travel():
    pytest.importorskip("optuna", reason="the tune extra is not installed")
    Path("script.py").write_text(WITH_A_STRUCT)
    ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
