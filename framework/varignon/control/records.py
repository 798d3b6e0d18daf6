"""The best that a run has found, and the most that it has proven."""

import math
from collections.abc import Callable

from ..kernels import is_better
from ..kernels.basics.tolerance import TOLERANCE
from ..model.instance import Instance
from ..model.places import rows_of
from ..model.snapshot import Snapshot
from ..model.solution import Solution
from .budget import Budget
from .credit import Attempt
from .ledger import Ledger
from .monitor import Monitor

_PROOF = 1e-9  # a bound within this share of the avoidable cost proves a solution optimal
_PROOF_OFF_SITES = 1e-6  # where a bound can only approach the optimum
EXACT_UP_TO = 1e11  # up to which `is_better` tells whole costs apart
# A bound on whole costs is rounded up only once it is this far above a whole number, or this share
# of itself, since less may be its own rounding. So one that is almost 1 below a cost proves it.
_ROUNDING, _ROUNDING_SHARE = 1e-4, 1e-15
_WHOLE_MARGIN = 0.999
_BREACH, _BREACH_SHARE = 1e-9, 1e-6  # by which a bound must exceed a cost to be a fault


class Records(Ledger):
    """The part of `Run` that remembers."""

    def __init__(self, problem: Instance, budget: Budget, monitor: Monitor) -> None:
        super().__init__(problem, budget, monitor)
        self.best: Snapshot | None = None
        """The best solution so far."""
        self.lower_bound: float | None = None
        """The greatest bound on the optimum that has been proven."""
        self.target = -math.inf
        """The run stops at a feasible solution with this objective, or a lower one."""
        self.found_at = self._began  # when the best solution was found
        self.found_by: Attempt | None = None  # and in which move
        self.is_root = False  # whether it is the outermost run
        self._best_cost = math.inf
        # Solutions, as the parent knows them, and bounds go to it at once if they hold for it.
        self._lift: Callable[[Snapshot], Snapshot] | None = None
        self._shares_bounds = False
        self._found: Callable[[Snapshot], object] | None = None  # as `Run.solve` takes it
        self._is_trusted = True  # whether the component that is under way may prove bounds

    def offer(self, solution: Solution) -> bool:
        """Remember a solution if it has p facilities and is the best so far; say whether it is."""
        state = solution.state
        if state.best_cost < math.inf:  # A kernel has called `remember_best`.
            cost, state.best_cost = state.best_cost, math.inf
            is_complete = state.best.count == self.problem.p
            is_outdone = solution.cost <= cost and len(solution) == self.problem.p
            if is_complete and not is_outdone and is_better(cost, self._best_cost):
                return self._offer_remembered(solution, cost)
        if not is_better(solution.cost, self._best_cost) or state.places.count != self.problem.p:
            return False
        problem = self._problem_of(solution)
        if problem.keeps_assignment:  # Then the assignment is part of the answer.
            return self._take(solution.snapshot(), self.monitor.clock.now())
        snapshot = Snapshot(problem, solution.cost, solution.places, objective=solution.objective)
        return self._take(snapshot, self.monitor.clock.now())

    def _offer_remembered(self, solution: Solution, cost: float) -> bool:
        problem, places = self._problem_of(solution), solution.state.best
        if problem.pricing.tie_rate or problem.keeps_assignment:
            with solution.as_remembered():  # The places and the cost alone do not say enough.
                return self.offer(solution)
        return self._take(Snapshot(problem, cost, rows_of(places)), self.monitor.clock.now())

    def _problem_of(self, solution: Solution) -> Instance:
        if solution.problem.base is not self.problem.base:
            raise ValueError("this solution belongs to another problem than the run's")
        return self.problem.base

    def _take(
        self, snapshot: Snapshot, found: float, later: int = 0, by: Attempt | None = None
    ) -> bool:
        """As `offer`. It was found at a time on the clock, so many iterations into a stage.

        It was found `by` a move of a run within this one, or else by the present move.
        """
        if not is_better(snapshot.cost, self._best_cost):
            return False
        self._check()
        self.best, self._best_cost, self.found_at = snapshot, snapshot.cost, found
        self.found_by = by = by or self._attempt
        self._improved_at = self.iterations + self._iterating + later
        if self.reason == "patience":
            self.reason = None
        is_feasible = snapshot.cost < self.problem.pricing.penalty
        if snapshot.objective <= self.target and is_feasible:
            self.reason = "target"
        self._check_proof()
        # A part has penalties of its own, so only its feasible costs hold for the whole.
        is_comparable = is_feasible or (
            self.parent and self.parent.problem.base is snapshot.problem
        )
        if self.parent and self._lift and is_comparable:
            self.parent._take(self._lift(snapshot), found, self._improved_at * self.is_stage, by)
        elif self._found:
            self._announce(snapshot, by)
        elif self.is_root and is_feasible:
            self.credit.reward(by)
            self.monitor.record(snapshot, found, by.finder)
        return True

    def _announce(self, snapshot: Snapshot, by: Attempt) -> None:
        """Tell `found`. What that offers the parent in turn is owed to the same move."""
        assert self.parent
        assert self._found
        own, self.parent._attempt = self.parent._attempt, by
        try:
            self._found(snapshot)
        finally:
            self.parent._attempt = own

    def prove(self, bound: float) -> None:
        """Record a lower bound on the optimum. The run stops when its best solution meets it.

        Where all costs are whole numbers, it is rounded up. Beyond the plain problem it counts
        only from a component that says which features it `handles`.
        """
        if self._is_trusted:
            self._prove(bound)
        else:
            self.note(
                "A bound was ignored, since its component does not say that it handles this model."
            )

    def _prove(self, bound: float) -> None:
        if not bound > (-math.inf if self.lower_bound is None else self.lower_bound):
            return
        if self._is_whole(bound):
            bound = math.ceil(bound - max(_ROUNDING, _ROUNDING_SHARE * abs(bound)))
        self.lower_bound = float(bound)
        self._check_proof()
        if self.parent and self._shares_bounds:
            self.parent._prove(bound)

    def margin(self, cost: float) -> float:
        """How far below a cost a bound may lie, and still prove that cost optimal."""
        if self._is_whole(cost):
            return _WHOLE_MARGIN
        avoidable = min(cost - self.problem.least_cost, abs(cost))
        return max(0.5 * self._proof * avoidable, 2.0 * TOLERANCE * abs(cost))

    @property
    def _proof(self) -> float:
        return _PROOF if self.problem.is_discrete else _PROOF_OFF_SITES

    def _is_whole(self, cost: float) -> bool:
        return abs(cost) < EXACT_UP_TO and self.problem.has_whole_costs

    @property
    def is_proven(self) -> bool:
        """Whether the best solution is proven optimal."""
        cost, bound = self.best.objective if self.best else math.inf, self._known_bound
        if cost <= bound or not cost - self._proof * abs(cost) <= bound:
            return cost <= bound
        return cost - bound < (0.5 if self._is_whole(cost) else 2.0 * self.margin(cost))

    @property
    def _known_bound(self) -> float:
        return self.problem.floor if self.lower_bound is None else self.lower_bound

    def _check_proof(self) -> None:
        cost = self.best.objective if self.best else math.inf
        if self._known_bound > cost + _BREACH_SHARE * abs(cost) + _BREACH:
            raise RuntimeError(f"a solution costs {cost}, below the bound {self.lower_bound}")
        if self.is_proven:
            self.reason = "optimal"

    def note(self, text: str) -> None:
        """Add a remark to the result."""
        if text not in self.monitor.notes:
            self.monitor.notes.append(text)
