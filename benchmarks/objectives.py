"""`auto` on objectives from the literature, and on the built-in ones at a large size."""

import csv
import resource
import time

import numpy as np
import papers_objectives as papers
from common import SEEDS, main, now, record

import varignon
import varignon.plugins

HIT = 1e-5  # per cent


def against_references(suite, make, seconds, *, sign=1, leeway=0.0):
    """A run stops at the reference. `sign` is -1 where the literature maximises."""

    def run(data):
        with (data / "more-references.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["suite"] == suite]
        gaps = np.zeros((len(rows), len(SEEDS)))
        for row, own in zip(rows, gaps, strict=True):
            settings = dict(each.split("=") for each in row["settings"].split(";") if each)
            problem = make(data / row["file"], int(row["p"]) if row["p"] else None, settings)
            best = sign * float(row["best"])
            target = best + max(leeway, 1e-7) * abs(best)
            for seed in SEEDS:
                result = varignon.solve(problem, time=seconds, target=target, seed=seed, threads=1)
                own[seed] = (
                    100 * (result.objective - best) / abs(best) * (result.objective > target)
                )
                if (result.lower_bound or -np.inf) > target:
                    raise AssertionError(f"the bound {result.lower_bound} on {row} is false")
            if own.max() > HIT:
                print(f"  {row['file']} p={row['p']} {row['settings']}: {own.round(3)}", flush=True)
        print(
            f"{suite}, {seconds} s: {(gaps <= HIT).sum()} of {gaps.size} runs at the reference; "
            f"mean {gaps.mean():.4f}%, worst {gaps.max():.3f}%"
        )
        record(suite, gaps.tolist())

    return run


def as_payments(data):
    """The time to the built-in's cost, over the built-in's own time to it, when that has 5 s."""
    for name, p, radius in (("u1060", 50, 700), ("pcb3038", 100, 190)):
        twins = {
            "median": papers.MedianPayment(),
            "centre": papers.CentrePayment(),
            f"coverage({radius})": papers.CoveragePayment(radius),
        }
        for spec, payment in twins.items():
            built_in, rewritten = (
                varignon.read(data / f"tsplib/{name}.tsp", p, discrete=True, objective=objective)
                for objective in (spec, payment)
            )
            report = []
            for seed in SEEDS:
                own = varignon.solve(built_in, time=5, seed=seed, threads=1)
                took, found = own.seconds["search"], own.seconds["best"]
                target = own.objective * (1 + 1e-9)
                other = varignon.solve(rewritten, time=15, target=target, seed=seed, threads=1)
                gap = 100 * (other.objective / own.objective - 1)
                report.append(
                    f"{other.seconds['best']:.2f} s, {gap:+.3f}% (found {found:.2f} s, ended {took:.2f} s)"
                )
            print(f"{name} p={p} {spec}: {'; '.join(report)}", flush=True)


def large(_):
    """100,000 customers in towns of many sizes, 2,000 sites, and p = 100."""
    random = np.random.default_rng(0)
    towns, sizes = 1000 * random.random((300, 2)), random.pareto(1.5, 300) + 1
    home = random.choice(300, 100_000, p=sizes / sizes.sum())
    points = towns[home] + random.normal(0, 15, (100_000, 2))
    sites, rivals = np.split(
        points[random.permutation(100_000)[:2100]] + random.normal(0, 3, (2100, 2)), [2000]
    )
    objectives = [
        varignon.plugins.Capture(rivals=rivals, size=random.uniform(1, 2, 2000)),
        varignon.plugins.ExpectedCoverage(radius=50, busy=0.3),
    ]
    for objective in objectives:
        weights = np.random.default_rng(1).integers(1, 100, len(points))
        problem = varignon.Problem.discrete(
            points, 100, candidates=sites, weights=weights, objective=objective
        )
        varignon.solve(problem, iterations=0)
        costs = []
        for seed in range(2):
            began = now()
            costs.append(varignon.solve(problem, time=60, seed=seed, threads=1).objective)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"  {costs[-1]:,.0f} in {now() - began:.1f} s; at most {peak:.0f} MB", flush=True)
        print(f"{type(objective).__name__}: the seeds differ by {max(costs) / min(costs) - 1:.3%}")


def compiling(_):
    """An objective's own code, once the searches for its form are loaded."""
    points = np.random.default_rng(0).random((100, 2))
    pairs = [
        (papers.Repulsion(), "reliable(failure=0.1, levels=2, penalty=1)"),
        (papers.Logit(np.ones(100), 1.0), varignon.plugins.Capture(rivals=points[:3] / 2)),
        (papers.Range(), papers.Trimmed()),
    ]
    for objectives in pairs:
        for objective in objectives:
            began = time.process_time()
            problem = varignon.Problem.discrete(points, 5, objective=objective)
            result = varignon.solve(problem, time=0.05, threads=1)
            print(f"{result.problem['objective'][:30]}: {time.process_time() - began:.1f} s")


if __name__ == "__main__":
    main(
        __doc__,
        {
            "second-centre": against_references("second-centre", papers.second_centre, 1),
            "logit": against_references("logit", papers.logit, 0.5, sign=-1),
            "limited-choice": against_references(
                "limited-choice", papers.limited_choice, 3, sign=-1, leeway=3e-5
            ),
            "obnoxious": against_references("obnoxious", papers.obnoxious, 2, sign=-1),
            "trimmed": against_references("trimmed", papers.ordered(papers.Trimmed()), 2),
            "range": against_references("range", papers.ordered(papers.Range()), 2),
            "dispersion": against_references("dispersion", papers.dispersion, 5, sign=-1),
            "as-payments": as_payments,
            "large": large,
            "compiling": compiling,
        },
    )
