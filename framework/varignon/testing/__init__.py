"""Checks that a component keeps the contract of its kind: `varignon.testing.check(Mine())`."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from typing import Any

from ..composer.binding import compose
from ..composer.build import fits
from ..composer.declaration import name_of
from ..composer.registry import kinds_of
from ..composer.syntax import suggestion
from ..control.calls import handled_by
from ..control.kinds import Bound
from ..errors import SpecError
from ..model.cost import Cost
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.roles import role
from ..model.slots import searchable
from ..model.statement import FEATURES
from . import examples
from .bounds import check_bound
from .breaches import Breaches, ContractError
from .formulas import check_cost, check_objective
from .hosts import hosted
from .searches import check_twice, shakes

__all__ = ["ContractError", "check"]


def check(component: str | object, problems: Iterable[Instance] | None = None) -> None:
    """Raise `ContractError` unless a component, or a spec, keeps the contract of its kind.

    It is tried on the given problems, or on small ones of each kind that it suits: plain ones, and
    those of the models that it `handles`. A part such as a crossover is tried inside a component
    that takes it.
    """
    given = compose(component() if isinstance(component, type) else component)
    subject, found = hosted(given), Breaches()
    if fits(type(subject), Cost):
        found.attempt("as a cost", check_cost, subject)
        problems = [examples.problem_with_cost(subject), *(problems or ())]
        subject = compose(role("trial_of_a_cost"))
    elif _is_objective(given):
        found.attempt("as an objective", check_objective, given)
        # A search under a broken objective would only add breaches that are not its own.
        problems = [] if found.lines() else problems or examples.problems_with_objective(given)
        subject = compose(role("trial_of_a_model"))
    suited = _suited(subject, examples.plain_problems() if problems is None else problems)
    if problems is None and (handled_by(given) or not suited):
        suited += _suited(subject, examples.problems_of_models())
    for composed, problem in suited:
        found.attempt(f"on {examples.describe(problem)}", check_twice, composed, problem)
        if subject is not given and Bound in kinds_of(type(given)):
            found.attempt(f"on {examples.describe(problem)}", check_bound, composed, problem)
    breaches = [*found.lines(), *_faults_of_handles(given)]
    if not suited and not breaches:
        breaches.append("it suits none of the problems")
    elif not breaches and hasattr(subject, "shake") and not any(shakes(*s) for s in suited):
        breaches.append("`shake` never changes the solution; it must work in place")
    if breaches:
        lines = "".join(f"\n- {breach}" for breach in breaches)
        raise ContractError(f"{name_of(type(given))} broke its contract:{lines}")


def _suited(subject: object, problems: Iterable[Instance]) -> list[tuple[Any, Instance]]:
    """Each problem that the subject suits, with the subject as it is composed for that."""
    suited = []
    for problem in map(searchable, problems):
        with suppress(SpecError):
            suited.append((compose(subject, problem), problem))
    return suited


def _is_objective(component: object) -> bool:
    """And nothing else: a solver's part may happen to have a method called `value`."""
    return fits(type(component), Objective) and kinds_of(type(component)) == [Objective]


def _faults_of_handles(component: object) -> Iterator[str]:
    """Only near misses count, since a plugin may mean something else by that name."""
    declared = getattr(component, "handles", None)
    if isinstance(declared, Set):
        for word in sorted(map(str, declared - FEATURES)):
            if hint := suggestion(word, FEATURES):
                yield f"`handles` has {word}, which is no feature of a model.{hint}"
    elif isinstance(declared, str | list | tuple):
        words = [declared] if isinstance(declared, str) else declared
        if not FEATURES.isdisjoint(map(str, words)):
            yield f"`handles` must be a frozenset; a {type(declared).__name__} is ignored"
