"""Refusing a problem that the machine cannot hold, before anything is allocated."""

import ctypes
import functools
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import InputError

BYTES_PER_CUSTOMER = 900  # the problem, a working solution with its trials, and the result
_BYTES_PER_PAIR = 16  # the store, and what it is copied from
_BYTES_PER_LISTED = 80  # the two lists take 32, and making them the rest


@functools.cache
def machine_memory() -> int:
    """Bytes of physical memory, or the lower limit that a container sets."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 or sys.maxsize
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text(encoding="ascii")))
    return min(limit for limit in limits if limit > 0)


def require_memory(what: str, *, points: int = 0, pairs: int = 0, listed_pairs: int = 0) -> None:
    """Raise unless there is room for so many points, and pairs of a dense matrix and of a sparse one."""
    needed = (
        points * BYTES_PER_CUSTOMER + pairs * _BYTES_PER_PAIR + listed_pairs * _BYTES_PER_LISTED
    )
    if needed > machine_memory():
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {machine_memory() / 1e9:,.1f} GB"
        )
