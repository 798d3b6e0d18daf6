"""HiGHS may be out of reach, and the search goes on."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from plain import example, new_run

import varignon
from varignon.plugins.exact import highs, highs_process

# Cover a triangle's three sides by its corners, starting from all of them.
MODEL = highs.Model(
    costs=np.array([1.0, 2.0, 3.0]),
    binaries=3,
    entries=(np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 1, 2, 2, 0]), np.ones(6)),
    low=np.ones(3),
    high=np.full(3, np.inf),
    start=np.ones(3),
)


@pytest.fixture(autouse=True)
def only_new_processes():
    highs_process._end_the_idle()
    yield
    highs_process._end_the_idle()


def solved():
    run = new_run(example("euclidean"))
    found, bound = highs.solve_model(MODEL, run)
    return found.round().tolist(), bound, " ".join(run.monitor.notes)


def test_a_path_object_among_the_places_of_imports(monkeypatch):
    monkeypatch.setattr(highs, "_QUICK", 0)
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])
    assert solved() == ([1, 1, 0], pytest.approx(3), "")


def test_another_process_solves_where_this_one_cannot_load_highs(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.delitem(sys.modules, "varignon.plugins.exact.highs_worker", raising=False)
    assert solved() == ([1, 1, 0], pytest.approx(3), "")


@pytest.mark.parametrize("fault", ["no start", "no import", "death", "error"])
def test_a_failure_leaves_the_start_and_a_note(monkeypatch, tmp_path, fault):
    if fault == "error":
        monkeypatch.setattr("varignon.plugins.exact.highs_worker.solve", lambda *_: 1 / 0)
    else:
        monkeypatch.setattr(highs, "_QUICK", 0)
    if fault == "no start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    elif fault != "error":
        dying = "import os; Highs = lambda: os._exit(9)"
        Path("highspy.py").write_text(dying if fault == "death" else "raise ImportError")
        monkeypatch.syspath_prepend(tmp_path)
    found, bound, notes = solved()
    assert (found, bound) == ([1, 1, 1], -np.inf)
    assert "HiGHS failed" in notes


def test_a_worker_ends_with_its_input_though_its_parent_seems_to_live():
    """So it is on Windows, where a process keeps the number of a parent that has died."""
    # Cornuéjols and Dawande's market split, which is small and takes HiGHS hours.
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).astype(float)
    halves, (rows, columns) = weights.sum(axis=1) // 2, np.indices(weights.shape).reshape(2, -1)
    entries = rows, columns, weights.ravel()
    model = highs.Model(
        costs=np.ones(50),
        binaries=50,
        entries=entries,
        low=halves,
        high=halves,
        start=None,
        cutoff=51,
    )
    request = highs._request(model, 1.0, varignon.Budget(time=600))
    process = highs_process.Process()
    try:
        assert process.solve(highs._request(MODEL, 1.0, varignon.Budget(time=60)))[0] is not None
        pickle.dump(request, process._child.stdin)
        process._child.stdin.flush()
        with pytest.raises(subprocess.TimeoutExpired):
            process._child.wait(0.5)
        process._child.stdin.close()
        assert process._child.wait(30) == 0
    finally:
        process.end()
