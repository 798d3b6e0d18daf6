"""The Run, and the runs within it: solvers on parts of the problem, and tasks side by side."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Self

import attrs
import numpy as np

from ..errors import SpecError
from ..kernels import is_better
from ..kernels.runtime.clock import working_for
from ..model.instance import Instance
from ..model.places import AnyPlaces, as_rows
from ..model.snapshot import Snapshot
from ..model.solution import Solution
from .budget import Budget
from .calls import Calls, Component
from .credit import Attempt
from .threads import in_order


class Run(Calls):
    """One search. Components keep no state: what lasts from call to call lives here."""

    threads: int = 1
    """How many tasks `perform` may work on at a time."""

    def solve(
        self,
        solver: Component,
        solution: Solution,
        budget: Budget | None = None,
        *,
        afresh: bool = False,
        counted: bool = True,
        found: Callable[[Snapshot], object] | None = None,
    ) -> Run:
        """Let any solver improve a solution of any problem, such as a part; return its own run.

        It keeps to the budget and to what this run has left, and the solution ends as the best
        that it found. With `afresh` it begins from its own start. Its work is this run's, and so
        are its iterations and local searches if they are `counted`. Solutions and bounds that
        hold for this run's problem are recorded at once. For any other problem, `found` is told of
        each new best solution, so that it can offer this run the counterpart.
        """
        solver, left = self.monitor.compose(solver, solution.problem), self.remaining
        if not any(hasattr(solver, method) for method in ("search", "improve", "construct")):
            raise SpecError(f"{type(solver).__name__} is no driver, local search or start")
        left = left if counted else Budget(time=left.time, work=left.work)
        inner = self._within(solver, solution, left & (budget or left), is_stage=counted)
        inner._found = found
        try:
            if afresh and not hasattr(solver, "construct"):
                inner.construct(getattr(solver, "start", None), solution)
            inner.lead(solver, solution)
        finally:
            self._absorb(inner, iterations=counted, local_searches=counted)
            inner._leave_best(solution)
        return inner

    def perform[Value](
        self, tasks: Sequence[tuple[Callable[[Run], Value], Budget]], use: Callable[[Value], object]
    ) -> None:
        """Do tasks side by side, and `use` their outcomes in order, in this thread.

        A task is a function of a run of its own, and that run's budget. Each has its own seed, so
        results do not depend on the number of threads, if tasks touch nothing that others or `use`
        change. Those after the one that reaches the target, or a proof, are dropped.
        """
        seeds, bound = self.random.integers(2**63, size=len(tasks)), self.lower_bound
        runs: dict[int, tuple[Run, list[float]]] = {}
        abandoned, is_trusted, around = False, self._is_trusted, self._attempt

        def work(index: int) -> Value:
            task, budget = tasks[index]
            # A task cannot know what the others find, so patience is a plain count for it.
            limits = Budget(time=self.remaining.time, iterations=budget.patience)
            budget = attrs.evolve(budget & limits, patience=math.inf)
            own = type(self)(
                self.problem, budget, self.monitor, np.random.default_rng(seeds[index])
            )
            own.threads, own.target = self.threads if len(tasks) == 1 else 1, self.target
            runs[index] = own, (costs := list[float]())
            own._observe = costs.append if self._observe else None
            own._is_trusted, own._attempt = is_trusted, Attempt(around)
            if abandoned:
                own.reason = "abandoned"
            if bound is not None:
                own._prove(bound)
            with working_for(self.monitor.clock):
                return task(own)

        def finish(index: int, outcome: Value) -> bool:
            own, costs = runs.pop(index)
            self._absorb(own, iterations=True, local_searches=True)
            for cost in costs:
                self._show(cost)
            if own.best:
                self._take(own.best, own.found_at, by=own.found_by)
            if own.lower_bound is not None:
                self._prove(own.lower_bound)
            use(outcome)
            return self.is_over

        def abandon() -> None:
            nonlocal abandoned
            abandoned = True
            for own, _ in list(runs.values()):
                own.reason = "abandoned"

        try:
            calls = [partial(work, index) for index in range(len(tasks))]
            in_order(calls, self.threads, finish, waiting=self.monitor.report, ending=abandon)
        except BaseException:
            for own, _ in runs.values():
                if own.best:
                    with suppress(Exception):  # The first error is the one to report.
                        self._take(own.best, own.found_at)
            raise

    @contextmanager
    def adding_sites(self, solution: Solution, places: AnyPlaces) -> Iterator[None]:
        """Within the block, these places of the plane are sites of `run.problem` too.

        They follow its own sites. A facility that is moved to one stands there, on no site.
        """
        problem, added = self.problem, as_rows(self.problem, places)
        if len(added) and problem.is_discrete:
            raise ValueError("the facilities of a discrete problem stand on its own sites only")
        added[:, 3] = -1
        self.problem = problem.with_added(np.concatenate([problem.added_places, added]))
        solution.use_sites_of(self.problem)
        try:
            yield
        finally:
            self.problem = problem
            solution.use_sites_of(problem)

    def lead(self, solver: Component, solution: Solution) -> None:
        """Let a solver use this very run. Private."""
        self._present = solution
        self.offer(solution)
        if not hasattr(solver, "search"):
            (self.improve if hasattr(solver, "improve") else self.construct)(solver, solution)
            return
        before, call = solution.cost, self._begin(solver)
        try:
            has_choice = solution.movable or self.problem.keeps_assignment
            if not has_choice and self.is_root and solution.is_feasible:
                self._prove(solution.objective)  # There is no other solution.
            if has_choice and not self.stopped:
                self._entrust(solver, solver.search, solution, self)
                self.offer(solution)
        finally:
            self.charge(solution)
            self._book(solver, call, improved=is_better(self._best_cost, before))

    def _drive(self, driver: Component, solution: Solution) -> None:
        if len(solution) != self.problem.p:
            return  # A solution in mid-move is no place to search from.
        budget = attrs.evolve(self.remaining, iterations=math.inf, patience=math.inf)
        inner = self._within(driver, solution, budget, is_stage=False)
        try:
            inner.lead(driver, solution)
        finally:
            self._absorb(inner, iterations=False, local_searches=True)
        inner._leave_best(solution)

    def _within(
        self, solver: Component, solution: Solution, budget: Budget, *, is_stage: bool
    ) -> Self:
        """A run for a solver that this one waits for."""
        if (own := getattr(solver, "iterations", None)) is not None:
            budget &= Budget(iterations=own)
        inner = type(self)(solution.problem, budget, self.monitor, self.random)
        inner.parent, inner.is_stage, inner.threads = self, is_stage, self.threads
        inner.usage, inner.stream = self.usage, self.stream
        inner.credit, inner._attempt = self.credit, self._attempt
        inner._patience += self._fruitless
        origin = solution.origin
        if _is_same(solution.problem, self.problem):
            inner._lift, inner._shares_bounds = lambda snapshot: snapshot, True
            inner._memories = self._memories
        elif origin and _is_same(origin.whole, self.problem) and origin.keeps_costs:
            inner._lift, inner._shares_bounds = origin.lift, origin.keeps_bounds
        if inner._lift:
            inner.target = self.target
            if self.lower_bound is not None:
                inner._prove(self.lower_bound)
        if self._observe and is_stage:
            inner._observe = self._show if inner._lift else lambda _: self._show(math.nan)
        return inner

    def _leave_best(self, solution: Solution) -> None:
        if self.best and (
            is_better(self.best.cost, solution.cost) or len(solution) != self.problem.p
        ):
            solution.restore(self.best)

    def _absorb(self, inner: Run, *, iterations: bool, local_searches: bool) -> None:
        """Book what a run within this one has spent."""
        self.monitor.under_way.discard(inner)
        self.iterations += inner.iterations * iterations
        self.local_searches += inner.local_searches * local_searches
        self.work += inner.work
        if inner.usage is not self.usage:
            self.credit.add(inner.credit)
            for kind, usage in inner.usage.items():
                self.usage[kind].add(usage)

    def watch(self, threads: int, target: float) -> None:
        """Make this the outermost run, which the monitor reports on. Private."""
        self.is_root, self.threads, self.target = True, threads, target
        self.monitor.measure = self.measure
        self._observe = self.monitor.observe if self.monitor.observer else None


def _is_same(problem: Instance, other: Instance) -> bool:
    return problem.base is other.base
