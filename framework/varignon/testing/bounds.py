"""The contract of a bound: no solution is cheaper than what it proves."""

from typing import Any

from ..control.budget import Budget
from ..control.run import Run
from ..model.instance import Instance
from ..model.solution import Solution
from .breaches import require
from .examples import random_solution

_WORK = 5e7
_ROUNDING = 1e-9  # the share by which a bound may exceed an objective


def check_bound(host: Any, problem: Instance) -> None:
    """A false bound ends its own run early, so it is held against a search that never saw it."""
    bound = _searched(host, problem).lower_bound
    solution = Solution(problem)
    best = _searched(host.solver, problem).best
    assert best is not None
    solution.restore(best)
    if bound is not None and solution.is_feasible:
        require(
            bound <= solution.objective + _ROUNDING * abs(solution.objective),
            f"it proved {bound:.9g}, but a solution has the objective {solution.objective:.9g}",
        )


def _searched(driver: Any, problem: Instance) -> Run:
    solution, run = random_solution(problem, Budget(work=_WORK))
    run.lead(driver, solution)
    return run
