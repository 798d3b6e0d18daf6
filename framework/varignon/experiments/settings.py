"""An experiment's settings in a TOML file, whose keys are the arguments of `compare` or `tune`."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

import attrs

from ..composer.authoring import register
from ..composer.declaration import name_of
from ..composer.syntax import suggestion
from ..composer.writing import to_spec
from ..errors import InputError
from ..files.declared import tables_in
from ..formats.text import decode, read_bytes
from ..model.objective import Objective
from ..model.terms.term import Term
from ..problems.models import part_of_kind
from ..tables.options import SWITCHES, TEXTS

_LISTS_OF_TEXT = ("instances", "holdout", "plugins", "solvers", "terms", "join", "pin")
_LISTS = dict.fromkeys(_LISTS_OF_TEXT, str) | {"p": int}
_FILES_OF_READ = ("candidates", "fixed", "costs", "flows", "join")
_PATHS = ("instances", "holdout", "plugins", "out", "references", *_FILES_OF_READ)
_TYPES: dict[str, Any] = (
    dict.fromkeys((*_PATHS, *TEXTS), str)
    | dict.fromkeys(("solver", "scheduler", "metric", "rounding", "objective", "format"), str)
    | dict.fromkeys(("seeds", "iterations", "local_searches", "patience", "workers", "trials"), int)
    | dict.fromkeys(("discrete", "split", "polish", *SWITCHES), bool)
    | dict.fromkeys(("time", "work_seconds", "rate", "max_distance"), int | float)
    | dict.fromkeys(("opening_cost", "capacity"), int | float | str)
    | {"crs": int | str}
    | _LISTS
)
_IN_WORDS = {str: "text", int: "whole numbers", bool: "true or false", int | float: "a number"}
_OF_ONE_COMMAND = {"solvers", "solver", "trials", "holdout"}


def read_settings(path: Path, own_keys: Collection[str]) -> dict[str, Any]:
    """The settings, with paths taken from the file's own folder. Its plugins are loaded."""
    try:
        settings = tomllib.loads(decode(read_bytes(path), path.name))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}") from None
    known = sorted(_TYPES.keys() - (_OF_ONE_COMMAND - set(own_keys)))
    for key, value in settings.items():
        if key not in known:
            raise InputError(
                f"{path.name} has the unknown key {key}.{suggestion(key, known)} The keys: {', '.join(known)}"
            )
        settings[key] = _setting(key, value, path)
    for plugin in settings.pop("plugins", []):
        register(plugin)
    if "terms" in settings:
        settings["terms"] = [_in_folder(each, Term, path.parent) for each in settings["terms"]]
    if "objective" in settings:
        settings["objective"] = _in_folder(settings["objective"], Objective, path.parent)
    return settings


def _in_folder(spec: str, kind: type, folder: Path) -> str:
    """The spec of a term or an objective, with its files taken from this folder."""
    component = part_of_kind(spec, kind, name_of(kind))
    files = {parameter: folder / path for _, parameter, path in tables_in([component])}
    return to_spec(attrs.evolve(component, **files)) if files else spec


def _setting(key: str, value: Any, path: Path) -> Any:
    """Checked for its type. Where a list is wanted, one value will do."""
    is_named = key == "solvers" and isinstance(value, dict)
    is_list = isinstance(value, list) and key in (*_LISTS, "seeds")
    values = list(value.values()) if is_named else value if is_list else [value]
    if not all(isinstance(each, _TYPES[key]) for each in values):
        kind = _IN_WORDS.get(_TYPES[key], "a number or text")
        raise InputError(f"{path.name}: {key} takes {kind}, not {value!r}")
    if is_named:
        return value
    if key in _PATHS:
        values = [path.parent / each for each in values]
    return values if is_list or key in _LISTS else values[0]
