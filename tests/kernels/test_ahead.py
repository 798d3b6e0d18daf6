"""Compiling ahead of need: by a second process, by `varignon compile`, and on an unknown numba."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fresh import python

import varignon
from varignon import Problem
from varignon.kernels.runtime import ahead, partner
from varignon.plugins import compiling

TWO = """
from varignon.kernels import kernel
@kernel
def first(x: int) -> int: return x + 1
@kernel
def second(x: int) -> int: return first(x) + 1
"""
WITH_A_PARTNER = """
import two
from varignon.kernels.runtime import partner
with partner.offering(lambda: ["two"]):
    partner.call_in()
    claims = partner._ours.claims
    {}
print(two.second(1), claims.exists())
"""
ON_A_NEW_NUMBA = """
import logging, sys, numba
logging.basicConfig(stream=sys.stdout, format="%(message)s")
numba.__version__ = "99.0"
"""


def test_a_partner_fills_the_cache_and_leaves_nothing_behind():
    Path("two.py").write_text(TWO)
    program = WITH_A_PARTNER.format("partner._ours.child.wait()")
    watching = "import logging; logging.basicConfig(stream=__import__('sys').stdout)\n"
    assert python("-c", watching + program) == ("3 False", True)  # It announced no compiling.


def test_a_claim_of_a_partner_that_has_died_is_not_waited_for():
    Path("two.py").write_text(TWO)
    dying = "partner._ours.child.kill(); (claims / two.first.unit.digest).mkdir(); two.first(0)"
    assert python("-c", WITH_A_PARTNER.format(dying))[0] == "3 False"


def test_a_partner_ends_with_its_input():
    Path("claims").mkdir()
    waiting = f"import pathlib, time, {partner.__name__} as p; p.join(pathlib.Path('claims')); time.sleep(600)"
    subprocess.run([sys.executable, "-c", waiting], input=b"", timeout=300, check=True)
    assert not Path("claims").exists()


def test_every_kernel_belongs_to_a_model():
    listed = ahead.kernels_in(name for names in compiling.BY_MODEL.values() for name in names)
    everywhere = [
        f"varignon.{name}" for name in ("kernels", "plugins", "model", "problems", "solving")
    ]
    left_out = {each.unit.name for each in ahead.kernels_in(everywhere) if each not in listed}
    assert all(".runtime." in name for name in left_out), left_out


@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
@pytest.mark.parametrize(
    "model",
    [{}, {"capacities": 9}, {"objective": "centre"}, {"terms": ["apart(distance=0.01)"]}],
    ids=str,
)
def test_each_model_names_kernels_for_the_partner(make, model):
    problem = make(np.random.default_rng(0).random((20, 2)), 3, **model)
    assert ahead.kernels_in(compiling.likely_needed(problem))


def test_compile_calls_for_the_kernels_of_the_named_models(cli, monkeypatch):
    names = []
    monkeypatch.setattr(ahead, "compile_ahead", lambda kernel: names.append(kernel.unit.name))
    cli("compile", "covering")
    assert "varignon.plugins.models.covering.weighting.seek_cover" in names
    assert "varignon.kernels.geometry.catchment.gather" in names
    assert not any(".capacities." in name for name in names)
    assert varignon.cli.app.run(["compile", "coverage"]) == 2


def test_an_unknown_numba_is_tested_once_and_a_fallback_is_announced():
    program = (
        ON_A_NEW_NUMBA
        + TWO
        + "print(second(40))\n"
        + "from varignon.kernels.runtime import decorators as d; print(d.backend.__name__)"
    )
    Path("new.py").write_text(program)
    printed, _ = python("new.py", VARIGNON_PLAIN_NUMBA="")
    assert "Testing, once" in printed
    assert printed.endswith("42\nvarignon.kernels.runtime.accelerated")
    (verdict,) = Path("cache").glob("varignon-self-test-*")
    verdict.write_text("failed")
    printed, _ = python("new.py", VARIGNON_PLAIN_NUMBA="")
    assert "Testing, once" not in printed
    assert "does not work with numba 99.0" in printed
    assert printed.endswith("42\nvarignon.kernels.runtime.documented")
