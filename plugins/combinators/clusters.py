"""The cheapest p clusters, from a pool of solutions, that cover every customer.

A *cluster* is a facility with its customers. Its *role* is the fixed facility that it is, or else one
that all the movable ones share. A cover has one cluster for each fixed role, and p in all.
"""

import math
from collections.abc import Sequence

import numpy as np

from varignon import Run, Snapshot
from varignon.kernels import Floats, Ints, Tariff

from ..exact.highs import Model, can_afford, solve_model

_MARKS = 2**36  # Sums of random numbers below this tell sets of customers apart.


class Clusters:
    """Those of a pool. Cluster f of solution s has the number s * p + f."""

    def __init__(self, pool: Sequence[Snapshot], tariff: Tariff) -> None:
        problem = pool[0].problem
        self._p, self._fixed, self.count = problem.p, len(problem.fixed), len(pool) * problem.p
        self.of_customers = np.array([each.assignment + self._p * s for s, each in enumerate(pool)])
        """A row for each solution, with each customer's cluster."""
        self.payments = np.array([each.customer_costs for each in pool])
        self.places = np.vstack([each.places for each in pool])
        self.sites = self.places[:, 3].astype(np.int64)
        self.roles = np.minimum(np.arange(self.count) % self._p, self._fixed)
        self.costs = self.sums(self.payments) + tariff.opening[self.sites.clip(0)]

    def sums(self, values: Floats) -> Floats:
        """Over each cluster's customers, of a value for each customer, or a row of them for each solution."""
        values = np.broadcast_to(values, self.of_customers.shape)
        return np.bincount(self.of_customers.ravel(), values.ravel(), self.count).astype(float)

    def distinct(self, candidates: Ints) -> Ints:
        """Of those that have the same customers and role, the first."""
        marks = np.random.default_rng(0).integers(_MARKS, size=self.of_customers.shape[1])
        keys = self.sums(marks.astype(float)) + 1j * self.roles
        return np.asarray(candidates[np.unique(keys[candidates], return_index=True)[1]])

    def positions_among(self, some: Ints) -> Ints:
        """As `of_customers`, with each cluster's position among these, or -1."""
        positions = np.full(self.count, -1)
        positions[some] = np.arange(len(some))
        return np.asarray(positions[self.of_customers])

    def model(self, kept: Ints, positions: Ints) -> Model:
        """A variable for each kept cluster; a row for each column of `positions`, then for each role.

        It starts from the pool's first solution.
        """
        customers, is_kept = positions.shape[1], positions >= 0
        rows = np.append(np.nonzero(is_kept)[1], customers + self.roles[kept])
        columns = np.append(positions[is_kept], np.arange(len(kept)))
        quotas = np.append(np.ones(self._fixed), self._p - self._fixed)
        return Model(
            costs=self.costs[kept],
            binaries=len(kept),
            entries=(rows, columns, np.ones(len(rows))),
            low=np.append(np.ones(customers), quotas),
            high=np.append(np.full(customers, math.inf), quotas),
            start=(kept < self._p).astype(float),
        )

    def choose(self, kept: Ints, model: Model, run: Run) -> Ints:
        """The clusters of the best cover that HiGHS finds, beginning with the fixed ones."""
        chosen = kept[solve_model(model, run)[0] > 0.5]
        return np.asarray(chosen[np.argsort(self.roles[chosen], kind="stable")])


def best_cover(pool: Sequence[Snapshot], tariff: Tariff, run: Run) -> Floats | None:
    """Movable places no worse than those of the pool's first solution; None if the run cannot afford it."""
    clusters, p = Clusters(pool, tariff), run.problem.p
    # Parked facilities are empty clusters. Those of one more solution fill the slots that a cover saves.
    spare = np.flatnonzero(clusters.sites[: 2 * p] == tariff.parking)
    kept = np.union1d(clusters.distinct(np.arange(clusters.count)), np.append(np.arange(p), spare))
    model = clusters.model(kept, clusters.positions_among(kept))
    if not can_afford(model, run):
        return None
    return clusters.places[clusters.choose(kept, model, run)[len(run.problem.fixed) :]]
