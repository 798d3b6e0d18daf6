"""Lower bounds for `centre` and `fewest` on sites, by showing that so few sites cover too little."""

import math
from functools import partial

import attrs
import numpy as np

from varignon import Budget, Instance, Run, Solution
from varignon.kernels import Floats, Form, Ints

from ...tools.proofs import Proof, ProofState
from ...tools.rounds import Round
from ...tools.suitability import needs_sites
from .candidates import places_in_slots, site_places
from .dominance import reduced
from .relaxation import Relaxation
from .table import IGNORED, MOST_PAIRS, CoverTable, Tabulator, radius_limits

FEATURES = frozenset({"centre", "fewest", "max_distance", "free_p"})
_LATE = 0.7  # the progress from which the bound takes its turns even while every round gains
_COUNT_MARGIN = 0.999  # a bound this far below a count still proves it
_FIRST_DROP = 0.7  # the share of the best radius that is tried first: low, for an early bound
_CLOSE = 1e-3  # the share of the radius at which halving the interval ends
_BISECTING = 0.5  # the most that this may take of a turn,
_WORK_PER_PAIR = 500  # which decides how many pairs its tables have;
_LEAST_ROOM, _LEAST_PER_SITE = 100_000, 15  # with fewer, they would prove little
_SAFETY = 0.8  # of the customers that a table should have room for, so many are taken


def limits_at(solution: Solution, level: float) -> Floats:
    """How far each customer may be from a facility, if the centre's objective is at most `level`."""
    rates, limits = solution.state.tariff.rate, radius_limits(solution)
    counts = rates > 0
    # The margin is for the division: a customer at exactly the level is within it.
    limits[counts] = np.minimum(level / rates[counts] * (1 + 1e-15), solution.state.tariff.radius)
    return limits


def needs_cover(problem: Instance) -> str | None:
    return None if problem.form in (Form.GREATEST, Form.COUNT) else "it is for centre and fewest"


def prove_plain_bound(run: Run) -> None:
    if run.problem.form is Form.COUNT:
        run.prove(max(1, len(run.problem.fixed)))
    elif run.problem.is_discrete:  # In the plane it would be 0, which says nothing.
        run.prove(run.problem.least_cost)


@attrs.frozen
class SetCoverRelaxation:
    """For `centre` and `fewest` on sites: a bound on the sites that it takes to cover everyone.

    The volume algorithm gives it, and branching or HiGHS closes the gap. A radius is ruled out once
    its cover needs more than p sites.
    """

    handles = FEATURES

    def suits(self, problem: Instance) -> str | None:
        return needs_sites(problem) or needs_cover(problem)

    def begin_proof(self, solution: Solution, run: Run) -> Prover:
        prove_plain_bound(run)
        return Prover(solution)


class Prover(Proof):
    """Works towards a proof in turns.

    Where a table cannot hold all the customers, it holds those that were hardest to cover.
    """

    state = ProofState.FOLLOWING

    def __init__(self, solution: Solution) -> None:
        self.difficulty: Floats | None = None
        """How hard each customer has been to cover, by the kernels' numbers, if the search knows."""
        self._solution, self._sites = solution.copy(), site_places(solution)
        self._decisive: Relaxation | None = None  # of the covers that would beat `_best`
        self._best = math.inf
        self._probe: Relaxation | None = None  # of the covers within the radius `_level`
        self._level = math.inf
        self._unproven = math.inf  # the least radius that a probe has failed to refute
        self._room = 0.0  # pairs, in a table for such a radius

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        """A proof is about one objective, so it waits while the search keeps lowering that."""
        return float(best.is_feasible and (round_.fruitless > 0 or run.progress > _LATE))

    def advance(self, best: Solution, run: Run) -> Floats | None:
        """Prove what the run allows; return a better solution's places, if any."""
        n = run.problem.n
        if self.difficulty is None:
            easiest_first = np.argsort(best.state.distance[:n], kind="stable")
        else:
            easiest_first = np.argsort(self.difficulty + run.random.random(n))
        if run.problem.form is Form.GREATEST:
            sites = self._bound_radius(best.objective, easiest_first, run)
        else:
            sites = self._bound_count(best.objective, easiest_first, run)
        if sites is None or self._decisive is None:
            return None
        return self._places(self._decisive.table, sites)

    def _bound_count(self, best: float, easiest_first: Ints, run: Run) -> Ints | None:
        if self._decisive is None:
            self._decisive = self._relaxation(radius_limits(self._solution), easiest_first, run)
        fixed = len(run.problem.fixed)
        sites = self._decisive.close_gap(best - fixed, _COUNT_MARGIN, run)
        run.prove(fixed + self._decisive.bound)
        return sites

    def _bound_radius(self, best: float, easiest_first: Ints, run: Run) -> Ints | None:
        """First a bound that is easy to come by, and then the one that would end the search."""
        share = Budget(work=_BISECTING * run.remaining.work)
        run.perform([(partial(self._bisect, best, easiest_first), share)], lambda _: None)
        if run.stopped:
            return None
        level = best - run.margin(best)
        if self._decisive is None or best < self._best:
            self._decisive = self._relaxation(limits_at(self._solution, level), easiest_first, run)
            self._best = best
        sites = None
        if not self._is_refuted(self._decisive):
            sites = self._decisive.close_gap(len(self._solution.movable) + 1, _COUNT_MARGIN, run)
        if self._is_refuted(self._decisive):
            run.prove(level)
        return sites

    def _bisect(self, best: float, easiest_first: Ints, run: Run) -> None:
        """Seek the greatest radius at which even the linear relaxation needs too many sites."""
        least = _LEAST_ROOM + _LEAST_PER_SITE * len(self._sites)
        room = min(max(least, run.remaining.work / _WORK_PER_PAIR), MOST_PAIRS)
        if room > 2 * self._room:  # With more customers, a radius that failed may do.
            self._room, self._unproven = room, best
        while not run.stopped:
            if self._probe is None:
                proven, self._unproven = run.lower_bound or 0.0, min(self._unproven, best)
                if self._unproven - proven <= max(_CLOSE * best, 2 * run.margin(best)):
                    return
                drop = _FIRST_DROP * self._unproven / best  # It grows while nothing is proven.
                self._level = max((proven + self._unproven) / 2, drop * self._unproven)
                limits = limits_at(self._solution, self._level)
                self._probe = self._relaxation(limits, easiest_first, run, self._room / MOST_PAIRS)
            self._probe.ascend(len(self._solution.movable) + 1, _COUNT_MARGIN, run, gives_up=True)
            if self._is_refuted(self._probe):
                run.prove(self._level)
            elif self._probe.has_converged:
                self._unproven = self._level
            else:
                return
            self._probe = None

    def _is_refuted(self, relaxation: Relaxation) -> bool:
        """Whether the movable facilities cannot cover its customers."""
        is_too_many = relaxation.bound >= len(self._solution.movable) + 1 - _COUNT_MARGIN
        return is_too_many or len(relaxation.table.stranded) > 0

    def _relaxation(
        self, limits: Floats, easiest_first: Ints, run: Run, size: float = 1
    ) -> Relaxation:
        """On all the sites, and on as many customers as fit into this share of a full table."""
        while True:
            tabulator = Tabulator(self._solution, limits, run)
            share = size * tabulator.count_fitting(self._sites, run) / len(self._sites)
            wanted = easiest_first[tabulator.limits[easiest_first] >= 0]
            if share >= 1 or not len(wanted):
                table = tabulator.table(self._sites, run, 2 * MOST_PAIRS)
                if len(table.places) == len(self._sites):
                    return Relaxation(self._solution, reduced(table, run))
                if run.is_over:  # The rest of the sites may cover anyone, so this proves nothing.
                    nobody = np.arange(0)
                    table = attrs.evolve(table.for_customers(nobody, run), stranded=nobody)
                    return Relaxation(self._solution, table)
            limits = tabulator.limits
            staying = int(_SAFETY * min(1, share) * len(wanted))
            limits[wanted[: len(wanted) - staying]] = IGNORED

    def _places(self, table: CoverTable, sites: Ints) -> Floats:
        """These sites, and one more for each customer that they leave out."""
        is_covered = np.zeros(len(table.customers), bool)
        is_covered[table.matrix[sites].indices] = True
        links = table.sites_of
        more = links.linked[links.start[np.flatnonzero(~is_covered)]]
        return places_in_slots(table, np.append(sites, more), self._solution)
