"""A solution has p slots for facilities. Where p is free, those that are not in use are parked."""

import numpy as np
from numpy.typing import NDArray

from varignon import Solution
from varignon.kernels import Ints


def is_in_use(solution: Solution) -> NDArray[np.bool_]:
    """For each facility, whether it is not parked."""
    return np.asarray(solution.sites != solution.state.tariff.parking)


def movable_in_use(solution: Solution) -> int:
    return int(is_in_use(solution)[solution.movable].sum())


def in_slots(sites: Ints, solution: Solution) -> Ints:
    """A site for each movable facility: the first of these that are not fixed, then parking."""
    problem, parking = solution.problem, solution.state.tariff.parking
    count = problem.p - len(problem.fixed)
    sites = sites[~np.isin(sites, (*problem.fixed, parking))][:count]
    return np.append(sites, np.full(count - len(sites), parking)) if parking >= 0 else sites
