"""Several drivers in turn, with more turns for those that pay."""

from contextlib import suppress
from functools import partial

import attrs
import numpy as np

from varignon import (
    Budget,
    Choice,
    Driver,
    Instance,
    Metaheuristic,
    Run,
    Solution,
    SpecError,
    compose,
    parameter,
)
from varignon.kernels import is_better

from ..tools.rounds import end_round, work_to_share
from .scheduler import take_best


@attrs.frozen(kw_only=True)
class Portfolio(Choice):
    """Give drivers turns of equal work, each from the best solution so far.

    A driver's share of the turns grows with the number of its turns that have brought a new best
    solution. One that does not suit the problem is left out. Their iterations are this driver's.
    Where the clock is the only limit, each thread takes a turn of its own.
    """

    solvers: tuple[Driver, ...] = parameter(
        "[local_annealing, vns]",
        "These drivers share the budget, and the best of their answers is kept.",
    )
    turns: int = parameter(30, "About how many turns the budget is cut into.", low=1, tune=(5, 100))

    def choose(self, problem: Instance) -> Driver:
        suited = []
        for solver in self.solvers:
            with suppress(SpecError):
                suited.append(compose(solver, problem))
        return _Turns(solvers=tuple(suited) or self.solvers, turns=self.turns)


@attrs.frozen(kw_only=True)
class _Turns(Metaheuristic):
    name = "portfolio"
    solvers: tuple[Driver, ...] = parameter()
    turns: int = parameter()

    def search(self, solution: Solution, run: Run) -> None:
        work = work_to_share(run) / self.turns
        taken, wins = np.zeros((2, len(self.solvers)))
        while not run.stopped:
            spent, chosen = (run.iterations, run.local_searches), []
            # Under a count of work, the result must not depend on the threads.
            for _ in range(run.threads if run.remaining.is_timed else 1):
                chosen.append(int((taken / (1 + wins)).argmin()))
                taken[chosen[-1]] += 1
            solvers = [self.solvers[each] for each in chosen]
            np.add.at(wins, chosen, _take_turns(solvers, Budget(work=work), solution, run))
            end_round(run, *spent)


def _take_turns(solvers: list[Driver], budget: Budget, solution: Solution, run: Run) -> list[bool]:
    """Side by side, from one solution. Say which of them improved on the best."""
    best = run.best
    if len(solvers) == 1:
        run.solve(solvers[0], solution, budget)
        return [run.best is not best]

    def turn(solver: Driver, own: Solution, inner: Run) -> bool:
        inner.solve(solver, own)
        return best is None or is_better(own.cost, best.cost)

    gains: list[bool] = []
    run.perform([(partial(turn, each, solution.copy()), budget) for each in solvers], gains.append)
    take_best(solution, run)
    return gains + [False] * (len(solvers) - len(gains))
