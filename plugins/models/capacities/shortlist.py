"""Single sourcing with opening costs: list promising choices of sites, and race their packings.

How well whole customers fit a choice of sites cannot be told without packing them. So all choices
get a short annealing, and the better ones ever longer ones (successive halving, after Karnin, Koren
and Somekh, ICML 2013).
"""

import math
from functools import partial
from itertools import zip_longest

import numpy as np

from varignon import Budget, Run, Solution
from varignon.kernels import Form, Ints

from ...combinators.scheduler import take_best
from ...tools.rounds import end_round, work_in_time
from ...tools.slots import in_slots, is_in_use, real_site_count, real_sites, serve_from
from .bound.annealing import anneal
from .bound.dual import CapacitatedDual
from .bound.proof import core_for_tree, most_sites
from .bound.site_choices import SiteChoice, SiteChoices

_RESERVES = (0.0, 0.025, 0.05, 0.1)  # for each facility, in mean demands
_LISTING = 0.45  # its share of a turn
_SITES_PER_FACILITY, _MORE_SITES = 2, 30  # in the core
_LEAST_WORK = 40_000  # of an annealing, for each customer
_KEPT_ONE_IN = 3  # from each stage of a race to the next
_FINALISTS = 2
_FIRST_ROUND = 10  # times the work of the shortest annealing
_LAST_ROUND = 2.5  # A round takes all that is left, once that is less than so many times its work.
_SAFE = 0.8  # of the time that is left, since time and work never quite agree


class Shortlist:
    """A search that goes on from turn to turn."""

    def __init__(self, dual: CapacitatedDual, best: Solution, run: Run) -> None:
        self._dual = dual
        count = int(is_in_use(best).sum())
        size = _SITES_PER_FACILITY * count + _MORE_SITES
        sites = core_for_tree(dual, real_sites(run.problem), size, best)
        self._trees: list[SiteChoices] = []
        for reserve in _RESERVES:
            if lists := dual.lists(sites, np.full(run.problem.n, np.inf), run):
                self._trees.append(SiteChoices(dual, lists, reserve * count * dual.demand.mean()))
        self._least_work = self._work = float(_FIRST_ROUND * _LEAST_WORK * run.problem.n)
        self._choices: dict[bytes, SiteChoice] = {}
        self._costs: dict[SiteChoice, float] = {}  # the least found, for those that were packed

    def search(self, solution: Solution, budget: Budget, run: Run) -> None:
        """Take a turn, and bring the solution up to the best that is found."""
        run.perform([(partial(self._rounds, solution), budget & run.remaining)], lambda _: None)
        take_best(solution, run)

    def _rounds(self, best: Solution, run: Run) -> None:
        """Each lists more choices and holds a race, with twice the work of the one before."""
        run.offer(best)
        while not (run.stopped or self._is_exhausted(run)):
            spent = (run.iterations, run.local_searches)
            left = min(run.remaining.work, _SAFE * work_in_time(run) * run.threads)
            is_last = left < _LAST_ROUND * self._work
            self._round(max(left, self._least_work) if is_last else self._work, run)
            self._work *= 1 if is_last else 2
            end_round(run, *spent)

    def _is_exhausted(self, run: Run) -> bool:
        is_listed = all(tree.is_finished for tree in self._trees)
        return is_listed and all(each.bound >= _objective(run) for each in self._choices.values())

    def _round(self, work: float, run: Run) -> None:
        began = run.work
        trees = [tree for tree in self._trees if not tree.is_finished]
        listing = Budget(work=_LISTING * work / max(1, len(trees)))
        objective = _objective(run)
        run.perform([(partial(tree.advance, objective), listing) for tree in trees], self._enter)
        self._race(work - (run.work - began), run)

    def _enter(self, choices: list[SiteChoice]) -> None:
        for choice in choices:
            self._choices.setdefault(choice.sites.tobytes(), choice)

    def _race(self, work: float, run: Run) -> None:
        entrants = self._entrants(work / (_LEAST_WORK * run.problem.n), _objective(run))
        for stages_left in range(_stages(len(entrants)), 0, -1):
            if run.stopped or not entrants:
                return
            each_work = work / stages_left / max(len(entrants), _FINALISTS)
            work -= each_work * len(entrants)
            costs: list[float] = []
            tasks = [
                (partial(self._pack, each, each_work, _objective(run)), Budget())
                for each in entrants
            ]
            run.perform(tasks, costs.append)
            latest = dict(zip(entrants, costs, strict=False))
            for choice, cost in latest.items():
                self._costs[choice] = min(cost, self._costs.get(choice, math.inf))
            entrants = _leaders(latest, _objective(run))

    def _entrants(self, affordable: float, best: float) -> list[SiteChoice]:
        """The best of the old choices, and the new ones of the least bounds."""
        room = max(2 * _FINALISTS, int(affordable / _stages(int(affordable))))
        old = _leaders(self._costs, best)[: room // 2]
        new = [each for each in self._choices.values() if each not in self._costs]
        new = sorted((each for each in new if each.bound < best), key=lambda each: each.bound)
        return old + new[: room - len(old)]

    def _pack(self, choice: SiteChoice, work: float, objective: float, run: Run) -> float:
        dual, sites = self._dual, choice.sites
        table = self._trees[0].costs_at(sites)
        found = anneal(table, dual.demand, dual.capacity[sites], choice.tolls, work, run)
        if found is None:
            return math.inf
        cost = found[1] + float(dual.tariff.opening[sites].sum())
        if cost < objective:
            _offer(sites, sites[found[0]], run)
        return cost


def shortlist_for(dual: CapacitatedDual, best: Solution, run: Run) -> Shortlist | None:
    """One, if the problem is of its kind and its trees have room for enough sites."""
    problem = run.problem
    is_of_kind = problem.has_parking and not problem.split and problem.form is not Form.COUNT
    is_small = min(real_site_count(problem), 2 * int(is_in_use(best).sum())) <= most_sites(problem)
    if is_of_kind and is_small and dual.passes and best.is_feasible and not run.stopped:
        return Shortlist(dual, best, run)
    return None


def _leaders(costs: dict[SiteChoice, float], objective: float) -> list[SiteChoice]:
    """The share of the choices that goes on, of those that may still beat an objective.

    A choice that has not been packed at all may be the best, and only hard. So those have a ranking
    of their own, by their bounds, and the two rankings are interleaved.
    """
    alive = sorted((each for each in costs if each.bound < objective), key=lambda each: each.bound)
    packed = sorted((each for each in alive if costs[each] < math.inf), key=costs.__getitem__)
    unpacked = [each for each in alive if costs[each] == math.inf]
    packed = packed[: max(_FINALISTS, math.ceil(len(packed) / _KEPT_ONE_IN))]
    unpacked = unpacked[: math.ceil(len(unpacked) / _KEPT_ONE_IN)]
    return [each for pair in zip_longest(packed, unpacked) for each in pair if each]


def _objective(run: Run) -> float:
    assert run.best is not None
    return run.best.cost


def _stages(entrants: int) -> int:
    return 1 + math.ceil(math.log(max(1.0, entrants / _FINALISTS), _KEPT_ONE_IN))


def _offer(sites: Ints, site_of: Ints, run: Run) -> None:
    solution = Solution(run.problem)
    solution.reset(in_slots(sites, solution))
    serve_from(site_of, solution)
    run.charge(solution)
    run.offer(solution)
