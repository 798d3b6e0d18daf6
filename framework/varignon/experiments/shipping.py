"""Plugins that were not installed, as something to send to a worker."""

import inspect
import pickle
import sys

import cloudpickle

from ..composer.registry import registry

_received: set[bytes] = set()  # the package that this worker unpacked last, if any


def pack_plugins() -> bytes:
    """The plugin files, and then what was registered from code, which may refer to them."""
    loose = [_by_value(thing) for thing in registry().loose.values()]
    return pickle.dumps((registry().files, cloudpickle.dumps(loose)))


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
