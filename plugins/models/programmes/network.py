"""A `Programme` as arrays, with a cost for every pair of a customer and a place.

Demand is counted in mean demands, and each row in its own usual amount, so that one tolerance and
one fine suit them all. Every row has the form Σ ≤ limit.
"""

import math

import numpy as np

from varignon import Programme
from varignon.kernels import CAPACITY_TOLERANCE, Floats, Form, Ints, Struct, floats, ints

PAIR_WORK = 60  # of asking a programme for one pair
_PAIRS_AT_ONCE = 250_000
_PROHIBITIVE = 1e9  # times the usual cost. Greater costs are cut to it, which keeps bounds true.
_FINE = 100.0  # times the greatest cost
_TIES = 0.1  # the most that all tie-breaks come to, as a share of the objective's least step,
_FAINTEST_TIES = 1e-7  # but at least this share of the weight, or rounding would drown them


class Network(Struct):
    """Tables of pairs have a stretch of all the customers for each site."""

    customers: int
    sites: int
    is_split: bool
    is_coupled: bool  # one customer's choice can bear on another's
    constant: float
    costs: Floats  # of pairs, with inf where one is forbidden
    guides: Floats  # what searches lower: the same, with a little for distance if that is free
    ties: float  # the most by which a plan's guides exceed its costs
    demand: Floats
    total_demand: float
    unserved: Floats  # the cost of leaving each customer out, or inf
    opening: Floats
    least: Floats  # loads
    most: Floats
    rows: int  # over pairs
    amounts: Floats  # a table of pairs for each row
    limits: Floats
    goods: int  # one for each of the programme's supplies
    first_source: Ints  # where each good's sources begin, and at last their number
    shipping: Floats  # a stretch of all the sites for each source
    supply: Floats
    fine: float  # for a unit by which a load or a row is off; more than keeping to it can cost

    @property
    def cost_table(self) -> Floats:
        return self.costs.reshape(self.sites, self.customers)

    @property
    def amount_tables(self) -> Floats:
        return self.amounts.reshape(self.rows, self.sites, self.customers)

    @property
    def shipping_table(self) -> Floats:
        return self.shipping.reshape(len(self.supply), self.sites)


def network_of(
    programme: Programme, places: Ints, groups: tuple[Ints, Ints] | None = None
) -> Network:
    """The network on some of the programme's places.

    `groups` has each customer's group, and each group's representative, whose pairs stand for those
    of all its members. Such a network is only an estimate of the problem.
    """
    problem = programme.problem
    member_of, customers = groups or (np.arange(problem.n),) * 2
    demand = np.bincount(member_of, programme.demands)
    unit = float(demand.mean()) or 1.0
    costs, distances, amounts = _tables(programme, places, customers)
    weights = np.bincount(member_of, problem.weights)
    if groups:
        own = problem.weights[customers]
        factors = np.divide(weights, own, out=np.bincount(member_of) * 1.0, where=own > 0)
        costs, amounts = costs * factors, [each * factors for each in amounts]
    unserved = floats(len(customers), math.inf)
    if programme.unserved_costs is not None:
        unserved = np.bincount(member_of, programme.unserved_costs)
    opening = programme.opening_costs[places]
    supplies = programme.supplies
    shipping = np.vstack([np.empty((0, len(places))), *(s.costs[:, places] for s in supplies)])
    fine = _FINE * _cut_prohibitive(costs, unserved, opening, shipping := shipping * unit)

    is_split = problem.split or groups is not None
    slack = 0.0 if is_split else CAPACITY_TOLERANCE
    total = float(demand.sum()) / unit
    rows = _pair_rows(programme, amounts, demand, costs, slack)
    supply = np.concatenate([floats(0), *(each.amounts for each in supplies)])
    ties = None if distances is None else _ties(programme, weights, distances)
    return Network(
        customers=len(customers),
        sites=len(places),
        is_split=is_split,
        is_coupled=programme.is_coupled,
        constant=programme.constant,
        costs=costs.ravel(),
        guides=(costs if ties is None else costs + ties).ravel(),
        ties=0.0 if ties is None else float(ties.max(axis=0).sum()),
        demand=demand / unit,
        total_demand=total,
        unserved=unserved,
        opening=opening,
        least=programme.least_loads[places] * (1 - slack) / unit,
        most=np.minimum(programme.most_loads[places] * (1 + slack) / unit, total + 1),
        rows=len(rows),
        amounts=np.concatenate([floats(0), *(table.ravel() for table, _ in rows)]),
        limits=np.array([limit for _, limit in rows], float),
        goods=len(supplies),
        first_source=np.cumsum([0, *(len(each.amounts) for each in supplies)]) + ints(1),
        shipping=shipping.ravel(),
        supply=np.minimum(supply * (1 + slack) / unit, total + 1),
        fine=fine,
    )


def _tables(
    programme: Programme, places: Ints, customers: Ints
) -> tuple[Floats, Floats | None, list[Floats]]:
    """The costs, the distances if they break ties, and the amounts of each pair row."""
    shape = len(places), len(customers)
    costs, amounts = np.empty(shape), [np.empty(shape) for _ in programme.pair_rows]
    distances = np.empty(shape) if programme.problem.form in (Form.UNCOVERED, Form.COUNT) else None
    step = max(1, _PAIRS_AT_ONCE // len(customers))
    for begin in range(0, len(places), step):
        block = slice(begin, begin + step)
        pairs = customers[None, :], places[block, None]
        away = programme.distances_to(*pairs)
        costs[block] = programme.pair_costs(*pairs, away)
        for table, row in zip(amounts, programme.pair_rows, strict=True):
            table[block] = np.where(costs[block] < math.inf, row.amounts(*pairs, away), 0.0)
        if distances is not None:
            distances[block] = away
    return costs, distances, amounts


def _cut_prohibitive(*costs: Floats) -> float:
    """Cut them in place, and return the greatest size that is left."""
    sample = np.abs(np.concatenate([each.ravel()[:: 1 + each.size // 997] for each in costs]))
    sample = sample[(sample > 0) & (sample < math.inf)]
    ceiling = _PROHIBITIVE * float(np.quantile(sample, 0.25)) if len(sample) else math.inf
    greatest = 0.0
    for each in costs:
        is_finite = each < math.inf
        np.minimum(each, ceiling, out=each, where=is_finite)
        greatest = max(greatest, each.max(initial=0.0, where=is_finite), -each.min(initial=0.0))
    return greatest or 1.0


def _ties(programme: Programme, weights: Floats, distances: Floats) -> Floats:
    """Under `coverage` and `fewest`, of two plans that are as good the nearer is preferred."""
    total = float(weights.sum()) or 1.0
    step = 1.0
    if programme.problem.form is Form.UNCOVERED:
        step = float(weights.min(initial=total, where=weights > 0))
        step = max(step, _FAINTEST_TIES * total / _TIES)
    far = float(distances.max(initial=0.0, where=distances < math.inf)) or 1.0
    return np.asarray(_TIES * step / (total * far) * weights * np.minimum(distances, far))


def _pair_rows(
    programme: Programme, amounts: list[Floats], demand: Floats, costs: Floats, slack: float
) -> list[tuple[Floats, float]]:
    """Each side of a row that can bind, as its amounts and its limit."""
    sides = [
        (sign * table, sign * limit)
        for table, row in zip(amounts, programme.pair_rows, strict=True)
        for sign, limit in ((1.0, row.most), (-1.0, row.least))
        if math.isfinite(limit)
    ]
    # No more is served than is supplied. The supplies imply it, but rounding sees only their prices.
    supplied = min((float(each.amounts.sum()) for each in programme.supplies), default=math.inf)
    if supplied < demand.sum():
        sides.append((np.broadcast_to(demand, costs.shape), supplied))
    rows = []
    for table, limit in sides:
        if table.max(axis=0, initial=0.0).sum() > limit:
            unit = float(np.abs(table).max(axis=0).mean()) or 1.0
            rows.append((table / unit, (limit + slack * abs(limit)) / unit))
    return rows
