"""A lower bound, searches among the sites that it favours, and an exact step."""

import itertools
from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from varignon import Budget, Driver, LocalSearch, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Floats, Ints

from ...combinators.regions import Pyramid
from ...combinators.scheduler import Scheduler
from ...tools.proofs import Found, take_over
from ...tools.rounds import Round, Task, rounds, search_afresh
from ...tools.slots import movable_in_use
from ...tools.suitability import needs_sites
from ..covering.one_fewer import OneFewer
from ..covering.reaching import reach_everyone
from .bound import FEATURES, MedianProof

# Sites per facility, beside those in use, from search to search. Hot searches suit small cores.
_CORES = (0, 1, 1, 2, 0, 4, 1, 9)
_GUIDED_ONCE_IN = 4  # searches, where the bound is weak
_COVER_SEARCHES = 2  # The work that then goes into doing with one facility fewer, in each round.


@attrs.frozen(kw_only=True)
class Lagrangian(Metaheuristic):
    """Prove a lower bound, search the core of sites that it favours, and close the gap if possible.

    The bound is `lagrangian_relaxation`. Each search starts from a random rounding of it, and the
    best solution takes from the search the regions where it is better. Once the bound has settled,
    an exact step runs beside the searches: branch and bound if few facilities are undecided, else
    HiGHS. The run stops at a proof. Where the start leaves customers unreached, a search for a cover
    comes first. Where p is free and the bound is weak, one also seeks to do with a facility fewer.
    The searches' iterations are this driver's.
    """

    solvers: tuple[Driver, ...] = parameter(
        "[local_annealing(hot=0.12, cold=0.025), local_annealing(cold=0.004)]",
        "The searches, which take turns.",
    )
    local_search: LocalSearch | None = parameter(
        "fast_interchange", "This search improves each solution that is combined from others."
    )
    effort: float = parameter(
        3, "The work of one search, in about µs for each customer.", low=0.01, tune=(1, 30)
    )
    searches: int = parameter(
        8, "Each round runs so many searches, whose results are then combined.", low=1, tune=(2, 16)
    )
    exact: bool = parameter(True, "Once the bound has settled, try to close the gap.")
    unguided: Driver | None = parameter(
        None, "Takes most turns where the bound ends so far below that it says little."
    )

    handles = FEATURES
    suits = staticmethod(needs_sites)

    def search(self, solution: Solution, run: Run) -> None:
        proof = MedianProof(run, exact=self.exact, patient=self.unguided is not None)
        run.refine(self.local_search, solution)
        if not solution.is_feasible:
            reach_everyone(solution, run)
            run.refine(self.local_search, solution)
        searches, scheduler = _Searches(self, proof, solution, run), Scheduler(proof, solution, run)
        for round_ in rounds(run, solution, self.effort, self.searches):
            scheduler.side_by_side(round_, partial(searches.tasks, round_), searches.use)


class _Searches:
    """The short searches of one run, and the recombining of what they and the bound find."""

    def __init__(
        self, driver: Lagrangian, proof: MedianProof, solution: Solution, run: Run
    ) -> None:
        self._driver, self._proof, self._best, self._run = driver, proof, solution, run
        self._candidate = Solution(run.problem)
        self._pyramid = Pyramid(solution, driver.local_search, run)
        self._turns = itertools.count()
        self._fewer: OneFewer | None = None

    def tasks(self, round_: Round, budgets: list[Budget]) -> list[Task[Found]]:
        tasks: list[Task[Found]] = []
        is_weak = self._proof.is_weak(self._best.cost)
        if is_weak and self._run.problem.has_parking:
            if self._fewer is None or self._fewer.count != movable_in_use(self._best):
                self._fewer = OneFewer(self._best)
            if not self._fewer.is_done:
                tasks.append((self._fewer.advance, round_.budget_of(_COVER_SEARCHES, self._run)))
        solvers, unguided = self._driver.solvers, self._driver.unguided
        for budget in budgets:
            turn = next(self._turns)
            solver, size = solvers[turn % len(solvers)], _CORES[turn % len(_CORES)]
            if unguided and is_weak and turn % _GUIDED_ONCE_IN:
                solver, size = unguided, max(_CORES)
            tasks.append((self._search_on_core(solver, size), budget))
        return tasks

    def use(self, found: Found) -> None:
        if take_over(found, self._candidate):
            self._pyramid.add(self._candidate.snapshot())

    def _search_on_core(self, solver: Driver, size: int) -> Callable[[Run], Ints]:
        """A search on a core with `size` sites for each facility, or on all if there is none yet."""
        core, dual = self._proof.core(self._best, size, self._run), self._proof.dual
        if core is None or dual is None:
            return lambda own: search_afresh(solver, own).sites
        start, part = _rounded(dual.usage, core, self._run), self._best.part(sites=core)

        def search(own: Run) -> Ints:
            part.reset(start)
            own.solve(solver, part)
            return core[part.sites]

        return search


def _rounded(usage: Floats, core: Ints, run: Run) -> Ints:
    """A position in the core for each movable facility: the sites used most, after some noise."""
    problem = run.problem
    fixed = np.searchsorted(core, problem.fixed)
    noisy_usage = usage[core] * run.random.uniform(0.5, 1.5, len(core))
    noisy_usage[fixed] = -1.0
    start = np.argsort(-noisy_usage, kind="stable")[: problem.p - len(fixed)]
    if problem.has_parking:
        opened = max(1, round(usage.sum()) - len(fixed))
        start[opened:] = np.searchsorted(core, problem.parking_site)
    return start
