"""On sites, problems with too many pairs for one network.

Sites are chosen for groups of customers, from a core of the sites. Only the best sets are then
given the real customers, which takes a network on just their sites.
"""

import math

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Ints

from ...tools.slots import is_in_use
from .allocation import Allocator
from .coarse import CoarseSearch
from .groups import near_customers
from .network import Network, network_of
from .offers import hand_over
from .turns import TURN, Activity

_GROUPS, _GROUPS_PER_FACILITY = 1500, 15
_REPRESENTATIVES = 8  # of each group, so that a limit on distance cuts it about where it should
_CORE, _CORE_PER_FACILITY = 1500, 4  # sites
_NEAR_SHARE = 0.5  # of a core, which lies around the facilities; the rest is drawn from all sites
_TURNS_PER_CORE = 200
_LATEST_FIRST_PLAN = 0.5  # the progress at which the real customers are served in any case
_RESERVE = 1.5  # times the progress that serving them took, which is kept back for the last time
_SPACING = 6  # reserves that must be left, for them to be served before that last time


class LargeSearch:
    """An iteration is a turn of the search on the groups."""

    def __init__(self, solution: Solution, run: Run) -> None:
        self._solution, self._run, self._programme = solution, run, run.problem.programme
        self._sites: Ints = np.sort(solution.sites[is_in_use(solution)])
        self._served: Ints | None = None  # the last sites that were given the real customers
        self._reserve = 0.0
        count = max(_GROUPS, _GROUPS_PER_FACILITY * len(self._sites))
        self._groups = near_customers(self._programme, count, run, _REPRESENTATIVES)

    def solve(self) -> None:
        run = self._run
        if not self._solution.movable:
            coarse = network_of(self._programme, self._sites, run, groups=self._groups)
            self._serve(self._sites, coarse, np.arange(len(self._sites)))
            return
        run.note("There is no lower bound, since the problem has too many pairs for its proof.")
        while not run.stopped:
            self._search_core(self._core())

    def _search_core(self, core: Ints) -> None:
        run, checkpoint = self._run, 0.0
        search = CoarseSearch(
            self._programme, core, self._groups, np.searchsorted(core, self._sites), run
        )
        relaxation = Activity(search.relaxation(), run)
        annealings = Activity(search.annealings(), run)
        turns = math.inf if len(core) == len(self._programme) else _TURNS_PER_CORE
        for _ in run.iterate():
            (annealings if relaxation.has_ended else relaxation).advance(TURN)
            if relaxation.has_ended:
                turns -= 1
            is_due = relaxation.has_ended or run.progress > _LATEST_FIRST_PLAN
            if is_due and run.progress >= checkpoint:
                self._serve(core[search.best], search.network, search.best)
                # Halfway to the last chance, unless that would take much of the time until then.
                left = 1 - self._reserve - run.progress
                checkpoint = run.progress + (left / 2 if left > _SPACING * self._reserve else left)
            if turns <= 0:
                break
        self._sites = core[search.best]
        self._serve(self._sites, search.network, search.best)

    def _core(self) -> Ints:
        """All the sites, or else those in use, their neighbours and a sample of the rest."""
        sites, everywhere = self._sites, np.arange(len(self._programme))
        size = max(_CORE, _CORE_PER_FACILITY * len(sites))
        if len(everywhere) <= size:
            return everywhere
        width = int(_NEAR_SHARE * size / len(sites))
        near = [
            np.argpartition(self._programme.separations(site, everywhere), width)[:width]
            for site in sites
        ]
        self._run.charge(60 * len(sites) * len(everywhere))
        drawn = self._run.random.permutation(everywhere)[: int((1 - _NEAR_SHARE) * size)]
        return np.unique(np.concatenate([sites, drawn, *near]))

    def _serve(self, sites: Ints, coarse: Network, positions: Ints) -> None:
        """Offer a plan for the real customers, whose prices begin at those of the groups."""
        run, began = self._run, self._run.progress
        if run.is_over or np.array_equal(sites, self._served):  # type: ignore[arg-type]
            return
        self._served = sites
        estimate = Allocator(coarse, run)
        estimate.settle(positions)
        network = network_of(self._programme, sites, run)
        allocator = Allocator(network, run)
        allocator.take_prices(estimate, positions)
        if allocator.settle(np.arange(len(sites))) < math.inf:
            shares = allocator.shares(run.stream)
            hand_over(self._programme, sites, shares, self._solution, run)
            if not self._solution.movable:
                run.prove(allocator.bound() + network.constant)
        self._reserve = _RESERVE * (run.progress - began)
