"""Plugins that were not installed, and whatever uses them, as something to send to a worker."""

import ctypes
import inspect
import io
import pickle
import sys
from collections.abc import Callable
from typing import Any

import cloudpickle

from ..composer.registry import registry
from ..kernels import kernel, routine
from ..kernels.runtime.units import Unit

_received: set[bytes] = set()  # the package that this worker unpacked last, if any


def pack(thing: object) -> bytes:
    """As a pickle, with the code of whatever a worker could not import."""
    with io.BytesIO() as file:
        _Pickler(file).dump(thing)
        return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """The worker declares a script's kernels, routines and layouts of structs anew."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type) and thing.__bases__ == (ctypes.Structure,):
            return _layout, (thing.__name__, vars(thing)["_fields_"])
        if isinstance(thing, Unit) and not thing.is_kernel:
            return _unit_of_routine, (thing.function, thing.inline, thing.reorder)
        reduced = super().reducer_override(thing)
        unit = vars(thing).get("unit") if inspect.isfunction(thing) else None
        if reduced is not NotImplemented and isinstance(unit, Unit) and unit.is_kernel:
            return kernel, (unit.function,)
        return reduced


def _layout(name: str, fields: list[tuple[str, Any]]) -> type:
    return type(name, (ctypes.Structure,), {"_fields_": fields})


def _unit_of_routine(function: Callable[..., Any], inline: bool, reorder: bool) -> object:
    return vars(routine(inline=inline, reorder=reorder)(function))["unit"]


def pack_plugins() -> bytes:
    """The plugin files, and then what was registered from code, which may refer to them."""
    loose = [_by_value(thing) for thing in registry().loose.values()]
    return pickle.dumps((registry().files, pack(loose)))


def _by_value(thing: object) -> object:
    """A worker could not import a script's neighbour, so its code travels too."""
    module = thing if inspect.ismodule(thing) else sys.modules.get(getattr(thing, "__module__", ""))
    if (
        module is not None
        and module.__name__ in sys.modules
        and module.__name__.partition(".")[0] not in ("__main__", "varignon")
    ):
        cloudpickle.register_pickle_by_value(module)
    return thing


def unpack_plugins(package: bytes) -> None:
    if package not in _received:
        files, loose = pickle.loads(package)
        for name, source in files.items():
            registry().load_source(name, source)
        for thing in pickle.loads(loose):
            registry().register(thing)
        _received.clear()
        _received.add(package)
