"""The choice of how numba is driven: by its private parts where they are as we know them."""

import logging
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import llvmlite
import numba
from numba.misc.appdirs import AppDirs

from . import documented
from .partner import child_environment
from .units import runtime_digest

_TESTED_NUMBA = ((0, 68), (0, 68))  # the first and last releases whose private parts we know
_ON_TRIAL = "VARIGNON_SELF_TEST"  # It is set in the process of the self-test.
_TRIAL_SECONDS = 120


def choose_backend() -> ModuleType:
    if os.getenv("VARIGNON_PLAIN_NUMBA"):
        return documented
    release = tuple(int(part) for part in numba.__version__.split(".")[:2] if part.isdigit())
    is_known = _TESTED_NUMBA[0] <= release <= _TESTED_NUMBA[1]
    if is_known or os.getenv(_ON_TRIAL) or _passes_self_test():
        with suppress(ImportError, AttributeError):
            from . import accelerated

            return accelerated
    documented.reason = (
        f" Varignon's quick way of compiling does not work with numba {numba.__version__}, so this "
        f"takes about three times as long as with numba {'.'.join(map(str, _TESTED_NUMBA[1]))}."
    )
    return documented


def _passes_self_test() -> bool:
    """It runs in a process of its own, which may crash, and its verdict is kept beside the cache."""
    folder = numba.config.CACHE_DIR or AppDirs("numba", appauthor=False).user_cache_dir
    record = Path(folder, f"varignon-self-test-{llvmlite.__version__}-{runtime_digest()[:16]}")
    with suppress(OSError):
        if verdict := record.read_text(encoding="utf-8"):
            return verdict == "passed"
    logging.getLogger("varignon").warning(
        "Testing, once, how best to compile with numba %s.", numba.__version__
    )
    try:
        done = subprocess.run(
            [sys.executable or "", "-P", "-m", f"{__package__}.self_test"],
            env=child_environment() | {_ON_TRIAL: "1"},
            capture_output=True,
            timeout=_TRIAL_SECONDS,
            check=False,
        )
    except OSError, subprocess.TimeoutExpired:
        return False
    with suppress(OSError):
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text("failed" if done.returncode else "passed", encoding="utf-8")
    return not done.returncode
