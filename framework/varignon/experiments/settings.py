"""An experiment's settings in a TOML file, whose keys are the arguments of `compare` or `tune`."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..composer.authoring import register
from ..composer.syntax import suggestion
from ..errors import InputError
from ..files.text import decode, read_bytes
from ..tables.options import SWITCHES, TEXTS

_LISTS = {"instances": str, "holdout": str, "plugins": str, "solvers": str, "p": int}
_PATHS = ("instances", "holdout", "plugins", "out", "references", "candidates", "fixed", "join")
_TYPES: dict[str, Any] = (
    dict.fromkeys(
        (
            *_PATHS,
            "solver",
            "scheduler",
            "metric",
            "rounding",
            "objective",
            "format",
            *TEXTS,
        ),
        str,
    )
    | dict.fromkeys(("seeds", "iterations", "local_searches", "patience", "workers", "trials"), int)
    | dict.fromkeys(("discrete", "split", *SWITCHES), bool)
    | dict.fromkeys(("time", "rate", "max_distance"), int | float)
    | dict.fromkeys(("opening_cost", "capacity"), int | float | str)
    | _LISTS
)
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
        is_named, is_list = key == "solvers" and isinstance(value, dict), isinstance(value, list)
        values = value if is_list and key in (*_LISTS, "seeds") else [value]
        values = list(value.values()) if is_named else values
        if not all(isinstance(each, _TYPES[key]) for each in values):
            kind = {str: "text", int: "whole numbers", bool: "true or false"}.get(
                _TYPES[key], "a number"
            )
            raise InputError(f"{path.name}: {key} takes {kind}, not {value!r}")
        values = [path.parent / each for each in values] if key in _PATHS else values
        if not is_named:
            settings[key] = values if key in _LISTS or is_list else values[0]
    for plugin in settings.pop("plugins", []):
        register(plugin)
    return settings
