"""Random moves for an objective of which only the prices are known. They need no coordinates."""

import math

from varignon import kernels
from varignon.kernels import Place, State, Stream, at_site, random_below, routine, uniform

_OWN, _SECOND = 0.5, 0.65  # the chances that a customer's first or second facility moves, added up
_OPENING, _CLOSING = 0.1, 0.2  # likewise, of those two moves where p is free
_MOST_DRAWS = 300  # of sites, from which the nearest is taken
_JUMP = 0.25  # in the plane, the chance that a facility goes all the way to a customer
_SHORTEST = 1e-3  # share of that way


@routine
def site_near(state: State, stream: Stream, customer: int, most: int) -> int:
    """The nearest of some random vacant sites, or -1. Their number varies, up to `most`."""
    best, least = -1, math.inf
    draws = int(min(most, _MOST_DRAWS) ** uniform(stream))
    for _ in range(draws):
        site = random_below(stream, state.sites.count)
        away = kernels.distance(state.space, customer, at_site(state.sites, site))
        if away < least and site != state.tariff.parking and kernels.is_vacant(state, site):
            best, least = site, away
    state.meter.work += draws * (4 + state.space.effort)
    return best


@routine
def towards(state: State, facility: int, customer: int, share: float) -> Place:
    """A share of the way from a facility to a customer, which keeps it among the customers."""
    start = kernels.place_of(state.places, facility)
    end = at_site(state.sites, state.space.home[customer])
    if start[3] == state.tariff.parking:
        return end
    x = start[0] + share * (end[0] - start[0])
    y = start[1] + share * (end[1] - start[1])
    z = start[2] + share * (end[2] - start[2])
    length = math.sqrt(x * x + y * y + z * z) if state.space.globe else 1.0
    return (x / length, y / length, z / length, -1) if length else end


@routine
def _in_use_or_parked(state: State, stream: Stream, is_parked: bool) -> int:
    """A random such facility, or -1."""
    for _ in range(20):
        facility = state.fixed + random_below(stream, state.places.count - state.fixed)
        if (kernels.place_of(state.places, facility)[3] == state.tariff.parking) == is_parked:
            return facility
    return -1


@routine
def draw_move(state: State, stream: Stream, customer: int) -> tuple[int, Place]:
    """A facility, or -1, and a place for it near a customer. Where p is free, it may open or close."""
    kind = uniform(stream)
    first, _, second, _ = kernels.two_nearest(state, customer)
    facility = first if kind < _OWN else second
    if kind >= _SECOND or facility < state.fixed:
        facility = _in_use_or_parked(state, stream, False)
    kind = uniform(stream)
    if state.tariff.parking >= 0 and kind < _CLOSING:
        if kind >= _OPENING:
            return facility, at_site(state.sites, state.tariff.parking)
        facility = _in_use_or_parked(state, stream, True)
    if state.space.discrete:
        site = site_near(state, stream, customer, 4 * state.places.count)
        return facility if site >= 0 else -1, at_site(state.sites, max(site, 0))
    share = 1.0 if uniform(stream) < _JUMP else _SHORTEST ** (uniform(stream) ** 2)
    return facility, towards(state, max(facility, 0), customer, share)
