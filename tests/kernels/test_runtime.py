"""The disk cache and the layout of the layers."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest
from plain import ROOT

SCRIPT = """
import sys, numpy, numba.core.caching as caching
if "unwritable" in sys.argv:
    def refuse(self):
        raise PermissionError("read-only")
    caching._CacheLocator.ensure_cache_path = refuse
import varignon
print(varignon.Problem.continuous([[0, 0], [3, 4]], 1).costs_from(0).sum())
"""


def compiles(*arguments):
    """Run some kernels in a new process; say whether it had to compile them."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *arguments], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "5.0\n", done.stderr
    return "Compiling" in done.stderr


def test_a_damaged_cache_costs_one_compilation():
    assert [compiles(), compiles()] == [True, False]
    for path in Path("cache").rglob("*.nbc"):
        content = bytearray(path.read_bytes())
        content[len(content) // 3] ^= 0xFF
        path.write_bytes(content)
    assert compiles()
    for path in Path("cache").rglob("*.nbi"):
        path.write_bytes(path.read_bytes()[:30])
    assert [compiles(), compiles()] == [True, False]


def test_no_writable_folder_is_needed():
    assert compiles("unwritable")
    assert not list(Path().rglob("*.nbi"))


LAYERS = [
    "version errors miles",
    "kernels",
    "model",
    "control",
    "composer",
    "results",
    "tables",
    "formats",
    "problems",
    "solving",
    "testing sklearn",
    "files",
    "studies",
    "experiments",
    "cli",
    "__init__ __main__",
]


@pytest.mark.parametrize("layer", range(len(LAYERS)), ids=LAYERS)
def test_imports_run_one_way(layer):
    package, allowed = ROOT / "framework/varignon", " ".join(LAYERS[: layer + 1]).split()
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        assert parts[0] in " ".join(LAYERS).split()
        for node in (
            ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if parts[0] in LAYERS[layer].split()
            else ()
        ):
            if isinstance(node, ast.ImportFrom):
                assert node.level or not node.module.startswith("varignon")
                if node.level == len(parts):
                    targets = (
                        [node.module.split(".")[0]]
                        if node.module
                        else [alias.name for alias in node.names]
                    )
                    assert set(targets) <= (
                        {"kernels"} if parts[0] == "kernels" else set(allowed)
                    ), path
