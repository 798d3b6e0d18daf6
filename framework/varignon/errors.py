"""The errors that users are meant to see."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class SpecError(InputError):
    """A spec or a component is malformed, or does not suit the problem."""


class UnreachableError(RuntimeError):
    """No feasible solution was found: one that serves every customer, and keeps to every rule."""


class VarignonWarning(UserWarning):
    """Something deserves a look, but the work goes on."""


def attach_best(error: Exception, best: object) -> None:
    """Let an error of any type carry what had been found: a result, a sweep's results, or None."""
    if best is not None and best_so_far(error) is None:
        notes = getattr(error, "__notes__", [])
        vars(error)["__notes__"] = [*notes, "What had been found is this error's `best_so_far`."]
    vars(error)["best_so_far"] = best  # Directly, since its class may be frozen.


def best_so_far(error: BaseException) -> Any:
    return vars(error).get("best_so_far")


@contextmanager
def carrying(best: object) -> Iterator[None]:
    """An error in the block carries this result, or these results."""
    try:
        yield
    except Exception as error:
        attach_best(error, best)
        raise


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
