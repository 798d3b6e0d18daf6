"""Annealing for terms of which only the value is known."""

import attrs
import numpy as np

from varignon import LocalSearch, Metaheuristic, Run, Solution, parameter

from ...tools.cooling import random_allowance, temperature_at
from ...tools.slots import is_in_use, real_site_count

_SECOND_MOVE = 0.3  # the chance of one more move in a step, since a rule may forbid each by itself
_NEARBY = 0.6  # the share of relocations that stay among the facility's own customers
_MOST_REALLOCATED = 3
_STEP_WORK = 200_000  # that of the Python
_RETURN = 0.8  # the progress at which the search goes back to its best solution


@attrs.frozen(kw_only=True)
class PlanAnnealing(Metaheuristic):
    """Simulated annealing that asks only for the cost, and so is right under any term.

    A step relocates a facility, opens or closes one where p is free, or hands a few customers to
    their second choice. The local search follows. Temperatures are shares of the mean cost per
    facility, and fall over the budget. An iteration is one step.
    """

    local_search: LocalSearch | None = parameter(
        "alt(rounds=2)", "The local search that follows each step."
    )
    hot: float = parameter(0.05, "The first temperature.", low=1e-9, tune=(0.003, 0.3))
    cold: float = parameter(0.002, "The last temperature.", low=1e-9, tune=(0.0003, 0.02))

    def search(self, solution: Solution, run: Run) -> None:
        self._improve(solution, run)
        has_returned = False
        for _ in run.iterate():
            if run.progress > _RETURN and run.best and not has_returned:
                solution.restore(run.best)
                has_returned = True
            unit = abs(solution.cost) / max(1, int(is_in_use(solution).sum()))
            temperature = temperature_at(run.progress, self.hot, self.cold, unit=unit)
            with solution.trial() as trial:
                _step(solution, run)
                while run.random.random() < _SECOND_MOVE:
                    _step(solution, run)
                self._improve(solution, run)
                if trial.change <= random_allowance(run.random, temperature):
                    trial.keep()

    def _improve(self, solution: Solution, run: Run) -> None:
        solution.reassign()
        run.offer(solution)
        if run.is_over:  # Even one round of the local search calls the terms hundreds of times.
            return
        run.improve(self.local_search, solution)
        solution.reassign()
        run.charge(solution)
        run.offer(solution)


def _step(solution: Solution, run: Run) -> None:
    run.charge(_STEP_WORK)
    is_open = is_in_use(solution)
    movable = np.arange(len(solution)) >= solution.movable.start
    in_use, parked = np.flatnonzero(is_open & movable), np.flatnonzero(~is_open)
    chances = {
        "relocate": 4.0 * bool(len(in_use)),
        "open": 1.5 * bool(len(parked)),
        "close": 1.5 * (run.problem.has_parking and len(in_use) > 0 and is_open.sum() > 1),
        # Under a plugin's objective, everyone goes to the nearest facility.
        "reallocate": 1.0 * (run.problem.form is not None or not len(in_use)),
    }
    weights = np.array(list(chances.values()))
    match run.random.choice(list(chances), p=weights / weights.sum()):
        case "relocate":
            facility = int(run.random.choice(in_use))
            _move(solution, facility, _site_for(solution, facility, run))
        case "open":
            _move(solution, int(parked[0]), _site_for(solution, None, run))
        case "close":
            solution.move(int(run.random.choice(in_use)), run.problem.parking_site)
        case _:
            _reallocate(solution, run)


def _site_for(solution: Solution, facility: int | None, run: Run) -> int:
    """Any site, or one of those that are near a customer of the facility."""
    problem = run.problem
    count = real_site_count(problem)
    members = () if facility is None else solution.members(facility)
    if not len(members) or run.random.random() > _NEARBY:
        return int(run.random.integers(count))
    customer = int(run.random.choice(members))
    if not problem.is_discrete:
        return customer
    nearest_first = np.argsort(problem.site_costs(customer, np.arange(count)), kind="stable")
    run.charge(100 * count)
    vacant = nearest_first[~np.isin(nearest_first, solution.sites)]
    return int(vacant[min(run.random.geometric(0.4), len(vacant)) - 1] if len(vacant) else 0)


def _move(solution: Solution, facility: int, site: int) -> None:
    if solution.is_vacant(site) or not solution.problem.is_discrete:
        solution.move(facility, site)


def _reallocate(solution: Solution, run: Run) -> None:
    """Those for whom it makes the least difference are the likeliest."""
    facilities, distances = solution.second_choices()
    state = solution.state
    run.charge(100 * len(distances))
    extra = np.abs(distances - state.distance[state.space.number])
    order = np.argsort(extra * run.random.exponential(size=len(extra)), kind="stable")
    chosen = order[: run.random.integers(1, _MOST_REALLOCATED + 1)]
    chosen = chosen[(facilities[chosen] >= 0) & is_in_use(solution)[facilities[chosen]]]
    solution.assign(chosen, facilities[chosen])
