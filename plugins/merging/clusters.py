"""The cheapest p clusters, from a pool of solutions, that cover every customer."""

import math
from collections.abc import Sequence

import numpy as np

from varignon import Run, Snapshot
from varignon.kernels import Floats, Tariff

from ..tools.highs import Model, can_afford, solve_model


def best_cover(pool: Sequence[Snapshot], tariff: Tariff, run: Run) -> Floats | None:
    """Movable places no worse than those of the pool's first solution; None if the run cannot afford it."""
    problem = run.problem
    n, p, fixed = problem.n, problem.p, len(problem.fixed)
    # Cluster f of solution s is column s * p + f. Those with the same customers count once.
    columns = (
        np.array([member.assignment for member in pool]) + p * np.arange(len(pool))[:, None]
    ).ravel()
    customers, total = np.tile(np.arange(n), len(pool)), len(pool) * p
    costs = np.bincount(
        columns, np.array([member.customer_costs for member in pool]).ravel(), total
    ).astype(float)
    places = np.vstack([member.places for member in pool])
    costs += tariff.opening[np.maximum(places[:, 3].astype(np.int64), 0)]
    marks = np.bincount(columns, np.random.default_rng(0).integers(2**30, size=n)[customers], total)
    role = np.minimum(np.arange(total) % p, fixed)  # Each fixed facility has a role of its own.
    # The first solution is the start. Parked facilities are empty clusters, which fill the slots.
    is_kept = (np.arange(total) < p) | (places[:, 3] == tariff.parking) & (np.arange(total) < 2 * p)
    is_kept[np.unique(marks + 1j * role, return_index=True)[1]] = True
    kept, number, used = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1, is_kept[columns]

    quota = np.append(np.ones(fixed), p - fixed)
    rows = np.concatenate([customers[used], n + role[kept]])
    model = Model(
        costs=costs[kept],
        binaries=len(kept),
        entries=(rows, np.concatenate([number[columns[used]], number[kept]]), np.ones(len(rows))),
        low=np.append(np.ones(n), quota),
        high=np.append(np.full(n, math.inf), quota),
        start=(kept < p).astype(float),
    )
    if not can_afford(model, run):
        return None
    chosen = kept[solve_model(model, run)[0] > 0.5]
    chosen = chosen[np.argsort(role[chosen], kind="stable")]
    return places[chosen[fixed:]]
