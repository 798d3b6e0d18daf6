"""What do given facilities cost?"""

import attrs
from numpy.typing import ArrayLike

from ..control.budget import Budget
from ..errors import InputError
from ..model.solution import Solution
from ..problems import signs
from ..problems.constructors import Problem
from ..problems.given_facilities import resolve_places, without_fixed
from ..results.result import Result
from .appraisal import solution_of
from .assigning import assign_best, assignment_in
from .circuity import straightened
from .outcome import result_of
from .sharing import search_shares, shares_in, try_shares

_SHARE_FOR_TERMS = 0.5  # of the default budget, for the assignment alone


def evaluate(problem: Problem, facilities: Result | ArrayLike) -> Result:
    """`varignon.evaluate`, once any file has been read."""
    problem, given = resolve_places(problem, facilities, "given")
    places = without_fixed(given, problem)
    if not places and not problem.fixed:
        raise InputError("there are no facilities to evaluate")
    problem = attrs.evolve(problem, p=len(problem.fixed) + len(places))
    posed, (problem, scale) = problem, straightened(problem)
    solution = Solution(problem, places)
    if problem.is_planned:
        if (shares := shares_in(facilities, given, problem)) is not None:
            try_shares(solution, shares)
        bound = search_shares(solution, Budget.default(problem).share(_SHARE_FOR_TERMS))
        result = result_of(solution, posed, stop="evaluated")
        result = attrs.evolve(result, lower_bound=bound and min(scale * bound, result.objective))
    elif problem.is_single_source:
        excess = assign_best(solution, facilities, assignment_in(facilities, given, problem))
        result = _with_bound(result_of(solution, posed, stop="evaluated"), scale * excess)
    else:
        result = result_of(solution, posed, stop="evaluated")
    signs.check_given_facilities(result, problem.p)
    return result


def _with_bound(result: Result, excess: float) -> Result:
    """`excess` is how much the best assignment may save on the result's."""
    if result.aim == "median":
        return attrs.evolve(result, lower_bound=result.objective - excess)
    note = "The given facilities have the best assignment found, which is not proven the shortest."
    return attrs.evolve(result, notes=(*result.notes, note)) if excess else result


def count_facilities(problem: Problem, facilities: Result | ArrayLike) -> int:
    """How many facilities these are, together with the problem's fixed ones."""
    return len(problem.fixed) + len(without_fixed(resolve_places(problem, facilities)[1], problem))


def as_it_stands(problem: Problem, result: Result) -> Result:
    """Another problem's result under this one, with no search for a better assignment."""
    problem = resolve_places(problem, result, "given")[0]
    solution = solution_of(straightened(problem)[0], result)
    return result_of(solution, attrs.evolve(problem, p=len(solution)), stop="evaluated")
