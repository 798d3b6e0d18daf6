"""Calling kernels in short turns, so that the run can stop between them."""

from collections.abc import Callable
from typing import Any

from varignon import Budget, Run
from varignon.kernels import Meter

CALL_WORK = 10_000_000  # the most in one call of a kernel: about 10 ms


def work_per_level(budget: Budget, levels: int) -> int:
    """The work of one call, if there are to be at least so many within the budget."""
    return int(min(CALL_WORK, budget.expected_work / levels)) + 1


def complete_unless_over(
    run: Run, meter: Meter, kernel: Callable[..., bool], *arguments: Any
) -> bool:
    """As `run.complete`, for a job of which half is no use: spent counts do not cut it short."""
    while not run.complete(meter, kernel, *arguments):
        if run.is_over:
            return False
    return True
