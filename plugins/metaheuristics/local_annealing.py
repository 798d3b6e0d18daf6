"""Annealing that runs inside the kernels."""

import math
from typing import Literal

import attrs
import numpy as np

from varignon import Metaheuristic, Run, Solution, parameter
from varignon.kernels import floats, ints

from ..localsearch.alt import Alt
from ..localsearch.fast_interchange import FastInterchange
from ..tools.order import sweep_order
from ..tools.rounds import work_in_time
from .walks import Walk, walk_by_relocations, walk_by_swaps

_LEVELS = 40  # temperatures, at least
_MOST_WORK = 10_000_000  # in one call of a walk: about 10 ms,
_MOST_ITERATIONS = 1000  # and so many iterations


@attrs.frozen(kw_only=True)
class LocalAnnealing(Metaheuristic):
    """Simulated annealing with moves that touch only a few facilities, at machine speed.

    A *relocation* moves a facility onto a customer and alternates, giving up once that looks
    hopeless; it counts as a local search, and p of them are an iteration. A *swap* opens a site in
    place of the facility then missed least; one sweep over the sites is an iteration and a local
    search. Temperatures are shares of the mean cost per facility, less what no solution can
    avoid, and fall over the budget. Swaps end with `fast_interchange`.
    """

    moves: Literal["natural", "relocations", "swaps"] = parameter(
        "natural", "`natural` is swaps on a discrete problem, and relocations in the plane."
    )
    hot: float = parameter(0.03, "The first temperature.", low=1e-9, tune=(0.003, 0.3))
    cold: float = parameter(0.002, "The last temperature.", low=1e-9, tune=(0.0003, 0.02))
    far: float = parameter(
        0.3,
        "The share of relocations that take a facility little missed to a site far off.",
        low=0,
        high=1,
    )

    def search(self, solution: Solution, run: Run) -> None:
        swapping = self.moves == "swaps" or (self.moves == "natural" and run.problem.is_discrete)
        if swapping:
            solution.reassign()
        else:
            run.refine(Alt(), solution)
        if not solution.movable:
            return
        while True:
            self._cool(solution, run, swapping=swapping)
            if run.best and run.best.cost < solution.cost:
                solution.restore(run.best)
            if swapping and not run.is_over:
                run.refine(FastInterchange(), solution)
            if run.stopped:  # It is not if that descent has renewed the run's patience.
                return

    def _cool(self, solution: Solution, run: Run, *, swapping: bool) -> None:
        order = sweep_order(solution) if swapping else ints(0)
        in_use = max(1, int((solution.sites != solution.state.tariff.parking).sum()))
        if swapping and run.problem.has_parking:  # A sweep offers each facility a closing, about.
            turns = np.linspace(0, len(order), in_use, endpoint=False).astype(np.int64)
            order = np.insert(order, turns, solution.state.tariff.parking)
        length = len(order) if swapping else len(solution)
        walk = Walk(
            far=self.far,
            length=length,
            costs=floats(_MOST_ITERATIONS + 1),
            order=order,
            rest=ints(len(order)),
        )
        go, per_search = (walk_by_swaps, length) if swapping else (walk_by_relocations, 1)
        budget, least, done = run.remaining, run.problem.least_cost, 0
        total = min(budget.iterations * length, budget.local_searches * per_search, 2.0**60)
        work = int(min(_MOST_WORK, budget.expected_work / _LEVELS)) + 1
        # Where work sets the pace, a call cools through several levels: other threads then seldom wait.
        is_paced = budget.work == budget.expected_work < math.inf
        walk.level_work, levels = work, max(1, _MOST_WORK // work) if is_paced else 1
        walk.cooling = (self.cold / self.hot) ** min(1.0, work / max(budget.expected_work, 1))
        last_work = run.work + budget.work
        while not run.stopped:
            avoidable = max(1e-9, 1.0 - least / run.best.cost) if run.best and least else 1.0
            cooled = max(run.progress, done / total)
            walk.temperature = (
                avoidable * len(solution) / in_use * self.hot * (self.cold / self.hot) ** cooled
            )
            # Patience needs to know in which iteration each best solution was found.
            most = (
                _MOST_ITERATIONS * length if budget.patience == math.inf else length - walk.position
            )
            steps = math.ceil(min(total / _LEVELS, total - done, most))
            walk.steps, walk.iterations = steps, 0
            if not swapping:
                walk.deadline = max(work, work_in_time(run))
            until = max(work, min(levels * work, last_work - run.work))
            go(solution.state, walk, run.stream, int(until))
            before, done = done, done + steps - walk.steps
            searches = done // per_search - before // per_search
            run.count(iterations=walk.iterations, local_searches=searches, costs=walk.costs)
            run.charge(solution)
            run.offer(solution)
