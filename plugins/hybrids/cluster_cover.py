"""With capacities: many short searches, and the best clusters of all."""

from collections import deque
from functools import partial

import attrs

from varignon import Budget, Driver, Metaheuristic, Run, Snapshot, Solution, Start, parameter

from ..merging.packed_clusters import best_packed_cover
from ..tools.rounds import Task, end_round, search_afresh, share_out, work_per_customer
from ..tools.suitability import needs_single_source

_COVER_SHARE = (
    0.25  # of the time or work that is left, which a round's searches leave for its cover
)
_FRESH_EVERY = 3  # searches, after the first round. Those from the best solution soon repeat it.


@attrs.frozen(kw_only=True)
class ClusterCover(Metaheuristic):
    """With capacities: run short searches, and let HiGHS pick the best of all their clusters.

    A cluster is a facility with its customers. Any that keep to their capacities and together
    hold every customer make a solution. The first round of searches starts afresh; most later ones
    start from the best solution. Their iterations are this driver's.
    """

    start: Start = parameter(
        "by_demand", "Builds the first solution, unless the driver is given one."
    )
    solver: Driver = parameter("ruin_and_recreate", "Searches from its own start.")
    refiner: Driver = parameter("ruin_and_recreate(hot=0.03)", "Searches from the best solution.")
    effort: float = parameter(
        150,
        "The most work of one search, in about µs for each customer.",
        low=0.01,
        tune=(30, 1000),
    )
    share: float = parameter(
        0.02, "The most that one search may take of the budget.", low=1e-4, high=1
    )
    searches: int = parameter(6, "Searches in each round.", low=1, tune=(2, 16))
    pool: int = parameter(
        48, "The latest solutions, whose clusters may be used.", low=1, tune=(6, 50)
    )

    suits = staticmethod(needs_single_source)

    def search(self, solution: Solution, run: Run) -> None:
        pool: deque[Snapshot] = deque(maxlen=self.pool)
        work = work_per_customer(self.effort, solution) * run.problem.n
        work, turn = min(work, self.share * run.remaining.expected_work), 0
        while not run.stopped:
            assert run.best is not None
            spent, tasks = (run.iterations, run.local_searches), list[Task[Snapshot]]()
            for budget in self._budgets(work, run):
                is_fresh = turn < self.searches or turn % _FRESH_EVERY == 0
                fresh, refined = (
                    partial(search_afresh, self.solver),
                    partial(self._refined, run.best),
                )
                tasks.append((fresh if is_fresh else refined, budget))
                turn += 1
            run.perform(tasks, pool.append)
            solution.restore(run.best)
            if solution.is_feasible and not run.is_over:
                left = run.remaining
                budget = Budget(time=left.time, work=left.work)
                run.perform(
                    [(partial(best_packed_cover, [run.best, *pool]), budget)], lambda _: None
                )
            end_round(run, *spent)

    def _budgets(self, work: float, run: Run) -> list[Budget]:
        """Those of a round, which leave enough for its cover."""
        budgets, left = share_out(run, work, self.searches), run.remaining
        most = left.split(1 - _COVER_SHARE, len(budgets), threads=run.threads)[0]
        return [budget & Budget(time=most.time, work=most.work) for budget in budgets]

    def _refined(self, best: Snapshot, run: Run) -> Snapshot:
        solution = Solution(run.problem)
        solution.restore(best)
        run.call(self.refiner.search, solution, run)
        return solution.snapshot()
