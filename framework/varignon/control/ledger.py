"""What a run has spent, and whether it must stop."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

import attrs

from ..kernels import Meter, is_better
from ..kernels.basics.meter import SLICE, read_and_reset
from ..model.instance import Instance
from ..model.solution import Solution
from .budget import Budget
from .credit import ACCEPTED, BETTER, REJECTED, Attempt, Credit
from .monitor import Monitor

CALL = 2_500  # the work that is booked for the Python around a call
_COUNTS = ("iterations", "local_searches", "patience", "work")


class Ledger:
    """The part of `Run` that counts."""

    def __init__(self, problem: Instance, budget: Budget, monitor: Monitor) -> None:
        self.problem = problem
        """The problem being solved."""
        self.iterations = 0
        """How many iterations are complete."""
        self.local_searches = 0
        """How many local searches have been counted."""
        self.work = 0
        """How much work has been charged."""
        self.budget = budget
        self.monitor = monitor
        self.reason: str | None = None  # why it has stopped
        self.parent: Self | None = None  # the run that waits for this one
        self.is_stage = False  # its iterations are its parent's too
        self._began = monitor.clock.now()
        self._iterating = 0  # 1 within an iteration
        self._improved_at = 0  # the iteration that brought the best solution
        self._patience = budget.patience
        self._present: Solution | None = None  # what the driver works on
        self._observe: Callable[[float], object] | None = None
        self.credit = Credit()
        self._attempt = Attempt(None)  # the move that is under way
        self._check = problem.check
        monitor.under_way.add(self)

    @property
    def stopped(self) -> bool:
        """Whether the budget is spent, or there is another reason to return at once."""
        # None is never written, since another thread may be giving a reason at this moment.
        if self.reason is None and (reason := self._why_stop()):
            self.reason = reason
        return self.reason is not None

    @property
    def is_over(self) -> bool:
        """Whether not even wrapping up is wanted, as after the time limit, Ctrl-C or a proof.

        A run that only a count has `stopped`, such as of iterations or work, is not over.
        """
        if self.stopped and self.reason in _COUNTS:
            halt = self.monitor.check(self.monitor.clock.now())
            return halt is not None or self.remaining.time <= 0
        return self.reason is not None

    def _why_stop(self) -> str | None:
        budget, now = self.budget, self.monitor.clock.now()
        self._check()
        if halt := self.monitor.check(now):
            return halt
        if self.iterations >= budget.iterations:
            return "iterations"
        if self.local_searches >= budget.local_searches:
            return "local_searches"
        if self._patience < math.inf and self._fruitless >= self._patience:
            return "patience"
        if self.work >= budget.work:
            return "work"
        if now - self._began >= budget.time:
            return "time"
        return self.parent.reason if self.parent else None

    @property
    def _fruitless(self) -> int:
        """Iterations since the outermost run that counts them last found a better solution."""
        if self.parent and self.is_stage:
            return self.parent._fruitless + self.iterations
        return self.iterations - self._improved_at

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1; 0 if there is no limit."""
        budget = self.budget
        return min(
            1.0,
            max(
                (self.monitor.clock.now() - self._began) / max(budget.time, 1e-9),
                self.iterations / max(budget.iterations, 1),
                self.local_searches / max(budget.local_searches, 1),
                self.work / max(budget.work, 1),
            ),
        )

    def measure(self) -> tuple[int, float]:
        """The iterations and the progress, with the work of parts that are under way. Private."""
        work = sum(each.work for each in list(self.monitor.under_way))
        return self.iterations, max(self.progress, min(1.0, work / max(self.budget.work, 1)))

    @property
    def remaining(self) -> Budget:
        """What is left of the budget."""
        budget = self.budget
        return Budget(
            time=max(0.0, budget.time - (self.monitor.clock.now() - self._began)),
            iterations=max(0, budget.iterations - self.iterations - self._iterating),
            local_searches=max(0, budget.local_searches - self.local_searches),
            patience=max(0, self._patience - self._fruitless - self._iterating),
            work=max(0, budget.work - self.work),
        )

    @contextmanager
    def _extended(self, share: float) -> Iterator[None]:
        """Within the block, the limits on time and work are greater by this share."""
        budget, factor = self.budget, 1.0 + share
        self.budget = attrs.evolve(budget, time=factor * budget.time, work=factor * budget.work)
        if self.reason in ("time", "work"):
            self.reason = None
        try:
            yield
        finally:
            self.budget = budget

    def iterate(self) -> Iterator[int]:
        """Count a driver's iterations from 0, until the run stops."""
        around, present = self._attempt, self._present
        cost = math.nan if present is None else present.cost
        while not self.stopped:
            searches, self._iterating = self.local_searches, 1
            self._attempt = attempt = Attempt(around, True)
            try:
                yield self.iterations
                cost = self._judge(attempt, cost)
            except GeneratorExit:  # The driver has left its loop, with a `return` or an error.
                with suppress(Exception):
                    self._judge(attempt, cost)
                raise
            finally:
                self._attempt = around
                if self.budget.local_searches < math.inf:  # It must run out even if none is run.
                    self.local_searches = max(self.local_searches, searches + 1)
                self._iterating = 0
                self.iterations += 1
                self.work += CALL
                if self._observe:
                    self._show(math.nan)

    def _judge(self, attempt: Attempt, before: float) -> float:
        """End an iteration's move by what became of the driver's solution, and return its cost."""
        if (present := self._present) is None:
            return math.nan
        cost, verdict = present.cost, present.verdict
        if cost < before and is_better(cost, before):
            attempt.end(BETTER)
        elif verdict.was_kept or (cost > before and is_better(before, cost)):
            attempt.end(ACCEPTED)
        else:
            attempt.end(REJECTED)
        verdict.was_kept = False
        return cost

    def count(
        self, *, iterations: int = 0, local_searches: int = 0, costs: Iterable[float] = ()
    ) -> None:
        """Book the iterations and local searches that a kernel has made, in place of `iterate`.

        `costs` has the cost at the end of each iteration, for an observer.
        """
        self.iterations += iterations
        self.local_searches += local_searches
        if self._observe:
            given = iter(costs)
            for _ in range(iterations):
                self._show(next(given, math.nan))

    def _show(self, cost: float) -> None:
        """Tell the observer of an iteration. One with no cost of its own has the driver's."""
        if self._observe:
            self._observe(
                self._present.cost if math.isnan(cost) and self._present is not None else cost
            )

    def charge(self, work: float | Solution | Meter) -> None:
        """Book work, in units of about a nanosecond: a number, or what a solution or meter holds.

        The default budget is a count of work, so charge what your own code does.
        """
        if isinstance(work, Solution):
            self.work += read_and_reset(work.state.meter)
        else:
            self.work += read_and_reset(work) if isinstance(work, Meter) else int(work)

    def complete(
        self, meter: Solution | Meter, kernel: Callable[..., Any], *arguments: Any
    ) -> bool:
        """Call `kernel(*arguments, until)` until it returns true; false if the run stops first.

        `meter` is the solution or `Meter` on which the kernel counts its work, which is charged.
        The kernel should return false, to go on later, once that work reaches `until`.
        """
        self.charge(meter)
        while not kernel(*arguments, SLICE):
            self.charge(meter)
            if self.stopped:
                return False
        self.charge(meter)
        return True
