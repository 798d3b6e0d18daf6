"""With capacities: the cheapest choice, among the clusters of several solutions, that serves everyone."""

import math
from collections.abc import Sequence

import numpy as np

from varignon import Run, Snapshot, Solution
from varignon.kernels import Floats, Ints

from ..tools.highs import Model, can_afford, solve_model


class _Clusters:
    """Cluster f of solution s has the number s * p + f."""

    def __init__(self, pool: Sequence[Snapshot], solution: Solution) -> None:
        problem, tariff = solution.problem, solution.state.tariff
        n, p, fixed, total = problem.n, problem.p, len(problem.fixed), len(pool) * problem.p
        self.of_customers = np.array([each.assignment + p * s for s, each in enumerate(pool)])
        self.payments = np.array([each.customer_costs for each in pool])
        self.places = np.vstack([each.places for each in pool])
        self.sites = self.places[:, 3].astype(np.int64)
        self.roles = np.minimum(np.arange(total) % p, fixed)  # Each fixed facility has its own.

        def sums(values: Floats) -> Floats:
            values = np.broadcast_to(values, self.of_customers.shape)
            return np.bincount(self.of_customers.ravel(), values.ravel(), total).astype(float)

        self.costs = sums(self.payments) + tariff.opening[self.sites.clip(0)]
        capacities = tariff.capacity[self.sites.clip(0)]
        if problem.fixed_capacities is not None:
            capacities.reshape(-1, p)[:, :fixed] = problem.fixed_capacities
        is_sound = sums(tariff.demand[solution.state.space.number]) <= capacities * (1 + 1e-9)
        is_sound &= (self.sites != tariff.parking) & (self.costs <= pool[0].cost * (1 + 1e-9))
        # Of clusters with the same customers and role, the cheapest will do; the first p stay.
        marks = sums(np.random.default_rng(0).integers(2**36, size=n).astype(float))
        by_cost = np.flatnonzero(is_sound)[np.argsort(self.costs[is_sound], kind="stable")]
        cheapest = by_cost[np.unique((marks + 1j * self.roles)[by_cost], return_index=True)[1]]
        self.kept = np.union1d(cheapest, np.flatnonzero(self.sites[:p] != tariff.parking))


def _model(clusters: _Clusters, run: Run) -> Model:
    problem, kept = run.problem, clusters.kept
    fixed, columns = len(problem.fixed), np.full(len(clusters.costs), -1)
    columns[kept] = np.arange(len(kept))
    table = columns[clusters.of_customers]
    table = np.unique(table, axis=1)  # Customers that are always together need one row.
    count = table.shape[1]
    rows = [np.nonzero(table >= 0)[1], count + clusters.roles[kept]]
    entries = [table[table >= 0], np.arange(len(kept))]
    quota = np.append(np.ones(fixed), problem.p - fixed)
    low = [np.ones(count + fixed), quota[-1:] * (not problem.has_parking)]
    high = [np.full(count, math.inf), quota]
    if problem.is_discrete:
        _, sites, uses = np.unique(clusters.sites[kept], return_inverse=True, return_counts=True)
        is_contested = uses > 1
        rows.append(count + len(quota) + (np.cumsum(is_contested) - 1)[sites][is_contested[sites]])
        entries.append(np.flatnonzero(is_contested[sites]))
        low.append(np.zeros(is_contested.sum()))
        high.append(np.ones(is_contested.sum()))
    every_row = np.concatenate(rows)
    return Model(
        costs=clusters.costs[kept],
        binaries=len(kept),
        entries=(every_row, np.concatenate(entries), np.ones(len(every_row))),
        low=np.concatenate(low),
        high=np.concatenate(high),
        start=(kept < problem.p).astype(float),
        margin=run.margin(float(clusters.costs[kept[kept < problem.p]].sum())),
    )


def _assignment(clusters: _Clusters, chosen: Ints) -> Ints:
    """A customer of several of the chosen clusters goes to the cheapest."""
    numbers = np.full(len(clusters.costs), -1)
    numbers[chosen] = np.arange(len(chosen))
    table = numbers[clusters.of_customers]
    cheapest = np.where(table >= 0, clusters.payments, math.inf).argmin(axis=0)
    return np.asarray(table[cheapest, np.arange(table.shape[1])])


def best_packed_cover(pool: Sequence[Snapshot], run: Run) -> Snapshot:
    """A solution no worse than the pool's first, which must be feasible. The others need not be."""
    solution = Solution(run.problem)
    clusters = _Clusters(pool, solution)
    model = _model(clusters, run)
    run.charge(200 * clusters.payments.size)
    if model.start.all() or not can_afford(model, run):
        return pool[0]
    chosen = clusters.kept[solve_model(model, run)[0] > 0.5]
    chosen = chosen[np.argsort(clusters.roles[chosen], kind="stable")]
    for place in clusters.places[chosen[len(solution) :]]:
        solution.open(place)
    while len(solution) < run.problem.p:
        solution.open(solution.state.tariff.parking)
    solution.assign(np.arange(run.problem.n), _assignment(clusters, chosen))
    solution.reassign()
    run.refine("varignon.alt", solution)
    return solution.snapshot()
