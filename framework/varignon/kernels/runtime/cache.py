"""numba's disk cache, made to notice edits to callees and to survive damage. For `accelerated`."""

import hashlib
import pickle
import re
import sys
from contextlib import suppress

from numba import config
from numba.core import caching, serialize
from numba.core.runtime import rtsys

from .units import Unit


class _CheckedFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Entries carry a checksum, since the wrong machine code would load and then crash.

    It covers the key, which names the processor: two machines that share a folder can each write
    a file under the name that the other's index gives.
    """

    def save(self, key: object, data: object) -> None:
        payload = serialize.dumps(data)
        super().save(key, (self._checksum(key, payload), payload))

    def load(self, key: object) -> object:
        entry = super().load(key)
        if entry is None or entry[0] != self._checksum(key, entry[1]):
            return None
        return pickle.loads(entry[1])

    def _checksum(self, key: object, payload: bytes) -> str:
        return hashlib.sha256(f"{self._source_stamp} {key}".encode() + payload).hexdigest()


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """Whatever goes wrong with the cache costs a compilation and nothing more."""

    def __init__(self, unit: Unit, variant: str) -> None:
        super().__init__(unit.function)
        # Unlike numba's own name it has no line number, so that a kernel may move within its file.
        module = self._impl.filename_base.partition(".")[0]
        variant += "checked" * bool(config.BOUNDSCHECK)
        name = f"{module}.{unit.function.__qualname__}.{variant}{sys.implementation.cache_tag}"
        self._cache_file = _CheckedFile(self._cache_path, re.sub("[<>]", "", name), unit.digest)

    def _index_key(self, _: object, codegen: object) -> object:
        """The digest stands for all but the processor."""
        return codegen.magic_tuple()  # type: ignore[attr-defined]

    def load_overload(self, signature: object, context: object) -> object:
        """numba's own first imports all that compiling needs, a third of a short run's time."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def open_cache(unit: Unit, variant: str) -> object:
    """The cache for a kernel, or a null one where no folder is writable."""
    try:
        return _ForgivingCache(unit, variant)
    except RuntimeError, OSError:
        return caching.NullCache()
