"""The writes through which every change to a solution passes, and the total that they keep."""

from ..basics.containers import accumulate, clear, join, leave, push, sum_of
from ..basics.tolerance import is_better
from ..geometry.catchment import set_limit
from ..geometry.facilities import file_facility, place_of, set_place, unfile_facility
from ..geometry.space import Place
from ..geometry.tariff import payment
from ..runtime import kernel, routine
from ..runtime.foreign import call_foreign
from .state import State


@routine(inline=True)
def _log_customer(state: State, customer: int) -> None:
    journal, entry = state.journal, state.journal.customer_entries
    log = journal.customer_log
    log[4 * entry], log[4 * entry + 1] = customer, journal.customer_depth[customer]
    log[4 * entry + 2], log[4 * entry + 3] = state.assigned[customer], state.unsure[customer]
    journal.distance_log[entry] = state.distance[customer]
    journal.customer_depth[customer], journal.customer_entries = journal.depth, entry + 1


@routine
def write_customer(state: State, customer: int, facility: int, away: float, unsure: bool) -> None:
    """Give a customer a facility, or -1, at a distance. The journal, lists and total follow."""
    old, old_distance = state.assigned[customer], state.distance[customer]
    if state.journal.customer_depth[customer] < state.journal.depth:
        _log_customer(state, customer)
    if facility != old:
        state.assigned[customer] = facility
        if old >= 0:
            leave(state.members, old, customer)
            push(state.unsettled, old)
        if facility >= 0:
            join(state.members, facility, customer)
            push(state.unsettled, facility)
    state.unsure[customer] = unsure
    if away != old_distance:
        accumulate(state.total, 0, payment(state.tariff, customer, away))
        accumulate(state.total, 0, -payment(state.tariff, customer, old_distance))
        set_limit(state.served, customer, away)
    state.is_valued = False
    state.meter.work += 8


@routine(inline=True)
def is_vacant(state: State, site: int) -> bool:
    """Whether no facility stands on a site. An added site, or the parking site, always is."""
    return site >= state.space.sites.count or not state.tenants[site]


@routine(inline=True)
def opening_cost(state: State, site: int, leaving: bool) -> float:
    """What one more facility costs on a site, or off them at -1; or what one `leaving` saves.

    A second one on a site pays as much as any site costs, so that moving it away never loses.
    """
    tariff = state.tariff
    if not tariff.has_opening_costs:
        return 0.0
    if 0 <= site < state.space.sites.count and state.tenants[site] <= leaving:
        return float(tariff.opening[site])
    return tariff.opening_elsewhere


@routine
def _vacate(state: State, facility: int) -> None:
    """Log where a facility stands, and take it off its site and out of its cell."""
    journal, site = state.journal, state.places.site[facility]
    if journal.facility_depth[facility] < journal.depth:
        entry = journal.facility_entries
        journal.facility_log[2 * entry] = facility
        journal.facility_log[2 * entry + 1] = journal.facility_depth[facility]
        set_place(journal.place_log, entry, place_of(state.places, facility))
        journal.facility_depth[facility], journal.facility_entries = journal.depth, entry + 1
    accumulate(state.total, 0, -opening_cost(state, site, True))
    if site >= 0 and site != state.tariff.parking:
        state.tenants[site] -= 1
    unfile_facility(state.cells, facility)


@routine(inline=True)
def _announce(state: State, facility: int) -> None:
    """Tell all that is worked out from the places that one of them has changed."""
    push(state.swaps.pending, facility)
    push(state.beyond_best, facility)
    state.swaps.is_ranked = state.is_valued = False
    state.version += 1


@kernel
def write_facility(state: State, facility: int, place: Place) -> None:
    """Put a facility somewhere, or add one. The caller sees to its customers' distances."""
    x, y, z, site = place
    site = site if site < state.space.sites.count else -1  # An added site is only a location.
    if facility < state.places.count:
        _vacate(state, facility)
    else:
        state.places.count = facility + 1
    accumulate(state.total, 0, opening_cost(state, site, False))
    if site >= 0 and site != state.tariff.parking:
        state.tenants[site] += 1
    set_place(state.places, facility, (x, y, z, site))
    file_facility(state.space, state.cells, facility, place)
    _announce(state, facility)


@routine
def erase_last_facility(state: State) -> None:
    _vacate(state, state.places.count - 1)
    state.places.count -= 1
    _announce(state, state.places.count)


@kernel
def serve_nobody(state: State) -> None:
    """Begin a new state: without facilities, every customer is at the distance `space.far`."""
    far = state.space.far
    accumulate(state.total, 0, state.tariff.constant)
    for customer in range(state.space.customers):
        accumulate(state.total, 0, payment(state.tariff, customer, far))
        set_limit(state.served, customer, far)
    push(state.swaps.pending, 0)  # So that the index is filled on its first use.
    state.meter.work += 8 * state.space.customers


@routine(inline=True)
def total_cost(state: State) -> float:
    """The number to lower, which Python knows as `solution.cost`."""
    if not state.rules.value:
        return max(0.0, sum_of(state.total, 0))
    if not state.is_valued:
        state.value = call_foreign(state.rules.value, (state.rules.memory,))
        state.is_valued = True
    return state.value


@kernel
def ruled_cost(state: State) -> float:
    """`total_cost` for Python, which cannot call a rule by its address."""
    return total_cost(state)


@routine
def remember_best(state: State) -> None:
    """Keep the facilities' places if they are the best yet, for the next `run.offer` to take.

    With this a kernel can go on to worse solutions. It costs only what has changed or, with
    capacities or terms, a copy of the assignment.
    """
    cost, written = total_cost(state), state.beyond_best
    if is_better(cost, state.best_cost):
        for position in range(written.size):
            facility = written.items[position]
            set_place(state.best, facility, place_of(state.places, facility))
        clear(written)
        if state.tariff.keeps_assignment:
            for customer in range(state.space.customers):
                state.best_assigned[customer] = state.assigned[customer]
            state.best_shares = state.shares
        state.best.count, state.best_cost = state.places.count, cost
