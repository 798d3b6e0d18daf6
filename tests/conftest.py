import json
import os
import subprocess
import sys

import pytest

from varignon.cli.app import run
from varignon.composer.registry import registry


@pytest.fixture(autouse=True)
def own_registry_and_folder(tmp_path, monkeypatch):
    """What a test registers or writes does not outlast it."""
    monkeypatch.chdir(tmp_path)
    loaded = registry()
    saved = list(loaded.entries), dict(loaded.files), dict(loaded.loose)
    yield
    loaded.entries, loaded.files, loaded.loose = saved


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, checks its exit status, and returns what it printed."""

    def call(*arguments, status=0):
        found = run([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    call.json = lambda *arguments: json.loads(call(*arguments, "--json").out)
    return call


@pytest.fixture
def process():
    """Starts the real program."""
    started = []

    def start(*arguments, env=None, module="varignon"):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen(command, env=os.environ | (env or {}), text=True, **pipes))
        return started[-1]

    yield start
    for each in started:
        each.kill()
        each.communicate()


def pytest_collection_modifyitems(items):
    """The soak's tests are the longest, and at the end they would leave the other worker idle."""
    items.sort(key=lambda item: item.path.name != "test_soak.py")
