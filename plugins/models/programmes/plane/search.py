"""The driver for sums of distances with lowered terms, where facilities go anywhere.

Rounds choose the facilities among candidate places, and the alternation then frees them from those.
The candidates are by turns a fresh sample of the customers' places, and the places of the best
rounds so far, whose good parts can so be put together. Other rounds only shake the best one.
"""

import math

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution, Start
from varignon.kernels import Floats, Form, Ints

from ....tools.slots import is_in_use
from ...problems import any_programme
from ..coarse import CoarseSearch
from ..groups import near_customers, single_customers
from ..search import HANDLED, WholeSearch
from ..start import RoughStart
from ..turns import TURN, Activity
from .alternation import Alternation
from .cells import cell_bounds

_MOST_PAIRS = 20_000_000  # of a customer and a facility
_GROUPS, _GROUPS_PER_FACILITY = 1000, 20
_CANDIDATES, _CANDIDATES_PER_FACILITY = 120, 5  # in a fresh sample
_BETWEEN = 0.2  # the share of a sample that lies between customers
_ROUNDS = ("fresh", "shaken", "fresh", "recombined", "shaken", "recombined")  # in turn
_CHOICE_WORK = 1500  # about that of a choice among candidates, for each pair of one and a group
_MOVING_ALL = 0.6  # the chance that a shake moves every facility,
_NEIGHBOURS = 4  # each towards one of so many
_MOST_MOVED = 3  # by any other shake
_KEPT_ROUNDS = 6
_FRESH_SHARE = 0.3  # of a sample, which joins the places of those rounds
_ANNEALING = 3e6  # work in a round, for each facility
_LONGEST_STAGE = 0.15  # of the budget, for a choice among candidates or an alternation on groups
_COARSE, _FINE = 2e-4, 1e-6  # the gains, as shares of the cost, at which alternations end
_PROMISING = 0.003  # above the best round's cost, as a share of it
_EXPLORING = 0.5  # the progress until which rounds stay on the groups
_LAST_OFFER = 0.9  # the progress at which a refinement ends, to leave time for its rounding
_BOUND_SHARE, _FRUITLESS_BOUND_SHARE = 0.3, 1.5  # of a round's work


def suits_plane_search(problem: Instance) -> bool:
    """Whether the problem is of the kind that `PlaneSearch` solves."""
    if problem.is_discrete or problem.n * (problem.expected_p or problem.p or 1) > _MOST_PAIRS:
        return False
    has_choice = problem.p != len(problem.fixed)
    return not any_programme(problem).left_out and (problem.form is Form.SUM or not has_choice)


@attrs.frozen(kw_only=True)
class PlaneSearch(Metaheuristic):
    """An iteration is a round."""

    name = "_terms_last"
    start: Start = attrs.Factory(RoughStart)

    handles = HANDLED

    def search(self, solution: Solution, run: Run) -> None:
        if solution.movable:
            _Rounds(solution, run).solve()
        else:
            WholeSearch(run.problem.programme_at(run.problem.fixed), solution, run).solve()


class _Rounds:
    def __init__(self, solution: Solution, run: Run) -> None:
        self._solution, self._run = solution, run
        self._first = solution.locations[is_in_use(solution)]
        programme = run.problem.programme_at(self._first)
        count = max(_GROUPS, _GROUPS_PER_FACILITY * len(self._first))
        self._groups = near_customers(programme, count, run)
        self._customers = single_customers(programme)
        self._kept: list[Alternation] = []  # of the best rounds, the cheapest first
        self._finished: Alternation | None = None  # the last that went on to the real customers
        self._has_plan = False
        self._work = run.remaining.expected_work

    def solve(self) -> None:
        run = self._run
        bounds = Activity(cell_bounds(run), run)
        for number in run.iterate():
            began, best = run.work, run.best
            self._refine(self._start_of_round(number))
            if not self._groups.is_exact and run.progress > _EXPLORING:
                self._finish_best()
            share = _BOUND_SHARE if run.best is not best else _FRUITLESS_BOUND_SHARE
            bounds.advance(share * (run.work - began))
        if not self._groups.is_exact:
            self._finish_best()

    def _start_of_round(self, number: int) -> Floats:
        if not self._kept:
            return self._first
        kind = _ROUNDS[(number - 1) % len(_ROUNDS)]
        pairs = len(self._groups) * _CANDIDATES_PER_FACILITY * len(self._first)
        is_dear = _CHOICE_WORK * pairs > _LONGEST_STAGE * self._work
        if kind == "shaken" or (is_dear and self._has_plan):
            return self._shaken()
        return self._chosen(is_fresh=kind == "fresh")

    def _shaken(self) -> Floats:
        """The best locations, each drawn towards a neighbour, or a few of them moved far."""
        problem, random = self._run.problem, self._run.random
        locations, fixed = self._kept[0].locations, len(problem.fixed)
        count, movable = len(locations), locations[fixed:]
        if len(movable) > _NEIGHBOURS and random.random() < _MOVING_ALL:
            apart = np.linalg.norm(movable[:, None] - locations, axis=2)
            ranks = random.integers(1, _NEIGHBOURS, len(movable), endpoint=True)
            neighbours = np.argsort(apart, axis=1, kind="stable")[np.arange(len(movable)), ranks]
            movable = movable + random.random((len(movable), 1)) * (locations[neighbours] - movable)
            return np.vstack([locations[:fixed], movable])
        leaving = coming = min(len(movable), int(random.integers(1, _MOST_MOVED, endpoint=True)))
        if problem.has_parking:
            change = int(random.integers(-1, 1, endpoint=True))
            if max(1, fixed) <= count + change <= problem.p:
                coming += change
        staying = random.permutation(movable)[leaving:]
        return np.vstack([locations[:fixed], staying, self._sample(coming)])

    def _chosen(self, *, is_fresh: bool) -> Floats:
        """The best locations that a short search finds among some candidates."""
        run, fixed = self._run, len(self._run.problem.fixed)
        best = self._kept[0].locations if self._kept else self._first
        count = max(_CANDIDATES, _CANDIDATES_PER_FACILITY * len(best))
        if is_fresh:
            candidates = np.vstack([best[:fixed], self._sample(max(count, len(best)))])
        else:
            others = [each.locations[fixed:] for each in self._kept[1:]]
            candidates = np.vstack([best, *others, self._sample(int(_FRESH_SHARE * count))])
        places, end = np.arange(len(candidates)), run.progress + _LONGEST_STAGE
        programme = run.problem.programme_at(candidates)
        search = CoarseSearch(programme, places, self._groups, places[: len(best)], run)
        relaxation = Activity(search.relaxation(), run)
        while not (relaxation.has_ended or run.stopped or run.progress > end):
            relaxation.advance(TURN)
        if run.progress < end:
            work = min(_ANNEALING * len(best), (end - run.progress) * self._work)
            Activity(search.annealings(), run).advance(work)
        return candidates[search.best]

    def _sample(self, count: int) -> Floats:
        """Places of customers, the heavier the likelier, and a few between two of them."""
        problem, random = self._run.problem, self._run.random
        assert problem.sites is not None
        points, mass = problem.sites[: problem.n], np.sqrt(problem.weights)
        mass += mass.mean() or 1.0
        order: Ints = np.argsort(random.exponential(size=problem.n) / mass, kind="stable")
        own = order[: min(count - int(_BETWEEN * count), problem.n)]
        one, other = points[random.integers(problem.n, size=(2, count - len(own)))]
        return np.vstack([points[own], one + random.random((len(one), 1)) * (other - one) / 2])

    def _refine(self, locations: Floats) -> None:
        """Alternate on the groups, keep the outcome if it is good, and offer it if it promises."""
        run = self._run
        if run.is_over:
            return
        alternation = Alternation(locations, self._groups, run)
        alternation.converge(_COARSE, until=run.progress + _LONGEST_STAGE)
        cost, best = alternation.cost, self._kept[0].cost if self._kept else math.inf
        is_new = not any(math.isclose(cost, each.cost, rel_tol=_FINE) for each in self._kept)
        if is_new:
            self._kept = sorted([*self._kept, alternation], key=lambda each: each.cost)
            del self._kept[_KEPT_ROUNDS:]
        if self._groups.is_exact:
            if not self._has_plan or (is_new and cost < best + _PROMISING * abs(cost)):
                self._finish(Alternation(alternation.locations, self._groups, run, alternation))
        elif not self._has_plan:
            self._has_plan = self._on_customers(alternation).offer(self._solution)

    def _finish_best(self) -> None:
        """On the real customers, whose rounds are so dear that only the best of many gets them."""
        if self._kept and self._kept[0] is not self._finished and not self._run.is_over:
            self._finished = self._kept[0]
            self._finish(self._on_customers(self._finished))

    def _on_customers(self, coarse: Alternation) -> Alternation:
        return Alternation(coarse.locations, self._customers, self._run, coarse)

    def _finish(self, alternation: Alternation) -> None:
        alternation.converge(_FINE, until=_LAST_OFFER)
        self._has_plan |= alternation.offer(self._solution, is_final=True)
