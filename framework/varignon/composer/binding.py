"""Fitting a solver to a problem: formulas become numbers, choices are made, misfits are refused."""

from typing import Any

import attrs

from ..control.calls import handled_by
from ..errors import SpecError
from ..model.instance import Instance
from ..model.slots import searchable
from ..model.statement import ANY_TERM
from .authoring import Choice
from .branches import note_binding, provisionally
from .build import build, coerce
from .declaration import Parameter, name_of, parameters_of
from .syntax import Formula


def compose(spec: str | object, problem: Instance | None = None) -> Any:
    """The component that a spec describes. Given a problem, it is ready to run on that problem."""
    component = build(spec) if isinstance(spec, str) else spec
    if isinstance(component, type) or not attrs.has(type(component)):
        raise SpecError(
            f"expected a spec, or an instance of a class with @attrs.frozen, not {component!r}"
        )
    return component if problem is None else _bind(component, searchable(problem))


def _bind(component: Any, problem: Instance) -> Any:
    given, name, changes = component, name_of(type(component)), {}
    if hasattr(component, "suits") and (reason := component.suits(problem)):
        raise SpecError(f"{name} does not suit this problem: {reason}")
    handled = handled_by(component)
    if handled is not None and ANY_TERM in handled:
        handled = handled | problem.features_of_terms
    if handled is not None and (others := ", ".join(sorted(problem.features - handled))):
        raise SpecError(f"{name} does not suit this problem: it is not made for {others}")
    is_choice = isinstance(component, Choice)
    for declared in parameters_of(type(component)).values():
        held = getattr(component, declared.name)
        value = coerce(declared, held)
        if declared.details.on:
            with provisionally(value):
                _bind_value(name, declared, value, declared.details.on(problem))
        elif not (is_choice and declared.is_component):
            value = _bind_value(name, declared, value, problem)
        if value is not held:
            changes[declared.name] = value
    try:
        component = attrs.evolve(component, **changes) if changes else component
    except ValueError as error:
        raise SpecError(f"{name}, with n={problem.n} and p={problem.p}: {error}") from None
    note_binding(given, component)
    if not is_choice:
        return component
    chosen = component.choose(problem)
    note_binding(component, chosen, is_chosen=True)
    if component.iterations is not None:
        unlimited, chosen = chosen, attrs.evolve(chosen, iterations=component.iterations)
        note_binding(unlimited, chosen)
    return _bind(chosen, problem)


def _bind_value(owner: str, declared: Parameter, value: Any, problem: Instance) -> Any:
    if isinstance(value, tuple):
        return tuple(_bind_value(owner, declared, each, problem) for each in value)
    if isinstance(value, Formula):
        try:
            return declared.number(value.value(n=problem.n, p=problem.p))
        except SpecError as error:
            where = f"{owner}({declared.name}={value.text}), with n={problem.n} and p={problem.p}"
            raise SpecError(f"{where}: {error}") from None
    return _bind(value, problem) if declared.is_component and value is not None else value
