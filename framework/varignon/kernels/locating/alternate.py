"""Cooper's alternation of allocation and location, which touches only what has changed."""

from ..basics.containers import clear, discard, extend, push, take
from ..geometry.space import at_site, distance
from ..geometry.tariff import payment
from ..runtime import kernel, routine
from ..runtime.foreign import call_foreign
from ..solution.moves import move, reassign
from ..solution.state import State
from ..solution.writes import opening_cost
from .cluster import move_to_best_place


@routine
def reuse(state: State, facility: int) -> bool:
    """Move an idle facility to the vacant home site whose customer gains most by it, if any."""
    space, tariff, best, best_gain = state.space, state.tariff, -1, 0.0
    saved = opening_cost(state, state.places.site[facility], True)
    for customer in range(space.customers):
        paid, home = payment(tariff, customer, state.distance[customer]), space.home[customer]
        if paid + saved > best_gain and not state.tenants[home]:
            away = distance(space, customer, at_site(space.sites, home))
            gain = (
                paid - payment(tariff, customer, away) + (saved - opening_cost(state, home, False))
            )
            if gain > best_gain:
                best, best_gain = home, gain
    state.meter.work += space.customers
    if saved > best_gain and tariff.parking >= 0:
        best = tariff.parking
    if best >= 0:
        move(state, facility, at_site(space.sites, best))
    return best >= 0


@kernel
def locate(state: State, facility: int, repair: bool) -> None:
    """Move a facility to the best place for its customers, which settles it.

    With `repair`, one without customers goes to the customer that gains most by it.
    """
    is_idle = facility < state.places.count and not move_to_best_place(state, facility)
    discard(state.unsettled, facility)
    # A parked facility has customers only while no other is open.
    is_parked = is_idle and state.places.site[facility] == state.tariff.parking
    is_parked = is_parked and state.first_member[facility] < 0
    if not (is_idle and repair and facility >= state.fixed and not is_parked):
        return
    if state.rules.repair:
        call_foreign(state.rules.repair, (state.rules.memory, facility))
    elif reuse(state, facility):
        reassign(state)  # At once, so that the next idle facility goes to another customer.


@kernel
def alternate(state: State, repair: bool, until: int) -> bool:
    """Play a round: reassign, then locate the unsettled facilities. False if all were settled.

    Customers that were assigned by hand keep their facility until it has been located for them.
    `repair` is that of `locate`. The round is cut short if the solution's meter reaches `until`.
    """
    if not state.mixed.size:
        reassign(state)
    if not state.unsettled.size and not state.mixed.size:
        return False
    while state.unsettled.size and state.meter.work < until:
        locate(state, state.unsettled.items[state.unsettled.size - 1], repair)
    extend(state.moved, state.mixed)
    clear(state.mixed)
    return True


@kernel
def locate_facilities(state: State, wanted: int) -> None:
    """Locate one facility, or all if `wanted` is -1. Idle ones stay unsettled, to be repaired."""
    unsettled, mixed = state.unsettled, state.mixed
    for position in range(unsettled.size - 1, -1, -1):
        facility = unsettled.items[position]
        is_wanted = facility == wanted or (wanted < 0 and facility < state.places.count)
        if is_wanted and move_to_best_place(state, facility):
            take(unsettled, position)
    for position in range(mixed.size - 1, -1, -1):
        if wanted < 0 or mixed.items[position] == wanted:
            push(state.moved, take(mixed, position))
