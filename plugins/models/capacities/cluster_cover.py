"""With capacities: many short searches, and the best clusters of all."""

import math
import statistics
from collections import deque
from functools import partial

import attrs
import numpy as np

from varignon import Budget, Driver, Metaheuristic, Run, Snapshot, Solution, Start, parameter

from ...tools.rounds import Task, end_round, search_afresh, share_out, work_per_customer
from ...tools.suitability import needs_single_source
from .advice import advice_of
from .common import start_by_demand
from .packed_clusters import best_packed_cover

_COVER_SHARE = 0.25  # of the time or work that is left, which a round's searches leave to its cover
_PLENTY = 4  # while so many rounds are left, a hard cover may take only half of the budget
# From search to search, the usage above which a site is in the core. The last takes them all.
_LEAST_USAGE = (0.1, 0.03, 0.003, 0.1, 0.03, 0.003, -1.0)
_SMALL_CORE = 1.5  # how many times fewer sites make a core worth its while
_FRESH_EVERY = 2  # searches, after the first round. Those from the best solution soon repeat it.
_FAR_OFF = 0.04  # the share above the best solution from which a round's median search is far off


@attrs.frozen(kw_only=True)
class ClusterCover(Metaheuristic):
    """With capacities: run short searches, and let HiGHS pick the best of all their clusters.

    A cluster is a facility with its customers. Any that keep to their capacities and together
    hold every customer make a solution. The first round of searches starts afresh; later, half of
    them start from the best solution. After `branch_and_bound`, most fresh ones keep to the sites
    that its relaxation uses. Their iterations are this driver's.
    """

    start: Start = start_by_demand()
    solver: Driver = parameter("ruin_and_recreate", "Searches from its own start.")
    refiner: Driver = parameter("ruin_and_recreate(hot=0.03)", "Searches from the best solution.")
    fallback: Driver | None = parameter(
        None,
        "Takes over from both where they end far above the best solution, while it does better.",
    )
    effort: float = parameter(
        200,
        "The most work of one search, in about µs for each customer.",
        low=0.01,
        tune=(30, 1000),
    )
    share: float = parameter(
        0.025, "The most that one search may take of the budget.", low=1e-4, high=1
    )
    searches: int = parameter(
        6, "Each round runs so many searches, whose results are then combined.", low=1, tune=(2, 16)
    )
    pool: int = parameter(
        48, "The latest solutions, whose clusters may be used.", low=1, tune=(6, 50)
    )

    suits = staticmethod(needs_single_source)

    def search(self, solution: Solution, run: Run) -> None:
        pool: deque[Snapshot] = deque(maxlen=self.pool)
        work = work_per_customer(self.effort, solution) * run.problem.n
        work = min(work, self.share * run.remaining.expected_work)
        turn = 0
        fallback: Driver | None = None  # while it is in use
        usual_median, fallback_median = math.inf, -math.inf  # of the latest round of each
        while not run.stopped:
            assert run.best is not None
            spent = (run.iterations, run.local_searches)
            tasks: list[Task[Snapshot]] = []
            for budget in self._budgets(work, run):
                search = partial(_refined, fallback or self.refiner, run.best)
                if turn < self.searches or turn % _FRESH_EVERY == 0:
                    search = _fresh(fallback or self.solver, solution, turn, run)
                tasks.append((search, budget))
                turn += 1
            run.perform(tasks, pool.append)
            solution.restore(run.best)
            if solution.is_feasible and not run.is_over:
                _cover([run.best, *pool], self.searches * work, run)
            median = statistics.median(each.cost for each in list(pool)[-len(tasks) :])
            if fallback:
                fallback_median = median
            else:
                usual_median = median
            is_far_off = usual_median > max((1 + _FAR_OFF) * run.best.cost, fallback_median)
            fallback = self.fallback if is_far_off else None
            end_round(run, *spent)

    def _budgets(self, work: float, run: Run) -> list[Budget]:
        """Those of a round, which leave enough for its cover."""
        budgets, left = share_out(run, work, self.searches), run.remaining
        most = left.share(1 - _COVER_SHARE).split(len(budgets), threads=run.threads)[0]
        return [budget & Budget(time=most.time, work=most.work) for budget in budgets]


def _fresh(solver: Driver, solution: Solution, turn: int, run: Run) -> partial[Snapshot]:
    """Mostly on a core of the sites that a relaxation uses, if there has been one."""
    usage, least = advice_of(run).usage, _LEAST_USAGE[turn % len(_LEAST_USAGE)]
    if usage is None or _SMALL_CORE * np.count_nonzero(usage > least) > len(usage):
        return partial(search_afresh, solver)
    part = solution.part(sites=np.flatnonzero(usage > least))
    return partial(_on_core, solver, part, solution.snapshot())


def _on_core(solver: Driver, part: Solution, whole: Snapshot, run: Run) -> Snapshot:
    run.solve(solver, part, afresh=True)
    solution = Solution(run.problem)
    solution.restore(whole)
    solution.put_back(part)
    return solution.snapshot()


def _refined(refiner: Driver, best: Snapshot, run: Run) -> Snapshot:
    solution = Solution(run.problem)
    solution.restore(best)
    run.call(refiner.search, solution, run)
    return solution.snapshot()


def _cover(pool: list[Snapshot], round_work: float, run: Run) -> None:
    """Offer the run the best choice of the pool's clusters."""
    left = run.remaining
    if left.expected_work > _PLENTY * round_work:
        left = left.share(0.5)
    budget = Budget(time=left.time, work=left.work)
    run.perform([(partial(best_packed_cover, pool), budget)], lambda _: None)
