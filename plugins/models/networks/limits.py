"""How far values are from their limits."""

import numpy as np

from varignon import Instance
from varignon.kernels import CAPACITY_TOLERANCE, Floats


def excess_over(values: Floats | float, limits: Floats | float) -> float:
    """By how much values exceed their limits in all. What rounding can explain does not count."""
    excess = np.asarray(np.subtract(values, limits))
    return float(excess.sum(where=excess > CAPACITY_TOLERANCE * np.abs(limits)))


def shortfall_from(values: Floats | float, limits: Floats | float) -> float:
    """Likewise, by how much they fall short of them."""
    return excess_over(-values, -limits)


def least_total(values: Floats, problem: Instance) -> float:
    """The least that a column of the sites can add up to, over the facilities of any plan."""
    count = max(problem.p or 1, len(problem.fixed))
    if not problem.is_discrete:
        return count * float(values)
    fixed = np.array(problem.fixed, np.int64)
    others = np.sort(np.delete(values, fixed))
    return float(values[fixed].sum() + others[: count - len(fixed)].sum())
