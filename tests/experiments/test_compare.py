"""Experiments: their runs, their folder, their workers and their report."""

import inspect
import json
import runpy
import shlex
import socket
import sys
import time
from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import ROOT, close, example
from scipy import stats

import varignon
from varignon.experiments.cases import load_cases
from varignon.experiments.scores import Scores
from varignon.experiments.settings import read_settings

EXAMPLE = ROOT / "examples/varignon-example/varignon_example.py"
TRICKS = """
import os, time, attrs, varignon

@varignon.register
@attrs.frozen
class Trick:
    does: str = "log"

    def construct(self, solution, run):
        print("noise on standard output")
        if self.does == "raise":
            raise ValueError("on purpose")
        if self.does == "die":
            os._exit(9)
        with open(os.environ["TRICK_LOG"], "a") as log:
            log.write(f"{os.getpid()}\\n")
        time.sleep(0.2)
        solution.reset(run.random.choice(run.problem.n, run.problem.p, replace=False))
"""


@pytest.fixture(autouse=True)
def inputs(own_registry_and_folder, monkeypatch):
    for seed, name in enumerate("abc"):
        np.savetxt(
            f"{name}.csv",
            example("euclidean", 40, seed=seed).points,
            delimiter=",",
            header="x,y",
            comments="",
        )
    Path("tricks.py").write_text(TRICKS)
    monkeypatch.setenv("TRICK_LOG", str(Path("log").resolve()))


def stored():
    return {path: path.stat().st_mtime_ns for path in Path("out/runs").glob("*.json")}


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise TimeoutError


def outcomes(runs):
    return {
        (run["instance"], run["p"], run["solver"], run["seed"]): run["objective"] for run in runs
    }


def test_runs_equal_plain_solves_and_the_report_needs_only_the_folder(cli):
    command = shlex.split(
        "compare a.csv b.csv -p 3,6 --solver '{vns, tabu}' --solver multistart --seeds 2"
    )
    runs = cli.json(*command, "--local-searches", 4, "--out", "out")
    assert len(outcomes(runs)) == 24
    for (instance, p, solver, seed), objective in outcomes(runs).items():
        assert (
            varignon.solve(
                varignon.read(instance, p), solver, seed=seed, local_searches=4
            ).objective
            == objective
        )
    made = {
        path.name: path.read_bytes() for path in Path("out").glob("*.*") if path.suffix != ".json"
    }
    assert {
        "report.md",
        "report.tex",
        "solvers.csv",
        "convergence.png",
        "time_to_target.png",
        "profile.png",
    } <= set(made)
    for path in [*Path().glob("*.csv"), *(Path("out", name) for name in made)]:
        path.unlink()
    assert "Friedman test over 4 cases" in cli("report", "out").out
    assert {name: Path("out", name).read_bytes() for name in made} == made


def test_only_what_has_changed_is_run_again(cli):
    Path("mine.py").write_text(EXAMPLE.read_text())
    Path("plan.toml").write_text(
        'instances = ["a.csv", "b.csv"]\np = 4\nsolvers = ["vns", "example.hybrid"]\n'
        'seeds = 1\niterations = 3\nplugins = ["mine.py"]\nout = "out"\nworkers = 1\n'
    )

    def new_runs(*flags):
        before = stored()
        runs = cli.json("compare", "plan.toml", *flags)
        assert before.items() <= stored().items()
        return len(stored()) - len(before), len(runs)

    assert [new_runs(), new_runs(), new_runs("--seeds", 2)] == [(4, 4), (0, 4), (4, 8)]
    Path("a.csv").write_text(Path("a.csv").read_text() + "1,1\n")
    assert new_runs() == (2, 4)
    Path("mine.py").write_text(EXAMPLE.read_text().replace("parameter(20,", "parameter( 20,"))
    assert new_runs() == (2, 4)
    assert new_runs("--iterations", 4) == (4, 4)
    assert new_runs("--seeds", "1..3") == (11, 12)
    printed = cli("compare", "plan.toml", "--local-searches", 2).out
    assert "Budget of each run: local searches = 2. Seeds: 1." in printed
    assert f"holds {len(stored()) - 4} more runs" in printed


SCRIPT = """
import attrs, helper
from varignon.experiments.fingerprints import code_digest
SETTINGS, UNUSED = {"k": [1]}, 2

class Util:
    def __call__(self):
        return 6

    @staticmethod
    def extra():
        return 3

def make(steps):
    @attrs.frozen
    class Hop:
        size = 5
        def shake(self, solution, k, run):
            return [SETTINGS["k"] for _ in range(Util.extra() + helper.K + steps + self.size)]
    return Hop()

digest = code_digest(make(4))
"""


def test_an_edit_to_anything_that_a_script_uses_changes_its_digest(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())

    def digest(old="", new="", helper="K = 1"):
        Path("helper.py").write_text(helper)
        Path("script.py").write_text(SCRIPT.replace(old, new))
        try:
            return runpy.run_path("script.py", run_name="__main__")["digest"]
        finally:
            del sys.modules["helper"]

    assert digest() == digest() == digest("}, 2", "}, 9")
    edits = [("[1]", "[9]"), ("return 3", "return 9"), ("make(4)", "make(9)"), ("= 5", "= 9")]
    edits.append(("return 6", "return 9"))
    assert len({digest(), digest(helper="K = 99"), *(digest(*edit) for edit in edits)}) == 7


def test_solvers_can_be_named_and_options_are_never_ignored():
    Path("named.toml").write_text('[solvers]\nmine = "vns(k_max=2)"')
    problem, options = example("euclidean"), {"out": "out", "iterations": 1, "workers": 1}
    runs = varignon.compare([problem], {"mine": "tabu"}, seeds=[7], **options).runs
    assert [(run["solver"], run["spec"][:4], run["seed"]) for run in runs] == [("mine", "tabu", 7)]
    assert read_settings(Path("named.toml"), ["solvers"]) == {"solvers": {"mine": "vns(k_max=2)"}}
    with pytest.raises(varignon.InputError, match="no option target"):
        varignon.compare(["a.csv"], ["vns"], p=2, target=3, **options)
    with pytest.raises(varignon.InputError, match="discrete can apply to files"):
        varignon.compare([problem], ["vns"], discrete=True, **options)


def test_a_toml_file_takes_every_option_of_read():
    options = inspect.signature(varignon.read).parameters.keys() - {"path"}
    Path("wrong.toml").write_text("unknown = 1")
    with pytest.raises(varignon.InputError) as caught:
        read_settings(Path("wrong.toml"), [])
    assert options <= set(str(caught.value).partition("The keys: ")[2].split(", "))
    Path("folder").mkdir()
    Path("folder/plan.toml").write_text('costs = "costs.csv"\ncrs = 3035')
    assert read_settings(Path("folder/plan.toml"), []) == {
        "costs": Path("folder/costs.csv"),
        "crs": 3035,
    }


def test_one_component_and_one_of_numpys_integers_need_no_list():
    options = {"out": "out", "seeds": 1, "iterations": 1, "workers": 1}
    (run,) = varignon.compare("a.csv", varignon.compose("alt"), p=np.int64(3), **options).runs
    assert (run["p"], run["status"]) == (3, "done")


def test_a_reference_whose_p_is_no_whole_number_is_refused():
    Path("best.csv").write_text("file,p,best\na.csv,2.5,7\n")
    with pytest.raises(varignon.InputError, match=r"whole number, not 2\.5"):
        load_cases(["a.csv"], 2, "best.csv", {})


def test_a_reference_goes_only_with_its_own_folder_and_metric():
    Path("best.csv").write_text("file,p,best,metric\none/x.csv,2,7,\ntwo/x.csv,2,8,manhattan\n")
    problem = example("euclidean")
    with pytest.warns(varignon.VarignonWarning, match="no reference fits: two/x.csv p=2"):
        cases = load_cases({"one/x.csv": problem, "two/x.csv": problem}, 2, "best.csv", {})
    assert [case.reference for case in cases] == [7, None]


def test_a_solver_that_fails_on_hard_cases_does_not_head_the_table():
    cases = [{"instance": name, "p": 1, "reference": 100, "target": 100.01} for name in "xy"]
    common = {"p": 1, "seed": 0, "seconds": {"best": 1, "search": 1}}
    runs = [
        common | dict(zip(("instance", "solver", "status", "objective"), row, strict=True))
        for row in [
            ("x", "flaky", "done", 99),
            ("y", "flaky", "failed", None),
            ("x", "steady", "done", 101),
            ("y", "steady", "done", 103),
        ]
    ]
    scores = Scores(cases, runs, {"time": 1})
    assert scores.summary["solver"] == ["steady", "flaky"]
    assert scores.summary["mean gap %"] == [2, None]
    assert "Below the given reference: x p=1." in scores.remarks


def test_a_kill_loses_and_repeats_no_finished_run(process):
    command = shlex.split("compare a.csv -p 3 --solver vns(start=trick) --seeds 12 --iterations 2")
    command += ["--plugin", "tricks.py", "--out", "out", "--workers", 2, "--json"]
    first = process(*command)
    wait_for(lambda: len(stored()) >= 3)
    first.kill()
    first.communicate()  # Returns only when the workers, which share its pipes, have gone too.
    before, begun = stored(), len(Path("log").read_text().split())
    assert len(before) < 12
    runs = json.loads(process(*command).communicate()[0])
    assert [run["seed"] for run in runs] == list(range(12))
    assert before.items() <= stored().items()
    assert len(Path("log").read_text().split()) - begun == 12 - len(before)


def test_a_run_that_raises_or_dies_is_recorded_and_the_rest_go_on(cli):
    solver = "vns(start=trick(does={'raise', 'die', 'log'}))"
    command = shlex.split(
        "compare a.csv -p 3 --seeds 1 --iterations 2 --plugin tricks.py --workers 1"
    )
    runs = cli.json(*command, "--solver", solver)
    assert [run["status"] for run in runs] == ["failed", "failed", "done"]
    assert ("on purpose" in runs[0]["error"], "exit status 9" in runs[1]["error"]) == (True, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("a.csv absent.csv -p 3 --solver vns --time 900", "absent.csv"),
        ("a.csv -p 3 --solver vns --solver vsn --time 900", "Did you mean"),
        ("a.csv -p 3 --solver vns --solver lagrangian --time 900", "does not suit"),
        ("a.csv -p 3,99 --solver vns --time 900", "a.csv: p=99"),
        ("a.csv -p 3 --solver vns", "needs a budget"),
        ("a.csv -p 3 --time 900", "--solver"),
        ("a.csv -p 3 --solver vns --time 900 --out .", "holds other files"),
        ("bad.toml", "Did you mean seeds"),
    ],
)
def test_everything_is_checked_before_the_first_run(cli, flags, message):
    Path("bad.toml").write_text("seed = 3")
    assert message in cli("compare", *flags.split(), status=2).err
    assert not Path("experiment").exists()


def test_from_python_with_a_local_class_and_references():
    @attrs.frozen
    class Nothing:
        def improve(self, solution, run):
            solution.reassign()

    varignon.register(Nothing)
    Path("references.csv").write_text(
        "file,p,problem,best\nsets/line,1,continuous,8.00\nsets/line,1,discrete,1\n"
    )
    problem = varignon.Problem.continuous([[0, 0], [10, 0]], 1)
    solvers = [
        "vns(local_search=nothing)",
        attrs.evolve(varignon.compose("tabu"), local_search=Nothing()),
    ]
    experiment = varignon.compare(
        {"line": problem},
        solvers,
        out="out",
        seeds=1,
        iterations=2,
        references="references.csv",
        workers=1,
    )
    assert (experiment.summary()["mean gap %"], experiment.summary()["hits"]) == ([25, 25], [0, 0])


def test_the_statistics_match_scipy_on_the_mean_gap_of_each_case():
    costs = 100 + np.random.default_rng(0).random((9, 3, 2)) + np.array([0, 0.3, 2])[:, None]
    cases = [
        {"instance": str(case), "p": 1, "reference": 100, "target": 100.5} for case in range(9)
    ]
    runs = [
        {
            "instance": str(case),
            "p": 1,
            "solver": "abc"[solver],
            "status": "done",
            "objective": cost,
            "seconds": {"best": 1, "search": 2},
            "seed": seed,
        }
        for (case, solver, seed), cost in np.ndenumerate(costs)
    ]
    scores, gaps = Scores(cases, runs, {"time": 2}), costs.mean(axis=2) - 100
    assert scores.summary["mean gap %"] == close(gaps.mean(axis=0))
    assert scores.summary["best gap %"] == close(costs.min(axis=2).mean(axis=0) - 100)
    assert scores.summary["hits"] == (costs <= 100.5).sum(axis=(0, 2)).tolist()
    assert scores.summary["mean rank"] == close(stats.rankdata(gaps, axis=1).mean(axis=0))
    assert f"p = {stats.friedmanchisquare(*gaps.T).pvalue:.3g}" in scores.friedman
    plain = [stats.wilcoxon(gaps[:, a], gaps[:, b]).pvalue for a, b in ((0, 1), (0, 2), (1, 2))]
    assert scores.pairs["Wilcoxon p"] == close(plain)
    assert scores.pairs["Holm p"] == close([max(plain[0], 3 / 256), 3 / 256, 3 / 256])


@pytest.mark.parametrize("allowed_failures", ["3", "0"], ids=["dask retries", "dask gives up"])
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_results(
    process, monkeypatch, allowed_failures
):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", allowed_failures)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    process("--port", port, *local, module="distributed.cli.dask_scheduler")
    Path("elsewhere").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("elsewhere")  # The workers see neither the instances nor the plugin.
        workers = [
            process(
                address, "--nthreads", 1, "--no-nanny", *local, module="distributed.cli.dask_worker"
            )
            for _ in range(2)
        ]
    for worker in workers:
        while "Registered to" not in (line := worker.stderr.readline()):
            assert line
    command = shlex.split(
        "compare a.csv b.csv -p 4 --solver vns(start=trick) --seeds 12 --local-searches 5"
    )
    command += ["--plugin", "tricks.py", "--json"]
    running = process(*command, "--out", "out", "--scheduler", address)
    wait_for(lambda: Path("log").exists() and len(set(Path("log").read_text().split())) == 2)
    workers[0].kill()
    assert len(stored()) < 24
    remote = outcomes(json.loads(running.communicate(timeout=200)[0]))
    assert None not in remote.values()
    assert remote == outcomes(json.loads(process(*command, "--out", "here").communicate()[0]))
