"""The shares for given facilities, under terms."""

from contextlib import closing, suppress

import numpy as np

from ..composer.binding import compose
from ..control.budget import Budget
from ..control.monitor import Monitor
from ..control.run import Run
from ..errors import UnreachableError
from ..model.instance import Instance, Place
from ..model.planned.pricer import Pricer
from ..model.roles import role
from ..model.solution import Solution
from ..model.terms.plan import Shares
from ..results.result import Result


def numbers_of(places: list[Place], problem: Instance) -> np.ndarray:
    """For each of these facilities, its number in a solution, where the fixed ones come first."""
    numbers = np.full(len(places), -1)
    for number, place in enumerate(problem.fixed):
        same = [k for k, other in enumerate(places) if other == place and numbers[k] < 0]
        numbers[same[:1]] = number
    numbers[numbers < 0] = len(problem.fixed) + np.arange(np.count_nonzero(numbers < 0))
    return numbers


def shares_in(given: object, places: list[Place], problem: Instance) -> Shares | None:
    """A result's shares, if they can be this problem's. `places` are its facilities, in its order."""
    if not (problem.is_planned and isinstance(given, Result)) or len(given.assignment) != problem.n:
        return None
    if given.shares and not problem.split:
        return None
    links = given.links
    return Shares(links.customer, numbers_of(places, problem)[links.facility], links.share).tidied()


def try_shares(solution: Solution, shares: Shares) -> None:
    """Take these shares unless they cost more."""
    with solution.trial() as trial:
        solution.reset(solution.places[solution.movable], shares=shares)
        if trial.change <= 0:
            trial.keep()


def search_shares(solution: Solution, budget: Budget) -> float | None:
    """Find the best shares for the facilities as they stand, and return any bound on the objective."""
    problem = solution.problem
    is_read = Pricer(problem, solution.places).is_assignment_read(Shares(*solution.shares))
    if problem.form is None or not (is_read or problem.account.programme.is_coupled):
        return solution.objective  # Each customer has taken what is best for it.
    frozen = Solution(_with_all_fixed(solution))
    try_shares(frozen, Shares(*solution.shares))
    with closing(Monitor(compose)) as monitor:
        run = Run(frozen.problem, budget, monitor, np.random.default_rng(0))
        with suppress(UnreachableError):  # The result's own check says what is broken.
            run.solve(role("solver"), frozen)
    try_shares(solution, Shares(*frozen.shares))
    solution.state.meter.work += run.work
    return solution.objective if run.is_proven else run.lower_bound


def _with_all_fixed(solution: Solution) -> Instance:
    problem, plan = solution.problem.on_same_map(p=len(solution)), solution.plan
    if problem.is_discrete:
        return problem.on_same_map(fixed=tuple(solution.sites.tolist()))
    of_fixed = {
        f"fixed_{name}": plan.values_of(values, getattr(problem, f"fixed_{name}"))
        for name in ("opening_costs", "capacities")
        if (values := getattr(problem, name)) is not None
    }
    return problem.on_same_map(fixed=tuple(map(tuple, solution.locations.tolist())), **of_fixed)
