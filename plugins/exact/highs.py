"""The one door to HiGHS: warm-started, capped, quiet and interruptible."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import attrs
import numpy as np

from varignon import Budget, Run
from varignon.kernels import Floats, Ints

from .highs_process import Process

_QUICK = 1.5e8  # the most work of a first relaxation that is sure to end within a moment
_LOOK_UP = 0.1  # the work between two of HiGHS's look-ups, as a share of that relaxation's
_OBJECTIVE = 1e6  # to which the start's cost is scaled, so that it is far above HiGHS's tolerances
_LEAST_GAP = 1e-5  # on that scale, a gain below this is rounding
_POLL = 0.01  # seconds between two looks at the run, while HiGHS works
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 100_000,
    # The start is better than these find, and they run for seconds without looking up.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
}
# Such a model has rows of real numbers, whose rules allow far less than HiGHS does by default.
_WITHOUT_START = {"mip_feasibility_tolerance": 1e-8, "mip_heuristic_effort": 0.05}


@attrs.frozen(kw_only=True)
class Model:
    """Minimise offset + costs·x, with each x from 0 to its upper limit and low ≤ A x ≤ high."""

    costs: Floats
    offset: float = 0.0
    binaries: int  # so many of the first variables are whole
    entries: tuple[Ints, Ints, Floats]  # the rows, columns and values of A
    low: Floats
    high: Floats
    upper: Floats | None = None  # 1, unless it is given
    start: Floats | None = None  # a feasible x
    cutoff: float = math.inf  # without a start: only an x that costs less is wanted
    margin: float = 0.0  # a solution is optimal once none can be better by more than this
    presolve: bool = True

    @property
    def ceiling(self) -> float:
        """What an x must cost less than, without the offset."""
        return self.cutoff - self.offset if self.start is None else float(self.costs @ self.start)

    @property
    def root_work(self) -> float:
        """About the work of the first relaxation, during which HiGHS cannot be interrupted."""
        return 2e7 + 5.0 * len(self.low) ** 2 + 2e3 * len(self.entries[0])


def can_afford(model: Model, run: Run) -> bool:
    """Whether the run has room for the first relaxation, and as much again."""
    return 2 * model.root_work <= run.remaining.expected_work


def solve_model(model: Model, run: Run, work: float = math.inf) -> tuple[Floats, float]:
    """The best x found, which is never worse than the start, and a lower bound.

    Without a start, x is empty if none is found, and the bound is the cutoff if there is none.
    It stops after about so much `work` beyond the first relaxation.

    HiGHS looks up at points that do not depend on the clock. Each books work, so under a budget
    without time the result can be repeated.
    """
    size = (
        model.ceiling if model.ceiling < math.inf else np.abs(model.costs).mean() * len(model.low)
    )
    scale = _OBJECTIVE / (abs(float(size)) or 1.0)
    run.charge(model.root_work)
    request = _request(model, scale, run.remaining & Budget(work=work))
    worker = _worker_within(run) if model.root_work <= _QUICK else None
    if worker:
        cancelled = threading.Event()
        answer = _awaited(lambda: worker.solve(request, cancelled.is_set), cancelled.set, run)
    else:
        answer = _answer_of_process(request, run)
    found, bound, look_ups = answer or (None, -math.inf, 0)
    run.charge(look_ups * int(_LOOK_UP * model.root_work))
    if model.start is None:
        return np.empty(0) if found is None else found, min(
            model.offset + bound / scale, model.cutoff
        )
    return model.start if found is None else found, model.offset + bound / scale


def _worker_within(run: Run) -> Any:
    """None if this process cannot load HiGHS, as after OR-Tools has loaded its own. Another may."""
    try:
        return run.imported(f"{__package__}.highs_worker")
    except ImportError:
        return None


def _answer_of_process(request: dict[str, Any], run: Run) -> Any:
    try:
        process = Process.take()
    except OSError as error:
        _note_failure(f"its process could not start: {error.strerror}", run)
        return None
    answer = _awaited(lambda: process.solve(request), process.end, run)
    if answer:
        process.give_back()
    else:
        process.end()
    return answer


def _note_failure(cause: str, run: Run) -> None:
    run.note(
        f"HiGHS failed ({cause}), so the search went on without that exact step. "
        "The solution is valid, but it and its bound may be weaker."
    )


def _awaited(work: Callable[[], Any], cancel: Callable[[], object], run: Run) -> Any:
    """The outcome of work in a thread of its own, or None if it fails or the run is over first."""
    outcome: Future[Any] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=attempt, name="varignon-highs")
    thread.start()
    try:
        while thread.is_alive() and not (run.is_over or run.remaining.time <= 0):
            thread.join(_POLL)
    finally:
        if is_abandoned := thread.is_alive():
            cancel()
    if is_abandoned:
        return None
    if failure := outcome.exception():
        _note_failure(str(failure) or type(failure).__name__, run)
        return None
    return outcome.result()


def _request(model: Model, scale: float, budget: Budget) -> dict[str, Any]:
    """What `highs_worker.solve` takes: plain data, since it may go to another process."""
    rows, columns, values = model.entries
    order, count = np.argsort(columns, kind="stable"), len(model.costs)
    options = {
        "time_limit": budget.time,
        "mip_abs_gap": max(model.margin * scale, _LEAST_GAP),
        "presolve": "on" if model.presolve else "off",
    }
    if model.start is None:
        options |= _WITHOUT_START | {"objective_bound": model.ceiling * scale}
    return {
        "options": _OPTIONS | options,
        "look_ups": budget.work / (_LOOK_UP * model.root_work),
        "start": model.start,
        "start_cost": model.ceiling * scale,
        "model": (  # as `Highs.passModel` takes it, with A by columns
            count,
            len(model.low),
            len(values),
            0.0,  # the offset
            model.costs * scale,
            np.zeros(count),  # the bounds on x
            np.ones(count) if model.upper is None else model.upper,
            model.low,
            model.high,
            np.searchsorted(columns[order], np.arange(count + 1)).astype(np.int32),
            rows[order].astype(np.int32),
            values[order],
            (np.arange(count) < model.binaries).astype(np.int32),  # which are whole
        ),
    }
