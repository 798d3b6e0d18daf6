"""Bounds on the covers of a table: from the linear relaxation, by branching, and from HiGHS.

Both questions are medians whose costs are 0, and in which a customer pays its cap if it is not
covered. For the most weight that p sites cover, the caps are the weights. For the fewest sites that
cover all, p is free, and a site costs 1, as does a customer that would need a site of its own.
"""

import math

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints, Meter, floats, ints

from ...exact.highs import Model, can_afford, solve_model
from ...tools.pacing import CALL_WORK
from ..median.branching import Search, branch, new_search
from ..median.dual import ROUNDING
from ..median.lists import Lists
from ..median.volume import Ascent, climb, restart
from .table import Table

_STEPS = 100  # in a pass
_FRESHNESS = [0.1, 0.05, 0.05, 0.02, 0.02, 0.02, 0.01]  # of the running means, pass by pass
_MOST_PASSES = 30
_RISING = 0.02  # the share of the gap that a pass must close, for another to follow the listed ones
_PROMISING = 0.05  # and for the bound to be likely to get there at all
_FIRST_STEP = 0.1
_PATIENCE = 10  # failures, before the step shrinks
# A fine ascent may follow. With a long memory it creeps on to within a fiftieth of the gap from the
# linear relaxation's value, where the first one stops a tenth short.
_FINE_PASSES, _FINE_FRESHNESS, _FINE_STEP, _FINE_PATIENCE = 25, 0.001, 0.01, 30
_SOLVER_ERROR = 1e-10  # of the cost
_FEW_UNDECIDED = 15  # facilities, up to which branching beats HiGHS
_MOST_UNDECIDED = 30  # beyond which branching does not end
_HIGHS_TURNS = 4  # HiGHS has at least one turn in so many


class Relaxation:
    """With weights, of the weight that p sites leave uncovered; without, of the sites in a cover."""

    def __init__(
        self, solution: Solution, table: Table, weights: Floats | None = None, p: int = 0
    ) -> None:
        self.table = table
        self.bound = 0.0
        self.has_converged = not table.pairs
        self._state, self._is_free = solution.state, weights is None
        self._p = min(p, len(table.places))
        self._caps = floats(len(table.customers), 1.0) if weights is None else weights
        self._passes = self._steps = self._turns = 0
        self._fine_until: int | None = None  # the pass with which a fine ascent ends
        self._before = -math.inf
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

    @property
    def _undecided(self) -> float:
        """About how many facilities the relaxation leaves undecided."""
        return float(np.minimum(self.usage, 1 - self.usage).sum())

    def go_on_finely(self) -> None:
        """If branching has no hope, let a converged ascent go on, once, with small and steady steps."""
        if self.has_converged and self._fine_until is None and self._undecided > _MOST_UNDECIDED:
            self.has_converged, self._fine_until = False, self._passes + _FINE_PASSES
            self._ascent.freshness, self._ascent.step = _FINE_FRESHNESS, _FINE_STEP

    def ascend(self, cost: float, margin: float, run: Run, *, gives_up: bool = False) -> None:
        """Raise the bound towards a cost, until it is within the margin or stops rising.

        If it `gives_up`, it stops as soon as that cost seems out of reach.
        """
        ascent, patience = self._ascent, _PATIENCE if self._fine_until is None else _FINE_PATIENCE
        while not (self.has_converged or self.bound >= cost - margin or run.stopped):
            steps = min(1 + CALL_WORK // self.table.pairs, _STEPS - self._steps)
            climb(ascent, steps, cost, cost - margin / 2, patience)
            run.charge(ascent.meter)
            self.bound = max(self.bound, ascent.bound - ROUNDING * float(ascent.centre.sum()))
            self._steps = (self._steps + steps) % _STEPS
            if not self._steps:
                self._end_pass(cost, gives_up=gives_up)

    def _end_pass(self, cost: float, *, gives_up: bool) -> None:
        ascent = self._ascent
        rise, gap = ascent.bound - self._before, cost - ascent.bound
        self._passes, self._before = self._passes + 1, ascent.bound
        if self._fine_until is not None:
            self.has_converged = self._passes >= self._fine_until
            return
        ascent.freshness = _FRESHNESS[min(self._passes, len(_FRESHNESS) - 1)]
        passes = _MOST_PASSES if rise > _RISING * gap else len(_FRESHNESS)
        self.has_converged = self._passes >= passes or (gives_up and rise < _PROMISING * gap)

    def close_gap(self, cost: float, margin: float, run: Run) -> Ints | None:
        """Take a turn at an exact search below a cost; return better sites, if it finds any."""
        self.ascend(cost, margin, run)
        if self.bound >= cost - margin or run.stopped or not self.table.pairs:
            return None
        self._turns += 1
        possible = np.flatnonzero(self.reduced_costs <= cost - margin / 2 - self._ascent.bound)
        undecided = self._undecided
        if undecided > _FEW_UNDECIDED or not self._turns % _HIGHS_TURNS:
            model = self._model(self.table.on_sites(possible, run), cost, margin)
            if can_afford(model, run):
                found, bound = solve_model(model, run)
                self.bound = max(self.bound, min(bound - _SOLVER_ERROR * cost, cost - margin))
                return (
                    None if found[len(possible)] > 0.5 else possible[found[: len(possible)] > 0.5]
                )
        return self._branch(possible, cost, margin, run) if undecided <= _MOST_UNDECIDED else None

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

    def _new_ascent(self, table: Table, multipliers: Floats) -> Ascent:
        links, n = table.customers_of, len(table.customers)
        lists = Lists(
            count=links.count,
            sites=np.arange(links.count),
            start=links.start,
            customers=links.linked,
            costs=floats(table.pairs),
            cap=self._caps,
            value=floats(0),
        )
        return Ascent(
            lists=lists,
            customers=n,
            p=self._p,
            is_free=self._is_free,
            opening=floats(links.count, self._is_free),
            status=ints(links.count),
            centre=multipliers.copy(),
            trial=floats(n),
            scale=self._caps,
            subgradient=floats(n),
            direction=floats(n),
            value=floats(links.count),
            usage=floats(links.count),
            freshness=_FRESHNESS[0],
            order=ints(links.count + 1),
            keys=floats(links.count),
            step=_FIRST_STEP,
            meter=Meter(),
        )

    def _model(self, table: Table, cost: float, margin: float) -> Model:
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
