"""What goes wrong around the program gives a message, and never a traceback."""

import os
import subprocess
import sys
import zipfile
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


TOWNS = "x,y\n0,0\n1,0\n5,5\n"
OUTPUTS = "-o", "plan.xlsx", "-o", "plan.csv", "--assignments", "customers.csv"


def refuse_for_workbook(monkeypatch, method, is_refused):
    """As Windows does while Excel has plan.xlsx open."""
    original = getattr(Path, method)

    def call(path, *arguments, **options):
        if is_refused(path, *arguments):
            raise PermissionError(13, "Permission denied")
        return original(path, *arguments, **options)

    Path("towns.csv").write_text(TOWNS)
    Path("plan.xlsx").write_text("the old one")
    monkeypatch.setattr(Path, method, call)


def test_a_workbook_that_is_open_is_refused_before_the_search(cli, monkeypatch):
    refuse_for_workbook(monkeypatch, "open", lambda path, *_: path.name == "plan.xlsx")
    printed = cli("solve", "towns.csv", "-p", 1, *OUTPUTS, status=2)
    assert "cannot write plan.xlsx: it may be open in another program" in printed.err
    assert (printed.out, {each.name for each in Path().iterdir()}) == (
        "",
        {"plan.xlsx", "towns.csv"},
    )


def test_one_that_is_opened_during_the_search_loses_nothing(cli, monkeypatch):
    refuse_for_workbook(monkeypatch, "replace", lambda _, target: target.name == "plan.xlsx")
    printed = cli("solve", "towns.csv", "-p", 1, "--iterations", 1, *OUTPUTS, status=2)
    assert "It is saved as plan (2).xlsx" in printed.err
    assert "Total cost" in printed.out
    assert zipfile.is_zipfile("plan (2).xlsx")
    assert Path("plan.xlsx").read_text() == "the old one"
    assert Path("plan.csv").exists() and Path("customers.csv").exists()
