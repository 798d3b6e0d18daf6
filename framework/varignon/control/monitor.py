"""The outside of a run: the trace of its best cost, and the caller who watches it."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ..kernels.runtime.clock import Clock
from ..model.instance import Instance
from ..model.snapshot import Snapshot
from .credit import Position

_INTERVAL = 0.1  # seconds between reports when nothing improves


@attrs.frozen(kw_only=True)
class Progress:
    """What a callback is told: at each new best solution, and about ten times a second."""

    seconds: float
    """Search time so far."""
    iterations: int
    """Iterations so far."""
    fraction: float
    """The share of the budget that is used, from 0 to 1."""
    objective: float
    """The best objective so far; infinite until a solution is feasible."""
    improved: bool
    """Whether this report brings a new best solution."""
    best: Snapshot | None
    """The best solution so far, with `locations` and `sites`."""


Callback = Callable[[Progress], object]
Observer = Callable[[int, float], object]
Composer = Callable[[Any, Instance], Any]


@attrs.define
class Usage:
    """One component's share of a run. Time includes that of the components it calls."""

    calls: int = 0
    seconds: float = 0.0
    improvements: int = 0

    def add(self, other: Usage) -> None:
        self.calls += other.calls
        self.seconds += other.seconds
        self.improvements += other.improvements


class Monitor:
    """Shared by a run and all its parts."""

    def __init__(
        self, compose: Composer, callback: Callback | None = None, observer: Observer | None = None
    ) -> None:
        self.compose = compose  # handed in, since the composer lies above this layer
        self.observer = observer
        self.clock = Clock()
        self.backstop = math.inf  # when everything stops, whatever the counts say
        self.halt: str | None = None  # why everything must stop at once
        self.trace: list[tuple[float, float]] = []
        self.finders: list[Position | None] = []  # for each entry of the trace
        self.positions: Mapping[int, Position] = {}  # of the spec's components, by their ids
        self.notes: list[str] = []
        self.due = _INTERVAL if callback else math.inf
        self.measure: Callable[[], tuple[int, float]] = lambda: (0, 0.0)
        self.under_way: set[Any] = set()  # the run, and its parts that it has not yet absorbed
        self._callback = callback
        self._thread = threading.current_thread()
        self._best: Snapshot | None = None
        self._observed = 0

    def close(self) -> None:
        """Let go of the runs, which refer to it, so that a large problem is freed when its user is done."""
        self.measure = lambda: (0, 0.0)
        self.under_way.clear()

    def record(self, best: Snapshot, found: float, finder: Position | None) -> None:
        """Note a new best solution that is feasible, and was found at that time on the clock."""
        self.finders.append(finder)
        self._best = best
        latest = self.trace[-1][0] if self.trace else 0.0
        self.trace.append((max(latest, found), best.objective))
        self.report(improved=True)

    def check(self, now: float) -> str | None:
        """Do what is due at this time, and say why everything must stop, if it must."""
        if now >= self.due:
            self.report()
        if now >= self.backstop:
            self.halt = self.halt or "backstop"
        return self.halt

    def observe(self, cost: float) -> None:
        """Tell the observer of one more iteration."""
        if self.observer:
            self._observed += 1
            self.observer(self._observed, cost)

    def report(self, *, improved: bool = False) -> None:
        """Call the callback, which only ever happens in the caller's own thread."""
        if self._callback is None or threading.current_thread() is not self._thread:
            return
        now = self.clock.now()
        self.due = now + _INTERVAL
        iterations, fraction = self.measure()
        progress = Progress(
            seconds=now,
            iterations=iterations,
            fraction=fraction,
            objective=self._best.objective if self._best else math.inf,
            improved=improved,
            best=self._best,
        )
        if self._callback(progress) is True:
            self.halt = self.halt or "callback"
