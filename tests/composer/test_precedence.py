"""A built-in that comes after release 1 never breaks a plugin that already has its name.

Some of release 1's built-ins play the newcomers here, by being struck from its lists.
"""

import hashlib
from pathlib import Path
from typing import Protocol

import attrs
import pytest
from plain import example
from specs import spec_of

import varignon
from varignon import SpecError, compose, parameter, plugins, register, solve, to_spec
from varignon.composer import precedence
from varignon.composer.grids import grid
from varignon.composer.registry import Registry, kinds_of, registry
from varignon.composer.templates import Template
from varignon.testing import check

FROZEN = sorted(precedence.FIRST_NAMES), sorted(precedence.FIRST_KINDS)
THEIR_ALT = """
import attrs, varignon

@varignon.register
@attrs.frozen
class Alt:
    def improve(self, solution, run):
        solution.reassign()
"""


@pytest.fixture(autouse=True)
def newcomers(own_registry_and_folder, monkeypatch):
    later = {"alt", "tournament", "brimberg2000.malt"}
    monkeypatch.setattr(precedence, "FIRST_NAMES", precedence.FIRST_NAMES - later)
    monkeypatch.setattr(precedence, "FIRST_KINDS", precedence.FIRST_KINDS - {"Selection", "Cost"})
    loaded = Registry()
    loaded.load_installed()
    registry().entries = loaded.entries


@attrs.frozen
class Alt:
    def improve(self, solution, run):
        solution.reassign()


class Selection(Protocol):
    def parents(self, solution): ...


@attrs.frozen
class First:
    def parents(self, solution):
        return solution.movable[0]


@attrs.frozen
class Nudge:
    selection: Selection = parameter("first")

    def shake(self, solution, k, run):
        solution.move(self.selection.parents(solution), run.random.integers(run.problem.site_count))


def test_the_lists_of_release_1_are_frozen():
    assert hashlib.sha256(repr(FROZEN).encode()).hexdigest()[:12] == "9dad15c3a10d"


def test_the_prefix_works_for_every_built_in():
    for entry in registry().entries:
        spec = spec_of(entry.name)
        assert compose(f"varignon.{spec}") == compose(spec)
    register(Alt)
    register({"mine": "vns"})
    with pytest.raises(SpecError, match=r"no component or preset named varignon\.mine"):
        compose("varignon.mine")


def test_the_user_means_the_plugin_and_our_presets_and_defaults_mean_ours():
    assert "varignon." not in to_spec(compose("auto"))
    auto, malt = compose("auto"), compose("brimberg2000.malt")
    register(Alt)
    register({"brimberg2000.malt": "varignon.brimberg2000.malt(iterations=7)"})
    assert compose("vns(local_search=alt)").local_search == Alt()
    assert plugins.Vns(local_search="alt").local_search == Alt()
    assert compose("vns").local_search == compose("varignon.alt") == plugins.Alt()
    assert (compose("auto"), compose("varignon.brimberg2000.malt")) == (auto, malt)
    assert compose("brimberg2000.malt") == attrs.evolve(malt, iterations=7)


def test_a_plugins_presets_and_defaults_still_mean_its_own():
    @attrs.frozen(kw_only=True)
    class Mine(plugins.Vns):
        last: varignon.LocalSearch = parameter("alt")

    register(Alt)
    register({"quick": "vns(local_search=alt)"})
    assert compose("quick").local_search == Mine().last == Alt()
    assert Mine().local_search == plugins.Alt()


def test_what_is_written_tells_the_two_apart():
    both = plugins.Chain((Alt(), plugins.Alt()))
    unregistered = to_spec(both)
    assert "[alt, varignon.alt(" in unregistered
    register(Alt)
    assert compose(unregistered) == both
    assert compose(to_spec(compose("auto"), width=60)) == compose("auto")
    result = solve(example("euclidean"), plugins.Multistart(local_search=both), iterations=2)
    assert [result.components[name]["calls"] for name in ("alt", "varignon.alt")] == [2, 2]
    assert compose(result.solver).local_search == both
    specs = set(grid(Template("vns(local_search=...)", [example("euclidean")])))
    assert {"vns(local_search=alt)", "vns(local_search=varignon.alt)"} <= specs


def test_list_and_explain_show_what_to_write(cli):
    Path("mine.py").write_text(THEIR_ALT)
    listed = cli.json("list", "--plugin", "mine.py")
    providers = {each["name"]: each["provider"] for each in listed}
    assert (providers["alt"], providers["varignon.alt"]) == ("mine.py", "varignon")
    (vns,) = (each for each in listed if each["name"] == "vns")
    defaults = {each["name"]: each["default"] for each in vns["parameters"]}
    assert compose(defaults["local_search"]) == plugins.Alt()
    assert cli("explain", "alt").out == "alt\n"
    printed = cli("explain", "varignon.alt")
    assert printed.out.startswith("varignon.alt(")
    assert printed.err.startswith("# varignon.alt: ")


def test_an_error_points_to_the_built_in_that_gave_way():
    register(attrs.make_class("Alt", [], class_body={"shake": Nudge.shake}))
    with pytest.raises(SpecError, match=r"alt is a neighbourhood.*built-in is varignon\.alt"):
        compose("vns(local_search=alt)")


def test_other_clashes_are_as_they_were():
    with pytest.raises(SpecError, match="ialt clashes with that of varignon"):
        register(attrs.make_class("Ialt", [], class_body={"improve": Alt.improve}))
    register(Alt)
    with pytest.raises(SpecError, match=r"alt clashes with that of Alt$"):
        register({"alt": "ialt"})


def test_a_plugins_kind_keeps_its_name_and_its_classes(cli):
    register(Nudge)
    register(First)
    assert kinds_of(First) == [Selection]
    check(First)  # Inside `genetic`, it would be called with other arguments.
    problems = [example("euclidean")]
    assert list(grid(Template("vns(nudge(selection=...))", problems))) == [
        "vns(nudge(selection=first))"
    ]
    assert not any("first" in spec for spec in grid(Template("genetic(selection=...)", problems)))
    assert [each["name"] for each in cli.json("list", "selection")] == ["first"]
    assert "tournament" in [each["name"] for each in cli.json("list", "varignon.selection")]


def test_a_class_joins_a_later_kind_if_it_has_no_other_or_says_so():
    @attrs.frozen
    class Declared(First, plugins.Selection):
        pass

    assert kinds_of(First) == [plugins.Selection]
    register(Nudge)
    assert plugins.Selection in kinds_of(Declared)


def test_an_annotation_means_the_plugins_own_protocol():
    Path("mine.py").write_text(
        "from __future__ import annotations\nimport attrs, typing, varignon\n"
        "class Cost(typing.Protocol):\n    def charge(self): ...\n"
        "@varignon.register\n@attrs.frozen\nclass Taxed:\n    cost: Cost\n"
        "    def improve(self, solution, run): ...\n"
        "@varignon.register\n@attrs.frozen\nclass Toll:\n    def charge(self): ...\n"
    )
    register("mine.py")
    assert to_spec(compose("taxed(toll)")) == "taxed(cost=toll)"


def test_an_experiments_runs_stay_ours_when_a_plugin_takes_the_name():
    def compare(*solvers):
        problems = [example("euclidean")]
        return varignon.compare(problems, solvers, out="out", seeds=1, iterations=1, workers=1).runs

    (before,) = compare("alt")
    register(Alt)
    assert compose(before["spec"]) == plugins.Alt()
    assert compare("varignon.alt") == [before | {"solver": "varignon.alt"}]
