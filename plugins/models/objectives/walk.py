"""Steps by the prices of swaps, at any temperature."""

import math

import numpy as np

from varignon import Instance, Run, Solution, kernels
from varignon.kernels import (
    Floats,
    Ints,
    Place,
    State,
    Stream,
    Struct,
    at_site,
    floats,
    ints,
    kernel,
    place_of,
    random_below,
    routine,
    uniform,
)

from ...tools.cooling import draw_allowance
from ...tools.order import sweep_order
from .proposals import draw_move

SAMPLE = 200  # of the latest uphill prices, that a walk keeps
_LONGEST_REST = 20.0  # sweeps
_KNOWN = 1 << 16  # sets of sites whose costs are kept, each in the slot that its code gives
_PYTHON_WORK = 20_000  # around a call of the kernel


class SwapWalk(Struct):
    """Where one pass finds a site's best swap, it sweeps over the sites. Otherwise it draws moves."""

    is_sweeping: bool
    order: Ints  # of the sweep
    length: int
    position: int
    rest: Ints  # for how many sweeps each site is passed over
    customers: Ints  # near whom moves are drawn
    customer_count: int
    temperature: float
    uphill: Floats  # the latest prices above 0, in a ring
    uphill_count: int
    gains: int
    codes: Ints  # a random number for each site; the open ones' exclusive or is a hash of the set
    known_codes: Ints
    known_costs: Floats


def new_walk(solution: Solution, run: Run) -> SwapWalk:
    problem, order = solution.problem, sweep_order(solution)
    is_sweeping = _has_quick_best_swaps(problem)
    known = _KNOWN if problem.is_discrete and not is_sweeping else 0
    return SwapWalk(
        is_sweeping=is_sweeping,
        order=order,
        length=len(order),
        rest=ints(len(order)),
        customers=np.arange(problem.n),
        customer_count=problem.n,
        uphill=floats(SAMPLE),
        codes=run.random.integers(2**62, size=len(order)),
        known_codes=ints(known),
        known_costs=floats(known, -math.inf),
    )


def _has_quick_best_swaps(problem: Instance) -> bool:
    if problem.is_planned or not problem.is_discrete:
        return False
    return problem.has_payments and problem.evaluator.shape == "nearest"


def take_steps(solution: Solution, walk: SwapWalk, steps: int, work: int, run: Run) -> int:
    """Up to so many, within about so much work; return their number."""
    run.charge(solution)
    taken = _walk(solution.state, walk, run.stream, steps, work)
    run.charge(solution)
    run.charge(_PYTHON_WORK)
    run.offer(solution)
    return taken


@routine
def _tenant(state: State, site: int) -> int:
    """The movable facility on a site, or -1."""
    state.meter.work += state.places.count // 2
    for facility in range(state.fixed, state.places.count):
        if place_of(state.places, facility)[3] == site:
            return facility
    return -1


@routine
def _next_in_sweep(state: State, walk: SwapWalk, stream: Stream) -> tuple[int, Place, float]:
    """A vacant site is offered its best swap, and one in use a closing. One that was too dear rests."""
    walk.position = (walk.position + 1) % walk.length
    site, parking = walk.order[walk.position], state.tariff.parking
    facility, place, change = -1, at_site(state.sites, site), math.inf
    walk.rest[site] -= 1
    if walk.rest[site] >= 0 or site == parking:
        return facility, place, change
    if kernels.is_vacant(state, site):
        facility, change = kernels.best_swap(state, place, -1)
    elif parking >= 0:
        facility, place = _tenant(state, site), at_site(state.sites, parking)
        change = kernels.price_swap(state, facility, place) if facility >= 0 else math.inf
    if walk.temperature and facility >= 0 and change > 0.0:
        walk.rest[site] = int(uniform(stream) * min(_LONGEST_REST, change / walk.temperature))
    return facility, place, change


@routine(inline=True)
def _code_of(state: State, walk: SwapWalk, site: int) -> int:
    return int(walk.codes[site]) if state.space.discrete and site != state.tariff.parking else 0


@routine
def _price(
    state: State, walk: SwapWalk, facility: int, place: Place, code: int, limit: float
) -> float:
    """That of a move to the set with this code. One above the limit may come from memory."""
    if not state.space.discrete:
        return kernels.price_swap(state, facility, place)
    slot, cost = code % _KNOWN, kernels.total_cost(state)
    if walk.known_codes[slot] == code and kernels.is_better(cost + limit, walk.known_costs[slot]):
        return float(walk.known_costs[slot] - cost)
    change = kernels.price_swap(state, facility, place)
    walk.known_codes[slot], walk.known_costs[slot] = code, cost + change
    return change


@kernel
def _walk(state: State, walk: SwapWalk, stream: Stream, steps: int, until: int) -> int:
    code = 0
    for facility in range(state.places.count):
        code ^= _code_of(state, walk, place_of(state.places, facility)[3])
    for taken in range(steps):
        if state.meter.work >= until and taken:
            return taken
        state.meter.work += 5
        if walk.is_sweeping:
            facility, place, change = _next_in_sweep(state, walk, stream)
        else:
            customer = walk.customers[random_below(stream, walk.customer_count)]
            facility, place = draw_move(state, stream, customer)
            change = math.inf
        if facility < 0:
            continue
        allowance = draw_allowance(stream, walk.temperature)
        former = place_of(state.places, facility)
        next_code = code ^ _code_of(state, walk, former[3]) ^ _code_of(state, walk, place[3])
        if not walk.is_sweeping:
            change = _price(state, walk, facility, place, next_code, allowance)
        if change > 0.0:
            walk.uphill[walk.uphill_count % SAMPLE] = change
            walk.uphill_count += 1
            if change > allowance:
                continue
            kernels.remember_best(state)
        walk.gains += change < 0.0
        kernels.swap(state, facility, place)
        code = next_code
    return steps
