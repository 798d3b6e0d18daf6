"""A descent that moves customers between facilities, for terms of which only the value is known.

Each try is a call of the terms, so there must be few. Between two facilities, what a transfer does
to a term mostly goes by the demand that moves. So customers are tried in the order of what the
transfer adds to their own cost for a unit of demand, and a few failures end the list.
"""

import itertools
import math
from collections import deque

import numpy as np

from ...kernels import Floats, Ints, is_better
from ..terms.plan import WHOLE, Shares
from .pricer import Pricer

_UNSERVED = -1  # It counts as one more facility, where the terms allow it.
_FAILURES = 3  # that end the transfers from one facility to another
_EXCHANGED = 2  # customers of each of two facilities that are tried in exchange for each other
_MOST_WORK = 20_000_000  # of one descent; the next one goes on where it has ended


class Transfers:
    """An entry is a share, or the part of a customer that is unserved. It moves as a whole."""

    def __init__(
        self, pricer: Pricer, shares: Shares, cost: float, near: Ints, away: Floats
    ) -> None:
        """`near` and `away` have a row for each customer: its nearest facilities, and how far they are."""
        problem = pricer.problem.posed
        plan = pricer.own_plan(shares)
        lacking = np.flatnonzero(plan.served < WHOLE)
        customers = np.append(shares.customers, lacking)
        order = np.argsort(customers, kind="stable")
        self._pricer, self._cost = pricer, cost
        self._customers = customers[order]
        self._sizes = np.append(shares.sizes, 1 - plan.served[lacking])[order]
        self._facilities = np.append(shares.facilities, np.full(len(lacking), _UNSERVED))[order]
        self._distances = np.append(plan.share_distances, np.full(len(lacking), math.inf))[order]
        self._near, self._away = near[self._customers], away[self._customers]
        self._rates = problem.rate * problem.weights[self._customers]
        self._demands = np.maximum(plan.demands[self._customers], math.ulp(1.0))
        unserved = problem.account.programme.unserved_costs
        self._unserved = np.zeros(len(order)) if unserved is None else unserved[self._customers]
        if unserved is not None:
            self._near = np.column_stack([self._near, np.full(len(order), _UNSERVED)])
            self._away = np.column_stack([self._away, np.full(len(order), math.inf)])

    @property
    def shares(self) -> Shares:
        return Shares(self._customers, self._facilities, self._sizes).tidied()

    def descend(self, facilities: Ints) -> Ints:
        """Begin around these facilities, and return those that are still to be looked at."""
        waiting, end = deque(facilities.tolist()), self._pricer.work + _MOST_WORK
        tried: set[frozenset[int]] = set()  # pairs of facilities that have not changed since
        while waiting and self._pricer.work < end:
            own = waiting.popleft()
            for other in self._neighbours(own):
                if (pair := frozenset((own, other))) in tried:
                    continue
                if self._shift(own, other) or self._shift(other, own) or self._exchange(own, other):
                    tried = {each for each in tried if each.isdisjoint(pair)}
                    waiting.extend(sorted(pair - {*waiting, _UNSERVED}))
                else:
                    tried.add(pair)
        return np.array(waiting, np.int64)

    def _neighbours(self, facility: int) -> list[int]:
        receivers = self._near[self._facilities == facility]
        givers = self._facilities[(self._near == facility).any(axis=1)]
        return [each for each in np.union1d(receivers, givers).tolist() if each != facility]

    def _movers(self, giver: int, receiver: int) -> tuple[Ints, Floats]:
        """The entries that could move, the likeliest first, and their distances from the receiver."""
        entries, choices = np.nonzero(
            (self._near == receiver) & (self._facilities == giver)[:, None]
        )
        distances = self._away[entries, choices]
        with np.errstate(invalid="ignore"):
            after = self._paid(entries, receiver, distances)
            added = after - self._paid(entries, giver, self._distances[entries])
        order = np.argsort(added / self._demands[entries], kind="stable")
        return entries[order], distances[order]

    def _paid(self, entries: Ints, facility: int, distances: Floats) -> Floats:
        return (
            self._unserved[entries] if facility == _UNSERVED else self._rates[entries] * distances
        )

    def _shift(self, giver: int, receiver: int) -> bool:
        """Move entries for as long as that pays, twice as many after each success."""
        entries, distances = self._movers(giver, receiver)
        before, position, count, failures = self._cost, 0, 1, 0
        while position < len(entries) and failures < _FAILURES:
            batch = slice(position, position + count)
            if self._try(entries[batch], receiver, distances[batch]):
                position, count = position + count, 2 * count
            elif count > 1:
                count = 1
            else:
                position, failures = position + 1, failures + 1
        return self._cost < before

    def _exchange(self, one: int, other: int) -> bool:
        going, coming = (
            list(zip(entries[:_EXCHANGED], distances, strict=False))
            for entries, distances in (self._movers(one, other), self._movers(other, one))
        )
        return any(
            self._try(np.array([goes, comes]), np.array([other, one]), np.array([there, here]))
            for (goes, there), (comes, here) in itertools.product(going, coming)
        )

    def _try(self, entries: Ints, facilities: Ints | int, distances: Floats) -> bool:
        """Move these entries if that lowers the cost."""
        new_facilities, new_distances = self._facilities.copy(), self._distances.copy()
        new_facilities[entries], new_distances[entries] = facilities, distances
        shares, known = Shares(self._customers, new_facilities, self._sizes), new_distances
        if new_facilities.min() == _UNSERVED:
            is_served = new_facilities != _UNSERVED
            shares, known = shares.where(is_served), known[is_served]
        cost = self._pricer.cost(shares, known)
        if not is_better(cost, self._cost):
            return False
        self._cost, self._facilities, self._distances = cost, new_facilities, new_distances
        return True
