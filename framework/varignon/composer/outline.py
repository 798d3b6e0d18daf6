"""A tree of choices as a spec that can be read: without defaults, and with each branch explained."""

import textwrap
from typing import Any

import attrs

from .authoring import Choice
from .build import default_value
from .declaration import Parameter, parameters_of, summary_of
from .writing import classes_in, is_component, to_spec, written_names

_INDENT = "  "


def outline(component: object, width: int) -> str:
    """It is a spec of the same component. Comments after it say what each of its drivers does."""
    writer = _Writer(component, width)
    lines = [*writer.lines(component, "", 0), ""]
    for cls in dict.fromkeys(classes_in(component)):
        if hasattr(cls, "search"):
            text = f"{writer.names[cls]}: {summary_of(cls)}"
            lines += textwrap.wrap(text, width, initial_indent="# ", subsequent_indent="#     ")
    return "\n".join(lines)


class _Writer:
    def __init__(self, component: object, width: int) -> None:
        self.names, self._width = written_names(set(classes_in(component))), width
        self._explained: set[type] = set()  # the choices whose branches have had their comments

    def lines(self, value: Any, key: str, depth: int) -> list[str]:
        """Those of one argument. It takes a single line if that is short and holds no choice."""
        indent = _INDENT * depth
        line = f"{indent}{key}{self._in_one_line(value)}"
        has_choices = any(issubclass(cls, Choice) for cls in classes_in(value))
        if len(line) < self._width and not has_choices:
            return [line]
        if isinstance(value, tuple):
            return _enclosed(f"{indent}{key}[", [self.lines(v, "", depth + 1) for v in value], "]")
        if not (is_component(value) and _departures(value)):
            return [line]
        opening = f"{indent}{key}{self.names[type(value)]}("
        return _enclosed(opening, self._arguments(value, depth + 1), ")")

    def _arguments(self, component: object, depth: int) -> list[list[str]]:
        """The lines of each. Numbers and words come first, together, and then the parts."""
        indent, given = _INDENT * depth, _departures(component)
        plain = [f"{p.name}={self._in_one_line(held)}" for p, held in given if not p.is_component]
        arguments = [[indent + ", ".join(plain)]] if plain else []
        is_new = type(component) not in self._explained
        self._explained.add(type(component))
        for declared, held in given:
            if declared.is_component:
                is_explained = is_new and _is_a_branch(component, declared)
                comment = (
                    [f"{indent}# {' '.join(declared.details.doc.split())}"] if is_explained else []
                )
                arguments.append(comment + self.lines(held, f"{declared.name}=", depth))
        return arguments

    def _in_one_line(self, value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(self._in_one_line, value))}]"
        if not is_component(value):
            return to_spec(value).removesuffix(".0") if isinstance(value, float) else to_spec(value)
        given = [f"{each.name}={self._in_one_line(held)}" for each, held in _departures(value)]
        return self.names[type(value)] + (f"({', '.join(given)})" if given else "")


def _enclosed(opening: str, arguments: list[list[str]], closing: str) -> list[str]:
    lines = [opening]
    for argument in arguments:
        lines += [*argument[:-1], argument[-1] + ","]
    return [*lines[:-1], lines[-1].removesuffix(",") + closing]


def _departures(component: object) -> list[tuple[Parameter, Any]]:
    """The parameters that are not at their defaults, with their values. A choice shows all its own."""
    cls = type(component)
    return [
        (declared, getattr(component, name))
        for name, declared in parameters_of(cls).items()
        if declared.default is attrs.NOTHING
        or (isinstance(component, Choice) and name != "iterations")
        or to_spec(getattr(component, name)) != to_spec(default_value(cls, name))
    ]


def _is_a_branch(component: object, declared: Parameter) -> bool:
    """Whether a parameter is one of several drivers, among which a choice is made."""
    parameters = parameters_of(type(component)).values()
    drivers = [each for each in parameters if hasattr(each.type, "search")]
    return isinstance(component, Choice) and declared in drivers and len(drivers) > 1
