"""Annealing over places alone, where the assignment is a transportation problem."""

import math

import attrs

from varignon import Metaheuristic, Run, Solution, Start, kernels, parameter
from varignon.kernels import (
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

from ...localsearch.alt import Alt
from ...tools.cooling import draw_allowance, is_hopeless, temperature_at
from ...tools.pacing import Pace
from ...tools.suitability import needs_capacities
from .common import start_by_demand

_MOST_STEPS = 100  # in one call of the walk
_ROUND = 2_000  # the work of a round of alternation, beside what grows with the problem
_NUDGE = 0.5  # on sites, the share of moves that take a facility to one of its nearest customers,
_CENTRAL = 12  # which are about so many: the nearest of a random two in each dozen
_FAR, _CLOSE = 0.25, 0.15  # of the other moves: from anywhere; and to parking, where p is free
_VICINITY = 4  # facilities
_SETTLED = 0.02  # a round that gains less than so many temperatures is a trial's last
_FIRST_ROUNDS = 10  # of alternation, before the walk
_MOST_OVERRUN = 1e9  # the work by which a trial may outlast its call: about a second


class _TransportWalk(Struct):
    temperature: float  # as a share of the mean cost per facility
    cost: float  # the solution's, which would take a solve to ask for after each undone move
    steps: int  # how many more this call may take
    deadline: int  # the work at which a trial ends, settled or not


@attrs.frozen(kw_only=True)
class TransportAnnealing(Metaheuristic):
    """With capacities: move a facility, alternate, and accept as annealing does.

    It is made for split demand, where each round of alternation solves a transportation problem.
    Unlike `local_annealing` it prices nothing in advance, and on sites it also tries short steps,
    which alternation misses because they pay only once the shares have changed. A move counts as
    a local search, and p of them are an iteration.
    """

    start: Start = start_by_demand()
    hot: float = parameter(
        0.02,
        "The first temperature, as a share of the mean cost per facility.",
        low=1e-9,
        tune=(0.003, 0.3),
    )
    cold: float = parameter(
        0.001, "The temperature falls to this value by the end.", low=1e-9, tune=(0.0003, 0.02)
    )

    suits = staticmethod(needs_capacities)

    def search(self, solution: Solution, run: Run) -> None:
        run.refine(Alt(rounds=_FIRST_ROUNDS), solution)
        walk, pace = _TransportWalk(cost=solution.cost), Pace(run, per_iteration=len(solution))
        while solution.movable and not run.stopped:
            walk.temperature = temperature_at(pace.progress, self.hot, self.cold)
            walk.steps = steps = pace.next_steps(_MOST_STEPS)
            walk.deadline = pace.level_work + int(min(run.remaining.expected_work, _MOST_OVERRUN))
            _walk(solution.state, walk, run.stream, pace.level_work)
            pace.count(steps - walk.steps)
            run.charge(solution)
            run.offer(solution)


@routine
def _nudge(state: State, stream: Stream, facility: int) -> int:
    """The home of a random one among a facility's nearest customers, or -1."""
    size, customer = 0, state.first_member[facility]
    while customer >= 0:
        size, customer = size + 1, state.next_member[customer]
    site, least, customer = -1, math.inf, state.first_member[facility]
    while customer >= 0:
        home = state.space.home[customer]
        is_drawn = uniform(stream) * _CENTRAL < 2.0 or size < _CENTRAL
        if is_drawn and state.distance[customer] < least and kernels.is_vacant(state, home):
            site, least = home, state.distance[customer]
        customer = state.next_member[customer]
    return site


@routine
def _propose(state: State, stream: Stream) -> tuple[int, int]:
    """A facility and its new site, which may be -1."""
    anyone = state.fixed + random_below(stream, state.places.count - state.fixed)
    is_parked = kernels.place_of(state.places, anyone)[3] == state.tariff.parking
    if state.space.discrete and not is_parked and uniform(stream) < _NUDGE:
        return anyone, _nudge(state, stream, anyone)
    customer, draw = random_below(stream, state.space.customers), uniform(stream)
    site = int(state.space.home[customer])
    if not kernels.is_vacant(state, site) or (state.space.discrete and uniform(stream) < _FAR):
        site = kernels.random_vacant_site(state, stream)
    if draw < _FAR:
        return anyone, site
    near = int(
        state.near[random_below(stream, kernels.nearest_facilities(state, customer, _VICINITY))]
    )
    is_closing = state.tariff.parking >= 0 and draw < _FAR + _CLOSE
    return near, state.tariff.parking if is_closing else site


@kernel
def _walk(state: State, walk: _TransportWalk, stream: Stream, until: int) -> None:
    """Move a facility, alternate, and keep or undo."""
    while walk.steps and state.meter.work < until:
        walk.steps, state.meter.work = walk.steps - 1, state.meter.work + 200
        facility, site = _propose(state, stream)
        if site < 0 or site == kernels.place_of(state.places, facility)[3]:
            continue
        temperature, cost = walk.temperature * walk.cost / state.places.count, math.inf
        limit = walk.cost + draw_allowance(stream, temperature)
        kernels.begin(state)
        kernels.move(state, facility, at_site(state.sites, site))
        while state.meter.work < walk.deadline and kernels.alternate(state, True, walk.deadline):
            previous, cost = cost, total_cost(state)
            state.meter.work += _ROUND
            if is_hopeless(previous, cost, limit) or previous - cost <= _SETTLED * temperature:
                break
        if cost <= limit:
            kernels.reassign(state)
            kernels.keep(state)
            kernels.remember_best(state)
            walk.cost = total_cost(state)
        else:
            kernels.undo(state)
