"""Choices of sites that are cheap if demand is split, and that have some room to spare.

With opening costs, the best sites for split demand have hardly any spare room, and whole customers
then fit only by long detours, if at all. So these trees demand a *reserve* of capacity.
"""

import math

import attrs
import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints

from ....tools.slots import in_slots
from ...median.lists import Lists
from ...median.volume import FREE, OPEN
from .dual import CapacitatedDual
from .frontier import Frontier
from .nodes import Relaxation

_FIRST_MARGIN = 0.15  # of the way from the best choice's cost to that of the best solution


@attrs.frozen(eq=False)
class SiteChoice:
    sites: Ints  # in rising order
    bound: float  # the objective with split demand
    tolls: Floats  # of those sites, then


class SiteChoices:
    """A tree on sites alone. It first lists the choices near the best, and then ever more."""

    def __init__(self, dual: CapacitatedDual, lists: Lists, reserve: float) -> None:
        self._relaxation = relaxation = Relaxation(dual, lists)
        relaxation.packing.is_whole = False
        relaxation.packing.total_demand += reserve
        self._frontier = Frontier(relaxation.root)
        self._split = Solution(dual.problem.divisible())
        self._least, self._margin = math.inf, _FIRST_MARGIN

    @property
    def is_finished(self) -> bool:
        return not self._frontier

    def advance(self, objective: float, run: Run) -> list[SiteChoice]:
        """The further choices that may beat this objective, as far as the run gets."""
        found = []
        while self._frontier and not run.stopped:
            least = min(self._least, objective)
            cutoff = least + self._margin * (objective - least) - run.margin(objective)
            node = self._frontier.pop()
            bounded = node.bound < cutoff and self._relaxation.raise_bound(node, cutoff, run)
            if bounded and (bounded.status == FREE).any():
                self._frontier.add(self._relaxation.divide(bounded), cutoff)
            elif bounded:
                found += self._priced(self._relaxation.sites[bounded.status == OPEN], run)
            if not self._frontier and self._margin < 1:
                self._frontier = Frontier(self._relaxation.root)
                self._margin = min(1.0, 2 * self._margin)
        return found

    def _priced(self, sites: Ints, run: Run) -> list[SiteChoice]:
        split = self._split
        if len(sites) > split.problem.p:
            return []
        split.reset(in_slots(sites, split))
        run.charge(split)
        if not split.is_feasible:
            return []
        self._least = min(self._least, split.objective)
        tolls = np.zeros(split.problem.site_count)
        tolls[split.sites] = split.tolls
        return [SiteChoice(sites, split.objective, tolls[sites])]
