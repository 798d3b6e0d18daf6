"""`solve`: one call from a problem and a solver to a result."""

import math
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from functools import partial
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.binding import compose
from ..composer.branches import Branch
from ..composer.build import build, coerce, fits
from ..composer.declaration import name_of
from ..composer.paths import Position, positions_of, without_repeats
from ..composer.registry import registry
from ..composer.writing import to_spec
from ..control.kinds import LocalSearch, Start
from ..control.monitor import Callback, Monitor, Observer
from ..control.run import Run
from ..errors import InputError, SpecError, UnreachableError, attach_best, carrying, warn
from ..kernels import open_random_sites
from ..kernels.runtime.clock import working_for
from ..kernels.runtime.partner import offering
from ..model.instance import Instance, Place
from ..model.roles import role
from ..model.slots import searchable
from ..model.solution import Solution
from ..problems import arrays, signs
from ..problems.given_facilities import resolve_places, without_fixed
from ..results.result import Result
from .assigning import assignment_in, try_assignment
from .circuity import straightened
from .ending import conclude, settle, with_proof
from .history import history
from .idle_capacities import without_idle_capacities
from .limits import available_cores, budget_for, check_limits, wrapping_up
from .outcome import result_of
from .sharing import shares_in, try_shares
from .verdict import knowing

Serve = Callable[[Solution], None]


def solve(
    problem: Instance,
    solver: str | object = "auto",
    *,
    time: float | None = None,
    work_seconds: float | None = None,
    iterations: int | None = None,
    local_searches: int | None = None,
    patience: int | None = None,
    target: float | None = None,
    polish: bool = True,
    seed: int = 0,
    threads: int | None = None,
    start: Result | ArrayLike | None = None,
    callback: Callback | None = None,
    observer: Observer | None = None,
) -> Result:
    """Search for the best facilities, with a spec or a component as the solver.

    The first budget that is reached stops the search; without one, a count of work does.
    `work_seconds` is such a count, in nominal seconds, so it repeats on a busy machine. `patience`
    counts iterations in a row without a better solution. Under the covering objectives a closing
    polish shortens distances; `polish=False` leaves the solver's own answer. `start` gives facilities
    to begin from, and the result is never worse. `callback` is called with a `Progress`, and stops the
    search by returning True. `observer` is called after each iteration, with its number from 1 and
    the present cost. Ctrl-C returns the best solution so far. Any error that ends the search
    carries it as the attribute `best_so_far`, which is None if nothing was feasible yet.
    """
    if not isinstance(problem, Instance):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}; see varignon.read")
    limits = check_limits(time, iterations, local_searches, target, patience, work_seconds, polish)
    seed = arrays.whole_number(seed, "the seed", 0)
    threads = available_cores() if threads is None else arrays.whole_number(threads, "threads", 1)
    positions, spec = with_spec(solver)
    component, branch = positions[0].part, Branch(positions)
    monitor, posed = Monitor(compose, callback, observer), problem
    monitor.positions = branch.by_id
    helped = offering(partial(role("kernels_ahead"), problem)) if threads > 1 else nullcontext()
    with working_for(monitor.clock), closing(monitor), branch.following(), helped:
        problem, scale = straightened(posed)
        problem = without_idle_capacities(problem, component)
        given = [] if start is None else resolve_places(problem, start)[1]
        places = None if start is None else without_fixed(given, problem)
        problem = searchable(problem, len(problem.fixed) + len(places or ()))
        component, solution = compose(component, problem), Solution(problem)
        budget = budget_for(limits, component, problem, monitor)
        run = Run(problem, budget, monitor, np.random.default_rng(seed))
        run.watch(threads, -math.inf if target is None else target / scale)
        record = {"solver": spec, "branch": branch, "seed": seed, "budget": limits}
        deadline = math.inf if time is None else time - wrapping_up(problem)
        try:
            try:
                serve = partial(_serve_as_in, start, given)
                conflict = _search(run, component, solution, places, serve)
                stop = (run.reason if run.stopped else None) or "finished"
                solution = conclude(run, solution, deadline) if polish else settle(run, solution)
                with knowing(conflict):
                    result = _result(run, solution, posed, record | {"stop": stop})
            except KeyboardInterrupt:
                if (salvaged := _salvaged(run, posed, record | {"stop": "interrupted"})) is None:
                    raise
                result = salvaged
        except Exception as error:
            attach_best(error, _salvaged_after(error, run, posed, record))
            raise
    with carrying(result):  # A caller may have made errors of warnings.
        signs.check_given_facilities(result, len(problem.fixed))
        if result.stop == "backstop":
            warn(
                f"the clock ended the search after {monitor.backstop:.0f} s, long before its "
                "default budget of work was spent, so the seed may not repeat it. Give a budget, "
                "or let slow plugins call `run.charge`"
            )
    return result


def _result(run: Run, solution: Solution, posed: Instance, record: dict[str, Any]) -> Result:
    result = result_of(solution, posed, **record | history(run, record["branch"]))
    if (scale := straightened(posed)[1]) == 1:
        return attrs.evolve(with_proof(result, run), seconds=_seconds(run.monitor))
    proven = with_proof(attrs.evolve(result, objective=result.objective / scale), run)
    bound = proven.lower_bound and min(scale * proven.lower_bound, result.objective)
    return attrs.evolve(
        proven,
        objective=result.objective,
        lower_bound=result.objective if proven.is_optimal else bound,
        trace=tuple((time, scale * cost) for time, cost in result.trace),
        seconds=_seconds(run.monitor),
    )


def _salvaged(run: Run, posed: Instance, record: dict[str, Any]) -> Result | None:
    """The run's best if it is feasible, in a new solution, since the old one may be half changed."""
    if run.best is not None:
        with suppress(UnreachableError):
            return _result(run, settle(run, Solution(run.problem)), posed, record)
    return None


def _salvaged_after(
    error: Exception, run: Run, posed: Instance, record: dict[str, Any]
) -> Result | None:
    """It has no bound, which may be the very thing that went wrong."""
    if not isinstance(error, UnreachableError):
        with suppress(Exception):  # A plugin's cost may fail again, and the first error counts.
            if (result := _salvaged(run, posed, record | {"stop": "error"})) is not None:
                return attrs.evolve(result, lower_bound=None)
    return None


def _seconds(monitor: Monitor) -> dict[str, float]:
    return {
        "compile": monitor.clock.lost(),
        "search": monitor.clock.now(),
        "best": monitor.trace[-1][0] if monitor.trace else 0.0,
    }


def with_spec(solver: str | object) -> tuple[tuple[Position, ...], str]:
    """The positions in a solver, and its full spec. For `auto` they take longer than a small search."""

    def make() -> tuple[tuple[Position, ...], str]:
        component = without_repeats(as_solver(solver), coerce)
        return tuple(positions_of(component)), to_spec(component)

    return registry().remember(solver, make) if isinstance(solver, str) else make()


def as_solver(solver: str | object) -> Any:
    """The component that `solve` runs: a driver, or a local search or a start to be run once."""
    component = build(solver) if isinstance(solver, str) else compose(solver)
    if not (fits(type(component), LocalSearch) or fits(type(component), Start)):
        name = name_of(type(component))
        hint = f", as in vns(neighbourhood={name})" if hasattr(component, "shake") else ""
        raise SpecError(f"{name} is no solver by itself; give it to a driver{hint}")
    return component


def _search(
    run: Run, solver: Any, solution: Solution, start: list[Place] | None, serve: Serve
) -> UnreachableError | None:
    """A driver that proves that there is no solution raises this error, which is returned."""
    if start is not None:
        _begin_from(start, serve, solution, run)
    elif hasattr(solver, "search") or hasattr(solver, "improve"):
        run.construct(getattr(solver, "start", None), solution)
    try:
        run.lead(solver, solution)
    except UnreachableError as conflict:
        if solution.is_feasible:
            raise
        return conflict
    return None


def _serve_as_in(start: object, places: list[Place], solution: Solution) -> None:
    """Where the assignment is part of a solution, a result that is the start brings its own."""
    if (shares := shares_in(start, places, solution.problem)) is not None:
        try_shares(solution, shares)
    elif (assignment := assignment_in(start, places, solution.problem)) is not None:
        try_assignment(solution, assignment)


def _begin_from(places: list[Place], serve: Serve, solution: Solution, run: Run) -> None:
    """Too many facilities lose those missed least; too few gain some where the cost is greatest."""
    problem = run.problem
    if len(places) > max(2 * problem.p, problem.site_count) - len(problem.fixed):
        raise InputError(
            f"the start has {len(places)} facilities, which is too many for p={problem.p}"
        )
    solution.reset(places)
    serve(solution)
    while len(solution) > problem.p:
        least_missed = int(solution.closing_costs()[solution.movable].argmin())
        solution.close(len(problem.fixed) + least_missed)
    while problem.has_parking and len(solution) < problem.p:
        solution.open(solution.state.tariff.parking)
    open_random_sites(solution.state, run.stream, problem.p, True)
    solution.reassign()
    run.offer(solution)
