"""Annealing where each facility has only a few customers, on lists that are made once."""

import math

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Floats, Form, Meter, floats, ints

from ...tools.cooling import temperature_at
from ...tools.order import sweep_order
from ...tools.pacing import CALL_WORK, Pace
from ...tools.slots import in_slots
from ...tools.suitability import needs_sites
from .list_walk import ListWalk, open_all, settle_count, sweep
from .lists import Lister, Lists

_OWN, _MEAN = 1.2, 0.3  # A customer's cap is so many times its own second cost, and the mean one.
_BEYOND = 2.0  # times its cap, which a customer is taken to pay if none of its sites is open
_MEAN_IN_A_MATRIX = 2.5
_MOST_ENTRIES = 16_000_000
_DRIFT = 3.0  # temperatures that a surplus of p facilities adds to the price in each sweep,
_STIFFNESS = 10.0  # and that it adds only while it lasts
_NEAR, _LEAP = 0.01, 1.0  # Beyond so much surplus, the price also changes in proportion to itself.
_QUENCHED, _QUENCH_SWEEPS = 0.1, 12  # times the last temperature, and for so many sweeps
_END = 0.95  # the progress at which the walk ends, so that its solution can still be priced


@attrs.frozen(kw_only=True)
class ListAnnealing(Metaheuristic):
    """For `median` on sites, with very many facilities: open, close and swap at a price for each.

    The number of facilities is left to vary, and the price rises while there are more than p. So
    facilities pass between distant regions with no search over all of them. A customer considers
    only the sites near it, which makes a move many times quicker than in `local_annealing`. One
    sweep over the sites is an iteration.
    """

    name = "_list_annealing"
    hot: float = parameter(
        0.12, "The first temperature, as a share of a facility's price.", low=1e-9, tune=(0.03, 0.3)
    )
    cold: float = parameter(
        0.015, "The temperature falls to this value by the end.", low=1e-9, tune=(0.002, 0.05)
    )

    def suits(self, problem: Instance) -> str | None:
        if problem.form is not Form.SUM or problem.capacities is not None or problem.terms:
            return "it needs the sum of distances, without capacities or terms"
        return needs_sites(problem)

    def search(self, solution: Solution, run: Run) -> None:
        solution.reassign()
        if not (solution.movable and (walk := _new_walk(solution, run))):
            run.refine("varignon.fast_interchange", solution)
            return
        self._cool(walk, run)
        if not run.problem.has_parking:
            settle_count(walk, run.stream)
            walk.stiffness = math.inf
        _quench(walk, run)
        sites = walk.lists.sites[walk.is_open > 0]
        if len(sites) == len(solution) or run.problem.has_parking:
            solution.reset(in_slots(sites, solution))
        run.charge(solution)

    def _cool(self, walk: ListWalk, run: Run) -> None:
        pace, p = Pace(run, per_iteration=walk.sites, per_local_search=walk.sites), run.problem.p
        mean_opening = float(walk.opening @ walk.is_open) / walk.count
        while not run.stopped and pace.progress < _END:
            unit = max(walk.price + mean_opening, 1e-300)
            walk.temperature = temperature_at(pace.progress, self.hot, self.cold, unit=unit)
            steps = pace.next_steps(walk.sites)
            taken = steps - sweep(walk, run.stream, steps, pace.level_work)
            if not run.problem.has_parking:
                walk.stiffness = _STIFFNESS * walk.temperature / p
                walk.price += _drift(walk, unit) * taken / walk.sites
            pace.count(taken)
            run.charge(walk.meter)


def _quench(walk: ListWalk, run: Run) -> None:
    """A few sweeps that go only downhill or sideways."""
    walk.temperature *= _QUENCHED
    steps = _QUENCH_SWEEPS * walk.sites
    while steps and not run.is_over:
        steps = sweep(walk, run.stream, steps, CALL_WORK)
        run.charge(walk.meter)


def _drift(walk: ListWalk, unit: float) -> float:
    """The rise of the price in a sweep. Near p it is gentle, since ties make the count jump there."""
    surplus = math.log(walk.count / walk.wanted)
    far_off = surplus - min(max(surplus, -_NEAR), _NEAR)
    return _DRIFT * walk.temperature * surplus + _LEAP * unit * far_off


def _new_walk(solution: Solution, run: Run) -> ListWalk | None:
    """None, if there is no time or room for the lists."""
    problem, state, sites = run.problem, solution.state, sweep_order(solution)
    sites = sites[sites != problem.parking_site]
    caps, fallback = _caps(solution)
    room = 6 * problem.n * len(sites) // problem.p
    lists = Lister(state).lists(sites, caps, run, room=room, most=_MOST_ENTRIES)
    if lists is None:
        return None
    walk = _walk_on(lists, fallback, state.tariff.opening[sites], problem.p)
    walk.is_fixed[np.isin(sites, problem.fixed)] = True
    open_all(walk, np.flatnonzero(np.isin(sites, solution.sites)))
    run.charge(60 * int(lists.start[-1]))
    if not problem.has_parking:
        is_movable = (walk.is_open > 0) & (walk.is_fixed == 0)
        closing = (walk.loss[:-1] - walk.opening)[is_movable]
        walk.price = float(np.quantile(closing, 0.05)) if len(closing) else 0.0
    return walk


def _caps(solution: Solution) -> tuple[Floats, Floats]:
    """By the kernels' numbers, the most that each customer is expected to pay, and its fallback.

    A matrix need have no geometry, so there a customer's present costs say little about its next.
    """
    problem, state = solution.problem, solution.state
    rate, second = state.tariff.rate, solution.second_choices()[1][state.space.row]
    least = rate * np.where(rate > 0, problem.least_distances[state.space.row], 0)
    extra = np.clip(second, least, solution.cost) - least
    is_usual = (rate > 0) & (second < (state.tariff.surcharge.min() or math.inf))
    mean = rate * (np.mean(extra[is_usual] / rate[is_usual]) if is_usual.any() else 0.0)
    headroom = _OWN * extra + _MEAN * mean
    if problem.has_matrix:
        headroom = np.maximum(headroom, _MEAN_IN_A_MATRIX * mean)
    return least + headroom, least + _BEYOND * headroom


def _walk_on(lists: Lists, fallback: Floats, opening: Floats, p: int) -> ListWalk:
    n, count, size = len(fallback), lists.count, int(lists.start[-1])
    return ListWalk(
        lists=lists,
        sites=count,
        customers=n,
        opening=opening,
        fallback=fallback,
        choice_start=np.append(0, np.cumsum(np.bincount(lists.customers[:size], minlength=n))),
        choice_site=ints(size),
        choice_cost=floats(size),
        is_open=ints(count),
        is_fixed=ints(count),
        wanted=p,
        first=ints(n) + count,
        second=ints(n) + count,
        first_cost=fallback.copy(),
        second_cost=fallback.copy(),
        loss=floats(count + 1),
        rebate=floats(count + 1),
        rest=ints(count),
        meter=Meter(),
    )
