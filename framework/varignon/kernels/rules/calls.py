"""Calls of an objective's own code, by its address, with its faults caught."""

import math

from ..geometry.space import Space, distance
from ..runtime import Floats, Ints, Struct, kernel, routine
from ..runtime.foreign import call_foreign


class Call(Struct, frozen=True):
    """One method. Both functions take `words` first, and then the method's own arguments."""

    function: int
    explain: int  # raises, once the kernel has returned, whatever made that give no valid number
    words: Ints  # the objective's fields
    effort: int  # the work of one call


@routine(inline=True)
def call_payment(call: Call, distances: Floats, sites: Ints, count: int, customer: int) -> float:
    """Inf forbids the solution. So does any other fault, if the customer has too few facilities."""
    arguments = call.words, distances, sites, count, customer
    paid = float(call_foreign(call.function, arguments))
    if paid > -math.inf:
        return paid
    if distances[count - 1] < math.inf:
        call_foreign(call.explain, arguments)
    return math.inf


@routine(inline=True)
def call_attraction(call: Call, distance: float, site: int, customer: int) -> float:
    """It may be inf, as at a distance of 0."""
    arguments = call.words, distance, site, customer
    attraction = float(call_foreign(call.function, arguments))
    return attraction if attraction > -math.inf else float(call_foreign(call.explain, arguments))


@routine(inline=True)
def call_payment_at(call: Call, attraction: float, customer: int) -> float:
    """As `call_payment`, where too few facilities are those that attract not at all."""
    arguments = call.words, attraction, customer
    paid = float(call_foreign(call.function, arguments))
    if paid > -math.inf:
        return paid
    if attraction:
        call_foreign(call.explain, arguments)
    return math.inf


@routine(inline=True)
def call_value(call: Call, distances: Floats, weights: Floats, count: int) -> float:
    arguments = call.words, distances, weights, count
    value = float(call_foreign(call.function, arguments))
    return value if abs(value) < math.inf else float(call_foreign(call.explain, arguments))


@kernel
def list_distances(space: Space, rows: Ints, places: Floats, distances: Floats) -> None:
    """For each of these rows of the input, a stretch of its distances to some points, or inf."""
    count = len(places) // 3
    for k in range(len(rows)):
        customer = space.number[rows[k]]
        for j in range(count):
            away = distance(
                space, customer, (places[3 * j], places[3 * j + 1], places[3 * j + 2], -1)
            )
            distances[k * count + j] = away if away < space.unreachable else math.inf


@kernel
def list_payments(
    call: Call, distances: Floats, sites: Ints, customers: Ints, paid: Floats
) -> None:
    """The distances and sites have a stretch of one length for each of the customers."""
    count = len(distances) // len(customers)
    for k in range(len(customers)):
        own = slice(k * count, (k + 1) * count)
        paid[k] = call_payment(call, distances[own], sites[own], count, customers[k])


@kernel
def list_attractions(
    call: Call, distances: Floats, sites: Ints, customers: Ints, attractions: Floats
) -> None:
    """A facility that has no route to a customer does not attract it."""
    for k in range(len(customers)):
        if distances[k] < math.inf:
            attractions[k] = call_attraction(call, distances[k], sites[k], customers[k])


@kernel
def list_payments_at(call: Call, attractions: Floats, customers: Ints, paid: Floats) -> None:
    for k in range(len(customers)):
        paid[k] = call_payment_at(call, attractions[k], customers[k])
