"""What the problem without its capacities says of the real one: often the answer, or else a start."""

import attrs

from varignon import (
    Choice,
    Driver,
    Instance,
    Run,
    Solution,
    parameter,
)
from varignon.kernels import Form, is_better

from ..covering.cover_first import cover
from ..covering.reaching import can_strand, may_need_cover
from ..wrapper import Wrapper
from .by_packing import fullness
from .common import FEATURES

_ROOMY = 0.8  # the fullness above which customers hardly ever fit their nearest facilities
# Shares of the budget:
_TRIAL_SHARE = 0.03  # for the descent that shows whether they do;
_SCOUT_SHARE = 0.1  # for a short search, where p is free and a descent does not settle it;
_COVER_SHARE = 0.7  # for reaching everyone;
_TIGHT_COVER_SHARE = 0.1  # for that, where a cover will hardly fit;
_HARD_COVER_SHARE = 0.2  # for improving a cover that does not fit, since a better one may;
_UNCAPACITATED_SHARE = 0.8  # and for a search whose answer is likely to. The rest can mend it.


@attrs.frozen(kw_only=True)
class UncapacitatedFirst(Choice):
    """Where capacities look slack, let the solver try the problem without them first.

    They look slack if a descent that ignores them keeps to them. A bound for the easier problem
    holds for the real one, so an optimum of it that fits ends the run. Otherwise the solver goes on
    with the capacities. It must suit both problems, as a `by_model` does. Where the start leaves
    customers unreached, a search for a cover comes first, however tight the capacities are.
    """

    solver: Driver = parameter("vns", "Solves the problem, with capacities or without.")

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is None or not (_is_roomy(problem) or may_need_cover(problem)):
            return self.solver
        return _WithoutAndWith.around(self.solver, problem, without=self.solver)


def _is_roomy(problem: Instance) -> bool:
    if problem.form is Form.COUNT and not can_strand(problem):
        return False  # Without capacities, any one facility would do.
    return fullness(problem) <= _ROOMY


@attrs.frozen(kw_only=True)
class _WithoutAndWith(Wrapper):
    name = "uncapacitated_first"
    without: Driver = parameter(on=Instance.uncapacitated)

    handles = FEATURES

    def search(self, solution: Solution, run: Run) -> None:
        free = Solution(run.problem.uncapacitated(), solution.places[solution.movable])
        if _is_roomy(run.problem):
            self._try_without(free, solution, run)
        elif not free.is_feasible:
            cover(free, _TIGHT_COVER_SHARE, run)
            _take_over(free, solution, run)
        if not run.stopped:
            run.solve(self.solver, solution)

    def _try_without(self, free: Solution, solution: Solution, run: Run) -> None:
        problem = run.problem
        run.solve("varignon.alt", free, run.remaining.share(_TRIAL_SHARE), counted=False)
        needs_cover = not (free.is_feasible or problem.has_parking)
        if needs_cover:
            cover(free, _COVER_SHARE, run)
            _take_over(free, solution, run)
        elif problem.form is Form.COUNT or not free.is_feasible:
            self._search_without(free, solution, _SCOUT_SHARE, run)
        if _fits(free, problem):
            self._search_without(free, solution, _UNCAPACITATED_SHARE, run)
        elif needs_cover:
            self._search_without(free, solution, _HARD_COVER_SHARE, run)

    def _search_without(self, free: Solution, solution: Solution, share: float, run: Run) -> None:
        if run.stopped:
            return
        try:
            inner = run.solve(self.without, free, run.remaining.share(share))
        finally:  # Also after Ctrl-C.
            _take_over(free, solution, run)
        if inner.lower_bound is not None:
            run.prove(inner.lower_bound)


def _fits(free: Solution, problem: Instance) -> bool:
    if not free.is_feasible:
        return False
    return not is_better(free.objective, _with_capacities(free, problem).objective)


def _take_over(free: Solution, solution: Solution, run: Run) -> None:
    """Go on from the facilities of the easier problem, if nothing better is known."""
    run.offer(_with_capacities(free, run.problem))
    solution.restore(run.best or solution.snapshot())


def _with_capacities(free: Solution, problem: Instance) -> Solution:
    return Solution(problem, free.places[free.movable])
