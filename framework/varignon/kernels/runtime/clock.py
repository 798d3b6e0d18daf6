"""A solve's own clock, which stands still while that solve compiles or loads code."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from numba.core import event


class Clock:
    """Seconds since it was made, less its pauses, which may overlap and come from any thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._began = perf_counter()
        # The time lost and the start of the open pause: one value, so that `now` needs no lock.
        self._state: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        lost, paused_at = self._state
        return (perf_counter() if paused_at is None else paused_at) - self._began - lost

    def lost(self) -> float:
        """Seconds of the pauses that have ended."""
        return self._state[0]

    def pause(self) -> None:
        with self._lock:
            self._pauses += 1
            if self._pauses == 1:
                self._state = (self._state[0], perf_counter())

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            lost, paused_at = self._state
            if self._pauses == 0 and paused_at is not None:
                self._state = (lost + perf_counter() - paused_at, None)


class _Thread(threading.local):
    def __init__(self) -> None:
        self.clocks: tuple[Clock, ...] = ()  # of the solves that it works for, nested or not
        self.pauses: list[tuple[Clock, ...]] = []  # the clocks that each of its open pauses stopped


_thread = _Thread()


def _pause() -> None:
    _thread.pauses.append(_thread.clocks)
    for clock in _thread.clocks:
        clock.pause()


def _resume() -> None:
    for clock in _thread.pauses.pop() if _thread.pauses else ():
        clock.resume()


@contextmanager
def working_for(clock: Clock) -> Iterator[None]:
    """Within the block, what this thread compiles stops this clock."""
    _listen_to_numba()
    before = _thread.clocks
    _thread.clocks = (*before, clock)
    try:
        yield
    finally:
        _thread.clocks = before


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clocks that this thread works for, and no others."""
    _pause()
    try:
        yield
    finally:
        _resume()


@functools.cache
def _listen_to_numba() -> None:
    """A plugin's own numba code is excused too. The listener stays, so no end is ever missed."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _pause()

        def on_end(self, _: object) -> None:
            _resume()

    event.register("numba:compiler_lock", Listener())
