"""Branch and bound with capacities: on sites, and then on pairs of a customer and a site.

The node of the least bound comes first, so the proven bound rises all the time. From each, the
search dives for as long as that looks promising, which is how it finds solutions. Once the sites are
decided, split demand is a transportation problem, and whole customers are assigned by annealing.
"""

import heapq
import itertools
import math

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Ints

from ....tools.slots import in_slots
from ...median.lists import Lists
from ...median.volume import FREE, OPEN
from .annealing import anneal
from .dual import CapacitatedDual
from .nodes import Node, Relaxation

_DIVE = 0.5  # a dive ends once its bound has crossed this share of the gap
_ANNEALING = 0.3  # its share of the work, beyond once for each choice of sites
_MOST_NUMBERS = 20_000_000  # in the waiting nodes; beyond that, the search goes depth first


class Tree:
    """A search that goes on from call to call."""

    def __init__(self, dual: CapacitatedDual, lists: Lists, *, is_complete: bool) -> None:
        """`is_complete` says that no better solution uses a site beyond those of the lists."""
        self._relaxation = relaxation = Relaxation(dual, lists)
        self.is_complete = is_complete
        self._solution = Solution(dual.problem)
        self._tickets = itertools.count(0, -1)  # Among equal bounds, the newest comes first.
        self._waiting: list[tuple[float, int, Node]] = []
        self._dive = [relaxation.root]
        self._annealing_credit = 0.0
        dearest = relaxation.table.max(axis=0, where=relaxation.table < np.inf, initial=0)
        # Every solution costs clearly less, so a bound that gets there shows that there is none.
        self._ceiling = 1.001 * float(dearest.sum() + relaxation.ascent.opening.sum()) + 1e-9
        self._cutoff = self._ceiling  # no solution that costs this much is of interest
        self._unresolved = math.inf  # the least cost of a solution that the run could not take

    @property
    def is_finished(self) -> bool:
        return not (self._waiting or self._dive)

    @property
    def proves_infeasible(self) -> bool:
        return self.is_complete and self.is_finished and self.bound == self._ceiling

    @property
    def bound(self) -> float:
        """No solution on the tree's sites costs less."""
        lowest = [node.bound for node in self._dive] + [each[0] for each in self._waiting[:1]]
        return min(self._cutoff, self._unresolved, *lowest)

    def advance(self, objective: float, work: float, run: Run) -> None:
        """Do about so much work, and offer the run any solutions below this objective."""
        end = run.work + work
        self._lower_cutoff(objective, run)
        while run.work < end and not (self.is_finished or run.stopped):
            node = self._dive.pop() if self._dive else heapq.heappop(self._waiting)[2]
            before = run.work
            if node.bound < self._cutoff:
                self._keep(self._explore(node, run))
            self._annealing_credit += _ANNEALING * (run.work - before)
        if self.is_complete and not self.proves_infeasible:
            run.prove(self.bound)

    def _lower_cutoff(self, objective: float, run: Run) -> None:
        if objective < math.inf:
            self._cutoff = min(self._cutoff, objective - run.margin(objective))

    def _keep(self, children: list[Node]) -> None:
        """Dive into the first child if it is promising, and let the others wait."""
        if len(self._waiting) * self._relaxation.table.shape[1] > _MOST_NUMBERS:
            self._dive += children[::-1]
            return
        lowest = self._waiting[0][0] if self._waiting else math.inf
        depth = _DIVE * (self._cutoff - lowest)
        if children and (not self._waiting or children[0].bound - lowest <= depth):
            self._dive.append(children.pop(0))
        for child in children:
            heapq.heappush(self._waiting, (child.bound, next(self._tickets), child))

    def _explore(self, node: Node, run: Run) -> list[Node]:
        """The children of a node that may hold a better solution."""
        relaxation = self._relaxation
        if (bounded := relaxation.raise_bound(node, self._cutoff, run)) is None:
            return []
        if run.problem.split and not (bounded.status == FREE).any():
            self._offer(bounded, None, bounded.bound, run)
            return []
        children = relaxation.divide(bounded)
        if bounded.pairs is not None:
            if not children:
                self._assign(bounded, np.argsort(bounded.pairs % run.problem.n), run)
            elif self._annealing_credit > 0:
                self._anneal(bounded, run)
        return children

    def _anneal(self, node: Node, run: Run) -> None:
        assert node.pairs is not None
        relaxation, packing, work = self._relaxation, self._relaxation.packing, run.work
        sites, customers, costs = relaxation.split_up(node.pairs)
        if not np.bincount(customers, minlength=run.problem.n).all():
            return
        is_open = node.status == OPEN
        chosen = anneal(
            ((np.cumsum(is_open) - 1)[sites], customers, costs),
            relaxation.reduced_costs(node.pairs),
            packing.demand,
            packing.capacity[is_open],
            packing.toll[is_open],
            self._cutoff - relaxation.ascent.opening @ is_open,
            run,
        )
        self._annealing_credit -= run.work - work
        if chosen is not None:
            self._assign(node, chosen, run)

    def _assign(self, node: Node, chosen: Ints, run: Run) -> None:
        """Offer the solution of these of the node's pairs, which are by customer."""
        assert node.pairs is not None
        sites, _, costs = self._relaxation.split_up(node.pairs[chosen])
        cost = costs.sum() + self._relaxation.ascent.opening @ (node.status == OPEN)
        self._offer(node, self._relaxation.sites[sites], float(cost), run)

    def _offer(self, node: Node, site_of: Ints | None, least: float, run: Run) -> None:
        """Open a node's sites, and assign customers as given or else as well as possible.

        That costs at least `least`, which limits the bound if the solution cannot be made.
        """
        solution, sites = self._solution, self._relaxation.sites[node.status == OPEN]
        if len(sites) > run.problem.p:
            self._unresolved = min(self._unresolved, least)
            return
        solution.reset(in_slots(sites, solution))
        if site_of is not None:
            facility_at = np.zeros(run.problem.site_count, np.int64)
            facility_at[solution.sites] = np.arange(len(solution))
            solution.assign(solution.state.space.row, facility_at[site_of])
        run.charge(solution)
        if solution.is_feasible:
            run.offer(solution)
            self._lower_cutoff(solution.objective, run)
        elif site_of is not None:
            self._unresolved = min(self._unresolved, least)
