"""The assignment for given facilities, where each customer needs one with room for it."""

import numpy as np

from ..kernels import Ints
from ..model.instance import Instance, Place
from ..model.solution import Solution
from ..results.result import Result


def assignment_in(given: object, places: list[Place], problem: Instance) -> Ints | None:
    """A result's assignment, if it can be this problem's, with the fixed facilities numbered first.

    `places` are the result's facilities, in its order.
    """
    if not (problem.is_single_source and isinstance(given, Result)):
        return None
    if len(given.assignment) != problem.n:
        return None
    numbers = np.full(len(places), -1)
    for number, place in enumerate(problem.fixed):
        same = [k for k, other in enumerate(places) if other == place and numbers[k] < 0]
        numbers[same[:1]] = number
    numbers[numbers < 0] = len(problem.fixed) + np.arange(np.count_nonzero(numbers < 0))
    return numbers[given.assignment]


def try_assignment(solution: Solution, assignment: Ints) -> None:
    """Take an assignment, and reassign from there, if that ends lower."""
    with solution.trial() as trial:
        solution.assign(np.arange(solution.problem.n), assignment)
        solution.reassign()
        if trial.change <= 0:
            trial.keep()
