"""Scenarios: each is solved, and each one's facilities are priced under the others."""

import math
import warnings
from collections.abc import Mapping

import attrs

from ..composer.writing import to_spec
from ..errors import UnreachableError, VarignonWarning, attach_best, best_so_far
from ..problems.constructors import Problem
from ..problems.feasibility import InfeasibleError
from ..problems.given_facilities import site_labels
from ..results.result import Result
from ..results.scenarios import Scenarios
from .cases import HALTS, Case, Watch
from .evaluating import evaluate

_NOT_REACHED = "the study ended before it was solved"


def solve_each(
    cases: Mapping[str, Case | InfeasibleError],
    *,
    what_if: bool,
    changes: Mapping[str, str] | None = None,
    watch: Watch | None = None,
) -> Scenarios:
    """`cases` has the error for a scenario that could not even be posed, and `changes` what each sets."""
    progress = _Progress(cases, dict(changes or {}), watch)
    try:
        progress.solve_all()
        if not progress.is_halted:
            progress.price_all()
        progress.appraise_all(what_if=what_if and not progress.is_halted)
    except KeyboardInterrupt:
        if not progress.results:
            raise
        return attrs.evolve(progress.outcome(), is_interrupted=True)
    except Exception as error:
        if isinstance(unfinished := best_so_far(error), Result):
            progress.results[progress.present] = unfinished
        attach_best(error, progress.outcome() if progress.results else None)
        raise
    if not progress.results:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in progress.failures.items())
        raise UnreachableError(f"no scenario has a feasible plan:{reasons}")
    return progress.outcome()


class _Progress:
    def __init__(
        self,
        cases: Mapping[str, Case | InfeasibleError],
        changes: dict[str, str],
        watch: Watch | None,
    ) -> None:
        self.names, self.changes, self.watch = list(cases), changes, watch
        self.cases = {name: case for name, case in cases.items() if isinstance(case, Case)}
        self.failures = {
            name: f"it is infeasible, since {error}"
            for name, error in cases.items()
            if isinstance(error, InfeasibleError)
        }
        self.results: dict[str, Result] = {}
        self.costs: dict[str, dict[str, float]] = {}
        self.present = self.names[0]

    @property
    def is_halted(self) -> bool:
        return any(result.stop in HALTS for result in self.results.values())

    def solve_all(self) -> None:
        for name in self.cases:
            if not self.is_halted:
                self._solve(name)
        for name, case in self.cases.items():
            if name in self.failures and case.given is None and not self.is_halted:
                self._solve_from_others(name)

    def _solve(self, name: str, start: Result | None = None) -> None:
        self.present = name
        callback = self.watch and self.watch(name, self.names.index(name), len(self.names))
        try:
            self.results[name] = self.cases[name].result(start, callback)
            self.failures.pop(name, None)
        except (UnreachableError, InfeasibleError) as error:
            self.failures[name] = str(error)

    def _solve_from_others(self, name: str) -> None:
        """Another scenario's plan may keep the rules that this one's search could not."""
        problem = self.cases[name].problem
        for other in list(self.results):
            if name in self.failures and _are_comparable(self.cases[other].problem, problem):
                start = self._priced(other, name)
                if start is not None and problem.p in (None, start.problem["p"]):
                    self._solve(name, start)

    def price_all(self) -> None:
        """Given facilities are one plan, whose cost in each scenario is known by now."""
        solved = [name for name in self.names if name in self.results]
        planned = [name for name in solved if self.cases[name].given is None]
        self.costs = {
            plan: {
                name: self._cost(plan, name)
                for name in planned
                if _are_comparable(self.cases[plan].problem, self.cases[name].problem)
            }
            for plan in planned
        }

    def _cost(self, plan: str, scenario: str) -> float:
        own = self.results[scenario]
        if plan == scenario or _have_same_sites(self.results[plan], own):
            return own.objective
        priced = self._priced(plan, scenario)
        return math.inf if priced is None else priced.objective

    def _priced(self, plan: str, scenario: str) -> Result | None:
        result, problem = self.results[plan], self.cases[scenario].problem
        # Sites that stand in another order are known by their ids.
        is_reordered = problem.is_discrete and (
            site_labels(problem) != site_labels(self.cases[plan].problem)
        )
        try:
            # That a facility serves nobody in another scenario is no sign of a misread.
            with warnings.catch_warnings(action="ignore", category=VarignonWarning):
                return evaluate(problem, list(result.site_ids or ()) if is_reordered else result)
        except UnreachableError, InfeasibleError:
            return None

    def appraise_all(self, *, what_if: bool) -> None:
        for name, result in self.results.items():
            self.results[name] = self.cases[name].appraised(result, what_if=what_if)

    def outcome(self) -> Scenarios:
        return Scenarios(
            names=tuple(self.names),
            results={name: self.results[name] for name in self.names if name in self.results},
            failures={
                name: self.failures.get(name, _NOT_REACHED)
                for name in self.names
                if name not in self.results
            },
            costs=self.costs,
            changes=self.changes,
            is_interrupted=any(each.stop == "interrupted" for each in self.results.values()),
        )


def _have_same_sites(one: Result, other: Result) -> bool:
    """By their numbers too, since the sizes of a site may share its id."""
    if one.sites is None or other.sites is None:
        return False
    own = zip(one.sites.tolist(), one.site_ids or (), strict=True)
    others = zip(other.sites.tolist(), other.site_ids or (), strict=True)
    return set(own) == set(others)


def _are_comparable(one: Problem, other: Problem) -> bool:
    """Whether they have the same objective and the same sites, so that a plan suits both."""
    return one is other or (_objective(one), _sites(one)) == (_objective(other), _sites(other))


def _objective(problem: Problem) -> str:
    return "median" if problem.objective is None else to_spec(problem.objective)


def _sites(problem: Problem) -> object:
    if not problem.is_discrete:
        return problem.geographic, problem.crs
    labels, locations = site_labels(problem), problem.sites
    if locations is None:
        return sorted(labels)
    return sorted(zip(labels, locations.tolist(), strict=True))
