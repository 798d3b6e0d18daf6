"""The cover of `combinators/clusters.py` with capacities, where clusters must fit and keep their customers."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from varignon import Run, Snapshot, Solution
from varignon.kernels import CAPACITY_TOLERANCE, Ints

from ...combinators.clusters import Clusters
from ...exact.highs import Model, can_afford

_ROUNDING = 1e-9  # of a cost that is added up in another order


def best_packed_cover(pool: Sequence[Snapshot], run: Run) -> Snapshot:
    """A solution no worse than the pool's first, which must be feasible. The others need not be."""
    solution = Solution(run.problem)
    clusters = Clusters(pool, solution.state.tariff)
    kept = _useful(clusters, pool[0].cost, solution)
    model = _model(clusters, kept, run)
    run.charge(200 * clusters.payments.size)
    assert model.start is not None
    if model.start.all() or not can_afford(model, run):
        return pool[0]
    chosen = clusters.choose(kept, model, run)
    for place in clusters.places[chosen[len(solution) :]]:
        solution.open(place)
    while len(solution) < run.problem.p:
        solution.open(solution.state.tariff.parking)
    solution.assign(np.arange(run.problem.n), _assignment(clusters, chosen))
    solution.reassign()
    run.refine("varignon.alt", solution)
    return solution.snapshot()


def _useful(clusters: Clusters, best_cost: float, solution: Solution) -> Ints:
    """Those in use in the first solution, and the cheapest of each kind that could be in a better one."""
    problem, tariff = solution.problem, solution.state.tariff
    capacities = tariff.capacity[clusters.sites.clip(0)]
    if problem.fixed_capacities is not None:
        capacities.reshape(-1, problem.p)[:, : len(problem.fixed)] = problem.fixed_capacities
    loads = clusters.sums(tariff.demand[solution.state.space.number])
    fits = loads <= capacities * (1 + CAPACITY_TOLERANCE)
    is_in_use = clusters.sites != tariff.parking
    sound = np.flatnonzero(fits & is_in_use & (clusters.costs <= best_cost * (1 + _ROUNDING)))
    cheapest = clusters.distinct(sound[np.argsort(clusters.costs[sound], kind="stable")])
    return np.union1d(cheapest, np.flatnonzero(is_in_use[: problem.p]))


def _model(clusters: Clusters, kept: Ints, run: Run) -> Model:
    problem = run.problem
    # Customers that are always together need one row.
    model = clusters.model(kept, np.unique(clusters.positions_among(kept), axis=1))
    if problem.has_parking:
        model.low[-1] = 0  # The last row counts the movable facilities.
    if problem.is_discrete:
        model = _with_one_for_each_site(model, clusters.sites[kept])
    return attrs.evolve(model, margin=run.margin(float(model.costs[kept < problem.p].sum())))


def _with_one_for_each_site(model: Model, sites: Ints) -> Model:
    """With a row for each site that several clusters share, since a second one would hold nothing."""
    _, which, uses = np.unique(sites, return_inverse=True, return_counts=True)
    is_shared = uses > 1
    new_columns = np.flatnonzero(is_shared[which])
    new_rows = len(model.low) + (np.cumsum(is_shared) - 1)[which[new_columns]]
    rows, columns = np.append(model.entries[0], new_rows), np.append(model.entries[1], new_columns)
    return attrs.evolve(
        model,
        entries=(rows, columns, np.ones(len(rows))),
        low=np.append(model.low, np.zeros(is_shared.sum())),
        high=np.append(model.high, np.ones(is_shared.sum())),
    )


def _assignment(clusters: Clusters, chosen: Ints) -> Ints:
    """A customer of several of the chosen clusters goes to the cheapest."""
    positions = clusters.positions_among(chosen)
    cheapest = np.where(positions >= 0, clusters.payments, math.inf).argmin(axis=0)
    return np.asarray(positions[cheapest, np.arange(positions.shape[1])])
