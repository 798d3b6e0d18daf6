"""What workers and clusters need, and what is said if they lack it."""

import socket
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
