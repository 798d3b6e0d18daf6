"""Customers that share a place, as the rows of a list of orders do, solved as one."""

import attrs
import numpy as np

from varignon import Choice, Driver, Instance, Metaheuristic, Run, Solution, compose, parameter
from varignon.kernels import Floats

_WORTHWHILE = 0.8  # the most places, as a share of the customers, for which merging pays


@attrs.frozen(kw_only=True)
class MergeDuplicates(Choice):
    """Where many customers share their place, give the solver one customer for each place.

    Costs and bounds stay exact. In the solver's formulas, n is then the number of places.
    """

    solver: Driver = parameter("vns", "Solves the problem, merged or not.")

    def choose(self, problem: Instance) -> Driver:
        if not (problem.has_matrix or problem.is_planned):
            hashes = np.sort(_hashes(np.hstack(problem.ends)))
            if 1 + np.count_nonzero(np.diff(hashes)) <= _WORTHWHILE * problem.n:
                return _OnMerged(solver=self.solver)
        return self.solver


def _hashes(rows: Floats) -> Floats:
    """One number for each row, which is far quicker to sort, and as good for a count.

    The columns are weighted by powers of pi, so that different rows hardly ever collide.
    """
    return np.asarray(sum(column * np.pi**k for k, column in enumerate(rows.T)))


@attrs.frozen(kw_only=True)
class _OnMerged(Metaheuristic):
    name = "merge_duplicates"
    solver: Driver = parameter(on=lambda problem: problem)

    def search(self, solution: Solution, run: Run) -> None:
        given = solution.part(groups=run.problem.twins)
        solver, fresh = compose(self.solver, given.problem), given.copy()
        if start := getattr(solver, "start", None):
            run.solve(start, fresh, afresh=True, counted=False)
        merged = fresh if fresh.cost < given.cost else given
        run.solve(solver, merged)
        solution.put_back(merged)
