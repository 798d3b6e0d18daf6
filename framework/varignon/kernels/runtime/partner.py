"""A second process, which compiles into the cache the kernels that the first is about to need.

numba compiles under Python's global lock, so a thread would gain nothing. Neither process relies on
the other: a kernel that is not in the cache when it is needed is compiled then, as ever.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_POLL = 0.01  # seconds between two looks at a kernel that the other process is compiling
_ENTRY = f"from {__package__}.ahead import serve; serve()"


class _Partnership:
    """As one of the two processes sees it."""

    def __init__(self) -> None:
        self.names: Callable[[], Sequence[str]] | None = None  # of what a partner would compile
        self.claims: Path | None = None  # a folder with an entry for each kernel under way
        self.child: subprocess.Popen[bytes] | None = None

    @property
    def has_lost_child(self) -> bool:
        return self.child is not None and self.child.poll() is not None


_ours = _Partnership()
_offering = threading.Lock()


@contextmanager
def offering(names: Callable[[], Sequence[str]]) -> Iterator[None]:
    """Within the block, `call_in` starts a partner on these kernels, modules and packages."""
    if not _offering.acquire(blocking=False):  # Another solve of this process has made the offer.
        yield
        return
    _ours.names = names
    try:
        yield
    finally:
        _dismiss()
        _offering.release()


def call_in() -> None:
    """Start the partner, if one is on offer. A frozen program has no Python to start."""
    names, _ours.names = _ours.names, None
    if names is None or getattr(sys, "frozen", False):
        return
    with suppress(OSError):
        _ours.claims = Path(tempfile.mkdtemp(prefix="varignon-"))
        _ours.child = subprocess.Popen(
            [sys.executable or "", "-P", "-c", _ENTRY, str(_ours.claims), *names()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=child_environment(),
        )


def child_environment() -> dict[str, str]:
    """That of a Python process which imports what this one does."""
    searched = [path for path in sys.path if isinstance(path, str)]  # Imports ignore the rest.
    return os.environ | {"PYTHONPATH": os.pathsep.join(searched), "OPENBLAS_NUM_THREADS": "1"}


def _dismiss() -> None:
    child, claims = _ours.child, _ours.claims
    _ours.names = _ours.child = _ours.claims = None
    if child is not None:
        child.kill()
        with suppress(OSError), child:  # Leaving the block closes its pipe and waits.
            pass
    if claims is not None:
        shutil.rmtree(claims, ignore_errors=True)


def join(claims: Path) -> None:
    """Become the partner. It ends when its input does, as it will if the first process dies."""

    def watch() -> None:
        os.read(0, 1)
        shutil.rmtree(claims, ignore_errors=True)
        os._exit(0)

    _ours.claims = claims
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def claiming(key: str) -> Iterator[None]:
    """Wait while the other process holds this claim, and hold it within the block."""
    claim = None if _ours.claims is None else _ours.claims / key
    while claim is not None and not _ours.has_lost_child:
        try:
            claim.mkdir()
        except FileExistsError:
            time.sleep(_POLL)
        except OSError:
            claim = None
        else:
            break
    try:
        yield
    finally:
        if claim is not None:
            with suppress(OSError):
                claim.rmdir()
