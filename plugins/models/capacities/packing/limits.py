"""In the plane, a place from which a cluster's customers are all within the radius."""

import math

from varignon import kernels
from varignon.kernels import Ints, Place, State, routine

from .plan import pay

_MOST_STEPS = 12
_OVERSHOOT = 1.5  # of each step, which crosses a narrow overlap in far fewer than exact ones would


@routine
def _worst_served(state: State, place: Place, cluster: Ints, size: int) -> tuple[int, float]:
    """The customer that is furthest beyond the radius, and by what share of its distance; or -1."""
    worst, excess = -1, 0.0
    for k in range(size):
        away = kernels.distance(state.space, cluster[k], place)
        if away * (1.0 - excess) > state.tariff.radius:
            worst, excess = cluster[k], 1.0 - state.tariff.radius / away
    state.meter.work += size * (state.space.effort + 1)
    return worst, excess


@routine
def _towards(state: State, place: Place, customer: int, share: float) -> Place:
    space = state.space
    x = place[0] + share * (space.x[customer] - place[0])
    y = place[1] + share * (space.y[customer] - place[1])
    z = place[2] + share * (space.z[customer] - place[2])
    length = math.sqrt(x * x + y * y + z * z) if space.globe else 1.0
    return x / length, y / length, z / length, -1


@routine
def within_limits(
    state: State, place: Place, spent: float, cluster: Ints, size: int
) -> tuple[Place, float]:
    """A place that reaches everyone and what they pay there, if one is found; else those given.

    The Weber point ignores limits, so it may leave someone out where another place would not.
    This steps towards whoever is left out most: Agmon's, Motzkin's and Schoenberg's relaxation.
    """
    trial = place
    for step in range(_MOST_STEPS):
        customer, excess = _worst_served(state, trial, cluster, size)
        if customer >= 0:
            trial = _towards(state, trial, customer, min(1.0, _OVERSHOOT * excess))
        elif step:
            paid = 0.0
            for k in range(size):
                paid += pay(state, cluster[k], trial)
            return (trial, paid) if paid < spent else (place, spent)
        else:
            break
    return place, spent
