"""Choosing a patch: the customers around a random one, and perhaps a facility to relocate."""

import math

from varignon import kernels
from varignon.kernels import (
    Floats,
    Ints,
    Stream,
    Struct,
    at_site,
    kernel,
    random_below,
    routine,
    uniform,
)

from ....tools.places import place_at
from .patch import MOST_CUSTOMERS, Patch, include, is_free, move_slot, take_out
from .plan import PackedPlan, is_parked, pay

_FAR = 0.25  # the share of relocations that take a facility from anywhere
_OPEN, _CLOSE = 0.25, 0.25  # and, where p is free, that add one or remove one
_DRAWS = 3  # facilities, of which the least used is taken
_MOST_SITE_DRAWS = 12  # sites, of which the nearest is taken
_RIVALS = 4  # a customer's nearest facilities, whose customers a new place beside it may attract
# A row of near facilities is used so many times and, to pay for it, once more for each so many of all.
_LEAST_USES, _FACILITIES_PER_USE = 4, 16


class Ruin(Struct):
    patch: Patch
    seeds: Ints  # the customers that may be taken out
    seed_count: int
    neighbours: Ints  # for each seed a row of the nearest, itself among them
    neighbour_count: int
    near: Ints  # for each customer a row of its nearest facilities, as they were lately
    near_count: int
    uses: Ints  # for each customer, how often that row may still be used
    distances: Floats  # scratch, for making one
    relocations: float  # their share of the moves
    homes_suffice: bool  # all sites are alike, and few are no customer's home


@kernel
def _list_near(ruin: Ruin, customer: int) -> None:
    """Renew a customer's row of `near`."""
    plan, row, size = ruin.patch.plan, customer * ruin.near_count, 0
    for facility in range(plan.count):
        away = kernels.distance(plan.state.space, customer, place_at(plan.places, facility))
        if size < ruin.near_count or away < ruin.distances[size - 1]:
            size = min(size + 1, ruin.near_count)
            k = size - 1
            while k and ruin.distances[k - 1] > away:
                ruin.near[row + k] = ruin.near[row + k - 1]
                ruin.distances[k] = ruin.distances[k - 1]
                k -= 1
            ruin.near[row + k], ruin.distances[k] = facility, away
    ruin.uses[customer] = _LEAST_USES + plan.count // _FACILITIES_PER_USE
    plan.state.meter.work += 100 + plan.count * plan.state.space.effort


@routine
def _include_near(ruin: Ruin, customer: int) -> None:
    if ruin.uses[customer] <= 0:
        _list_near(ruin, customer)
    ruin.uses[customer] -= 1
    for k in range(customer * ruin.near_count, (customer + 1) * ruin.near_count):
        if not is_parked(ruin.patch.plan, ruin.near[k]):
            include(ruin.patch, ruin.near[k])


@routine
def _site_near(ruin: Ruin, stream: Stream, customer: int) -> int:
    """The customer's home, or the nearest of a few random sites; -1 if that is taken."""
    state = ruin.patch.plan.state
    site, least = int(state.space.home[customer]), math.inf
    if not state.space.discrete:
        return site
    if not ruin.homes_suffice and (uniform(stream) < 0.5 or not is_free(ruin.patch, site)):
        for _ in range(1 + random_below(stream, _MOST_SITE_DRAWS)):
            other = random_below(stream, state.space.sites.count)
            away = kernels.distance(state.space, customer, at_site(state.space.sites, other))
            if away < least and is_free(ruin.patch, other):
                site, least = other, away
    return site if is_free(ruin.patch, site) and site != state.tariff.parking else -1


@routine
def _little_used(plan: PackedPlan, stream: Stream, wants_parked: bool) -> int:
    """Of a few movable facilities that are parked, or are not, the one with the least load; or -1."""
    fixed, found = plan.state.fixed, -1
    for _ in range(_DRAWS):
        facility = fixed + random_below(stream, plan.count - fixed)
        is_less = found < 0 or plan.load[facility] < plan.load[found]
        found = facility if is_less and is_parked(plan, facility) == wants_parked else found
    return found


@routine
def _attract(ruin: Ruin, slot: int, rivals: int) -> None:
    """Take out the customers of the first slots that would rather go to this one."""
    patch, plan = ruin.patch, ruin.patch.plan
    place = place_at(patch.places, slot)
    for rival in range(rivals):
        customer = plan.first[patch.facilities[rival]]
        while customer >= 0:
            if pay(plan.state, customer, place) < plan.paid[customer]:
                take_out(patch, customer)
            customer = plan.following[customer]
        plan.state.meter.work += plan.size[patch.facilities[rival]] * (plan.state.space.effort + 1)


@kernel
def _relocate(ruin: Ruin, stream: Stream, seed: int) -> bool:
    """Move a facility to the seed, or park one, with all its customers out; say if that worked."""
    patch, plan, state = ruin.patch, ruin.patch.plan, ruin.patch.plan.state
    # The first slots are the nearest to the seed, and the square favours them.
    facility = patch.facilities[int(uniform(stream) ** 2 * min(patch.width, 2 * _RIVALS))]
    rivals = min(patch.width, _RIVALS) if ruin.homes_suffice else patch.width
    site, draw = _site_near(ruin, stream, seed), uniform(stream)
    if draw < _FAR:
        facility = _little_used(plan, stream, False)
    elif state.tariff.parking >= 0 and draw < _FAR + _OPEN:
        facility = _little_used(plan, stream, True)
    elif state.tariff.parking >= 0 and draw < _FAR + _OPEN + _CLOSE:
        site, rivals = state.tariff.parking, 0
    if site < 0 or facility < state.fixed or plan.size[facility] > MOST_CUSTOMERS // 2:
        return False
    customer, is_far = plan.first[facility], patch.slot[facility] < 0
    slot, is_empty = include(patch, facility), True
    if customer >= 0 and (is_far or slot > 1):  # Its customers need other neighbours than the seed.
        _include_near(ruin, customer)
    while customer >= 0:
        is_empty &= take_out(patch, customer)
        customer = plan.following[customer]
    if slot < 0 or not is_empty:
        return False
    move_slot(patch, slot, at_site(state.space.sites, site))
    _attract(ruin, slot, rivals)
    return True


@routine
def ruin_patch(ruin: Ruin, stream: Stream, index: int) -> bool:
    """Fill the patch around a seed, which comes out first; say whether it is worth recreating."""
    patch, plan, seed = ruin.patch, ruin.patch.plan, ruin.seeds[index]
    take_out(patch, seed)
    row, draw = index * ruin.neighbour_count, uniform(stream)
    for k in range(row, row + min(ruin.neighbour_count, 2 + int(draw * ruin.neighbour_count))):
        take_out(patch, ruin.neighbours[k])
    is_inside = patch.width == 1 and plan.load[patch.facilities[0]] <= patch.capacity[0]
    _include_near(ruin, seed)
    plan.state.meter.work += 40 + 4 * patch.size + 6 * patch.width
    if uniform(stream) < ruin.relocations:
        return _relocate(ruin, stream, seed)
    # Customers of one facility with room, which is their nearest, would only go back to it.
    return not is_inside or ruin.near[seed * ruin.near_count] != plan.assigned[seed]
