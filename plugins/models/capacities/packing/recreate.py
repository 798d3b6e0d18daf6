"""Putting a patch's customers back, recentring its facilities, and making that the plan."""

import math

from varignon import kernels
from varignon.kernels import Stream, at_site, kernel, routine, uniform

from ....tools.places import place_at, put_place
from .limits import within_limits
from .patch import MOST_FACILITIES, Patch, capacity_at, fine_for, former_fine, is_free, move_slot
from .plan import is_overloaded, link, opening_at, pay, unlink

# Up to which a uniform draw puts customers back in random order, by falling demand, and by falling
# regret. Above that it is by falling regret for each unit of demand.
_AT_RANDOM, _BY_DEMAND, _BY_REGRET = 0.3, 0.5, 0.75
_BARRING = 0.3  # how often the seed may not go back to its facility
_CENTRAL = 5.0  # about so many of a cluster's customers, the nearest, offer their homes as its site
_SPAN = 1.5  # the radius of a disc, in mean distances from its centre
# Once one in so many of its customers has changed, recentring may save all that they pay.
_FULL_TURNOVER = 3.0


@routine
def _tabulate(patch: Patch) -> None:
    """Write what each customer that is out would pay at each slot."""
    state = patch.plan.state
    for slot in range(patch.width):
        place = place_at(patch.places, slot)
        for position in range(patch.size):
            paid = pay(state, patch.customers[position], place)
            patch.payments[position * MOST_FACILITIES + slot] = paid
    state.meter.work += patch.size * (20 + patch.width * (state.space.effort + 1))


@routine(inline=True)
def _regret(patch: Patch, position: int) -> float:
    """What a customer would pay more at its second cheapest slot."""
    least, second = math.inf, math.inf
    for entry in range(position * MOST_FACILITIES, position * MOST_FACILITIES + patch.width):
        second = min(second, max(least, patch.payments[entry]))
        least = min(least, patch.payments[entry])
    return second - least


@routine
def _sort(patch: Patch, stream: Stream, first: int) -> None:
    """Order the positions from `first` on."""
    demand, draw = patch.plan.state.tariff.demand, uniform(stream)
    patch.order[0] = 0
    for position in range(first, patch.size):
        customer, key = patch.customers[position], 1.0 + uniform(stream)
        if draw > _BY_DEMAND:
            units = demand[customer] + 1e-300 if draw > _BY_REGRET else 1.0
            key *= _regret(patch, position) / units
        elif draw > _AT_RANDOM:
            key *= demand[customer]
        k = position
        while k > first and patch.keys[k - 1] < key:
            patch.keys[k], patch.order[k] = patch.keys[k - 1], patch.order[k - 1]
            k -= 1
        patch.keys[k], patch.order[k] = key, position


@routine(inline=True)
def _insert(patch: Patch, position: int, barred: int) -> None:
    """Give a customer to the slot where its payment and the fine rise least."""
    plan, customer, row = patch.plan, patch.customers[position], position * MOST_FACILITIES
    demand, own = plan.state.tariff.demand[customer], patch.slot[plan.assigned[customer]]
    best, least = own, math.inf
    for slot in range(patch.width):
        cost, room = patch.payments[row + slot], patch.room[slot]
        if cost < least and slot != barred:
            cost += fine_for(patch, slot, room - demand) - fine_for(patch, slot, room)
            if cost < least:
                best, least = slot, cost
    patch.target[position] = best
    patch.room[best] -= demand
    patch.spent[best] += patch.payments[row + best]
    if best != own or patch.is_moved[own]:
        patch.changes[own] += 1
        patch.changes[best] += 1
        patch.turnover[own] += plan.paid[customer]
        patch.turnover[best] += patch.payments[row + best]


@routine
def _list_cluster(patch: Patch, slot: int) -> int:
    """Write the customers that a slot now has into `cluster`, and count them."""
    plan, size = patch.plan, 0
    customer = plan.first[patch.facilities[slot]]
    while customer >= 0:
        patch.cluster[size] = customer
        size += 1 - patch.is_out[customer]
        customer = plan.following[customer]
    for position in range(patch.size):
        patch.cluster[size] = patch.customers[position]
        size += patch.target[position] == slot
    return size


@routine
def _recentre_on_sites(patch: Patch, slot: int, size: int) -> None:
    """Move to the best free home of a central customer, if it is better and holds the load."""
    state, place = patch.plan.state, place_at(patch.places, slot)
    space, radius, best = state.space, math.inf, -1
    if size > _CENTRAL + 1:
        rates = 1e-300
        for k in range(size):
            rates += state.tariff.rate[patch.cluster[k]]
        # In a disc, the share of points within a radius goes with its square.
        radius = _SPAN * math.sqrt(_CENTRAL / size) * patch.spent[slot] / rates
    least = patch.spent[slot] + opening_at(state, place[3])
    needed = patch.capacity[slot] - max(patch.room[slot], 0.0)  # No overload may grow.
    for k in range(size):
        site = space.home[patch.cluster[k]]
        if patch.plan.tenants[site] or kernels.distance(space, patch.cluster[k], place) > radius:
            continue
        other, cost = at_site(space.sites, site), opening_at(state, site)
        for j in range(size):
            cost += pay(state, patch.cluster[j], other)
        state.meter.work += size * space.effort
        if cost < least and capacity_at(patch, other) >= needed and is_free(patch, site):
            best, least = site, cost
    if best >= 0:
        move_slot(patch, slot, at_site(space.sites, best))
        patch.spent[slot] = least - opening_at(state, best)


@kernel
def _recentre(patch: Patch, slot: int) -> None:
    state, size = patch.plan.state, _list_cluster(patch, slot)
    state.meter.work += 20 + patch.size + size * (state.space.effort + 3)
    if state.space.discrete:
        _recentre_on_sites(patch, slot, size)
    elif size:
        place, spent = kernels.best_place(state, place_at(patch.places, slot), patch.cluster, size)
        if state.tariff.radius < math.inf:
            place, spent = within_limits(state, place, spent, patch.cluster, size)
        move_slot(patch, slot, place)
        patch.spent[slot] = spent


@routine(inline=True)
def _change_at(patch: Patch, slot: int) -> float:
    """In payments and the opening cost."""
    plan, facility = patch.plan, patch.facilities[slot]
    change = patch.spent[slot] - plan.spent[facility]
    change += opening_at(plan.state, place_at(patch.places, slot)[3])
    return float(change - opening_at(plan.state, place_at(plan.places, facility)[3]))


@routine(inline=True)
def _fined_change_at(patch: Patch, slot: int) -> float:
    """With the fine that it now has."""
    return _change_at(patch, slot) + fine_for(patch, slot, patch.room[slot])


@routine(inline=True)
def _likely_saving(patch: Patch, slot: int) -> float:
    """A generous guess at what recentring a facility will save; 0 for one that cannot move."""
    plan, facility, changes = patch.plan, patch.facilities[slot], patch.changes[slot]
    if facility < plan.state.fixed or patch.places[4 * slot + 3] == plan.state.tariff.parking:
        return 0.0
    size = plan.size[facility] + 1
    most_saved = 0.5 * (patch.turnover[slot] + changes * plan.spent[facility] / size)
    return float(min(1.0, _FULL_TURNOVER * changes / size) * most_saved)


@kernel
def _commit(patch: Patch) -> None:
    """Make the patch part of the plan."""
    plan, state = patch.plan, patch.plan.state
    for slot in range(patch.width):
        plan.overloaded -= is_overloaded(plan, patch.facilities[slot])
    for position in range(patch.size):
        customer, slot = patch.customers[position], patch.target[position]
        plan.paid[customer] = patch.payments[position * MOST_FACILITIES + slot]
        if plan.assigned[customer] != patch.facilities[slot]:
            plan.load[plan.assigned[customer]] -= state.tariff.demand[customer]
            plan.load[patch.facilities[slot]] += state.tariff.demand[customer]
            unlink(plan, customer)
            link(plan, customer, patch.facilities[slot])
    for slot in range(patch.width):
        facility, place = patch.facilities[slot], place_at(patch.places, slot)
        plan.cost += _change_at(patch, slot)
        plan.spent[facility], plan.capacity[facility] = patch.spent[slot], patch.capacity[slot]
        plan.load[facility] *= plan.size[facility] > 0  # An empty one keeps no rounding error.
        plan.overloaded += is_overloaded(plan, facility)
        if patch.is_moved[slot]:
            if state.space.discrete:
                plan.tenants[place_at(plan.places, facility)[3]] -= 1
                plan.tenants[place[3]] += 1
            put_place(plan.places, facility, place)
            customer = plan.first[facility]
            while customer >= 0:
                plan.paid[customer] = pay(state, customer, place)
                customer = plan.following[customer]
    state.meter.work += 10 * (patch.size + patch.width)


@kernel
def recreate(patch: Patch, stream: Stream, allowance: float) -> bool:
    """Complete the patch. Make it the plan, and say so, if that adds no more than the allowance."""
    _tabulate(patch)
    # The seed has position 0, and its facility slot 0. If it is barred from there, it goes first.
    barred = int(uniform(stream) < _BARRING and not patch.is_moved[0])
    _sort(patch, stream, barred)
    for k in range(patch.size):
        _insert(patch, patch.order[k], 0 if k < barred else -1)
    change = 0.0
    saving = 0.0  # that recentring may still bring
    is_changed = False
    for slot in range(patch.width):
        if patch.changes[slot] or patch.is_moved[slot]:
            change += _fined_change_at(patch, slot)
            change -= former_fine(patch, slot)
            saving += _likely_saving(patch, slot)
            is_changed = True
    if not is_changed:
        return False
    for slot in range(patch.width):  # Recentre for as long as that may yet make the move good.
        if change - saving > allowance:
            return False
        if patch.changes[slot] and _likely_saving(patch, slot):
            saving -= _likely_saving(patch, slot)
            change -= _fined_change_at(patch, slot)
            _recentre(patch, slot)
            change += _fined_change_at(patch, slot)
    if change > allowance:
        return False
    _commit(patch)
    return True
