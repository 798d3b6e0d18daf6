"""Where there are capacities: a search, a lower bound, and a tree that closes the gap."""

import math

import attrs
import numpy as np

from varignon import Budget, Driver, Instance, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Ints

from ..bounds.capacities.dual import CapacitatedDual
from ..bounds.capacities.tree import Tree
from ..tools.rounds import end_round, work_per_customer
from ..tools.slots import in_slots

_FIRST_SHARE = 0.1  # of the budget, at most, for a search before the bound and one after it
_BOUND_SHARE = 0.15
_LEAST_PASSES = 4  # of the ascent, which that share must allow
# The work of a pass, for each pair of a customer and a site that may serve it: in valuing all
# sites, and in the steps, which see about so many pairs of each customer.
_VALUING, _STEPPING, _PAIRS_IN_STEPS = 50, 300, 30
_FEW_UNDECIDED, _FEW_FACILITIES = 10, 30  # a tree pays with either
_MOST_SITES, _MOST_PAIRS = 300, 1_000_000  # in a tree
_CORE = 100  # sites, at least, in a tree that cannot hold all that are possible
_TREE_WORK = 1e6  # for each customer: about 50 nodes, with less than which no tree is begun
# The tree's work for each unit of the search's: while the best solution is its own, or it closes
# enough of the gap in a turn; and at least. Each other turn divides it by the third number.
_EAGER, _IDLE, _DECLINE = 8.0, 0.15, 4.0
_PROGRESS = 0.25  # that share of the gap


@attrs.frozen(kw_only=True)
class BranchAndBound(Metaheuristic):
    """Prove a lower bound that heeds capacities, and close the gap where facilities are few.

    After a short search, a Lagrangian relaxation with a knapsack for each site gives the bound, and
    with opening costs also a new start. A tree on sites, and then on assignments, takes turns with
    the search, and has most of the time while it makes progress. The run stops at a proof. Where
    the budget allows no bound, the search has it all. Its iterations are this driver's.
    """

    solver: Driver = parameter("vns(local_search=chain([alt, fast_interchange]))", "The search.")
    effort: float = parameter(
        100, "The work of the first search, in about µs for each customer.", low=0.01
    )
    exact: bool = parameter(True, "Grow the tree.")

    handles = frozenset(
        {"capacities", "split", "fewest", "rate", "max_distance", "opening_costs", "free_p"}
    )

    def suits(self, problem: Instance) -> str | None:
        if problem.capacities is None:
            return "it is for problems with capacities; lagrangian bounds the others"
        return (
            None if problem.is_discrete else "its bound holds only where facilities stand on sites"
        )

    def search(self, solution: Solution, run: Run) -> None:
        run.prove(run.problem.least_cost)
        if _can_bound(run):
            work = work_per_customer(self.effort, solution) * run.problem.n
            short = Budget(work=work) & run.remaining.split(_FIRST_SHARE)[0]
            run.solve(self.solver, solution, short)
            if not run.is_over:
                dual = CapacitatedDual(solution)
                _ascend(dual, solution, _BOUND_SHARE * run.remaining.expected_work, run)
                if run.problem.opening_costs is not None and dual.passes and not run.stopped:
                    run.solve(self.solver, _rounded(dual, solution), short)
                    _take_best(solution, run)
                if self.exact and _tree_pays(dual, run):
                    self._take_turns(dual, solution, work, run)
        if not run.stopped:
            run.solve(self.solver, solution)

    def _take_turns(self, dual: CapacitatedDual, solution: Solution, work: float, run: Run) -> None:
        """Turns grow, so that a proof waits little and a long run has long searches."""
        tree, pace, is_ahead = None, _EAGER, False
        _ascend(dual, solution, 2 * _BOUND_SHARE * run.remaining.expected_work, run)
        while not run.stopped and (tree := _tree(dual, tree, solution, run)):
            spent, objective = (run.iterations, run.local_searches), _objective(solution)
            bound = max(tree.bound, dual.bound)
            tree.advance(objective, pace * work, run)
            _take_best(solution, run)
            if run.stopped or (tree.is_finished and not tree.is_complete):
                return
            found = _objective(solution)
            is_closing = found - max(tree.bound, dual.bound) < (1 - _PROGRESS) * (objective - bound)
            run.solve(self.solver, solution, Budget(work=work))
            end_round(run, *spent)
            is_ahead = (is_ahead or found < objective) and _objective(solution) == found
            pace = _EAGER if is_ahead or is_closing else max(_IDLE, pace / _DECLINE)
            work *= 2 if pace > _IDLE else 4


def _objective(solution: Solution) -> float:
    return solution.objective if solution.is_feasible else math.inf


def _take_best(solution: Solution, run: Run) -> None:
    if run.best and run.best.cost < solution.cost:
        solution.restore(run.best)


def _can_bound(run: Run) -> bool:
    """Whether the bound's share allows some passes."""
    problem = run.problem
    pairs = problem.site_count * problem.n / problem.p
    passing = _VALUING * pairs + _STEPPING * min(pairs, _PAIRS_IN_STEPS * problem.n)
    return _LEAST_PASSES * passing < _BOUND_SHARE * run.remaining.expected_work


def _ascend(dual: CapacitatedDual, solution: Solution, work: float, run: Run) -> None:
    end, passes = run.work + work, -1
    while solution.is_feasible and passes < dual.passes and run.work < end:
        if dual.has_converged or run.is_over:
            return
        passes = dual.passes
        dual.improve(solution.objective, run)


def _rounded(dual: CapacitatedDual, solution: Solution) -> Solution:
    """The sites that the relaxation uses most: as many as it does, or as hold the demand."""
    problem, usage = solution.problem, dual.usage[: len(dual.usage) - solution.problem.has_parking]
    order = np.argsort(-usage, kind="stable")
    needed = np.searchsorted(np.cumsum(dual.capacity[order]), dual.demand.sum()) + 1
    count = max(round(usage.sum()), int(needed)) if problem.has_parking else len(order)
    return Solution(problem, in_slots(order[:count], solution))


def _tree_pays(dual: CapacitatedDual, run: Run) -> bool:
    facilities = dual.usage.sum() - dual.usage[-1] * run.problem.has_parking
    is_small = facilities <= _FEW_FACILITIES or (
        dual.passes and dual.fractionality <= _FEW_UNDECIDED
    )
    return bool(is_small) and _TREE_WORK * run.problem.n < run.remaining.expected_work


def _tree(dual: CapacitatedDual, tree: Tree | None, solution: Solution, run: Run) -> Tree | None:
    """A tree on all the sites that a better solution could use if they are few, else on a core."""
    if tree and tree.is_complete:
        return None if tree.is_finished else tree
    problem = run.problem
    sites: Ints = np.arange(problem.site_count)
    if dual.reduced_costs is not None and solution.is_feasible:
        sites = np.union1d(dual.possible_sites(solution.objective, run), solution.sites)
    sites = sites[sites != dual.tariff.parking]
    is_complete = len(sites) <= min(_MOST_SITES, _MOST_PAIRS // problem.n)
    if not is_complete:
        if tree or dual.reduced_costs is None:
            return tree
        order = np.lexsort((dual.reduced_costs[sites], -dual.usage[sites].round(2)))
        in_use = solution.sites[solution.sites != dual.tariff.parking]
        sites = np.union1d(sites[order[:_CORE]], in_use)
    lists = dual.lists(sites, np.full(problem.n, np.inf), run, most=2 * _MOST_PAIRS)
    return None if lists is None else Tree(dual, lists, is_complete=is_complete)
