"""A `Programme` as arrays, with a cost for every pair of a customer and a place.

Demand is counted in mean demands, and each row in its own usual amount, so that one tolerance and
one fine suit them all. Every row has the form Σ ≤ limit.
"""

import math

import numpy as np

from varignon import Programme, Run
from varignon.kernels import CAPACITY_TOLERANCE, Floats, Form, Ints, Struct, floats, ints

from .groups import Groups, single_customers

PAIR_WORK = 60  # of asking a programme for one pair
_PAIRS_AT_ONCE = 50_000
_PROHIBITIVE = 1e9  # times the usual cost. Greater costs are cut to it, which keeps bounds true.
_ROUNDING = 1e-12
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
    demand_unit: float  # the mean demand, in the problem's own measure
    unserved: Floats  # the cost of leaving each customer out, or inf
    opening: Floats
    least: Floats  # loads
    most: Floats
    rows: int  # over pairs
    amounts: Floats  # a table of pairs for each row
    limits: Floats
    row_units: Floats  # the usual amount of each, likewise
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
    programme: Programme,
    places: Ints,
    run: Run | None = None,
    *,
    groups: Groups | None = None,
    costs: Floats | None = None,
) -> Network:
    """The network on some of the programme's places. If the run is over first, it lacks pairs.

    With `groups` it is only an estimate of the problem. Where the programme has no pair rows,
    `costs` may stand for those of its pairs, with a row for each place.
    """
    groups = groups or single_customers(programme)
    demand = groups.totals(programme.demands)
    unit = float(demand.mean()) or 1.0
    distances, amounts = None, list[Floats]()
    if costs is None:
        costs, distances, amounts = _tables(programme, places, groups, run)
    weights = groups.totals(programme.problem.weights)
    unserved = floats(len(groups), math.inf)
    if programme.unserved_costs is not None:
        unserved = groups.totals(programme.unserved_costs)
    opening = programme.opening_costs[places]
    supplies = programme.supplies
    shipping = np.vstack([np.empty((0, len(places))), *(s.costs[:, places] for s in supplies)])
    shipping *= unit
    fine = _FINE * _cut_prohibitive(costs, unserved, opening, shipping)

    is_split = programme.problem.split or not groups.is_exact
    slack = 0.0 if is_split else CAPACITY_TOLERANCE
    total = float(demand.sum()) / unit
    least, most = programme.least_loads[places], programme.most_loads[places]
    least, most = least * (1 - slack), most * (1 + slack)
    if not (is_split or (demand % 1).any()):  # Then loads are whole too, which tightens the limits.
        least, most = np.ceil(least) * (1 - _ROUNDING), np.floor(most) * (1 + _ROUNDING)
    rows = _pair_rows(programme, amounts, demand, costs, slack)
    supply = np.concatenate([floats(0), *(each.amounts for each in supplies)])
    ties = None if distances is None else _ties(programme, weights, distances)
    return Network(
        customers=len(groups),
        sites=len(places),
        is_split=is_split,
        is_coupled=programme.is_coupled,
        constant=programme.constant,
        costs=costs.ravel(),
        guides=(costs if ties is None else costs + ties).ravel(),
        ties=0.0 if ties is None else float(ties.max(axis=0).sum()),
        demand=demand / unit,
        total_demand=total,
        demand_unit=unit,
        unserved=unserved,
        opening=opening,
        least=least / unit,
        most=np.minimum(most / unit, total + 1),
        rows=len(rows),
        amounts=np.concatenate([floats(0), *(table.ravel() for table, _, _ in rows)]),
        limits=np.array([limit for _, limit, _ in rows], float),
        row_units=np.array([row_unit for _, _, row_unit in rows], float),
        goods=len(supplies),
        first_source=np.cumsum([0, *(len(each.amounts) for each in supplies)]) + ints(1),
        shipping=shipping.ravel(),
        supply=np.minimum(supply * (1 + slack) / unit, total + 1),
        fine=fine,
    )


def _tables(
    programme: Programme, places: Ints, groups: Groups, run: Run | None
) -> tuple[Floats, Floats | None, list[Floats]]:
    """The costs, the distances if they break ties, and the amounts of each pair row."""
    shape, positions = (len(places), len(groups)), np.arange(len(groups.representatives))
    costs, amounts = np.full(shape, math.inf), [np.zeros(shape) for _ in programme.pair_rows]
    distances = np.zeros(shape) if programme.problem.form in (Form.UNCOVERED, Form.COUNT) else None
    step = max(1, _PAIRS_AT_ONCE // len(positions))
    for begin in range(0, len(places), step):
        block = slice(begin, begin + step)
        away = programme.distances_to(groups.representatives, places[block, None])
        own_costs, own_amounts = groups.priced(programme, positions, places[block, None], away)
        costs[block] = groups.joined(own_costs)
        for table, own in zip(amounts, own_amounts, strict=True):
            table[block] = groups.joined(own)
        if distances is not None:
            distances[block] = away[:, groups.first]
        if run:
            run.charge(PAIR_WORK * away.size)
            if begin and run.is_over:
                break
    return costs, distances, amounts


def _cut_prohibitive(*costs: Floats) -> float:
    """Cut them in place, and return the greatest size that is left."""
    sample = np.abs(np.concatenate([each.ravel()[:: 1 + each.size // 997] for each in costs]))
    sample = sample[(sample > 0) & (sample < math.inf)]
    ceiling = _PROHIBITIVE * float(np.quantile(sample, 0.25)) if len(sample) else math.inf
    greatest = 0.0
    for each in costs:
        if (dearest := each.max(initial=0.0)) > ceiling or dearest == math.inf:
            is_finite = each < math.inf
            np.minimum(each, ceiling, out=each, where=is_finite)
            dearest = each.max(initial=0.0, where=is_finite)
        greatest = max(greatest, dearest, -each.min(initial=0.0))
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
) -> list[tuple[Floats, float, float]]:
    """Each side of a row that can bind: its amounts, its limit, and the unit that both are in."""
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
            rows.append((table / unit, (limit + slack * abs(limit)) / unit, unit))
    return rows
