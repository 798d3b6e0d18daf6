"""Annealing the assignment of whole customers to given facilities that are nearly full.

Overload is allowed at a penalty for each facility, which rises while that one is overloaded and
falls otherwise, so that the walk stays at the edge of what is feasible (as in Yagiura, Ibaraki and
Glover, INFORMS Journal on Computing 16, 2004). A move sends a customer elsewhere, and may send one
of those who are there on to a third facility, or back to the first.
"""

import math

import numpy as np

from varignon import Run
from varignon.kernels import (
    Floats,
    Ints,
    Meter,
    Stream,
    Struct,
    kernel,
    random_below,
    routine,
)

from ....tools.cooling import draw_allowance
from ....tools.pacing import complete_unless_over

_OPTIONS = 4  # for each customer, on average: the pairs of the least reduced costs
_MOVES = 150  # for each of those pairs
_HOT = (0.4, 2.0)  # the range of first temperatures, in units that `_unit_of_heat` gives
_UNDECIDED, _UNDECIDED_SHARE = 3, 0.25  # customers for each facility, or of all if that is more
_COOLING = 0.15  # the last temperature, as a share of the first
_STAGE = 32  # moves between changes of the temperature and the penalties
_RISE = 0.01  # of an overloaded facility's penalty, at each of those
_OVERLOADED = 1.0  # facilities, on average, at which the penalties are steady


class _Assignment(Struct):
    """An *option* is a pair of a customer and a facility. Each customer's are together."""

    options: int  # how many `arrivals` there are
    customer: Ints
    facility: Ints
    cost: Floats
    first: Ints  # each customer's first option
    arrivals: Ints  # the options of customers who have a choice, by facility,
    first_arrival: Ints  # and where each facility's begin
    demand: Floats
    customers: int
    facilities: int
    excess: Floats  # each facility's load less its room
    penalty: Floats  # for each unit of it above 0
    chosen: Ints  # each customer's option
    total: float
    best: Ints  # the cheapest feasible choice,
    best_total: float  # if one has been below the first value of this
    temperature: float
    cooling: float  # for each stage
    stages: int  # that are left
    meter: Meter


def anneal(
    pairs: tuple[Ints, Ints, Floats],
    reduced_costs: Floats,
    demand: Floats,
    room: Floats,
    tolls: Floats,
    below_cost: float,
    run: Run,
) -> Ints | None:
    """For each customer one of the pairs, by its position, if they fit and cost less than so much.

    Pairs are facilities, customers and costs; the best of each customer has a reduced cost of 0.
    `room` and `tolls`, from which the penalties begin, are by facility.
    """
    n, count = len(demand), len(room)
    kept = np.argsort(reduced_costs, kind="stable")[: _OPTIONS * n]
    kept = np.union1d(kept, np.flatnonzero(reduced_costs <= 0))
    kept = kept[np.lexsort((reduced_costs[kept], pairs[1][kept]))]
    facility, customer, cost = pairs[0][kept], pairs[1][kept], pairs[2][kept]
    first = np.searchsorted(customer, np.arange(n + 1))
    chosen, has_choice = first[:-1].copy(), np.diff(first) > 1
    arrivals = np.flatnonzero(has_choice[customer])
    arrivals = arrivals[np.argsort(facility[arrivals], kind="stable")]
    regrets = reduced_costs[kept][chosen[has_choice] + 1]
    temperature = _unit_of_heat(regrets, count) * math.exp(run.random.uniform(*np.log(_HOT)))
    stages = 1 + _MOVES * len(arrivals) // _STAGE
    walk = _Assignment(
        options=len(arrivals),
        customer=customer,
        facility=facility,
        cost=cost,
        first=first,
        arrivals=arrivals,
        first_arrival=np.searchsorted(facility[arrivals], np.arange(count + 1)),
        demand=demand,
        customers=n,
        facilities=count,
        excess=np.bincount(facility[chosen], demand, count) - room,
        penalty=tolls + temperature / (demand.mean() or 1.0),
        chosen=chosen,
        total=float(cost[chosen].sum()),
        best=chosen.copy(),
        best_total=below_cost,
        temperature=temperature,
        cooling=_COOLING ** (1 / stages),
        stages=stages,
        meter=Meter(),
    )
    complete_unless_over(run, walk.meter, _walk, walk, run.stream)
    return kept[walk.best] if walk.best_total < below_cost else None


def _unit_of_heat(regrets: Floats, facilities: int) -> float:
    """What the least decided customers lose at their second choices, spread over a few for each facility."""
    few = _UNDECIDED * facilities
    lost = np.sort(regrets)[: max(few, int(_UNDECIDED_SHARE * len(regrets)))].sum()
    return float(lost / max(1, min(len(regrets), few))) or 1.0


@routine(inline=True)
def _burden(walk: _Assignment, facility: int, added: float) -> float:
    """The change in a facility's penalty if so much is added to its load."""
    excess = walk.excess[facility]
    return float(walk.penalty[facility] * (max(excess + added, 0.0) - max(excess, 0.0)))


@routine
def _take(walk: _Assignment, option: int) -> None:
    customer = walk.customer[option]
    former, walk.chosen[customer] = walk.chosen[customer], option
    walk.excess[walk.facility[former]] -= walk.demand[customer]
    walk.excess[walk.facility[option]] += walk.demand[customer]
    walk.total += walk.cost[option] - walk.cost[former]


@routine
def _remember(walk: _Assignment) -> None:
    if walk.total >= walk.best_total:
        return
    for facility in range(walk.facilities):
        if walk.excess[facility] > 0.0:
            return
    walk.best_total = walk.total
    for customer in range(walk.customers):
        walk.best[customer] = walk.chosen[customer]


@routine
def _try(walk: _Assignment, option: int, allowance: float) -> None:
    """Take an option, with the best ejection from its facility or none, if it costs little enough."""
    customer, target = walk.customer[option], walk.facility[option]
    former, demand = walk.chosen[customer], walk.demand[customer]
    source = walk.facility[former]
    moving = walk.cost[option] - walk.cost[former]
    leaving = _burden(walk, source, -demand)
    least, ejection = leaving + _burden(walk, target, demand), -1
    if walk.excess[target] + demand > 0.0:
        for k in range(walk.first_arrival[target], walk.first_arrival[target + 1]):
            present = walk.arrivals[k]
            other = walk.customer[present]
            if walk.chosen[other] != present:
                continue
            ejected = walk.demand[other]
            exchange = _burden(walk, target, demand - ejected) - walk.cost[present]
            for onward in range(walk.first[other], walk.first[other + 1]):
                third, change = walk.facility[onward], exchange + walk.cost[onward]
                if third == source:
                    change += _burden(walk, source, ejected - demand)
                else:
                    change += leaving + _burden(walk, third, ejected)
                if change < least and onward != present:
                    least, ejection = change, onward
        walk.meter.work += 5 * (walk.first_arrival[target + 1] - walk.first_arrival[target])
    if moving + least <= allowance:
        _take(walk, option)
        if ejection >= 0:
            _take(walk, ejection)
        _remember(walk)


@kernel
def _walk(walk: _Assignment, stream: Stream, until: int) -> bool:
    _remember(walk)
    fall = _RISE * min(1.0, _OVERLOADED / max(1.0, walk.facilities - _OVERLOADED))
    while walk.stages and walk.options and walk.meter.work < until:
        for _ in range(_STAGE):
            option = walk.arrivals[random_below(stream, walk.options)]
            if walk.chosen[walk.customer[option]] != option:
                _try(walk, option, draw_allowance(stream, walk.temperature))
        for facility in range(walk.facilities):
            walk.penalty[facility] *= 1.0 + (_RISE if walk.excess[facility] > 0.0 else -fall)
        walk.temperature *= walk.cooling
        walk.stages -= 1
        walk.meter.work += 30 * _STAGE + walk.facilities
    return not (walk.stages and walk.options)
