"""The p-centre, the most weight within a radius and the fewest facilities, on one thread."""

import functools
import gc
import resource

import numpy as np
from common import SEEDS, main, record, references

import varignon
from varignon import Problem

LAST_DIGIT = 0.01  # of the published radii
U1060_RADII = {10: 1800, 50: 700, 100: 450}  # at which about 90% is covered


@functools.cache
def warm_up():
    """Compile and import what the three models need, so that no timed run pays for it."""
    points = np.random.default_rng(0).random((300, 2))
    for make in (Problem.discrete, Problem.continuous):
        for model in ("centre", "coverage", "fewest"):
            varignon.solve(uniform(make, points, model, 20), iterations=4, threads=1)


def solve(problem, seconds, seed, spec="auto", **budget):
    warm_up()
    return varignon.solve(problem, spec, time=seconds, seed=seed, threads=1, **budget)


def measure(data, row, seconds, seed):
    """Gaps are per cent of the best known radius, or of the weight that the best known covers.

    Where a run could not prove the radius optimal, it stops once it has reached the best known.
    """
    best, options, budget = float(row["best"]), {"objective": "centre"}, {}
    if row["radius"]:
        options = {"objective": f"coverage(radius={row['radius']})", "weight": "population"}
    elif row["suite"] != "orlib":
        options["rounding"], budget["target"] = "none", best + LAST_DIGIT / 2
    problem = varignon.read(data / row["file"], int(row["p"]), discrete=True, **options)
    result = solve(problem, seconds, seed, **budget)
    is_beaten = row["status"] == "optimal" and result.objective < best - LAST_DIGIT
    if is_beaten or (result.lower_bound or 0) > best + LAST_DIGIT:
        raise AssertionError(f"{result.objective} and {result.lower_bound} contradict {row}")
    unit = (problem.weights.sum() - best if row["radius"] else best) / 100
    return {
        "case": f"{row['file']} p={row['p']} seed={seed}",
        "gap": (result.objective - best) / unit,
        "hit": bool(result.objective <= best + LAST_DIGIT),
        "proven": (result.objective - (result.lower_bound or 0)) / unit,
        "optimal": result.stop == "optimal",
        "seconds": result.seconds["search"],
    }


def quality(model, suite, seconds):
    def run(data):
        rows = [row for row in references(data, suite) if row["model"] == model]
        records = [measure(data, row, seconds, seed) for row in rows for seed in SEEDS]
        record(f"{model}-{suite}", records)
        column = {key: [each[key] for each in records] for key in records[0]}
        print(f"{len(records)} runs: {sum(column['hit'])} hit, {sum(column['optimal'])} proven")
        for key in ("gap", "proven", "seconds"):
            print(f"{key}: mean {np.mean(column[key]):.4f}, greatest {max(column[key]):.4f}")
        for each in records:
            if abs(each["gap"]) > 0.02:
                print(f"  {each['case']}: {each['gap']:.3f}%", flush=True)

    return suite, run


def plane(data, seconds=3):
    """Anywhere against on sites; and the two local searches of the plane, under VNS."""
    for p, radius in U1060_RADII.items():
        read = functools.partial(varignon.read, data / "tsplib/u1060.tsp", p, rounding="none")
        for objective in ("centre", f"coverage(radius={radius})"):
            for discrete in (True, False):
                found = solve(read(objective=objective, discrete=discrete), seconds, 0).objective
                print(p, objective, "on sites" if discrete else "anywhere", f"{found:.2f}")
        for spec in ("vns(local_search=alt)", "vns(local_search=rls)"):
            found = solve(read(objective="centre", discrete=False), seconds, 0, spec).objective
            print(p, "centre", spec, f"{found:.2f}", flush=True)


def few_centres(data, seconds=2):
    """The p-centre in the plane: how far `auto` is above the best of three other drivers."""
    rivals = ("vns", "vns(local_search=rls)", "local_annealing")
    for name, p in (("u1060", 5), ("u1060", 7), ("p654", 10), ("fl1400", 6), ("rl5934", 9)):
        options = {"objective": "centre", "rounding": "none", "discrete": False}
        problem = varignon.read(data / f"tsplib/{name}.tsp", p, **options)
        for seed in SEEDS:
            own, *others = (
                solve(problem, seconds, seed, each).objective for each in ("auto", *rivals)
            )
            print(name, p, f"{100 * (own / min(others) - 1):+.2f}%", flush=True)


def uniform(make, points, model, p):
    """In the unit square, so that about p facilities open, and under `coverage` 90% is covered."""
    if model == "fewest":
        return make(points, None, objective=model, max_distance=0.66 / p**0.5)
    return make(points, p, objective=model + f"(radius={0.54 / p**0.5})" * (model == "coverage"))


def size(_, seconds=60):
    points = np.random.default_rng(0).random((100_000, 2))
    for model in ("coverage", "centre", "fewest"):
        for p in (100, 1000):
            for seed in range(2):
                gc.collect()  # So that the peak is that of one run.
                result = solve(uniform(Problem.discrete, points, model, p), seconds, seed)
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
                print(
                    model,
                    p,
                    seed,
                    f"{result.objective:.6g}, bound {result.lower_bound:.6g},",
                    end=" ",
                )
                print(f"{result.seconds['search']:.1f} s, {peak} MB at most so far", flush=True)


SUITES = [
    quality("centre", "orlib", 2),
    quality("centre", "u1060", 10),
    quality("centre", "u1817", 10),
    quality("centre", "pcb3038", 60),
    quality("coverage", "cities", 10),
    ("plane", plane),
    ("few-centres", few_centres),
    ("size", size),
]

if __name__ == "__main__":
    main(__doc__, dict(SUITES))
