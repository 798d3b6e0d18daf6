"""A plugin's own kernels: cached, never stale, and clear about misuse. All of them are tiny."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from fresh import TINY, python
from plain import ROOT, example

import varignon
from varignon.kernels import Floats, Ints, State, Struct, floats, kernel, total_cost

HELPERS = """
import enum
import numba, numpy
from math import floor as rounded
from varignon.kernels import routine

CONSTANT = 100
TABLE = numpy.array([200])

class Choice(enum.IntEnum):
    FIRST = 300

@routine
def step(x: int) -> int:
    return x + 400

@routine
def whole(x: float) -> int:
    return rounded(x)

@numba.njit
def foreign(x):
    return x + 500
"""
MINE = """
import helpers
from helpers import TABLE, Choice
from varignon.kernels import is_better, kernel

@kernel
def own() -> int: return 600
@kernel
def by_kernel() -> int: return own()
@kernel
def by_constant() -> int: return helpers.CONSTANT
@kernel
def by_table() -> int: return TABLE[0]
@kernel
def by_enum() -> int: return Choice.FIRST.value
@kernel
def by_routine() -> int: return helpers.step(0)
@kernel
def by_library() -> int: return helpers.whole(0.5)
@kernel
def by_numba() -> int: return helpers.foreign(0)
@kernel
def by_ours() -> bool: return is_better(0.9, 1.0)

print(own(), by_kernel(), by_constant(), by_table(), by_enum(), by_routine(), by_library(), by_numba(), by_ours())
"""


def edit(name, *replacements):
    text = Path(name).read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("plain", ["", "1"], ids=["accelerated", "documented"])
def test_a_kernel_is_cached_until_anything_that_it_uses_changes(plain):
    shutil.copytree(ROOT / "framework/varignon", "varignon", ignore=lambda *_: ["__pycache__"])
    Path("helpers.py").write_text(HELPERS)
    Path("mine.py").write_text(MINE)

    def run():
        return python("mine.py", VARIGNON_PLAIN_NUMBA=plain)

    first = "600 600 100 200 300 400 0 500 True"
    assert run() == (first, True)
    edit("helpers.py", ("import enum", "# A remark, which moves every line.\nimport enum"))
    assert run() == (first, False)
    edit("helpers.py", ("00", "01"), ("floor as", "ceil as"))
    edit("varignon/kernels/basics/tolerance.py", ("TOLERANCE = 1e-12", "TOLERANCE = 0.5"))
    assert run() == ("600 600 101 201 301 401 1 501 False", True)
    edit("mine.py", ("600", "601"))
    assert run() == ("601 601 101 201 301 401 1 501 False", True)


def test_the_same_holds_for_a_plugin_on_the_command_line():
    Path("helpers.py").write_text("FACTOR = 2")
    Path("mine.py").write_text(
        "import varignon\nfrom helpers import FACTOR\nvarignon.register({'mine.vns': 'vns'})"
        + TINY.replace("2 * x", "FACTOR * x")
    )

    def run():
        printed, has_compiled = python(
            "-m", "varignon", "explain", "mine.vns", "--plugin", "mine.py"
        )
        return printed.split()[0], has_compiled

    assert [run(), run()] == [("42", True), ("42", False)]
    edit("helpers.py", ("2", "10"))
    assert run() == ("210", True)
    edit("mine.py", ("* x", "+ x"))
    assert run() == ("31", True)


def test_one_processor_never_loads_the_code_of_another():
    """Two that share a folder can each write under the name that the other's index gives."""
    Path("tiny.py").write_text(TINY)
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "VARIGNON_PLAIN_NUMBA": ""}
    own = {"VARIGNON_PLAIN_NUMBA": ""}
    assert [python("tiny.py", **each) for each in (own, other)] == [("42", True)] * 2
    ours, theirs = sorted(Path("cache").rglob("*.nbc"))
    ours.write_bytes(theirs.read_bytes())
    assert python("tiny.py", **other) == ("42", False)
    assert python("tiny.py", **own) == ("42", True)


@pytest.mark.parametrize("plain", ["", "1"], ids=["accelerated", "documented"])
def test_kernels_compile_although_numba_is_told_not_to(plain):
    costs = (
        "import varignon; print(varignon.Problem.continuous([[0, 0], [3, 4]], 1).costs_from(0)[1])"
    )
    Path("tiny.py").write_text(costs)
    assert python("tiny.py", NUMBA_DISABLE_JIT="1", VARIGNON_PLAIN_NUMBA=plain) == ("5.0", True)


def test_bounds_checks_reach_into_structs():
    Path("tiny.py").write_text("""
from varignon.kernels import Ints, Struct, ints, kernel
class Box(Struct):
    items: Ints
@kernel
def item(box: Box, k: int) -> int: return box.items[k]
try:
    print(item(Box(items=ints(3, 7)), 2), item(Box(items=ints(4)[:3]), 3))
except IndexError:
    print("caught")
""")
    assert python("tiny.py", NUMBA_BOUNDSCHECK="0")[0] == "7 0"
    assert python("tiny.py", NUMBA_BOUNDSCHECK="1")[0] == "caught"


class Tally(Struct):
    counts: Ints
    total: int


@kernel
def add_up(tally: Tally, numbers: Ints) -> None:
    for k in range(len(numbers)):
        tally.total += tally.counts[numbers[k]]
        numbers[k] = tally.total


def test_arrays_of_32_bit_integers_are_read_and_written():
    tally, numbers = Tally(counts=np.array([5, 7], np.int32)), np.array([1, 0, 1], np.int32)
    add_up(tally, numbers)
    assert (tally.total, numbers.tolist()) == (19, [7, 12, 19])


@pytest.mark.parametrize(
    "spec",
    [
        "auto",
        "genetic(founders=3, crossover=mix_assignments, neighbourhood=reallocation)",
        "tabu(neighbourhood=drop_add, start=random_assignment)",
        "ant_colony",
        "decompose(size=2)",
        "grasp(searches=2)",
        "alns",
    ],
)
@pytest.mark.parametrize("kind", ["euclidean", "candidates", "matrix"])
def test_results_are_the_same_where_default_integers_have_32_bits(spec, kind, monkeypatch):
    """As they have in numpy 1 on Windows."""

    def narrowed(make):
        def narrow(*arguments, **keywords):
            made = make(*arguments, **keywords)
            given = (*arguments, *keywords.values())
            keeps_type = any(
                each is np.int64 or isinstance(each, np.dtype | np.ndarray) for each in given
            )
            is_ours = sys._getframe(1).f_globals["__name__"].startswith("varignon")
            is_default = is_ours and made.dtype == np.int64 and not keeps_type
            return made.astype(np.int32) if is_default else made

        return narrow

    def solved():
        return varignon.solve(example(kind, 40, 6), spec, iterations=30, threads=1).objective

    expected = solved()
    for name in ("arange", "array", "asarray", "full", "zeros", "ones", "empty", "fromiter"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    assert solved() == expected


@kernel
def scaled(state: State, factors: Floats) -> float:
    return factors[0] * total_cost(state)


@kernel
def endless(depth: int) -> int:
    return endless(depth - 1) if depth else 0


@kernel
def unannotated(number) -> int:
    return number


def test_misuse_is_named():
    solution = varignon.Solution(example("euclidean"), [0, 1])
    assert scaled(solution.state, floats(1, 2.0)) == 2 * solution.cost
    taken = r"scaled takes \(state: State, factors: Floats\), not "
    with pytest.raises(TypeError, match=taken + r"\(Solution.*solution\.state"):
        scaled(solution, floats(1))
    for wrong in (np.ones((1, 1)), np.ones(4)[::2], np.ones(1, np.int32)):
        with pytest.raises(TypeError, match=taken):
            scaled(solution.state, wrong)
    with pytest.raises(TypeError, match="endless uses recursion"):
        endless(1)
    with pytest.raises(TypeError, match="needs a type annotation for number"):
        unannotated(1)
    with pytest.raises(TypeError, match="Tally needs counts"):
        Tally(total=1)
