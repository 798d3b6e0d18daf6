"""The best single reallocation, each priced with both of its facilities located anew."""

import math

import numpy as np

from varignon import Move, Restriction, Run, Solution, kernels
from varignon.kernels import (
    Floats,
    Form,
    Ints,
    State,
    Struct,
    floats,
    ints,
    kernel,
    overload_cost,
    payment,
    place_of,
    routine,
)

_TRIAL_WORK = 10_000  # of the Python around one trial


class _Search(Struct):
    barred: Ints  # pairs of a customer and a facility
    barred_count: int
    cluster: Ints  # scratch
    relocating: Floats  # by facility: the change from locating it alone, which no newcomer lowers
    cursor: int  # the customer with which an interrupted search goes on
    customer: int  # or -1
    facility: int
    change: float


def best_transfer(solution: Solution, restriction: Restriction, run: Run) -> Move | None:
    """The allowed reallocation that costs least, if the run has time."""
    if not _has_simple_prices(solution):
        return _best_by_trial(solution, restriction, run)
    space = solution.state.space
    barred = [(space.number[customer], facility) for customer, facility in restriction.allocations]
    search = _Search(
        barred=np.array(barred, np.int64).ravel(),
        barred_count=len(barred),
        cluster=ints(space.customers + 1),
        relocating=floats(len(solution)),
        customer=-1,
        change=math.inf,
    )
    if not run.complete(solution, _scan, solution.state, search) or search.customer < 0:
        return None
    return Move(reallocations=((int(space.row[search.customer]), search.facility),))


def _has_simple_prices(solution: Solution) -> bool:
    """Whether the cost is a sum over clusters, whose best places `kernels.best_place` finds."""
    problem = solution.problem
    is_sum = problem.form not in (Form.GREATEST, None) and not (problem.split or problem.is_planned)
    return is_sum and (problem.is_discrete or solution.state.tariff.radius == math.inf)


def _best_by_trial(solution: Solution, restriction: Restriction, run: Run) -> Move | None:
    best, least = None, math.inf
    for customer, own in enumerate(solution.assignment.tolist()):
        for facility in range(len(solution)):
            move = Move(reallocations=((customer, facility),))
            if facility == own or not restriction.allows(move):
                continue
            with solution.trial():
                solution.apply(move)
                if solution.cost < least:
                    best, least = move, solution.cost
            run.charge(solution)
            run.charge(_TRIAL_WORK)
            if run.stopped:
                return None
    return best


@routine
def _change_in_penalty(state: State, facility: int, joining: int, leaving: int) -> float:
    tariff, load = state.tariff, kernels.load_of(state, facility)
    capacity = kernels.capacity_of(state, facility)
    new_load = load + (tariff.demand[joining] if joining >= 0 else -tariff.demand[leaving])
    return overload_cost(tariff, new_load, capacity) - overload_cost(tariff, load, capacity)


@kernel
def _change_of(state: State, search: _Search, facility: int, joining: int, leaving: int) -> float:
    """What a facility's customers would pay more, with one more or one fewer; -1 is nobody."""
    place, size, before, after = place_of(state.places, facility), 0, 0.0, 0.0
    customer = state.first_member[facility]
    while customer >= 0:
        before += payment(state.tariff, customer, state.distance[customer])
        search.cluster[size] = customer
        size += customer != leaving
        customer = state.next_member[customer]
    search.cluster[size] = joining
    if state.tariff.has_capacities and max(joining, leaving) >= 0:
        before -= _change_in_penalty(state, facility, joining, leaving)
    size += joining >= 0
    if facility >= state.fixed and place[3] != state.tariff.parking:
        best, after = kernels.best_place(state, place, search.cluster, size)
        if state.space.discrete:
            after += state.tariff.opening[best[3]] - state.tariff.opening[place[3]]
        return after - before
    for k in range(size):
        customer = search.cluster[k]
        after += payment(state.tariff, customer, kernels.distance(state.space, customer, place))
    return after - before


@routine
def _is_barred(search: _Search, customer: int, facility: int) -> bool:
    barred = False
    for k in range(search.barred_count):
        barred |= search.barred[2 * k] == customer and search.barred[2 * k + 1] == facility
    return barred


@kernel
def _scan(state: State, search: _Search, until: int) -> bool:
    """Go on with the pass over the customers; say whether it is complete."""
    if not search.cursor:
        for facility in range(state.places.count):
            search.relocating[facility] = _change_of(state, search, facility, -1, -1)
    while search.cursor < state.space.customers and state.meter.work < until:
        customer, own = search.cursor, state.assigned[search.cursor]
        relief = _change_of(state, search, own, -1, customer)
        for facility in range(state.places.count):
            if (
                facility != own
                and relief + search.relocating[facility] < search.change
                and not _is_barred(search, customer, facility)
            ):
                change = relief + _change_of(state, search, facility, customer, -1)
                if change < search.change:
                    search.customer, search.facility, search.change = customer, facility, change
        search.cursor += 1
    return search.cursor == state.space.customers
