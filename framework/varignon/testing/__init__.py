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
from ..model.terms.term import Term
from . import examples
from .bounds import check_bound
from .breaches import Breaches, ContractError
from .conformance import check_model
from .formulas import check_cost, check_objective
from .hosts import hosted
from .lowering import check_lowering
from .models import problems_with, with_term
from .searches import check_twice, shakes

__all__ = ["ContractError", "check"]


def check(component: str | object, problems: Iterable[Instance] | None = None) -> None:
    """Raise `ContractError` unless a component, or a spec, keeps the contract of its kind.

    It is tried on the given problems, or on small ones of each kind that it suits: plain ones, and
    those of the models that it `handles`. A part such as a crossover is tried inside a component
    that takes it.

    Under a term or an objective, every price, trial, part and best move is compared with
    recomputation, and so is `lower`. Headings and absent files that it names get made-up values.
    """
    given = compose(component() if isinstance(component, type) else component)
    subject, found = hosted(given), Breaches()
    if fits(type(subject), Cost):
        found.attempt("as a cost", check_cost, subject)
        problems = [examples.problem_with_cost(subject), *(problems or ())]
        subject = compose(role("trial_of_a_cost"))
    elif keyword := _keyword_of(given):
        problems = _check_as_a_model(given, keyword, problems, found)
        subject = compose(role("trial_of_a_model"))
    suited = _suited(subject, examples.plain_problems() if problems is None else problems)
    if problems is None and (handled_by(given) or not suited):
        suited += _suited(subject, examples.problems_of_models())
    if problems is None and not suited:
        suited = _suited(subject, examples.problems_of_forms())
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


def _keyword_of(component: object) -> str | None:
    """If it is part of a model and nothing else: a solver's part may have a `value` or a `price`."""
    for kind, keyword in ((Objective, "objective"), (Term, "terms")):
        if fits(type(component), kind) and set(kinds_of(type(component))) <= {Objective, Term}:
            return keyword
    return None


def _check_as_a_model(
    component: Any, keyword: str, given: Iterable[Instance] | None, found: Breaches
) -> list[Instance]:
    """Return the problems on which a search is still to be tried."""
    problems: list[Instance] = list(given or ())
    if keyword == "terms":
        problems = [with_term(problem, component) for problem in problems]
    if not problems:
        found.attempt("as a model", lambda: problems.extend(problems_with(component, keyword)))
    # What rests on a broken formula would only add breaches that are not its own.
    for test in (check_objective, check_lowering, check_model):
        if not found.lines():
            for problem in problems:
                found.attempt(f"on {examples.describe(problem)}", test, searchable(problem))
    one_of_each_kind = {problem.is_discrete: problem for problem in reversed(problems)}
    return [] if found.lines() else list(one_of_each_kind.values())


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
