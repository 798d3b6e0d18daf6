"""From shares to whole customers, by annealing among the options of the least reduced costs.

A load or a row may be off at a penalty of its own, which rises while it is and falls otherwise
(Yagiura, Ibaraki and Glover, INFORMS Journal on Computing 16, 2004). A move sends a customer
elsewhere, and may send one of those who are there on to a third facility, or back to the first.
Supplies count only by their prices.
"""

import math

from varignon.kernels import Floats, Ints, Meter, Stream, Struct, kernel, random_below, routine

from ...tools.cooling import draw_allowance

STAGE = 32  # moves between changes of the temperature and the penalties
_RISE = 0.02  # of the penalty of a row that is off, at each of those


class Rounding(Struct):
    """Only the customers that have a choice are in it. The last facility stands for the unserved."""

    options: int
    chooser: Ints  # each option's customer
    facility: Ints
    cost: Floats
    amounts: Floats  # for each option, those of the rows over pairs
    first: Ints  # each customer's first option
    arrivals: Ints  # the options by facility,
    first_arrival: Ints  # and where each facility's begin
    demand: Floats
    customers: int
    facilities: int
    rows: int  # over pairs; in the next four they follow the facilities
    sums: Floats
    low: Floats
    high: Floats
    penalty: Floats
    chosen: Ints  # each customer's option
    total: float
    best: Ints  # the cheapest choice that keeps every row,
    best_total: float  # and its cost, or inf
    temperature: float
    cooling: float  # for each stage
    stages: int  # that are left; below 0 in overtime
    overtime: int
    meter: Meter


@routine(inline=True)
def _penalty_change(rounding: Rounding, row: int, added: float) -> float:
    """The change in a row's penalty if so much is added to it."""
    low, high, total = rounding.low[row], rounding.high[row], rounding.sums[row]
    before = max(total - high, low - total, 0.0)
    after = max(total + added - high, low - total - added, 0.0)
    return float(rounding.penalty[row] * (after - before))


@routine(inline=True)
def _penalty_change_of_rows(
    rounding: Rounding, old: int, new: int, other_old: int, other_new: int
) -> float:
    """The same for the rows over pairs, if two customers change their options."""
    rows, amounts, change = rounding.rows, rounding.amounts, 0.0
    for row in range(rows):
        added = amounts[new * rows + row] - amounts[old * rows + row]
        added += amounts[other_new * rows + row] - amounts[other_old * rows + row]
        change += _penalty_change(rounding, rounding.facilities + row, added)
    return change


@routine
def _take(rounding: Rounding, option: int) -> None:
    customer, rows = rounding.chooser[option], rounding.rows
    former, rounding.chosen[customer] = rounding.chosen[customer], option
    rounding.sums[rounding.facility[former]] -= rounding.demand[customer]
    rounding.sums[rounding.facility[option]] += rounding.demand[customer]
    for row in range(rows):
        added = rounding.amounts[option * rows + row] - rounding.amounts[former * rows + row]
        rounding.sums[rounding.facilities + row] += added
    rounding.total += rounding.cost[option] - rounding.cost[former]


@routine(inline=True)
def _is_off(rounding: Rounding, row: int) -> bool:
    return not rounding.low[row] <= rounding.sums[row] <= rounding.high[row]


@routine
def _remember(rounding: Rounding) -> None:
    if rounding.total >= rounding.best_total:
        return
    for row in range(rounding.facilities + rounding.rows):
        if _is_off(rounding, row):
            return
    rounding.best_total = rounding.total
    for customer in range(rounding.customers):
        rounding.best[customer] = rounding.chosen[customer]
    rounding.meter.work += rounding.customers


@routine
def _try(rounding: Rounding, option: int, allowance: float) -> None:
    """Take an option, with the best ejection from its facility or none, if it costs little enough."""
    customer, target = rounding.chooser[option], rounding.facility[option]
    former, demand = rounding.chosen[customer], rounding.demand[customer]
    source = rounding.facility[former]
    moving = rounding.cost[option] - rounding.cost[former]
    leaving = _penalty_change(rounding, source, -demand)
    least = leaving + _penalty_change(rounding, target, demand)
    least += _penalty_change_of_rows(rounding, former, option, 0, 0)  # No other customer moves.
    ejection = -1
    is_low = rounding.sums[target] - rounding.low[target] < 1.0
    if leaving > 0.0 or is_low or rounding.sums[target] + demand > rounding.high[target]:
        for k in range(rounding.first_arrival[target], rounding.first_arrival[target + 1]):
            present = rounding.arrivals[k]
            other = rounding.chooser[present]
            if rounding.chosen[other] != present:
                continue
            ejected = rounding.demand[other]
            exchange = _penalty_change(rounding, target, demand - ejected) - rounding.cost[present]
            for onward in range(rounding.first[other], rounding.first[other + 1]):
                third, change = rounding.facility[onward], exchange + rounding.cost[onward]
                if third == source:
                    change += _penalty_change(rounding, source, ejected - demand)
                else:
                    change += leaving + _penalty_change(rounding, third, ejected)
                change += _penalty_change_of_rows(rounding, former, option, present, onward)
                if change < least and onward != present:
                    least, ejection = change, onward
        listed = rounding.first_arrival[target + 1] - rounding.first_arrival[target]
        rounding.meter.work += (10 + 4 * rounding.rows) * listed
    if moving + least <= allowance:
        _take(rounding, option)
        if ejection >= 0:
            _take(rounding, ejection)
        _remember(rounding)


@kernel
def anneal(rounding: Rounding, stream: Stream, until: int) -> bool:
    """False if the work reaches `until` first."""
    _remember(rounding)
    rows = rounding.facilities + rounding.rows
    while rounding.options and rounding.stages > -rounding.overtime:
        if rounding.stages <= 0 and rounding.best_total < math.inf:
            break
        if rounding.meter.work >= until:
            return False
        for _ in range(STAGE):
            option = random_below(stream, rounding.options)
            if rounding.chosen[rounding.chooser[option]] != option:
                _try(rounding, option, draw_allowance(stream, rounding.temperature))
        rise, fall = (_RISE, _RISE / rows) if rounding.stages > 0 else (10 * _RISE, 0.0)
        for row in range(rows):
            factor = 1.0 + rise if _is_off(rounding, row) else 1.0 - fall
            rounding.penalty[row] = min(rounding.penalty[row] * factor, 1e100)
        rounding.temperature *= rounding.cooling
        rounding.stages -= 1
        rounding.meter.work += 30 * STAGE + 3 * rows
    return True
