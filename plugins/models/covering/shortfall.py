"""Lower bounds on the weight that `coverage` leaves uncovered, and the sites that they favour."""

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints, floats

from ..median.dual import MAX_ENTRIES, ROUNDING
from ..median.lists import Lister
from .candidates import places_in_slots, site_places
from .relaxation import Relaxation
from .table import Table, Tabulator

_IN_USE = 0.01  # the usage from which a site is in every core
_EXACT_AFTER = (1, 3, 7, 15, 31, 63, 127, 255, 511, 1023)  # fruitless rounds
_EXACT_SHARE = 0.25  # of the work of those rounds
_FINE_AFTER = 8  # fruitless rounds, after which the bound has more to gain than the searches
_STEPS = 300  # that the volume algorithm needs for a fair bound


class CoverageBound:
    """The relaxation on a table that holds a best solution. In the plane it only guides."""

    def __init__(self, solution: Solution, table: Table) -> None:
        weights = solution.state.space.weight
        self._lost = float(weights[table.stranded].sum())
        self._p = len(solution.movable)
        self._relaxation = Relaxation(solution, table, weights[table.customers], self._p)
        self._is_proof = solution.problem.is_discrete
        self.is_informed = False

    def plan_turn(self, fruitless: int) -> float:
        """Settle what `advance` does next, and return the work that it is worth, as a share of a round of searches."""
        if fruitless >= _FINE_AFTER and self._is_proof:
            self._relaxation.go_on_finely()
        if not self._relaxation.has_converged or not self.is_informed:
            return 1.0
        return _EXACT_SHARE * fruitless if fruitless in _EXACT_AFTER else 0.0

    def advance(self, best: Solution, run: Run) -> Floats | None:
        """Raise the bound; return the places of a better solution, if one turns up."""
        relaxation, sites = self._relaxation, None
        cost, margin = best.objective - self._lost, run.margin(best.objective)
        if relaxation.has_converged:
            sites = relaxation.close_gap(cost, margin, run)
        else:
            relaxation.ascend(cost, margin, run)
        self.is_informed = True
        if self._is_proof:
            run.prove(self._lost + relaxation.bound)
        return None if sites is None else places_in_slots(relaxation.table, sites, best)

    def core(self, size: int) -> Ints:
        """The sites that the relaxation uses, and the next so many for each facility."""
        relaxation = self._relaxation
        if not (self.is_informed and relaxation.table.pairs):
            return np.arange(len(relaxation.table.places))
        is_used = relaxation.usage > _IN_USE
        order = np.argsort(np.where(is_used, -np.inf, relaxation.reduced_costs), kind="stable")
        return np.sort(order[: is_used.sum() + size * self._p])


def bound_large_coverage(solution: Solution, tabulator: Tabulator, run: Run) -> None:
    """Raise multipliers on as many sites as the run can afford, and then value all the sites."""
    weights, tariff, p = solution.state.space.weight, solution.state.tariff, len(solution.movable)
    places = run.random.permutation(site_places(solution))
    most = int(min(MAX_ENTRIES / 2, run.remaining.expected_work / _STEPS))
    table = tabulator.table(places, run, most)
    relaxation = Relaxation(solution, table, weights[table.customers], p)
    relaxation.ascend(solution.objective, run.margin(solution.objective), run)
    multipliers = floats(run.problem.n)
    multipliers[table.customers] = relaxation.multipliers
    if lists := Lister(solution.state).values(np.arange(len(places)), multipliers, run):
        # Its values are net of the rates that break ties, which add no more than this.
        ties = float(tariff.rate.sum()) * tariff.radius
        worth = float(np.sort(lists.value)[-p:].sum())
        run.prove(float(multipliers.sum()) * (1 - ROUNDING) - worth - ties)
