"""The assignment for given facilities, where each customer needs one with room for it."""

import math
from contextlib import closing

import numpy as np

from ..composer.binding import compose
from ..control.budget import Budget
from ..control.monitor import Monitor
from ..control.run import Run
from ..kernels import Floats, Ints, is_better
from ..model.instance import Instance, Place
from ..model.solution import Solution
from ..results.result import Result
from .usage import by_facility

_ASSIGNER = "varignon.by_packing(lumpy=varignon.cluster_cover, fluid=varignon.relax_and_round)"
_SHARE = 0.3  # of the default budget, since the places are given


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


def assign_best(solution: Solution, given: object, own: Ints | None) -> None:
    """Search for the best assignment, unless `given` is a result that was found for these very data.

    `own` is the assignment that came with it, if any.
    """
    problem = solution.problem
    if own is not None:
        solution.assign(np.arange(problem.n), own)
        if solution.is_feasible and isinstance(given, Result) and _is_from(given, solution):
            return
        solution.reassign()
    search_assignment(solution, _SHARE)


def search_assignment(solution: Solution, share: float) -> None:
    """Begin from split demand, and go on for a share of the default budget, if that is above 0."""
    problem = solution.problem
    relaxed = Solution(problem.divisible(), solution.places[len(problem.fixed) :])
    try_assignment(solution, relaxed.assignment)
    solution.state.meter.work += relaxed.state.meter.work
    if share and relaxed.is_feasible and is_better(relaxed.cost, solution.cost):
        frozen = Solution(_with_all_fixed(solution))
        try_assignment(frozen, solution.assignment)
        budget = Budget.default(problem).share(share)
        with closing(Monitor(compose)) as monitor:
            Run(frozen.problem, budget, monitor, np.random.default_rng(0)).solve(_ASSIGNER, frozen)
        try_assignment(solution, frozen.assignment)


def _capacities(solution: Solution) -> Floats:
    problem = solution.problem
    assert problem.capacities is not None
    sites = solution.sites if problem.is_discrete else None
    return by_facility(problem.capacities, problem.fixed_capacities, sites, len(solution))


def _is_from(result: Result, solution: Solution) -> bool:
    """Whether its demands, capacities and cost of transport are the solution's."""
    problem, state = solution.problem, solution.state
    if result.capacities is None or result.customers.demands is None or result.shares:
        return False
    transport = problem.rate * float(state.space.weight @ state.distance[: problem.n])
    return bool(
        np.array_equal(result.customers.demands, problem.demands)  # type: ignore[arg-type]
        and np.array_equal(np.sort(result.capacities), np.sort(_capacities(solution)))
        and result.problem.get("max_distance") == problem.max_distance
        and math.isclose(result.transport_cost, transport, rel_tol=1e-9)
    )


def _with_all_fixed(solution: Solution) -> Instance:
    """The problem of the assignment alone."""
    problem = solution.problem.on_same_map(p=len(solution))
    unset = dict.fromkeys(("objective", "opening_costs", "fixed_opening_costs"))
    if problem.is_discrete:
        return problem.on_same_map(fixed=tuple(solution.sites.tolist()), **unset)
    fixed = tuple(map(tuple, solution.locations.tolist()))
    return problem.on_same_map(fixed=fixed, fixed_capacities=_capacities(solution), **unset)
