"""The keys of a study, and the values that each takes.

Most are the keywords of `read` and `solve`, so a new keyword of either is a key too.
"""

import inspect
import os
import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from ..errors import InputError
from ..files.reading import read
from ..solving.search import solve
from .ranges import parse_counts, parse_distances, parse_seeds

type Settings = dict[str, Any]

_WORDS = {float: "a number", int: "whole numbers", str: "text", bool: "true or false"}


@attrs.frozen
class Key:
    kinds: tuple[type, ...]
    is_path: bool = False
    is_list: bool = False  # One value will do for a list of one.

    def holds(self, value: object) -> bool:
        return type(value) in self.kinds or (type(value) is int and float in self.kinds)

    @property
    def in_words(self) -> str:
        return " or ".join(_WORDS[kind] for kind in self.kinds)


def members(annotation: Any) -> Iterator[Any]:
    """All the types that an annotation mentions."""
    yield typing.get_origin(annotation) or annotation
    for inner in typing.get_args(annotation):
        yield from members(inner)


def _keywords_of(function: Callable[..., Any], *others: str) -> dict[str, Key]:
    keys = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if name not in others:
            types = list(members(parameter.annotation))
            keys[name] = Key(
                tuple(kind for kind in _WORDS if kind in types) or (str,),
                is_path=os.PathLike in types,
                is_list=Sequence in types or Iterable in types,
            )
    return keys


_TEXT, _WHOLE, _SWITCH = Key((str,)), Key((int,)), Key((bool,))
_FILE, _FILES = Key((str,), is_path=True), Key((str,), is_path=True, is_list=True)

READING = _keywords_of(read, "path", "p")
SEARCH = _keywords_of(solve, "problem", "start", "callback", "observer")
# A scenario may set these.
OF_A_SCENARIO = {
    "input": _FILE,
    "p": Key((int,), is_list=True),
    **READING,
    **SEARCH,
    "start": _FILE,
    "against": _FILE,
}
OF_THE_WHOLE = {
    "facilities": _FILE,
    "plugins": _FILES,
    "what_if": _SWITCH,
    "miles": _SWITCH,
    "within": Key((float,), is_list=True),
    "json": _SWITCH,
    "output": _FILES,
    "assignments": _FILE,
}
OF_EXPERIMENTS = {
    "instances": _FILES,
    "solvers": Key((str,), is_list=True),
    "seeds": _WHOLE,
    "out": _FILE,
    "references": _FILE,
    "workers": _WHOLE,
    "scheduler": _TEXT,
    "trials": _WHOLE,
    "components": Key((str,), is_list=True),
    "holdout": _FILES,
}
WITHOUT = "without"  # in a scenario alone: the keys and the terms of the study that it drops
KEYS = {WITHOUT: Key((str,), is_list=True)} | OF_A_SCENARIO | OF_THE_WHOLE | OF_EXPERIMENTS
BUDGETS = {"time", "work_seconds", "iterations", "local_searches", "patience"}
NUMBERS = [name for name, key in READING.items() if float in key.kinds]  # A sweep can vary these.


def checked(name: str, value: Any, folder: Path, flag: str | None = None) -> Any:
    """A value of a file or a flag as a study holds it, with any paths counted from the folder."""
    key, called = KEYS[name], flag or name
    if name in NUMBERS and isinstance(value, str | list):
        return _number_or_grid(key, called, value)
    if name == "p" and isinstance(value, str):
        return parse_counts(value, called)
    if name == "seeds" and isinstance(value, str):
        return parse_seeds(value, called)
    if name == "within" and isinstance(value, str):
        return parse_distances(value, called)
    if name == "solvers" and isinstance(value, dict) and all(map(key.holds, value.values())):
        return value  # Each has a name.
    is_list = isinstance(value, list) and (key.is_list or name == "seeds")
    values = value if is_list else [value]
    if not all(map(key.holds, values)):
        raise InputError(f"{called} takes {key.in_words}, not {value!r}")
    if name == "within" and values:
        return parse_distances(",".join(map(str, values)), called)
    if key.is_path:
        values = [Path(each) if each == "-" else folder / each for each in values]
    return values if is_list or key.is_list else values[0]


def is_grid(value: object) -> bool:
    """Whether a key that takes a number has been given several."""
    return isinstance(value, str) and value.lstrip().startswith("{")


def _number_or_grid(key: Key, called: str, value: str | list[Any]) -> str | float:
    if isinstance(value, list):
        return as_grid(value)
    if is_grid(value) or str in key.kinds:
        return value
    with suppress(ValueError):
        return float(value)
    raise InputError(
        f"{called} takes a number, or in a sweep several, as in {{1, 2, 5}}; not {value!r}"
    )


def as_grid(values: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, values)) + "}"
