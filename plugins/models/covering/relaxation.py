"""Bounds on the covers of a table: from the linear relaxation, by branching, and from HiGHS.

Both questions are medians whose costs are 0, and in which a customer pays its cap if it is not
covered. For the most weight that p sites cover, the caps are the weights. For the fewest sites that
cover all, p is free, and a site costs 1, as does a customer that would need a site of its own.
"""

import math
from functools import partial

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints, floats

from ...exact.highs import Model, can_afford, solve_model
from ..median.branching import FEW_UNDECIDED, Search, branch, new_search
from ..median.dual import ROUNDING
from ..median.lists import Lists
from ..median.passes import STEPS, Passes, climb_briefly, new_ascent, take_steps, undecided
from ..median.volume import Ascent, restart
from .table import CoverTable

_NEWEST_WEIGHTS = [0.1, 0.05, 0.05, 0.02, 0.02, 0.02, 0.01]  # in the running means, pass by pass
_MOST_PASSES = 30
_RISING = 0.02  # the share of the gap that a pass must close, for another to follow the listed ones
_PROMISING = 0.05  # and for the bound to be likely to get there at all
_PATIENCE = 10  # failures, before the step shrinks
# A fine ascent may follow. With a long memory it creeps on to within a fiftieth of the gap from the
# linear relaxation's value, where the first one stops a tenth short.
_FINE_PASSES = 25
_FINE_WEIGHT = 0.001
_FINE_STEP = 0.01
_FINE_PATIENCE = 30
_SOLVER_ERROR = 1e-10  # of the cost
_MOST_UNDECIDED = 30  # facilities, beyond which branching does not end
_HIGHS_TURNS = 4  # HiGHS has at least one turn in so many


class Relaxation:
    """With weights, of the weight that p sites leave uncovered; without, of the sites in a cover."""

    def __init__(
        self, solution: Solution, table: CoverTable, weights: Floats | None = None, p: int = 0
    ) -> None:
        self.table = table
        self.bound = 0.0
        self.has_converged = not table.pairs
        self._state, self._is_free = solution.state, weights is None
        self._p = min(p, len(table.places))
        self._caps = floats(len(table.customers), 1.0) if weights is None else weights
        self._passes = Passes(_NEWEST_WEIGHTS, most=_MOST_PASSES, rising=_RISING)
        self._is_fine = False
        self._steps = STEPS  # that are left in this pass
        self._before = -math.inf  # the bound at its beginning
        self._turns = 0  # of the exact search
        self._tree: Search | None = None
        self._branched = np.arange(0)
        self._ascent = self._new_ascent(table, self._first_multipliers())
        if table.pairs:
            restart(self._ascent, 1.0)

    @property
    def multipliers(self) -> Floats:
        return self._ascent.centre

    @property
    def usage(self) -> Floats:
        """How often each site is chosen: an estimate of the linear relaxation's solution."""
        return self._ascent.usage

    @property
    def reduced_costs(self) -> Floats:
        """For each site, the least by which a solution that uses it exceeds the relaxation's bound."""
        values = np.asarray(self.table.matrix @ self.multipliers)
        threshold = 1.0 if self._is_free else np.partition(values, -self._p)[-self._p]
        return np.asarray(threshold - values)

    def go_on_finely(self) -> None:
        """If branching would not end, let a converged ascent go on, once, with small and steady steps."""
        if self.has_converged and not self._is_fine and undecided(self.usage) > _MOST_UNDECIDED:
            self.has_converged, self._is_fine = False, True
            self._passes = Passes([_FINE_WEIGHT] * _FINE_PASSES, most=_FINE_PASSES)
            self._ascent.newest_weight, self._ascent.step = _FINE_WEIGHT, _FINE_STEP

    def ascend(self, cost: float, margin: float, run: Run, *, gives_up: bool = False) -> None:
        """Raise the bound towards a cost, until it is within the margin or stops rising.

        If it `gives_up`, it stops as soon as that cost seems out of reach.
        """
        ascent = self._ascent
        climbing = partial(
            climb_briefly,
            ascent,
            step_work=self.table.pairs,
            goal=cost,
            enough=cost - margin / 2,
            patience=_FINE_PATIENCE if self._is_fine else _PATIENCE,
        )

        def is_enough() -> bool:
            return self._bound_so_far() >= cost - margin or run.stopped

        while not (self.has_converged or self.bound >= cost - margin or run.stopped):
            self._steps = take_steps(climbing, self._steps, ascent, run, is_enough)
            self.bound = self._bound_so_far()
            if not self._steps:
                self._end_pass(cost, gives_up=gives_up)

    def _bound_so_far(self) -> float:
        return max(self.bound, self._ascent.bound - ROUNDING * float(self._ascent.centre.sum()))

    def _end_pass(self, cost: float, *, gives_up: bool) -> None:
        ascent = self._ascent
        rise, gap = ascent.bound - self._before, cost - ascent.bound
        self._passes.record(rise, gap)
        self._steps, self._before = STEPS, ascent.bound
        ascent.newest_weight = self._passes.newest_weight
        self.has_converged = self._passes.has_converged or (gives_up and rise < _PROMISING * gap)

    def close_gap(self, cost: float, margin: float, run: Run) -> Ints | None:
        """Take a turn at an exact search below a cost; return better sites, if it finds any."""
        self.ascend(cost, margin, run)
        if self.bound >= cost - margin or run.stopped or not self.table.pairs:
            return None
        self._turns += 1
        possible = np.flatnonzero(self.reduced_costs <= cost - margin / 2 - self._ascent.bound)
        fractionality = undecided(self.usage)
        if fractionality > FEW_UNDECIDED or not self._turns % _HIGHS_TURNS:
            model = self._model(self.table.on_sites(possible, run), cost, margin)
            if can_afford(model, run):
                found, bound = solve_model(model, run)
                self.bound = max(self.bound, min(bound - _SOLVER_ERROR * cost, cost - margin))
                is_start = found[len(possible)] > 0.5
                return None if is_start else possible[found[: len(possible)] > 0.5]
        if fractionality > _MOST_UNDECIDED:
            return None
        return self._branch(possible, cost, margin, run)

    def _branch(self, possible: Ints, cost: float, margin: float, run: Run) -> Ints | None:
        if self._tree is None or cost < self._tree.cost:
            table = self.table.on_sites(possible, run)
            ascent = self._new_ascent(table, self.multipliers)
            self._tree, self._branched = new_search(ascent, cost, margin, is_capped=True), possible
        if (tree := self._tree) is None:
            return None
        if run.complete(tree.ascent.meter, branch, self._state.space, self._state.tariff, tree):
            self.bound = max(self.bound, tree.cost - margin)
        return self._branched[tree.sites[: tree.count]] if tree.cost < cost else None

    def _first_multipliers(self) -> Floats:
        """Multipliers at which no site is worth more than a facility should be."""
        table, links = self.table, self.table.sites_of
        if not table.pairs:
            return self._caps
        values = np.asarray(table.matrix @ self._caps)
        worth = 1.0 if self._is_free else 0.5 * self._caps.sum() / self._p
        greatest = np.maximum.reduceat(values[links.linked], links.start[:-2])
        return np.asarray(self._caps * np.minimum(1.0, worth / greatest))

    def _new_ascent(self, table: CoverTable, multipliers: Floats) -> Ascent:
        links = table.customers_of
        lists = Lists(
            count=links.count,
            sites=np.arange(links.count),
            start=links.start,
            customers=links.linked,
            costs=floats(table.pairs),
            cap=self._caps,
            value=floats(0),
        )
        opening = floats(links.count, 1.0 if self._is_free else 0.0)
        ascent = new_ascent(lists, multipliers, self._caps, opening, self._p)
        ascent.is_free, ascent.newest_weight = self._is_free, _NEWEST_WEIGHTS[0]
        return ascent

    def _model(self, table: CoverTable, cost: float, margin: float) -> Model:
        """The textbook model. One more variable stands for a solution of this cost, and is the start."""
        count, n = len(table.places), len(table.customers)
        pairs, everyone = table.matrix.tocoo(), np.arange(n)
        rows, columns = [pairs.col, everyone], [pairs.row, np.full(n, count)]
        costs = np.append(floats(count, self._is_free), cost)
        low, high = floats(n, 1), floats(n, math.inf)
        if not self._is_free:  # A customer may stay uncovered, and the last row counts the sites.
            rows += [everyone, np.full(count + 1, n)]
            columns += [count + 1 + everyone, np.arange(count + 1)]
            costs = np.append(costs, self._caps)
            low, high = np.append(low, 0), np.append(high, self._p)
        values = floats(sum(map(len, rows)), 1.0)
        values[-1] = 1 if self._is_free else self._p
        return Model(
            costs=costs,
            binaries=count + 1,
            entries=(np.concatenate(rows), np.concatenate(columns), values),
            low=low,
            high=high,
            start=(np.arange(len(costs)) == count).astype(float),
            margin=0.9 * margin,
        )
