"""A solution has p slots for facilities. Where p is free, those that are not in use are parked."""

import numpy as np
from numpy.typing import NDArray

from varignon import Instance, Solution
from varignon.kernels import Ints


def is_in_use(solution: Solution) -> NDArray[np.bool_]:
    """For each facility, whether it is not parked."""
    return np.asarray(solution.sites != solution.state.tariff.parking)


def movable_in_use(solution: Solution) -> int:
    return int(is_in_use(solution)[solution.movable].sum())


def real_sites(problem: Instance) -> Ints:
    """All the sites but the parking site."""
    sites = np.arange(problem.site_count)
    return np.asarray(sites[sites != problem.parking_site])


def real_site_count(problem: Instance) -> int:
    """How many those are. The parking site comes after them."""
    return problem.site_count - problem.has_parking


def with_parking(sites: Ints, problem: Instance) -> Ints:
    """These sites in rising order, and the parking site if there is one."""
    return np.union1d(sites, [problem.parking_site]) if problem.has_parking else np.unique(sites)


def in_slots(sites: Ints, solution: Solution) -> Ints:
    """A site for each movable facility: the first of these that are not fixed, then parking."""
    problem, parking = solution.problem, solution.state.tariff.parking
    count = problem.p - len(problem.fixed)
    sites = sites[~np.isin(sites, (*problem.fixed, parking))][:count]
    return np.append(sites, np.full(count - len(sites), parking)) if parking >= 0 else sites


def serve_from(site_of: Ints, solution: Solution) -> None:
    """Give each customer, by the kernels' numbers, to the facility on its site."""
    facility_at = np.zeros(solution.problem.site_count, np.int64)
    facility_at[solution.sites] = np.arange(len(solution))
    solution.assign(solution.state.space.row, facility_at[site_of])
