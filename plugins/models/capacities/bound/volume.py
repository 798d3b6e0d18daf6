"""The volume algorithm of `median/volume.py`, where sites have capacities.

A site j of capacity s_j then has the value of a knapsack,

    v_j = max { Σ_i (λ_i − c_ij) x_i : Σ_i d_i x_i ≤ s_j } − f_j,

in which each x_i is 0 or 1, or anything between if demand may be split. Where p is free, the chosen
sites must also hold all the demand together, which is one more knapsack. With it the bound is
above the linear relaxation's (Cornuéjols, Sridharan and Thizy, EJOR 50, 1991).
"""

import math

from varignon.kernels import Floats, Ints, Struct, kernel, routine

from ....tools.pacing import CALL_WORK
from ...median.volume import CLOSED, FREE, OPEN, Ascent, arrange, blend, choose, judge, take_step
from .knapsack import Knapsack, pack

_LIKELY = 0.02  # the usage from which a site is packed without an estimate first
# Where all customers are worth about the same for their demand, each knapsack is a subset sum and
# takes milliseconds. So those of one evaluation share a call's work, and so much for each entry.
_ALLOWANCE_PER_ENTRY = 30


class Packing(Struct):
    """An ascent, and the knapsacks of its sites."""

    ascent: Ascent
    knapsack: Knapsack
    is_whole: bool  # each customer has one facility
    demand: Floats
    total_demand: float
    capacity: Floats  # for each listed site
    room: Floats  # what is left of it, beside the customers that are settled there
    settled_cost: float  # of those customers, who are in no list
    toll: Floats  # what a unit of room was worth when the site was last packed
    is_packed: Ints  # if not, the site's value is only an estimate from above
    members: Ints  # scratch: what each item of the knapsack stands for
    share: Floats  # for each entry of a packed site: its x,
    flow: Floats  # and once all sites are decided, the running mean of that


@routine
def _renew_allowance(packing: Packing) -> None:
    lists = packing.ascent.lists
    packing.knapsack.allowance = CALL_WORK + _ALLOWANCE_PER_ENTRY * lists.start[lists.count]


@routine(reorder=True)
def _estimate(packing: Packing, site: int) -> None:
    """Any toll of room bounds the knapsack, and the last one does so closely."""
    ascent, lists, toll = packing.ascent, packing.ascent.lists, packing.toll[site]
    value = toll * packing.room[site] - ascent.opening[site]
    for k in range(lists.start[site], lists.start[site + 1]):
        customer = lists.customers[k]
        margin = ascent.trial[customer] - lists.costs[k] - toll * packing.demand[customer]
        value += margin if margin > 0.0 else 0.0
    ascent.value[site], packing.is_packed[site] = value, False
    ascent.meter.work += 25 + lists.start[site + 1] - lists.start[site]


@kernel
def _pack_site(packing: Packing, site: int) -> None:
    ascent, lists, knapsack = packing.ascent, packing.ascent.lists, packing.knapsack
    room, count = packing.room[site], 0
    heaviest = room if packing.is_whole else math.inf
    for k in range(lists.start[site], lists.start[site + 1]):
        customer = lists.customers[k]
        profit, weight = ascent.trial[customer] - lists.costs[k], packing.demand[customer]
        knapsack.profit[count], knapsack.weight[count] = profit, weight
        packing.members[count], packing.share[k] = k, 0.0
        count += (profit > 0.0) & (weight <= heaviest)
    ascent.value[site] = pack(knapsack, count, room, packing.is_whole) - ascent.opening[site]
    for item in range(count):
        packing.share[packing.members[item]] = knapsack.share[item]
    packing.toll[site], packing.is_packed[site] = knapsack.toll, True
    ascent.meter.work += 50 + 3 * (lists.start[site + 1] - lists.start[site])


@kernel
def _choose_sites(packing: Packing) -> float:
    """Put the best allowed choice first in `order`; return its value, or -inf if there is none."""
    ascent, knapsack, order = packing.ascent, packing.knapsack, packing.ascent.order
    if not (ascent.is_free or ascent.opened <= ascent.p <= ascent.alive):
        return -math.inf
    choose(ascent)
    ascent.meter.work += 50 + 10 * ascent.alive
    worth, spare = 0.0, -packing.total_demand
    for position in range(ascent.alive):
        spare += packing.capacity[order[position]]
        worth += ascent.value[order[position]] if ascent.is_free or position < ascent.p else 0.0
    if spare < 0.0 or not ascent.is_free:
        return worth if spare >= 0.0 else -math.inf
    # Of the sites that do not pay, leave out the worst that the spare capacity allows.
    count = 0
    for position in range(ascent.p, ascent.alive):
        site = order[position]
        if ascent.value[site] < 0.0 and packing.capacity[site] <= spare:
            knapsack.profit[count] = -ascent.value[site]
            knapsack.weight[count], packing.members[count] = packing.capacity[site], site
            count += 1
        else:
            order[ascent.p] = site
            ascent.p += 1
    worth += pack(knapsack, count, spare, True)
    last = ascent.alive
    for item in range(count):
        if knapsack.share[item]:
            last -= 1
            order[last] = packing.members[item]
        else:
            order[ascent.p] = packing.members[item]
            ascent.p += 1
    return worth


@kernel
def choose_afresh(packing: Packing) -> float:
    """As `_choose_sites`, after a change of statuses."""
    _renew_allowance(packing)
    arrange(packing.ascent)
    return _choose_sites(packing)


@kernel
def pack_all(packing: Packing) -> None:
    """Give each site that is not closed its true value at the centre."""
    ascent = packing.ascent
    for customer in range(ascent.customers):
        ascent.trial[customer] = ascent.centre[customer]
    _renew_allowance(packing)
    arrange(ascent)
    for position in range(ascent.alive):
        _pack_site(packing, ascent.order[position])


@kernel
def _evaluate(packing: Packing) -> float:
    """L at the trial multipliers. Only sites that are chosen for their estimates get packed."""
    ascent, lists = packing.ascent, packing.ascent.lists
    _renew_allowance(packing)
    for position in range(ascent.alive):
        if position < ascent.opened or ascent.usage[ascent.order[position]] > _LIKELY:
            _pack_site(packing, ascent.order[position])
        else:
            _estimate(packing, ascent.order[position])
    is_certain, worth = False, 0.0
    while not is_certain:
        is_certain, worth = True, _choose_sites(packing)
        if worth == -math.inf:
            return math.inf
        for position in range(ascent.p):
            if not packing.is_packed[ascent.order[position]]:
                _pack_site(packing, ascent.order[position])
                is_certain = False
    bound = packing.settled_cost - worth
    for customer in range(ascent.customers):
        ascent.subgradient[customer] = 1.0
        bound += ascent.trial[customer]
    for position in range(ascent.p):
        site = ascent.order[position]
        for k in range(lists.start[site], lists.start[site + 1]):
            ascent.subgradient[lists.customers[k]] -= packing.share[k]
    ascent.meter.work += 10 * ascent.customers
    return bound


@routine
def _blend_flows(packing: Packing, weight: float) -> None:
    ascent = packing.ascent
    if ascent.opened == ascent.alive:
        for k in range(ascent.lists.start[ascent.lists.count]):
            packing.flow[k] += weight * (packing.share[k] - packing.flow[k])


@kernel
def restart(packing: Packing, weight: float) -> None:
    """Take up new lists or statuses; the running means keep 1 - `weight` of their past."""
    ascent = packing.ascent
    for customer in range(ascent.customers):
        ascent.trial[customer] = ascent.centre[customer]
    arrange(ascent)
    ascent.bound = _evaluate(packing)
    if ascent.bound < math.inf:
        blend(ascent, weight)
        _blend_flows(packing, weight)


@kernel
def climb(packing: Packing, steps: int, goal: float, enough: float, patience: int) -> int:
    """Take steps towards the bound `goal`, until it is `enough`; return how many are left to take.

    Some are left once the meter holds the work of one call, but never all.
    """
    ascent = packing.ascent
    for taken in range(steps):
        if ascent.bound >= enough:
            return 0
        if taken and ascent.meter.work >= CALL_WORK:
            return steps - taken
        take_step(ascent, goal)
        judge(ascent, _evaluate(packing), patience)
        _blend_flows(packing, ascent.newest_weight)
    return 0


@kernel
def settle_sites(packing: Packing, is_chosen: Ints, least_worth: float) -> None:
    """After `pack_all`: decide each free site for which only one side leaves a choice worth more."""
    ascent, status = packing.ascent, packing.ascent.status
    until = ascent.meter.work + CALL_WORK  # The sites that it does not get to stay free.
    for site in range(ascent.lists.count):
        if status[site] == FREE and ascent.meter.work < until:
            status[site] = CLOSED if is_chosen[site] else OPEN
            if choose_afresh(packing) <= least_worth:
                status[site] = OPEN if is_chosen[site] else CLOSED
            else:
                status[site] = FREE
