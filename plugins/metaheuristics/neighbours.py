"""Trying several changes to one solution and keeping one of them."""

from collections.abc import Callable, Iterable

from varignon import Run, Solution
from varignon.kernels import is_better


def adopt_best(
    solution: Solution,
    changes: Iterable[Callable[[], object]],
    run: Run,
    *,
    or_worse: bool = False,
    only_if: Callable[[], bool] = lambda: True,
) -> bool:
    """Try each change on the solution as it is, and keep the best if it is an improvement, or worse.

    `only_if` is asked after each change, and can rule it out.
    """
    best = None
    for change in changes:
        with solution.trial() as trial:
            change()
            is_eligible = (or_worse or trial.improved) and only_if()
            if is_eligible and (best is None or is_better(solution.cost, best.cost)):
                best = solution.snapshot()
        if run.stopped:
            break
    if best is not None:
        solution.restore(best)
    return best is not None


def adopt_first(solution: Solution, changes: Iterable[Callable[[], object]], run: Run) -> bool:
    """Try each change on the solution as it is, until one is an improvement, and keep that."""
    for change in changes:
        with solution.trial() as trial:
            change()
            if trial.improved:
                trial.keep()
                return True
        if run.stopped:
            break
    return False
