"""The spec language."""

import re

import attrs
import numpy as np
import pytest
from plain import example
from specs import spec_of

from varignon import SpecError, compose, solve, to_spec
from varignon.composer import grids
from varignon.composer.registry import registry
from varignon.composer.templates import Template
from varignon.plugins.localsearch.alt import Alt
from varignon.plugins.metaheuristics.vns import Vns

PROBLEM = example("euclidean", 50, 7)


@pytest.mark.parametrize("name", sorted({entry.name for entry in registry().entries}))
def test_specs_and_objects_convert_both_ways(name):
    component = compose(spec_of(name))
    assert compose(to_spec(component)) == component == compose(to_spec(component, width=40))


def test_objects_take_specs_and_equal_them():
    assert Vns(local_search=Alt(rounds=2), k_max="n / 3") == compose(
        "vns(local_search=alt(2), k_max=n/3)"
    )
    with pytest.raises(SpecError, match="at least 1"):
        Vns(k_max=0)
    with pytest.raises(SpecError, match="a neighbourhood"):
        Vns(neighbourhood=Alt())


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("n/3", 17),
        ("floor(n/3)", 16),
        ("min(2*p, 10)", 10),
        ("max(1, p - 9)", 1),
        ("0.14 * n", 7),
        ("2.1", 3),
        ("p**2 // 10", 4),
    ],
)
def test_whole_parameters_round_up(formula, value):
    assert compose(f"vns(k_max={formula})", PROBLEM).k_max == value


def test_calling_a_preset_overrides_its_outermost_parameters():
    changed = compose("brimberg2000.vns3(local_search=chain([fast_interchange, alt]))")
    assert changed == attrs.evolve(compose("brimberg2000.vns3"), local_search="chain")
    assert solve(PROBLEM, "auto(iterations=30)").iterations == 30


@pytest.mark.parametrize(
    ("spec", "underlined", "message"),
    [
        ("vsn", "vsn", "Did you mean vns"),
        ("vns3", "vns3", "Did you mean"),
        ("vns(neighborhood=p_median)", "neighborhood", "Did you mean neighbourhood"),
        (
            "vns(neighbourhood=interchang)",
            "interchang",
            "Choices: drop_add, interchange, p_median, reallocation",
        ),
        ("vns(neighbourhood=alt)", "alt", "alt is a local search, not a neighbourhood"),
        ("vns(k_max=0)", "0", "at least 1"),
        ("vns(k_max=q)", "q", "arithmetic in n and p"),
        ("vns(k_max=True)", "True", "a number"),
        ("vns(k_max=1/0)", "1/0", "divides by zero"),
        ("vns(k_max=9**9**9)", "9**9**9", "not a number within"),
        ("vns(k_max=1, k_max=2)", "k_max", "twice"),
        ("vns(local_search=vns)", "vns", "needs an end"),
        ("vns(local_search=chain(alt))", "alt", "a list"),
        ("vns(local_search={alt, rls})", "{alt, rls}", "compare"),
        ("fast_interchange(pricing=sprase)", "sprase", "Did you mean sparse"),
        ("vns(\n  k_max=-1)", "-1", "at least 1"),
        ("vns(k_max=3", "(", "never closed"),
        ("__import__('os').system('x')", "__import__('os').system", "expected the name"),
        ("vns(k_max=(lambda: 1)())", "(lambda: 1)()", "expected a number"),
        ("vns(**{'k_max': 1})", "**{'k_max': 1}", "no parameter"),
    ],
)
def test_an_error_points_at_its_cause(spec, underlined, message):
    with pytest.raises(SpecError, match=message) as caught:
        compose(spec)
    *_, line, carets = str(caught.value).split("\n")
    assert line[carets.index("^") : carets.rindex("^") + 1] == underlined


@pytest.mark.parametrize(
    "spec",
    [
        "",
        "a" * 30_000,
        "vns(local_search=" * 40 + "alt" + ")" * 40,
        "(" * 5000 + ")" * 5000,
        "vns(k_max=" + "-" * 9000 + "1)",
        "vns(k_max=" + "+".join("1" * 5000) + ")",
        "vns(k_max=" + "9" * 9000 + ")",
        "vns(k_max=1e999)",
        "sequence([" + "auto," * 2000 + "])",
        "vns\0",
    ],
    ids=lambda spec: repr(spec[:20]),
)
def test_absurd_specs_are_refused(spec):
    with pytest.raises(SpecError):
        compose(spec)


def test_damaged_specs_never_raise_anything_else():
    random, text = (
        np.random.default_rng(0),
        to_spec(compose("bischoff2007.ea(local_search=chain([alt, rls]))")),
    )
    refused = 0
    for _ in range(600):
        at = random.integers(len(text))
        try:
            compose(
                text[:at]
                + random.choice(list("()[]{},=.*/-'\" 0np_é"))
                + text[at + random.integers(3) :],
                PROBLEM,
            )
        except SpecError:
            refused += 1
    assert refused > 400


def test_what_depends_on_the_problem_is_checked_before_any_search():
    with pytest.raises(SpecError, match=r"vns\(k_max=p - 7\), with n=50 and p=7"):
        solve(PROBLEM, "multistart(local_search=vns(k_max=p - 7, iterations=1))")
    with pytest.raises(SpecError, match="lagrangian does not suit"):
        solve(PROBLEM, "decompose(solver=lagrangian)")
    with pytest.raises(SpecError, match="no solver by itself"):
        solve(PROBLEM, "interchange")


def test_the_inner_parts_of_auto_are_offered_nowhere(cli):
    inner = {each.name for each in registry().entries if each.is_private}
    assert all(f"{name}(" in to_spec(compose("auto")) for name in inner)
    with pytest.raises(SpecError) as error:
        compose("by_form")
    offered = {each["name"] for each in cli.json("list")}
    offered |= {*grids.grid(Template("...", [PROBLEM])), *re.findall(r"\w+", str(error.value))}
    assert "vns" in offered
    assert len(inner - offered) == len(inner) > 0


def test_grids_expand_in_any_position():
    def grid(spec, problem=PROBLEM):
        return list(grids.grid(Template(spec, [problem])))

    assert grid("{vns, tabu(tenure={1, 2})}") == ["vns", "tabu(tenure=1)", "tabu(tenure=2)"]
    assert grid("chain([alt, {rls, ialt}])") == ["chain([alt, rls])", "chain([alt, ialt])"]
    assert len(grid("{vns, tabu}(neighbourhood=...)")) == 8
    drivers = {spec.partition("(")[0] for spec in grid("...(neighbourhood=p_median)")}
    assert drivers == {"vns", "exhaustive", "tabu", "tabu_optima", "annealing", "genetic"}
    assert (
        len(grid("vns(local_search=...)"))
        == len(grid("vns(local_search=...)", example("matrix"))) + 2
    )
    with pytest.raises(SpecError, match="list the values"):
        grid("vns(k_max=...)")


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("share=90%, within=300", "write 0.9, not 90%"),
        ("share=0.9, within=300km", "write 300, not"),
    ],
)
def test_a_number_with_its_unit_is_shown_the_right_form(arguments, words):
    with pytest.raises(SpecError, match=words):
        compose(f"service({arguments})")
