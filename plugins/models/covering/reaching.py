"""Covering everyone with so many facilities, each customer within a limit of its own."""

from functools import partial

import numpy as np

from varignon import Budget, Instance, Run, Solution
from varignon.kernels import Floats, floats

from ...tools.rounds import Task, work_to_share
from ...tools.slots import real_site_count
from .candidates import places_in_slots, sampled_table, whole_table
from .centres import CentreWithin, as_centre
from .cover import close_slots, new_cover
from .dominance import reduced
from .table import CoverTable, Tabulator, radius_limits
from .weighting import Weighting, new_weighting, seek_cover

_WORK_PER_CUSTOMER, _WORK_PER_PAIR = 3e3, 100  # of a round
_MEMORY = 0.5  # the share of what a customer's weight has gained that passes to the next table
_SAMPLE = 16  # sites. If each of so many has no gap, then reaching everyone is easy.


class CoverSearch:
    """The search for covers, round by round. Its places and weights outlast each table."""

    def __init__(self, solution: Solution) -> None:
        self.present = solution.copy()
        """Where the search stands, which is seldom a cover."""
        self.weights = floats(solution.problem.n, 1.0)
        """How hard each customer has been to cover, by the kernels' numbers."""
        self.table: CoverTable | None = None
        self.is_whole = False
        """Whether the table holds a cover, if there is any."""
        self._tabulator: Tabulator | None = None
        self._count = self._failures = 0
        self._searches: list[Weighting] = []

    @property
    def is_stuck_on_samples(self) -> bool:
        """Whether it keeps failing, and has no whole table to turn to."""
        return self._failures > 1 and not self.is_whole

    def aim(self, limits: Floats | None, count: int, run: Run) -> None:
        """Seek a cover by so many movable facilities, within these limits or the same as before."""
        self._pause()
        if limits is not None:
            self._tabulator, self.is_whole = Tabulator(self.present, limits, run), False
        self._count = count

    def tasks(self, run: Run) -> list[Task[Floats | None]]:
        """The next round. A task gives the movable facilities' places if they are a cover."""
        if not self.is_whole:
            self._pause()
            self._tabulate(run)
        assert self.table is not None
        if not self._searches:
            self._begin(self.table, run)
        work = max(_WORK_PER_CUSTOMER * run.problem.n, _WORK_PER_PAIR * self.table.pairs)
        budget = Budget(work=min(work, run.remaining.work))
        return [(partial(self._seek, self.table, each), budget) for each in self._searches]

    def _tabulate(self, run: Run) -> None:
        """Samples are quick to make, and serve until the search first fails on one."""
        assert self._tabulator is not None
        table = whole_table(self.present, self._tabulator, run) if self._failures else None
        self.is_whole = table is not None
        self.table = reduced(table or sampled_table(self.present, self._tabulator, run), run)

    def _begin(self, table: CoverTable, run: Run) -> None:
        assert self._tabulator is not None
        places = self.present.places[self.present.movable]
        sites = self._tabulator.counterparts(places, table, run)
        # Under a count of work, the result must not depend on the threads.
        for _ in range(run.threads if run.remaining.is_timed else 1):
            cover = new_cover(table, self.weights[table.customers], sites)
            close_slots(cover, len(sites) - self._count)
            run.charge(cover.meter)
            self._searches.append(new_weighting(cover))

    def _seek(self, table: CoverTable, search: Weighting, run: Run) -> Floats | None:
        if run.complete(search.cover.meter, seek_cover, search, run.stream):
            return places_in_slots(table, search.cover.chosen, self.present)
        if search is self._searches[0]:
            self._failures += 1
        return None

    def _pause(self) -> None:
        """Keep the places and weights of the search that is nearest to a cover."""
        if self.table and self._searches:
            cover = min((each.cover for each in self._searches), key=lambda each: each.missing)
            self.weights[self.table.customers] = cover.weight
            self.weights = 1.0 + np.floor(_MEMORY * (self.weights - 1.0))
            self.present.reset(places_in_slots(self.table, cover.chosen, self.present))
        self._searches = []


def reach_everyone(solution: Solution, run: Run, share: float = 0.5) -> None:
    """Try with this share of the budget. The solution changes only if that succeeds."""

    def use(places: Floats | None) -> None:
        if places is not None and not solution.is_feasible:
            with solution.trial() as trial:
                solution.reset(places)
                if solution.is_feasible:
                    trial.keep()

    until = run.work + share * work_to_share(run)
    halfway = (run.work + until) / 2
    covers = CoverSearch(solution)
    covers.aim(radius_limits(solution), len(solution.movable), run)
    while solution.movable and run.work < until and not (solution.is_feasible or run.stopped):
        run.perform(covers.tasks(run), use)
        is_stuck = covers.is_stuck_on_samples or run.work > halfway
        if is_stuck and not (run.problem.is_discrete or solution.is_feasible):
            # Where the limit is tight, no sampled place will do, but the p-centre's may. Even a whole
            # table lacks the places at which the limit leaves no room to spare.
            everyone_counts = as_centre(run.problem, np.ones(run.problem.n))
            centred = Solution(everyone_counts, solution.places[solution.movable])
            budget = Budget(work=max(0, until - run.work))
            run.solve(CentreWithin(solution.state.tariff.radius), centred, budget, counted=False)
            use(centred.places[solution.movable])


def may_need_cover(problem: Instance) -> bool:
    """Where p is free, one more facility reaches whoever is stranded."""
    return can_strand(problem) and not problem.has_parking


def can_strand(problem: Instance) -> bool:
    """Whether a limit on distance, or gaps in a matrix, can leave a customer unreached."""
    if "max_distance" in problem.features:
        return True
    sites = real_site_count(problem)
    sample = range(0, sites, 1 + sites // _SAMPLE)
    return problem.has_matrix and any(np.isinf(problem.costs_from(site)).any() for site in sample)
