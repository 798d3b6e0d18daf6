"""Compiling kernels before they are called."""

import importlib
import pkgutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from . import partner
from .decorators import address_of, compile_now
from .struct import Floats, Ints
from .units import Unit

_BY_ADDRESS = "varignon.kernels.rules."  # the package whose kernels are also called as C functions


def kernels_in(names: Iterable[str]) -> list[Any]:
    """Each name is that of a package, a module or a kernel."""
    found = (kernel for name in names for kernel in _kernels_of(pkgutil.resolve_name(name)))
    return list(dict.fromkeys(found))


def _kernels_of(holder: Any) -> Iterator[Any]:
    if not isinstance(holder, ModuleType):
        yield holder
        return
    for each in list(vars(holder).values()):
        unit = getattr(each, "unit", None)
        if isinstance(unit, Unit) and unit.is_kernel and each.__module__ == holder.__name__:
            yield each
    for inner in pkgutil.iter_modules(getattr(holder, "__path__", ()), f"{holder.__name__}."):
        yield from _kernels_of(importlib.import_module(inner.name))


def can_cache(kernel: Any) -> bool:
    """Whether numba finds a folder that it can write."""
    try:
        numba.njit(cache=True)(kernel.unit.function)
    except RuntimeError, OSError:
        return False
    return True


def compile_ahead(kernel: Any) -> None:
    """In each form in which it may be called."""
    unit: Unit = kernel.unit
    compile_now(unit)
    takes_arrays = any(each in (Floats, Ints) for each in unit.annotations.values())
    if unit.name.startswith(_BY_ADDRESS) and unit.annotations and not takes_arrays:
        address_of(kernel)


def serve() -> None:
    """The partner's program. It works from the end, since the first process does from the start."""
    claims, *names = sys.argv[1:]
    partner.join(Path(claims))
    for kernel in reversed(kernels_in(names)):
        compile_ahead(kernel)
