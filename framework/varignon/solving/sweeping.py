"""A sweep solves a case for each value of one number: p, or any other of the model."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from ..errors import InputError, UnreachableError, attach_best, best_so_far, carrying, warn
from ..kernels import Form, is_better
from ..problems.feasibility import InfeasibleError, TooFewError
from ..results.findings import Varied
from ..results.result import Result, Sweep
from ..results.sweeps import featured
from .cases import HALTS, Case, Watch
from .evaluating import as_it_stands


@attrs.frozen(eq=False)
class Series:
    """The cases of a sweep. Each is made when it is needed, which may show it to be infeasible."""

    name: str
    values: Sequence[float]  # in rising order
    case_at: Callable[[float], Case]

    @property
    def guesses(self) -> Mapping[str, Any] | None:
        """Those that reading the cases took; None if none is feasible."""
        for value in self.values:
            with suppress(InfeasibleError):
                return self.case_at(value).problem.guesses
        return None

    @classmethod
    def over_counts(cls, case: Case, counts: Sequence[int]) -> Series:
        if case.problem.form is Form.COUNT:
            raise InputError(
                "fewest finds the number of facilities, so there is nothing to sweep. Solve it once, "
                "or sweep coverage or centre to see what each number achieves"
            )

        def case_at(count: float) -> Case:
            return attrs.evolve(case, problem=case.problem.with_p(count))  # type: ignore[arg-type]

        counts = sorted(set(counts))
        # One that is out of range is refused before any search.
        for count in (counts[0], counts[-1]):
            with suppress(TooFewError):
                case_at(count)
        return cls("p", counts, case_at)

    @classmethod
    def over(cls, name: str, values: Sequence[float], pose: Callable[[float], Case]) -> Series:
        """All are posed at once, so that a value out of range is refused before any search."""
        posed: dict[float, Case | InfeasibleError] = {}
        for value in values:
            try:
                posed[value] = pose(value)
            except InfeasibleError as error:
                posed[value] = error

        def case_at(value: float) -> Case:
            if isinstance(case := posed[value], InfeasibleError):
                raise case
            return case

        return cls(name, values, case_at)


def sweep(series: Series, *, what_if: bool, watch: Watch | None = None) -> Sweep:
    """The results, each beside today's. The featured one has its what-ifs, if they are wanted."""
    progress = _Progress(series, watch)
    try:
        progress.solve_in_turn()
        if series.name != "p":  # A plan with another p is none of this point's.
            progress.exchange_plans()
    except KeyboardInterrupt:
        if not progress.found:
            raise
        last = max(progress.found)
        progress.found[last] = attrs.evolve(progress.found[last], stop="interrupted")
    except Exception as error:
        if (unfinished := best_so_far(error)) is not None:
            progress.found[progress.present] = unfinished
        attach_best(error, progress.results() or None)
        raise
    if not progress.found:
        raise progress.failures[series.values[-1]]
    results = progress.results()
    with carrying(results):
        progress.warn_of_failures()
        best = featured(results)
        return Sweep(
            series.case_at(value).appraised(each, what_if=what_if and each is best)
            for value, each in zip(sorted(progress.found), results, strict=True)
        )


class _Progress:
    def __init__(self, series: Series, watch: Watch | None) -> None:
        self.series, self.watch = series, watch
        self.found: dict[float, Result] = {}
        self.failures: dict[float, InfeasibleError | UnreachableError] = {}
        self.present = series.values[0]

    @property
    def is_halted(self) -> bool:
        return any(result.stop in HALTS for result in self.found.values())

    def solve_in_turn(self) -> None:
        """Each search starts from the result before."""
        start = None
        for value in self.series.values:
            self._solve(value, start)
            start = self.found.get(value, start)
            if self.is_halted:
                return

    def exchange_plans(self) -> None:
        """Search a point again from any neighbour's plan that does better there than its own.

        A plan that keeps a stricter rule keeps a looser one at the same cost, so when nothing
        changes any more, no point is worse than a stricter one, whichever way the rule runs.
        """
        tried: set[tuple[float, Result]] = set()
        while untried := [pair for pair in self._offers() if pair not in tried]:
            if self.is_halted:
                return
            value, plan = untried[-1]
            tried.add((value, plan))
            if (start := self._if_better(plan, value)) is not None:
                self._solve(value, start)

    def _offers(self) -> list[tuple[float, Result]]:
        """Each point that could gain, with the nearest plan on either side."""
        solved, offers = sorted(self.found), []
        for value in self.series.values:
            is_proven = value in self.found and self.found[value].is_optimal
            if not (is_proven or isinstance(self.failures.get(value), InfeasibleError)):
                below, above = [v for v in solved if v < value], [v for v in solved if v > value]
                offers += [(value, self.found[other]) for other in below[-1:] + above[:1]]
        return offers

    def _if_better(self, plan: Result, value: float) -> Result | None:
        with suppress(UnreachableError):
            there, own = (
                as_it_stands(self.series.case_at(value).problem, plan),
                self.found.get(value),
            )
            if own is None or is_better(there.objective, own.objective):
                return there
        return None

    def _solve(self, value: float, start: Result | None) -> None:
        series, self.present = self.series, value
        position, earlier = series.values.index(value), self.found.get(value)
        callback = self.watch and self.watch(self._called(value), position, len(series.values))
        try:
            result = series.case_at(value).result(start, callback)
        except (UnreachableError, InfeasibleError) as error:
            if earlier is None:
                self.failures[value] = error
            return
        self.failures.pop(value, None)
        self.found[value] = result if earlier is None else _better_of(earlier, result)

    def _called(self, value: float) -> str:
        return f"{self.series.name}={value:.10g}"

    def warn_of_failures(self) -> None:
        for value, error in self.failures.items():
            if isinstance(error, InfeasibleError):
                warn(f"with {self._called(value)}, the problem is infeasible, since {error}")
            elif self.series.name == "p":
                warn(f"with {self._called(value)}, no solution found serves every customer")
            else:
                warn(f"with {self._called(value)}, {error}")

    def results(self) -> Sweep:
        name = self.series.name
        infeasible = [v for v, error in self.failures.items() if isinstance(error, InfeasibleError)]
        return Sweep(
            attrs.evolve(
                self.found[value],
                varied=None if name == "p" else Varied(name, value),
                infeasible_values=tuple(infeasible),
                unsolved_values=tuple(v for v in self.failures if v not in infeasible),
            )
            for value in sorted(self.found)
        )


def _better_of(earlier: Result, later: Result) -> Result:
    """Of two searches of one problem. What either has proven holds."""
    best = later if later.objective <= earlier.objective or later.stop in HALTS else earlier
    bounds = [each.lower_bound for each in (earlier, later) if each.lower_bound is not None]
    return attrs.evolve(best, lower_bound=min(max(bounds), best.objective) if bounds else None)
