"""Calls from one component to another, each checked and entered in the books."""

import importlib
import inspect
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..errors import SpecError
from ..kernels import Stream, is_better, open_random_sites
from ..kernels.runtime import clock
from ..model.instance import Instance
from ..model.move import Move, Restriction
from ..model.solution import Solution
from .budget import Budget
from .credit import BETTER, REJECTED, Attempt, Tally
from .ledger import CALL
from .monitor import Monitor, Usage
from .records import Records
from .sampling import sampled_moves

Component = Any  # or its spec; the Protocols of the kinds lie above, since they mention `Run`
# When a call began, by the clock and by the work; its part's tally; and its move, if it has its own.
type Call = tuple[float, int, Tally | None, Attempt | None]

_MOVE_WORK = 4 * CALL  # Making, trying and undoing a listed move take about so many calls.


class Calls(Records):
    """The part of `Run` through which components use each other."""

    def __init__(
        self, problem: Instance, budget: Budget, monitor: Monitor, random: np.random.Generator
    ) -> None:
        super().__init__(problem, budget, monitor)
        self.random = random
        """The only source of randomness that a component may use, beside `stream`."""
        self.usage: defaultdict[type, Usage] = defaultdict(Usage)
        self._memories: dict[int, tuple[object, Any]] = {}
        self._composed: dict[str, Component] = {}
        self._searching = 0  # how many local searches are under way; only the outermost counts

    @cached_property
    def stream(self) -> Stream:
        """The source of randomness for kernels."""
        return Stream(state=int(self.random.integers(2**63)))

    def construct(self, start: Component | None, solution: Solution) -> None:
        """Replace the solution with a new one from a start, or from random sites."""
        start = self._resolved(start, "construct", "search")
        solution.reset()
        if start is None:
            open_random_sites(solution.state, self.stream, self.problem.p, False)
            solution.reassign()
        elif hasattr(start, "construct"):
            call = self._begin(start)
            self._entrust(start, start.construct, solution, self)
            self.charge(solution)
            self._book(start, call, improved=self.offer(solution))
        else:
            self.construct(getattr(start, "start", None), solution)
            self._drive(start, solution)
        _require_count(start, solution, self.problem.p)
        self.offer(solution)

    def shake(self, neighbourhood: Component, solution: Solution, k: int) -> None:
        """Move the solution to a random one in its k-th neighbourhood."""
        neighbourhood = self._resolved(neighbourhood, "shake")
        call, before, count = self._begin(neighbourhood), solution.cost, len(solution)
        if count > len(self.problem.fixed) or self.problem.keeps_assignment:
            self._entrust(neighbourhood, neighbourhood.shake, solution, k, self)
        _require_count(neighbourhood, solution, count)
        self.charge(solution)
        self._book(neighbourhood, call, improved=is_better(solution.cost, before))

    def improve(
        self, local_search: Component | None, solution: Solution, *, overrun: float = 0.0
    ) -> bool:
        """Run a local search, or a driver in its place, and offer the result; say if it gained.

        In order to finish, it may exceed the run's time or work by the share `overrun` of them.
        """
        if overrun:
            with self._extended(overrun):
                return self.improve(local_search, solution)
        local_search, before = self._resolved(local_search, "improve", "search"), solution.cost
        if local_search is None:
            self.offer(solution)
            return False
        if not hasattr(local_search, "improve"):
            self._drive(local_search, solution)
            return is_better(solution.cost, before)
        call, count, searches = self._begin(local_search), len(solution), self.local_searches
        self._searching += 1
        try:
            self._entrust(local_search, local_search.improve, solution, self)
        finally:
            self._searching -= 1
        _require_count(local_search, solution, count)
        if not self._searching:  # A driver inside it has counted its own.
            self.local_searches = max(self.local_searches, searches + 1)
        improved = is_better(solution.cost, before)
        self.charge(solution)
        self.offer(solution)
        self._book(local_search, call, improved=improved)
        return improved

    def refine(self, local_search: Component | None, solution: Solution) -> None:
        """As `improve`, as a step of a start or a move: it is not counted as a local search."""
        self._searching += 1
        try:
            self.improve(local_search, solution)
        finally:
            self._searching -= 1

    def moves(self, neighbourhood: Component, solution: Solution, k: int) -> Iterator[Move]:
        """The moves of size k, or a sample of them, for as long as the run lasts.

        Between two moves the solution must be as it was: try each in a trial.
        """
        neighbourhood = self._resolved(neighbourhood, "shake")
        moves: Iterable[Move]
        tally = None  # Sampled shakes are booked as such.
        if hasattr(neighbourhood, "moves"):
            moves, tally = neighbourhood.moves(solution, k, self), self._join(neighbourhood)
        else:
            moves = sampled_moves(solution, lambda: self.shake(neighbourhood, solution, k))
        for move in moves:
            self.work += _MOVE_WORK
            if tally:
                tally.work += _MOVE_WORK
            if self.stopped:
                return
            yield move

    def best_move(
        self, neighbourhood: Component, solution: Solution, restriction: Restriction | None = None
    ) -> Move | None:
        """The best allowed move of size 1, even if it is a change for the worse."""
        neighbourhood = self._resolved(neighbourhood, "shake")
        restriction = restriction or Restriction()
        best: Move | None = None
        if not (solution.movable or self.problem.keeps_assignment):
            return None
        if hasattr(neighbourhood, "best_move"):
            best = self.call(neighbourhood.best_move, solution, restriction, self)
            self.charge(solution)
            return cast(Move | None, best)
        least = math.inf
        for move in filter(restriction.allows, self.moves(neighbourhood, solution, 1)):
            with solution.trial():
                solution.apply(move)
                if solution.cost < least:
                    best, least = move, solution.cost
        return best

    def call[**Arguments, Value](
        self,
        method: Callable[Arguments, Value],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Value:
        """Call a method of a part of any kind, so that the part appears in `result.components`."""
        if (part := getattr(method, "__self__", None)) is None:
            return method(*arguments, **keywords)  # A static method does not say whose it is.
        call, best = self._begin(part), self.best
        value = method(*arguments, **keywords)
        if self._present is not None:  # Or its work would count for the next part that is called.
            self.charge(self._present)
        self._book(part, call, improved=self.best is not best)
        return cast(Value, self._timed(part, value)) if inspect.isgenerator(value) else value

    def _timed(self, part: object, steps: Iterator[object]) -> Iterator[object]:
        """A generator works only when it is asked for its next value."""
        position = self.monitor.positions.get(id(part))
        began, work = self.monitor.clock.now(), self.work
        for step in steps:
            self.usage[type(part)].seconds += self.monitor.clock.now() - began
            if position is not None:
                if self._present is not None:
                    self.charge(self._present)
                self.credit[position].work += self.work - work
            yield step
            began, work = self.monitor.clock.now(), self.work

    def remember[Value](self, component: object, make: Callable[[], Value]) -> Value:
        """What a component keeps for the length of this run, made on first use.

        If it has a method `end_cycle(improved)`, that is called whenever a driver's cycle ends.
        """
        if id(component) not in self._memories:
            self._memories[id(component)] = (component, make())
        memory: Value = self._memories[id(component)][1]
        return memory

    def end_cycle(self, *, improved: bool) -> None:
        """Tell the components that a driver has finished a cycle, such as k from 1 to k_max."""
        for _, memory in self._memories.values():
            if hasattr(memory, "end_cycle"):
                memory.end_cycle(improved)

    def imported(self, module: str) -> Any:
        """Import a heavy module on use. Like compilation, that takes none of the run's time."""
        with clock.paused():
            return importlib.import_module(module)

    def _entrust(
        self, component: Component, method: Callable[..., object], *arguments: object
    ) -> None:
        """Call a component's method. Its bounds count only if it says which models it `handles`."""
        if not self.problem.features:
            method(*arguments)
            return
        before, self._is_trusted = self._is_trusted, handled_by(component) is not None
        try:
            method(*arguments)
        finally:
            self._is_trusted = before

    def _drive(self, driver: Component, solution: Solution) -> None:
        """Let a driver stand in for a local search or a start."""
        raise NotImplementedError

    def _resolved(self, component: Component, method: str, other: str = "") -> Component:
        """The component, or what a spec describes, which must have one of two methods."""
        if hasattr(component, method) or (component is None and other):
            return component
        if isinstance(component, str):
            if component not in self._composed:
                self._composed[component] = self.monitor.compose(component, self.problem)
            component = self._composed[component]
        if not (hasattr(component, method) or hasattr(component, other)):
            raise SpecError(f"expected a component with `{method}`, or its spec, not {component!r}")
        return component

    def _begin(self, part: object) -> Call:
        """Begin a call, for `_book` to end. It joins the iteration, or else is a move of its own."""
        monitor, own = self.monitor, None
        if (position := monitor.positions.get(id(part))) is None:
            return monitor.clock.now(), 0, None, None
        if not self._attempt.is_iteration:
            own = self._attempt = Attempt(self._attempt)
        tally = self._attempt.parts[position] = self.credit[position]
        return monitor.clock.now(), self.work, tally, own

    def _join(self, neighbourhood: object) -> Tally | None:
        """Count a listing of moves, which has no end that could be booked."""
        if (position := self.monitor.positions.get(id(neighbourhood))) is None:
            return None
        tally = self.credit[position]
        tally.calls += 1
        if self._attempt.is_iteration:
            self._attempt.parts[position] = tally
        return tally

    def _book(self, component: object, call: Call, *, improved: bool) -> None:
        began, work, tally, own = call
        usage = self.usage[type(component)]
        usage.calls += 1
        usage.seconds += self.monitor.clock.now() - began
        usage.improvements += improved
        self.work += CALL
        if tally is not None:
            tally.calls += 1
            tally.work += self.work - work
            if own is not None and own.within is not None:
                own.end(BETTER if improved else REJECTED)
                self._attempt = own.within


def handled_by(component: object) -> Set[str] | None:
    """The features of models that a component says it is right for; None if it does not say."""
    declared = getattr(component, "handles", None)
    return declared if isinstance(declared, Set) else None


def _require_count(component: object, solution: Solution, count: int) -> None:
    if len(solution) != count:
        raise SpecError(
            f"{type(component).__name__} left {len(solution)} facilities instead of {count}"
        )
