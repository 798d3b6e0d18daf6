"""Several drivers in turn, with more turns for those that pay."""

import math
from contextlib import suppress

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

from ..tools.rounds import end_round


@attrs.frozen(kw_only=True)
class Portfolio(Choice):
    """Give drivers turns of equal work, each from the best solution so far.

    A driver's share of the turns grows with the number of its turns that have brought a new best
    solution. One that does not suit the problem is left out. Their iterations are this driver's.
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
        work = run.remaining.expected_work
        work = (work if work < math.inf else Budget.default(run.problem).work) / self.turns
        taken, wins = np.zeros((2, len(self.solvers)))
        while not run.stopped:
            chosen = int((taken / (1 + wins)).argmin())
            best, spent = run.best, (run.iterations, run.local_searches)
            run.solve(self.solvers[chosen], solution, Budget(work=work))
            taken[chosen] += 1
            wins[chosen] += run.best is not best
            end_round(run, *spent)
