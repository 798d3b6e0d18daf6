"""Sharing a run's time between a search and a bound.

Work on the bound is lost to the search, but it may guide the search, and a proof ends the run.
So a bound says in which `ProofState` it is and what its next step is worth, and the scheduler makes room
for that step. Given a *share*, it holds the bound to that share of the work instead.

There is a schedule for each sort of search:

- `side_by_side`, for rounds of short searches, which use all the threads;
- `take_turns`, for a driver that can go on from its best solution;
- `one_turn_each`, for a driver that should not be interrupted.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from varignon import Budget, Run, Solution
from varignon.kernels import is_better

from ..tools.proofs import Found, Proof, ProofState, take_over
from ..tools.rounds import ROUND_WORK, Round, Task, end_round

# A bound with a share saves it up until it has this part of all that it has spent. Its turns thus
# grow, and at last have room for a step that cannot be resumed, such as a call of HiGHS.
_LEAST_CREDIT = 1 / 3
# From turn to turn, a driver's work grows by these factors. A bound that leads should not have to
# wait long, and otherwise a driver gains most from long runs.
_SLOW_GROWTH, _FAST_GROWTH = 2, 6
_ROUNDS_IN_A_TURN = 16  # A bound's turn counts as so many rounds, and ends if it sits as many out.


class Scheduler:
    """For one run, whose search keeps its best solution in `solution`. There may be no proof."""

    def __init__(
        self, proof: Proof | None, solution: Solution, run: Run, *, share: float | None = None
    ) -> None:
        self._proof, self._solution, self._run = proof, solution, run
        self._share = share
        self._spent = 0  # the work of the bound's steps

    @property
    def state(self) -> ProofState:
        return ProofState.FINISHED if self._proof is None else self._proof.state

    def side_by_side(
        self,
        round_: Round,
        searches: Callable[[list[Budget]], Sequence[Task[Any]]] | Sequence[Task[Any]],
        use: Callable[[Any], object],
    ) -> None:
        """Perform one round: the bound's step, and the searches for the budgets that it leaves.

        `searches` makes tasks for those budgets, or is a fixed list of tasks. `use` is given what
        each finds. Under a count of work, nothing here depends on the number of threads.
        """
        worth = self._worth(round_)
        steps: list[Task[Found]] = []
        if worth:
            budget = round_.budget_of(worth, self._run) if self._share is None else self._credit
            steps.append((partial(self._step, self._solution.copy()), budget))
        tasks = [
            *(searches(self._budgets_beside(worth, round_)) if callable(searches) else searches)
        ]
        self._run.perform(
            tasks + steps if self.state is ProofState.FOLLOWING else steps + tasks, use
        )

    def take_turns(self, search: Callable[[Budget], object], work: float) -> None:
        """Alternate, in turns that grow from so much work, until the run stops or the bound finishes.

        A bound without a share works in the run itself, and keeps to what it said its step is worth.
        """
        run, fruitless = self._run, 0
        for number in itertools.count():
            if run.stopped:
                return
            best, counts = run.best, (run.iterations, run.local_searches)
            if self._share is None:
                if self._worth(Round([Budget(work=work)], number, fruitless)):
                    self._offer(self._step(self._solution, run), run)
            # Before the first search it has earned no share, and has nothing to aim at.
            elif number > 0:
                self.give_turn(self._credit)
            take_best(self._solution, run)
            if run.stopped or self.state is ProofState.FINISHED:
                return
            work *= _SLOW_GROWTH if self.state is ProofState.LEADING else _FAST_GROWTH
            search(Budget(work=work) & run.remaining.share(1 - (self._share or 0)))
            fruitless = fruitless + 1 if run.best is best else 0
            end_round(run, *counts)

    def one_turn_each(
        self,
        search: Callable[[Budget], Run],
        *,
        is_finite: bool,
        least_work: float,
        is_optional: bool,
    ) -> None:
        """The bound has its whole share at once, and the search gets whatever it leaves.

        A search that `is_finite` runs only once. Without a limit on time or work, the share is
        measured against the search's own work. If that comes to less than `least_work`, the bound
        gets so much, or none at all if it `is_optional`.
        """
        assert self._share is not None
        run, left, rest = self._run, self._run.remaining, 1 - self._share
        share = Budget(time=self._share * left.time, work=self._share * left.work)
        if left.expected_work == math.inf:
            work = search(Budget()).work * self._share / rest
            if work >= least_work or not is_optional:
                self.give_turn(Budget(work=max(work, least_work)))
        elif self.state is ProofState.LEADING:
            self.give_turn(share)
            search(Budget())
        else:
            search(Budget(time=rest * left.time, work=rest * left.work))
            self.give_turn(share)
            self._solution.restore(run.best or self._solution.snapshot())
            if not (run.stopped or is_finite):
                search(Budget())

    def give_turn(self, budget: Budget) -> None:
        """Let the bound alone take step after step within a budget. The run gets what it finds."""
        if budget.work and not (self._run.is_over or self.state is ProofState.FINISHED):
            self._run.perform([(self._take_steps, budget)], lambda _: None)

    def _take_steps(self, run: Run) -> None:
        assert self._proof is not None
        best, fruitless, idle = self._solution.copy(), 0, 0
        budgets = [Budget(work=max(ROUND_WORK, run.remaining.expected_work / _ROUNDS_IN_A_TURN))]
        for number in itertools.count(1):
            fruitless, idle = fruitless + 1, idle + 1
            if self._proof.worth(best, Round(budgets, number, fruitless), run):
                self._offer(self._step(best, run), run)
                idle = 0
                if take_best(best, run):
                    fruitless = 0
            if run.stopped or self.state is ProofState.FINISHED or idle >= _ROUNDS_IN_A_TURN:
                return
            run.charge(ROUND_WORK)  # So the turn ends even if the bound counts no work.
            self._spent += ROUND_WORK

    def _worth(self, round_: Round) -> float:
        if self._proof is None or self.state is ProofState.FINISHED:
            return 0
        if self._share is not None and not self._credit.work:
            return 0
        return self._proof.worth(self._solution, round_, self._run)

    @property
    def _credit(self) -> Budget:
        """What the bound has left of its share of the work so far, once that is worth a turn."""
        assert self._share is not None
        credit = self._share * self._run.work - self._spent
        is_due = credit > _LEAST_CREDIT * self._spent
        return Budget(work=min(credit, self._run.remaining.work) if is_due else 0)

    def _budgets_beside(self, worth: float, round_: Round) -> list[Budget]:
        """Those of the searches that run beside a step of this worth."""
        budgets, count = round_.budgets, len(round_.budgets)
        if self.state in (ProofState.WAITING, ProofState.LEADING):
            count = 1
        elif self.state is ProofState.REPLACING:
            count = max(0, count - int(worth))
        if self._run.remaining.is_timed:  # Threads that would wait for the step search meanwhile.
            threads = self._run.threads
            count = max(count, int(worth * (threads - 1)) if worth else threads)
        return budgets[:count] + budgets[:1] * (count - len(budgets))

    def _step(self, best: Solution, run: Run) -> Found:
        assert self._proof is not None
        began = run.work
        found = self._proof.advance(best, run)
        self._spent += run.work - began
        return found

    def _offer(self, found: Found, run: Run) -> None:
        if found is not None and take_over(found, candidate := Solution(run.problem)):
            run.offer(candidate)


def take_best(solution: Solution, run: Run) -> bool:
    """Bring a solution up to the run's best; say whether that was better."""
    if run.best is None or not is_better(run.best.cost, solution.cost):
        return False
    solution.restore(run.best)
    return True
