"""Annealing for capacities, over moves that take out a few neighbours and put them back."""

import math

import attrs
import numpy as np

from varignon import Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import Ints, floats, ints

from ...tools.cooling import temperature_at
from ...tools.pacing import CALL_WORK, Pace
from ...tools.slots import real_site_count
from ...tools.suitability import needs_capacities
from .common import start_by_demand
from .packing.patch import new_patch
from .packing.plan import PackedPlan, plan_of
from .packing.ruin import Ruin
from .packing.surroundings import nearest_among, on_borders
from .packing.walk import PackingWalk, walk_on

_LEVELS = 50  # temperatures, at least
_MOST_SWEEPS = 1000  # in one call of the walk
_NEAR, _NEAR_IN_A_MATRIX = 6, 20  # facilities that a customer chooses among
_BORDER = 20  # customers for each facility that count as on a border
_BORDER_HEAT = 2.0  # there, temperatures are shares of what so many customers pay
_HOMES = 0.8  # the share of the sites that must be homes, for relocations to try no others
_FORGETTING = 0.5  # the progress at which the start is forgotten, so that the result is a new one
_OFFER = 500  # work between two offers, for each customer and facility: that of 50 offers

_RISE, _FALL = 1.25, 0.97  # of a facility's fine, so that it is overloaded an eighth of the time
_STRICT = 0.85  # the progress from which on overloads are driven out,
_STRICT_RISE, _STRICT_FALL = 2.0, 1.0  # by fines that double and never fall
_HIGHEST_FINE = 1e9
_LEAST_AVOIDABLE = 0.05  # share of the cost, so that fines and temperatures never vanish
_LEAST_EXCESS = 0.5  # mean demands, which are added to any overload


@attrs.frozen(kw_only=True)
class RuinAndRecreate(Metaheuristic):
    """With capacities: take out a few neighbours, put them back greedily, and accept as annealing does.

    Some moves also relocate, open or close a facility, and every facility whose customers change
    is recentred. An overload is allowed at a fine, which each facility raises for as long as it
    is overloaded. The move follows Christiaens and Vanden Berghe's for vehicle routing. Split demand
    is searched as if it were not, for the places alone. An iteration is one move for each customer.
    """

    start: Start = start_by_demand()
    hot: float = parameter(
        0.05,
        "The first temperature, as a share of the mean cost per facility.",
        low=1e-9,
        tune=(0.003, 0.3),
    )
    cold: float = parameter(
        0.002, "The temperature falls to this value by the end.", low=1e-9, tune=(0.0003, 0.02)
    )
    removals: int = parameter(
        14, "The most neighbours that a move takes out.", low=2, high=100, tune=(6, 30)
    )
    relocations: float = parameter(
        0.3, "The share of moves that also relocate a facility.", low=0, high=1
    )
    fine: float = parameter(
        0.4,
        "The lowest fine for an overload, as a multiple of what that much demand pays.",
        low=1e-3,
        high=1e6,
        tune=(0.1, 10),
    )
    borders: bool = parameter(
        False, "Relocate nothing, and move only the customers that have a close second choice."
    )

    suits = staticmethod(needs_capacities)

    def search(self, solution: Solution, run: Run) -> None:
        ruin = self._new_ruin(solution, run)
        try:
            self._cool(ruin, solution, run)
        finally:
            _take_over(ruin.patch.plan, solution, run)

    def _cool(self, ruin: Ruin, solution: Solution, run: Run) -> None:
        problem, plan, pace = run.problem, ruin.patch.plan, Pace(run, levels=_LEVELS)
        highest_fine = self.fine if problem.split else _HIGHEST_FINE
        walk = PackingWalk(lowest_fine=self.fine, highest_fine=highest_fine)
        progress, offered = 0.0, run.work
        while not run.stopped:
            before, progress = progress, pace.progress
            if before < _FORGETTING <= progress:
                plan.best_cost = math.inf
            self._set_level(walk, plan, progress, solution)
            walk.sweeps = sweeps = pace.next_steps(_MOST_SWEEPS)
            walk_on(ruin, walk, run.stream, pace.level_work)
            pace.count(sweeps - walk.sweeps)
            run.charge(solution)
            is_due = run.work - offered > max(CALL_WORK, _OFFER * problem.n * problem.p)
            if is_due and run.best and plan.best_cost < run.best.cost:
                _take_over(plan, solution, run)
                offered = run.work

    def _set_level(
        self, walk: PackingWalk, plan: PackedPlan, progress: float, solution: Solution
    ) -> None:
        """Scale the temperature and the fines by what customers now pay."""
        payment = _mean_payment(plan, solution)
        demand = float(solution.state.tariff.demand.mean()) or 1.0
        plan.unit_fine, plan.least_excess = payment / demand, _LEAST_EXCESS * demand
        customers = _BORDER_HEAT if self.borders else solution.problem.n / _open_count(plan)
        walk.temperature = temperature_at(progress, self.hot, self.cold, unit=payment * customers)
        if progress < _STRICT:
            walk.rise, walk.fall = _RISE, _FALL
        else:
            walk.rise, walk.fall = _STRICT_RISE, _STRICT_FALL

    def _new_ruin(self, solution: Solution, run: Run) -> Ruin:
        problem, plan = run.problem, plan_of(solution)
        seeds = np.arange(problem.n)
        relocations = self.relocations if solution.movable else 0.0
        if self.borders:
            seeds, relocations = on_borders(solution, _BORDER * _open_count(plan), run), 0.0
        count = min(self.removals, len(seeds))
        near = min(len(solution), _NEAR_IN_A_MATRIX if problem.has_matrix else _NEAR)
        return Ruin(
            patch=new_patch(plan),
            seeds=seeds,
            seed_count=len(seeds),
            neighbours=nearest_among(solution, seeds, count, run).ravel(),
            neighbour_count=count,
            near=ints(near * problem.n),
            near_count=near,
            uses=ints(problem.n),
            distances=floats(near),
            relocations=relocations,
            homes_suffice=_homes_suffice(solution),
        )


def _homes_suffice(solution: Solution) -> bool:
    """Whether all sites are alike, and most are some customer's home."""
    problem, state = solution.problem, solution.state
    if problem.has_matrix:
        return False
    real = slice(real_site_count(problem))
    are_alike = not (np.ptp(state.tariff.capacity[real]) or np.ptp(state.tariff.opening[real]))
    homes = len(np.unique(state.space.home))
    return are_alike and homes > _HOMES * min(problem.n, problem.site_count)


def _sites_of(plan: PackedPlan) -> Ints:
    """Each facility's site, or -1 if it stands on none."""
    return plan.places[3::4].astype(np.int64)


def _open_count(plan: PackedPlan) -> int:
    return int(np.count_nonzero(_sites_of(plan) != plan.state.tariff.parking)) or 1


def _mean_payment(plan: PackedPlan, solution: Solution) -> float:
    """The cost for each customer, without surcharges and less what no solution can avoid."""
    problem, tariff, paid = solution.problem, solution.state.tariff, plan.paid
    is_reached = (paid < tariff.surcharge) | (tariff.surcharge == 0)
    cost = paid.sum(where=is_reached) + tariff.opening[_sites_of(plan).clip(0)].sum()
    return float(max(cost - problem.least_cost, _LEAST_AVOIDABLE * cost, 1e-100) / problem.n)


def _take_over(plan: PackedPlan, solution: Solution, run: Run) -> None:
    """Make the solution the best plan without an overload or, failing that, the last plan."""
    is_last = plan.best_cost == math.inf or solution.problem.split
    places = (plan.places if is_last else plan.best_places).reshape(-1, 4)
    for facility in np.flatnonzero((places != solution.places).any(axis=1)).tolist():
        solution.move(facility, places[facility])
    solution.assign(solution.state.space.row, plan.assigned if is_last else plan.best_assigned)
    solution.reassign()
    run.offer(solution)
