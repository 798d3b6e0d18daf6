"""The p-centre with few facilities, where only a few outlying customers decide the radius."""

import attrs
import numpy as np
from numpy.typing import NDArray

from varignon import Budget, Driver, Instance, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Form

from ...combinators.scheduler import take_best
from ...tools.rounds import end_round
from .centres import CentreWithin

_GAIN = 1e-6  # the least share by which the few customers' radius must beat the best
_FIRST_WORK, _GROWTH = 2e7, 1.3  # of a round; it grows after one that finds no smaller radius


@attrs.frozen(kw_only=True)
class Outliers(Metaheuristic):
    """For `centre`: solve it for a few customers, add those that are then furthest, and repeat.

    This is the relaxation method of Chen and Chen (2009). The solver need only beat the best radius
    so far. Its iterations are this driver's.
    """

    name = "_outliers"
    solver: Driver = parameter(
        "row_weighting(local_search=alt)", "This driver solves the problem of the few customers."
    )

    def suits(self, problem: Instance) -> str | None:
        if problem.form is Form.GREATEST and problem.capacities is None and not problem.terms:
            return None
        return "it is for the p-centre, without capacities or terms"

    def search(self, solution: Solution, run: Run) -> None:
        run.refine("varignon.alt", solution)
        present, work = solution.copy(), _FIRST_WORK
        is_taken = np.zeros(run.problem.n, bool)
        while not run.stopped:
            spent, goal = (run.iterations, run.local_searches), solution.cost * (1 - _GAIN)
            _take_furthest(present, is_taken)
            part = present.part(groups=np.where(is_taken, np.cumsum(is_taken) - 1, -1))
            run.solve(CentreWithin(goal, self.solver), part, Budget(work=work))
            if part.cost > goal:
                work *= _GROWTH
            present.put_back(part)
            _take_furthest(present, is_taken)
            run.refine("varignon.alt", present)
            take_best(solution, run)
            end_round(run, *spent)


def _take_furthest(solution: Solution, is_taken: NDArray[np.bool_]) -> None:
    """Of each facility's customers, the one that pays most."""
    costs, facilities = solution.customer_costs, solution.assignment
    order = np.lexsort((-costs, facilities))
    is_taken[order[np.diff(facilities[order], prepend=-1) > 0]] = True
