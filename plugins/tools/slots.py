"""From a choice of sites to the places of a solution's movable facilities."""

import numpy as np

from varignon import Solution
from varignon.kernels import Ints


def in_slots(sites: Ints, solution: Solution) -> Ints:
    """Those that are not fixed, up to as many as can move; where p is free, the rest are parked."""
    problem, parking = solution.problem, solution.state.tariff.parking
    count = problem.p - len(problem.fixed)
    sites = sites[~np.isin(sites, (*problem.fixed, parking))][:count]
    return np.append(sites, np.full(count - len(sites), parking)) if parking >= 0 else sites
