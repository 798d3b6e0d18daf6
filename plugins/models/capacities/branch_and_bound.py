"""Where there are capacities: a search, a lower bound, and a tree that closes the gap."""

import math

import attrs
import numpy as np

from varignon import Budget, Driver, Instance, Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import Form, Ints

from ...tools.rounds import end_round, work_per_customer
from ...tools.slots import in_slots
from ...tools.suitability import needs_capacities
from .advice import advice_of
from .bound.dual import CapacitatedDual
from .bound.tree import Tree
from .common import start_by_demand
from .large_sites import needs_large_sites, sites_with_room

_SCOUT_SHARE = 0.1  # of the budget, at most, for a search before the bound and one after it
_BOUND_SHARE = 0.15
# The work of the ascent's first pass, for each pair of a customer and a site that may serve it: in
# valuing all sites for several guesses, and in the steps, which see so many pairs of each customer.
_VALUING, _STEPPING, _PAIRS_IN_STEPS = 300, 800, 30
_SAMPLE = 16  # sites, from which the pairs within reach are estimated
_FEW_UNDECIDED, _FEW_FACILITIES = 10, 30  # a tree pays with either
_MOST_SITES, _MOST_PAIRS = 300, 1_000_000  # in a tree
_CORE = 100  # sites, at most, in a tree that cannot hold all that are possible
_TREE_WORK = 1e6  # for each customer: about 50 nodes, with less than which no tree is begun
# The tree's work for each unit of the search's: while the best solution is its own or it closes enough
# of the gap in a turn; while the search finds nothing, and the tree may yet give a proof; and else.
_EAGER, _PROVING, _IDLE = 8.0, 2.0, 0.15
_PROGRESS = 0.25  # that share of the gap
_GROWTH, _IDLE_GROWTH = (
    2,
    6,
)  # of turns. A proof should wait little, and the solver needs long runs.


@attrs.frozen(kw_only=True)
class BranchAndBound(Metaheuristic):
    """Prove a lower bound that heeds capacities, and close the gap where facilities are few.

    After a short search, a Lagrangian relaxation with a knapsack for each site gives the bound, and
    with opening costs also a new start. A tree on sites, and then on assignments, has most of the
    time while it makes progress, and the solver has the rest. The run stops at a proof. The
    searches' iterations are this driver's.
    """

    start: Start = start_by_demand()
    solver: Driver = parameter("ruin_and_recreate", "The long searches.")
    scout: Driver = parameter(
        "ruin_and_recreate", "The short ones, which the bound and the tree need."
    )
    effort: float = parameter(
        50, "The work of the first search, in about µs for each customer.", low=0.01
    )
    exact: bool = parameter(True, "Grow the tree.")

    handles = frozenset(
        {"capacities", "split", "fewest", "rate", "max_distance", "opening_costs", "free_p"}
    )

    def suits(self, problem: Instance) -> str | None:
        if not problem.is_discrete:
            return "its bound holds only where facilities stand on sites"
        return needs_capacities(problem)

    def search(self, solution: Solution, run: Run) -> None:
        run.prove(run.problem.least_cost)
        if needs_large_sites(run.problem) and (sites := sites_with_room(solution, run)) is not None:
            run.solve(self.scout, Solution(run.problem, sites), run.remaining.share(_SCOUT_SHARE))
            _take_best(solution, run)
        tree = self._bound(solution, run) if _can_bound(run) else None
        if not (run.stopped or (tree and tree.proves_infeasible)):
            run.solve(self.solver, solution)

    def _bound(self, solution: Solution, run: Run) -> Tree | None:
        """Raise the bound for as long as that pays; return the last tree, if there was one."""
        problem, share = run.problem, _BOUND_SHARE * run.remaining.expected_work
        work = work_per_customer(self.effort, solution) * problem.n
        short = Budget(work=work) & run.remaining.share(_SCOUT_SHARE)
        run.solve(self.scout, solution, short)
        if problem.form is Form.COUNT and not run.stopped:  # A count is often proven by the solver.
            run.solve(self.solver, solution, Budget(work=_EAGER * work) & run.remaining.share(0.5))
        if run.is_over:
            return None
        if not (solution.is_feasible or problem.site_count <= _most_sites(problem)):
            run.solve(self.solver, solution, run.remaining.share(0.5))
        dual = CapacitatedDual(solution)
        _ascend(dual, solution, share, run)
        advice_of(run).usage = dual.usage if dual.passes else None
        if problem.opening_costs is not None and dual.passes and not run.stopped:
            run.solve(self.scout, _rounded(dual, solution), short)
            _take_best(solution, run)
        if self.exact and _tree_pays(dual, run):
            return self._take_turns(dual, solution, work, run)
        return None

    def _take_turns(
        self, dual: CapacitatedDual, solution: Solution, work: float, run: Run
    ) -> Tree | None:
        tree, pace, is_ahead, first_turn = None, _EAGER, False, _EAGER * work
        while not run.stopped and (tree := _tree(dual, tree, solution, run)):
            spent, objective = (run.iterations, run.local_searches), _objective(solution)
            bound = max(tree.bound, dual.bound)
            tree.advance(objective, max(pace * work, first_turn), run)
            _take_best(solution, run)
            if run.stopped or tree.is_finished:
                break
            found = _objective(solution)
            is_closing = found - max(tree.bound, dual.bound) < (1 - _PROGRESS) * (objective - bound)
            is_ahead |= found < objective
            is_eager = is_ahead or is_closing
            work *= _GROWTH if is_eager else _IDLE_GROWTH
            run.solve(self.scout if is_eager else self.solver, solution, Budget(work=work))
            is_fruitless = _objective(solution) == found
            is_ahead &= is_fruitless
            pace = _EAGER if is_eager else _PROVING if is_fruitless and tree.is_complete else _IDLE
            _ascend(dual, solution, work, run)
            end_round(run, *spent)
        return tree


def _objective(solution: Solution) -> float:
    return solution.objective if solution.is_feasible else math.inf


def _take_best(solution: Solution, run: Run) -> None:
    if run.best and run.best.cost < solution.cost:
        solution.restore(run.best)


def _can_bound(run: Run) -> bool:
    """Whether the bound's share allows a pass."""
    problem = run.problem
    pairs = problem.site_count * problem.n / problem.p
    if problem.form is Form.COUNT:  # Every pair within reach is then as good as any other.
        sample = range(0, problem.site_count, 1 + problem.site_count // _SAMPLE)
        reach = math.inf if problem.max_distance is None else problem.max_distance
        within = [np.count_nonzero(problem.costs_from(site) <= reach) for site in sample]
        pairs = problem.site_count * float(np.mean(within))
    passing = _VALUING * pairs + _STEPPING * min(pairs, _PAIRS_IN_STEPS * problem.n)
    return passing < _BOUND_SHARE * run.remaining.expected_work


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


def _most_sites(problem: Instance) -> int:
    return min(_MOST_SITES, _MOST_PAIRS // problem.n)


def _tree(dual: CapacitatedDual, tree: Tree | None, solution: Solution, run: Run) -> Tree | None:
    """A tree on all the sites that a better solution could use if they are few, else on a core."""
    if tree and tree.is_complete:
        return tree
    problem = run.problem
    sites: Ints = np.arange(problem.site_count)
    if dual.reduced_costs is not None and solution.is_feasible:
        sites = np.union1d(dual.possible_sites(solution.objective, run), solution.sites)
    sites = sites[sites != dual.tariff.parking]
    is_complete = len(sites) <= _most_sites(problem)
    if not is_complete:
        if tree or dual.reduced_costs is None:
            return tree
        order = np.lexsort((dual.reduced_costs[sites], -dual.usage[sites].round(2)))
        in_use = solution.sites[solution.sites != dual.tariff.parking]
        sites = np.union1d(sites[order[: min(_CORE, _most_sites(problem))]], in_use)
    lists = dual.lists(sites, np.full(problem.n, np.inf), run, most=2 * _MOST_PAIRS)
    return None if lists is None else Tree(dual, lists, is_complete=is_complete)
