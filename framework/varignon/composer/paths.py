"""The positions in a spec, and the paths that lead to them, as `alns.destroy[0].bias`.

A step of a path is a parameter of the component that has been reached, or an index in its list.
Any other name leads to the outermost components of that name, from there down.
"""

import copy
import operator
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ..errors import SpecError
from .declaration import Parameter, name_of, parameters_of
from .syntax import suggestion

type Steps = tuple[str | int, ...]
type Change = Callable[[Parameter, Any], Any]  # from what a parameter holds to what it shall hold


@attrs.frozen(eq=False)
class Position:
    part: Any
    steps: Steps  # parameters and indices, from the root
    path: str


def parts_of(component: object) -> Iterator[tuple[Steps, Any]]:
    """The components that one holds, each with the steps to it."""
    for name, declared in parameters_of(type(component)).items():
        held = getattr(component, name) if declared.is_component else None
        if isinstance(held, tuple):
            yield from (((name, index), part) for index, part in enumerate(held))
        elif held is not None:
            yield (name,), held


def _walk(component: object, steps: Steps = ()) -> Iterator[tuple[Steps, Any]]:
    yield steps, component
    for further, part in parts_of(component):
        yield from _walk(part, steps + further)


def positions_of(component: object) -> list[Position]:
    """All, in the order of the spec.

    A path begins with the name of the root. Paths through a tree of choices would be long, so they
    begin again at each branch whose name stands only once in the spec.
    """
    counts = Counter(name_of(type(part)) for _, part in _walk(component))
    taken = parameters_of(type(component))

    def from_here(part: object, steps: Steps, path: str) -> Iterator[Position]:
        yield Position(part, steps, path)
        for further, inner in parts_of(part):
            name = name_of(type(inner))
            is_landmark = hasattr(part, "choose") and counts[name] == 1 and name not in taken
            own = name if is_landmark else extended(path, further)
            yield from from_here(inner, steps + further, own)

    return list(from_here(component, (), name_of(type(component))))


def extended(path: str, steps: Steps) -> str:
    return path + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)


def steps_of(path: str) -> Steps:
    return tuple(int(step) if step.isdecimal() else step for step in re.findall(r"\w+", path))


def without_repeats(component: Any, coerce: Change, seen: set[int] | None = None) -> Any:
    """An equal component in which no object holds two positions, so that each can be told by its id."""
    seen = set() if seen is None else seen
    changes = {}
    for name, declared in parameters_of(type(component)).items():
        if declared.is_component and (held := getattr(component, name)) is not None:
            parts = coerce(declared, held)  # A field that is not a `parameter` may hold a spec.
            if isinstance(parts, tuple):
                own = tuple(without_repeats(part, coerce, seen) for part in parts)
                is_same = isinstance(held, tuple) and all(map(operator.is_, own, held, strict=True))
                if not is_same:
                    changes[name] = own
            elif (part := without_repeats(parts, coerce, seen)) is not held:
                changes[name] = part
    if changes:
        component = attrs.evolve(component, **changes)
    elif id(component) in seen:
        component = copy.copy(component)
    seen.add(id(component))
    return component


def changed(component: Any, steps: Steps, change: Change) -> Any:
    """A copy in which each parameter that the steps lead to is changed."""
    step, rest = steps[0], steps[1:]
    declared, name = parameters_of(type(component)), name_of(type(component))
    if isinstance(step, int):
        raise SpecError(f"{name} is no list, so it has no [{step}].")
    if step in declared:
        held = _changed_value(declared[step], getattr(component, step), rest, change)
        return attrs.evolve(component, **{step: held})
    if not rest:
        raise SpecError(
            f"{name} has no parameter {step}.{suggestion(step, declared)} "
            f"Its parameters: {', '.join(declared) or 'none'}."
        )
    if step not in (names := _names_in(component)):
        hint = suggestion(step, [*declared, *names])
        raise SpecError(f"{name} has no parameter or part {step}.{hint}")
    return _at_name(component, steps, change)


def _at_name(part: Any, steps: Steps, change: Change) -> Any:
    """As `changed`, where the first step is a component's name even if a parameter has it too."""
    if name_of(type(part)) == steps[0]:
        return changed(part, steps[1:], change)
    for own, inner in parts_of(part):
        if steps[0] in _names_in(inner):
            part = changed(part, own, lambda _, held: _at_name(held, steps, change))
    return part


def _names_in(component: object) -> list[str]:
    return [name_of(type(part)) for _, part in _walk(component)]


def _changed_value(declared: Parameter, held: Any, steps: Steps, change: Change) -> Any:
    if not steps:
        return change(declared, held)
    if isinstance(held, tuple):
        index = steps[0]
        if not (isinstance(index, int) and index < len(held)):
            raise SpecError(
                f"{declared.name} is a list of {len(held)}; pick one by its number from 0, "
                f"as in {declared.name}[0]."
            )
        item = _changed_value(declared.item, held[index], steps[1:], change)
        return (*held[:index], item, *held[index + 1 :])
    if held is None or not declared.is_component:
        raise SpecError(f"{declared.name} holds no component here, so the path cannot go on.")
    return changed(held, steps, change)


def declared_at(component: object, path: str) -> Parameter:
    """The parameter at the end of a path; the first, if it leads to several."""
    found: list[Parameter] = []

    def note(declared: Parameter, held: object) -> object:
        found.append(declared)
        return held

    changed(component, steps_of(path), note)
    return found[0]
