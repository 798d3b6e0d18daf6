"""Opening the best of a few random sites, which is nearly as good as greed and far quicker."""

import math

from varignon import Run, Solution, kernels
from varignon.kernels import State, Stream, at_site, kernel


def open_by_samples(solution: Solution, count: int, sample: int, run: Run) -> None:
    """Open facilities until there are `count`; at random, if the run stops first."""
    run.complete(solution, _open_by_samples, solution.state, run.stream, count, sample)
    kernels.open_random_sites(solution.state, run.stream, count, False)
    solution.reassign()


@kernel
def _open_by_samples(state: State, stream: Stream, count: int, sample: int, until: int) -> bool:
    while state.places.count < count and state.meter.work < until:
        # Where p is free, a site must beat leaving the facility unused.
        best = state.tariff.parking if state.places.count else -1
        least = 0.0 if best >= 0 else math.inf
        for _ in range(sample):
            site = kernels.random_vacant_site(state, stream)
            if site < 0:
                return True
            price = kernels.price_opening(state, at_site(state.sites, site))
            if price < least or best < 0:
                best, least = site, price
        kernels.move(state, state.places.count, at_site(state.sites, best))
        kernels.reassign(state)
    return state.places.count >= count
