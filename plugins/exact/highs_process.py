"""Processes that run HiGHS, which within a large relaxation can only be stopped by ending them."""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_idle: dict[int, list[Process]] = {}  # by the process that started them, which a fork is not


class Process:
    """One `highs_worker`, which is used again unless it is ended."""

    def __init__(self) -> None:
        searched = [path for path in sys.path if isinstance(path, str)]  # Imports ignore the rest.
        self._child = subprocess.Popen(
            [sys.executable or "", "-P", str(Path(__file__).with_name("highs_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(searched), "OPENBLAS_NUM_THREADS": "1"},
        )

    @classmethod
    def take(cls) -> Process:
        with suppress(IndexError):
            while (process := _idle.get(os.getpid(), []).pop())._child.poll() is not None:
                process.end()
            return process
        return cls()

    def give_back(self) -> None:
        _idle.setdefault(os.getpid(), []).append(self)

    def solve(self, request: dict[str, Any]) -> Any:
        """The worker's answer. An OSError says that the worker has died, or was ended."""
        requests, answers = self._child.stdin, self._child.stdout
        assert requests is not None
        assert answers is not None
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            pickle.dump(request, requests)
            requests.flush()
            return pickle.load(answers)
        raise OSError("its process ended without an answer")

    def end(self) -> None:
        self._child.kill()
        with suppress(OSError), self._child:  # Leaving the block closes its pipes and waits.
            pass


@atexit.register
def _end_the_idle() -> None:
    for process in _idle.pop(os.getpid(), []):
        process.end()
