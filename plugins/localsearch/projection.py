"""Descent with a relaxed assignment."""

import math

import attrs

from varignon import Run, Solution, kernels, parameter
from varignon.kernels import (
    Floats,
    Ints,
    State,
    Struct,
    distance,
    floats,
    kernel,
    place_of,
    routine,
)

from ..tools.suitability import needs_plane
from .alt import Alt
from .slopes import on_the_map, slope

# The pace of the shares grows from step to step, so that all are whole after finitely many.
_FIRST_PACE, _QUICKENING, _LAST_PACE = 2.0, 1.3, 1e6
# A facility's stride grows after a step that gains, and else shrinks. Above 2 it would overshoot.
_LENGTHEN, _SHORTEN, _LONGEST = 1.5, 0.4, 2.0
_WORTHWHILE = 1e-3  # a step's gain, as a share of the cost, below which alternation takes over


@attrs.frozen(kw_only=True)
class Projection:
    """Relax the assignment to shares, and descend in shares and locations together.

    After Bongartz, Calamai and Conn, whose method hansen1998 and brimberg2000 only outline; this is
    built from that outline and is not their algorithm in detail. A customer's share flows towards
    one entering facility at a time, along the gradient projected on its bounds, while the facilities
    take scaled gradient steps. Once the shares are whole and stay so, alternation finishes.
    """

    repair: bool = parameter(True, "Move a facility without customers to the costliest customer.")

    handles = frozenset({"rate", "opening_costs"})  # It follows the gradient of a sum.

    suits = staticmethod(needs_plane)

    def improve(self, solution: Solution, run: Run) -> None:
        state, count = solution.state, len(solution)
        split = _Split(
            old=state.assigned.copy(),
            entering=state.assigned.copy(),
            share=floats(run.problem.n),
            pace=_FIRST_PACE,
            gradient=floats(3 * count),
            curvature=floats(count),
            stride=floats(count, 1.0),
            gain=floats(count),
        )
        with solution.trial() as trial:
            solution.reassign()
            while (
                _step(state, split) > _WORTHWHILE * solution.cost
                and split.pace < _LAST_PACE
                and not run.stopped
            ):
                split.pace *= _QUICKENING
                run.charge(solution)
            Alt(repair=self.repair).improve(solution, run)
            if trial.change <= 0:
                trial.keep()


class _Split(Struct):
    """A relaxed assignment: each customer is split between an old facility and an entering one."""

    old: Ints
    entering: Ints
    share: Floats  # of the entering facility
    pace: float  # of the step in the shares
    gradient: Floats  # three numbers for each facility
    curvature: Floats
    stride: Floats  # the part of Newton's step that each facility takes
    gain: Floats  # from that step


@routine
def _step_shares(state: State, split: _Split) -> int:
    """Move shares down the projected gradient; count the customers that have yet to settle."""
    space, unsettled = state.space, 0
    for customer in range(space.customers):
        if split.share[customer] == 0.0:
            split.entering[customer] = state.assigned[customer]
        old, entering = split.old[customer], split.entering[customer]
        if old != entering:
            before = distance(space, customer, place_of(state.places, old))
            after = distance(space, customer, place_of(state.places, entering))
            share = split.share[customer] + split.pace * (before - after) / (before + 1e-300)
            if share >= 1.0 or before == after:
                split.old[customer], share = entering, 0.0
            split.share[customer] = max(0.0, share)
            unsettled += 1
    return unsettled


@routine(inline=True)
def _side(state: State, split: _Split, customer: int, side: int) -> tuple[int, float]:
    """One of a customer's two facilities, and the weight that it carries."""
    share = split.share[customer] if side else 1.0 - split.share[customer]
    facility = split.entering[customer] if side else split.old[customer]
    return facility, share * state.tariff.rate[customer]


@routine
def _target(state: State, split: _Split, facility: int) -> tuple[float, float, float, int]:
    """Where a facility's step leads."""
    x, y, z, _ = place_of(state.places, facility)
    gradient, at, curvature = split.gradient, 3 * facility, split.curvature[facility]
    length = split.stride[facility] / curvature if curvature else 0.0
    x, y, z = (
        x - length * gradient[at],
        y - length * gradient[at + 1],
        z - length * gradient[at + 2],
    )
    return on_the_map(state.space, x, y, z)


@routine
def _add_slope(state: State, split: _Split, customer: int, facility: int, weight: float) -> None:
    place = place_of(state.places, facility)
    away = distance(state.space, customer, place) if weight else 0.0
    if away:
        gx, gy, gz = slope(state.space, customer, place[0], place[1], place[2])
        split.gradient[3 * facility] += weight * gx
        split.gradient[3 * facility + 1] += weight * gy
        split.gradient[3 * facility + 2] += weight * gz
        split.curvature[facility] += weight * (gx * gx + gy * gy + gz * gz) / away
        split.gain[facility] += weight * away


@kernel
def _step(state: State, split: _Split) -> float:
    """One step in the shares and the locations; return the gain, or infinity while shares move."""
    space, unsettled, gained = state.space, _step_shares(state, split), 0.0
    for customer in range(space.customers):
        for side in range(2):
            facility, weight = _side(state, split, customer, side)
            _add_slope(state, split, customer, facility, weight)
    for customer in range(space.customers):
        for side in range(2):
            facility, weight = _side(state, split, customer, side)
            if weight:
                split.gain[facility] -= weight * distance(
                    space, customer, _target(state, split, facility)
                )
    for facility in range(state.places.count):
        gain, stride = split.gain[facility], split.stride[facility]
        if gain > 0.0 and facility >= state.fixed:
            gained += gain
            kernels.move(state, facility, _target(state, split, facility))
        split.stride[facility] = (
            min(_LONGEST, _LENGTHEN * stride) if gain > 0.0 else _SHORTEN * stride
        )
        split.gain[facility] = split.curvature[facility] = 0.0
        for axis in range(3):
            split.gradient[3 * facility + axis] = 0.0
    kernels.reassign(state)
    state.meter.work += 10 * space.customers * space.effort
    return math.inf if unsettled else gained
