"""The annealer and the decomposition of docs/kernels.md are short, and they work."""

import re

import pytest
from models import MODELS, check_modelled, modelled
from plain import KINDS, ROOT, check_result, example

from varignon import solve

BLOCKS = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/kernels.md").read_text("utf-8"))


def defined(name, lines):
    (code,) = (block for block in BLOCKS if f"class {name}(" in block)
    assert len(code.splitlines()) <= lines
    exec(code, scope := {"__name__": "tutorial"})
    return scope[name]()


def test_the_annealer_beats_restarts_and_comes_near_the_built_in_one():
    problem, annealer = example("euclidean", 600, 40), defined("MyAnnealer", 60)
    result = solve(problem, annealer, iterations=60)
    check_result(problem, result)
    assert result.objective < 0.98 * solve(problem, "multistart", iterations=50).objective
    assert result.objective < 1.003 * solve(problem, "local_annealing", iterations=150).objective


@pytest.mark.parametrize("kind", KINDS)
def test_the_decomposition_runs_on_every_kind_of_problem(kind):
    problem, regions = example(kind, 120, 20), defined("Regions", 30)
    result = solve(problem, regions, iterations=10)
    check_result(problem, result)
    assert result.objective < 0.97 * result.trace[0][1]
    assert (result.iterations, result.components["vns"]["calls"]) == (10, 10)


@pytest.mark.parametrize("model", [model for model in MODELS if "stranger" not in model])
def test_and_under_every_built_in_objective(model):
    for where in ("matrix", "plane"):
        problem = modelled(model, where)
        check_modelled(problem, solve(problem, defined("Regions", 30), iterations=5))
