"""The errors that users are meant to see."""

import importlib
import warnings
from typing import Any


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class SpecError(InputError):
    """A spec or a component is malformed, or does not suit the problem."""


class UnreachableError(RuntimeError):
    """No solution was found in which every customer can reach a facility."""


class VarignonWarning(UserWarning):
    """Something deserves a look, but the work goes on."""


def warn(message: str) -> None:
    warnings.warn(message, VarignonWarning, stacklevel=3)


def missing(library: str, purpose: str, extra: str) -> str:
    return f'{purpose} needs {library}: install the `{extra}` extra, with pip install "varignon[{extra}]"'


def imported(library: str, purpose: str, *, extra: str) -> Any:
    """A library of one of the extras, or else an error that says what to install."""
    try:
        return importlib.import_module(library)
    except ImportError:
        raise InputError(missing(library, purpose, extra)) from None
