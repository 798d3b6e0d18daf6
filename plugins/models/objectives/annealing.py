"""Annealing for an objective of any compiled form: of the whole solution, or of a district at a time."""

import math

import attrs
import numpy as np

from varignon import Metaheuristic, Run, Solution, parameter

from ...localsearch.alt import Alt
from ...tools.cooling import temperature_at
from ...tools.pacing import CALL_WORK, Pace
from ...tools.slots import is_in_use, real_sites
from .walk import SAMPLE, SwapWalk, new_walk, take_steps

_WARM_UP = 0.05  # the most of the budget for the descent that finds the unit of temperature
_MOST_DESCENTS = 100  # That ends after so many turns,
_FEW_GAINS = 0.02  # or when only this share of its steps gain.
_LAST_DESCENT = 0.97  # the progress from which only gains are taken, from the best solution
_LEVELS = 8  # of temperature, in the annealing of a district
_SPREAD = 2.5  # the greatest factor between such an annealing's first temperature and `hot`


@attrs.frozen(kw_only=True)
class PriceAnnealing(Metaheuristic):
    """Simulated annealing on the prices of swaps, whatever the objective.

    Where a site's best swap is as quick to find as any, each site is offered that in turn.
    Otherwise a step takes a facility to a random place nearby, or far off. Temperatures are shares
    of the median uphill price at a local optimum, so the objective may have any scale and sign. An
    iteration is as many steps as there are sites.
    """

    hot: float = parameter(0.15, "The first temperature.", low=1e-9, tune=(0.02, 1))
    cold: float = parameter(0.01, "The last temperature.", low=1e-9, tune=(0.001, 0.05))

    def search(self, solution: Solution, run: Run) -> None:
        solution.reassign()
        if not solution.movable:
            return
        walk = new_walk(solution, run)
        unit = _unit_of_temperature(solution, walk, run)
        is_descending = False
        pace = Pace(run, per_iteration=walk.length, per_local_search=walk.length)
        while not run.stopped:
            if pace.progress >= _LAST_DESCENT and not is_descending:
                solution.restore(run.best or solution.snapshot())
                walk.rest[:] = 0
                is_descending = True
                _locate_all(solution, run)
            temperature = temperature_at(pace.progress, self.hot, self.cold, unit=unit)
            walk.temperature = 0.0 if is_descending else temperature
            steps = pace.next_steps(1000 * walk.length)
            pace.count(take_steps(solution, walk, steps, pace.level_work, run))


@attrs.frozen(kw_only=True)
class Reheating(Metaheuristic):
    """Anneal the district around a random customer, and keep the outcome unless it is worse.

    A long annealing gets most of a large map right and a few places wrong, and this mends those.
    Steps and temperatures are those of `price_annealing`. An iteration is one district.
    """

    size: int = parameter(12, "Facilities in a district, on average.", low=1, tune=(4, 50))
    sweeps: int = parameter(30, "Steps for each of a district's sites.", low=1, tune=(5, 200))
    hot: float = parameter(0.15, "The usual first temperature.", low=1e-9, tune=(0.02, 1))
    cold: float = parameter(0.02, "The last temperature.", low=1e-9, tune=(0.001, 0.05))

    def search(self, solution: Solution, run: Run) -> None:
        solution.reassign()
        if not solution.movable:
            return
        walk = run.remember(self, lambda: new_walk(solution, run))
        unit = 0.0
        for _ in run.iterate():
            unit = unit or _unit_of_temperature(solution, walk, run)
            hot = self.hot * _SPREAD ** run.random.uniform(-1, 1)
            steps = math.ceil(self.sweeps * self._confine(walk, solution, run) / _LEVELS)
            with solution.trial() as trial:
                for level in range(_LEVELS):
                    progress = level / (_LEVELS - 1)
                    walk.temperature = temperature_at(progress, hot, self.cold, unit=unit)
                    _take_all(solution, walk, steps, run)
                walk.temperature, walk.rest[:] = 0.0, 0
                _take_all(solution, walk, steps, run)
                if trial.change <= 0:
                    trial.keep()

    def _confine(self, walk: SwapWalk, solution: Solution, run: Run) -> int:
        """Keep the walk to a district, and count its sites."""
        problem, space = run.problem, solution.state.space
        share = min(1.0, self.size / max(1, int(is_in_use(solution).sum())))
        centre, sites = int(run.random.integers(problem.n)), real_sites(problem)
        count = math.ceil(share * len(sites))
        if walk.is_sweeping:
            nearest = np.argsort(problem.site_costs(centre, sites), kind="stable")[:count]
            walk.order, walk.length = run.random.permutation(nearest), count
        elif share < 1:
            nearest = np.argsort(problem.costs_from(solution.home_of(centre)), kind="stable")
            walk.customers = space.number[nearest]
            walk.customer_count = math.ceil(share * problem.n)
        run.charge(100_000 + 100 * (len(sites) if walk.is_sweeping else problem.n * (share < 1)))
        return count


def _locate_all(solution: Solution, run: Run) -> None:
    """Off the sites, random steps only come near a best place, and never leave the customers' hull."""
    if not run.problem.is_discrete:
        places = solution.places[solution.movable]
        for facility, place in zip(solution.movable, places, strict=True):
            solution.move(facility, place)  # So that it counts as unsettled.
        run.refine(Alt(), solution)


def _take_all(solution: Solution, walk: SwapWalk, steps: int, run: Run) -> None:
    while steps and not run.stopped:
        steps -= take_steps(solution, walk, steps, CALL_WORK, run)


def _unit_of_temperature(solution: Solution, walk: SwapWalk, run: Run) -> float:
    """Descend until gains are rare, and take the median of the last prices that were refused."""
    work, walk.temperature = Pace(run).level_work, 0.0
    for _ in range(_MOST_DESCENTS):
        walk.gains = 0
        steps = take_steps(solution, walk, max(SAMPLE, 2 * len(solution)), work, run)
        if run.stopped or run.progress > _WARM_UP or walk.gains <= _FEW_GAINS * steps:
            break
    prices = walk.uphill[: walk.uphill_count]
    prices = prices[prices < 0.25 * solution.penalty]  # Fines say nothing of it.
    return float(np.median(prices)) if len(prices) else 0.0
