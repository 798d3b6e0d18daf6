"""The Lagrangian dual of a discrete problem with capacities; `volume.py` has the formula."""

import numpy as np

from varignon import Run, Solution
from varignon.kernels import CAPACITY_TOLERANCE, Floats, Form, Ints, floats, ints

from ....tools.slots import is_in_use
from ...median.dual import MAX_ENTRIES, PATIENCE, Dual
from ...median.lists import Lists, empty_lists
from ...median.passes import STEPS, take_steps
from ...median.volume import OPEN, Ascent
from .knapsack import new_knapsack
from .volume import Packing, choose_afresh, climb, pack_all, restart

_DECIMALS = 6  # up to which demands are searched for a common divisor
_FEW_LOADS, _FEW_ITEMS = 5000, 8  # that a site can have, and customers for each facility
_PRESSING = 0.7  # a multiplier that uses this share of its headroom gets twice as much,
_MOST_STRETCH = 16.0  # up to so many times the usual
_FULL = 0.8  # the share of its capacity from which a facility counts as full
_BATCH = 2_000_000  # about so many entries are listed at a time, when all sites are valued
_LEAST_SIZE = 0.3  # of a multiplier's steps, in mean multipliers: a full site raises even the least
_PASS_SHARE = 0.15  # of the run's budget, after which a pass ends with fewer steps
_WORTHS = (0.5, 1, 2)  # guesses at what a full facility is worth, in mean costs of a facility


class CapacitatedDual(Dual):
    """The same passes, with a knapsack for each site. Its bound is on the objective."""

    def __init__(self, solution: Solution) -> None:
        problem, tariff = solution.problem, solution.state.tariff
        self.demand: Floats = tariff.demand
        divisor = 0.0 if problem.split else _common_divisor(self.demand)
        self.capacity = _usable(tariff.capacity, self.demand, divisor)
        # Whole knapsacks are slow with many finely graded demands, and then gain little.
        is_coarse = np.median(self.capacity) <= _FEW_LOADS * divisor
        self.is_lumpy = bool(is_coarse or problem.n <= _FEW_ITEMS * is_in_use(solution).sum())
        super().__init__(solution)
        self.pays = np.ones(problem.n, bool)
        self._size += np.maximum(self.multipliers, _LEAST_SIZE * self.multipliers.mean() or 1.0)
        self._lengths += problem.n // problem.p
        self._stretch = floats(problem.n, 1.0)  # of each multiplier's headroom
        self._pressing = floats(problem.n, np.inf)  # the multipliers that have nearly used it up

    def improve(self, cost: float, run: Run) -> None:
        """Tight capacities raise multipliers many times over, so headroom that is used up grows."""
        super().improve(cost, run)
        is_pressing = self.multipliers > self._pressing
        self._stretch = np.clip(self._stretch * np.where(is_pressing, 2.0, 0.5), 1.0, _MOST_STRETCH)

    def ascent(self, sites: Ints, headroom: float, newest_weight: float, run: Run) -> Ascent | None:
        rise = headroom * self._stretch * self._size
        self._pressing = self.multipliers + _PRESSING * rise
        lists = self.lists(sites, self.multipliers + rise, run)
        return None if lists is None else self.ascent_on(lists, self.multipliers, newest_weight)

    def lists(
        self, sites: Ints, caps: Floats, run: Run, *, most: int = MAX_ENTRIES
    ) -> Lists | None:
        if self.problem.form is not Form.COUNT:
            return super().lists(sites, caps, run, most=most)
        # Distances only break ties there, so they are no part of the objective.
        if lists := super().lists(sites, np.where(caps > 0, np.inf, 0.0), run, most=most):
            lists.cap, lists.costs = caps, floats(len(lists.costs))
        return lists

    def packing(self, ascent: Ascent, entries: int = 0) -> Packing:
        """Knapsacks for an ascent's sites, with room for its lists or for so many entries."""
        lists = ascent.lists
        items, entries = max(self.problem.n, lists.count), max(entries, int(lists.start[-1]))
        return Packing(
            ascent=ascent,
            knapsack=new_knapsack(items, ascent.meter),
            is_whole=not self.problem.split,
            demand=self.demand,
            total_demand=float(self.demand.sum()),
            capacity=self.capacity[lists.sites],
            room=self.capacity[lists.sites],
            toll=floats(lists.count),
            is_packed=ints(lists.count),
            members=ints(items),
            share=floats(entries),
            flow=floats(entries),
        )

    def _guess(self, solution: Solution) -> list[Floats]:
        problem, state = solution.problem, solution.state
        if solution.is_feasible and solution.movable and problem.form is not Form.COUNT:
            guesses = super()._guess(solution)
            return [*self._guess_with_rents(solution, guesses[0]), *guesses]
        # What each pays now, and of the opening costs half by demand and half by head.
        distances = state.distance[: problem.n]
        paid = state.tariff.rate * np.where(distances > state.tariff.radius, 0, distances)
        shares = (self.demand / (self.demand.mean() or 1.0) + 1) / (2 * problem.n)
        return [paid + state.tariff.opening[solution.sites].sum() * shares]

    def _guess_with_rents(self, solution: Solution, others: Floats) -> list[Floats]:
        """The customers of a full facility share what it is worth in proportion to their demands."""
        rows, sites = solution.state.space.row, solution.sites
        own, paid = solution.assignment[rows], solution.customer_costs[rows]
        loads = np.bincount(own, self.demand, len(sites))
        is_full = (loads > _FULL * self.capacity[sites])[own]
        share = self.demand / np.where(is_full, loads[own], 1.0)
        worths = [0.0] if self.problem.has_parking else paid.sum() / len(sites) * np.array(_WORTHS)
        opening = self.tariff.opening[sites][own]
        return [np.where(is_full, paid + (worth + opening) * share, others) for worth in worths]

    def _climb(self, ascent: Ascent, cost: float, run: Run) -> None:
        """The work of a step cannot be told beforehand, since it depends on the knapsacks."""
        packing = self.packing(ascent)
        packing.is_whole &= self.is_lumpy
        packing.total_demand = min(
            packing.total_demand, packing.capacity.sum() / (1 + CAPACITY_TOLERANCE)
        )
        restart(packing, 0.0)
        end = run.work + _PASS_SHARE * (run.work + run.remaining.expected_work)

        def climbing(steps: int) -> int:
            return climb(packing, steps, cost, cost - run.margin(cost), PATIENCE)

        take_steps(climbing, STEPS, ascent, run, lambda: run.work >= end or run.is_over)

    def _valuation(self, multipliers: Floats, run: Run) -> tuple[float, Floats, Ints] | None:
        """Sites are valued in batches, so that the lists stay small, and chosen from all at once."""
        sites = np.arange(len(self.usage))
        values, lengths = floats(len(sites)), ints(len(sites))
        for batch in np.array_split(sites, min(len(sites), 1 + int(self._lengths.sum()) // _BATCH)):
            if (lists := self.lists(batch, multipliers, run)) is None:
                return None
            ascent = self.ascent_on(lists, multipliers)
            pack_all(self.packing(ascent))
            run.charge(ascent.meter)
            values[batch], lengths[batch] = ascent.value, np.diff(lists.start)
        ascent = self.ascent_on(empty_lists(sites), multipliers)
        ascent.value, packing = values, self.packing(ascent)
        worth = choose_afresh(packing)
        run.charge(ascent.meter)
        return worth, self._reduced_costs(packing, worth), lengths

    def _reduced_costs(self, packing: Packing, worth: float) -> Floats:
        """They come from the fractional choice, so they lose what the whole one gains over it."""
        ascent = packing.ascent
        if not ascent.is_free:
            weakest = ascent.value[ascent.order[ascent.opened : ascent.p]].min(initial=np.inf)
            return np.asarray(min(weakest, ascent.value.max()) - ascent.value)
        toll, is_fixed = packing.knapsack.toll, ascent.status == OPEN
        values = ascent.value + toll * packing.capacity
        fractional = values[is_fixed | (values > 0)].sum() - toll * packing.total_demand
        return np.asarray(-values - (fractional - worth))


def _usable(capacities: Floats, demands: Floats, divisor: float) -> Floats:
    """The most that each site can really hold: whole customers load it in multiples of a divisor."""
    usable: Floats = np.minimum(capacities, demands.sum()) * (1 + CAPACITY_TOLERANCE)
    if not divisor:
        return usable
    return np.minimum(usable, usable // divisor * divisor * (1 + CAPACITY_TOLERANCE))


def _common_divisor(demands: Floats) -> float:
    """The greatest, or 0 if there is none."""
    for decimals in range(_DECIMALS + 1):
        scaled = demands * 10**decimals
        if 0 < scaled.max() < 2**53 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
            return float(np.gcd.reduce(scaled.round().astype(np.int64)) / 10**decimals)
    return 0.0
