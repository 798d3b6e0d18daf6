"""A start for a given p, where only the larger sites can hold the demand."""

import math

import attrs
import numpy as np

from varignon import Instance, Run, Solution
from varignon.kernels import CAPACITY_TOLERANCE, Ints

_BISECTIONS = 10
_RANGE = 1000.0  # The price is sought within this factor of a first guess.
_SHARE = 0.015  # of the budget, for each descent


def needs_large_sites(problem: Instance) -> bool:
    """Whether p sites of average capacity would be too small."""
    assert problem.capacities is not None
    assert problem.demands is not None
    room = problem.p * problem.capacities.mean() * (1 + CAPACITY_TOLERANCE)
    return not problem.has_parking and bool(room < problem.demands.sum())


def sites_with_room(solution: Solution, run: Run) -> Ints | None:
    """Good sites for the movable facilities, whose capacities add up to the demand.

    The problem is solved without capacities, but each site pays a price for every unit by which it
    is smaller than the largest. Bisection finds the lowest price that buys enough capacity, so the
    small sites that remain are those that are worth most. Moves of one facility seldom find them.
    """
    problem, capacities, demands = run.problem, run.problem.capacities, run.problem.demands
    assert capacities is not None
    assert demands is not None
    uncapacitated = problem.uncapacitated()
    own_costs = 0.0 if problem.opening_costs is None else problem.opening_costs
    shortfalls = np.maximum(min(capacities.max(), demands.sum()) - capacities, 0.0)
    sites, found = solution.sites[solution.movable], None
    guess = Solution(problem.relaxed(), sites).cost / float(demands.sum())
    low, high = guess / _RANGE, guess * _RANGE
    for _ in range(_BISECTIONS):
        if run.stopped:
            break
        price = math.sqrt(low * high)
        priced = attrs.evolve(uncapacitated, opening_costs=own_costs + price * shortfalls)
        trial = Solution(priced, sites)
        run.solve("varignon.fast_interchange", trial, run.remaining.share(_SHARE), counted=False)
        sites = trial.sites[trial.movable]
        if capacities[trial.sites].sum() >= demands.sum():
            high, found = price, sites
        else:
            low = price
    return found
