"""From a run's best solution to the one that is handed over."""

import math
from contextlib import closing

import attrs
import numpy as np

from ..composer.binding import compose
from ..control.budget import Budget
from ..control.monitor import Monitor
from ..control.records import EXACT_UP_TO
from ..control.run import Run
from ..kernels import Floats, Form, is_better
from ..model.instance import Instance
from ..model.roles import role
from ..model.solution import Solution
from ..results.result import Result
from .completing import completed

POLISH_SHARE = 0.03  # of a run's time or work, for shortening distances where the objective is flat
_LEAST_POLISH = 5e7  # work, which small problems never use up
_SHORTEST_POLISH = 0.05  # seconds, likewise


def is_flat(problem: Instance) -> bool:
    """Whether the objective leaves a choice among many solutions, which a polish then makes."""
    return problem.form in (Form.GREATEST, Form.UNCOVERED, Form.COUNT) and not problem.is_planned


def conclude(run: Run, solution: Solution, deadline: float) -> Solution:
    """The settled solution, polished until the `deadline` on the run's clock."""
    solution = settle(run, solution)
    has_time = run.monitor.clock.now() < deadline
    if is_flat(solution.problem) and solution.is_feasible and has_time:
        _shorten_distances(run, solution, deadline)
    return solution


def settle(run: Run, solution: Solution) -> Solution:
    """The run's best solution, with every customer where it belongs and no facility to spare."""
    assert run.best is not None
    solution.restore(run.best)
    if is_better(solution.objective, run.best.objective) and solution.is_feasible:
        run.note(
            "The best solution of the search did not give every customer its cheapest facility. "
            f"Doing so lowered its cost from {run.best.objective:.10g} to {solution.objective:.10g}."
        )
    if solution.problem.is_planned:  # Terms may want an idle facility, or a far one.
        # A plugin's objective speaks of the nearest facilities, whatever a search has assigned.
        if solution.problem.form is None:
            solution.reset(solution.places[solution.movable])
        if solution.problem.has_parking:
            _note_lack_of_slots(run, solution)
        return solution
    _separate(solution)
    solution.reassign()
    if solution.problem.has_parking:
        if not solution.is_feasible and (solution := completed(solution)).is_feasible:
            run.note(
                "The search found no feasible solution, so facilities were added until everyone "
                "was served. A longer search may need fewer."
            )
        # Payments may count on a facility that is no one's nearest.
        if not solution.problem.has_payments:
            _park_idle(solution)
        _note_lack_of_slots(run, solution)
    return solution


def with_proof(result: Result, run: Run) -> Result:
    """Add what was proven, or the objective where only the rounding of a real sum parts the two."""
    bound, objective, problem = run.lower_bound, result.objective, run.problem
    if bound is None:
        return attrs.evolve(result, lower_bound=0.0 if run.is_proven else None)
    if problem.has_whole_costs and objective >= EXACT_UP_TO and objective > problem.least_cost:
        return _with_coarse_proof(result, bound, run)
    is_rounding = not (is_better(bound, objective) or problem.has_whole_costs)
    return attrs.evolve(result, lower_bound=objective if is_rounding else min(bound, objective))


def _with_coarse_proof(result: Result, bound: float, run: Run) -> Result:
    """Searches and proofs take whole costs that are this great for equal, though they differ."""
    bound = min(bound, result.objective - 2.0 * run.margin(result.objective))
    if not run.is_proven:
        return attrs.evolve(result, lower_bound=bound)
    note = (
        f"Whole costs are told apart exactly only up to a total of {EXACT_UP_TO:,.0f}, so a "
        f"solution may exist that is cheaper by up to {math.ceil(result.objective - bound):,}."
    )
    stop = "finished" if result.stop == "optimal" else result.stop
    return attrs.evolve(result, lower_bound=bound, stop=stop, notes=(*result.notes, note))


def _separate(solution: Solution) -> None:
    """Move facilities that share a site to vacant ones, which can only lower the cost."""
    tenants, tariff = solution.state.tenants, solution.state.tariff
    if solution.problem.is_discrete and tenants.max() > 1:
        for facility, site in reversed(list(enumerate(solution.sites))):
            if tenants[site] > 1:
                solution.move(facility, int(np.where(tenants > 0, np.inf, tariff.opening).argmin()))
        solution.reassign()


def _park_idle(solution: Solution) -> None:
    is_idle = np.bincount(solution.shares[1], minlength=len(solution)) == 0
    for facility in np.flatnonzero(is_idle).tolist():
        if facility in solution.movable:
            solution.move(facility, solution.state.tariff.parking)


def _note_lack_of_slots(run: Run, solution: Solution) -> None:
    problem, parking = solution.problem, solution.state.tariff.parking
    is_full = parking not in solution.sites and problem.p < problem.site_count - 1
    if is_full and problem.form in (Form.SUM, None) and not run.is_proven:
        run.note(
            f"The search had room for {problem.p} facilities and opened them all, so more may pay. "
            "Start again from this result, which gives it more room."
        )


def _shorten_distances(run: Run, solution: Solution, deadline: float) -> None:
    """Lower the sum of distances, as a median in which nobody may get further than the objective allows."""
    problem, before = solution.problem, solution.objective
    is_open = solution.sites != solution.state.tariff.parking
    median = problem.on_same_map(
        objective=None, distance_limits=_limits(solution), p=int(is_open.sum())
    )
    polished = Solution(median, solution.places[is_open][len(problem.fixed) :])
    if problem.is_single_source:
        polished.assign(np.arange(problem.n), (np.cumsum(is_open) - 1)[solution.assignment])
    total = polished.cost
    _polish(polished, run, deadline)
    if not is_better(polished.cost, total):
        return
    places = solution.places
    places[is_open] = polished.places
    with solution.trial() as trial:
        solution.reset(places[len(problem.fixed) :])
        if problem.is_single_source:
            solution.assign(np.arange(problem.n), np.flatnonzero(is_open)[polished.assignment])
        if solution.is_feasible and solution.objective <= before:
            trial.keep()
            run.note(
                "Facilities were then moved to shorten distances, without worsening the objective."
            )


def _polish(solution: Solution, run: Run, deadline: float) -> None:
    """In a run of its own, since the first is spent, but by the same clock."""
    clock = run.monitor.clock
    budget = Budget(work=max(_LEAST_POLISH, POLISH_SHARE * run.work))
    if deadline < math.inf:
        wanted = max(POLISH_SHARE * deadline, _SHORTEST_POLISH)
        budget = Budget(time=min(deadline - clock.now(), wanted))
    with closing(Monitor(compose)) as monitor:
        monitor.clock = clock
        Run(solution.problem, budget, monitor, np.random.default_rng(0)).improve(
            role("polisher"), solution
        )


def _limits(solution: Solution) -> Floats:
    """How far each customer may be from its facility."""
    problem, state = solution.problem, solution.state
    if problem.form is Form.COUNT:
        return np.full(problem.n, problem.radius)
    present = state.distance[state.space.number]
    if problem.form is Form.UNCOVERED:
        is_covered = (present <= state.tariff.radius) & (problem.weights > 0)
        return np.where(is_covered, problem.radius, np.inf)
    rates = state.tariff.rate[state.space.number]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(rates > 0, np.maximum(solution.objective / rates, present), np.inf)
