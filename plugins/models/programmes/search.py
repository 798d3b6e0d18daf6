"""The driver for problems on sites whose terms have all been lowered."""

import math

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Programme, Run, Solution, Start, parameter

from ...tools.slots import is_in_use
from ...tools.suitability import FORMS
from .conflicts import refusal
from .large import LargeSearch
from .network import network_of
from .offers import movable_places
from .plans import Plans
from .site_rules import rules_of
from .site_search import SiteSearch, neighbours_of
from .strong_model import solve_exactly, solve_site_rules
from .tree import Tree
from .turns import TURN, Activity

SMALL = 600  # pairs, up to which the exact model comes first
_MOST_PAIRS, _MOST_SITES = 6_000_000, 3000  # of a network on the whole problem
_ROUNDING_SHARE = (0.25, 0.85)  # the least and the most, of the work that is not the tree's
_DURING_ROOT = 0.25  # of its usual work, which the annealing gets until the root is bounded
_UNADVISED = 0.1  # the progress from which the annealing no longer waits for the bound's advice
_SITE_RULES_WORK = 2e8
_MOST_EXACT_WORK = 5e9  # which a budget of iterations would not limit
_LATEST_FIRST_PLAN = 0.3  # the progress at which the exact model is tried if nothing is feasible

HANDLED = FORMS.union(
    {"terms", "fewest", "rate", "opening_costs", "free_p", "max_distance", "capacities", "split"}
)


@attrs.frozen(kw_only=True)
class ProgrammeSearch(Metaheuristic):
    """On sites, a search and a lower bound for any terms that state themselves in a programme.

    Annealing chooses the sites, and prices each set by the linear programme of its assignment, which
    is rounded where customers are whole. A Lagrangian relaxation guides it and, within a tree,
    proves the gap. Small problems go to HiGHS, and very large ones are searched on groups of
    customers, without a bound. An iteration is a turn of about 50 ms.
    """

    start: Start = parameter(
        "random_sites", "Builds the first solution, unless the driver is given one."
    )

    handles = HANDLED

    def suits(self, problem: Instance) -> str | None:
        if not problem.is_discrete:
            return "it needs sites"
        if not problem.is_planned:
            return "it is for problems with terms"
        return None

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        sites = len(problem.programme)
        is_large = problem.n * sites > _MOST_PAIRS or sites > _MOST_SITES
        if is_large and not problem.has_matrix:
            LargeSearch(solution, run).solve()
        else:
            WholeSearch(problem.programme, solution, run).solve()


class WholeSearch:
    """The search, the rounding and the tree in turns, on all the places at which a facility can be."""

    def __init__(self, programme: Programme, solution: Solution, run: Run) -> None:
        self._programme, self._solution, self._run = programme, solution, run
        places = np.arange(len(programme))
        sites = solution.sites[is_in_use(solution)] if run.problem.is_discrete else places
        self._network = network = network_of(programme, places, run)
        self._rules = rules = rules_of(run.problem, programme, network, places)
        self._plans = Plans(programme, network, solution, run)
        neighbours = neighbours_of(programme, places, max(1, len(sites)), run)
        self._search = SiteSearch(network, rules, neighbours, self._plans.consider, run)
        self._search.visit(np.append(sites, run.random.permutation(places)), len(sites))
        self._tree = Tree(network, rules, self._search, self._plans, run)

    def solve(self) -> None:
        run, tree, plans = self._run, self._tree, self._plans
        moves = self._search.annealings() if self._solution.movable else iter(())
        annealings = Activity(moves, run)
        roundings = Activity(plans.roundings(), run)
        nodes = Activity(tree.steps(), run)
        has_tried_exactly = False
        if not self._search.keeps_rules:
            self._solve_site_rules()
        for _ in run.iterate():
            share = self._rounding_share()
            if self._search.is_advised or run.progress > _UNADVISED:
                turns = 2 if tree.has_root else 2 * _DURING_ROOT
                annealings.advance((1 - share) * TURN * turns)
            roundings.advance(share * TURN)
            is_overdue = plans.objective == math.inf and run.progress > _LATEST_FIRST_PLAN
            if not has_tried_exactly and (is_overdue or len(self._network.costs) <= SMALL):
                has_tried_exactly = True
                self._prove(self._solve_exactly())
            if not run.is_over:
                nodes.advance(TURN)
                roundings.advance(share * TURN)
                self._prove(tree.bound)
        if plans.objective == math.inf and not run.is_over:
            self._offer_least_broken()

    def _rounding_share(self) -> float:
        """The part of the gap that is due to whole customers, and not to the choice of sites."""
        least, most = _ROUNDING_SHARE
        gap = self._plans.cost - self._tree.bound
        if not (self._tree.has_root and 0 < gap < math.inf):
            return least
        return min(max(least, self._plans.added / gap), most)

    def _solve_site_rules(self) -> None:
        """They are hard to keep, so HiGHS finds a set that does, or proves that there is none."""
        sites, is_impossible = solve_site_rules(self._rules, self._run, _SITE_RULES_WORK)
        if is_impossible:
            self._prove(math.inf)
        elif sites is not None:
            self._search.visit(sites, len(sites))

    def _solve_exactly(self) -> float:
        """Give HiGHS the whole model, take any better plan, and return its bound."""
        run, objective = self._run, self._plans.objective
        margin = run.margin(objective + self._network.constant) if objective < math.inf else 0.0
        work = min(0.5 * run.remaining.expected_work, _MOST_EXACT_WORK)
        found, bound = solve_exactly(
            self._network, self._rules, run, cutoff=objective, margin=margin, work=work
        )
        if found:
            self._plans.take(*found)
        if found and bound >= self._plans.objective - run.margin(bound + self._network.constant):
            return self._plans.objective
        return bound

    def _prove(self, bound: float) -> None:
        """A bound of inf proves that there is no solution, which ends the run with an error."""
        if bound == math.inf:
            self._offer_least_broken()
            raise refusal(self._run.problem, self._run)
        self._run.prove(bound + self._network.constant)

    def _offer_least_broken(self) -> None:
        """So that the error can say by how little the rules are missed."""
        sites = np.sort(self._search.best_sites)
        self._solution.reset(movable_places(self._programme, sites, self._solution))
        self._run.offer(self._solution)
