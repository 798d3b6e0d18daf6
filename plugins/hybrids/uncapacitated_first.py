"""Capacities that are too large to matter, at almost no cost."""

import attrs

from varignon import Choice, Driver, Instance, Metaheuristic, Run, Solution, compose, parameter
from varignon.kernels import Form, is_better

from ..tools.suitability import is_finite
from .by_packing import fullness

_ROOMY = 0.8  # the fullness above which customers hardly ever fit their nearest facilities
_TRIAL_SHARE = 0.03  # of the budget, for the descent that shows whether they do
_UNCAPACITATED_SHARE = 0.8  # The rest can mend the answer, should it overload a facility after all.


@attrs.frozen(kw_only=True)
class UncapacitatedFirst(Choice):
    """Where capacities look slack, let the solver try the `median` without them first.

    They look slack if a descent that ignores them keeps to them. A bound for the easier problem
    holds for the real one, so an optimum of it that fits ends the run. Otherwise the solver goes on
    with the capacities. It must suit both problems, as a `by_model` does.
    """

    solver: Driver = parameter("vns", "Solves the problem, with capacities or without.")

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is None or problem.form is not Form.SUM or fullness(problem) > _ROOMY:
            return self.solver
        both = _WithoutAndWith(without=self.solver, solver=compose(self.solver, problem))
        return attrs.evolve(both, start=getattr(both.solver, "start", both.start))


@attrs.frozen(kw_only=True)
class _WithoutAndWith(Metaheuristic):
    name = "uncapacitated_first"
    without: Driver = parameter(on=Instance.uncapacitated)
    solver: Driver = parameter()

    handles = frozenset({"capacities", "split", "rate", "max_distance", "opening_costs", "free_p"})

    @property
    def finite(self) -> bool:
        return is_finite(self.solver)

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        free = Solution(problem.uncapacitated(), solution.places[solution.movable])
        run.solve("varignon.alt", free, run.remaining.share(_TRIAL_SHARE), counted=False)
        if free.is_feasible and not is_better(free.cost, _with_capacities(free, problem).cost):
            try:
                inner = run.solve(self.without, free, run.remaining.share(_UNCAPACITATED_SHARE))
            finally:  # Also after Ctrl-C.
                run.offer(_with_capacities(free, problem))
            if inner.lower_bound is not None:
                run.prove(inner.lower_bound)
            solution.restore(run.best or solution.snapshot())
        if not run.stopped:
            run.solve(self.solver, solution)


def _with_capacities(free: Solution, problem: Instance) -> Solution:
    return Solution(problem, free.places[free.movable])
