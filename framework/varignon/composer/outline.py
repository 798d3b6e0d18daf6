"""A tree of choices as a spec that can be read: without defaults, and with each branch explained."""

import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs

from .authoring import Choice
from .branches import Taken
from .declaration import Parameter, parameters_of, summary_of
from .writing import classes_in, is_at_default, is_component, to_spec, written_names

type Arguments = list[tuple[Parameter, Any]]

_INDENT = "  "


def outline(component: object, width: int) -> str:
    """It is a spec of the same component. Comments after it say what each of its drivers does."""
    return _Writer(component, _of_whole_tree, width).text()


def outline_of_branch(taken: Taken, width: int, *, full: bool) -> str:
    """A spec that does the same on this problem. With `full`, its defaults are written out."""
    root = taken.in_effect(taken.positions[0].part)
    return _Writer(root, partial(_of_branch, taken, full), width).text()


def branch_in_one_line(taken: Taken) -> str:
    root = taken.in_effect(taken.positions[0].part)
    return _Writer(root, partial(_of_branch, taken, False)).in_one_line(root)


class _Writer:
    def __init__(self, root: object, shown: Callable[[object], Arguments], width: int = 0) -> None:
        self._root, self._shown, self._width = root, shown, width
        self._names = written_names(set(classes_in(root)))
        self._explained: set[type] = set()  # the choices whose branches have had their comments

    def text(self) -> str:
        lines = [*self._lines(self._root, "", 0), ""]
        for cls in dict.fromkeys(self._classes(self._root)):
            if hasattr(cls, "search"):
                text = f"{self._names[cls]}: {summary_of(cls)}"
                lines += textwrap.wrap(
                    text, self._width, initial_indent="# ", subsequent_indent="#     "
                )
        return "\n".join(lines)

    def _classes(self, value: object) -> Iterator[type]:
        """Those of the components that are shown."""
        if is_component(value):
            yield type(value)
            value = tuple(held for _, held in self._shown(value))
        for part in value if isinstance(value, tuple) else ():
            yield from self._classes(part)

    def _lines(self, value: Any, key: str, depth: int) -> list[str]:
        """Those of one argument. It takes a single line if that is short and holds no choice."""
        indent = _INDENT * depth
        line = f"{indent}{key}{self.in_one_line(value)}"
        if len(line) < self._width and not any(issubclass(c, Choice) for c in self._classes(value)):
            return [line]
        if isinstance(value, tuple):
            return _enclosed(f"{indent}{key}[", [self._lines(v, "", depth + 1) for v in value], "]")
        if not (is_component(value) and self._shown(value)):
            return [line]
        opening = f"{indent}{key}{self._names[type(value)]}("
        return _enclosed(opening, self._arguments(value, depth + 1), ")")

    def _arguments(self, component: object, depth: int) -> list[list[str]]:
        """The lines of each. Numbers and words come first, together, and then the parts."""
        indent, given = _INDENT * depth, self._shown(component)
        plain = [f"{p.name}={self.in_one_line(held)}" for p, held in given if not p.is_component]
        arguments = [[indent + ", ".join(plain)]] if plain else []
        is_new = type(component) not in self._explained
        self._explained.add(type(component))
        for declared, held in given:
            if declared.is_component:
                is_explained = is_new and _is_a_branch(component, declared)
                comment = (
                    [f"{indent}# {' '.join(declared.details.doc.split())}"] if is_explained else []
                )
                arguments.append(comment + self._lines(held, f"{declared.name}=", depth))
        return arguments

    def in_one_line(self, value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(self.in_one_line, value))}]"
        if not is_component(value):
            return to_spec(value).removesuffix(".0") if isinstance(value, float) else to_spec(value)
        given = [f"{each.name}={self.in_one_line(held)}" for each, held in self._shown(value)]
        return self._names[type(value)] + (f"({', '.join(given)})" if given else "")


def _enclosed(opening: str, arguments: list[list[str]], closing: str) -> list[str]:
    lines = [opening]
    for argument in arguments:
        lines += [*argument[:-1], argument[-1] + ","]
    return [*lines[:-1], lines[-1].removesuffix(",") + closing]


def _of_whole_tree(component: object) -> Arguments:
    """The parameters that are not at their defaults, with their values. A choice shows all its own."""
    return [
        (declared, getattr(component, name))
        for name, declared in parameters_of(type(component)).items()
        if (isinstance(component, Choice) and name != "iterations")
        or not is_at_default(component, name)
    ]


def _of_branch(taken: Taken, full: bool, component: object) -> Arguments:
    """Likewise, where each part is what takes effect in its place, and those not reached are gone."""
    if not taken.holds(component):  # It is a branch that must be given, though it is not taken.
        return _of_whole_tree(component)
    own = parameters_of(type(component)).values()
    listed = [(each, getattr(component, each.name)) for each in own]
    shown = []
    for declared, held in listed if full else _of_whole_tree(component):
        parts = held if isinstance(held, tuple) else (held,)
        if not declared.is_component or held is None:
            shown.append((declared, held))
        elif kept := tuple(taken.in_effect(part) for part in parts if taken.holds(part)):
            shown.append((declared, kept if isinstance(held, tuple) else kept[0]))
        elif declared.default is attrs.NOTHING:
            shown.append((declared, held))
    return shown


def _is_a_branch(component: object, declared: Parameter) -> bool:
    """Whether a parameter is one of several drivers, among which a choice is made."""
    parameters = parameters_of(type(component)).values()
    drivers = [each for each in parameters if hasattr(each.type, "search")]
    return isinstance(component, Choice) and declared in drivers and len(drivers) > 1
