"""The driver for problems on sites whose terms have all been lowered."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution, Start, parameter
from varignon.kernels import Form

from ...exact.strong_model import solve_exactly
from ...tools.slots import in_slots, is_in_use
from .conflicts import refusal
from .network import PAIR_WORK, network_of
from .plans import Plans
from .site_rules import rules_of
from .site_search import SiteSearch, neighbours_of
from .tree import Tree

_TURN = 2e7  # work
_ROUNDING_SHARE = 0.4  # of the search's work
SMALL = 600  # pairs, up to which the exact model comes first
_BARREN = 0.3  # the progress at which it is tried if nothing is feasible yet

HANDLED = frozenset(
    {"terms", "centre", "coverage", "fewest", "other_objective", "payments", "times", "neighbour"}
    | {"rate", "opening_costs", "free_p", "max_distance", "capacities", "split"}
)


@attrs.frozen(kw_only=True)
class ProgrammeSearch(Metaheuristic):
    """On sites, a search and a lower bound for any terms that state themselves in a programme.

    Annealing chooses the sites, and prices each set by the linear programme of its assignment, which
    is rounded where customers are whole. A Lagrangian relaxation guides it and, within a tree,
    proves the gap. Small problems go to HiGHS. An iteration is a turn of about 50 ms.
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
        _Engine(solution, run).solve()


class _Engine:
    def __init__(self, solution: Solution, run: Run) -> None:
        self._solution, self._run, programme = solution, run, run.problem.programme
        places, sites = np.arange(len(programme)), solution.sites[is_in_use(solution)]
        self._network = network = network_of(programme, places)
        run.charge(PAIR_WORK * len(network.costs))
        self._rules = rules = rules_of(run.problem, network, places)
        self._plans = Plans(network, places, solution, run)
        neighbours = neighbours_of(programme, places, max(1, len(sites)), run)
        self._search = SiteSearch(network, rules, neighbours, self._plans.consider, run)
        self._search.visit(np.append(sites, run.random.permutation(places)), len(sites))
        self._tree = Tree(network, rules, self._search, self._plans, run)
        self._moves = self._search.annealings() if solution.movable else iter(())
        self._rounding_credit = 0.0

    def solve(self) -> None:
        run, tree, nodes, has_tried = self._run, self._tree, self._tree.steps(), False
        self._plans.round_next()
        for _ in run.iterate():
            self._search_for(_TURN if tree.has_root else _TURN / 4)
            is_barren = self._plans.objective == math.inf and run.progress > _BARREN
            if not has_tried and (is_barren or len(self._network.costs) <= SMALL):
                has_tried = True
                self._prove(self._solve_exactly())
            if not run.is_over:
                _advance(nodes, _TURN, run)
                self._round()
                self._prove(tree.bound)
        if self._plans.objective == math.inf and not run.is_over:
            self._offer_least_broken()
        if run.problem.form is not Form.SUM and run.is_proven:
            self._shorten_distances()

    def _search_for(self, work: float) -> None:
        _advance(self._moves, work, self._run)
        self._rounding_credit = min(self._rounding_credit, 0.0) + _ROUNDING_SHARE * max(work, _TURN)
        self._round()

    def _round(self) -> None:
        run = self._run
        while self._rounding_credit > 0 and not run.is_over:
            began = run.work
            if not self._plans.round_next():
                return
            self._rounding_credit -= run.work - began

    def _solve_exactly(self) -> float:
        run, objective = self._run, self._plans.objective
        margin = run.margin(objective + self._network.constant) if objective < math.inf else 0.0
        work = 0.5 * run.remaining.expected_work
        found, bound = solve_exactly(
            self._network, self._rules, run, cutoff=objective, margin=margin, work=work
        )
        if found:
            self._plans.take(*found)
        if found and bound >= self._plans.objective - run.margin(bound + self._network.constant):
            return self._plans.objective
        return bound

    def _prove(self, bound: float) -> None:
        if bound == math.inf:
            self._offer_least_broken()
            raise refusal(self._run.problem, self._run)
        self._run.prove(bound + self._network.constant)

    def _offer_least_broken(self) -> None:
        """So that the error can say by how little the rules are missed."""
        self._solution.reset(in_slots(self._search.best_sites, self._solution))
        self._run.offer(self._solution)

    def _shorten_distances(self) -> None:
        pass


def _advance(steps: Iterator[None], work: float, run: Run) -> None:
    end = run.work + work
    for _ in steps:
        if run.work >= end or run.stopped:
            return
