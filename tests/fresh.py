"""Running a programme in a new process, with a cache of its own."""

import os
import subprocess
import sys
from pathlib import Path

TINY = """
from varignon.kernels import kernel
@kernel
def twice(x: int) -> int: return 2 * x
print(twice(21))
"""


def python(*arguments, **variables):
    """What a new process prints, and whether it wrote to the cache."""

    def stamps():
        return {path: path.stat().st_mtime_ns for path in Path("cache").rglob("*.nbc")}

    here = {"NUMBA_CACHE_DIR": str(Path("cache").resolve()), "PYTHONPATH": str(Path.cwd())}
    before, command = stamps(), [sys.executable, "-B", *arguments]
    done = subprocess.run(
        command, env=os.environ | here | variables, capture_output=True, text=True
    )
    assert not done.returncode, done.stderr
    return done.stdout.strip(), stamps() != before
