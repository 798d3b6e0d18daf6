"""What the gaps in a table of costs mean: no route, unless their pattern shows otherwise."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from ...errors import warn
from ...kernels.runtime import Floats
from ...model.matrices import Matrix
from ..options import Options
from .values import Costs

_HANDFUL = 0.05  # of all pairs: so few gaps look more like an accident than like a sparse network
_KEEP = "If those pairs are unreachable, write inf or give --no-repair"


def without_gaps(costs: Costs, options: Options) -> Costs:
    """The costs with a number, or else inf, in place of each NaN."""
    if isinstance(matrix := costs.matrix, Matrix):  # It has no gaps, or too many for a pattern.
        _warn_of_no_routes(costs)
        return costs
    gaps = np.isnan(matrix)
    if not (count := int(gaps.sum())):
        return costs
    repair = options.repair is not False
    if repair and (repaired := _repaired(costs, matrix, gaps)):
        options.record_repair()
        return repaired
    if costs.no_routes:
        _warn_of_no_routes(costs)
    elif repair and (count <= _HANDFUL * gaps.size or _lists_pairs_once(costs, count)):
        warn(
            f"{costs.label} has no cost for {count:,} of {gaps.size:,} pairs, which are taken as "
            f"unreachable. Fill in any that were left out. {_KEEP}"
        )
    return attrs.evolve(costs, matrix=np.where(gaps, np.inf, matrix))


def _warn_of_no_routes(costs: Costs) -> None:
    if costs.no_routes:
        pairs = math.prod(costs.matrix.shape)
        warn(
            f"{costs.label}: {costs.no_routes:,} of {pairs:,} pairs have no value (NA, null or the "
            "like), and are taken as unreachable. Fill in their costs, or write inf if that is meant"
        )


def _repaired(costs: Costs, matrix: Floats, gaps: NDArray[np.bool_]) -> Costs | None:
    """Between the same places, a blank diagonal is 0, and a blank half mirrors the other."""
    customers, sites = costs.customers or [], costs.sites or []
    size = len(customers)
    if size < 2 or len(set(customers)) < size or sorted(customers) != sorted(sites):
        return None
    column_of = {site: column for column, site in enumerate(sites)}
    order = [column_of[customer] for customer in customers]
    blank = gaps[:, order]
    diagonal = blank.diagonal()
    apart = blank & ~np.eye(size, dtype=bool)
    if diagonal.any() != diagonal.all():
        return None
    if not apart.any():
        done = "has no cost from a place to itself, which is taken as 0"
    elif size > 2 and _is_triangle(apart):
        done = "gives each pair in one direction only, so the other is taken to cost the same"
    else:
        return None

    def completed(values: Floats) -> Floats:
        square = values[:, order]
        fillings = np.where(apart, square.T, 0.0)
        return np.where(blank & ~np.isfinite(square), fillings, square)[:, np.argsort(order)]

    warn(f"{costs.label} {done}. {_KEEP}")
    return attrs.evolve(
        costs,
        matrix=completed(matrix),
        of_pairs={heading: completed(values) for heading, values in costs.of_pairs.items()},
        notes=(*costs.notes, f"{costs.label} {done}."),
    )


def _is_triangle(blank: NDArray[np.bool_]) -> bool:
    """Whether, in some order of the places, exactly the cells below the diagonal are blank."""
    order = np.argsort(blank.sum(axis=1))
    return np.array_equal(blank[np.ix_(order, order)], np.tri(len(blank), k=-1, dtype=bool))


def _lists_pairs_once(costs: Costs, gaps: int) -> bool:
    """As in A-B, A-C, B-C, where A is never a site and C never a customer."""
    customers, sites = set(costs.customers or ()), set(costs.sites or ())
    size = len(customers)
    return len(sites) == size == len(customers & sites) + 1 > 1 and 2 * gaps == size * (size - 1)
