"""Neighbourhoods that move facilities to vacant sites."""

import itertools
from collections.abc import Iterator

import attrs

from varignon import Move, Restriction, Run, Solution, kernels, parameter
from varignon.kernels import Ints, State, Stream, at_site, ints, kernel, random_below, routine

from ..tools.swaps import best_swap


class Relocations:
    """The moves that take k facilities to k vacant sites. Subclasses differ in how they shake."""

    def moves(self, solution: Solution, k: int, run: Run) -> Iterator[Move]:
        vacant = [site for site in range(run.problem.site_count) if solution.is_vacant(site)]
        for sites in itertools.combinations(vacant, k):
            for facilities in itertools.combinations(solution.movable, k):
                yield Move(relocations=tuple(zip(facilities, sites, strict=True)))

    def best_move(self, solution: Solution, restriction: Restriction, run: Run) -> Move | None:
        return best_swap(solution, restriction, run)


@attrs.frozen(kw_only=True)
class Interchange(Relocations):
    """Move k random facilities to vacant sites, which in the plane are the customers' points.

    From brimberg2000, section 3.2, where every facility and site is equally likely (`near=0`).
    """

    near: float = parameter(
        0.8,
        "Above 0, the new sites lie in one vicinity, and this share of the facilities comes from "
        "there too; the rest come from anywhere.",
        low=0,
        high=1,
        matters="shake",
    )

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        _relocate(solution.state, run.stream, k, ints(k), self.near)
        solution.reassign()


@attrs.frozen
class PMedian(Relocations):
    """Open k random sites in turn, each in place of the facility that is then missed least.

    From hansen1997, figure 1.
    """

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        _swap_at_random(solution.state, run.stream, k)


@routine
def _random_member(state: State, facility: int, stream: Stream) -> int:
    """A random customer of a facility, or -1."""
    size, customer = 0, state.first_member[facility]
    while customer >= 0:
        size, customer = size + 1, state.next_member[customer]
    customer = state.first_member[facility]
    for _ in range(random_below(stream, size)):
        customer = state.next_member[customer]
    return int(customer)


@routine
def _is_among(facility: int, chosen: Ints, count: int) -> bool:
    found = False
    for k in range(count):
        found |= chosen[k] == facility
    return found


@kernel
def _relocate(state: State, stream: Stream, k: int, chosen: Ints, near: float) -> None:
    """Move k facilities to vacant sites, and list them in `chosen`.

    Each comes, with probability `near`, from the vicinity of one random customer.
    """
    space, movable, around = state.space, state.places.count - state.fixed, 0
    if near > 0.0:
        around = kernels.nearest_facilities(state, random_below(stream, space.customers), 2 * k + 2)
    for moved in range(min(k, movable)):
        is_local, facility, site = kernels.uniform(stream) < near, -1, -1
        while facility < 0 or _is_among(facility, chosen, moved):
            draw = random_below(stream, around if is_local else movable)
            facility = state.near[draw] if is_local else state.fixed + draw
        chosen[moved] = facility
        if around:
            customer = _random_member(state, state.near[random_below(stream, around)], stream)
            site = space.home[customer] if customer >= 0 else -1
        if site < 0 or not kernels.is_vacant(state, site):
            site = kernels.random_vacant_site(state, stream)
        if site >= 0:
            kernels.move(state, facility, at_site(state.sites, site))


@kernel
def _swap_at_random(state: State, stream: Stream, k: int) -> None:
    for _ in range(k):
        site = kernels.random_vacant_site(state, stream)
        if site >= 0:
            leaving, _change = kernels.best_swap(state, at_site(state.sites, site), -1)
            if leaving >= 0:
                kernels.swap(state, leaving, at_site(state.sites, site))
    kernels.reassign(state)
