"""The knapsack problem with real weights: fractional, or whole by dynamic programming on a core.

Let r be the ratio of profit to weight of the item that the fractional optimum breaks. Any packing
falls short of that optimum by r times the room that it leaves, plus the *reduced profit*
|profit − r × weight| of each item that it treats otherwise. So whole packings are built by flipping
items in the order of their reduced profits, keeping only undominated states, until no further flip
can pay (after Pisinger, Operations Research 45, 1997).
"""

import math

from varignon.kernels import Floats, Ints, Meter, Struct, floats, ints, routine

# At either limit, or at the end of its allowance, the dynamic programme ends with a bound that is
# true, but that no packing need reach.
_MOST_FLIPS = 62  # the bits of a state's mask
_MOST_STATES = 4096
_NEGLIGIBLE = 1e-11  # of the fractional optimum


class States(Struct):
    """Packings by rising weight, each more profitable than the last."""

    excess: Floats  # the weight beyond the room; not above 0 if it fits
    deficit: Floats  # the profit short of the fractional optimum
    mask: Ints  # which of the flips it makes


class Knapsack(Struct):
    """Write `profit` and `weight`, call `pack`, and read `share` and `toll`."""

    profit: Floats  # above 0
    weight: Floats
    share: Floats  # how much of each item is packed
    toll: float  # r, which a unit of room is worth
    allowance: float  # the work that the programmes of all further calls may still do
    order: Ints  # scratch: items,
    keys: Floats  # and what they are ordered by
    states: States  # two lists of them, which take turns
    meter: Meter


def new_knapsack(items: int, meter: Meter) -> Knapsack:
    size = 4 * _MOST_STATES  # A flip may double either list.
    return Knapsack(
        profit=floats(items),
        weight=floats(items),
        share=floats(items),
        allowance=math.inf,
        order=ints(items),
        keys=floats(items),
        states=States(excess=floats(size), deficit=floats(size), mask=ints(size)),
        meter=meter,
    )


@routine
def pack(knapsack: Knapsack, count: int, room: float, is_whole: bool) -> float:
    """The greatest profit from the first `count` items, or else a little more."""
    profit, weight, share = knapsack.profit, knapsack.weight, knapsack.share
    total, needed = 0.0, 0.0
    for item in range(count):
        total, needed, share[item] = total + profit[item], needed + weight[item], 1.0
    knapsack.toll = 0.0
    if needed <= room:
        return total
    critical = _critical_bulk(knapsack, count, room)
    total, left, broken = 0.0, room, -1
    for item in range(count):
        share[item] = knapsack.keys[item] < critical
        total, left = total + share[item] * profit[item], left - share[item] * weight[item]
    for item in range(count):
        if knapsack.keys[item] == critical:
            if weight[item] <= left:
                total, left, share[item] = total + profit[item], left - weight[item], 1.0
            else:
                broken = item
    knapsack.toll, left = 1.0 / critical, max(left, 0.0)
    total += knapsack.toll * left
    if is_whole:
        return total - _make_whole(knapsack, count, left, _NEGLIGIBLE * total)
    if broken >= 0:
        share[broken] = left / weight[broken]
    return total


@routine
def _critical_bulk(knapsack: Knapsack, count: int, room: float) -> float:
    """Write each item's *bulk*, its weight over its profit; return the least at which room runs out.

    This is a weighted quickselect without branches, which a processor could not predict.
    """
    bulk, active, weight, critical = knapsack.keys, knapsack.order, knapsack.weight, 0.0
    for item in range(count):
        active[item], bulk[item] = item, weight[item] / knapsack.profit[item]
    knapsack.meter.work += 100 + 15 * count
    while count:
        pivot, less, equal, kept = bulk[active[count // 2]], 0.0, 0.0, 0
        for position in range(count):
            item = active[position]
            less += weight[item] * (bulk[item] < pivot)
            equal += weight[item] * (bulk[item] == pivot)
        if less <= room < less + equal:
            return float(pivot)
        side = 1.0 if less > room else -1.0
        room -= 0.0 if less > room else less + equal
        for position in range(count):
            active[kept] = active[position]
            kept += side * bulk[active[position]] < side * pivot
        count, critical = kept, pivot
    return critical  # Only by rounding does everything fit after all.


@routine
def _make_whole(knapsack: Knapsack, count: int, left: float, negligible: float) -> float:
    """Improve the items that fit to the best whole packing; return the least deficit of any."""
    order, keys, states, toll = knapsack.order, knapsack.keys, knapsack.states, knapsack.toll
    best, best_mask, core = toll * left, 0, 0
    for item in range(count):
        order[core], keys[core] = item, abs(knapsack.profit[item] - toll * knapsack.weight[item])
        core += keys[core] < best
    states.excess[0], states.deficit[0], states.mask[0] = -left, best, 0
    first, size = 0, 1  # of the present list of states
    # The packings that were not looked at fall short by `least` or more.
    flips, least = 0, math.inf
    while flips < core:
        _bring_least_forward(keys, order, flips, core)
        is_at_limit = flips == _MOST_FLIPS or size > _MOST_STATES or knapsack.allowance <= 0.0
        if keys[flips] >= best - negligible or is_at_limit:
            least = keys[flips]
            break
        target = 2 * _MOST_STATES - first
        size = _flip(knapsack, flips, first, size, target, best)
        first, flips = target, flips + 1
        for state in range(first, first + size):
            if states.excess[state] <= 0.0 and states.deficit[state] < best:
                best, best_mask = states.deficit[state], states.mask[state]
        work = 30 + core + 12 * size
        knapsack.meter.work += work
        knapsack.allowance -= work
    for flip in range(flips):
        if best_mask >> flip & 1:
            knapsack.share[order[flip]] = 1.0 - knapsack.share[order[flip]]
    return min(best, least)


@routine(inline=True)
def _bring_least_forward(keys: Floats, order: Ints, begin: int, end: int) -> None:
    least = begin
    for position in range(begin + 1, end):
        least = position if keys[position] < keys[least] else least
    keys[begin], keys[least] = keys[least], keys[begin]
    order[begin], order[least] = order[least], order[begin]


@routine
def _flip(knapsack: Knapsack, flip: int, first: int, size: int, target: int, best: float) -> int:
    """Merge a list of states with its copy in which one more item is flipped; return its size."""
    states, item, end = knapsack.states, knapsack.order[flip], first + size
    sign = 1.0 - 2.0 * knapsack.share[item]
    weight, profit = sign * knapsack.weight[item], sign * knapsack.profit[item]
    kept, flipped, count, lowest = first, first, 0, math.inf
    while kept < end or flipped < end:
        if flipped == end or (
            kept < end and states.excess[kept] <= states.excess[flipped] + weight
        ):
            excess, deficit, mask = states.excess[kept], states.deficit[kept], states.mask[kept]
            kept += 1
        else:
            excess, deficit = states.excess[flipped] + weight, states.deficit[flipped] - profit
            mask = states.mask[flipped] | 1 << flip
            flipped += 1
        # A state must be the best as it is, or afford another flip, which costs no less than this.
        may_lead_to_best = deficit + knapsack.toll * excess + knapsack.keys[flip] < best
        if deficit < lowest and (may_lead_to_best or (excess <= 0.0 and deficit < best)):
            if count and states.excess[target + count - 1] == excess:
                count -= 1
            states.excess[target + count], states.deficit[target + count] = excess, deficit
            states.mask[target + count] = mask
            count, lowest = count + 1, deficit
    return count
