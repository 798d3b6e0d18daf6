"""A digest of the strangers' code in a component, so that an edit makes stored runs stale."""

import hashlib
import inspect
import sys
import types
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..composer.writing import classes_in


def code_digest(component: object) -> str:
    digest = hashlib.sha256()
    for cls in classes_in(component):
        if (package := _package_of(cls.__module__)) != "varignon":
            for part in _Walk(package).through(cls):
                digest.update(part)
    return digest.hexdigest()


def _package_of(module: str) -> str:
    return module.partition(".")[0]


class _Walk:
    """From a class to all that it uses, short of libraries. A module counts with its whole file.

    A script or a notebook changes for other reasons too, so there only what is named counts.
    """

    def __init__(self, package: str) -> None:
        self._package = package
        self._seen: dict[int, object] = {}

    def through(self, value: object) -> Iterator[bytes]:
        if isinstance(value, int | float | str | bytes | np.generic | None):
            yield repr(value).encode()
        elif isinstance(value, set | frozenset):
            yield from sorted(b"".join(self.through(each)) for each in value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield value.tobytes()
        elif isinstance(value, tuple):
            yield from self._each(*value)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            if isinstance(value, list | Mapping):
                yield from self._each(*(value.items() if isinstance(value, Mapping) else value))
            elif inspect.iscode(value):
                yield from self._each(value.co_code, value.co_names, value.co_consts)
            else:
                yield from self._definition(getattr(value, "__wrapped__", value))

    def _each(self, *values: object) -> Iterator[bytes]:
        for value in values:
            yield from self.through(value)

    def _definition(self, thing: object) -> Iterator[bytes]:
        name = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
        if name == "__main__":
            yield from self._in_script(thing)
        elif (module := sys.modules.get(str(name))) and self._is_own(module):
            if thing is module:
                with suppress(OSError):
                    yield Path(str(module.__file__)).read_bytes()
                used = vars(module).values()
                yield from self._each(*(v for v in used if callable(v) or inspect.ismodule(v)))
            else:
                yield from self.through(module)

    def _is_own(self, module: types.ModuleType) -> bool:
        if not getattr(module, "__file__", None):
            return False
        package, folders = _package_of(module.__name__), Path(str(module.__file__)).parts
        is_installed = not {"site-packages", "dist-packages"}.isdisjoint(folders)
        is_library = is_installed or package == "varignon" or package in sys.stdlib_module_names
        return package == self._package or not is_library

    def _in_script(self, thing: object) -> Iterator[bytes]:
        if inspect.isfunction(thing):
            yield from self._each(thing.__code__, thing.__defaults__, thing.__kwdefaults__)
            yield from self._each(*(thing.__globals__.get(n) for n in _names(thing.__code__)))
            for cell in thing.__closure__ or ():
                with suppress(ValueError):  # It is still empty.
                    yield from self.through(cell.cell_contents)
        elif inspect.isclass(thing):
            members = [each for name, each in vars(thing).items() if _counts(name, each, thing)]
            yield from self._each(*thing.__bases__, *(getattr(m, "fget", m) for m in members))
        else:
            yield from self._each(type(thing), getattr(thing, "__dict__", None))


def _counts(name: str, member: object, cls: type) -> bool:
    """Of the special members, only the methods that were written in the class, and not generated."""
    if not name.startswith("__"):
        return True
    return (
        inspect.isfunction(member) and member.__code__.co_qualname == f"{cls.__qualname__}.{name}"
    )


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)
