"""Passes over all the sites for the best swap or the best opening, which several components make."""

import math
from collections.abc import Iterable

import numpy as np

from varignon import Move, Restriction, Run, Solution, kernels
from varignon.kernels import Floats, Ints, State, Struct, at_site, floats, kernel, routine


class Scan(Struct):
    """A pass that can be interrupted, and the best that it has found."""

    barred: Ints  # sites that may not be opened
    barred_count: int
    is_dense: bool  # price by Whitaker's pass,
    losses: Floats  # with this scratch for each facility
    cursor: int
    site: int  # or -1
    leaving: int
    change: float


def new_scan(barred: Iterable[int] = (), *, dense_for: int = 0) -> Scan:
    """`dense_for` is the number of facilities, if prices are to come from Whitaker's pass."""
    sites = np.fromiter(barred, np.int64)
    return Scan(
        barred=sites, barred_count=len(sites), is_dense=dense_for > 0, losses=floats(dense_for)
    )


@kernel
def _whitaker_swap(state: State, scan: Scan, site: int) -> tuple[int, float]:
    """As `best_swap`, by a pass over all the customers (hansen1997, procedure Move)."""
    space, tariff, place, gain = state.space, state.tariff, at_site(state.sites, site), 0.0
    for customer in range(space.customers):
        first, first_distance, _, second_distance = kernels.two_nearest(state, customer)
        away = min(kernels.distance(space, customer, place), second_distance)
        change = kernels.payment(tariff, customer, away) - kernels.payment(
            tariff, customer, first_distance
        )
        if change < 0.0:
            gain -= change
        elif first >= 0:
            scan.losses[first] += change
    state.meter.work += space.customers * space.effort
    leaving, least = -1, math.inf
    for facility in range(state.places.count):
        if scan.losses[facility] < least and facility >= state.fixed:
            leaving, least = facility, scan.losses[facility]
        scan.losses[facility] = 0.0
    return leaving, least - gain if kernels.is_better(least, gain) else max(0.0, least - gain)


@routine(inline=True)
def swap_below(state: State, scan: Scan, site: int, limit: float) -> tuple[int, float]:
    """A site's best swap, or (-1, inf) if it is taken or known not to get below the limit."""
    if kernels.price_floors(state, site)[1] >= limit or not kernels.is_vacant(state, site):
        return -1, math.inf
    if scan.is_dense:
        return _whitaker_swap(state, scan, site)
    return kernels.best_swap(state, at_site(state.sites, site), -1)


@routine
def _is_barred(scan: Scan, site: int) -> bool:
    barred = False
    for k in range(scan.barred_count):
        barred |= scan.barred[k] == site
    return barred


@kernel
def scan_swaps(state: State, scan: Scan, limit: float, until: int) -> bool:
    """Go on with a pass for the best swap below a limit; say whether the pass is complete."""
    if not scan.cursor:
        kernels.review_floors(state)
        scan.site, scan.change = -1, limit
    for site in range(scan.cursor, state.sites.count):
        leaving, change = swap_below(state, scan, site, scan.change)
        if change < scan.change and not _is_barred(scan, site):
            scan.site, scan.leaving, scan.change = site, leaving, change
        if leaving >= 0 and state.meter.work >= until:
            scan.cursor = site + 1
            return False
    state.meter.work += state.sites.count
    scan.cursor = 0
    return True


@kernel
def _scan_openings(state: State, scan: Scan, until: int) -> bool:
    """Go on looking for the vacant site that saves most, the first of equals; say if it is found."""
    if not scan.cursor:
        kernels.review_floors(state)
        scan.site, scan.change = -1, math.inf
    for site in range(scan.cursor, state.sites.count):
        if kernels.price_floors(state, site)[0] < scan.change and kernels.is_vacant(state, site):
            change = kernels.price_opening(state, at_site(state.sites, site))
            if change < scan.change and not _is_barred(scan, site):
                scan.site, scan.change = site, change
            if state.meter.work >= until:
                scan.cursor = site + 1
                return False
    state.meter.work += state.sites.count
    return True


def best_swap(solution: Solution, restriction: Restriction, run: Run) -> Move | None:
    """The allowed move of one facility to a vacant site that costs least, if the run has time."""
    state, scan = solution.state, new_scan(restriction.sites)
    for facility in restriction.facilities:
        kernels.freeze(state, facility, True)
    try:
        found = run.complete(solution, scan_swaps, state, scan, math.inf)
    finally:
        for facility in restriction.facilities:
            kernels.freeze(state, facility, False)
    return Move(relocations=((scan.leaving, scan.site),)) if found and scan.site >= 0 else None


def best_opening(solution: Solution, run: Run, barred: Iterable[int] = ()) -> int | None:
    """The vacant site at which one more facility would save most, if the run has time."""
    scan = new_scan(barred)
    found = run.complete(solution, _scan_openings, solution.state, scan)
    return scan.site if found and scan.site >= 0 else None
