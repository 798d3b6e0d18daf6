"""Limits on distance at the edge of feasibility, which searches with penalties seldom meet."""

import attrs

from varignon import (
    Choice,
    Driver,
    Instance,
    Run,
    Solution,
    parameter,
)

from ..wrapper import Wrapper
from .reaching import may_need_cover, reach_everyone

_DESCENT_SHARE = 0.03  # of the budget, for a descent that may reach everyone by itself
_COVER_SHARE = 0.8  # An answer that strands someone is worth nothing, so it may take most.


@attrs.frozen(kw_only=True)
class CoverFirst(Choice):
    """Where p is given and the start leaves customers unreached, first seek a cover.

    That search, as in `row_weighting`, ends once everyone is within reach, and the solver goes on
    from there. It is for problems without capacities.
    """

    name = "_cover_first"
    solver: Driver = parameter("vns", "Solves the problem, from the cover if one was needed.")

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is not None or not may_need_cover(problem):
            return self.solver
        return _CoverAndSolve.around(self.solver, problem)


@attrs.frozen(kw_only=True)
class _CoverAndSolve(Wrapper):
    name = "_cover_first"

    def search(self, solution: Solution, run: Run) -> None:
        if not solution.is_feasible:
            run.solve("varignon.alt", solution, run.remaining.share(_DESCENT_SHARE), counted=False)
        cover(solution, _COVER_SHARE, run)
        run.solve(self.solver, solution)


def cover(solution: Solution, share: float, run: Run) -> None:
    """Reach everyone within this share of the budget. The solution may be of an easier problem."""
    if not solution.is_feasible:
        run.solve(_ReachEveryone(share), solution, counted=False)


@attrs.frozen
class _ReachEveryone:
    name = "reach_everyone"
    share: float

    def improve(self, solution: Solution, run: Run) -> None:
        reach_everyone(solution, run, self.share)
        run.refine("varignon.alt", solution)
