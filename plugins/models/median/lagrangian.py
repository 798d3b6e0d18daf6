"""A lower bound, searches among the sites that it favours, and an exact step."""

from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from varignon import (
    Driver,
    Instance,
    LocalSearch,
    Metaheuristic,
    Run,
    Snapshot,
    Solution,
    parameter,
)
from varignon.kernels import Ints

from ...combinators.regions import Pyramid
from ...tools.rounds import Task, rounds, search_afresh
from ...tools.slots import in_slots, movable_in_use
from ..covering.one_fewer import OneFewer
from ..covering.reaching import reach_everyone
from .branching import Brancher
from .dual import Dual
from .many_sites import new_dual
from .radius_model import solve_core

_Step = Callable[[Run], Ints | None]  # a task, which may find the sites of a solution

# Sites per facility, beside those in use, from search to search. Hot searches suit small cores.
_CORES = (0, 1, 1, 2, 0, 4, 1, 9)
_SMALLEST_CORE = 20  # sites that are added to these
_HIGHS_AFTER = (3, 15, 63, 255, 1023)  # fruitless rounds; it may then take as long as they did
_FEW_UNDECIDED = 15  # facilities, up to which branching beats HiGHS
_MORE_BRANCHING = 3  # searches' work that it gains with each fruitless round
_BRANCHING_PAUSES = 16  # once in so many fruitless rounds, which are those in which HiGHS may run
# The bound's work in a round, in searches: little at first, when a search gains more; then ever more.
_FIRST_ASCENT, _MORE_FOR_EACH_PASS = 3, 10
_WEAK = 0.05  # the gap from which on a bound says little about the sites
_GUIDED_ONCE_IN = 4  # turns, under such a bound,
_WEAK_HIGHS_FROM = 63  # and the fruitless rounds before HiGHS, which then has little hope
_COVER_SEARCHES = 2  # The work that then goes into doing with one facility fewer, in each round.
_IN_USE = 0.01  # the usage from which a site is in every core


@attrs.frozen(kw_only=True)
class Lagrangian(Metaheuristic):
    """Prove a lower bound, search the core of sites that it favours, and close the gap if possible.

    Each search starts from a random rounding of the relaxation, and the best solution takes from it
    the regions where it is better. Once the bound has settled, an exact step runs beside the
    searches: branch and bound if few facilities are undecided, else HiGHS. The run stops at a proof.
    Where the start leaves customers unreached, a search for a cover comes first. Where p is free and
    the bound is weak, one also seeks to do with a facility fewer. The searches' iterations are this
    driver's.
    """

    solvers: tuple[Driver, ...] = parameter(
        "[local_annealing(hot=0.12, cold=0.025), local_annealing(cold=0.004)]",
        "The searches, which take turns.",
    )
    local_search: LocalSearch | None = parameter("fast_interchange", "Follows each recombination.")
    effort: float = parameter(
        3, "The work of one search, in about µs for each customer.", low=0.01, tune=(1, 30)
    )
    searches: int = parameter(8, "Searches in each round.", low=1, tune=(2, 16))
    exact: bool = parameter(True, "Take the exact step.")
    unguided: Driver | None = parameter(
        None, "Takes most turns where the bound ends so far below that it says little."
    )

    handles = frozenset({"rate", "max_distance", "opening_costs", "free_p"})

    def suits(self, problem: Instance) -> str | None:
        return (
            None if problem.is_discrete else "its bound holds only where facilities stand on sites"
        )

    def search(self, solution: Solution, run: Run) -> None:
        run.prove(run.problem.least_cost)
        run.refine(self.local_search, solution)
        if not solution.is_feasible:
            reach_everyone(solution, run)
            run.refine(self.local_search, solution)
        dual: Dual | None = None
        fewer: OneFewer | None = None
        brancher, turn = None, 0

        def use(sites: Ints | None) -> None:
            if sites is not None:
                bench.reset(in_slots(sites, solution))
                if len(bench) == len(solution):
                    pyramid.add(bench.snapshot())

        bench, pyramid = Solution(run.problem), Pyramid(solution, self.local_search, run)
        for round_ in rounds(run, solution, self.effort, self.searches):
            if dual is None and _can_bound(solution, run):
                dual = new_dual(solution)
                brancher = Brancher(dual)
            budgets, tasks = round_.budgets, list[Task[Ints | None]]()
            if dual and brancher:
                if proving := self._proving(dual, brancher, solution.snapshot(), round_.fruitless):
                    step, work = proving
                    tasks.append((step, round_.budget_of(work, run)))
                budgets = budgets if dual.has_settled else budgets[:1]
            if tasks and run.remaining.is_timed:  # Keep the other threads busy meanwhile.
                beside = int(tasks[0][1].work / budgets[0].work * (run.threads - 1))
                budgets = budgets + budgets[:1] * (beside - len(budgets))
            if run.problem.has_parking and _is_weak(dual, solution.cost):
                if fewer is None or fewer.count != movable_in_use(solution):
                    fewer = OneFewer(solution)
                if not fewer.is_done:
                    tasks.append((fewer.advance, round_.budget_of(_COVER_SEARCHES, run)))
            for budget in budgets:
                solver, size = self.solvers[turn % len(self.solvers)], _CORES[turn % len(_CORES)]
                if self.unguided and turn % _GUIDED_ONCE_IN and _is_weak(dual, solution.cost):
                    solver, size = self.unguided, max(_CORES)
                tasks.append((_search_on_core(solver, dual, size, solution, run), budget))
                turn += 1
            run.perform(tasks, use)

    def _proving(
        self, dual: Dual, brancher: Brancher, best: Snapshot, fruitless: int
    ) -> tuple[_Step, float] | None:
        """The proof's next step, and its work in searches: more, the longer those are fruitless."""
        if not dual.has_converged:
            early = _FIRST_ASCENT + _MORE_FOR_EACH_PASS * dual.passes
            return partial(_ascend, dual, best.cost), self.searches if dual.has_settled else early
        if not self.exact:
            return None
        if dual.fractionality <= _FEW_UNDECIDED and (fruitless + 1) % _BRANCHING_PAUSES:
            work = min(1 + _MORE_BRANCHING * fruitless, self.searches)
            return partial(brancher.advance, best), work
        is_early = self.unguided and _is_weak(dual, best.cost) and fruitless < _WEAK_HIGHS_FROM
        if fruitless in _HIGHS_AFTER and not is_early:
            return partial(solve_core, dual, best), self.searches * fruitless
        return None


def _is_weak(dual: Dual | None, cost: float) -> bool:
    return dual is not None and dual.has_converged and dual.bound < (1 - _WEAK) * cost


def _ascend(dual: Dual, cost: float, run: Run) -> None:
    passes = -1
    while dual.passes > passes and not (dual.has_converged or run.stopped):
        passes = dual.passes
        dual.improve(cost, run)
        if dual.bound >= cost - run.margin(cost):
            return


def _search_on_core(
    solver: Driver, dual: Dual | None, size: int, solution: Solution, run: Run
) -> _Step:
    """A search on a core with `size` sites for each facility, or on all sites if there is none yet."""
    problem = run.problem
    if dual is None or dual.reduced_costs is None or dual.passes < 2:
        return lambda own: search_afresh(solver, own).sites
    possible = dual.possible_sites(solution.cost, run)
    is_core = dual.usage > _IN_USE
    is_core[solution.sites] = True
    is_core[-1] |= problem.has_parking
    others = possible[~is_core[possible]]
    cheapest_first = others[np.argsort(dual.reduced_costs[others])]
    is_core[cheapest_first[: size * problem.p + _SMALLEST_CORE]] = True
    core = np.flatnonzero(is_core)
    fixed = np.searchsorted(core, problem.fixed)
    liking = dual.usage[core] * run.random.uniform(0.5, 1.5, len(core))
    liking[fixed] = -1.0
    start = np.argsort(-liking, kind="stable")[: len(solution.movable)]
    if problem.has_parking:  # It is the core's last site.
        start[max(1, round(dual.usage.sum()) - len(fixed)) :] = len(core) - 1

    part = solution.part(sites=core)

    def search(own: Run) -> Ints:
        part.reset(start)
        own.solve(solver, part)
        return core[part.sites]

    return search


def _can_bound(solution: Solution, run: Run) -> bool:
    """Whether everyone is served, and the run has time to value all the sites many times over."""
    problem = run.problem
    valuing = 10 * problem.site_count * problem.n / problem.p
    return solution.is_feasible and 5 * valuing < run.remaining.expected_work
