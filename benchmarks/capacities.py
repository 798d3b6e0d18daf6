"""The median with capacities: the literature's suites, large problems, and two other packages.

In the environment, SEEDS sets the number of seeds, ROWS keeps the files whose names match it, and
SECONDS_EACH replaces a suite's own budget.
"""

import json
import os
from pathlib import Path
from time import process_time

import numpy as np
from common import SEEDS, main, references, use_processor_time
from scaling import in_fresh_process, peak_megabytes
from scipy.spatial.distance import cdist

import varignon

SECONDS = float(os.getenv("SECONDS_EACH", "0"))
KEPT = Path(__file__).parent / "capacitated-solutions.json"
LAST_DIGIT = 0.01  # of the references


def read(data, row):
    rounding = "floor" if row["suite"] == "osman" else "none"
    return varignon.read(data / row["file"], format="cpmp", rounding=rounding)


def warm_up(make):
    """Compile and import what each way of `auto` needs."""
    points = np.random.default_rng(0).random((300, 2))
    for p in (3, 30):
        problem = make(points, p, demands=points[:, 0], capacities=170 / p)
        varignon.solve(problem, time=0.3, threads=1)


def keep(row, problem, result):
    """Store a solution as its sites and the customers that do not go to the nearest of them."""
    kept = json.loads(KEPT.read_text(encoding="utf-8")) if KEPT.exists() else {}
    if result.objective < kept.get(row["file"], {"cost": np.inf})["cost"]:
        nearest = cdist(problem.points, result.locations).argmin(axis=1)
        others = np.flatnonzero(nearest != result.assignment)
        kept[row["file"]] = {
            "cost": round(result.objective, 2),
            "published": float(row["best"]),
            "medians_serve_themselves": serve_themselves(result),
            "sites": result.sites.tolist(),
            "elsewhere": np.column_stack([others, result.assignment[others]]).tolist(),
        }
        lines = (
            f'"{name}": {json.dumps(kept[name], separators=(",", ":"))}' for name in sorted(kept)
        )
        KEPT.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def serve_themselves(result):
    """The literature's extra rule."""
    return bool((result.assignment[result.sites] == np.arange(len(result.sites))).all())


def suite(name, seconds):
    def run(data):
        warm_up(varignon.Problem.discrete)
        gaps, proven = [], []
        for row in references(data, name):
            for seed in SEEDS:
                problem, best = read(data, row), float(row["best"])
                result = varignon.solve(problem, time=SECONDS or seconds, seed=seed, threads=1)
                assert (result.lower_bound or 0) <= best + LAST_DIGIT, row
                gaps.append(max(0, 100 * (result.objective - LAST_DIGIT) / best - 100))
                proven.append(100 * (1 if result.gap is None else result.gap))
                line = f"{row['file']} {100 * result.objective / best - 100:+.4f}%, proven "
                line += f"{proven[-1]:.3f}%, found at {result.seconds['best']:.1f} s"
                if result.objective < best - LAST_DIGIT:
                    keep(row, problem, result)
                    line += f"; medians serve themselves: {serve_themselves(result)}"
                print(line, flush=True)
        print(f"mean {np.mean(gaps):.4f}%, worst {max(gaps):.4f}%", end=", ")
        print(
            f"{gaps.count(0)} of {len(gaps)} at the reference, median proven {np.median(proven):.3f}%"
        )

    return run


def k_means_constrained(_):
    """Its cost is the target, and a tenth of its time the budget. Times are processor times."""
    from k_means_constrained import KMeansConstrained

    use_processor_time()
    warm_up(varignon.Problem.continuous)
    for seed in SEEDS:
        points, began = np.random.default_rng(seed).normal(size=(20_000, 2)), process_time()
        theirs = KMeansConstrained(100, size_max=220, n_init=1, random_state=seed).fit(points)
        seconds = process_time() - began
        print(f"k-means-constrained: {theirs.inertia_:.3f} in {seconds:.1f} s", flush=True)
        problem = varignon.Problem.continuous(points, 100, metric="sqeuclidean", capacities=220)
        ours = varignon.solve(problem, time=seconds / 10, seed=seed, threads=1)
        reached = min((at for at, cost in ours.trace if cost <= theirs.inertia_), default=np.inf)
        print(f"auto: {ours.objective:.3f} in {seconds / 10:.1f} s; its cost at {reached:.1f} s")


def spopt(data, seconds=120):
    """The textbook MIP through PuLP and HiGHS. spopt weights distances by demand, which is undone."""
    import pulp
    from spopt.locate import PMedian

    for row in references(data, "sjc")[:3]:
        problem, began = read(data, row), process_time()
        costs = cdist(problem.points, problem.points) / problem.demands[:, None]
        model = PMedian.from_cost_matrix(
            costs, problem.demands, problem.p, facility_capacities=problem.capacities
        )
        model.problem.solve(pulp.HiGHS(msg=False, threads=1, timeLimit=seconds))
        gap = 100 * model.problem.objective.value() / float(row["best"]) - 100
        print(f"{row['file']} {gap:+.4f}% in {process_time() - began:.1f} s", flush=True)


def solve_large(p, seed):
    use_processor_time()
    warm_up(varignon.Problem.continuous)
    random = np.random.default_rng(0)
    points, demands = random.normal(size=(100_000, 2)), random.integers(1, 101, 100_000)
    problem = varignon.Problem.continuous(
        points, p, demands=demands, capacities=demands.sum() / p / 0.9
    )
    result = varignon.solve(problem, time=SECONDS or 60, seed=seed, threads=1)
    return result.objective, result.seconds["search"], peak_megabytes()


def large(_):
    """100,000 normal points with demands from 1 to 100, 90% full, in 60 s of processor time."""
    for p in (100, 1000):
        runs = [in_fresh_process(solve_large, p, seed) for seed in (0, 1)]
        print(f"p={p}: cost, seconds, MB: {runs}")
        print(f"  the seeds differ by {100 * abs(runs[0][0] / runs[1][0] - 1):.3f}%", flush=True)


if __name__ == "__main__":
    seconds = {"osman": 2, "sjc": 10, "stefanello": 30, "p3038": 60}
    others = {each.__name__: each for each in (k_means_constrained, spopt, large)}
    main(__doc__, {name: suite(name, time) for name, time in seconds.items()} | others)
