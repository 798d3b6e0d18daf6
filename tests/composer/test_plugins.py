"""Strangers' plugins: registering them, their faults, their costs, and their contracts."""

import math
from pathlib import Path
from typing import Protocol

import attrs
import numpy as np
import pytest
from plain import ROOT, check_result, close, example
from specs import spec_of

import varignon
from varignon import (
    Metaheuristic,
    Problem,
    SpecError,
    VarignonWarning,
    compose,
    hookimpl,
    register,
    solve,
)
from varignon.composer.registry import Registry, registry
from varignon.testing import ContractError, check

EXAMPLE = ROOT / "examples/varignon-example/varignon_example.py"
POINTS = np.random.default_rng(0).uniform(0, 9, (25, 2))


@attrs.frozen
class Jump:
    """The least that a neighbourhood can be: plain fields, and only a shake."""

    times: int = 1

    def shake(self, solution, k, run):
        for _ in range(k * self.times):
            solution.move(
                run.random.choice(solution.movable), run.random.integers(run.problem.site_count)
            )


@pytest.mark.parametrize("kind", ["globe", "fixed", "matrix"])
@pytest.mark.parametrize(
    "driver", ["vns", "exhaustive", "tabu", "tabu_optima", "annealing", "genetic"]
)
def test_a_neighbourhood_that_only_shakes_works_with_every_driver(driver, kind):
    register(Jump)
    problem = example(kind)
    result = solve(
        problem,
        f"{driver}(neighbourhood=jump(times=2), local_search=descent(jump))",
        local_searches=20,
    )
    check_result(problem, result)
    assert result.components["jump"]["calls"] > 0
    assert result.objective < result.trace[0][1]


def test_registering_again_replaces_but_a_clash_is_refused():
    register(Jump)
    register(
        attrs.make_class(
            "Jump", {"other": attrs.field(default=1, type=int)}, class_body={"shake": Jump.shake}
        )
    )
    assert varignon.to_spec(compose("jump")) == "jump(other=1)"
    with pytest.raises(SpecError, match="alt clashes with that of varignon"):
        register(attrs.make_class("Alt", [], class_body={"shake": Jump.shake}))
    assert compose("alt").repair


def test_all_of_a_plugins_faults_are_reported_at_once():
    class Faulty:
        @hookimpl
        def varignon_neighborhoods(self): ...

        def varignon_starts(self): ...

        @hookimpl
        def varignon_drivers(self):
            return [Jump, attrs.make_class("Endless", [], class_body={"search": Jump.shake})]

    with pytest.raises(SpecError) as caught:
        register(Faulty)
    for fault in (
        "Did you mean varignon_neighbourhoods",
        "lacks @varignon.hookimpl",
        "it lacks search",
        "needs `iterations`",
    ):
        assert fault in str(caught.value)


def install(monkeypatch, name, source):
    """A distribution with an entry point, as pip leaves it."""
    Path(f"{name}.py").write_text(source)
    info = Path(f"{name}-1.0.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[varignon]\n{name} = {name}\n")
    monkeypatch.syspath_prepend(Path.cwd())


def test_a_plugin_that_fails_to_import_gives_one_warning(monkeypatch):
    install(monkeypatch, "broken_one", "import missing_module")
    install(monkeypatch, "sound_one", EXAMPLE.read_text())
    loaded = Registry()
    with pytest.warns(VarignonWarning, match="broken_one.*missing_module") as caught:
        loaded.load_installed()
    assert len(caught) == 1
    assert [loaded.named(name)[0].provider for name in ("vns", "rescue")] == [
        "varignon",
        "sound_one",
    ]


def test_a_clash_is_not_settled_by_load_order(cli):
    Path("rival.py").write_text(EXAMPLE.read_text().replace("SampledSwaps", "Alt"))
    printed = cli("explain", "vns(local_search=alt)", "--plugin", "rival.py", status=2)
    assert "clashes" in printed.err
    assert "alt is ambiguous: rival.py and varignon" in printed.err
    assert compose("brimberg2000.malt").local_search.repair
    assert solve(example("euclidean"), iterations=5).objective > 0


def test_presets_that_circle_are_refused():
    class Circular:
        @hookimpl
        def varignon_presets(self):
            return {"one": "vns(local_search=two)", "two": "one(iterations=1)"}

    register(Circular)
    with pytest.raises(SpecError, match="refers to itself"):
        compose("one")


@attrs.frozen
class Chebyshev:
    def distance(self, ax, ay, bx, by):
        return max(abs(ax - bx), abs(ay - by))


def test_a_cost_given_by_its_value_alone():
    """Turned by 45 degrees, this cost is the Manhattan one."""
    turned = Problem.continuous(POINTS @ [[0.5, 0.5], [0.5, -0.5]], 3, metric="manhattan")
    problem = Problem.continuous(POINTS, 3, metric=Chebyshev())
    result = solve(problem, iterations=60)
    check_result(problem, result)
    assert result.objective == close(solve(turned, iterations=60).objective, 1e-7)


def test_an_asymmetric_cost_with_flows_and_on_sites():
    register(EXAMPLE)
    for problem in (
        Problem.flows(POINTS, POINTS[::-1] + 1, 3, metric="uphill(surcharge=2)"),
        Problem.discrete(POINTS, 14, metric="uphill(surcharge=2)"),
    ):
        check_result(problem, solve(problem, iterations=10))


def test_a_costs_own_solver_is_used_and_its_errors_come_through():
    @attrs.frozen
    class Squared:
        fails: bool = False

        def distance(self, ax, ay, bx, by):
            return (ax - bx) ** 2 + (ay - by) ** 2

        def locate(self, points, weights):
            return np.average(points, axis=0, weights=weights * (not self.fails))

    assert solve(Problem.continuous(POINTS, 1, metric=Squared()), "alt").locations[0] == close(
        POINTS.mean(axis=0), 1e-14
    )
    with pytest.raises(ZeroDivisionError):
        solve(Problem.continuous(POINTS, 2, metric=Squared(fails=True)), "alt")


def test_a_cost_that_numba_cannot_compile_still_works():
    @attrs.frozen
    class Plain:
        def distance(self, ax, ay, bx, by):
            return math.dist((ax, ay), (bx, by))

    with pytest.warns(VarignonWarning, match="slow"):
        result = solve(Problem.continuous(POINTS, 1, metric=Plain()), "alt")
    assert result.objective == close(solve(Problem.continuous(POINTS, 1), "alt").objective)


def test_editing_a_cost_takes_effect_on_the_next_run(cli):
    Path("points.csv").write_text("x,y\n0,0\n3,0\n")
    for factor in (1, 7):
        Path("mine.py").write_text(
            EXAMPLE.read_text().replace("return math.hypot", f"return {factor} * math.hypot")
        )
        result = cli.json(
            "solve",
            "points.csv",
            "-p",
            1,
            "--metric",
            "uphill",
            "--plugin",
            "mine.py",
            "--iterations",
            1,
        )
        assert result["objective"] == close(3 * factor)


@pytest.mark.parametrize(
    "name",
    sorted({entry.name for entry in registry().entries if entry.kind != "preset"} | {"auto"}),
)
def test_the_built_ins_keep_their_contracts(name):
    check(spec_of(name))


def test_the_example_keeps_its_contracts():
    register(EXAMPLE)
    for name in ("rescue", "sampled_swaps", "late_acceptance", "uphill", "example.hybrid"):
        check(name)


def ignores_the_budget(self, solution, run):
    while True:
        run.improve(compose("alt"), solution)


def moves_a_fixed_facility(self, solution, k, run):
    solution.move(0, 1)


@pytest.mark.parametrize(
    ("method", "body", "message"),
    [
        (
            "improve",
            lambda self, solution, run: solution.assign(range(5), 0),
            "made the solution worse",
        ),
        ("shake", moves_a_fixed_facility, "facility 0 is fixed"),
        (
            "shake",
            lambda self, solution, k, run: solution.open(0),
            "left 5 facilities instead of 4",
        ),
        (
            "shake",
            lambda self, s, k, run: s.move(s.movable[0], np.random.default_rng().integers(6)),
            "same seed",
        ),
        ("shake", lambda self, solution, k, run: solution.copy(), "never changes"),
        ("shake", lambda *_: 1 / 0, r"and 6 more: it raised Zero.*test_plugins.py, line \d+"),
        ("shaek", lambda *_: None, "no kind: it needs one of .*shake"),
        ("construct", lambda self, solution, run: solution.open(0), "instead of"),
        ("search", ignores_the_budget, "after the budget was spent"),
        (
            "distance",
            lambda self, ax, ay, bx, by: math.sqrt(abs(ax - bx) + abs(ay - by)),
            "not convex",
        ),
    ],
)
def test_a_breach_of_contract_is_named(method, body, message):
    bases = (Metaheuristic,) if method == "search" else (object,)
    with pytest.raises(ContractError, match=message):
        check(attrs.make_class("Culprit", [], bases, class_body={method: body}, frozen=True)())


def test_presets_register_as_a_mapping_and_a_wrong_call_does_no_harm():
    with pytest.raises(SpecError, match="one plugin at a time"):
        register(["vns"])
    register({"mine.short": "vns(k_max=2)"})
    assert compose("mine.short") == compose("vns(k_max=2)")


@pytest.mark.parametrize("tune", [(5, 1), (0, 50)])
def test_a_tuning_range_lies_within_the_valid_one(tune):
    with pytest.raises(SpecError, match="rising range"):
        varignon.parameter(3, low=1, high=5, tune=tune)


def test_registering_what_is_installed_changes_nothing():
    before = list(registry().entries)
    register(varignon.plugins)
    register(varignon.plugins.Vns)
    assert (registry().entries, registry().loose) == (before, {})


@pytest.mark.parametrize(
    ("hook", "body", "message"),
    [
        ("varignon_starts", lambda self, config: [], "given no arguments; remove config"),
        ("varignon_neighbourhoods", lambda self: Jump, "must give a list of classes"),
        ("varignon_presets", lambda self: ["vns"], "must return a dictionary"),
        ("varignon_parts", lambda self: {"shaker": [Jump]}, "must be Protocols"),
    ],
)
def test_a_hook_of_the_wrong_shape_is_named(hook, body, message):
    with pytest.raises(SpecError, match=message) as caught:
        register(type("Faulty", (), {hook: hookimpl(body)}))
    assert hook in str(caught.value)


def test_an_edited_file_replaces_what_it_registered():
    for size in (2, 3):
        Path("mine.py").write_text(
            f"import varignon\nvarignon.register({{'v': 'vns(k_max={size})'}})"
        )
        register("mine.py")
        assert compose("v").k_max == size


def test_an_installed_plugin_can_compose_while_it_loads(monkeypatch):
    install(
        monkeypatch,
        "eager_one",
        "import varignon\nSPEC = varignon.to_spec(varignon.compose('vns(k_max=2)'))\n"
        "@varignon.hookimpl\ndef varignon_presets():\n    return {'eager': SPEC}\n",
    )
    monkeypatch.setattr("varignon.composer.registry._registry", None)
    assert compose("eager").k_max == 2


class Aim(Protocol):
    def aim(self, run): ...


@attrs.frozen
class AllAims:
    aims: tuple[Aim, ...]

    def aim(self, run):
        return self.aims[0].aim(run)


@attrs.frozen
class Volley:
    aims: tuple[Aim, ...]

    def shake(self, solution, k, run):
        for each in self.aims:
            solution.move(solution.movable[0], each.aim(run))


def test_a_part_is_checked_inside_a_taker_that_holds_a_tuple_of_them():
    def part(aim):
        return attrs.make_class("Part", [], class_body={"aim": aim}, frozen=True)()

    register(Volley)
    register(AllAims)
    check(part(lambda self, run: run.random.integers(run.problem.site_count)))
    with pytest.raises(ContractError, match="ZeroDivisionError"):
        check(part(lambda self, run: 1 / 0))
