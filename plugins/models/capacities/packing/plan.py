"""A light copy of a solution with capacities, in which an overload is only fined."""

import numpy as np

from varignon import Solution, kernels
from varignon.kernels import Floats, Ints, Place, State, Struct, floats, ints, kernel, routine

from ....tools.places import place_at


class PackedPlan(Struct):
    state: State  # for its geometry, tariff and meter
    count: int
    places: Floats  # four numbers for each facility
    capacity: Floats  # This and the next five are by facility.
    load: Floats
    spent: Floats  # by its customers
    size: Ints  # how many those are
    fine: Floats  # for a unit of overload, as a multiple of `unit_fine`
    first: Ints  # the head of a doubly linked list of its customers, or -1
    following: Ints  # This and the next three are by customer.
    preceding: Ints
    assigned: Ints
    paid: Floats
    tenants: Ints  # how many facilities stand on each site
    cost: float  # without fines
    overloaded: int  # how many facilities are
    unit_fine: float
    least_excess: float  # what is added to any overload, so that a slight one is no bargain
    best_cost: float  # of the best plan without an overload
    best_places: Floats
    best_assigned: Ints


def plan_of(solution: Solution) -> PackedPlan:
    state, count, n = solution.state, len(solution), solution.problem.n
    capacity, load, spent = floats(3 * count).reshape(3, -1)
    plan = PackedPlan(
        state=state,
        count=count,
        places=solution.places.ravel(),
        capacity=capacity,
        load=load,
        spent=spent,
        size=ints(count),
        fine=floats(count, 1.0),
        first=ints(count, -1),
        following=ints(n),
        preceding=ints(n),
        assigned=state.assigned.copy(),
        paid=floats(n),
        tenants=np.bincount(solution.sites[solution.sites >= 0], minlength=state.space.sites.count),
        best_cost=np.inf,
        best_places=floats(4 * count),
        best_assigned=ints(n),
    )
    _fill(plan)
    return plan


@routine(inline=True)
def is_parked(plan: PackedPlan, facility: int) -> bool:
    return bool(plan.places[4 * facility + 3] == plan.state.tariff.parking)


@routine(inline=True)
def pay(state: State, customer: int, place: Place) -> float:
    return kernels.payment(state.tariff, customer, kernels.distance(state.space, customer, place))


@routine(inline=True)
def opening_at(state: State, site: int) -> float:
    """Off the sites it is what they all cost."""
    return float(state.tariff.opening[max(site, 0)])


@routine(inline=True)
def is_overloaded(plan: PackedPlan, facility: int) -> bool:
    load, capacity = plan.load[facility], plan.capacity[facility]
    return kernels.overload_cost(plan.state.tariff, load, capacity) > 0


@routine(inline=True)
def link(plan: PackedPlan, customer: int, facility: int) -> None:
    head = plan.first[facility]
    plan.assigned[customer], plan.first[facility] = facility, customer
    plan.following[customer], plan.preceding[customer] = head, -1
    plan.size[facility] += 1
    if head >= 0:
        plan.preceding[head] = customer


@routine(inline=True)
def unlink(plan: PackedPlan, customer: int) -> None:
    facility, before = plan.assigned[customer], plan.preceding[customer]
    after = plan.following[customer]
    plan.size[facility] -= 1
    if before >= 0:
        plan.following[before] = after
    else:
        plan.first[facility] = after
    if after >= 0:
        plan.preceding[after] = before


@kernel
def recount(plan: PackedPlan) -> None:
    """Add up the loads and costs afresh, so that rounding errors do not gather."""
    state = plan.state
    for facility in range(plan.count):
        plan.load[facility] = plan.spent[facility] = 0.0
    for customer in range(state.space.customers):
        plan.load[plan.assigned[customer]] += state.tariff.demand[customer]
        plan.spent[plan.assigned[customer]] += plan.paid[customer]
    plan.cost, plan.overloaded = 0.0, 0
    for facility in range(plan.count):
        plan.cost += plan.spent[facility] + opening_at(state, place_at(plan.places, facility)[3])
        plan.overloaded += is_overloaded(plan, facility)
    state.meter.work += 2 * state.space.customers + 10 * plan.count


@kernel
def _fill(plan: PackedPlan) -> None:
    state = plan.state
    for facility in range(plan.count):
        plan.capacity[facility] = kernels.capacity_of(state, facility)
    for customer in range(state.space.customers):
        facility = plan.assigned[customer]
        link(plan, customer, facility)
        plan.paid[customer] = pay(state, customer, place_at(plan.places, facility))
    recount(plan)


@routine
def keep_if_best(plan: PackedPlan) -> None:
    if not plan.overloaded and kernels.is_better(plan.cost, plan.best_cost):
        plan.best_cost = plan.cost
        for k in range(4 * plan.count):
            plan.best_places[k] = plan.places[k]
        for customer in range(plan.state.space.customers):
            plan.best_assigned[customer] = plan.assigned[customer]
        plan.state.meter.work += plan.state.space.customers // 2
