"""The search for sites on a network that only estimates the problem, and so proves nothing."""

import math
from collections.abc import Iterator

import numpy as np

from varignon import Programme, Run
from varignon.kernels import Ints

from .dual import Dual
from .groups import Groups
from .network import network_of
from .root import ascend_root
from .site_rules import rules_of
from .site_search import SiteSearch, neighbours_of


class CoarseSearch:
    """It chooses among some of a programme's places, as if each group's demand could be split."""

    def __init__(
        self, programme: Programme, places: Ints, groups: Groups, first: Ints, run: Run
    ) -> None:
        """The search begins from the positions `first` among the places."""
        self._places, self._run, self._cost = places, run, math.inf
        self.network = network = network_of(programme, places, run, groups=groups)
        self._rules = rules_of(run.problem, programme, network, places)
        neighbours = neighbours_of(programme, places, max(1, len(first)), run)
        self._search = SiteSearch(network, self._rules, neighbours, self._consider, run)
        self._search.visit(np.append(first, run.random.permutation(len(places))), len(first))

    @property
    def best(self) -> Ints:
        """The positions among the places of the best set so far, in rising order."""
        return np.sort(self._search.best_sites)

    def relaxation(self) -> Iterator[object]:
        """The steps of a Lagrangian ascent, which suggests sets and guides the annealing."""
        dual = Dual(self.network, self._rules, self._search.best_sites, self._run)
        yield from ascend_root(dual, self._search, lambda: self._cost)

    def annealings(self) -> Iterator[object]:
        """Their moves, without end."""
        return self._search.annealings()

    def _consider(self, _: Ints, cost: float) -> None:
        self._cost = min(self._cost, cost)
