"""Branch and bound with capacities: on sites, and then on pairs of a customer and a site.

Once the sites are decided, split demand is a transportation problem, and whole customers are
assigned by annealing.
"""

import math

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Ints

from ....tools.slots import in_slots, serve_from
from ...median.lists import Lists
from ...median.volume import FREE, OPEN
from .annealing import anneal
from .dual import CapacitatedDual
from .frontier import Frontier
from .nodes import HASTY, Node, Relaxation

_ANNEALING = 0.3  # its share of the work, beyond once for each choice of sites
_ANNEALING_WORK = 9000  # for each pair that is undecided, of up to
_PAIRS_ANNEALED = 4  # so many for each customer


class Tree:
    """A search that goes on from call to call."""

    def __init__(self, dual: CapacitatedDual, lists: Lists, *, is_complete: bool) -> None:
        """`is_complete` says that no better solution uses a site beyond those of the lists."""
        self._relaxation = relaxation = Relaxation(dual, lists, HASTY)
        self.is_complete = is_complete
        self._solution = Solution(dual.problem)
        self._frontier = Frontier(relaxation.root)
        self._annealing_credit = 0.0
        dearest = relaxation.table.max(axis=0, where=relaxation.table < np.inf, initial=0)
        # Every solution costs clearly less, so a bound that gets there shows that there is none.
        self._ceiling = 1.001 * float(dearest.sum() + relaxation.ascent.opening.sum()) + 1e-9
        self._cutoff = self._ceiling  # no solution that costs this much is of interest
        self._unresolved = math.inf  # the least cost of a solution that the run could not take

    @property
    def is_finished(self) -> bool:
        return not self._frontier

    @property
    def proves_infeasible(self) -> bool:
        return self.is_complete and self.is_finished and self.bound == self._ceiling

    @property
    def bound(self) -> float:
        """No solution on the tree's sites costs less."""
        return min(self._cutoff, self._unresolved, self._frontier.bound)

    def advance(self, objective: float, work: float, run: Run) -> None:
        """Do about so much work, and offer the run any solutions below this objective."""
        end = run.work + work
        self._lower_cutoff(objective, run)
        while run.work < end and not (self.is_finished or run.stopped):
            node = self._frontier.pop()
            before = run.work
            if node.bound < self._cutoff:
                self._frontier.add(self._explore(node, run), self._cutoff)
            self._annealing_credit += _ANNEALING * (run.work - before)
        if self.is_complete and not self.proves_infeasible:
            run.prove(self.bound)

    def _lower_cutoff(self, objective: float, run: Run) -> None:
        if objective < math.inf:
            self._cutoff = min(self._cutoff, objective - run.margin(objective))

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
        table = np.full((run.problem.n, is_open.sum()), np.inf)
        table[customers, (np.cumsum(is_open) - 1)[sites]] = costs
        undecided = int(np.count_nonzero(np.bincount(customers)[customers] > 1))
        effort = _ANNEALING_WORK * min(undecided, _PAIRS_ANNEALED * run.problem.n)
        room, tolls = packing.capacity[is_open], packing.toll[is_open]
        found = anneal(table, packing.demand, room, tolls, effort, run)
        self._annealing_credit -= run.work - work
        if found and (cost := found[1] + relaxation.ascent.opening @ is_open) < self._cutoff:
            self._offer(node, relaxation.sites[is_open][found[0]], cost, run)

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
            serve_from(site_of, solution)
        run.charge(solution)
        if solution.is_feasible:
            run.offer(solution)
            self._lower_cutoff(solution.objective, run)
        elif site_of is not None:
            self._unresolved = min(self._unresolved, least)
