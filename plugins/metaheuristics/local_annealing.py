"""Annealing that runs inside the kernels."""

import math
from typing import Literal

import attrs
import numpy as np

from varignon import Budget, Instance, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Ints, floats, ints

from ..localsearch.alt import Alt
from ..localsearch.fast_interchange import FastInterchange
from ..tools.cooling import temperature_at
from ..tools.order import sweep_order
from ..tools.pacing import CALL_WORK, Pace
from ..tools.rounds import work_in_time
from ..tools.slots import is_in_use
from .walks import Walk, walk_by_relocations, walk_by_swaps

_MOST_ITERATIONS = 1000  # in one call of a walk
_LEAST_AVOIDABLE = 1e-9  # share of the cost, so that no temperature is 0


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
    hot: float = parameter(
        0.03,
        "The temperature falls from this value, at which worse solutions are taken most readily.",
        low=1e-9,
        tune=(0.003, 0.3),
    )
    cold: float = parameter(
        0.002, "The temperature falls to this value by the end.", low=1e-9, tune=(0.0003, 0.02)
    )
    far: float = parameter(
        0.3,
        "The share of relocations that take a facility little missed to a site far off.",
        low=0,
        high=1,
        matters=lambda annealing, problem: not annealing._swaps(problem),
    )

    def _swaps(self, problem: Instance) -> bool:
        return self.moves == "swaps" or (self.moves == "natural" and problem.is_discrete)

    def search(self, solution: Solution, run: Run) -> None:
        swapping = self._swaps(run.problem)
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
        in_use = max(1, int(is_in_use(solution).sum()))
        order = _sweep(solution, in_use) if swapping else ints(0)
        length = len(order) if swapping else len(solution)
        go, per_search = (walk_by_swaps, length) if swapping else (walk_by_relocations, 1)
        pace = Pace(run, per_iteration=length, per_local_search=per_search)
        walk, last_work = self._new_walk(order, length, pace), run.work + pace.budget.work
        while not run.stopped:
            unit = _avoidable_share(run) * len(solution) / in_use
            walk.temperature = temperature_at(pace.progress, self.hot, self.cold, unit=unit)
            steps = pace.next_steps(_MOST_ITERATIONS * length)
            walk.steps, walk.iterations = steps, 0
            if not swapping:
                walk.deadline = max(walk.level_work, work_in_time(run))
            go(
                solution.state,
                walk,
                run.stream,
                _call_work(walk, pace.budget, last_work - run.work),
            )
            pace.count(steps - walk.steps, walk.costs)
            run.charge(solution)
            run.offer(solution)

    def _new_walk(self, order: Ints, length: int, pace: Pace) -> Walk:
        work, budget = pace.level_work, pace.budget
        return Walk(
            cooling=(self.cold / self.hot) ** min(1.0, work / max(budget.expected_work, 1)),
            level_work=work,
            far=self.far,
            length=length,
            costs=floats(_MOST_ITERATIONS + 1),
            order=order,
            rest=ints(len(order)),
        )


def _sweep(solution: Solution, in_use: int) -> Ints:
    """The sites. Where p is free, the parking site comes up once for each facility in use."""
    order = sweep_order(solution)
    if not solution.problem.has_parking:
        return order
    turns = np.linspace(0, len(order), in_use, endpoint=False).astype(np.int64)
    return np.insert(order, turns, solution.state.tariff.parking)


def _avoidable_share(run: Run) -> float:
    """Of the best cost, what is left beside the part that every solution pays."""
    least = run.problem.least_cost
    return max(_LEAST_AVOIDABLE, 1.0 - least / run.best.cost) if run.best and least > 0 else 1.0


def _call_work(walk: Walk, budget: Budget, left: float) -> int:
    """Where work sets the pace, a call cools through several levels: other threads then seldom wait."""
    is_paced, work = budget.work == budget.expected_work < math.inf, walk.level_work
    levels = max(1, CALL_WORK // work) if is_paced else 1
    return int(max(work, min(levels * work, left)))
