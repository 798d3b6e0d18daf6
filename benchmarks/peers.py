"""Varignon beside other packages, in one process on one thread. Needs the `benchmarks` extra."""

import numpy as np
from common import main, measure, now, record, rows, warm_up
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import varignon


def timed(function, *arguments, **options):
    began = now()
    return function(*arguments, **options), now() - began


def fasterpam(data, seeds=20):
    """Both sides start from the points: the matrix is part of FasterPAM's time."""
    import kmedoids

    def theirs(points, p, seed):
        return kmedoids.fasterpam(cdist(points, points), p, n_cpu=1, random_state=seed).loss

    def ours(points, p, seed, spec, **budget):
        problem = varignon.Problem.discrete(points, p)
        return varignon.solve(problem, spec, seed=seed, threads=1, **budget).objective

    warm_up("auto", True)
    warm_up("fast_interchange", True)
    print(
        "file p | FasterPAM ms | one descent: ms, cost | auto to its mean cost: ms, share of its time"
    )
    for row in rows(data, "pcb3038", "rl5934", discrete=True, p=(10,)):
        points = row.problem().points
        for p in (10, 100, 500):
            cost, time = np.mean([timed(theirs, points, p, seed) for seed in range(seeds)], axis=0)
            descents = [timed(ours, points, p, seed, "fast_interchange") for seed in range(seeds)]
            descent_cost, descent_time = np.mean(descents, axis=0)
            races = [
                timed(ours, points, p, seed, "auto", target=cost, time=10) for seed in range(seeds)
            ]
            assert all(found <= cost * (1 + 1e-12) for found, _ in races)
            race = np.mean([seconds for _, seconds in races])
            print(
                f"{row.name} {p} | {1e3 * time:.0f} | {1e3 * descent_time:.1f}, "
                f"{100 * (descent_cost / cost - 1):+.3f}% | {1e3 * race:.1f}, {race / time:.3f}",
                flush=True,
            )


def matrices(data, seeds=5):
    """Both sides start from the same array: scikit-learn's digits, or rl5934 with detours."""
    import kmedoids
    from sklearn.datasets import load_digits

    def theirs(costs, p, seed):
        return kmedoids.fasterpam(costs, p, n_cpu=1, random_state=seed).loss

    def ours(costs, p, seed, target):
        problem, making = timed(varignon.Problem.from_costs, costs, p)
        result, solving = timed(
            varignon.solve, problem, target=target, time=10, seed=seed, threads=1
        )
        assert result.objective <= target
        return making, making + solving

    points, digits = rows(data, "rl5934", discrete=True)[0].problem().points, load_digits().data
    roads = cdist(points, points) * np.random.default_rng(0).uniform(1.2, 1.5, (len(points),) * 2)
    varignon.solve(varignon.Problem.from_costs(roads[:1100, :1100], 30), time=0.5, threads=1)
    print(
        "matrix p | FasterPAM ms | auto to its mean cost: ms, of which from_costs | share of its time"
    )
    cases = (
        ("digits", cdist(digits, digits), (10, 100), 4 * seeds),
        ("rl5934", roads, (10, 100, 500), seeds),
    )
    for name, costs, counts, runs in cases:
        for p in counts:
            found, times = np.transpose([timed(theirs, costs, p, seed) for seed in range(runs)])
            target, time = found.mean() * (1 + 1e-12), times.mean()
            making, race = np.mean([ours(costs, p, seed, target) for seed in range(runs)], axis=0)
            print(
                f"{name} {p} | {1e3 * time:.0f} | {1e3 * race:.0f}, {1e3 * making:.0f} | {race / time:.2f}",
                flush=True,
            )


def pbp(data):
    """Proofs on OR-Library within 60 s each. Neither side pays for the shortest paths."""
    import pbp_pmedian

    records = []
    for row in rows(data, "pmed", discrete=True):
        result = measure(row, "auto", 60, 0)
        (value, _, _, status, _), seconds = timed(
            pbp_pmedian.solve, row.problem().matrix.T.copy(), row.p, time_limit=60
        )
        proven = status == 0 and round(value) == row.best
        records.append([result.stop == "optimal", result.seconds["search"], proven, seconds])
        print(row.name, *records[-1], status, flush=True)
    record("pbp", records)
    we_prove, our_time, they_prove, their_time = np.array(records).T
    same = we_prove > 0
    print(f"Varignon proves {same.sum()} in {our_time[same].sum():.1f} s")
    print(
        f"pbp-pmedian proves {they_prove[same].sum():.0f} of those, and spends {their_time[same].sum():.1f} s"
    )


def kmeans(_):
    """The sum of distances, for a million uniform points and 1000 facilities."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    points = np.random.default_rng(0).random((1_000_000, 2))
    warm_up("auto", False)
    for seed in range(3):
        result = varignon.solve(
            varignon.Problem.continuous(points, 1000), time=60, seed=seed, threads=1
        )
        print(
            f"Varignon, seed {seed}: {result.objective:.2f} in {result.seconds['search']:.1f} s",
            flush=True,
        )
    with threadpool_limits(1):
        fitted, seconds = timed(KMeans(1000, n_init=1, random_state=0).fit, points)
    print(
        f"KMeans: {KDTree(fitted.cluster_centers_).query(points)[0].sum():.2f} in {seconds:.0f} s"
    )


if __name__ == "__main__":
    main(__doc__, {"fasterpam": fasterpam, "matrices": matrices, "pbp": pbp, "kmeans": kmeans})
