"""An analyst's other two questions: what does this network cost, and how many facilities pay?"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import attrs
from numpy.typing import ArrayLike

from ..control.budget import Budget
from ..errors import InputError, UnreachableError, attach_best, best_so_far, warn
from ..kernels import Form
from ..model.solution import Solution
from ..problems import signs
from ..problems.constructors import Problem
from ..problems.feasibility import TooFewError
from ..problems.given_facilities import resolve_places, without_fixed
from ..results.result import Result
from .assigning import assign_best, assignment_in
from .outcome import result_of
from .search import solve
from .sharing import search_shares, shares_in, try_shares

_SHARE_FOR_TERMS = 0.5  # of the default budget, for the assignment alone


def evaluate(problem: Problem, facilities: Result | ArrayLike) -> Result:
    """`varignon.evaluate`, once any file has been read."""
    problem, given = resolve_places(problem, facilities, "given")
    places = without_fixed(given, problem)
    if not places and not problem.fixed:
        raise InputError("there are no facilities to evaluate")
    problem = attrs.evolve(problem, p=len(problem.fixed) + len(places))
    solution = Solution(problem, places)
    if problem.is_planned:
        if (shares := shares_in(facilities, given, problem)) is not None:
            try_shares(solution, shares)
        bound = search_shares(solution, Budget.default(problem).share(_SHARE_FOR_TERMS))
        result = result_of(solution, stop="evaluated")
        result = attrs.evolve(result, lower_bound=bound and min(bound, result.objective))
    elif problem.is_single_source:
        excess = assign_best(solution, facilities, assignment_in(facilities, given, problem))
        result = _with_bound(result_of(solution, stop="evaluated"), excess)
    else:
        result = result_of(solution, stop="evaluated")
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


def sweep(
    problem: Problem, p: Iterable[int], solver: str | object = "auto", **options: Any
) -> list[Result]:
    """A result for each of several values of p, in rising order.

    Without opening costs or capacities, the objective never rises. Each search starts from the one
    before, and has the whole budget that the options of `solve` give. A p with which no solution
    serves everyone is left out, with a warning. An error carries the results so far, as the list
    `best_so_far`.
    """
    counts, results = sorted(set(p)) if isinstance(p, Iterable) else [], list[Result]()
    if not counts:
        raise InputError("a sweep needs values of p, such as range(2, 21)")
    if problem.form is Form.COUNT:
        raise InputError(
            "fewest finds the number of facilities, so there is nothing to sweep. Solve it once, "
            "or sweep coverage or centre to see what each number achieves"
        )
    for count in (counts[0], counts[-1]):  # A p that is out of range is refused before any search.
        with suppress(TooFewError):
            problem.with_p(count)
    infeasible, unsolved = list[int](), list[int]()
    for count in counts:
        try:
            results.append(solve(problem.with_p(count), solver, **options))
        except (UnreachableError, TooFewError) as error:
            if count == counts[-1] and not results:
                raise
            if isinstance(error, TooFewError):
                infeasible.append(count)
                warn(f"with p={count}, the problem is infeasible, since {error}")
            else:
                unsolved.append(count)
                warn(f"with p={count}, no solution found serves every customer")
            continue
        except KeyboardInterrupt:
            if not results:
                raise
            results[-1] = attrs.evolve(results[-1], stop="interrupted")
        except Exception as error:
            attach_best(error, [*results, *filter(None, [best_so_far(error)])] or None)
            raise
        if results[-1].stop in ("interrupted", "callback"):
            break
        options["start"] = results[-1]
    return [
        attrs.evolve(result, infeasible_counts=tuple(infeasible), unsolved_counts=tuple(unsolved))
        for result in results
    ]
