"""Lower bounds on the weight that `coverage` leaves uncovered, and the sites that they favour."""

from functools import partial

import attrs
import numpy as np

from varignon import Instance, Run, Solution
from varignon.kernels import Floats, Form, Ints, floats

from ...tools.cores import core_of
from ...tools.proofs import OneStep, Proof, ProofState
from ...tools.rounds import Round
from ...tools.suitability import needs_sites
from ..median.dual import MAX_ENTRIES, ROUNDING
from ..median.lists import Lister
from .candidates import places_in_slots, site_places, whole_table
from .dominance import without_lesser_sites
from .relaxation import Relaxation
from .table import CoverTable, Tabulator, radius_limits

FEATURES = frozenset({"coverage"})
_EXACT_AFTER = (1, 3, 7, 15, 31, 63, 127, 255, 511, 1023)  # fruitless rounds
_EXACT_SHARE = 0.25  # of the work of those rounds
_FINE_AFTER = 8  # fruitless rounds, after which the bound has more to gain than the searches
_STEPS = 300  # that the volume algorithm needs for a fair bound


def needs_coverage(problem: Instance) -> str | None:
    return None if problem.form is Form.UNCOVERED else "it is for coverage"


@attrs.frozen
class CoverageRelaxation:
    """For `coverage` on sites: the linear relaxation, and then branching or HiGHS. It offers a core.

    A problem with too many pairs for one table gets multipliers from a sample of its sites.
    """

    handles = FEATURES

    def suits(self, problem: Instance) -> str | None:
        return needs_sites(problem) or needs_coverage(problem)

    def begin_proof(self, solution: Solution, run: Run) -> Proof:
        return coverage_proof(solution, Tabulator(solution, radius_limits(solution), run), run)


def coverage_proof(solution: Solution, tabulator: Tabulator, run: Run) -> Proof:
    """A `CoverageProof` if one table can hold a best solution, and else a bound from a sample."""
    if run.problem.is_discrete:  # In the plane it would be 0, which says nothing.
        run.prove(run.problem.least_cost)
    if table := whole_table(solution, tabulator, run):
        return CoverageProof(solution, without_lesser_sites(table, run))
    return OneStep(partial(bound_large_coverage, tabulator))


class CoverageProof(Proof):
    """The relaxation on a table that holds a best solution. In the plane it only guides."""

    state = ProofState.LEADING  # until its first step has given a core

    def __init__(self, solution: Solution, table: CoverTable) -> None:
        self.table = table
        weights = solution.state.space.weight
        self._lost = float(weights[table.stranded].sum())
        self._p = len(solution.movable)
        self._relaxation = Relaxation(solution, table, weights[table.customers], self._p)
        self._is_proof = solution.problem.is_discrete

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        """A whole round while it ascends, and then an exact step at ever longer intervals."""
        fruitless = round_.fruitless
        if fruitless >= _FINE_AFTER and self._is_proof:
            self._relaxation.go_on_finely()
        if self.state is ProofState.LEADING or not self._relaxation.has_converged:
            return round_.size
        return _EXACT_SHARE * fruitless * round_.size if fruitless in _EXACT_AFTER else 0

    def advance(self, best: Solution, run: Run) -> Floats | None:
        """Raise the bound; return the places of a better solution, if one turns up."""
        relaxation, sites = self._relaxation, None
        cost, margin = best.objective - self._lost, run.margin(best.objective)
        if relaxation.has_converged:
            sites = relaxation.close_gap(cost, margin, run)
        else:
            relaxation.ascend(cost, margin, run)
        self.state = ProofState.SHARING
        if self._is_proof:
            run.prove(self._lost + relaxation.bound)
        return None if sites is None else places_in_slots(relaxation.table, sites, best)

    def core(self, best: Solution, size: int, run: Run) -> Ints:
        return np.asarray(self.table.places[self.core_of_table(size), 3], np.int64)

    def core_of_table(self, size: int) -> Ints:
        """Of the table's sites, those that the relaxation uses, and so many more for each facility."""
        if self.state is ProofState.LEADING or not self.table.pairs:
            return np.arange(len(self.table.places))
        return core_of(self._relaxation.usage, self._relaxation.reduced_costs, size * self._p)


def bound_large_coverage(tabulator: Tabulator, solution: Solution, run: Run) -> None:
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
