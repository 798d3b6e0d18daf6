"""Terms on the sites alone, under an objective that does not lower to a programme.

Moves keep the programme's rules over sites, and a solution of the problem without its terms prices
them, which kernels do quickly for any objective.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution, Start
from varignon.kernels import Ints, Meter

from ...tools.cooling import log_uniform, random_allowance, temperature_at
from ...tools.slots import in_slots, is_in_use
from .moves import ROUNDING, new_open_sites, open_and_repair, propose, rank_of, take_back
from .search import HANDLED
from .site_rules import rules_of
from .site_search import neighbours_of
from .start import RoughStart
from .turns import TURN, Activity

_FIRST_MOVES, _MOST_MOVES, _GROWTH = 50, 2000, 1.5  # of an annealing, for each facility
_HOT, _COLD = (0.03, 0.5), 0.005  # shares of the usual rise in cost; the first is a range
_MEMORY = 0.02  # the weight of the newest rise in that running mean
_MOVE_WORK = 50_000  # of the Python around a move


def has_only_terms_on_sites(problem: Instance) -> bool:
    """Whether the objective alone is not lowered, and the terms say nothing of the customers."""
    if not problem.is_discrete or problem.with_only().is_planned:
        return False
    programme = problem.programme
    is_objective = [isinstance(each, type(problem.objective)) for each in programme.left_out]
    is_about_customers = programme.is_coupled or programme.unserved_costs is not None
    return is_objective == [True] and programme.is_by_distance and not is_about_customers


@attrs.frozen(kw_only=True)
class RuleKeepingAnnealing(Metaheuristic):
    """Annealings from the best set so far, ever longer. An iteration is a turn of about 50 ms."""

    name = "_terms_last"
    start: Start = attrs.Factory(RoughStart)

    handles = HANDLED

    def search(self, solution: Solution, run: Run) -> None:
        walk = _Walk(solution, run)
        moves, offered = Activity(walk.annealings(), run), None
        for _ in run.iterate():
            moves.advance(TURN)
            if walk.best_sites is not offered:
                offered = walk.best_sites
                solution.reset(in_slots(offered, solution))
                run.offer(solution)
                run.charge(solution)


class _Walk:
    def __init__(self, solution: Solution, run: Run) -> None:
        problem, programme = run.problem, run.problem.programme
        places = np.arange(len(programme))
        self._run, self._plain = run, Solution(problem.with_only())
        self.best_sites: Ints = solution.sites[is_in_use(solution)]
        neighbours = neighbours_of(programme, places, max(1, len(self.best_sites)), run)
        rules = rules_of(problem, programme, None, places)
        self._state = new_open_sites(rules, neighbours, problem.p, run.random, Meter())
        # What the terms add for each open site, such as the closing cost that it saves.
        self._extra = programme.opening_costs
        if problem.opening_costs is not None:
            self._extra = self._extra - problem.opening_costs[places]
        self._cost, self._rise = math.inf, 0.0
        self._best = (math.inf, math.inf)  # the violation and the cost

    def annealings(self) -> Iterator[None]:
        """It yields after each move."""
        run, state, length = self._run, self._state, float(_FIRST_MOVES)
        while True:
            order = np.append(self.best_sites, run.random.permutation(state.site_count))
            open_and_repair(state, order, len(self.best_sites), run.stream)
            self._plain.reset(in_slots(state.sites[: state.count], self._plain))
            self._arrive(self._present_cost())
            moves = int(length * state.count)
            hot = log_uniform(run.random, _HOT)
            for made in range(moves):
                self._move(temperature_at(made / moves, hot, _COLD))
                yield
            length = min(_MOST_MOVES, _GROWTH * length)

    def _move(self, heat: float) -> None:
        run, state, violation = self._run, self._state, self._state.violation
        run.charge(_MOVE_WORK)
        run.charge(state.meter)
        run.charge(self._plain)
        if not propose(state, run.stream):
            return
        with self._plain.trial() as trial:
            self._follow()
            cost = self._present_cost()
            rise = cost - self._cost
            allowance = random_allowance(run.random, heat * self._rise)
            if rise > 0 and self._plain.is_feasible:
                self._rise += (_MEMORY if self._rise else 1.0) * (rise - self._rise)
            if rise <= allowance or state.violation < violation - ROUNDING:
                trial.keep()
                self._arrive(cost)
            else:
                take_back(state, 0)

    def _follow(self) -> None:
        """Make the latest move in the plain solution."""
        state, plain, parking = self._state, self._plain, self._run.problem.parking_site
        changed, sites = state.changes[: state.changed].tolist(), plain.sites.tolist()
        opened = [site for site in changed if state.position[site] >= 0]
        facilities = [sites.index(site) for site in changed if site not in opened]
        facilities += [each for each, site in enumerate(sites) if site == parking][: len(opened)]
        for facility in facilities:
            site = opened.pop() if opened else parking
            if site != sites[facility]:
                plain.move(facility, site)
        plain.reassign()

    def _present_cost(self) -> float:
        return self._plain.cost + float(self._extra[self._state.sites[: self._state.count]].sum())

    def _arrive(self, cost: float) -> None:
        state, self._cost = self._state, cost
        rank = rank_of(state, cost)
        if rank < self._best:
            self._best, self.best_sites = rank, state.sites[: state.count].copy()
