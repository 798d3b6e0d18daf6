"""A function that is to be compiled: its types, what it calls, and a digest of all that."""

import dis
import enum
import functools
import hashlib
import inspect
import logging
import typing
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import config, types

from .struct import Struct, numba_type

PROGRESS_LOG = "varignon.compiling"
_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_LIBRARIES = ("builtins", "math", "numba", "numpy")  # their versions stand for their code


class Unit:
    """A kernel or a routine. The function that its decorator returns has it as `unit`."""

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        is_kernel: bool,
        inline: bool = False,
        reorder: bool = False,
    ) -> None:
        self.function = function
        self.is_kernel, self.inline, self.reorder = is_kernel, inline, reorder
        self.name = f"{function.__module__}.{function.__qualname__}"

    @cached_property
    def annotations(self) -> dict[str, Any]:
        """Those of the parameters, in order."""
        hints, names = (
            typing.get_type_hints(self.function),
            inspect.signature(self.function).parameters,
        )
        if missing := [name for name in names if name not in hints]:
            raise TypeError(f"{self.name} needs a type annotation for {', '.join(missing)}")
        return {name: hints[name] for name in names}

    @cached_property
    def argument_types(self) -> tuple[Any, ...]:
        return tuple(
            numba_type(annotation, whole_arrays=self.is_kernel, owner=f"{name} of {self.name}")
            for name, annotation in self.annotations.items()
        )

    @cached_property
    def return_type(self) -> Any:
        """None, where there is no annotation, leaves it to numba."""
        hints = typing.get_type_hints(self.function)
        if "return" not in hints:
            return None
        plain = {bool: types.boolean, type(None): types.none}
        return plain.get(hints["return"]) or numba_type(
            hints["return"], whole_arrays=self.is_kernel, owner=f"the result of {self.name}"
        )

    @cached_property
    def callees(self) -> list[Unit]:
        """The kernels that this calls, directly or through routines."""
        found: dict[Unit, None] = {}
        for value in _uses(self.function):
            if isinstance(unit := getattr(value, "unit", None), Unit):
                found |= dict.fromkeys([unit] if unit.is_kernel else unit.callees)
        return list(found)

    @cached_property
    def digest(self) -> str:
        """It changes with anything that the machine code depends on.

        numba alone watches only the file of the function itself, not its callees or constants.
        """
        traits = (self.name, self.inline, self.reorder, self.argument_types, self.return_type)
        text = f"{runtime_digest()} {traits} {describe(self.function, ())}"
        return hashlib.sha256(text.encode()).hexdigest()


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _global_names(outermost: CodeType) -> Iterator[str]:
    """`dis.get_instructions` would say the same, and take a tenth of a short run's time."""
    for code in _codes(outermost):
        argument = 0
        for operation, byte in zip(code.co_code[::2], code.co_code[1::2], strict=True):
            argument |= byte
            if operation == _LOAD_GLOBAL:
                yield code.co_names[argument >> 1]
            argument = argument << 8 if operation == dis.EXTENDED_ARG else 0


def _uses(function: Any) -> Iterator[object]:
    """What a function takes from outside, which numba compiles in as it stands."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    known = function.__globals__
    values = [known[name] for name in _global_names(function.__code__) if name in known]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    opened = set()
    for value in values:  # The list grows with the members of modules, such as `kernels.move`.
        if not isinstance(value, ModuleType):
            yield value
        elif value not in opened and not _is_library(value.__name__):
            opened.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]


def describe(function: Any, callers: tuple[object, ...]) -> str:
    """A function's instructions and all that it uses, without comments or line numbers."""
    parts: list[object] = [function.__defaults__]
    for code in _codes(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        parts += [code.co_code, code.co_names, [c for c in constants if c is not function.__doc__]]
    return repr(parts + [_describe_value(value, callers) for value in _uses(function)])


def _describe_value(value: Any, callers: tuple[object, ...]) -> object:
    """Plain data that differs whenever the value compiles to other code."""
    if isinstance(unit := getattr(value, "unit", None), Unit):
        return unit.digest
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe_value(each, callers) for each in value]
    if isinstance(value, int | float | complex | str | bytes | enum.Enum | np.generic | None):
        return value
    if isinstance(value, enum.EnumMeta):
        return list(value)
    if isinstance(value, type) and issubclass(value, Struct):
        return value._numba_type_
    inner = getattr(value, "__wrapped__", value)  # of numba's own decorators
    is_own = isinstance(inner, FunctionType) and not _is_library(inner.__module__ or "")
    if is_own and inner not in callers:
        return describe(inner, (*callers, inner))
    return getattr(value, "__name__", None)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


@functools.cache
def runtime_digest() -> str:
    """This package decides how everything is compiled and laid out."""
    digest = hashlib.sha256(f"{config.BOUNDSCHECK} {np.__version__} {numba.__version__}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def announce(name: str, remark: str = "") -> None:
    """Say, once, why the user has to wait. Each name goes to the log, for a display of progress."""
    _explain_wait(remark)
    logging.getLogger(PROGRESS_LOG).debug("%s", name)


@functools.cache
def _explain_wait(remark: str) -> None:
    logging.getLogger("varignon").warning(
        "Compiling the parts of the solver that this run needs. It may take up to a minute, "
        "and later runs reuse them.%s",
        remark,
    )
