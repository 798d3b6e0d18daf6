"""Trying several changes to one solution and keeping the best."""

from collections.abc import Callable, Iterable

from varignon import Run, Solution
from varignon.kernels import is_better


def adopt_best(
    solution: Solution, changes: Iterable[Callable[[], object]], run: Run, *, or_worse: bool = False
) -> bool:
    """Try each change on the solution as it is, and keep the best if it is an improvement, or worse."""
    best = None
    for change in changes:
        with solution.trial() as trial:
            change()
            if (or_worse or trial.improved) and (
                best is None or is_better(solution.cost, best.cost)
            ):
                best = solution.snapshot()
        if run.stopped:
            break
    if best is not None:
        solution.restore(best)
    return best is not None
