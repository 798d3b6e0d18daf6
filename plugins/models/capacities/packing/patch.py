"""A patch: a few facilities, and some of their customers taken out. The plan is not yet changed."""

from varignon.kernels import CAPACITY_TOLERANCE, Floats, Ints, Place, Struct, floats, ints, routine

from ....tools.places import place_at, put_place
from .plan import PackedPlan

MOST_FACILITIES, MOST_CUSTOMERS = 32, 1024
_ROUNDING = 1.0 + CAPACITY_TOLERANCE / 2  # so that a load that fits does so in any order of sums


class Patch(Struct):
    plan: PackedPlan
    width: int  # how many facilities it has. Each has a slot, by which the next nine are indexed.
    facilities: Ints
    places: Floats
    capacity: Floats
    room: Floats  # below 0 if it is overloaded
    fine: Floats  # for a unit of overload
    spent: Floats  # by its customers that are in
    changes: Ints  # how many customers have come or gone
    turnover: Floats  # and what they pay there
    is_moved: Ints
    slot: Ints  # by facility, or -1
    size: int  # how many customers are out. The next four are indexed by their positions.
    customers: Ints
    target: Ints  # the slot that it goes back to
    order: Ints  # the positions, as they go back,
    keys: Floats  # and what they are ordered by
    payments: Floats  # a row of `MOST_FACILITIES` for each position
    is_out: Ints  # by customer
    cluster: Ints  # scratch: the customers of one facility


def new_patch(plan: PackedPlan) -> Patch:
    capacity, room, fine, spent, turnover = floats(5 * MOST_FACILITIES).reshape(5, -1)
    facilities, changes, is_moved = ints(3 * MOST_FACILITIES).reshape(3, -1)
    customers, target, order = ints(3 * MOST_CUSTOMERS).reshape(3, -1)
    return Patch(
        plan=plan,
        facilities=facilities,
        places=floats(4 * MOST_FACILITIES),
        capacity=capacity,
        room=room,
        fine=fine,
        spent=spent,
        changes=changes,
        turnover=turnover,
        is_moved=is_moved,
        slot=ints(plan.count, -1),
        customers=customers,
        target=target,
        order=order,
        keys=floats(MOST_CUSTOMERS),
        payments=floats(MOST_CUSTOMERS * MOST_FACILITIES),
        is_out=ints(len(plan.assigned)),
        cluster=ints(len(plan.assigned) + 1),
    )


@routine
def include(patch: Patch, facility: int) -> int:
    """A facility's slot, which it gets if it has none; -1 if the patch is full."""
    plan, slot = patch.plan, patch.width
    if patch.slot[facility] >= 0 or slot == MOST_FACILITIES:
        return int(patch.slot[facility])
    patch.width, patch.slot[facility], patch.facilities[slot] = slot + 1, slot, facility
    put_place(patch.places, slot, place_at(plan.places, facility))
    patch.capacity[slot], patch.spent[slot] = plan.capacity[facility], plan.spent[facility]
    patch.room[slot] = _ROUNDING * plan.capacity[facility] - plan.load[facility]
    patch.fine[slot] = plan.unit_fine * plan.fine[facility]
    patch.changes[slot], patch.turnover[slot], patch.is_moved[slot] = 0, 0.0, 0
    return slot


@routine(inline=True)
def take_out(patch: Patch, customer: int) -> bool:
    """Say whether the customer is out, for which the patch may be too full."""
    plan = patch.plan
    if patch.is_out[customer] or patch.size == MOST_CUSTOMERS:
        return bool(patch.is_out[customer])
    slot = patch.slot[plan.assigned[customer]]
    slot = slot if slot >= 0 else include(patch, plan.assigned[customer])
    if slot >= 0:
        patch.is_out[customer], patch.customers[patch.size] = 1, customer
        patch.size += 1
        patch.room[slot] += plan.state.tariff.demand[customer]
        patch.spent[slot] -= plan.paid[customer]
    return bool(slot >= 0)


@routine(inline=True)
def capacity_at(patch: Patch, place: Place) -> float:
    """Of a movable facility."""
    return float(patch.plan.state.tariff.capacity[max(place[3], 0)])


@routine
def move_slot(patch: Patch, slot: int, place: Place) -> None:
    capacity = capacity_at(patch, place)
    patch.room[slot] += _ROUNDING * (capacity - patch.capacity[slot])
    patch.capacity[slot], patch.is_moved[slot] = capacity, 1
    put_place(patch.places, slot, place)


@routine
def is_free(patch: Patch, site: int) -> bool:
    """Whether no facility stands on a site, in the plan or in the patch."""
    if patch.plan.tenants[site] > 0:
        return False
    is_taken = False
    for slot in range(patch.width):
        is_taken |= patch.places[4 * slot + 3] == site
    return not is_taken


@routine(inline=True)
def fine_for(patch: Patch, slot: int, room: float) -> float:
    return 0.0 if room >= 0.0 else float(patch.fine[slot] * (patch.plan.least_excess - room))


@routine
def former_fine(patch: Patch, slot: int) -> float:
    """What the facility is fined in the plan."""
    plan, facility = patch.plan, patch.facilities[slot]
    return fine_for(patch, slot, _ROUNDING * plan.capacity[facility] - plan.load[facility])


@routine
def discard(patch: Patch) -> None:
    for slot in range(patch.width):
        patch.slot[patch.facilities[slot]] = -1
    for position in range(patch.size):
        patch.is_out[patch.customers[position]] = 0
    patch.width = patch.size = 0
