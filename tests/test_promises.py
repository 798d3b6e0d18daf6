"""What a release has offered stays: names, parameters, defaults, flags, keys, fields, programs and files.

`public_surface.txt` lists today's surface. `stored/release-*` has what each release offered and
wrote, from `freeze_release.py`, and nothing in `stored/` is ever rewritten.
"""

import hashlib
import inspect
import json
import runpy
import shutil
import subprocess
from pathlib import Path

import matplotlib
import pytest
import typer
from defaults import defaults
from manual import examples, examples_in, run_examples
from plain import ROOT, check_result, close, example

import varignon
import varignon.plugins
from varignon.cli.app import app
from varignon.composer import catalogue
from varignon.composer.declaration import first_parameter, parameters_of
from varignon.composer.hooks import HOOKS
from varignon.experiments.jobs import perform
from varignon.experiments.pools import LocalPool
from varignon.experiments.shipping import pack_plugins
from varignon.problems.models import Model
from varignon.results.storage import to_record
from varignon.studies.keys import KEYS, OF_A_SCENARIO, WITHOUT

STORED = ROOT / "tests/stored"
PINNED = ROOT / "tests/public_surface.txt"
PLUGIN = "examples/varignon-example/varignon_example.py"
# Each release's commit, and the digest of its folder. A line is added here, and never changed.
RELEASES = {
    "1.0": ("0c649fb", "e518d3e179f0654d"),
    "1.1": ("a65b1a5", "40cdc370f04d3209"),
}
# The default is now None, which repairs as True did, and lists each repair as a guess.
SAME_IN_EFFECT = {"default python varignon.read(repair) = True"}
# The built-in terms that need no table of costs, each loose enough for any plan.
TERMS = (
    "inbound(sources='two.csv', rate=1, supply=9)",
    "handling(cost=1)",
    "closing(cost=1)",
    "unserved(cost=9)",
    "min_load(amount=1)",
    "balance(tolerance=1)",
    "service(share=0.5, within=9)",
    "budget(limit=9, cost=1)",
    "choose(by=g, most=1)",
    "apart(distance=1)",
    "same(by=g)",
)
SIX = [[0, 0], [1, 0], [5, 5], [6, 5], [9, 0], [9, 2]]  # the stored experiments' customers


def parameters(owner, function):
    for place, each in enumerate(
        p for p in inspect.signature(function).parameters.values() if p.name != "self"
    ):
        position = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"{owner}({each.name}{position}{'' if each.default is each.empty else ', optional'})"
        if each.name == "model" and each.kind is each.VAR_KEYWORD:
            yield from (f"{owner}({name}, optional)" for name in Model.__annotations__)
        is_constructor = ".Problem." in owner and "with_model" not in owner
        if each.name == "p" and (is_constructor or owner.endswith(".sweep")):
            # Release 1 required it.
            yield f"{owner}(p{position})"


def fields(owner, value):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{owner}.{key}"
        if key not in ("components", "breakdown"):  # Their keys are names of components.
            yield from fields(
                f"{owner}.{key}", inner[0] if isinstance(inner, list) and inner else inner
            )


def surface(cli):
    names = list(names_offered(cli))
    return [*names, *defaults(names)]


def names_offered(cli):
    pages = runpy.run_path(str(ROOT / "docs/generate.py"))
    for name, thing in pages["public_objects"]().items():
        yield f"python {name}"
        if pages["heading_of"](name, thing) != name:
            yield from parameters(f"python {name}", thing)
        for member, arguments, _ in pages["members"](thing) if inspect.isclass(thing) else ():
            yield f"python {name}.{member}"
            yield from (
                parameters(f"python {name}.{member}", getattr(thing, member)) if arguments else ()
            )
    yield from (f"hook {name}" for name in HOOKS)
    for entry in catalogue.entries():
        yield f"spec {entry.kind} {entry.name}"
        if entry.kind != "preset":
            assert getattr(varignon.plugins, entry.value.__name__) is entry.value
            declared = parameters_of(entry.value)
            yield f"python varignon.plugins.{entry.value.__name__}"
            yield from (
                f"spec {entry.name}({name}{' first' * (each is first_parameter(declared))})"
                for name, each in declared.items()
            )
            yield from (
                f"spec {entry.name}({name}={choice})"
                for name, each in declared.items()
                for choice in each.choices
            )
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"command {name} {flag}"
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
            if flag[0] == "-"
        )
    towns, quick = ROOT / "examples/towns.csv", ("--iterations", 1, "--solver", "vns")
    yield from fields(
        "json solve", cli.json("solve", towns, "-p", 2, "--discrete", "--within", 5, *quick)
    )
    yield from fields(
        "json solve", cli.json("solve", towns, "-p", 2, "--x", "lon", "--y", "lat", *quick)
    )
    study = ROOT / "examples/study"
    model = ["--opening-cost", "rent", "--capacity", "capacity", "--split", "--rate", "0.4"]
    files = "--candidates", study / "plots.csv", "--against", study / "today.csv"
    record = cli.json("evaluate", study / "customers.csv", study / "today.csv", *files, *model)
    record["today"] = {}  # It has the fields of any result.
    yield from fields("json solve", record)
    yield from fields_of_models(cli)
    yield from fields_of_studies(cli)
    yield from (f"study {key}" for key in ("study_format", "scenarios", *KEYS) if key != WITHOUT)
    yield from (f"study scenarios.{key}" for key in (*OF_A_SCENARIO, WITHOUT))
    yield from fields("json list", cli.json("list", "driver")[0])
    yield from fields("json compare", cli.json("compare", towns, "-p", 2, "--seeds", 1, *quick)[0])


def fields_of_models(cli):
    """Those that only roads, terms, some objectives or today's real assignment bring."""
    roads = ROOT / "examples/roads"
    today = roads / "today.csv"
    flags = "--network", roads / "helsinki.graphml", "--against", today, "--served-by", "kitchen"
    record = cli.json("evaluate", roads / "cafes.csv", today, "--candidates", today, *flags)
    record["today"] = {"reassigned": record["today"]["reassigned"]}
    yield from fields("json solve", record)
    Path("three.csv").write_text("name,x,y,g\nAsh,0,0,a\nElm,4,0,b\nOak,4,1,b")
    Path("two.csv").write_text("name,x,y\nAsh,0,0\nElm,4,0")
    given = "evaluate", "three.csv", "two.csv", "--discrete"
    terms = [word for term in TERMS for word in ("--with", term)]
    record = cli.json(*given, *terms, "--opening-cost", 1, "--circuity", 1.3)
    yield from (f"json solve.breakdown.{name}" for name in record["breakdown"])
    for term in record["terms"]:
        yield from fields(f"json solve.terms({term['name']}).figures", term.pop("figures"))
        term["figures"] = {}
    yield from fields("json solve", record)
    yield from fields("json solve", cli.json(*given, "--objective", "capture(rivals='two.csv')"))


def fields_of_studies(cli):
    """Each result within them has the fields of any result."""
    Path("study.toml").write_text(
        'input = "three.csv"\ndiscrete = true\np = 1\nsolver = "vns"\niterations = 1\n[scenarios.a]'
    )
    yield from (f"json scenarios.{key}" for key in cli.json("solve", "study.toml"))
    point, _ = cli.json("sweep", "study.toml", "--scenario", "a", "--rate", "{1, 2}")
    yield from fields("json sweep", {key: point[key] for key in ("p", "varied")})


def folder_of(release):
    return STORED / f"release-{release}"


def lines_of(path):
    return path.read_text(encoding="utf-8").splitlines()


def test_the_public_surface_is_as_pinned(cli):
    present, pinned = set(surface(cli)), set(lines_of(PINNED))
    for release in RELEASES:
        released = set(lines_of(folder_of(release) / "public_surface.txt"))
        lost = sorted(released - present - SAME_IN_EFFECT)
        assert not lost, f"release {release} offered these, so they stay"
    assert not sorted(pinned - present), "these are pinned, and must stay"
    assert not sorted(present - pinned), (
        "if these are meant to stay for ever, add them to public_surface.txt"
    )


def digest_of(folder):
    """Whatever line endings a checkout gives its files."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*")):
        if "__pycache__" not in name:
            digest.update(json.dumps([name, lines_of(folder / name)]).encode())
    return digest.hexdigest()[:16]


def test_every_earlier_release_is_frozen_and_unchanged():
    major, minor, _ = varignon.__version__.split(".")
    assert RELEASES.keys() >= {f"{major}.{earlier}" for earlier in range(int(minor))}
    found = {
        each.name.removeprefix("release-"): digest_of(each) for each in STORED.glob("release-*")
    }
    assert found == {release: digest for release, (_, digest) in RELEASES.items()}


def git(*arguments):
    command = ["git", "-C", ROOT, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.parametrize("release", RELEASES)
def test_the_frozen_copies_are_those_in_the_history(release):
    """So that a copy cannot be edited along with its digest."""
    commit, folder = RELEASES[release][0], folder_of(release)
    try:
        offered = git("show", f"{commit}:tests/public_surface.txt").splitlines()
    except OSError, subprocess.CalledProcessError:
        pytest.skip("this checkout lacks the history")
    assert set(offered) <= set(lines_of(folder / "public_surface.txt"))
    assert lines_of(folder / PLUGIN) == git("show", f"{commit}:{PLUGIN}").splitlines()
    for page in (folder / "pages").iterdir():
        source = git("show", f"{commit}:{'' if page.name == 'README.md' else 'docs/'}{page.name}")
        assert [block[0] for block in examples(page)] == [b[0] for b in examples_in(source)]
    assert not git("diff", "--name-only", "--diff-filter=MD", "--no-renames", commit, "--", STORED)


@pytest.fixture
def quick_experiments(monkeypatch):
    """Runs are made in this process and cut short, and nothing is plotted. None of them may fail."""
    failures = []

    def perform_here(pool, job):
        budget = job.budget | {"iterations": 2}
        record = perform(pack_plugins(), job.case.payload, job.solver.payload, job.seed, budget)
        failures.extend(filter(None, [record["error"]]))
        return record

    monkeypatch.setattr(LocalPool, "_perform", perform_here)
    monkeypatch.setattr("varignon.experiments.plots.pictures", lambda *_: {})
    yield
    assert not failures


PAGES = [page for release in RELEASES for page in sorted((folder_of(release) / "pages").iterdir())]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parents[1].name}-{page.stem}")
@pytest.mark.usefixtures("quick_experiments")
def test_the_examples_of_a_releases_manual_run(page, cli, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(varignon.Budget, "default", lambda _: varignon.Budget(work=2e6))
    shutil.copytree(page.parents[1] / "examples", "examples")
    towns = Path("examples/towns.csv")
    towns.write_text("\n".join(lines_of(towns)[:81]), encoding="utf-8")  # The largest will do.
    run_examples(page, cli)


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_example_plugin_works(release, cli):
    varignon.register(shutil.copy(folder_of(release) / PLUGIN, f"plugin_{release[-1]}.py"))
    problem = example("euclidean", 30, 3)
    for solver in (
        "late_acceptance(neighbourhood=rescue, local_search=sampled_swaps)",
        "example.hybrid",
    ):
        check_result(problem, varignon.solve(problem, solver, iterations=3))
    uphill = varignon.Problem.discrete([[0, 0], [0, 2]], 1, metric="uphill(surcharge=1)")
    assert sorted(varignon.evaluate(uphill, [site]).objective for site in (0, 1)) == [2, 4]


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_auto_as_written_out_finds_what_it_found(release):
    folder = folder_of(release)
    problem = varignon.read(folder / "files/towns.csv", 3, discrete=True)
    spec, then = lines_of(folder / "auto.txt")[0], varignon.load(folder / "files/result.json")
    assert varignon.solve(problem, spec, iterations=2).objective == close(then.objective)
    for problem in (example("euclidean", 30, 3), example("matrix", 30, 3)):
        check_result(problem, varignon.solve(problem, spec, iterations=2))


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.usefixtures("quick_experiments")
def test_what_a_release_wrote_opens_and_resumes(release, cli):
    shutil.copytree(folder_of(release) / "files", ".", dirs_exist_ok=True)
    check_whole(varignon.load("result.json"), json.loads(Path("result.json").read_bytes()))
    for stored in json.loads(Path("sweep.json").read_bytes()):
        check_whole(varignon.load("sweep.json", p=stored.pop("p")), stored)
    cli("solve", "towns.csv", "-p", 3, "--start", "sweep.json", "--iterations", 1)
    pytest.importorskip("optuna")
    for command in lines_of(Path("commands.txt"))[2:]:
        *_, out = words = command.split()
        runs, trials = varignon.Experiment(out).runs, sorted(Path(out).glob("trials.csv"))
        known, tried = set(Path(out).glob("runs/*")), list(map(lines_of, trials))
        cli(*words)
        # Only `auto`, with which tuning is compared, is another method now and runs again.
        added = [json.loads(path.read_bytes()) for path in set(Path(out).glob("runs/*")) - known]
        assert {run["solver"] for run in added} <= {"auto"}
        kept = [run for run in runs if run["solver"] != "auto"]
        assert (
            kept == [run for run in varignon.Experiment(out).runs if run["solver"] != "auto"] != []
        )
        assert [[line.split(",")[0] for line in each] for each in tried] == [
            [line.split(",")[0] for line in lines_of(path)] for path in trials
        ]


def check_whole(result, stored):
    again = json.loads(json.dumps(to_record(result)))
    assert {key: again[key] for key in stored} == stored
    transport = stored.get("transport_cost", stored["objective"])
    assert result.costs.sum() * stored["problem"].get("rate", 1) == close(transport)
    assert varignon.compose(result.solver)
    assert len(result.customer_table()["distance"]) == stored["problem"]["n"]
    assert ("than today" in str(result) or "Against today" in str(result)) == ("today" in stored)
    result.save("report.html")
    result.save("workbook.xlsx")


@pytest.mark.parametrize("path", sorted(STORED.glob("result-*.json")), ids=lambda path: path.stem)
def test_every_stored_result_opens_whole(path):
    check_whole(varignon.load(path), json.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["sweep-1.json", "sweep-1-opening.json"])
def test_every_result_of_a_stored_sweep_opens_whole(name):
    for stored in json.loads((STORED / name).read_text(encoding="utf-8")):
        check_whole(varignon.load(STORED / name, p=stored.pop("p")), stored)


def test_a_result_of_each_model_is_stored():
    results = [varignon.load(path) for path in STORED.glob("result-*.json")]
    assert {result.aim for result in results} >= {"median", "centre", "coverage", "fewest"}
    for term in ("opening_costs", "free_p", "max_distance", "capacities", "split"):
        assert any(result.problem.get(term) for result in results), term
    for field in ("terms", "shipments", "figures", "rivals", "credit"):
        assert any(getattr(result, field) for result in results), field
    assert any(result.may_leave_out for result in results)


def test_stored_scenarios_and_trade_offs_open_whole():
    folder = STORED / "study-1-scenarios"
    scenarios = json.loads((folder / "scenarios.json").read_bytes())["scenarios"]
    assert list(scenarios) == ["present", "southward", "lax"]
    for name, stored in scenarios.items():
        check_whole(varignon.load(folder / "scenarios.json", plan=name), stored)
    for share, stored in zip(
        (0.3, 0.5), json.loads((folder / "trade-off.json").read_bytes()), strict=True
    ):
        del stored["p"]
        check_whole(varignon.load(folder / "trade-off.json", plan=share), stored)


@pytest.mark.usefixtures("quick_experiments")
def test_a_stored_study_means_what_it_meant_and_its_experiment_resumes(cli):
    shutil.copytree(STORED / "study-1-scenarios", ".", dirs_exist_ok=True)
    then, now = json.loads(Path("scenarios.json").read_bytes()), cli.json("solve", "study.toml")
    for name, stored in then["scenarios"].items():
        assert stored["stop"] == "optimal"
        assert now["scenarios"][name]["objective"] == close(stored["objective"])
    runs = varignon.Experiment("experiment").runs
    solvers = "--solver", "programme_search", "--solver", "vns"
    cli("compare", "study.toml", *solvers, "--seeds", 1, "--iterations", 2, "--out", "experiment")
    assert varignon.Experiment("experiment").runs == runs != []


def test_a_stored_experiment_opens_whole_and_resumes():
    shutil.copytree(STORED / "experiment-1", "copy")
    experiment = varignon.Experiment("copy")
    assert [run["status"] for run in experiment.runs] == ["done"] * 4
    assert experiment.summary()["solver"] == ["fast_interchange", "random_sites"]
    assert "Wilcoxon" in experiment.report()
    problem = varignon.Problem.discrete(SIX, 2)
    again = varignon.compare(
        {"six": problem},
        ["random_sites", "fast_interchange"],
        p=[2, 3],
        seeds=1,
        local_searches=1,
        out="copy",
    )
    assert again.runs == experiment.runs  # Their times show that they were not run again.


def test_a_stored_experiment_on_other_models_opens_whole_and_resumes():
    shutil.copytree(STORED / "experiment-1-models", "copy")
    experiment = varignon.Experiment("copy")
    assert [(run["p"], run["objective"]) for run in experiment.runs[:2]] == [(None, 13), (2, 2)]
    assert "Under coverage" in experiment.report()
    problems = {
        "opening": varignon.Problem.discrete(SIX, opening_costs=3),
        "coverage": varignon.Problem.discrete(SIX, 2, objective="coverage(radius=1.5)"),
        "capacities": varignon.Problem.continuous(SIX, 2, capacities=3),
    }
    again = varignon.compare(problems, ["fast_interchange"], seeds=1, patience=2, out="copy")
    assert again.runs == experiment.runs
