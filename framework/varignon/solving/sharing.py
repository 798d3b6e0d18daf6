"""The shares for given facilities, under terms."""

from contextlib import suppress

from ..control.budget import Budget
from ..errors import UnreachableError
from ..model.instance import Instance, Place
from ..model.planned.pricer import Pricer
from ..model.roles import role
from ..model.solution import Solution
from ..model.terms.plan import Shares
from ..results.result import Result
from .given import numbers_of, separate_run, with_all_fixed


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
    frozen = Solution(with_all_fixed(solution))
    try_shares(frozen, Shares(*solution.shares))
    # If there is no way to keep the rules, the result's own check says what is broken.
    with separate_run(frozen.problem, budget) as run, suppress(UnreachableError):
        run.solve(role("solver"), frozen)
    try_shares(solution, Shares(*frozen.shares))
    solution.state.meter.work += run.work
    return solution.objective if run.is_proven else run.lower_bound
