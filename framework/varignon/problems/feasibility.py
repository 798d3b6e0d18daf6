"""Refusing a problem that plainly has no solution."""

import math

import numpy as np

from ..errors import InputError
from ..kernels.geometry.tariff import CAPACITY_TOLERANCE
from ..model.instance import Instance
from ..model.terms.term import Clause, name_of


class InfeasibleError(InputError):
    """The problem has no solution. A sweep, or a study with scenarios, goes on to the next."""


class TooFewError(InfeasibleError):
    """So few facilities cannot hold the demand. A sweep goes on to more."""


def refuse_stranded(problem: Instance) -> None:
    """Every customer needs some place within reach, and some facility that can hold it."""
    must_be_served, limit = _must_be_served(problem), problem.max_distance
    if limit is not None or (problem.has_matrix and not problem.allows_no_route):
        least = _least_distances(problem)
        least = least if problem.allows_no_route else np.where(must_be_served, least, 0.0)
        if (rows := np.flatnonzero(least == math.inf)).size:
            raise InfeasibleError(
                f"no site reaches these customers: {problem.customers_in_words(rows)}"
            )
        if limit is not None and (rows := np.flatnonzero(least > limit)).size:
            raise InfeasibleError(
                f"no site is within max_distance, {problem.distance_in_words(limit)}, of these "
                f"customers: {problem.customers_in_words(rows)}. "
                f"The farthest is {problem.distance_in_words(least.max())} from any"
            )
    if problem.capacities is None or problem.demands is None or problem.split:
        return
    largest = max(problem.capacities.max(), _fixed_capacities(problem).max(initial=0))
    demands = problem.demands * must_be_served
    if (rows := np.flatnonzero(demands > largest * (1 + CAPACITY_TOLERANCE))).size:
        raise InfeasibleError(
            f"the demand of these customers is above every capacity: {problem.customers_in_words(rows)}. "
            f"The greatest is {demands.max():,.10g}, and the largest capacity {largest:,.10g}; "
            "split lets facilities share a customer"
        )


def _must_be_served(problem: Instance) -> np.ndarray:
    costs = problem.account.programme.unserved_costs if problem.is_planned else None
    return np.ones(problem.n, bool) if costs is None else costs == math.inf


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
    room = float(largest + _fixed_capacities(problem).sum())
    demand = float(problem.demands[_must_be_served(problem)].sum())
    if demand > room * (1 + CAPACITY_TOLERANCE):
        holders = "all the sites together" if is_free else f"with p={problem.p}, the facilities"
        raise TooFewError(
            f"there is too little capacity: the demand is {demand:,.10g}, and {holders} hold at "
            f"most {room:,.10g}, which is {demand - room:,.6g} short"
        )


def refuse_unsuited_terms(problem: Instance) -> None:
    """Ask the objective and each term whether it goes with the problem, and can be met at all."""
    account = problem.account
    objective = Clause(name_of(type(account.objective)), account.objective, kind="objective")
    for clause in (objective, *account.clauses):
        if clause.has("suits") and (reason := clause.call("suits", problem)):
            raise TooFewError(f"{clause.name} does not suit this problem: {reason}")
