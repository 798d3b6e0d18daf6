"""The drop and add rules of brimberg2000, section 3.2."""

import math
from collections.abc import Callable, Iterable, Sequence, Set
from typing import Protocol

import attrs
import numpy as np

from varignon import LocalSearch, Run, Solution, parameter
from varignon.kernels import Floats

from ..tools.nearest import distances_to_nearest
from ..tools.swaps import best_opening


class DropRule(Protocol):
    """Closes a facility of its choice."""

    def drop(self, solution: Solution, allowed: Sequence[int], run: Run) -> int:
        """Close one of the allowed facilities, of which there is at least one, and return it."""


class AddRule(Protocol):
    """Chooses a site to open."""

    def site_to_add(self, solution: Solution, barred: Set[int], run: Run) -> int | None:
        """A vacant site that is not barred, or None."""


@attrs.frozen
class SecondClosest:
    """Judge by the change in cost while all other facilities stay where they are (DSC and ASC)."""

    def drop(self, solution: Solution, allowed: Sequence[int], run: Run) -> int:
        return _close_least(solution, allowed, solution.closing_costs())

    def site_to_add(self, solution: Solution, barred: Set[int], run: Run) -> int | None:
        return best_opening(solution, run, barred)


@attrs.frozen
class MinimumPotential:
    """Drop the facility whose cost, times its distance to the nearest other, is least (DMP).

    A customer on the facility's own spot adds its weight to that cost. Without coordinates, the
    distance is what the facility's nearest customer would pay at its second cheapest.
    """

    def drop(self, solution: Solution, allowed: Sequence[int], run: Run) -> int:
        costs, weights = solution.customer_costs, run.problem.weights
        contributions = np.bincount(
            solution.assignment, np.where(costs > 0, costs, weights), len(solution)
        )
        return _close_least(solution, allowed, contributions * _isolation(solution, run))


def _close_least(solution: Solution, allowed: Sequence[int], scores: Floats) -> int:
    facility = allowed[int(scores[allowed].argmin())]
    solution.close(facility)
    return facility


def _isolation(solution: Solution, run: Run) -> Floats:
    if len(solution) == 1:
        return np.ones(1)
    if not solution.problem.has_matrix:
        return distances_to_nearest(solution.places[:, :3], run)
    problem, sites = solution.problem, solution.sites
    nearest = np.array([problem.costs_from(site).argmin() for site in sites])
    from_nearest_customer = np.minimum(problem.site_costs(nearest[:, None], sites), 1e100)
    np.fill_diagonal(from_nearest_customer, np.inf)
    return np.asarray(from_nearest_customer.min(axis=1))


@attrs.frozen(kw_only=True)
class LeastUseful:
    """Try dropping each facility, search locally, and choose the one that is missed least (DLU)."""

    local_search: LocalSearch = parameter(
        "alt", "This search improves each solution that is tried, before it is judged."
    )
    settle: bool = parameter(
        True,
        "The others move to that trial's local optimum. If they stay, as in the paper, the hole "
        "is more often the best place to add, and descents end sooner.",
    )

    def drop(self, solution: Solution, allowed: Sequence[int], run: Run) -> int:
        choices = allowed if len(solution) > 1 else []
        best = _best_trial(choices, solution.close, self.local_search, solution, run)
        facility = allowed[0] if best is None else best
        solution.close(facility)
        run.refine(self.local_search if self.settle and len(solution) else None, solution)
        return facility


@attrs.frozen(kw_only=True)
class MostUseful:
    """Try opening each vacant site, search locally, and choose the one that helps most (AMU)."""

    local_search: LocalSearch = parameter(
        "alt", "This search improves each solution that is tried, before it is judged."
    )

    def site_to_add(self, solution: Solution, barred: Set[int], run: Run) -> int | None:
        sites = range(run.problem.site_count)
        choices = (site for site in sites if solution.is_vacant(site) and site not in barred)
        return _best_trial(choices, solution.open, self.local_search, solution, run)


def _best_trial(
    choices: Iterable[int],
    change: Callable[[int], object],
    local_search: LocalSearch,
    solution: Solution,
    run: Run,
) -> int | None:
    best, least = None, math.inf
    for choice in choices:
        with solution.trial():
            change(choice)
            run.refine(local_search, solution)
            if solution.cost < least:
                best, least = choice, solution.cost
        if run.stopped:
            break
    return best
