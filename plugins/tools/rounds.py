"""Rounds of short searches, which grow longer only in a long run."""

import math
from collections.abc import Callable, Iterator

import attrs

from varignon import Budget, Driver, Run, Snapshot, Solution

type Task[Outcome] = tuple[Callable[[Run], Outcome], Budget]

_LEAST_WORK = 2e6  # below this, setting a search up costs more than the search
_MOST_SEARCHES = 1000  # once a run has done the work of so many, they grow with it
ROUND_WORK = 100_000  # the work of the Python around a round
_HUBS = 10  # times the work, since a hub competes for flows far and wide
_LEAST_COUNT = 25  # iterations, or local searches, that are worth a search of their own


@attrs.frozen
class Round:
    budgets: list[Budget]  # one for each search
    number: int  # from 0
    fruitless: int  # rounds in a row, before this one, without a new best solution
    size: int = 1  # the searches in a full round, which the end of a run may not afford

    def budget_of(self, searches: float, run: Run) -> Budget:
        """For a task beside the searches: the work of so many of them, within what the run has left."""
        left = run.remaining
        return Budget(time=left.time, work=min(left.work, searches * self.budgets[0].work))


def work_per_customer(effort: float, solution: Solution) -> float:
    """An effort in µs as work; costs that are slow to compute get more in proportion."""
    has_hubs = solution.problem.destinations is not None and not solution.problem.is_discrete
    slowness = max(1.0, solution.state.space.effort / 3) * (_HUBS if has_hubs else 1)
    return 1e3 * effort * slowness


def work_in_time(run: Run) -> int:
    """About how much work fits into the time that is left, as a number that kernels can take."""
    return int(min(Budget(time=run.remaining.time).expected_work, 2.0**60))


def work_to_share(run: Run) -> float:
    """About the work that is left or, without a limit on time or work, that of the default budget."""
    work = run.remaining.expected_work
    return work if work < math.inf else Budget.default(run.problem).work


def rounds(run: Run, solution: Solution, effort: float, searches: int) -> Iterator[Round]:
    """Budgets for up to so many searches at a time, each of about `effort` µs for each customer."""
    full = work_per_customer(effort, solution) * run.problem.n
    number = fruitless = 0
    while not run.stopped:
        best, spent = run.best, (run.iterations, run.local_searches)
        work = max(full, run.work / _MOST_SEARCHES, _LEAST_WORK)
        yield Round(share_out(run, work, searches), number, fruitless, searches)
        number += 1
        fruitless = fruitless + 1 if run.best is best else 0
        end_round(run, *spent)


def end_round(run: Run, iterations: int, local_searches: int) -> None:
    """Make each count greater than it was before the round, so that every budget runs out."""
    run.count(
        iterations=int(run.iterations == iterations and run.remaining.patience > 0),
        local_searches=int(run.local_searches == local_searches),
    )
    run.charge(ROUND_WORK)


def share_out(run: Run, work: float, searches: int) -> list[Budget]:
    """Budgets of this much work each, and fewer of them rather than ones too small to be of use."""
    left = run.remaining
    threads = run.threads if left.is_timed else 1
    affordable = min(
        left.expected_work * threads / work,
        min(left.iterations, left.local_searches, left.patience) / _LEAST_COUNT,
    )
    count = math.ceil(max(1, int(min(affordable, searches))) / threads) * threads
    return [budget & Budget(work=work) for budget in left.split(count, threads=run.threads)]


def search_afresh(solver: Driver, run: Run) -> Snapshot:
    """The best solution of a driver from its own start."""
    solution = Solution(run.problem)
    run.solve(solver, solution, afresh=True)
    solution.reassign()
    return solution.snapshot()
