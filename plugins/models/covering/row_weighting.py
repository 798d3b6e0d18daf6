"""The p-centre and the fewest facilities, as a series of ever tighter covers."""

import math

import attrs

from varignon import Budget, Instance, LocalSearch, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Floats, Form, is_better

from ...tools.rounds import Task
from .proofs import Prover, limits_at
from .reaching import Pursuit
from .table import radius_limits

# The goal lies below the best objective by a share, the stride, which follows the search's success.
# Below the shortest stride, the goal is any gain at all.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.2, 0.001
_LENGTHEN, _SHORTEN = 1.3, 0.5
_LEAST_GAIN = 1e-6  # as a share of the radius, where facilities go anywhere
_LATE = 0.7  # the progress from which the bound gets its share even while every round gains
_TURNS = 3  # the proof waits until its credit exceeds all that it has spent, divided by this


@attrs.frozen(kw_only=True)
class RowWeighting(Metaheuristic):
    """For `centre` and `fewest`: cover everyone, then shrink the radius or drop a facility, and repeat.

    Covers are found by swaps, in which customers weigh more the longer they stay uncovered (Zhang
    et al., 2020). In the plane the swaps are among the places where most customers' discs overlap,
    and in a large problem among a changing sample of places. On sites it also proves a lower bound,
    and stops at a proof. An iteration is one round of swaps.
    """

    local_search: LocalSearch | None = parameter(None, "Follows each cover that is found.")
    proving: float = parameter(
        0.4, "The share of the work that goes into the bound, on sites.", low=0, high=0.9
    )

    handles = frozenset({"centre", "fewest", "max_distance", "free_p"})

    def suits(self, problem: Instance) -> str | None:
        is_covering = problem.form in (Form.GREATEST, Form.COUNT)
        return None if is_covering else "it is for centre and fewest"

    def search(self, solution: Solution, run: Run) -> None:
        def use(places: Floats | None) -> None:
            if places is not None:
                bench.reset(places)
                run.refine(self.local_search, bench)
                if is_better(bench.cost, solution.cost):
                    solution.restore(bench.snapshot())

        problem, is_centre = run.problem, run.problem.form is Form.GREATEST
        if not is_centre:
            run.prove(max(1, len(problem.fixed)))
        elif problem.is_discrete:  # In the plane it would be 0, which says nothing.
            run.prove(problem.least_cost)
        run.refine(self.local_search, solution)
        bench, pursuit = solution.copy(), Pursuit(solution)
        proof = _Proof(solution, self.proving * problem.is_discrete)
        stride, last_goal, has_gained = _LONGEST_STRIDE, math.nan, True
        for _ in run.iterate():
            if (goal := _goal(solution, stride, run)) != last_goal:
                _aim(pursuit, goal, solution, run, is_first=math.isnan(last_goal))
            last_goal, before, tasks = goal, solution.objective, pursuit.tasks(run)
            if solution.is_feasible and (not has_gained or run.progress > _LATE):
                tasks += proof.tasks(before, pursuit.weights, run)
            run.perform(tasks, use)
            has_gained = is_better(solution.objective, before)
            stride = min(_LONGEST_STRIDE, stride * (_LENGTHEN if has_gained else _SHORTEN))
            stride = max(stride, _SHORTEST_STRIDE / 2)


def _goal(solution: Solution, stride: float, run: Run) -> float:
    """The objective to reach next; infinite while the solution is not even feasible."""
    if not solution.is_feasible:
        return math.inf
    best = solution.objective
    gain = max(run.margin(best), stride * best * (stride >= _SHORTEST_STRIDE))
    if not run.problem.is_discrete:
        gain = max(gain, _LEAST_GAIN * best)
    goal = max(best - gain, min(run.lower_bound or 0.0, best - run.margin(best)))
    return math.floor(goal) if run.problem.has_whole_costs else goal


def _aim(pursuit: Pursuit, goal: float, solution: Solution, run: Run, *, is_first: bool) -> None:
    slots = len(solution.movable)
    if run.problem.form is Form.COUNT:
        count = int(min(slots, goal - len(run.problem.fixed)))
        pursuit.aim(radius_limits(solution) if is_first else None, count, run)
    else:
        limits = limits_at(solution, goal) if goal < math.inf else radius_limits(solution)
        pursuit.aim(limits, slots, run)


class _Proof:
    """Gives a prover its share of the work, in turns that grow, so that HiGHS gets room at last."""

    def __init__(self, solution: Solution, share: float) -> None:
        self._prover, self._share, self._spent = Prover(solution), share, 0

    def tasks(self, best: float, weights: Floats, run: Run) -> list[Task[Floats | None]]:
        def prove(own: Run) -> Floats | None:
            places = self._prover.advance(best, weights, own)
            self._spent += own.work
            return places

        credit = self._share * run.work - self._spent
        if credit <= self._spent / _TURNS:
            return []
        return [(prove, Budget(work=min(credit, run.remaining.work)))]
