"""Problems with terms: distribution studies beside HiGHS, large problems, and what terms cost."""

import contextlib
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import SEEDS, main
from networks_textbook import solve_by_highs

import varignon
from varignon import Problem, plugins

SECONDS = {"france": 10, "usa": 10, "europe": 30}
LAST_DIGIT = 0.01  # to which the references are printed
KEYWORDS = {
    "--candidates": "candidates",
    "--opening-cost": "opening_cost",
    "--capacity": "capacity",
    "--objective": "objective",
}


@dataclass(frozen=True)
class Study:
    """One entry of a folder's cases.json."""

    folder: Path
    kind: str
    case: dict

    def __str__(self):
        return f"{self.folder.name} {self.kind}"

    def problem(self):
        customers, *flags = self.case["arguments"]
        options, words = {"terms": []}, iter(flags)
        for flag in words:
            if flag == "--with":
                options["terms"].append(next(words))
            elif flag == "--split":
                options["split"] = True
            elif flag == "-p":
                options["p"] = int(next(words))
            else:
                options[KEYWORDS[flag]] = next(words)
        with contextlib.chdir(self.folder):
            return varignon.read(customers, **options)

    @property
    def reference(self):
        """The lower cost of HiGHS's two ways, or None if neither found a solution."""
        costs = (self.case.get(way, {}).get("cost") for way in ("highs", "two_step"))
        return min((cost for cost in costs if cost is not None), default=None)

    @property
    def is_proven(self):
        return self.reference is not None and self.reference == self.case["highs"]["bound"]

    def percent(self, difference, cost, problem):
        """Of the cost or, where that is the weight which is not covered, of the covered weight."""
        return (
            100 * difference / (problem.weights.sum() - cost if self.kind == "stations" else cost)
        )


def studies_in(data):
    for region in SECONDS:
        folder = data.resolve() / "networks" / region
        cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
        yield from (Study(folder, kind, case) for kind, case in cases.items())


def warm_up(data):
    """Compile and import what these problems need, so that no timed run pays for it."""
    for study in studies_in(data):
        if study.folder.name == "france":
            with contextlib.suppress(varignon.UnreachableError):
                varignon.solve(study.problem(), time=1, threads=1)


def studies(data):
    """Each study for its time: the cost beside the reference, and the proven gap."""
    warm_up(data)
    excesses, gaps = [], []
    for study in studies_in(data):
        words, reference = [], study.reference
        for seed in SEEDS:
            problem = study.problem()
            result = varignon.solve(problem, time=SECONDS[study.folder.name], seed=seed, threads=1)
            cost, bound = result.objective, result.lower_bound
            assert reference is None or bound <= reference + LAST_DIGIT, f"{study}: false bound"
            assert not study.is_proven or cost >= reference - LAST_DIGIT, f"{study}: beaten"
            gaps.append(study.percent(cost - bound, cost, problem))
            if reference is not None:
                excesses.append(study.percent(cost - reference, reference, problem))
            excess = "" if reference is None else f" {excesses[-1]:+.3f}%"
            words.append(
                f"{cost:.0f}{excess}, gap {gaps[-1]:.3f}%, {result.seconds['search']:.1f} s"
            )
        print(f"{study}:", " | ".join(words), flush=True)
    print(
        f"mean {np.mean(excesses):+.3f}% (with gains as 0: {np.maximum(excesses, 0).mean():.3f}%)"
    )
    print(f"worst {max(excesses):+.3f}%; median proven gap {np.median(gaps):.3f}%")


def highs(data):
    """The time to the optimum, beside HiGHS's, which is stopped at ten times our slowest."""
    warm_up(data)
    for study in studies_in(data):
        if not study.is_proven:
            continue
        target, times = study.reference + LAST_DIGIT, []
        for seed in SEEDS:
            result = varignon.solve(study.problem(), time=10, target=target, seed=seed, threads=1)
            times.append(result.seconds["search"] if result.objective <= target else np.inf)
        slowest = max((each for each in times if each < np.inf), default=10)
        cost, seconds, is_proven = solve_by_highs(study, 10 * slowest)
        assert not is_proven or abs(cost - study.reference) <= LAST_DIGIT, f"{study}: another model"
        outcome = "proves it in" if is_proven else f"is at {cost:.0f} and has no proof after"
        print(f"{study}:", *(f"{each:.2f} s" for each in times), end="; ")
        print(f"HiGHS {outcome} {seconds:.1f} s", flush=True)


def towns(count, random):
    """Points of a square of 1,000 km, of which two thirds crowd around 200 centres."""
    centres, spreads = 1000 * random.random((200, 2)), random.uniform(5, 30, (200, 1))
    nearest = random.integers(200, size=count)
    points = centres[nearest] + spreads[nearest] * random.normal(size=(count, 2))
    points[: count // 3] = 1000 * random.random((count // 3, 2))
    return points


def large_study(customers=100_000, plots=500):
    """A middling depot holds a fortieth of the demand, and must be 60% full."""
    random = np.random.default_rng(0)
    points, demands = towns(customers, random), np.ceil(random.lognormal(1, 1, customers))
    places = np.repeat(points[random.choice(customers, plots, replace=False)], 3, axis=0)
    sizes = np.tile([0.5, 1.0, 2.0], plots)
    capacities = sizes * demands.sum() / 40
    rents = 30 * demands.sum() / 40 * sizes**0.7 * np.repeat(random.uniform(0.8, 1.2, plots), 3)
    terms = [
        plugins.Choose(by=np.repeat(np.arange(plots), 3), most=1),
        plugins.Inbound(sources=1000 * random.random((4, 2)), rate=0.3),
        plugins.MinLoad(amount=0.6 * capacities),
        plugins.Service(share=0.9, within=70),
    ]
    model = {"opening_costs": rents, "capacities": capacities, "terms": terms}
    return Problem.discrete(points, candidates=places, weights=demands, **model)


def size(data):
    """100,000 customers, and 500 plots in three sizes."""
    warm_up(data)
    with contextlib.suppress(varignon.UnreachableError):
        varignon.solve(large_study(10_000, 300), time=3, threads=1)
    costs = []
    for seed in (0, 1):
        result = varignon.solve(large_study(), time=60, seed=seed, threads=1)
        costs.append(result.objective)
        first, peak = result.trace[0][0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        print(f"seed {seed}: {result.objective:.0f} with {len(result.sites)} open,", end=" ")
        print(f"gap {result.gap}; feasible at {first:.1f} s,", end=" ")
        print(f"ended at {result.seconds['search']:.1f} s; {peak:.0f} MB", flush=True)
    print(f"the seeds differ by {100 * (max(costs) / min(costs) - 1):.3f}%")


PEER = """
import sys, time
import numpy as np
from k_means_constrained import KMeansConstrained

points, began = np.load(sys.argv[1]), time.process_time()
model = KMeansConstrained(100, size_min=196, size_max=204, n_init=int(sys.argv[2]), random_state=0)
labels = model.fit_predict(points)
seconds = time.process_time() - began
print(sum(points[labels == k].var(axis=0).sum() * (labels == k).sum() for k in range(100)), seconds)
"""


def balanced_points():
    return towns(20_000, np.random.default_rng(0))


def balanced_by_peer(starts):
    """Its cost and its time. PEER_PYTHON may name another interpreter, which has the package."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "points.npy", balanced_points())
        command = [os.environ.get("PEER_PYTHON", sys.executable), "-c", PEER, path, str(starts)]
        return map(float, subprocess.check_output(command, text=True).split())


def balanced(_):
    """20,000 points in the plane and p=100, beside one start of k-means-constrained."""
    model = {"metric": "sqeuclidean", "terms": ["balance(tolerance=0.02)"]}
    varignon.solve(Problem.continuous(balanced_points()[::4], 10, **model), time=1, threads=1)
    cost, seconds = balanced_by_peer(starts=1)
    print(f"k-means-constrained: {cost:.0f} in {seconds:.1f} s", flush=True)
    for seed in SEEDS:
        problem = Problem.continuous(balanced_points(), 100, **model)
        result = varignon.solve(problem, time=seconds / 10, seed=seed, threads=1)
        reached = next((at for at, value in result.trace if value <= cost), np.inf)
        print(
            f"seed {seed}: {100 * (result.objective / cost - 1):+.2f}% in a tenth of that;", end=" "
        )
        print(f"its cost at {reached:.2f} s", flush=True)


def idle(data):
    """The same problems with and without rules that cannot bind, under the default budget."""
    customers = data / "networks" / "usa" / "customers.csv"
    anywhere = ["min_load(amount=0)", "service(share=0.1, within=5000)", "apart(distance=0.001)"]
    on_sites = [*anywhere, "budget(limit=1e12, cost=rent)", "choose(by=plot, most=3)"]
    plots = {"candidates": customers.with_name("plots.csv"), "opening_cost": "rent"}
    models = {
        "opening costs": (plots | {"capacity": "none"}, on_sites),
        "capacities": (plots | {"capacity": "capacity"}, on_sites),
        "p=30 on the customers": ({"p": 30, "discrete": True}, anywhere),
        "p=14 on the globe": ({"p": 14}, anywhere),
    }
    for name, (model, rules) in models.items():
        seconds, costs = [], []
        for terms in ([], rules):
            varignon.solve(varignon.read(customers, terms=terms, **model), time=0.5, threads=1)
            problems = [varignon.read(customers, terms=terms, **model) for _ in SEEDS]
            began = time.process_time()
            results = [varignon.solve(problems[seed], seed=seed, threads=1) for seed in SEEDS]
            seconds.append((time.process_time() - began) / len(SEEDS))
            costs.append(np.mean([result.objective for result in results]))
        print(f"{name}: {seconds[0]:.3f} s without, {seconds[1]:.3f} s with;", end=" ")
        print(f"the cost differs by {100 * (costs[1] / costs[0] - 1):+.4f}%", flush=True)


def compiling(data):
    """The processor time of a first run, with nothing compiled, less that of a second."""
    folder = data.resolve() / "networks" / "france"
    commands = {
        str(study): study.case["arguments"]
        for study in studies_in(data)
        if study.folder == folder and study.kind in ("service",)
    }
    inbound = "inbound(sources='sources.csv', rate=0.3)"
    terms = ["--with", inbound, "--with", "balance(tolerance=0.05)"]
    commands["on the globe"] = ["customers.csv", "-p", "8", *terms]
    # Rules alone are the worst case, since the search without them is compiled too.
    plots = ["--candidates", "plots.csv", "--opening-cost", "rent", "--capacity", "capacity"]
    commands["only rules"] = ["customers.csv", *plots, "--with", "min_load(amount=minimum)"]
    for name, arguments in commands.items():
        command = [sys.executable, "-m", "varignon", "solve", *arguments, "--time=3", "--threads=1"]
        with tempfile.TemporaryDirectory() as cache:
            environment, times = os.environ | {"NUMBA_CACHE_DIR": cache}, [os.times().children_user]
            for _ in range(2):
                subprocess.run(
                    command, cwd=folder, env=environment, check=False, capture_output=True
                )
                times.append(os.times().children_user)
        first, second = np.diff(times)
        print(f"{name}: compiles for {first - second:.1f} s", flush=True)


SUITES = [studies, highs, size, balanced, idle, compiling]

if __name__ == "__main__":
    main(__doc__, {suite.__name__: suite for suite in SUITES})
