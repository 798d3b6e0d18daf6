"""Who is served where, for given facilities."""

import math

import numpy as np

from ...kernels import Floats, Ints, State, floats, ints, is_better
from ...kernels.rules.planned import list_nearest
from ..roles import role
from ..terms.plan import Shares
from ..terms.programme import Programme
from .pricer import Pricer
from .transfers import Transfers

_CHOICES = 4  # the nearest facilities, among which a descent moves a customer
_PAIRS_AT_ONCE = 1_000_000
_PAIR_WORK = 40


def allocate(
    state: State, pricer: Pricer, present: Shares, disturbed: Ints
) -> tuple[Shares, Ints, Ints]:
    """Shares that are no worse than the present ones; each customer's nearest facility; and the
    facilities whose customers there was no time to look at.

    What the terms have lowered is solved as such. Only a term that has not, and that reads the
    assignment, needs a descent.
    """
    problem, wanted = pricer.problem, min(_CHOICES, len(pricer.slots))
    near, away = ints(problem.n * wanted), floats(problem.n * wanted)
    list_nearest(state, pricer.slots, wanted, near, away)
    near, away = near.reshape(-1, wanted), away.reshape(-1, wanted)
    nearest, kinds = near[:, 0], problem.posed.account.programme
    if problem.form is None:  # A stranger's objective speaks of the nearest facilities.
        return Shares.of(nearest), nearest, ints(0)

    proposal, needs_descent = Shares.of(nearest), False
    if kinds.is_coupled or not kinds.is_by_distance or kinds.unserved_costs is not None:
        programme, places = _programme_of(pricer)
        if kinds.is_coupled and (allocator := role("allocator")):
            *found, work = allocator(programme, places, present)
            proposal, pricer.work = Shares(*found).tidied(), pricer.work + work
        else:
            proposal, needs_descent = _cheapest(programme, places, nearest), kinds.is_coupled
            pricer.work += _PAIR_WORK * problem.n * len(places)
    needs_descent = needs_descent or pricer.is_assignment_read(proposal)
    if not (needs_descent or kinds.is_coupled):
        return proposal, nearest, ints(0)

    best, least = present, pricer.cost(present)
    for shares in (_mended(present, proposal, disturbed, problem.n), proposal):
        if is_better(cost := pricer.cost(shares), least):
            best, least = shares, cost
    if not needs_descent:
        return best, nearest, ints(0)
    transfers = Transfers(pricer, best, least, near, away)
    unfinished = transfers.descend(np.union1d(disturbed, _gaining(present, best, problem.n)))
    return transfers.shares, nearest, unfinished


def _programme_of(pricer: Pricer) -> tuple[Programme, Ints]:
    """A programme, and the open facilities as its places."""
    account = pricer.problem.posed.account
    if pricer.sites is not None:
        return account.programme, pricer.sites
    return account.lowered(None, pricer.locations), np.arange(len(pricer.slots))


def _cheapest(programme: Programme, places: Ints, nearest: Ints) -> Shares:
    """Each customer by itself: at the nearest of its cheapest facilities, or else unserved."""
    count, assignment = len(nearest), nearest.copy()
    for block in np.array_split(np.arange(count), 1 + count * len(places) // _PAIRS_AT_ONCE):
        distances = programme.distances_to(block[:, None], places)
        costs = programme.pair_costs(block[:, None], places, distances)
        least: Floats = costs.min(axis=1)
        chosen = np.where(costs == least[:, None], distances, math.inf).argmin(axis=1)
        if programme.unserved_costs is not None:
            chosen[programme.unserved_costs[block] < least] = -1
        assignment[block] = chosen
    return Shares.of(assignment)


def _mended(present: Shares, proposal: Shares, disturbed: Ints, count: int) -> Shares:
    """The proposal for those whom the disturbed facilities concern, and the present for the rest."""
    is_concerned = np.ones(count, bool)
    is_concerned[present.customers] = False
    for shares in (present, proposal):
        is_concerned[shares.customers[np.isin(shares.facilities, disturbed)]] = True
    kept, taken = ~is_concerned[present.customers], is_concerned[proposal.customers]
    return present.where(kept).joined(proposal.where(taken))


def _gaining(before: Shares, after: Shares, count: int) -> Ints:
    """The facilities that have new customers."""
    old, new = before.main_facilities(count), after.main_facilities(count)
    return np.unique(new[(new != old) & (new >= 0)])
