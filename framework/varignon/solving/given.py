"""What the searches for given facilities share, in which only the assignment is left to find."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from ..composer.binding import compose
from ..control.budget import Budget
from ..control.monitor import Monitor
from ..control.run import Run
from ..kernels import Floats
from ..model.instance import Instance, Place
from ..model.solution import Solution
from ..model.terms.siting import by_place


@contextmanager
def separate_run(problem: Instance, budget: Budget) -> Iterator[Run]:
    """A run that nobody watches. Its seed is always the same, so its answer is too."""
    with closing(Monitor(compose)) as monitor:
        yield Run(problem, budget, monitor, np.random.default_rng(0))


def with_all_fixed(solution: Solution) -> Instance:
    """The problem of the assignment alone."""
    problem = solution.problem.on_same_map(p=len(solution))
    if problem.is_discrete:
        return problem.on_same_map(fixed=tuple(solution.sites.tolist()))
    of_fixed = {
        f"fixed_{name}": by_place(values, getattr(problem, f"fixed_{name}"), None, len(solution))
        for name in ("opening_costs", "capacities")
        if (values := getattr(problem, name)) is not None
    }
    return problem.on_same_map(fixed=tuple(map(tuple, solution.locations.tolist())), **of_fixed)


def numbers_of(places: list[Place], problem: Instance) -> np.ndarray:
    """For each of these facilities, its number in a solution, where the fixed ones come first."""
    numbers = np.full(len(places), -1)
    for number, place in enumerate(problem.fixed):
        same = [k for k, other in enumerate(places) if other == place and numbers[k] < 0]
        numbers[same[:1]] = number
    numbers[numbers < 0] = len(problem.fixed) + np.arange(np.count_nonzero(numbers < 0))
    return numbers


def capacities_of(solution: Solution) -> Floats:
    """That of each facility, which is infinite if the problem has none."""
    problem = solution.problem
    if problem.capacities is None:
        return np.full(len(solution), np.inf)
    sites = solution.sites if problem.is_discrete else None
    return by_place(problem.capacities, problem.fixed_capacities, sites, len(solution))


def share_distances(solution: Solution) -> Floats:
    """The distance of each entry of `solution.shares`."""
    customers, facilities, _ = solution.shares
    if solution.problem.is_discrete:
        return solution.problem.site_costs(customers, solution.sites[facilities])
    return solution.problem.pair_costs(customers, solution.locations[facilities])
