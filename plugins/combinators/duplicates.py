"""Customers that share a place, as the rows of a list of orders do, solved as one."""

import attrs
import numpy as np

from varignon import Choice, Driver, Instance, Metaheuristic, Run, Solution, compose, parameter

_WORTHWHILE = 0.8  # the most places, as a share of the customers, for which merging pays


@attrs.frozen(kw_only=True)
class MergeDuplicates(Choice):
    """Where many customers share their place, give the solver one customer for each place.

    Costs and bounds stay exact. In the solver's formulas, n is then the number of places.
    """

    solver: Driver = parameter("vns", "Solves the problem, merged or not.")

    def choose(self, problem: Instance) -> Driver:
        if not (problem.has_matrix or problem.is_planned):
            # One number for each row is far quicker to sort, and as good for a count.
            keys = np.sort(sum(axis * np.pi**k for k, axis in enumerate(np.hstack(problem.ends).T)))
            if 1 + np.count_nonzero(np.diff(keys)) <= _WORTHWHILE * problem.n:
                return _OnMerged(solver=self.solver)
        return self.solver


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
