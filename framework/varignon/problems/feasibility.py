"""Refusing a problem that plainly has no solution."""

import math

import numpy as np

from ..errors import InputError
from ..kernels import Form, Ints
from ..kernels.geometry.tariff import CAPACITY_TOLERANCE
from ..model.instance import Instance
from ..results.units import KM_PER_MILE

_NAMED = 10  # customers in a message


class TooFewError(InputError):
    """So few facilities cannot hold the demand. A sweep goes on to more."""


def customers_named(problem: Instance, rows: Ints, most: int = _NAMED) -> str:
    def called(row: int) -> str:
        label = problem.customer_ids[row] if problem.customer_ids else f"row {row}"
        name = problem.names[row] if problem.names else ""
        return f"{label} ({name})" if name and name != label else label

    shown = ", ".join(map(called, rows[:most].tolist()))
    return shown + (f" and {len(rows) - most:,} more" if len(rows) > most else "")


def distance_in_words(problem: Instance, distance: float) -> str:
    """On the globe in both units, since the limit may have been given in either."""
    if problem.geographic and not problem.has_matrix:
        return f"{distance:,.6g} km ({distance / KM_PER_MILE:,.6g} miles)"
    return f"{distance:,.10g} {problem.unit or ''}".strip()


def refuse_stranded(problem: Instance) -> None:
    """Every customer needs some place within reach, and some facility that can hold it."""
    if problem.form is not Form.UNCOVERED and (problem.has_matrix or problem.radius < math.inf):
        least = _least_distances(problem)
        if (rows := np.flatnonzero(least == math.inf)).size:
            raise InputError(f"no site reaches these customers: {customers_named(problem, rows)}")
        if (rows := np.flatnonzero(least > problem.radius)).size:
            raise InputError(
                f"no site is within max_distance, {distance_in_words(problem, problem.radius)}, of these "
                f"customers: {customers_named(problem, rows)}. "
                f"The farthest is {distance_in_words(problem, least.max())} from any"
            )
    if problem.capacities is None or problem.demands is None or problem.split:
        return
    largest = max(problem.capacities.max(), _fixed_capacities(problem).max(initial=0))
    if (rows := np.flatnonzero(problem.demands > largest * (1 + CAPACITY_TOLERANCE))).size:
        raise InputError(
            f"the demand of these customers is above every capacity: {customers_named(problem, rows)}. "
            f"The greatest is {problem.demands.max():,.10g}, and the largest capacity {largest:,.10g}; "
            "split lets facilities share a customer"
        )


def _least_distances(problem: Instance) -> np.ndarray:
    if problem.is_discrete or problem.destinations is None:
        return problem.least_distances
    assert problem.sites is not None
    if problem.layout.bridge:  # Nothing is known of where a stranger's cost is least.
        return np.zeros(problem.n)
    return problem.pair_costs(np.arange(problem.n), problem.sites)


def _fixed_capacities(problem: Instance) -> np.ndarray:
    assert problem.capacities is not None
    if problem.fixed_capacities is not None:
        return problem.fixed_capacities
    return problem.capacities[np.array(problem.fixed, np.int64)]


def refuse_too_little_capacity(problem: Instance) -> None:
    """The p largest capacities, the fixed facilities' among them, must hold all the demand."""
    if problem.capacities is None or problem.demands is None:
        return
    others, is_free = problem.capacities, problem.p is None
    if problem.is_discrete:
        others = np.delete(others, np.array(problem.fixed, np.int64))
    elif is_free and others[0] > 0:
        return
    count = len(others) if is_free else problem.p - len(problem.fixed)
    largest = np.sort(others)[::-1][:count].sum() if problem.is_discrete else count * others[0]
    room, demand = float(largest + _fixed_capacities(problem).sum()), float(problem.demands.sum())
    if demand > room * (1 + CAPACITY_TOLERANCE):
        holders = "all the sites together" if is_free else f"with p={problem.p}, the facilities"
        raise TooFewError(
            f"there is too little capacity: the demand is {demand:,.10g}, and {holders} hold at "
            f"most {room:,.10g}, which is {demand - room:,.6g} short"
        )
