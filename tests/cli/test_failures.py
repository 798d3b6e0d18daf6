"""What goes wrong around the program gives a message, and never a traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from varignon.model.memory import machine_memory

# Presses Ctrl-C when a module is first looked for, in one of the ways in which imports take it.
IMPATIENT = """
import runpy, signal, sys, time, weakref
signal.signal(signal.SIGINT, signal.default_int_handler)

def plainly():
    signal.raise_signal(signal.SIGINT)

def in_an_extension():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("its core failed to import") from None

def in_a_callback():
    weakref.finalize(set(), plainly)
    for _ in range(3000):
        time.sleep(0.01)

class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            {how}()

sys.meta_path.insert(0, Finder)
sys.argv = ["varignon", "list"]
runpy.run_module("varignon", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [("typer", "plainly"), ("numpy", "in_an_extension"), ("typer", "in_a_callback")],
)
def test_ctrl_c_during_the_first_imports(module, how):
    script = IMPATIENT.format(module=module, how=how)
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["--help", "--version"])
def test_a_full_disk_under_standard_output(command, unbuffered):
    with Path("/dev/full").open("w") as full:
        ended = subprocess.run(
            [sys.executable, "-m", "varignon", command],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        )
    assert ended.returncode == 2
    assert ended.stderr == "error: cannot write to standard output: No space left on device\n"


def test_running_out_of_memory_says_how_much_there_is(cli, monkeypatch):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr("varignon.composer.catalogue.entries", exhaust)
    assert f"{machine_memory() / 1e9:,.1f} GB" in cli("list", status=2).err
