"""Questions about who is with whom, and who is near."""

from ..geometry.facilities import place_of
from ..geometry.space import Space, distance
from ..geometry.tariff import Tariff, payment
from ..runtime import Floats, Ints, kernel
from .state import State


@kernel
def nearest_facilities(state: State, customer: int, wanted: int) -> int:
    """List up to so many movable facilities in `state.near`, a customer's nearest first; count them."""
    near, distances, found = state.near, state.ranking.near_place, 0
    if wanted > 0:
        for facility in range(state.fixed, state.places.count):
            away = distance(state.space, customer, place_of(state.places, facility))
            if found < wanted or away < distances[found - 1]:
                found = min(found + 1, wanted)
                position = found - 1
                while position and distances[position - 1] > away:
                    near[position], distances[position] = (
                        near[position - 1],
                        distances[position - 1],
                    )
                    position -= 1
                near[position], distances[position] = facility, away
    state.meter.work += state.places.count * state.space.effort
    return found


@kernel
def list_members(state: State, facility: int, rows: Ints) -> int:
    """Write the input's rows of a facility's customers, and count them."""
    size, customer = 0, state.first_member[facility]
    while customer >= 0:
        rows[size] = state.space.row[customer]
        size += 1
        customer = state.next_member[customer]
    return size


@kernel
def sum_distances(state: State, customers: Ints, sums: Floats) -> None:
    """For each facility, add up its distances from these customers."""
    for facility in range(state.places.count):
        place = place_of(state.places, facility)
        for customer in customers:
            sums[facility] += distance(state.space, customer, place)
    state.meter.work += state.places.count * len(customers) * state.space.effort


@kernel
def list_payments(space: Space, tariff: Tariff, distances: Floats, payments: Floats) -> None:
    """What the customers would pay at these distances, written in the order of the input."""
    for customer in range(space.customers):
        payments[space.row[customer]] = payment(tariff, customer, distances[customer])


@kernel
def sum_surcharges(state: State) -> float:
    total, tariff = 0.0, state.tariff
    for customer in range(state.space.customers):
        total += tariff.surcharge[customer] if state.distance[customer] > tariff.radius else 0.0
    return total
