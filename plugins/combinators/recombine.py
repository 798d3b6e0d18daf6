"""Many short searches, and the best parts of each."""

from collections import deque
from functools import partial

import attrs

from varignon import Budget, Driver, LocalSearch, Metaheuristic, Run, Snapshot, Solution, parameter
from varignon.kernels import Tariff

from ..tools.rounds import Round, Task, rounds, search_afresh
from .clusters import best_cover
from .regions import Pyramid
from .scheduler import Scheduler

_COVER_SHARE = 4  # the work of a cover, in searches
_POOL_CUSTOMERS = 2_000_000  # the most that the pool's solutions may have in all


@attrs.frozen(kw_only=True)
class Recombine(Metaheuristic):
    """Run short searches from fresh starts, and take from each the regions where it is better.

    When that stalls, HiGHS picks the cheapest p clusters of the latest solutions that cover all the
    customers. The searches of a round run side by side, and their iterations are this driver's.
    """

    solvers: tuple[Driver, ...] = parameter("[local_annealing]", "The searches, which take turns.")
    local_search: LocalSearch | None = parameter(
        "alt", "The local search that follows each recombination."
    )
    effort: float = parameter(
        25, "The work of one search, in about µs for each customer.", low=0.01, tune=(3, 300)
    )
    searches: int = parameter(8, "How many searches make a round.", low=1, tune=(2, 16))
    regions: bool = parameter(True, "Take regions; otherwise only whole solutions are compared.")
    pool: int = parameter(
        24, "Solutions whose clusters the cover may use; 0 for no cover.", low=0, tune=(0, 50)
    )

    def search(self, solution: Solution, run: Run) -> None:
        self._recombine(solution, run, Scheduler(None, solution, run))

    def _recombine(self, solution: Solution, run: Run, scheduler: Scheduler) -> None:
        pool: deque[Snapshot] = deque(maxlen=min(self.pool, _POOL_CUSTOMERS // run.problem.n))
        pyramid, turn = Pyramid(solution, self.local_search, run), 0

        def use(found: Snapshot | None) -> None:
            if found is None:
                return
            pool.append(found)
            if self.regions:
                pyramid.add(found)
            elif found.cost < solution.cost:
                solution.restore(found)
                run.refine(self.local_search, solution)

        def searches(round_: Round, budgets: list[Budget]) -> list[Task[Snapshot | None]]:
            nonlocal turn
            tasks: list[Task[Snapshot | None]] = []
            for budget in budgets:
                solver, turn = self.solvers[turn % len(self.solvers)], turn + 1
                tasks.append((partial(search_afresh, solver), budget))
            # After 1, 2, 4, 8, ... fruitless rounds, in the place of one search.
            if round_.fruitless.bit_count() == 1 and len(pool) > 1 and len(tasks) > 1:
                budget = round_.budgets[0]
                budget = attrs.evolve(
                    budget, work=min(run.remaining.work, _COVER_SHARE * budget.work)
                )
                tasks[0] = (
                    partial(_cover, [solution.snapshot(), *pool], solution.state.tariff),
                    budget,
                )
            return tasks

        for round_ in rounds(run, solution, self.effort, self.searches):
            scheduler.side_by_side(round_, partial(searches, round_), use)


def _cover(pool: list[Snapshot], tariff: Tariff, run: Run) -> Snapshot | None:
    places = best_cover(pool, tariff, run)
    return None if places is None else Solution(run.problem, places).snapshot()
