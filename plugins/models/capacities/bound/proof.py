"""The bound on sites with capacities: an ascent of the dual, and then a tree that closes the gap."""

import math

import attrs
import numpy as np

from varignon import Instance, Run, Solution, parameter
from varignon.kernels import Ints, is_better

from ....combinators.scheduler import take_best
from ....tools.cores import core_of
from ....tools.proofs import Proof, ProofState
from ....tools.rounds import Round
from ....tools.slots import is_in_use, real_site_count, real_sites
from ....tools.suitability import needs_capacities, needs_sites
from ..common import FEATURES
from .dual import CapacitatedDual
from .tree import Tree

_FEW_UNDECIDED, _FEW_FACILITIES = 10, 30  # a tree pays with either
_MOST_SITES, _MOST_PAIRS = 300, 1_000_000  # in a tree
_CORE = 100  # sites, at most, in a tree that cannot hold all that are possible
_TREE_WORK = 1e6  # for each customer: about 50 nodes, with less than which no tree is begun
_FEW_CUSTOMERS = 6  # for each facility, with which they are hard to pack
_PROGRESS = 0.25  # the share of the gap that the tree must close in a turn, to lead

# The tree's work for each unit of the search's.
_LEADING_WORTH = 8.0  # The tree is new, has found the best solution, or closes the gap fast.
_SHARING_WORTH = 0.8  # Likewise, but packing is so hard that the search finds more than it does.
_PROVING_WORTH = 2.0  # The search finds nothing, and the tree may yet give a proof.
_IDLE_WORTH = 0.15  # The search is gaining, or the tree lacks sites that a proof would need.


@attrs.frozen(kw_only=True)
class KnapsackRelaxation:
    """For capacities on sites: a Lagrangian relaxation with a knapsack for each site. It offers a core.

    Where facilities are few, a tree on sites and then on assignments closes the gap.
    """

    exact: bool = parameter(True, "Grow the tree, where it is likely to pay.")

    handles = FEATURES

    def suits(self, problem: Instance) -> str | None:
        return needs_sites(problem) or needs_capacities(problem)

    def begin_proof(self, solution: Solution, run: Run) -> CapacitatedProof:
        run.prove(run.problem.least_cost)
        return CapacitatedProof(exact=self.exact)


class CapacitatedProof(Proof):
    """A step raises the dual for as long as the latest search took, and then works on the tree."""

    state = ProofState.WAITING

    def __init__(self, *, exact: bool) -> None:
        self._exact = exact
        self._dual: CapacitatedDual | None = None
        self._tree: Tree | None = None
        self._wants_tree = False
        self._ascent_work = self._tree_work = 0.0  # of the next step
        self._least_tree_work = 0.0  # which is that of the first step
        self._objective = math.inf  # of the best solution, at the end of the latest step
        self._has_found_best = False  # whether the best solution is the tree's

    @property
    def proves_infeasible(self) -> bool:
        return self._tree is not None and self._tree.proves_infeasible

    def ascend(self, best: Solution, work: float, run: Run) -> CapacitatedDual:
        """Raise the dual with about so much work, if there is a feasible solution to aim at."""
        dual, end = self._dual_from(best), run.work + min(work, run.remaining.work)
        if best.is_feasible:
            dual.ascend(best.objective, run, until=lambda: run.work >= end or run.is_over)
        return dual

    def tree_pays(self, best: Solution, run: Run) -> bool:
        """Whether a tree is wanted, and is small enough for the time that is left."""
        problem, dual = run.problem, self._dual_from(best)
        has_few = dual.usage[real_sites(problem)].sum() <= _FEW_FACILITIES
        is_nearly_decided = dual.passes > 0 and dual.fractionality <= _FEW_UNDECIDED
        has_sites = best.is_feasible or real_site_count(problem) <= most_sites(problem)
        has_time = _TREE_WORK * problem.n < run.remaining.expected_work
        return bool(self._exact and (has_few or is_nearly_decided) and has_sites and has_time)

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        work = round_.budgets[0].work
        self._ascent_work = work if round_.number else 0.0
        self._wants_tree = self._wants_tree or self.tree_pays(best, run)
        if not self._wants_tree:
            return float(best.is_feasible and not self._dual_from(best).has_converged)
        is_fruitless = not is_better(_objective(best), self._objective)
        self._has_found_best &= is_fruitless
        if self.state in (ProofState.WAITING, ProofState.LEADING):
            worth = _SHARING_WORTH if self._tree and _is_hard_to_pack(best) else _LEADING_WORTH
        elif is_fruitless and self._tree and self._tree.is_complete:
            worth = _PROVING_WORTH
        else:
            worth = _IDLE_WORTH
        self._least_tree_work = self._least_tree_work or worth * work
        self._tree_work = max(worth * work, self._least_tree_work)
        return self._tree_work / work

    def advance(self, best: Solution, run: Run) -> None:
        dual = self.ascend(best, self._ascent_work, run)
        if run.stopped or not self._wants_tree:
            return
        self._tree = tree = _renewed(self._tree, dual, best, run)
        if tree is None:
            self.state = ProofState.FINISHED
            return
        before = _objective(best)
        gap = before - max(tree.bound, dual.bound)
        tree.advance(before, self._tree_work, run)
        take_best(best, run)
        self._objective = _objective(best)
        self._has_found_best |= self._objective < before
        is_closing = self._objective - max(tree.bound, dual.bound) < (1 - _PROGRESS) * gap
        if tree.is_finished:
            self.state = ProofState.FINISHED
        elif self._has_found_best or is_closing:
            self.state = ProofState.LEADING
        else:
            self.state = ProofState.SHARING

    def core(self, best: Solution, size: int, run: Run) -> Ints | None:
        dual = self._dual
        if dual is None or dual.reduced_costs is None:
            return None
        return core_of(dual.usage, dual.reduced_costs, size * int(is_in_use(best).sum()))

    def _dual_from(self, best: Solution) -> CapacitatedDual:
        """It is made as late as possible, since its first multipliers come from a solution."""
        self._dual = self._dual or CapacitatedDual(best)
        return self._dual


def most_sites(problem: Instance) -> int:
    """How many a tree can hold."""
    return min(_MOST_SITES, _MOST_PAIRS // problem.n)


def core_for_tree(dual: CapacitatedDual, sites: Ints, size: int, best: Solution) -> Ints:
    """So many of the most promising of these sites, if a tree can hold them, and those in use."""
    assert dual.reduced_costs is not None
    size = min(size, most_sites(dual.problem))
    core = core_of(dual.usage[sites], dual.reduced_costs[sites], size, most=size)
    return np.union1d(sites[core], best.sites[is_in_use(best)])


def _is_hard_to_pack(best: Solution) -> bool:
    """Where p is free, opening costs leave the facilities hardly any room to spare."""
    problem = best.problem
    has_few = problem.n <= _FEW_CUSTOMERS * is_in_use(best).sum()
    return bool(problem.has_parking and not problem.split and has_few)


def _objective(solution: Solution) -> float:
    return solution.objective if solution.is_feasible else math.inf


def _renewed(tree: Tree | None, dual: CapacitatedDual, best: Solution, run: Run) -> Tree | None:
    """A tree on all the sites that a better solution could use if they are few, else on a core."""
    if tree and tree.is_complete:
        return tree
    problem, sites = run.problem, real_sites(run.problem)
    if dual.reduced_costs is not None and best.is_feasible:
        possible = np.union1d(dual.possible_sites(best.objective, run), best.sites)
        sites = np.intersect1d(sites, possible)
    is_complete = len(sites) <= most_sites(problem)
    if not is_complete:
        if tree or dual.reduced_costs is None:
            return tree
        sites = core_for_tree(dual, sites, _CORE, best)
    lists = dual.lists(sites, np.full(problem.n, np.inf), run, most=2 * _MOST_PAIRS)
    return None if lists is None else Tree(dual, lists, is_complete=is_complete)
