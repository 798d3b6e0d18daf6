"""Choices of sites that are cheap if demand is split, and that have some room to spare.

With opening costs, the best sites for split demand have hardly any spare room, and whole customers
then fit only by long detours, if at all. So these trees demand a *reserve* of capacity.
"""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from varignon import Run, Solution
from varignon.kernels import Floats, Ints

from ....tools.slots import in_slots
from ...median.lists import Lists
from ...median.volume import CLOSED, FREE, OPEN
from .dual import CapacitatedDual
from .frontier import Frontier
from .nodes import CAREFUL, HASTY, Node, Relaxation

type Flags = NDArray[np.bool_]

_REPAIRS = 6
_DECIDED = 0.03  # so near a usage is to 0 or 1, for a dive to take it as that,
_NARROWING = 0.7  # if that leaves less than this share of the free sites
_FIRST_MARGIN = 0.15  # of the way from the best choice's cost to that of the best solution


@attrs.frozen(eq=False)
class SiteChoice:
    sites: Ints  # in rising order
    bound: float  # the objective with split demand
    tolls: Floats  # of those sites, then


class SiteChoices:
    """A tree on sites alone. It first lists the choices near the best, and then ever more."""

    def __init__(self, dual: CapacitatedDual, lists: Lists, reserve: float) -> None:
        self._relaxation = relaxation = Relaxation(dual, lists, HASTY if dual.is_lumpy else CAREFUL)
        relaxation.packing.is_whole = False
        relaxation.packing.total_demand += reserve
        self._frontier = Frontier(relaxation.root)
        self._frontier.dive_into(self._narrowed(relaxation.root))
        self._split = Solution(dual.problem.divisible())
        self._seen: set[bytes] = set()
        self._least, self._margin = math.inf, _FIRST_MARGIN

    def costs_at(self, sites: Ints) -> Floats:
        """A row for each customer, with its cost at each of these sites."""
        relaxation = self._relaxation
        return np.ascontiguousarray(relaxation.table[np.searchsorted(relaxation.sites, sites)].T)

    @property
    def is_finished(self) -> bool:
        return not self._frontier

    def advance(self, objective: float, run: Run) -> list[SiteChoice]:
        """The further choices that may beat this objective, as far as the run gets."""
        relaxation, found = self._relaxation, []
        while self._frontier and not run.stopped:
            least = min(self._least, objective)
            cutoff = least + self._margin * (objective - least) - run.margin(objective)
            node = self._frontier.pop()
            if node.bound < cutoff and (bounded := relaxation.raise_bound(node, cutoff, run)):
                found += self._rounded(bounded, run)
                if (bounded.status == FREE).any():
                    self._frontier.add(self._narrowed(bounded) + relaxation.divide(bounded), cutoff)
            if not self._frontier and self._margin < 1:
                self._frontier = Frontier(relaxation.root)
                self._margin = min(1.0, 2 * self._margin)
        return found

    def _narrowed(self, node: Node) -> list[Node]:
        """A short cut for the dive, which decides at once the sites that are all but decided."""
        usage, is_free = self._relaxation.ascent.usage, node.status == FREE
        status = node.status.copy()
        status[is_free & (usage < _DECIDED)] = CLOSED
        status[is_free & (usage > 1 - _DECIDED)] = OPEN
        is_worth_it = (status == FREE).sum() < _NARROWING * is_free.sum() - 1
        return [node._replace(status=status)] if is_worth_it else []

    def _rounded(self, node: Node, run: Run) -> list[SiteChoice]:
        """The sites that a node's relaxation opens by more than half, and others until all are served.

        There is no choice if that leads to an old one, or takes too many repairs.
        """
        relaxation, split = self._relaxation, self._split
        packing = relaxation.packing
        usage = np.select([node.status == OPEN, node.status == FREE], [2, packing.ascent.usage], -1)
        order = np.argsort(-usage, kind="stable")
        needed = 1 + np.searchsorted(np.cumsum(packing.capacity[order]), packing.total_demand)
        is_open = np.zeros(len(usage), bool)
        is_open[order[: max(needed, (usage > 0.5).sum())]] = True
        reaches = relaxation.table[order] < math.inf
        unserved = ~reaches[is_open[order]].any(axis=0)
        for _ in range(_REPAIRS):
            _open_for(unserved, reaches, order, is_open)
            sites = relaxation.sites[is_open]
            if len(sites) > split.problem.p or sites.tobytes() in self._seen:
                break
            self._seen.add(sites.tobytes())
            split.reset(in_slots(sites, split))
            run.charge(split)
            if split.is_feasible:
                return [self._priced(sites)]
            unserved = _short_of_room(split)
        return []

    def _priced(self, sites: Ints) -> SiteChoice:
        split = self._split
        self._least = min(self._least, split.objective)
        tolls = np.zeros(split.problem.site_count)
        tolls[split.sites] = split.tolls
        return SiteChoice(sites, split.objective, tolls[sites])


def _open_for(unserved: Flags, reaches: Flags, order: Ints, is_open: Flags) -> None:
    """Open sites until a new one reaches each of these customers, the earliest of `order` first."""
    for row in np.flatnonzero(reaches[:, unserved].any(axis=1) & ~is_open[order]):
        if (reaches[row] & unserved).any():
            is_open[order[row]] = True
            unserved = unserved & ~reaches[row]


def _short_of_room(split: Solution) -> Flags:
    """By the kernels' numbers, the customer that pays most, which is a fine."""
    costs = split.customer_costs[split.state.space.row]
    return np.asarray(np.arange(len(costs)) == costs.argmax())
