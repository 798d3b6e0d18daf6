"""The p-centre and the fewest facilities, as a series of ever tighter covers."""

import math

import attrs

from varignon import LocalSearch, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Form, is_better

from ...combinators.scheduler import Scheduler
from ...tools.proofs import Found, take_over
from ...tools.rounds import Round
from .proofs import FEATURES, Prover, limits_at, needs_cover, prove_plain_bound
from .reaching import CoverSearch
from .table import radius_limits

# The goal lies below the best objective by a share, the stride, which follows the search's success.
# Below the shortest stride, the goal is any gain at all.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.2, 0.001
_LENGTHEN, _SHORTEN = 1.3, 0.5
_LEAST_GAIN = 1e-6  # as a share of the radius, where facilities go anywhere


@attrs.frozen(kw_only=True)
class RowWeighting(Metaheuristic):
    """For `centre` and `fewest`: cover everyone, then shrink the radius or drop a facility, and repeat.

    Covers are found by swaps, in which customers weigh more the longer they stay uncovered (Zhang
    et al., 2020). In the plane the swaps are among the places where most customers' discs overlap,
    and in a large problem among a changing sample of places. On sites `set_cover_relaxation` runs
    beside it, and it stops at a proof. An iteration is one round of swaps.
    """

    local_search: LocalSearch | None = parameter(None, "Follows each cover that is found.")
    proving: float = parameter(
        0.4, "The share of the work that goes into the bound, on sites.", low=0, high=0.9
    )

    handles = FEATURES
    suits = staticmethod(needs_cover)

    def search(self, solution: Solution, run: Run) -> None:
        def use(found: Found) -> None:
            if take_over(found, candidate):
                run.refine(self.local_search, candidate)
                if is_better(candidate.cost, solution.cost):
                    solution.restore(candidate.snapshot())

        prove_plain_bound(run)
        run.refine(self.local_search, solution)
        candidate, covers = solution.copy(), CoverSearch(solution)
        proof = Prover(solution) if run.problem.is_discrete else None
        scheduler = Scheduler(proof, solution, run, share=self.proving)
        stride, last_goal, fruitless = _LONGEST_STRIDE, math.nan, 0
        for number in run.iterate():
            if (goal := _goal(solution, stride, run)) != last_goal:
                _aim(covers, goal, solution, run, is_first=math.isnan(last_goal))
            last_goal, before = goal, solution.objective
            tasks = covers.tasks(run)
            if proof:
                proof.difficulty = covers.weights
            round_ = Round([budget for _, budget in tasks], number, fruitless)
            scheduler.side_by_side(round_, tasks, use)
            has_gained = is_better(solution.objective, before)
            fruitless = 0 if has_gained else fruitless + 1
            stride = min(_LONGEST_STRIDE, stride * (_LENGTHEN if has_gained else _SHORTEN))
            stride = max(stride, _SHORTEST_STRIDE / 2)


def _goal(solution: Solution, stride: float, run: Run) -> float:
    """The objective to reach next; infinite while the solution is not even feasible."""
    if not solution.is_feasible:
        return math.inf
    best = solution.objective
    gain = run.margin(best)
    if stride >= _SHORTEST_STRIDE:
        gain = max(gain, stride * best)
    if not run.problem.is_discrete:
        gain = max(gain, _LEAST_GAIN * best)
    goal = max(best - gain, min(run.lower_bound or 0.0, best - run.margin(best)))
    return math.floor(goal) if run.problem.has_whole_costs else goal


def _aim(covers: CoverSearch, goal: float, solution: Solution, run: Run, *, is_first: bool) -> None:
    slots = len(solution.movable)
    if run.problem.form is Form.COUNT:
        count = int(min(slots, goal - len(run.problem.fixed)))
        covers.aim(radius_limits(solution) if is_first else None, count, run)
    else:
        limits = limits_at(solution, goal) if goal < math.inf else radius_limits(solution)
        covers.aim(limits, slots, run)
