"""Where there are capacities: a search, a lower bound, and a tree that closes the gap."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from varignon import Budget, Driver, Instance, Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import Form, is_better

from ...combinators.scheduler import Scheduler, take_best
from ...tools.proofs import ProofState
from ...tools.rounds import work_per_customer
from ...tools.slots import in_slots, real_sites
from .advice import advice_of
from .bound.dual import CapacitatedDual
from .bound.proof import CapacitatedProof, KnapsackRelaxation, most_sites
from .common import FEATURES, start_by_demand
from .large_sites import needs_large_sites, sites_with_room
from .shortlist import Shortlist, shortlist_for

_SCOUT_SHARE = 0.1  # of the budget, at most, for a search before the bound and one after it
_BOUND_SHARE = 0.15
_GUIDING = 2  # times that, where p is free and the bound's sites are the search's best guide
# The work of the ascent's first pass, for each pair of a customer and a site that may serve it: in
# valuing all sites for several guesses, and in the steps, which see so many pairs of each customer.
_VALUING, _STEPPING, _PAIRS_IN_STEPS = 300, 800, 30
_SHORTLIST_SHARE = 0.85  # of a turn
_FIRST_TURN = 1 / 32  # of what is left, at most, since the tree's first turn is many times as long
_GROWTH = 4  # of the turns, where there is no tree
_FIRM_TURNS = (1, 3, 9)  # times the first search's work
_SAMPLE = 16  # sites, from which the pairs within reach are estimated
_COUNTING = 8  # times the first search's work, in which the solver may settle a count by itself


@attrs.frozen(kw_only=True)
class BranchAndBound(Metaheuristic):
    """Prove a lower bound that heeds capacities, and close the gap where facilities are few.

    After a short search, `knapsack_relaxation` gives the bound, and with opening costs also a new
    start. A tree on sites, and then on assignments, has most of the time while it makes progress,
    and the solver has the rest. Where p is free and customers come whole, the solver shares that
    with a race among promising choices of sites. The run stops at a proof. The searches'
    iterations are this driver's.
    """

    start: Start = start_by_demand()
    solver: Driver = parameter(
        "ruin_and_recreate", "This driver looks for good solutions while the bound is raised."
    )
    scout: Driver = parameter(
        "ruin_and_recreate", "The short ones, which the bound and the tree need."
    )
    effort: float = parameter(
        50, "The work of the first search, in about µs for each customer.", low=0.01
    )
    exact: bool = parameter(
        True, "Whether a branch-and-bound tree is grown, so that the optimum can be proven."
    )

    handles = FEATURES

    def suits(self, problem: Instance) -> str | None:
        return KnapsackRelaxation().suits(problem)

    def search(self, solution: Solution, run: Run) -> None:
        proof = KnapsackRelaxation(exact=self.exact).begin_proof(solution, run)
        if needs_large_sites(run.problem) and (sites := sites_with_room(solution, run)) is not None:
            run.solve(self.scout, Solution(run.problem, sites), run.remaining.share(_SCOUT_SHARE))
            take_best(solution, run)
        if _can_bound(run):
            self._search_with(proof, solution, run)
        if not (run.stopped or proof.proves_infeasible):
            run.solve(self.solver, solution)

    def _search_with(self, proof: CapacitatedProof, solution: Solution, run: Run) -> None:
        """Find a solution to aim at, raise the bound, and go on with what that shows."""
        problem, share = run.problem, _BOUND_SHARE * run.remaining.expected_work
        work = work_per_customer(self.effort, solution) * problem.n
        short = Budget(work=work) & run.remaining.share(_SCOUT_SHARE)
        run.solve(self.scout, solution, short)
        if problem.form is Form.COUNT and not run.stopped:
            budget = Budget(work=_COUNTING * work) & run.remaining.share(0.5)
            run.solve(self.solver, solution, budget)
        if run.is_over:
            return
        if problem.has_parking and not problem.split:
            _fine_firmly(solution, work, run)
        if not (solution.is_feasible or problem.site_count <= most_sites(problem)):
            run.solve(self.solver, solution, run.remaining.share(0.5))
        dual = proof.ascend(solution, share * (_GUIDING if problem.has_parking else 1), run)
        advice_of(run).usage = dual.usage if dual.passes else None
        if problem.opening_costs is not None and dual.passes and not run.stopped:
            run.solve(self.scout, _rounded(dual, solution), short)
            take_best(solution, run)
        work = min(work, _FIRST_TURN * run.remaining.expected_work)
        self._take_turns(proof, shortlist_for(dual, solution, run), work, solution, run)

    def _take_turns(
        self,
        proof: CapacitatedProof,
        shortlist: Shortlist | None,
        work: float,
        solution: Solution,
        run: Run,
    ) -> None:
        """The searches take turns with the tree, if that pays. The turns grow from so much work."""

        def solve(budget: Budget) -> None:
            is_leading = proof.state is ProofState.LEADING
            run.solve(self.scout if is_leading else self.solver, solution, budget)

        search = solve if shortlist is None else _BesideShortlist(shortlist, solve, solution, run)
        if proof.tree_pays(solution, run):
            Scheduler(proof, solution, run).take_turns(search, work)
        while shortlist is not None and not run.stopped:
            work *= _GROWTH
            search(Budget(work=work) & run.remaining)


@attrs.define
class _BesideShortlist:
    """The shortlist and the solver share each turn, evenly if the solver gained in the last one."""

    shortlist: Shortlist
    solve: Callable[[Budget], None]
    solution: Solution
    run: Run
    share: float = _SHORTLIST_SHARE

    def __call__(self, budget: Budget) -> None:
        self.shortlist.search(self.solution, budget.share(self.share), self.run)
        before = self.solution.cost
        self.solve(budget.share(1 - self.share))
        self.share = 0.5 if is_better(self.solution.cost, before) else _SHORTLIST_SHARE


def _fine_firmly(solution: Solution, work: float, run: Run) -> None:
    """Where p is free and demand crowds together, mild fines may never pay for the room it needs."""
    for factor in _FIRM_TURNS:
        budget = Budget(work=factor * work) & run.remaining.share(_SCOUT_SHARE)
        run.solve("varignon.ruin_and_recreate(fine=10)", solution, budget)
        if solution.is_feasible or run.stopped:
            return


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


def _rounded(dual: CapacitatedDual, solution: Solution) -> Solution:
    """The sites that the relaxation uses most: as many as it does, or as hold the demand."""
    problem = solution.problem
    usage = dual.usage[real_sites(problem)]
    order = np.argsort(-usage, kind="stable")
    needed = np.searchsorted(np.cumsum(dual.capacity[order]), dual.demand.sum()) + 1
    count = max(round(usage.sum()), int(needed)) if problem.has_parking else len(order)
    return Solution(problem, in_slots(order[:count], solution))
