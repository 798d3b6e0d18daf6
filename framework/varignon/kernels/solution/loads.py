"""What facilities hold, and what they may."""

from ..runtime import routine
from .state import State


@routine
def is_second_tenant(state: State, facility: int) -> bool:
    """Whether a facility with a lower number stands on the same site."""
    site, found = state.places.site[facility], False
    if site >= 0 and state.tenants[site] > 1:
        for other in range(facility):
            found |= state.places.site[other] == site
    return found


@routine
def capacity_of(state: State, facility: int) -> float:
    """A facility's capacity: 0 if it is parked, or the second on its site. Only with capacities."""
    tariff, site = state.tariff, state.places.site[facility]
    if site == tariff.parking:
        return 0.0
    if state.space.discrete:
        return 0.0 if is_second_tenant(state, facility) else float(tariff.capacity[site])
    return float(tariff.fixed_capacity[facility] if facility < state.fixed else tariff.capacity[0])


@routine
def load_of(state: State, facility: int) -> float:
    """The demand of the customers that are assigned to a facility, added up anew. Only with capacities."""
    load, customer = 0.0, state.first_member[facility]
    while customer >= 0:
        load += state.tariff.demand[customer]
        customer = state.next_member[customer]
    return load
