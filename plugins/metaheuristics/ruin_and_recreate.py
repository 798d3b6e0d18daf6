"""Annealing for capacities, over moves that take out a few neighbours and put them back."""

import math

import attrs
import numpy as np

from varignon import Budget, Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import Stream, Struct, floats, ints, kernel, routine, uniform

from ..packing.patch import discard, new_patch
from ..packing.plan import Plan, is_overloaded, keep_if_best, plan_of, recount
from ..packing.recreate import recreate
from ..packing.ruin import Ruin, ruin_patch
from ..packing.surroundings import nearest_among, on_borders
from ..tools.suitability import needs_capacities

_LEVELS = 50  # temperatures, at least
_MOST_WORK = 10_000_000  # in one call of the walk: about 10 ms
_NEAR, _ALL_NEAR = 6, 20  # facilities that a customer chooses among; more where costs are a matrix
_BORDER = 20  # customers for each facility that count as on a border
_BORDER_HEAT = 2.0  # there, temperatures are shares of what so many customers pay
_RISE, _FALL = 1.25, 0.97  # of a facility's fine, so that it is overloaded an eighth of the time
_STRICT = 0.85  # the share of the budget from which on fines double and never fall
_HIGHEST_FINE = 1e9
_HOMES = 0.8  # the share of the sites that must be homes, for relocations to try no others
_HALFWAY = 0.5
_OFFER = (
    500  # work between two offers, for each pair of a customer and a facility: 50 offers' worth
)
_COPYING = 100  # customers that can be copied in the time of a move


class _Walk(Struct):
    temperature: float
    rise: float
    fall: float
    lowest_fine: float
    highest_fine: float
    position: int  # within the sweep
    sweeps: int  # that this call may still complete
    since_copy: int  # moves since the plan was last considered for the best


@attrs.frozen(kw_only=True)
class RuinAndRecreate(Metaheuristic):
    """With capacities: take out a few neighbours, put them back greedily, and accept as annealing does.

    Some moves also relocate, open or close a facility, and every facility whose customers change
    is recentred. An overload is allowed at a fine, which each facility raises for as long as it
    is overloaded. The move follows Christiaens and Vanden Berghe's for vehicle routing. An
    iteration is one move for each customer. Split demand is searched as if it were not, for the places alone.
    """

    start: Start = parameter(
        "by_demand", "Builds the first solution, unless the driver is given one."
    )
    hot: float = parameter(
        0.05,
        "The first temperature, as a share of the mean cost per facility.",
        low=1e-9,
        tune=(0.003, 0.3),
    )
    cold: float = parameter(0.002, "The last temperature.", low=1e-9, tune=(0.0003, 0.02))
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
        ruin = self._ruin(solution, run)
        try:
            self._cool(ruin, solution, run)
        finally:
            _take_over(ruin.patch.plan, solution, run)

    def _cool(self, ruin: Ruin, solution: Solution, run: Run) -> None:
        problem, plan, left = run.problem, ruin.patch.plan, run.remaining
        walk = _Walk(
            lowest_fine=self.fine, highest_fine=self.fine if problem.split else _HIGHEST_FINE
        )
        work, sweeps = int(min(_MOST_WORK, left.expected_work / _LEVELS)) + 1, _sweeps(left)
        cooled, offered = 0.0, run.work
        while not run.stopped:
            # Forget the start, so that the search ends with a solution of its own.
            before, cooled = cooled, run.progress
            if before < _HALFWAY <= cooled:
                plan.best_cost = math.inf
            heat = _BORDER_HEAT if self.borders else problem.n / _open_count(plan)
            walk.temperature = (
                _set_fines(plan, solution) * heat * self.hot * (self.cold / self.hot) ** cooled
            )
            walk.rise, walk.fall = (_RISE, _FALL) if cooled < _STRICT else (2.0, 1.0)
            walk.sweeps = sweeps
            _walk(ruin, walk, run.stream, work)
            run.count(iterations=sweeps - walk.sweeps, local_searches=sweeps - walk.sweeps)
            run.charge(solution)
            is_due = run.work - offered > max(_MOST_WORK, _OFFER * problem.n * problem.p)
            if is_due and run.best and plan.best_cost < run.best.cost:
                _take_over(plan, solution, run)
                offered = run.work

    def _ruin(self, solution: Solution, run: Run) -> Ruin:
        problem, plan = run.problem, plan_of(solution)
        seeds, relocations = np.arange(problem.n), self.relocations * bool(solution.movable)
        if self.borders:
            seeds, relocations = on_borders(solution, _BORDER * _open_count(plan), run), 0.0
        count = min(self.removals, len(seeds))
        near = min(len(solution), _NEAR if not problem.has_matrix else _ALL_NEAR)
        tariff, real = solution.state.tariff, slice(problem.site_count - problem.has_parking)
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
            homes_suffice=not problem.has_matrix
            and len(np.unique(solution.state.space.home))
            > _HOMES * min(problem.n, problem.site_count)
            and not (np.ptp(tariff.capacity[real]) or np.ptp(tariff.opening[real])),
        )


def _sweeps(budget: Budget) -> int:
    """How many one call of the walk may complete. Patience needs to hear of each."""
    counted = min(budget.iterations, budget.local_searches, 1000 * _LEVELS)
    return 1 if budget.patience < math.inf else max(1, int(counted / _LEVELS))


def _open_count(plan: Plan) -> int:
    return int(np.count_nonzero(plan.places[3::4] != plan.state.tariff.parking)) or 1


def _set_fines(plan: Plan, solution: Solution) -> float:
    """Scale them by the mean cost for each customer, less what none can avoid; return that mean."""
    problem, tariff, paid = solution.problem, solution.state.tariff, plan.paid
    is_reached = (paid < tariff.surcharge) | (tariff.surcharge == 0)
    cost = paid.sum(where=is_reached) + tariff.opening[plan.places[3::4].astype(int).clip(0)].sum()
    mean = max(cost - problem.least_cost, 0.05 * cost, 1e-100) / problem.n
    demand = float(tariff.demand.mean()) or 1.0
    plan.unit_fine, plan.least_excess = mean / demand, 0.5 * demand
    return float(mean)


def _take_over(plan: Plan, solution: Solution, run: Run) -> None:
    """Make the solution the best plan without an overload or, failing that, the last plan."""
    is_last = plan.best_cost == math.inf or solution.problem.split
    places = (plan.places if is_last else plan.best_places).reshape(-1, 4)
    for facility in np.flatnonzero((places != solution.places).any(axis=1)).tolist():
        solution.move(facility, places[facility])
    solution.assign(solution.state.space.row, plan.assigned if is_last else plan.best_assigned)
    solution.reassign()
    run.offer(solution)


@routine
def _review(plan: Plan, walk: _Walk) -> None:
    recount(plan)
    keep_if_best(plan)
    for facility in range(plan.count):
        fine = plan.fine[facility] * (walk.rise if is_overloaded(plan, facility) else walk.fall)
        plan.fine[facility] = min(max(fine, walk.lowest_fine), walk.highest_fine)


@kernel
def _walk(ruin: Ruin, walk: _Walk, stream: Stream, until: int) -> None:
    patch, plan = ruin.patch, ruin.patch.plan
    while walk.sweeps and plan.state.meter.work < until:
        if ruin_patch(ruin, stream, walk.position):
            allowance = -walk.temperature * math.log(1.0 - uniform(stream))
            if recreate(patch, stream, allowance) and walk.since_copy * _COPYING > ruin.seed_count:
                keep_if_best(plan)
                walk.since_copy = 0
        discard(patch)
        walk.position, walk.since_copy = walk.position + 1, walk.since_copy + 1
        if walk.position == ruin.seed_count:
            walk.position, walk.sweeps = 0, walk.sweeps - 1
            _review(plan, walk)
    keep_if_best(plan)
