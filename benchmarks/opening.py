"""The median with opening costs and a free p: the literature's suites, and large problems."""

import resource

import numpy as np
from common import SEEDS, main, references

import varignon


def read(path):
    return varignon.read(path, format=path.parent.name, capacity="none")


def suite(name, seconds):
    def run(data):
        rows = [row for row in references(data, name) if row["model"] == "opening"]
        gaps, proofs = [], []
        for row in rows:
            best = float(row["best"])
            results = [
                varignon.solve(read(data / row["file"]), time=seconds, seed=seed, threads=1)
                for seed in SEEDS
            ]
            assert all((result.lower_bound or 0) <= best + 0.01 for result in results), row
            own = [max(0, 100 * (result.objective - 0.005) / best - 100) for result in results]
            gaps += own
            proofs += [result.seconds["search"] for result in results if result.stop == "optimal"]
            last = results[-1]
            times = f"found at {last.seconds['best']:.2f} of {last.seconds['search']:.2f} s"
            print(row["file"], *(f"{gap:.4f}" for gap in own), last.stop, times, flush=True)
        print(f"mean gap {np.mean(gaps):.5f}%; {len(proofs)} of {len(gaps)} proven")
        print(f"the longest proof took {max(proofs, default=0):.2f} s")

    return name, run


def dense(data):
    """The time to the costs at which POPSTAR ends, on two dense matrices."""
    for name, cost in (("gs750a-1", 763_676), ("ga500a-1", 511_401)):
        path = data / f"ufllib/{name}.txt"
        varignon.solve(read(path), time=1, threads=1)
        results = [
            varignon.solve(read(path), time=8, target=cost, seed=seed, threads=1) for seed in SEEDS
        ]
        times = (f"{each.seconds['search']:.2f}{'+' * (each.objective > cost)}" for each in results)
        print(name, *times, flush=True)


def size(_, seconds=60):
    """100,000 uniform points, with an opening cost at which about 100 or 1000 facilities pay."""
    points = np.random.default_rng(0).random((100_000, 2))
    for make in (varignon.Problem.discrete, varignon.Problem.continuous):
        for wanted in (100, 1000):
            cost = 0.377 * len(points) / 2 / wanted**1.5  # where the cost of hexagons is least
            results = [
                varignon.solve(make(points, opening_costs=cost), time=seconds, seed=seed, threads=1)
                for seed in (0, 1)
            ]
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(
                make.__name__,
                *(
                    f"p={each.problem['p']}: {each.objective:.2f}, gap {each.gap};"
                    for each in results
                ),
                f"{peak:.0f} MB",
                flush=True,
            )


SUITES = [
    suite("orlib", 5),
    suite("koerkel-ghosh", 2),
    suite("kratica", 2),
    suite("med", 2),
    suite("large-gap", 5),
    ("dense", dense),
    ("size", size),
]

if __name__ == "__main__":
    main(__doc__, dict(SUITES))
