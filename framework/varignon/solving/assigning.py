"""The assignment for given facilities, where each customer needs one with room for it."""

import math

import numpy as np

from ..control.budget import WORK_PER_SECOND, Budget
from ..control.run import Run
from ..kernels import Ints, is_better
from ..model.instance import Instance, Place
from ..model.roles import role
from ..model.solution import Solution
from ..results.result import Result
from ..results.tables import UNLIMITED
from .given import capacities_of, numbers_of, separate_run, share_distances, with_all_fixed

_SHARE = 0.3  # of the default budget, since the places are given
_PROOF_WORK = 2 * WORK_PER_SECOND  # at least, since a proof ends the search sooner
_MOST_PAIRS = 1_000_000  # of a customer and a facility; beyond that, split demand gives the bound


def assignment_in(given: object, places: list[Place], problem: Instance) -> Ints | None:
    """A result's assignment, if it can be this problem's, with the fixed facilities numbered first.

    `places` are the result's facilities, in its order.
    """
    if problem.is_planned or not (problem.is_single_source and isinstance(given, Result)):
        return None
    if len(given.assignment) != problem.n or given.assignment.min() < 0:
        return None
    return numbers_of(places, problem)[given.assignment]


def try_assignment(solution: Solution, assignment: Ints) -> None:
    """Take an assignment, and reassign from there, if that ends lower."""
    with solution.trial() as trial:
        solution.assign(np.arange(solution.problem.n), assignment)
        solution.reassign()
        if trial.change <= 0:
            trial.keep()


def assign_best(solution: Solution, given: object, own: Ints | None) -> float:
    """Search for the best assignment, and return how far above the least its transport cost may be.

    `own` is the assignment that came with `given`, if any. A result that was found for these very
    data keeps it.
    """
    problem = solution.problem
    work = _SHARE * Budget.default(problem).work
    if own is not None:
        solution.assign(np.arange(problem.n), own)
        if solution.is_feasible and isinstance(given, Result) and _is_from(given, solution):
            transport = _transport_cost(solution)
            with solution.trial():
                return max(0.0, transport - _search_and_bound(solution, work))
        solution.reassign()
    bound = _search_and_bound(solution, max(work, _PROOF_WORK))
    return max(0.0, _transport_cost(solution) - bound)


def _search_and_bound(solution: Solution, work: float) -> float:
    """Improve the assignment, and return a lower bound on its transport cost."""
    relaxed = _begin_from_split(solution)
    bound = _transport_cost(relaxed)
    if relaxed.is_feasible and is_better(relaxed.cost, solution.cost):
        if solution.problem.n * len(solution) > _MOST_PAIRS:
            _search(solution, _transport_alone(solution), role("assigner"), Budget(work=work))
        else:
            run = _search(
                solution, _as_matrix(solution), role("proving_assigner"), Budget(work=work)
            )
            proven = _transport_cost(solution) if run.is_proven else run.lower_bound
            bound = max(bound, proven or 0.0)
    transport = _transport_cost(solution)
    return bound if is_better(bound, transport) else transport


def search_assignment(solution: Solution, share: float) -> None:
    """Begin from split demand, and go on for a share of the default budget, if that is above 0."""
    relaxed = _begin_from_split(solution)
    if share and relaxed.is_feasible and is_better(relaxed.cost, solution.cost):
        budget = Budget.default(solution.problem).share(share)
        _search(solution, _transport_alone(solution), role("assigner"), budget)


def _begin_from_split(solution: Solution) -> Solution:
    """Try each customer at its largest share, and return the solution with split demand."""
    problem = solution.problem
    relaxed = Solution(problem.divisible(), solution.places[len(problem.fixed) :])
    try_assignment(solution, relaxed.assignment)
    solution.state.meter.work += relaxed.state.meter.work
    return relaxed


def _search(solution: Solution, assignment_problem: Instance, solver: str, budget: Budget) -> Run:
    frozen = Solution(assignment_problem)
    try_assignment(frozen, solution.assignment)
    with separate_run(assignment_problem, budget) as run:
        run.solve(solver, frozen)
    try_assignment(solution, frozen.assignment)
    return run


def _transport_cost(solution: Solution) -> float:
    problem = solution.problem
    customers, _, shares = solution.shares
    weights, distances = problem.weights[customers] * shares, share_distances(solution)
    return problem.rate * float(weights[weights > 0] @ distances[weights > 0])


def _is_from(result: Result, solution: Solution) -> bool:
    """Whether its demands, capacities and cost of transport are the solution's."""
    problem = solution.problem
    if result.capacities is None or result.customers.demands is None or result.shares:
        return False
    return bool(
        np.array_equal(result.customers.demands, problem.demands)  # type: ignore[arg-type]
        and np.array_equal(
            np.sort(result.capacities.clip(max=UNLIMITED)), np.sort(capacities_of(solution))
        )
        and result.problem.get("max_distance") == problem.max_distance
        and math.isclose(result.transport_cost, _transport_cost(solution), rel_tol=1e-9)
    )


def _transport_alone(solution: Solution) -> Instance:
    """The problem of the assignment, with no other cost than that of transport."""
    unset = dict.fromkeys(("objective", "opening_costs", "fixed_opening_costs"))
    return with_all_fixed(solution).on_same_map(**unset)


def _as_matrix(solution: Solution) -> Instance:
    """Likewise, with the facilities as the only sites, so that a bound has no others to value."""
    problem = solution.problem
    places = solution.sites.tolist() if problem.has_matrix else solution.locations
    return Instance(
        p=len(solution),
        weights=problem.weights,
        is_discrete=True,
        matrix=np.column_stack([problem.costs_from(place) for place in places]),
        fixed=tuple(range(len(solution))),
        rate=problem.rate,
        max_distance=problem.max_distance,
        capacities=capacities_of(solution),
        demands=problem.demands,
    )
