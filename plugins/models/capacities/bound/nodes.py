"""The nodes of a branch and bound with capacities: their bounds, and how they divide."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varignon import Run
from varignon.kernels import Floats, Ints, ints

from ...median.dual import ROUNDING
from ...median.lists import Lists
from ...median.passes import take_steps
from ...median.volume import CLOSED, FREE, OPEN
from .dual import CapacitatedDual
from .volume import choose_afresh, climb, pack_all, restart, settle_sites

_PATIENCE, _MOST_BURSTS = 5, 12  # failures before the step shrinks, and bursts of steps in a node
_RISING = 0.05  # the share of the gap that a burst must close, for another to follow
_HEADROOM = 0.15  # by how much of its size a multiplier may rise in one node
_OVERSHOOT = 2e-4  # steps aim this share above the cutoff, or they would never get there
_NODE_WORK = 100_000  # that of the Python around a node


class Stride(NamedTuple):
    """How the ascent in a node goes."""

    first_step: float
    newest_weight: float
    steps: int  # in a burst
    furthest_goal: float  # as a share above the bound, however poor the best solution is


# A proof needs many nodes, so it takes few long steps and forgets quickly.
HASTY = Stride(first_step=0.35, newest_weight=0.1, steps=15, furthest_goal=0.05)
# With many unequal customers for each site, only short steps give usages that can be rounded.
CAREFUL = Stride(first_step=0.15, newest_weight=0.05, steps=30, furthest_goal=0.01)


class Node(NamedTuple):
    """The solutions that open and close sites as `status` says, and use only these `pairs`."""

    bound: float
    status: NDArray[np.int8]
    multipliers: Floats
    pairs: NDArray[np.int32] | None = None  # positions in the table; None until sites are decided


class Relaxation:
    """The Lagrangian relaxation of one node at a time."""

    def __init__(self, dual: CapacitatedDual, lists: Lists, stride: Stride) -> None:
        """The lists are complete, and their sites are the only ones that nodes know."""
        self.sites, size = lists.sites, int(lists.start[-1])
        self.table = np.full((lists.count, dual.problem.n), np.inf)
        """The cost of each site for each customer; infinite where it cannot serve that one."""
        rows = np.repeat(np.arange(lists.count), np.diff(lists.start))
        self.table[rows, lists.customers[:size]] = lists.costs[:size]
        self.ascent = dual.ascent_on(lists, dual.multipliers, stride.newest_weight)
        self._stride = stride
        self.packing = dual.packing(self.ascent)
        if self.packing.is_whole:
            self.table[self.packing.capacity[:, None] < dual.demand] = np.inf
        self.root = Node(0.0, self.ascent.status.astype(np.int8), dual.multipliers)
        self._size = self.ascent.scale.copy()
        self._listed = ints(0)  # the positions in the table of the lists' entries

    def split_up(self, pairs: NDArray[np.integer]) -> tuple[Ints, Ints, Floats]:
        """The sites, customers and costs of positions in the table."""
        sites, customers = np.divmod(pairs.astype(np.int64), self.table.shape[1])
        return sites, customers, self.table.ravel()[pairs]

    def raise_bound(self, node: Node, cutoff: float, run: Run) -> Node | None:
        """The node with a better bound and fewer choices, or None if none is below the cutoff."""
        ascent, packing = self.ascent, self.packing
        run.charge(_NODE_WORK)
        if not self._load(node, run):
            return None
        ascent.step = self._stride.first_step
        restart(packing, 1.0)
        cutoff += ROUNDING * float(ascent.centre.sum())
        for _ in range(_MOST_BURSTS):
            before = ascent.bound
            near = max(before, node.bound) + self._stride.furthest_goal * float(self._size.sum())
            goal = min(cutoff * (1 + _OVERSHOOT), near)
            self._climb(goal, cutoff, run)
            if ascent.bound >= cutoff:
                return None
            if ascent.bound - before < _RISING * (goal - before) or run.is_over:
                break
        pack_all(packing)
        bound = max(node.bound, ascent.bound - ROUNDING * float(ascent.centre.sum()))
        node = node._replace(bound=bound, multipliers=ascent.centre.copy())
        settle = self._settle_sites if node.pairs is None else self._settle_pairs
        return settle(node, cutoff - ascent.bound)

    def _climb(self, goal: float, cutoff: float, run: Run) -> None:
        def climbing(steps: int) -> int:
            return climb(self.packing, steps, goal, cutoff, _PATIENCE)

        take_steps(climbing, self._stride.steps, self.ascent, run, lambda: run.is_over)

    def _load(self, node: Node, run: Run) -> bool:
        """Make the ascent that of a node. False if it plainly has no solution."""
        lists = self.ascent.lists
        self.ascent.status[:] = node.status
        if not (self._load_sites(node, run) if node.pairs is None else self._load_pairs(node)):
            return False
        sites, lists.customers, lists.costs = self.split_up(self._listed)
        lists.start = np.searchsorted(sites, np.arange(len(self.sites) + 1))
        run.charge(15 * len(sites))
        return True

    def _load_sites(self, node: Node, run: Run) -> bool:
        """List the pairs of the sites that are not closed, up to caps a little above the multipliers."""
        ascent, packing, n = self.ascent, self.packing, self.table.shape[1]
        if not self._can_hold(node):
            return False
        alive = np.flatnonzero(node.status != CLOSED)
        table, size = self.table[alive], np.maximum(self._size, node.multipliers)
        if (least := table.min(axis=0, initial=np.inf)).max() == np.inf:
            return False
        ascent.centre[:] = np.maximum(node.multipliers, least)
        ascent.lists.cap, ascent.scale = ascent.centre + _HEADROOM * size, size
        rows, customers = np.divmod(np.flatnonzero(table < ascent.lists.cap), n)
        self._listed = alive[rows] * n + customers
        packing.room, packing.settled_cost = packing.capacity, 0.0
        run.charge(2 * table.size)
        return True

    def _load_pairs(self, node: Node) -> bool:
        """List the node's pairs. A customer with only one is settled there, and needs no multiplier."""
        assert node.pairs is not None
        ascent, packing, (count, n) = self.ascent, self.packing, self.table.shape
        sites, customers, costs = self.split_up(node.pairs)
        choices = np.bincount(customers, minlength=n)
        is_settled = choices[customers] == 1
        taken = np.bincount(sites, packing.demand[customers] * is_settled, count)
        packing.room, packing.settled_cost = packing.capacity - taken, costs @ is_settled
        if not choices.all() or packing.room.min() < 0:
            return False
        has_choice, self._listed = choices > 1, node.pairs[~is_settled].astype(np.int64)
        ascent.centre[:] = node.multipliers * has_choice
        ascent.lists.cap, ascent.scale = np.where(has_choice, np.inf, 0.0), self._size * has_choice
        return True

    def _can_hold(self, node: Node) -> bool:
        """Whether the open sites, and the largest that may join them, have room for all."""
        capacity, is_open = self.packing.capacity, node.status == OPEN
        more = None if self.ascent.is_free else self.ascent.p - int(is_open.sum())
        largest = np.sort(capacity[node.status == FREE])[::-1][:more]
        return bool(capacity @ is_open + largest.sum() >= self.packing.total_demand)

    def _settle_sites(self, node: Node, slack: float) -> Node:
        """Open or close each site whose other state would raise the bound by the slack."""
        ascent, is_chosen = self.ascent, ints(len(self.sites))
        worth = choose_afresh(self.packing)
        is_chosen[ascent.order[: ascent.p]] = True
        settle_sites(self.packing, is_chosen, worth - slack)
        return node._replace(status=ascent.status.astype(np.int8))

    def _settle_pairs(self, node: Node, slack: float) -> Node:
        """Drop the pairs whose use would raise the bound by the slack.

        Their own site must take the customer, and all others must do without it. Each loses at
        least the reduced profit, less the `deficit` of its whole knapsack (see `knapsack.py`).
        """
        assert node.pairs is not None
        ascent, packing, (count, n) = self.ascent, self.packing, self.table.shape
        sites, customers, costs = self.split_up(self._listed)
        profits = ascent.centre[customers] - costs
        reduced = profits - packing.toll[sites] * packing.demand[customers]
        fractional = packing.toll * packing.room + np.bincount(sites, reduced.clip(0), count)
        deficit = (fractional - ascent.opening - ascent.value)[sites]
        taking = np.maximum(-reduced - deficit, -profits).clip(0)
        sparing = (reduced - deficit).clip(0)
        rise = taking + np.bincount(customers, sparing, n)[customers] - sparing
        dropped = self._listed[rise >= slack]
        return node._replace(pairs=np.delete(node.pairs, np.searchsorted(node.pairs, dropped)))

    def divide(self, node: Node) -> list[Node]:
        """The children of the node that was bounded last, with the more promising one first."""
        if node.pairs is not None:
            return self._divide_on_pair(node, node.pairs)
        if not len(free := np.flatnonzero(node.status == FREE)):
            is_allowed = (node.status == OPEN)[:, None] & (self.table < np.inf)
            return [node._replace(pairs=np.flatnonzero(is_allowed).astype(np.int32))]
        usage = self.ascent.usage[free]
        pick = np.argmax(np.minimum(usage, 1 - usage))
        children = [node._replace(status=node.status.copy()) for _ in range(2)]
        children[0].status[free[pick]], children[1].status[free[pick]] = OPEN, CLOSED
        return children if usage[pick] >= 0.5 else children[::-1]

    def _divide_on_pair(self, node: Node, pairs: NDArray[np.int32]) -> list[Node]:
        """The customer with the most demand that the relaxation leaves undecided goes to a site, or not."""
        n = self.table.shape[1]
        customers, listed = pairs % n, self._listed % n
        is_left = np.isin(self._listed, pairs, kind="table")
        is_left &= np.bincount(customers, minlength=n)[listed] > 1
        if not is_left.any():  # The next bound is exact, unless this one was.
            return [node] if len(listed) else []
        flow = self.packing.flow[: len(listed)]
        undecided_demand = np.minimum(flow, 1 - flow) * self.packing.demand[listed]
        pick = np.argmax(np.where(is_left, undecided_demand, -math.inf))
        is_pick, is_other = pairs == self._listed[pick], customers != listed[pick]
        children = [node._replace(pairs=pairs[kept]) for kept in (is_pick | is_other, ~is_pick)]
        return children if flow[pick] >= 0.5 else children[::-1]
