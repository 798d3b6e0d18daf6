"""A slice of the sweep, and proof that its checks and its watchdog can fail."""

import itertools
from contextlib import closing

import attrs
import pytest
from soak.families import AIMED
from soak.misbehaving import misbehaving_runner
from soak.networks import NAMES
from soak.options import COMBINATIONS
from soak.reach import everything
from soak.study import Study
from soak.watchdog import Watchdog, report

import varignon


@pytest.fixture
def run_cases():
    """Runs cases, asserts that none has a fault, and returns what they reached."""

    def run(names):
        outcomes = [watchdog.run(name) for name in names]
        failures = [report(outcome) for outcome in outcomes if outcome.faults]
        assert not failures, "\n".join(failures)
        return set().union(*(outcome.reached for outcome in outcomes))

    with closing(Watchdog()) as watchdog:
        yield run


def test_every_combination_of_options(run_cases):
    run_cases(f"tiny:{seed}" for seed in range(len(COMBINATIONS)))


def test_the_tree_leaves_time_for_the_search_under_a_slow_metric(run_cases):
    run_cases(["ordinary:7083"])


def test_every_term(run_cases):
    run_cases(f"tiny-terms:{seed}" for seed in range(2 * len(NAMES)))


def test_every_leaf_of_auto_and_every_rare_path(run_cases):
    """Some paths depend on luck, so further seeds follow for as long as one is missing."""
    missing = everything()
    for seed, family in itertools.product(range(4), [*AIMED, "small"]):
        if missing:
            missing -= run_cases([f"{family}:{seed}"])
    assert not missing, "add a family to AIMED that comes there"


def test_the_watchdog_outlives_a_hang_and_a_crash():
    with closing(Watchdog(2, misbehaving_runner)) as watchdog:
        faults = [watchdog.run(name).faults for name in ("hang", "crash", "fine")]
    assert faults == [["did not end within 2 s"], ["the process died with status 9"], []]


def _infeasible(result):
    raise varignon.UnreachableError


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda r: attrs.evolve(r, objective=r.objective * 1.001), "is really"),
        (lambda r: attrs.evolve(r, lower_bound=r.objective * 1.001), "the bound"),
        (lambda r: attrs.evolve(r, assignment=r.assignment * 0, shares=()), "keeps_capacities"),
        (_infeasible, "infeasible, though the answer 'packing'"),
    ],
)
def test_a_spoilt_result_is_a_fault(monkeypatch, spoil, words):
    solve = varignon.solve
    monkeypatch.setattr(varignon, "solve", lambda *a, **k: spoil(solve(*a, **k)))
    assert any(words in fault for fault in Study("tree:0").run())
