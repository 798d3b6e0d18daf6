"""Annealing the assignment of whole customers to given facilities that are nearly full.

Overload is allowed at a penalty for each facility, which rises while that one is overloaded and
falls otherwise, so that the walk stays at the edge of what is feasible (as in Yagiura, Ibaraki and
Glover, INFORMS Journal on Computing 16, 2004). A move sends a customer to another facility, which
may send one or two of its own back. Those exchanges are what fills a facility exactly.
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
    ints,
    kernel,
    random_below,
    routine,
)

from ....tools.cooling import draw_allowance, log_uniform
from ....tools.pacing import complete_unless_over

_OPTIONS, _MORE_OPTIONS = 4, 200  # for each customer, and in all: pairs of the least reduced costs
_MOVE_WORK = 60  # about that of a move
_HOT = (2.0, 5.0)  # the range of first temperatures, in units that `_unit_of_heat` gives
# Where each facility has many customers, exchanges that fit are plentiful, and heat only does harm.
_FEW_CUSTOMERS = 8  # for each facility. Beyond so many, the temperature falls
_COOLER = 1.3  # with this power of their number.
_UNDECIDED, _UNDECIDED_SHARE = 3, 0.25  # customers for each facility, or of all if that is more
_COOLING = 0.3  # the last temperature, as a share of the first
_STAGE = 32  # moves at one temperature and set of penalties, beside one for each facility
_TOTAL_RISE, _STEEPEST_RISE = 200.0, 0.05  # of a penalty's logarithm: over all stages, and in one
_FIRST_FALL = 0.2  # as a share of the rise. At the end it leaves about one facility overloaded.
_MOST_RETURNS = 12  # customers of a facility that one move considers sending back
_PAIRING = 1.5  # temperatures that a second one of them may be expected to save


class _Assignment(Struct):
    """An *option* is a pair of a customer and a facility that a move may try."""

    options: int
    customer: Ints  # for each option
    facility: Ints
    customers: int
    facilities: int
    cost: Floats  # a row for each customer, with an entry for each facility
    demand: Floats
    excess: Floats  # each facility's load less its room
    penalty: Floats  # for each unit of it above 0
    overloaded: int  # how many facilities are
    chosen: Ints  # each customer's facility
    members: Ints  # a row for each facility, of its customers that have options elsewhere
    sizes: Ints  # of those rows
    position: Ints  # each customer's in its row
    total: float
    best: Ints  # the cheapest feasible choice,
    best_total: float  # if one has been below the first value of this
    temperature: float
    cooling: float  # for each stage
    rise: float  # of an overloaded facility's penalty, in each stage
    stages: int
    stage: int
    meter: Meter


def anneal(
    costs: Floats, demand: Floats, room: Floats, tolls: Floats, work: float, run: Run
) -> tuple[Ints, float] | None:
    """A facility for each customer and the total cost, if about so much work finds some that fit.

    `costs` has a row for each customer and a column for each facility, and is infinite where that
    may not serve. `tolls` say what a unit of each facility's room is worth.
    """
    n, count = costs.shape
    reduced = costs + tolls * demand[:, None]
    chosen = reduced.argmin(axis=1)
    reduced -= reduced[np.arange(n), chosen][:, None]
    customer, facility = _options(reduced)
    movers = np.unique(customer)
    regrets = np.partition(reduced[movers], 1, axis=1)[:, 1] if len(movers) else np.zeros(0)
    temperature = _unit_of_heat(regrets, count) * log_uniform(run.random, _HOT)
    temperature *= min(1.0, _FEW_CUSTOMERS * count / n) ** _COOLER
    stages = 1 + int(work / _MOVE_WORK) // (_STAGE + count)
    excess = np.bincount(chosen, demand, count) - room
    walk = _Assignment(
        options=len(customer),
        customer=customer,
        facility=facility,
        customers=n,
        facilities=count,
        cost=costs.ravel(),
        demand=demand,
        excess=excess,
        penalty=tolls + temperature / (demand.mean() or 1.0),
        overloaded=int((excess > 0).sum()),
        chosen=chosen,
        members=ints(count * n),
        sizes=ints(count),
        position=ints(n),
        total=float(costs[np.arange(n), chosen].sum()),
        best=chosen.copy(),
        best_total=math.inf,
        temperature=temperature,
        cooling=_COOLING ** (1 / stages),
        rise=min(_STEEPEST_RISE, _TOTAL_RISE / stages),
        stages=stages,
        meter=Meter(),
    )
    run.charge(100_000 + 10 * costs.size)
    _enrol(walk, movers)
    complete_unless_over(run, walk.meter, _walk, walk, run.stream)
    return (walk.best, walk.best_total) if walk.best_total < math.inf else None


def _options(reduced: Floats) -> tuple[Ints, Ints]:
    """The pairs of the least reduced costs, of the customers who have more than one among them."""
    rank = min(_OPTIONS * len(reduced) + _MORE_OPTIONS, reduced.size) - 1
    is_option = (reduced <= np.partition(reduced.ravel(), rank)[rank]) & (reduced < math.inf)
    is_option[is_option.sum(axis=1) == 1] = False
    customer, facility = np.nonzero(is_option)
    return customer.copy(), facility.copy()


def _unit_of_heat(regrets: Floats, facilities: int) -> float:
    """What the least decided customers lose at their second choices, spread over a few for each facility."""
    few = _UNDECIDED * facilities
    lost = np.sort(regrets)[: max(few, int(_UNDECIDED_SHARE * len(regrets)))].sum()
    return float(lost / max(1, min(len(regrets), few))) or 1.0


@routine(inline=True)
def _join(walk: _Assignment, customer: int, facility: int) -> None:
    walk.members[facility * walk.customers + walk.sizes[facility]] = customer
    walk.position[customer] = walk.sizes[facility]
    walk.sizes[facility] += 1


@kernel
def _enrol(walk: _Assignment, movers: Ints) -> None:
    for k in range(len(movers)):
        _join(walk, movers[k], walk.chosen[movers[k]])


@routine
def _send(walk: _Assignment, customer: int, target: int) -> None:
    source, row = walk.chosen[customer], customer * walk.facilities
    walk.sizes[source] -= 1
    last = walk.members[source * walk.customers + walk.sizes[source]]
    walk.members[source * walk.customers + walk.position[customer]] = last
    walk.position[last] = walk.position[customer]
    _join(walk, customer, target)
    walk.chosen[customer] = target
    walk.overloaded -= (walk.excess[source] > 0.0) + (walk.excess[target] > 0.0)
    walk.excess[source] -= walk.demand[customer]
    walk.excess[target] += walk.demand[customer]
    walk.overloaded += (walk.excess[source] > 0.0) + (walk.excess[target] > 0.0)
    walk.total += walk.cost[row + target] - walk.cost[row + source]


@routine
def _remember(walk: _Assignment) -> None:
    if not walk.overloaded and walk.total < walk.best_total:
        walk.best_total = walk.total
        for customer in range(walk.customers):
            walk.best[customer] = walk.chosen[customer]


@routine(inline=True)
def _penalties(walk: _Assignment, source: int, target: int, load: float) -> float:
    """The two facilities' penalties, once so much load has gone from the one to the other."""
    total = walk.penalty[source] * max(walk.excess[source] - load, 0.0)
    return float(total + walk.penalty[target] * max(walk.excess[target] + load, 0.0))


@routine(inline=True)
def _detour(walk: _Assignment, customer: int, source: int, target: int) -> float:
    row = customer * walk.facilities
    return float(walk.cost[row + target] - walk.cost[row + source])


@routine
def _try(walk: _Assignment, customer: int, target: int, stream: Stream) -> None:
    """Send a customer there, with the best return of up to two others, if it costs little enough."""
    source, size = walk.chosen[customer], walk.sizes[target]
    allowance = draw_allowance(stream, walk.temperature)
    allowance += _penalties(walk, source, target, 0.0) - _detour(walk, customer, source, target)
    least = _penalties(walk, source, target, walk.demand[customer])
    first_return, second_return = -1, -1
    begin = target * walk.customers
    if size > _MOST_RETURNS:
        begin, size = begin + random_below(stream, size - _MOST_RETURNS + 1), _MOST_RETURNS
    for k in range(begin, begin + size):
        first = walk.members[k]
        load = walk.demand[customer] - walk.demand[first]
        detour = _detour(walk, first, target, source)
        change = detour + _penalties(walk, source, target, load)
        if change < least:
            least, first_return, second_return = change, first, -1
        if detour < allowance + _PAIRING * walk.temperature and walk.excess[target] + load > 0.0:
            for j in range(begin, k):
                second = walk.members[j]
                change = detour + _detour(walk, second, target, source)
                change += _penalties(walk, source, target, load - walk.demand[second])
                if change < least:
                    least, first_return, second_return = change, first, second
    if least <= allowance:
        _send(walk, customer, target)
        if first_return >= 0:
            _send(walk, first_return, source)
        if second_return >= 0:
            _send(walk, second_return, source)
        _remember(walk)


@kernel
def _walk(walk: _Assignment, stream: Stream, until: int) -> bool:
    _remember(walk)
    moves, last_fall = _STAGE + walk.facilities, min(_FIRST_FALL, 1.0 / walk.facilities)
    while walk.stage < walk.stages and walk.options and walk.meter.work < until:
        for _ in range(moves):
            option = random_below(stream, walk.options)
            if walk.chosen[walk.customer[option]] != walk.facility[option]:
                _try(walk, walk.customer[option], walk.facility[option], stream)
        fall = _FIRST_FALL + (last_fall - _FIRST_FALL) * walk.stage / walk.stages
        for facility in range(walk.facilities):
            direction = 1.0 if walk.excess[facility] > 0.0 else -fall
            walk.penalty[facility] *= 1.0 + walk.rise * direction
        walk.temperature *= walk.cooling
        walk.stage += 1
        walk.meter.work += _MOVE_WORK * moves
    return not (walk.stage < walk.stages and walk.options)
