"""New columns, from the peaks of worth.

A cluster's worth is the sum of its rows' multipliers less its cost, and a place's worth is that of
its best cluster. The programme gains from any cluster that is worth more than 0.
"""

import math

from varignon import kernels
from varignon.kernels import Catchment, Floats, Place, State, Struct, kernel

from .master import Columns, Rows, add_column, look_up
from .subsets import Subset, choose

_MOST_STEPS = 8  # of a climb


class Pricing(Struct):
    """All that it takes to find a place's worth. Work goes on the state's meter."""

    state: State
    rows: Rows
    columns: Columns
    subset: Subset
    catchment: Catchment  # of each customer's multiplier and bonus, or more
    opening: float  # what a cluster costs beside its customers
    done: int  # how many starts `climb_from` has dealt with


@kernel
def climb(pricing: Pricing, place: Place, to_the_top: bool) -> float:
    """Choose customers and locate for them in turn, and make a column if they are worth anything.

    Return their worth; they are the subset's chosen. Unless it must go `to_the_top`, the climb
    ends at a cluster that is known.
    """
    state, rows, subset, catchment = pricing.state, pricing.rows, pricing.subset, pricing.catchment
    price, worth, paid = pricing.opening - rows.multiplier[rows.customers], -math.inf, 0.0
    for _ in range(_MOST_STEPS):
        found = kernels.gather(catchment, place)
        for k in range(found):
            customer = subset.offered[k] = catchment.hits[k]
            cost = state.tariff.rate[customer] * catchment.hit_distance[k]
            subset.gain[customer] = rows.multiplier[customer] - cost
        choose(rows, subset, found, -math.inf)
        key, slot = look_up(rows, pricing.columns, subset.chosen, subset.size)
        if not subset.size or (pricing.columns.known[slot] == key and not to_the_top):
            return -math.inf
        paid = 0.0
        for k in range(subset.size):
            paid += rows.multiplier[subset.chosen[k]] - subset.gain[subset.chosen[k]]
        before, worth = worth, subset.value - price
        if worth <= before + 1e-12 * paid:
            break
        place, least = kernels.best_place(state, place, subset.chosen, subset.size)
        worth, paid = worth + paid - least, least
        if worth > 0.0 and not to_the_top:
            break
    if worth > 0.0:
        add_column(rows, pricing.columns, subset.chosen, subset.size, place, paid + pricing.opening)
    return float(worth)


@kernel
def climb_from(pricing: Pricing, starts: Floats, until: int) -> bool:
    """Climb from each start, which is three numbers; say whether all are done."""
    while 3 * pricing.done < len(starts) and pricing.state.meter.work < until:
        at = 3 * pricing.done
        climb(pricing, (starts[at], starts[at + 1], starts[at + 2], -1), False)
        pricing.done += 1
    return 3 * pricing.done == len(starts)
