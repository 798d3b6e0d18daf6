"""The contracts of starts, neighbourhoods, local searches and drivers, which show in a run."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..composer.binding import compose
from ..composer.declaration import missing_methods
from ..control.budget import Budget
from ..control.calls import Call
from ..control.kinds import Driver, LocalSearch, Neighbourhood
from ..control.monitor import Monitor
from ..control.run import Run
from ..model.instance import Instance
from ..model.move import Restriction
from ..model.solution import Solution
from .breaches import require
from .examples import random_solution
from .recomputation import check_solution

_WORK = 2e7  # plenty for the small problems, and an end for a driver that counts nothing
_GRACE = 200  # calls on a run that has stopped, after which a component is taken to ignore that
_ROUNDING = 1e-9  # the share by which a cost may rise without being worse


class _StrictRun(Run):
    """Ends a component that goes on after the run has stopped."""

    late = 0

    def _book(self, component: object, call: Call, *, improved: bool) -> None:
        super()._book(component, call, improved=improved)
        self.late += self.stopped
        require(self.late < _GRACE, "it went on after the budget was spent; see `run.stopped`")


def check_twice(component: Any, problem: Instance) -> None:
    # A global generator would have moved on by the second time, as would state in the component.
    first, second = (list(_outcomes(component, problem)) for _ in range(2))
    require(
        first == second,
        "the same seed gave two results; draw only from `run.random`, and keep no state",
    )


def _outcomes(component: Any, problem: Instance) -> Iterator[object]:
    """The solutions that it leaves under several budgets, of which the last is empty."""
    is_driver = not missing_methods(type(component), Driver)
    budgets = [Budget(work=_WORK)] * 2
    if is_driver:
        budgets = [Budget(iterations=3, work=_WORK), Budget(local_searches=4, work=_WORK)]
    for seed, budget in enumerate([*budgets, Budget(work=0)]):
        run = _StrictRun(problem, budget, Monitor(compose), np.random.default_rng(seed))
        solution = Solution(problem)
        run.construct(component if hasattr(component, "construct") else None, solution)
        if is_driver:
            _check_driver(component, solution, run, budget)
        elif hasattr(component, "improve"):
            _check_local_search(component, solution, run)
        elif hasattr(component, "shake"):
            yield from _shaken(component, solution, run)
        yield _checked(solution)


def _check_driver(driver: Driver, solution: Solution, run: Run, budget: Budget) -> None:
    run.lead(driver, solution)
    require(
        run.iterations <= budget.iterations,
        f"it made {run.iterations} iterations of {budget.iterations}",
    )
    require(
        run.local_searches <= budget.local_searches,
        f"it ran {run.local_searches} local searches of {budget.local_searches}",
    )
    assert run.best is not None
    solution.restore(run.best)
    require(
        solution.cost <= run.best.cost + _ROUNDING * abs(run.best.cost),
        "its best solution costs more than it claims",
    )


def _check_local_search(local_search: LocalSearch, solution: Solution, run: Run) -> None:
    before = solution.cost
    run.improve(local_search, solution)
    require(
        solution.cost <= before + _ROUNDING * abs(before),
        f"it made the solution worse: {before:.9g} became {solution.cost:.9g}",
    )


def _shaken(neighbourhood: Neighbourhood, solution: Solution, run: Run) -> Iterator[object]:
    for k in (1, 2, run.problem.p, 3 * run.problem.p):
        run.shake(neighbourhood, solution, k)
        yield _checked(solution)
    before = _checked(solution)
    for move in itertools.islice(run.moves(neighbourhood, solution, 1), 5):
        with solution.trial():
            solution.apply(move)
            _checked(solution)
    if best := run.best_move(neighbourhood, solution):
        restriction = Restriction(
            facilities={f for f, _ in best.relocations[:1]}, allocations=set(best.reallocations)
        )
        other = run.best_move(neighbourhood, solution, restriction)
        require(other is None or restriction.allows(other), "its best move ignores the restriction")
    require(_checked(solution) == before, "looking for moves changed the solution")


def _checked(solution: Solution) -> object:
    """The solution as plain data, after a recomputation that uses no kernel."""
    problem, assignment = solution.problem, solution.assignment
    require(
        len(solution) == problem.p, f"it left {len(solution)} facilities instead of {problem.p}"
    )
    places = (
        solution.sites.tolist()
        if problem.is_discrete
        else list(map(tuple, solution.locations.tolist()))
    )
    require(places[: len(problem.fixed)] == list(problem.fixed), "it moved a fixed facility")
    check_solution(solution, "afterwards")
    return places, assignment.tolist()


def shakes(neighbourhood: Neighbourhood, problem: Instance) -> bool:
    """Whether some shake changes a solution, or there is nothing that it could change."""
    solution, run = random_solution(problem)
    before = _checked(solution)
    for k in (1, 2, 3, 1, 2, 3):
        run.shake(neighbourhood, solution, k)
        if _checked(solution) != before:
            return True
    return not solution.movable
