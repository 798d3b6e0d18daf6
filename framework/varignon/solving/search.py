"""`solve`: one call from a problem and a solver to a result."""

import math
import os
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.binding import compose
from ..composer.build import build, fits
from ..composer.declaration import name_of
from ..composer.writing import to_spec, written_names
from ..control.budget import Budget, default_work
from ..control.kinds import Driver, LocalSearch, Start, is_finite
from ..control.monitor import Callback, Monitor
from ..control.run import Run
from ..errors import InputError, SpecError
from ..kernels.runtime.stopwatch import stopwatch
from ..kernels.shakes import open_spread_sites
from ..model.instance import Instance
from ..model.solution import Solution
from ..problems import arrays
from ..problems.given_facilities import resolve_places, without_fixed
from ..results.result import Result
from .outcome import result_of

_WRAPPING_UP = 3e-7  # seconds for each customer that are kept back to price the result
_PATIENCE_FOR_TARGET = 10  # times the default work, if a target is the only budget


def solve(
    problem: Instance,
    solver: str | object = "auto",
    *,
    time: float | None = None,
    iterations: int | None = None,
    local_searches: int | None = None,
    target: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    start: Result | ArrayLike | None = None,
    callback: Callback | None = None,
) -> Result:
    """Search for the best facilities, with a spec or a component as the solver.

    The first budget that is reached stops the search; without one, a count of work does. `start`
    gives facilities to begin from, and the result is never worse. `callback` is called with a
    `Progress`, and stops the search by returning True. Ctrl-C returns the best solution so far.
    """
    if not isinstance(problem, Instance):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}; see varignon.read")
    limits = check_limits(time, iterations, local_searches, target)
    seed = arrays.whole_number(seed, "the seed", 0)
    threads = available_cores() if threads is None else arrays.whole_number(threads, "threads", 1)
    monitor, compile_time = Monitor(callback), stopwatch.lost()
    written = as_solver(solver)
    bound = compose(written, problem)
    solution = Solution(problem)

    run = Run(
        problem, _budget(limits, bound, problem, monitor), monitor, np.random.default_rng(seed)
    )
    run.is_root, run.threads = True, threads
    monitor.measure = run.measure
    try:
        with stopwatch.excusing_numba():
            _search(run, bound, solution, start)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        run.reason, solution = "interrupted", Solution(problem)
    assert run.best is not None
    reason = (run.reason if run.stopped else None) or "finished"
    solution.restore(run.best)
    _separate(solution)

    names = written_names(run.usage)
    result = result_of(
        solution,
        solver=to_spec(written),
        seed=seed,
        budget=limits,
        stop=reason,
        iterations=run.iterations,
        local_searches=run.local_searches,
        trace=tuple(monitor.trace),
        components={names[cls]: attrs.asdict(usage) for cls, usage in run.usage.items()},
        notes=(*problem.notes, *monitor.notes),
    )
    lower_bound = run.lower_bound
    if reason == "optimal":
        lower_bound = result.objective
    elif lower_bound is not None:
        lower_bound = min(lower_bound, result.objective)
    seconds = {
        "compile": stopwatch.lost() - compile_time,
        "search": stopwatch.now() - monitor.began,
        "best": monitor.trace[-1][0] if monitor.trace else 0.0,
    }
    return attrs.evolve(result, lower_bound=lower_bound, seconds=seconds)


def as_solver(solver: str | object) -> Any:
    """The component that `solve` runs: a driver, or a local search or a start to be run once."""
    component = build(solver) if isinstance(solver, str) else compose(solver)
    if not (fits(type(component), LocalSearch) or fits(type(component), Start)):
        name = name_of(type(component))
        hint = f", as in vns(neighbourhood={name})" if hasattr(component, "shake") else ""
        raise SpecError(f"{name} is no solver by itself; give it to a driver{hint}")
    return component


def available_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_limits(
    time: float | None, iterations: int | None, local_searches: int | None, target: float | None
) -> dict[str, Any]:
    """The `budget` field of a result."""
    limits: dict[str, Any] = {
        "time": time,
        "iterations": iterations,
        "local_searches": local_searches,
        "target": target,
    }
    for name, value in limits.items():
        if value is None:
            continue
        if name in ("iterations", "local_searches"):
            limits[name] = arrays.whole_number(value, name.replace("_", " "), 0)
        elif isinstance(value, int | float | np.number) and 0 <= value < math.inf:
            limits[name] = float(value)
        else:
            raise InputError(f"the {name} must be a finite number of at least 0, not {value!r}")
    return limits


def _budget(limits: dict[str, Any], solver: Any, problem: Instance, monitor: Monitor) -> Budget:
    given = {name: value for name, value in limits.items() if value is not None}
    if not given.keys() - {"target"} and fits(type(solver), Driver) and not is_finite(solver):
        given["work"] = default_work(problem) * (_PATIENCE_FOR_TARGET if given else 1)
    if "time" in given:
        given["time"] -= stopwatch.now() - monitor.began + _WRAPPING_UP * problem.n
    if (own := getattr(solver, "iterations", None)) is not None:
        given["iterations"] = min(own, given.get("iterations", own))
    return Budget(**given)


def _search(run: Run, solver: Any, solution: Solution, start: Result | ArrayLike | None) -> None:
    is_driver = fits(type(solver), Driver)
    if start is not None:
        _begin_from(start, solution, run)
    elif is_driver or hasattr(solver, "improve"):
        run.construct(getattr(solver, "start", None), solution)
    if is_driver:
        run.search(solver, solution)
    elif hasattr(solver, "improve"):
        run.improve(solver, solution)
    else:
        run.construct(solver, solution)


def _begin_from(start: Result | ArrayLike, solution: Solution, run: Run) -> None:
    """Too many facilities lose those missed least; too few gain some where the cost is greatest."""
    problem = run.problem
    places = without_fixed(resolve_places(problem, start)[1], problem)
    if len(places) > max(2 * problem.p, problem.site_count) - len(problem.fixed):
        raise InputError(
            f"the start has {len(places)} facilities, which is too many for p={problem.p}"
        )
    solution.reset(places)
    while len(solution) > problem.p:
        solution.close(
            len(problem.fixed) + int(solution.closing_costs()[solution.movable].argmin())
        )
    open_spread_sites(solution.engine.state, run.stream, np.empty(problem.n), problem.p)
    solution.reassign()
    run.offer(solution)


def _separate(solution: Solution) -> None:
    """Move facilities that share a site to vacant ones, which can only lower the cost."""
    tenants = solution.engine.state.tenants
    if solution.problem.is_discrete and tenants.max() > 1:
        for facility, site in reversed(list(enumerate(solution.sites))):
            if tenants[site] > 1:
                solution.move(facility, int(tenants.argmin()))
