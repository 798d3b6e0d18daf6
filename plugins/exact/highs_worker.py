"""Solving one model with HiGHS. As a program, it solves those that arrive on standard input.

It imports nothing of Varignon, so that such a program starts quickly.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, BinaryIO

import highspy
import numpy as np

Answer = tuple[Any, float, int]  # the best x if it beats the start, the bound, and the look-ups


def solve(request: dict[str, Any], is_cancelled: Callable[[], bool]) -> Answer:
    """Solve a model, or stop at the last of the look-ups that it is allowed."""
    highs, look_ups = highspy.Highs(), 0
    for name, value in request["options"].items():
        highs.setOptionValue(name, value)
    columns, rows, entries, *arrays = request["model"]
    by_column, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(columns, rows, entries, by_column, minimise, *arrays)
    if request["start"] is not None:
        start = highspy.HighsSolution()
        start.col_value = request["start"]
        highs.setSolution(start)

    def look_up(event: Any) -> None:
        nonlocal look_ups
        look_ups += 1
        if look_ups >= request["look_ups"] or is_cancelled():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(look_up)
    highs.run()
    info, status = highs.getInfo(), highspy.HighsModelStatus
    if request["start"] is None and highs.getModelStatus() == status.kInfeasible:
        return None, np.inf, look_ups
    sound = (status.kOptimal, status.kTimeLimit, status.kInterrupt, status.kSolutionLimit)
    if highs.getModelStatus() not in sound:
        return None, -np.inf, look_ups
    is_feasible = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    is_better = is_feasible and info.objective_function_value < request["start_cost"]
    found = np.array(highs.getSolution().col_value) if is_better else None
    return found, info.mip_dual_bound, look_ups


def _listen(source: BinaryIO, requests: SimpleQueue[dict[str, Any]]) -> None:
    """End the process with its input, which closes when the parent dies, on any system."""
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)


def _serve() -> None:
    parent, answers = os.getppid(), os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # HiGHS's own prints must not mix with them.
    # On Windows, a library that looks at standard input would wait behind the thread that reads it.
    source = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    requests: SimpleQueue[dict[str, Any]] = SimpleQueue()
    threading.Thread(target=_listen, args=[source, requests], daemon=True).start()
    try:
        while True:
            # A fork of the parent may hold the input open. Where there are forks, orphans are adopted.
            pickle.dump(solve(requests.get(), lambda: os.getppid() != parent), answers)
            answers.flush()
    finally:
        os._exit(1)  # An orderly exit would wait for the input, which the listener holds.


if __name__ == "__main__":
    _serve()
