"""What can be learnt of a stranger's formula by trying it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...kernels import Floats, floats

if TYPE_CHECKING:
    from ..instance import Instance

_SCALES = np.geomspace(1e-4, 0.5, 6)  # of made-up distances, as shares of the greatest
_CUSTOMERS, _SITES = 2000, 12  # So many customers' payments are tried, at so many sites each.


def probe_value(formula: Any, problem: Instance) -> tuple[float, bool]:
    """The greatest size of a `value` on some made-up distances, and whether longer ones lowered it."""
    random, farthest = np.random.default_rng(0), problem.layout.space.far / 2

    def value(distances: Floats) -> float:
        with np.errstate(all="ignore"):
            return float(formula.value(distances.copy(), problem.weights))

    sizes, has_fallen = [abs(value(floats(problem.n, farthest)))], False
    for scale in _SCALES * farthest:
        distances = scale * random.random(problem.n)
        before, is_raised = value(distances), random.random(problem.n) < 0.5
        for longer in (distances + scale * is_raised, np.maximum(distances, np.median(distances))):
            after = value(longer)
            has_fallen |= after < before - 1e-9 * abs(before)
            sizes.append(abs(after))
    return max(filter(math.isfinite, sizes), default=1.0), has_fallen


def greatest_payments(problem: Instance, farthest: float) -> float:
    """About the greatest size of the objective: each customer pays its most, of some that are tried."""
    evaluator, weights = problem.evaluator, problem.weights
    counted = np.flatnonzero(weights > 0)
    customers = counted[:: 1 + len(counted) // _CUSTOMERS, None]
    count = problem.site_count - problem.has_parking
    sites = np.random.default_rng(0).integers(count, size=(len(customers), _SITES))
    distances = np.minimum(problem.site_costs(customers, sites), farthest)
    if evaluator.shape == "nearest":
        each = np.repeat(distances[..., None], evaluator.nearest, axis=2)
        paid = evaluator.payments(each, sites[..., None], customers)
    else:
        totals = evaluator.attractions(distances, sites, customers).cumsum(axis=1)
        paid = evaluator.payments_at(np.pad(totals, ((0, 0), (1, 0))), customers)
    greatest = float(np.abs(paid).max(initial=0.0, where=paid < math.inf))
    return max(greatest, 1.0) * (1.0 if evaluator.is_greatest else problem.rate * weights.sum())
