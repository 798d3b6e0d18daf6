"""`fewest` with capacities: close some facilities, and search until the others hold everyone."""

import math

import attrs
import numpy as np

from varignon import Budget, Driver, Instance, Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import CAPACITY_TOLERANCE, Form, Ints, capacity_of

from ...tools.rounds import end_round, work_per_customer
from ...tools.slots import is_in_use
from ...tools.suitability import needs_capacities
from .common import start_by_demand

_ROUNDING = 2 * CAPACITY_TOLERANCE  # of the demand, which a bound leaves out to be safe
_LEAST_DRAW = 0.5  # loads are ranked at a random share from this to 1, so that attempts differ
_GROWTH = 1.3  # of the work, after each failure to close a single facility


@attrs.frozen(kw_only=True)
class ThinOut(Metaheuristic):
    """For `fewest` with capacities: close lightly loaded facilities, and repair with the rest.

    A search that may reopen them would rather do that than mend overloads, so it is given only
    the rest. Half as many are closed after each failure. The searches' iterations are this driver's.
    """

    start: Start = start_by_demand()
    solver: Driver = parameter(
        "ruin_and_recreate(hot=0.003, cold=0.0003, fine=5)",
        "This driver makes the solution feasible again after a facility has been closed.",
    )
    effort: float = parameter(
        50, "The work of the first repair, in about µs for each customer.", low=0.01, tune=(10, 300)
    )

    handles = frozenset({"fewest", "capacities", "split", "max_distance", "free_p"})

    def suits(self, problem: Instance) -> str | None:
        if problem.form is not Form.COUNT:
            return "it lowers the number of facilities, which only fewest asks for"
        return needs_capacities(problem)

    def search(self, solution: Solution, run: Run) -> None:
        work = work_per_customer(self.effort, solution) * run.problem.n
        step = run.problem.p  # facilities that are closed at once
        least = _least_count(solution)
        run.prove(least)
        while not run.stopped:
            spent, best = (run.iterations, run.local_searches), solution.snapshot()
            budget = Budget(work=work) & run.remaining.share(0.5)
            if not solution.is_feasible:
                run.solve(self.solver, solution, budget)
                work *= _GROWTH
            else:
                spare = solution.objective - max(least, run.lower_bound or 0)
                step = max(1, min(step, int(spare) // 2))
                self._repair(_close(step, solution, run), solution, budget, run)
                if not run.offer(solution):
                    solution.restore(best)
                    if step == 1:
                        work *= _GROWTH
                    step //= 2
            end_round(run, *spent)

    def _repair(self, kept: Ints, solution: Solution, budget: Budget, run: Run) -> None:
        sites = np.arange(run.problem.site_count) if run.problem.is_discrete else None
        part = solution.part(kept, sites=sites)
        run.solve(self.solver, part, budget)
        solution.put_back(part)


def _least_count(solution: Solution) -> int:
    """So many of the largest capacities are needed, beside the fixed facilities."""
    problem, state = solution.problem, solution.state
    fixed, capacities = len(problem.fixed), state.tariff.capacity
    held = sum(capacity_of(state, facility) for facility in range(fixed))
    short = state.tariff.demand.sum() * (1 - _ROUNDING) - held
    if short <= 0:
        return max(fixed, 1)
    if not problem.is_discrete:
        return fixed + math.ceil(float(short / capacities[0]))
    largest = np.sort(np.delete(capacities, solution.sites[:fixed]))[::-1]
    return fixed + int(np.searchsorted(np.cumsum(largest), short)) + 1


def _close(count: int, solution: Solution, run: Run) -> Ints:
    """Park so many facilities, mostly those with little load; return the ones that stay open."""
    tariff, own = solution.state.tariff, solution.assignment[solution.state.space.row]
    noise = run.random.uniform(_LEAST_DRAW, 1, len(solution))
    loads = np.bincount(own, tariff.demand, len(solution)) * noise
    is_open = is_in_use(solution)
    movable = np.intersect1d(np.flatnonzero(is_open), solution.movable)
    for facility in movable[np.argsort(loads[movable], kind="stable")[:count]].tolist():
        solution.move(facility, tariff.parking)
        is_open[facility] = False
    solution.reassign()
    return np.flatnonzero(is_open)
