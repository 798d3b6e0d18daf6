"""The one exact model of any programme: the strong formulation, for HiGHS.

Site j opens if y_j is 1, and serves the share x_ij ≤ y_j of customer i, of whom u_i is unserved.
Source s ships it z_sj. Loads lie between their limits times y_j, and the rows are as they are stated.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from varignon import Run
from varignon.kernels import Floats, Ints, floats, ints

from ...exact.highs import Model, can_afford, solve_model
from ..median.volume import CLOSED, FREE, OPEN
from .allocation import Shares
from .network import Network
from .site_rules import SiteRules


class _Rows:
    def __init__(self) -> None:
        self.entries: list[list[NDArray[np.generic]]] = []
        self.low, self.high = floats(0), floats(0)

    def add(
        self,
        count: int,
        low: ArrayLike,
        high: ArrayLike,
        *parts: tuple[ArrayLike, ArrayLike, ArrayLike],
    ) -> None:
        """So many rows. Each part has rows, counted from the first of these, columns and values."""
        for part in parts:
            rows, columns, values = (each.ravel() for each in np.broadcast_arrays(*part))
            kept = values != 0
            self.entries.append([len(self.low) + rows[kept], columns[kept], values[kept] * 1.0])
        self.low = np.append(self.low, np.broadcast_to(low, count))
        self.high = np.append(self.high, np.broadcast_to(high, count))

    @property
    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """The rows, columns and values of all the entries."""
        parts = zip(*self.entries, strict=True)
        rows, columns, values = (np.concatenate([ints(0), *each]) for each in parts)
        return rows, columns, values.astype(float)


def solve_exactly(
    network: Network,
    rules: SiteRules,
    run: Run,
    *,
    status: Ints | None = None,
    is_wanted: NDArray[np.bool_] | None = None,
    cutoff: float = math.inf,
    margin: float = 0.0,
    work: float = math.inf,
) -> tuple[tuple[Ints, Shares] | None, float]:
    """The open sites and shares of any solution found below the cutoff, and a lower bound.

    Both are for a core: sites may have a `status`, and a table may say which pairs are wanted. The
    bound is inf if there is no solution, and -inf if the model is too dear for `work` or the run. Costs are
    without the network's constant. The shares keep the rows only within HiGHS's tolerances.
    """
    status = np.where(rules.is_fixed, OPEN, FREE) if status is None else status
    is_pair = (network.cost_table < math.inf) & (status != CLOSED)[:, None]
    sites, customers = np.nonzero(is_pair if is_wanted is None else is_pair & is_wanted)
    model = _model(network, rules, status, (sites, customers), cutoff, margin)
    run.charge(500_000 + 100 * len(model.entries[0]))
    if model.root_work > work or not can_afford(model, run):
        return None, -math.inf
    found, bound = solve_model(model, run, work)
    if not len(found):
        return None, bound
    opened = np.flatnonzero(found[: network.sites] > 0.5)
    sizes = found[network.sites :][: len(sites)]
    is_used = (sizes > (1e-9 if network.is_split else 0.5)) & np.isin(sites, opened)
    sizes = sizes[is_used] if network.is_split else np.ones(np.count_nonzero(is_used))
    return (opened, (customers[is_used], np.searchsorted(opened, sites[is_used]), sizes)), bound


def solve_site_rules(rules: SiteRules, run: Run, work: float) -> tuple[Ints | None, bool]:
    """Some sites that keep the rules over sites, if any are found; and whether there can be none.

    This model has no customers, so it is affordable long after the whole one is not.
    """
    count, rows = len(rules.is_fixed), _Rows()
    fixed = np.flatnonzero(rules.is_fixed)
    rows.add(len(fixed), 1.0, 1.0, (np.arange(len(fixed)), fixed, 1.0))
    rows.add(1, rules.p or 1, rules.p or count, (0, np.arange(count), 1.0))
    rows.add(rules.rows, -math.inf, rules.limits, (rules.row, rules.site, rules.coefficient))
    model = Model(
        costs=floats(count), binaries=count, entries=rows.matrix, low=rows.low, high=rows.high
    )
    if not can_afford(model, run):
        return None, False
    found, bound = solve_model(model, run, work)
    return np.flatnonzero(found > 0.5) if len(found) else None, bound == math.inf


def _model(
    network: Network,
    rules: SiteRules,
    status: Ints,
    pairs: tuple[Ints, Ints],
    cutoff: float,
    margin: float,
) -> Model:
    n, m, (sites, customers) = network.customers, network.sites, pairs
    optional = np.flatnonzero(network.unserved < math.inf)
    sources, receivers = np.nonzero((network.shipping_table < math.inf) & (status != CLOSED))
    ends = np.cumsum([m, len(sites), len(optional), len(sources)])
    y, x, u, z = np.split(np.arange(ends[-1]), ends[:-1])
    rows, demands = _Rows(), network.demand[customers]

    rows.add(n, 1.0, 1.0, (customers, x, 1.0), (optional, u, 1.0))
    linked = np.flatnonzero(status[sites] == FREE)
    links = np.arange(len(linked))
    rows.add(len(links), -math.inf, 0.0, (links, x[linked], 1.0), (links, sites[linked], -1.0))
    opened = np.flatnonzero(status == OPEN)
    rows.add(len(opened), 1.0, 1.0, (np.arange(len(opened)), opened, 1.0))
    if rules.p:
        rows.add(1, rules.p, rules.p, (0, y, 1.0))
    rows.add(rules.rows, -math.inf, rules.limits, (rules.row, rules.site, rules.coefficient))
    if network.most.min() < network.total_demand:
        rows.add(m, -math.inf, 0.0, (sites, x, demands), (y, y, -network.most))
    if network.least.any():
        rows.add(m, 0.0, math.inf, (sites, x, demands), (y, y, -network.least))
    for table, limit in zip(network.amount_tables, network.limits, strict=True):
        rows.add(1, -math.inf, limit, (0, x, table[sites, customers]))
    rows.add(len(network.supply), -math.inf, network.supply, (sources, z, 1.0))
    goods = np.searchsorted(network.first_source, sources, side="right") - 1
    for good in range(network.goods):
        rows.add(
            m, 0.0, 0.0, (sites, x, demands), (receivers[goods == good], z[goods == good], -1.0)
        )

    costs = [
        network.opening,
        network.cost_table[sites, customers],
        network.unserved[optional],
        network.shipping_table[sources, receivers],
    ]
    upper = [status != CLOSED, np.ones(len(x) + len(u)), network.supply[sources]]
    return Model(
        costs=np.concatenate(costs),
        binaries=m + len(x) * (network.is_coupled and not network.is_split),
        upper=np.concatenate(upper),
        entries=rows.matrix,
        low=rows.low,
        high=rows.high,
        cutoff=cutoff,
        margin=margin,
    )
