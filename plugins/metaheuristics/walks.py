"""The two walks of `local_annealing`, whose moves are local, so that millions fit into seconds."""

import math

from varignon import kernels
from varignon.kernels import (
    Floats,
    Ints,
    State,
    Stream,
    Struct,
    at_site,
    kernel,
    random_below,
    routine,
    total_cost,
    uniform,
)

from ..tools.cooling import draw_allowance, is_hopeless

_TOO_STEEP = 15.0  # temperatures uphill, from which on the chance of acceptance is not worked out
_LONGEST_REST = 20.0  # sweeps
_SAMPLE = 10  # facilities, and sites, among which a far move chooses
_VICINITY = 5  # facilities
_OWN, _OWN_OR_SECOND = 0.4, 0.7  # how often a near move takes these facilities of its customer
_TOO_MANY_TO_RANK = 2000  # facilities, for which finding a vicinity costs more than a move
_CLOSING = 0.4  # the share of far moves that park a facility, where p is free


class Walk(Struct):
    temperature: float  # as a share of the mean cost per facility, parked or not
    cooling: float  # the factor from one level of temperature to the next,
    level_work: int  # which begins after so much work:
    level_end: int  # when the solution's meter reads this
    deadline: int  # the reading at which even a relocation in mid-course must end
    far: float  # the share of relocations that may come from anywhere
    steps: int  # how many more this call may take
    length: int  # of an iteration, in steps
    position: int  # within the iteration
    costs: Floats  # at the end of each iteration that this call has completed
    iterations: int
    order: Ints  # the sites, in the order of a sweep
    rest: Ints  # for how many sweeps each entry of `order` is passed over


@routine(inline=True)
def _temperature(state: State, walk: Walk) -> float:
    """In units of cost, on the level that begins now."""
    walk.level_end = state.meter.work + walk.level_work
    temperature = walk.temperature * abs(total_cost(state)) / state.places.count
    walk.temperature *= walk.cooling
    return temperature


@routine(inline=True)
def _end_step(state: State, walk: Walk) -> None:
    walk.steps -= 1
    walk.position += 1
    if walk.position == walk.length:
        walk.costs[walk.iterations] = total_cost(state)
        walk.position, walk.iterations = 0, walk.iterations + 1


@routine(inline=True)
def _cheaper_to_close(state: State, stream: Stream, facility: int) -> int:
    """This facility or a random one: over many draws, a stand-in for the cheapest of all."""
    other = state.fixed + random_below(stream, state.places.count - state.fixed)
    if facility < 0 or kernels.price_closing(state, other) < kernels.price_closing(state, facility):
        return other
    return facility


@routine
def _propose_closing(state: State, stream: Stream) -> tuple[int, float]:
    """The facility of a random customer, and the price of parking it; infinite if it is fixed."""
    facility = state.assigned[random_below(stream, state.space.customers)]
    if uniform(stream) < 0.5:  # One with few customers would hardly ever be drawn.
        facility = random_below(stream, state.places.count)
    if (
        facility < state.fixed
        or kernels.place_of(state.places, facility)[3] == state.tariff.parking
    ):
        return facility, math.inf
    return facility, kernels.price_closing(state, facility)


@kernel
def walk_by_swaps(state: State, walk: Walk, stream: Stream, until: int) -> None:
    """Sweep over the sites, offering each its best swap. A site that was far too dear rests."""
    rest, rival = walk.rest, -1
    temperature = _temperature(state, walk)
    while walk.steps and state.meter.work < until:
        if state.meter.work >= walk.level_end:
            temperature = _temperature(state, walk)
        position, site = walk.position, walk.order[walk.position]
        state.meter.work += 3
        rest[position] -= 1
        if rest[position] < 0 and kernels.is_vacant(state, site):
            place, rival = at_site(state.sites, site), _cheaper_to_close(state, stream, rival)
            if site == state.tariff.parking:
                leaving, change = _propose_closing(state, stream)
            else:
                leaving, change = kernels.best_swap(state, place, rival)
            chance, rest[position] = uniform(stream), 0
            if change <= 0.0:
                kernels.swap(state, leaving, place)
            elif change < _TOO_STEEP * temperature and chance < math.exp(-change / temperature):
                kernels.remember_best(state)
                kernels.swap(state, leaving, place)
            elif temperature and site != state.tariff.parking:
                rest[position] = int(chance * min(_LONGEST_REST, change / temperature))
        _end_step(state, walk)


@routine
def _propose_far(state: State, stream: Stream) -> tuple[int, int]:
    """Of a few facilities the one missed least, and of a few sites the one that gains most."""
    space, facility, site, least = state.space, -1, -1, math.inf
    for _ in range(_SAMPLE):
        facility = _cheaper_to_close(state, stream, facility)
        other = space.home[random_below(stream, space.customers)]
        change = kernels.price_opening(state, at_site(space.sites, other))
        if change < least and kernels.is_vacant(state, other):
            site, least = other, change
    return facility, site


@routine
def _propose_near(state: State, stream: Stream) -> tuple[int, int]:
    """A facility near a random customer, and that customer's home."""
    customer, draw = random_below(stream, state.space.customers), uniform(stream)
    first, _, second, _ = kernels.two_nearest(state, customer)
    facility, site = first if draw < _OWN else second, state.space.home[customer]
    if draw >= _OWN_OR_SECOND and state.places.count <= _TOO_MANY_TO_RANK:
        facility = state.near[
            random_below(stream, kernels.nearest_facilities(state, customer, _VICINITY))
        ]
    return facility, site if kernels.is_vacant(state, site) else -1


@routine
def _try_relocation(
    state: State, facility: int, site: int, allowance: float, deadline: int
) -> None:
    """Move a facility and alternate. Keep that if it is a change, of at most the allowance."""
    before, cost = total_cost(state), math.inf
    limit = before + allowance
    kernels.begin(state)
    kernels.move(state, facility, at_site(state.sites, site))
    while kernels.alternate(state, True, deadline) and state.meter.work < deadline:
        previous, cost = cost, total_cost(state)
        if is_hopeless(previous, cost, limit):
            break
    cost = total_cost(state)
    if cost <= limit and kernels.is_better(min(cost, before), max(cost, before)):
        kernels.keep(state)
        kernels.remember_best(state)
    else:
        kernels.undo(state)


@kernel
def walk_by_relocations(state: State, walk: Walk, stream: Stream, until: int) -> None:
    """Move a facility onto a customer, alternate, and keep or undo."""
    temperature = _temperature(state, walk)
    while walk.steps and state.meter.work < until:
        if state.meter.work >= walk.level_end:
            temperature = _temperature(state, walk)
        state.meter.work += 100
        is_far = uniform(stream) < walk.far
        facility, site = _propose_far(state, stream) if is_far else _propose_near(state, stream)
        if is_far and state.tariff.parking >= 0 and uniform(stream) < _CLOSING:
            facility, change = _propose_closing(state, stream)
            site = state.tariff.parking if change < math.inf else -1
        if facility >= state.fixed and site >= 0:
            allowance = draw_allowance(stream, temperature)
            _try_relocation(state, facility, site, allowance, walk.deadline)
        _end_step(state, walk)
