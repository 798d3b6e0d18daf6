"""Branch and bound on which sites open, with the Lagrangian bound at each node."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from varignon import Run
from varignon.kernels import Floats, Ints

from ..median.volume import CLOSED, FREE, OPEN
from .dual import Dual
from .network import Network
from .plans import Plans
from .root import ascend_root
from .site_rules import SiteRules
from .site_search import SiteSearch
from .strong_model import solve_exactly

_NODE_PASSES, _NODE_STEPS = 4, 40
_FIRST_STEP, _HEADROOM, _WEIGHT = 0.1, 0.25, 0.1  # of a node's ascent; see `Dual.improve`
_LIKELY = 0.3  # the usage from which a dive opens a site
_NODE_WORK = 100_000  # of the Python around a node
_PROMISING = 0.25  # the share of its gap that a node's pass must close to earn another
_MOST_NUMBERS = 2e7  # in the nodes that wait. Beyond that they share the root's multipliers.
_FIRST_EXACT_WORK = 2e8  # for the assignment to a set of sites; it doubles with each attempt


@attrs.define(order=True)
class _Node:
    bound: float
    number: int
    status: NDArray[Any] = attrs.field(order=False)
    multipliers: Floats = attrs.field(order=False)
    work: float = attrs.field(order=False, default=_FIRST_EXACT_WORK)


class Tree:
    """The best node first, with a dive from it. Bounds are without the network's constant.

    The sites that each node uses most go to the search. A *leaf* has all its sites decided, and
    only whole customers keep it open; those wait for HiGHS until no other node is left.
    """

    def __init__(
        self, network: Network, rules: SiteRules, search: SiteSearch, plans: Plans, run: Run
    ) -> None:
        self._network, self._rules, self._search, self._plans = network, rules, search, plans
        self._run, self._numbers = run, itertools.count()
        self._nodes: list[_Node] = []
        self._leaves: list[_Node] = []
        self._at_hand = -math.inf  # the bound of the node that is being worked on
        self.has_root = False

    @property
    def bound(self) -> float:
        """Inf once it is proven that there is no solution."""
        waiting = (heap[0].bound for heap in (self._nodes, self._leaves) if heap)
        return min(self._at_hand, self._plans.objective, *waiting)

    def steps(self) -> Iterator[None]:
        """It yields after each pass of the ascent, and ends when no node is left."""
        dual = Dual(self._network, self._rules, self._search.best_sites, self._run)
        yield from self._root(dual)
        self.has_root, root = True, dual.ascent.centre.copy()
        node = self._branch(dual, root) if self._at_hand < self._cutoff else None
        while node := node or self._pop(self._nodes):
            self._at_hand = node.bound
            yield from self._ascend(dual, node)
            node = self._branch(dual, root) if self._at_hand < self._cutoff else None
        while leaf := self._pop(self._leaves):
            self._at_hand = leaf.bound
            self._close_exactly(leaf)
            yield
        self._at_hand = math.inf

    @property
    def _cutoff(self) -> float:
        """From which a node is dropped. With no solution, it is more than any could cost."""
        network, objective = self._network, self._plans.objective
        if objective == math.inf:
            return network.fine * (network.customers + network.sites)
        return objective - self._run.margin(objective + network.constant)

    def _pop(self, heap: list[_Node]) -> _Node | None:
        if heap and heap[0].bound >= self._cutoff:
            heap.clear()
        return heapq.heappop(heap) if heap else None

    def _root(self, dual: Dual) -> Iterator[None]:
        for bound in ascend_root(dual, self._search, lambda: self._cutoff):
            self._at_hand = max(self._at_hand, bound)
            yield
            if self._at_hand >= self._cutoff:
                return
            self._decide(dual, bound)
        self._at_hand = max(self._at_hand, dual.value())

    def _ascend(self, dual: Dual, node: _Node) -> Iterator[None]:
        ascent = dual.ascent
        ascent.status[:], ascent.centre[:], ascent.step = node.status, node.multipliers, _FIRST_STEP
        bound = dual.value(0.5) if self._can_keep_rules(ascent.status) else math.inf
        for _ in range(_NODE_PASSES):
            self._at_hand, before, cutoff = max(self._at_hand, bound), bound, self._cutoff
            if self._at_hand >= cutoff or FREE not in ascent.status:
                break
            bound = dual.improve(cutoff, _NODE_STEPS, _HEADROOM, _WEIGHT)
            if bound - before < _PROMISING * (cutoff - before):
                break
        self._at_hand = max(self._at_hand, bound)
        if self._at_hand < self._cutoff:
            self._search.suggest(ascent.usage)
        self._run.charge(_NODE_WORK)
        yield

    def _decide(self, dual: Dual, bound: float) -> None:
        """Close or open the sites for which the other choice would reach the cutoff."""
        status, gap = dual.ascent.status, self._cutoff - bound
        opening, closing = dual.reduced_costs()
        is_free = status == FREE
        status[is_free & (opening >= gap) & (opening > 0)] = CLOSED
        status[is_free & (closing >= gap) & (closing > 0)] = OPEN

    def _can_keep_rules(self, status: Ints) -> bool:
        """Also close the free sites that would break a row, whatever the others do."""
        rules = self._rules
        of_entry, values = status[rules.site], rules.coefficient
        is_counted = (of_entry == OPEN) | ((of_entry == FREE) & (values < 0))
        slack = rules.limits + 1e-9 - np.bincount(rules.row, values * is_counted, rules.rows)
        status[rules.site[(of_entry == FREE) & (values > slack[rules.row])]] = CLOSED
        self._run.charge(30 * len(values))
        return bool((slack >= 0).all())

    def _branch(self, dual: Dual, root: Floats) -> _Node | None:
        """Let one child of the node at hand wait, and return the other."""
        ascent, bound = dual.ascent, self._at_hand
        self._decide(dual, ascent.bound)
        status = ascent.status.astype(np.int8)  # Many nodes may wait.
        if not len(free := np.flatnonzero(status == FREE)):
            self._reach_leaf(_Node(bound, next(self._numbers), status, root))
            return None
        usage = ascent.usage[free]
        # Branch on a large site that is half open, and rather on one that is more so than less.
        doubt = np.minimum(usage, 1 - usage) * (0.5 + usage) * np.sqrt(self._network.most[free])
        site = free[np.lexsort((usage, doubt))[-1]]
        multipliers, other = ascent.centre.copy(), status.copy()
        is_likely = ascent.usage[site] > _LIKELY
        status[site], other[site] = (OPEN, CLOSED) if is_likely else (CLOSED, OPEN)
        has_room = len(self._nodes) * len(root) < _MOST_NUMBERS
        heapq.heappush(
            self._nodes, _Node(bound, next(self._numbers), other, multipliers if has_room else root)
        )
        return _Node(bound, next(self._numbers), status, multipliers)

    def _reach_leaf(self, leaf: _Node) -> None:
        sites = np.flatnonzero(leaf.status == OPEN)
        has_count = len(sites) == self._rules.p if self._rules.p else len(sites) > 0
        if has_count and self._can_keep_rules(leaf.status):
            self._plans.round_now(sites)
            leaf.bound = max(leaf.bound, self._plans.allocator.bound())
            if leaf.bound < self._cutoff:
                heapq.heappush(self._leaves, leaf)

    def _close_exactly(self, leaf: _Node) -> None:
        """HiGHS gets the pairs whose reduced costs leave room for a better solution."""
        sites, allocator = np.flatnonzero(leaf.status == OPEN), self._plans.allocator
        self._plans.round_now(sites)
        objective, is_wanted = self._plans.objective, np.zeros(self._network.cost_table.shape, bool)
        gap = objective - allocator.bound()
        is_wanted[sites] = allocator.reduced_costs() <= gap
        margin = objective - self._cutoff if objective < math.inf else 0.0
        found, bound = solve_exactly(
            self._network,
            self._rules,
            self._run,
            status=leaf.status,
            is_wanted=is_wanted,
            cutoff=objective,
            margin=margin,
            work=leaf.work,
        )
        if found:
            self._plans.take(*found)
        leaf.bound, leaf.work = max(leaf.bound, bound), 2 * leaf.work
        if leaf.bound < self._cutoff:
            heapq.heappush(self._leaves, leaf)
