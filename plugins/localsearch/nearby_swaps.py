"""A descent that looks only where the solution has changed."""

import attrs

from varignon import Run, Solution, kernels
from varignon.kernels import Ints, State, Struct, at_site, ints, kernel, routine


@attrs.frozen
class NearbySwaps:
    """Alternate, and try swaps only around the facilities that have changed; repeat.

    A facility has changed if it has moved, or gained or lost a customer, since it was last located.
    The sites that are tried are the nearest ones of its customers. After a small shake this is
    quicker than `fast_interchange`, but it misses a swap that has come to pay far from any change.
    """

    def improve(self, solution: Solution, run: Run) -> None:
        round_ = _Round(is_changed=ints(len(solution)), sites=ints(run.problem.n + 1), leaving=-1)
        run.complete(solution, _descend, solution.state, round_)


class _Round(Struct):
    """The facilities take turns. A turn can be interrupted."""

    is_changed: Ints  # 1 for each that has changed since its last turn
    facility: int  # whose turn it is
    sites: Ints  # the first `left` are still to be priced
    left: int
    leaving: int  # the best saving swap of this turn, or -1
    site: int
    price: float


@kernel
def _descend(state: State, round_: _Round, until: int) -> bool:
    """Say whether no facility is left that is unsettled, or changed since its last turn."""
    while state.meter.work < until:
        if round_.left:
            _price_next(state, round_)
        elif round_.leaving >= 0:
            kernels.swap(state, round_.leaving, at_site(state.sites, round_.site))
            round_.is_changed[round_.facility], round_.leaving = 1, -1
        elif not (_alternate(state, round_, until) or _begin_turn(state, round_)):
            return True
    return False


@routine
def _alternate(state: State, round_: _Round, until: int) -> bool:
    """Play a round of alternation, if there is anything to do, and note whom it concerns."""
    kernels.reassign(state)
    for position in range(state.unsettled.size):
        if state.unsettled.items[position] < state.places.count:
            round_.is_changed[state.unsettled.items[position]] = 1
    return kernels.alternate(state, True, until)


@routine
def _begin_turn(state: State, round_: _Round) -> bool:
    """List the sites of the next changed facility, if any. Pricing may reorder its customers."""
    for _ in range(state.places.count):
        round_.facility = (round_.facility + 1) % state.places.count
        if round_.is_changed[round_.facility]:
            round_.is_changed[round_.facility], round_.price = 0, 0.0
            round_.sites[0], round_.left = state.tariff.parking, state.tariff.parking >= 0
            customer = state.first_member[round_.facility]
            while customer >= 0:
                round_.sites[round_.left] = state.space.home[customer]
                round_.left += kernels.is_vacant(state, state.space.home[customer])
                customer = state.next_member[customer]
            return True
    return False


@routine(inline=True)
def _price_next(state: State, round_: _Round) -> None:
    round_.left -= 1
    site = round_.sites[round_.left]
    leaving, price = round_.facility, 0.0
    if site != state.tariff.parking:
        leaving, price = kernels.best_swap(state, at_site(state.sites, site), -1)
    elif leaving >= state.fixed:
        price = kernels.price_swap(state, leaving, at_site(state.sites, site))
    if price < round_.price:
        round_.leaving, round_.site, round_.price = leaving, site, price
