"""Compiling through numba's documented API alone: slower to start, but sure to outlast releases."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
from numba.extending import overload

from .units import Unit, announce

# Enough for sums to be vectorised, while infinities keep their meaning.
_REORDERED = {"reassoc", "contract", "nsz", "arcp"}
reason = ""  # why this way is taken, unless the user asked for it


def options(unit: Unit) -> dict[str, Any]:
    return {"error_model": "numpy", "fastmath": _REORDERED if unit.reorder else False}


def declare(function: Callable[..., Any], unit: Unit) -> None:
    """Let compiled code call a kernel or a routine."""

    def implementation(*_: object) -> Callable[..., Any]:
        announce(unit.name, reason)
        return unit.function

    overload(function, strict=False, jit_options=options(unit))(implementation)


@functools.cache
def entry_point(unit: Unit) -> Callable[..., Any]:
    """What Python calls."""
    signature = unit.return_type(*unit.argument_types) if unit.return_type else unit.argument_types
    jit = functools.partial(numba.njit, [signature], nogil=True)
    compiled: Callable[..., Any] = _cached_if_possible(jit, unit)
    return compiled


def address(unit: Unit) -> int:
    return int(_c_function(unit).address)


@functools.cache
def _c_function(unit: Unit) -> Any:
    signature = unit.return_type(*unit.argument_types)
    return _cached_if_possible(functools.partial(numba.cfunc, signature), unit, "_c")


def _cached_if_possible(decorator: Callable[..., Any], unit: Unit, suffix: str = "") -> Any:
    """numba names its cache's files after the function, so a copy is named after the digest."""
    own: Any = unit.function
    copy = FunctionType(own.__code__, own.__globals__, None, own.__defaults__, own.__closure__)
    copy.__qualname__ = f"{own.__qualname__}_{unit.digest[:16]}{suffix}"
    try:
        return decorator(cache=True, **options(unit))(copy)
    except numba.NumbaError:
        raise
    except Exception:  # No folder is writable, or a file in it is damaged.
        return decorator(**options(unit))(copy)
