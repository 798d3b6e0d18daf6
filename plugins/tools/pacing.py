"""Calling kernels in short turns, so that the run can stop between them."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from varignon import Run
from varignon.kernels import Meter

CALL_WORK = 10_000_000  # the most in one call of a kernel: about 10 ms
_ENDLESS = 2.0**60  # steps, where no count limits them


class Pace:
    """Cuts an annealing into calls of its kernel, so that it cools evenly under any kind of budget."""

    def __init__(
        self, run: Run, *, per_iteration: int = 1, per_local_search: int = 1, levels: int = 40
    ) -> None:
        """So many of the kernel's steps count as an iteration, and so many as a local search.

        The cooling passes through about so many `levels` of temperature, or more.
        """
        self.budget = budget = run.remaining
        self.level_work = int(min(CALL_WORK, budget.expected_work / levels)) + 1
        """The most work at one temperature."""
        self._run, self._per_iteration, self._per_search = run, per_iteration, per_local_search
        self._levels, self._done = levels, 0
        self._total = min(
            budget.iterations * per_iteration, budget.local_searches * per_local_search, _ENDLESS
        )

    @property
    def progress(self) -> float:
        """How far the cooling has gone, from 0 to 1."""
        return max(self._run.progress, self._done / self._total)

    def next_steps(self, most: int) -> int:
        """How many the next call may take. Patience needs to hear of each iteration as it ends."""
        if self.budget.patience < math.inf:
            most = min(most, self._per_iteration - self._done % self._per_iteration)
        return math.ceil(min(self._total / self._levels, self._total - self._done, most))

    def count(self, steps: int, costs: Iterable[float] = ()) -> None:
        """Book the steps that a call took. `costs` are those at the end of each iteration."""
        before, self._done = self._done, self._done + steps
        self._run.count(
            iterations=self._done // self._per_iteration - before // self._per_iteration,
            local_searches=self._done // self._per_search - before // self._per_search,
            costs=costs,
        )


def complete_unless_over(
    run: Run, meter: Meter, kernel: Callable[..., bool], *arguments: Any
) -> bool:
    """As `run.complete`, for a job of which half is no use: spent counts do not cut it short."""
    while not run.complete(meter, kernel, *arguments):
        if run.is_over:
            return False
    return True
