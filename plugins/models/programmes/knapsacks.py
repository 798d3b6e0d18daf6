"""The Lagrangian relaxation of a network, for the volume algorithm of `median/volume.py`.

Multipliers price "each customer i is served once" (λ), the rows over pairs (μ), the sources (π)
and the rows over sites (α). A site j is then worth

    v_j = max { Σ_i (λ_i − c_ij − μ·a_ij − d_i min_s (t_sj + π_s)) x_i : l_j ≤ Σ_i d_i x_i ≤ u_j } − f_j − α·b_j,

which is a knapsack with a least load l and a most load u. The bound is Σ λ, less the limits at their
prices, less the p greatest v_j or all those above 0. No λ exceeds the cost of going unserved.
"""

import math

from varignon.kernels import Floats, Ints, Struct, kernel, routine

from ...tools.pacing import CALL_WORK
from ..capacities.bound.knapsack import Knapsack, pack
from ..median.volume import CLOSED, Ascent, arrange, blend, choose, judge, take_step
from .allocation_model import delivery
from .network import Network
from .site_rules import SiteRules

_LIKELY = 0.02  # the usage from which a site is packed without an estimate first
_ALLOWANCE_PER_ENTRY = 10  # the work that whole knapsacks may do in an evaluation
_PATIENCE = 6  # failures, after which the step shrinks


class Pairs(Struct):
    """A stretch of customers, their costs and their amounts in each row, for each site."""

    start: Ints
    customers: Ints
    costs: Floats
    amounts: Floats


class Relaxation(Struct):
    """The ascent's multipliers are λ less `base`, then μ, π and α."""

    network: Network
    rules: SiteRules
    ascent: Ascent
    knapsack: Knapsack
    base: Floats
    size: Floats  # of a step in each multiplier
    limits: Floats  # of the rows that the multipliers price; -1 for a customer
    multipliers: Floats  # λ, at the trial,
    source_prices: Floats  # and π
    toll: Floats  # what a unit more of load cost when the site was last packed; it may be below 0
    is_packed: Ints  # if not, the site's value is only an estimate from above
    share: Floats  # x, for each entry of a packed site
    profit: Floats  # scratch: of each entry of a site,
    members: Ints  # and which of them each item of the knapsack is


@routine
def _find_profits(relaxation: Relaxation, pairs: Pairs, site: int) -> float:
    """Write those of the site's entries, and return what opening it costs."""
    network, rules, trial = relaxation.network, relaxation.rules, relaxation.ascent.trial
    first, rows, price = pairs.start[site], network.rows, 0.0
    for good in range(network.goods):
        price += delivery(network, relaxation.source_prices, good, site)[0]
    for k in range(first, pairs.start[site + 1]):
        customer = pairs.customers[k]
        profit = relaxation.multipliers[customer] - pairs.costs[k]
        relaxation.profit[k - first] = profit - price * network.demand[customer]
    for row in range(rows):
        for k in range(first, pairs.start[site + 1]):
            amount = pairs.amounts[k * rows + row]
            relaxation.profit[k - first] -= trial[network.customers + row] * amount
    cost = network.opening[site]
    offset = network.customers + rows + network.first_source[network.goods]
    for k in range(rules.start[site], rules.start[site + 1]):
        cost += trial[offset + rules.row[k]] * rules.coefficient[k]
    relaxation.ascent.meter.work += 50 + (3 + rows) * (pairs.start[site + 1] - first)
    relaxation.ascent.meter.work += 2 * (rules.start[site + 1] - rules.start[site])
    return float(cost)


@routine(reorder=True)
def _estimate(relaxation: Relaxation, pairs: Pairs, site: int) -> float:
    """Any toll bounds the knapsack, and the last one does so closely."""
    network, toll, first = relaxation.network, relaxation.toll[site], pairs.start[site]
    value = toll * (network.most[site] if toll > 0.0 else network.least[site])
    for k in range(first, pairs.start[site + 1]):
        margin = relaxation.profit[k - first] - toll * network.demand[pairs.customers[k]]
        value += margin if margin > 0.0 else 0.0
    return float(value)


@routine
def _pack(relaxation: Relaxation, pairs: Pairs, site: int) -> float:
    """Pack those that pay within the most load or, if they fall short of the least, add others."""
    network, knapsack, first = relaxation.network, relaxation.knapsack, pairs.start[site]
    is_whole, end = not network.is_split, pairs.start[site + 1]
    room, count, load, value = network.most[site], 0, 0.0, 0.0
    heaviest = room if is_whole else math.inf
    for k in range(first, end):
        profit, weight = relaxation.profit[k - first], network.demand[pairs.customers[k]]
        knapsack.profit[count], knapsack.weight[count] = profit, weight
        relaxation.members[count] = k
        pays = (profit > 0.0) & (weight <= heaviest)
        relaxation.share[k] = pays
        count, load, value = count + pays, load + pays * weight, value + pays * profit
    sign = 1.0
    if load >= network.least[site]:
        value = 0.0
    else:  # Take all the others too, and pack the worst of them into what is then to spare.
        sign, count = -1.0, 0
        for k in range(first, end):
            profit, weight = relaxation.profit[k - first], network.demand[pairs.customers[k]]
            if profit <= 0.0 and 0.0 < weight <= heaviest:
                knapsack.profit[count], knapsack.weight[count] = -profit, weight
                relaxation.members[count], relaxation.share[k] = k, 1.0
                count, load, value = count + (profit < 0.0), load + weight, value + profit
        room = max(0.0, load - network.least[site])
    value += pack(knapsack, count, room, is_whole)
    for item in range(count):
        share = knapsack.share[item]
        relaxation.share[relaxation.members[item]] = share if sign > 0.0 else 1.0 - share
    relaxation.toll[site] = sign * knapsack.toll
    relaxation.ascent.meter.work += 50 + 3 * (end - first)
    return value


@kernel
def _value_site(relaxation: Relaxation, pairs: Pairs, site: int, is_packed: bool) -> None:
    cost = _find_profits(relaxation, pairs, site)
    worth = _pack(relaxation, pairs, site) if is_packed else _estimate(relaxation, pairs, site)
    relaxation.ascent.value[site], relaxation.is_packed[site] = worth - cost, is_packed


@routine
def _subtract_site(relaxation: Relaxation, pairs: Pairs, site: int) -> None:
    """Enter a chosen site in the subgradient."""
    network, rules = relaxation.network, relaxation.rules
    subgradient = relaxation.ascent.subgradient
    rows, offset, load = network.rows, network.customers, 0.0
    for k in range(pairs.start[site], pairs.start[site + 1]):
        subgradient[pairs.customers[k]] -= relaxation.share[k]
        load += relaxation.share[k] * network.demand[pairs.customers[k]]
        for row in range(rows):
            subgradient[offset + row] += relaxation.share[k] * pairs.amounts[k * rows + row]
    for good in range(network.goods):
        source = delivery(network, relaxation.source_prices, good, site)[1]
        if source >= 0:
            subgradient[offset + rows + source] += load
    offset += rows + network.first_source[network.goods]
    for k in range(rules.start[site], rules.start[site + 1]):
        subgradient[offset + rules.row[k]] += rules.coefficient[k]
    relaxation.ascent.meter.work += (2 + rows) * (pairs.start[site + 1] - pairs.start[site])


@kernel
def _evaluate(relaxation: Relaxation, pairs: Pairs) -> float:
    """The bound at the trial multipliers. Only sites that are chosen for their estimates get packed."""
    network, ascent, bound = relaxation.network, relaxation.ascent, 0.0
    for k in range(ascent.customers):
        multiplier = relaxation.multipliers[k] = relaxation.base[k] + ascent.trial[k]
        ascent.subgradient[k] = -relaxation.limits[k]
        bound -= multiplier * relaxation.limits[k]
    for source in range(network.first_source[network.goods]):
        relaxation.source_prices[source] = ascent.trial[network.customers + network.rows + source]
    relaxation.knapsack.allowance = 20_000 + _ALLOWANCE_PER_ENTRY * pairs.start[network.sites]
    for position in range(ascent.alive):
        site = ascent.order[position]
        is_likely = position < ascent.opened or ascent.usage[site] > _LIKELY
        _value_site(relaxation, pairs, site, is_likely)
    is_certain = False
    while not is_certain:
        choose(ascent)
        is_certain = True
        for position in range(ascent.p):
            if not relaxation.is_packed[ascent.order[position]]:
                _value_site(relaxation, pairs, ascent.order[position], True)
                is_certain = False
    for position in range(ascent.p):
        bound -= ascent.value[ascent.order[position]]
        _subtract_site(relaxation, pairs, ascent.order[position])
    ascent.meter.work += 12 * ascent.customers + 20 * ascent.alive
    return bound


@kernel
def value_centre(relaxation: Relaxation, pairs: Pairs, weight: float) -> float:
    """The bound at the best multipliers. The running means keep 1 - `weight` of their past."""
    ascent = relaxation.ascent
    for k in range(ascent.customers):
        ascent.trial[k] = ascent.centre[k]
    arrange(ascent)
    ascent.bound = _evaluate(relaxation, pairs)
    blend(ascent, weight)
    return ascent.bound


@kernel
def list_core(relaxation: Relaxation, pairs: Pairs, core: Pairs, headroom: float) -> None:
    """After `value_centre`: keep the pairs that would pay if λ rose by so many of its steps' sizes."""
    network, rows, count = relaxation.network, relaxation.network.rows, 0
    for site in range(network.sites):
        if relaxation.ascent.status[site] != CLOSED:
            _find_profits(relaxation, pairs, site)
            toll, first = relaxation.toll[site], pairs.start[site]
            toll *= 0.7 if toll > 0.0 else 1.3  # It may fall while the core is in use.
            for k in range(first, pairs.start[site + 1]):
                customer = pairs.customers[k]
                rise = min(
                    headroom * relaxation.size[customer],
                    relaxation.ascent.lists.cap[customer] - relaxation.ascent.centre[customer],
                )
                if relaxation.profit[k - first] + rise > toll * network.demand[customer]:
                    core.customers[count], core.costs[count] = customer, pairs.costs[k]
                    for row in range(rows):
                        core.amounts[count * rows + row] = pairs.amounts[k * rows + row]
                    count += 1
        core.start[site + 1] = count


@kernel
def climb(relaxation: Relaxation, core: Pairs, steps: int, goal: float, enough: float) -> int:
    """Take steps towards the bound `goal`, until it is `enough`; return how many are left to take."""
    ascent = relaxation.ascent
    for taken in range(steps):
        if ascent.bound >= enough:
            return 0
        if taken and ascent.meter.work >= CALL_WORK:
            return steps - taken
        for k in range(relaxation.network.customers, ascent.customers):
            is_slack = ascent.centre[k] <= 0.0 and ascent.direction[k] < 0.0
            ascent.scale[k] = 0.0 if is_slack else relaxation.size[k]
        take_step(ascent, goal)
        judge(ascent, _evaluate(relaxation, core), _PATIENCE)
    return 0
