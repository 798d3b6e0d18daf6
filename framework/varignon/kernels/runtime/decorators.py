"""The two decorators of compiled code."""

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast, overload

import numba
import numpy as np

from . import clock
from .backends import choose_backend
from .collector import without_collection
from .struct import Floats, Ints
from .units import Unit

backend = choose_backend()
_lock = threading.RLock()


@contextmanager
def compiling() -> Iterator[None]:
    """Off the clock, and whatever NUMBA_DISABLE_JIT says: kernels cannot be interpreted."""
    with clock.paused(), _lock, without_collection():
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


def compile_now(unit: Unit) -> Callable[..., Any]:
    """What Python calls for a kernel, from the cache if possible."""
    try:
        with compiling():
            compiled: Callable[..., Any] = backend.entry_point(unit)
            return compiled
    except RecursionError:
        raise TypeError(f"{unit.name} uses recursion, which kernels cannot; write a loop") from None


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function on its first call, from Python or from another kernel.

    Its annotations give its types: `int`, `float`, `bool`, `Floats`, `Ints`, `Place` or a `Struct`.
    It is cached on disk, and compiled anew when it or anything that it uses changes. It releases
    the GIL, takes its arguments by position, and cannot make arrays.
    """
    unit = Unit(function, is_kernel=True)

    compiled: Callable[..., Any]

    def load(*arguments: Any) -> Any:
        nonlocal compiled
        compiled = compile_now(unit)
        return compiled(*arguments)

    compiled = load

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except TypeError as error:
            if not str(error).startswith("No matching definition"):
                raise
        if not any(map(_is_narrow, arguments)):
            raise TypeError(_mismatch(unit, arguments))
        return _call_widened(call, arguments)

    return cast(Function, _declared(call, unit))


@overload
def routine[Function: Callable[..., Any]](function: Function, /) -> Function: ...
@overload
def routine[Function: Callable[..., Any]](
    *, inline: bool = False, reorder: bool = False
) -> Callable[[Function], Function]: ...
def routine(function: Any = None, /, *, inline: bool = False, reorder: bool = False) -> Any:
    """Mark a helper that is compiled into each kernel that calls it. From Python it is interpreted.

    `inline` is for the smallest, and `reorder` lets sums be vectorised. Its array parameters are
    indexed from 0 and have no `len`.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        return _declared(function, Unit(function, is_kernel=False, inline=inline, reorder=reorder))

    return decorate if function is None else decorate(function)


@functools.cache
def address_of(function: Any) -> int:
    """Where a kernel of numbers and structs can be called as a C function; see `call_foreign`."""
    with compiling():
        return int(backend.address(function.unit))


def _declared(function: Any, unit: Unit) -> Any:
    function.unit = unit
    backend.declare(function, unit)
    return function


def _mismatch(unit: Unit, arguments: tuple[Any, ...]) -> str:
    """numba's own message names neither the kernel nor what it takes."""

    def kind(each: object) -> str:
        return str(numba.typeof(each)) if isinstance(each, np.ndarray) else type(each).__name__

    names: dict[object, str] = {Floats: "Floats", Ints: "Ints"}
    taken = (
        f"{name}: {names.get(each) or each.__name__}" for name, each in unit.annotations.items()
    )
    return (
        f"{unit.name} takes ({', '.join(taken)}), not ({', '.join(map(kind, arguments))}). "
        "A State is `solution.state`, and an array must be writable and contiguous, with one axis"
    )


def _is_narrow(argument: object) -> bool:
    """Whether it is an array of 32-bit integers, as scipy's indices are."""
    return isinstance(argument, np.ndarray) and argument.dtype == np.int32


def _call_widened(compiled: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    wide = [each.astype(np.int64) if _is_narrow(each) else each for each in arguments]
    result = compiled(*wide)
    for given, used in zip(arguments, wide, strict=True):
        if given is not used and given.flags.writeable:
            given[:] = used
    return result
