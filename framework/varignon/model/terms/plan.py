"""A solution as a term sees it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...kernels import Floats, Ints
from .siting import Siting, read_only

if TYPE_CHECKING:
    from ..instance import Instance

WHOLE = 1.0 - 1e-12  # Shares that add up to this much serve a customer in full.


class Shares(NamedTuple):
    """An entry for each customer at each of its facilities, with the customers in rising order."""

    customers: Ints
    facilities: Ints
    sizes: Floats

    @classmethod
    def of(cls, assignment: Ints) -> Shares:
        """Each customer whole, at its facility; -1 leaves it unserved."""
        served = np.flatnonzero(assignment >= 0)
        return cls(served, assignment[served], np.ones(len(served)))

    def where(self, is_kept: np.ndarray) -> Shares:
        return Shares(self.customers[is_kept], self.facilities[is_kept], self.sizes[is_kept])

    def joined(self, other: Shares) -> Shares:
        columns: list[Any] = [np.append(*pair) for pair in zip(self, other, strict=True)]
        return Shares(*columns).tidied()

    def tidied(self) -> Shares:
        """In order, without empty entries, and with one entry for each pair."""
        customers, facilities, sizes = self.where((self.sizes > 0) & (self.facilities >= 0))
        if (np.diff(customers) > 0).all():
            return Shares(customers, facilities, sizes)
        count = int(facilities.max()) + 1
        pairs, number = np.unique(customers * count + facilities, return_inverse=True)
        return Shares(pairs // count, pairs % count, np.bincount(number, sizes).astype(float))

    def main_facilities(self, count: int) -> Ints:
        """For each of so many customers, the facility of its largest share, or -1."""
        main = np.full(count, -1)
        order = np.argsort(self.sizes, kind="stable") if self.sizes.min(initial=1) < 1 else ...
        main[self.customers[order]] = self.facilities[order]  # The last that is written stays.
        return main


class Plan(Siting):
    """The open facilities, and who is served by which. It is read-only.

    Customers and sites are numbered as the input's rows are, from 0, and facilities from 0 with the
    fixed ones first. `len(plan)` is the number of facilities; there is at least one.
    """

    def __init__(
        self,
        problem: Instance,
        sites: Ints | None,
        locations: Floats | None,
        shares: Shares,
        share_distances: Floats | None = None,
    ) -> None:
        super().__init__(problem, sites, locations)
        self._shares, self._share_distances = shares, share_distances
        # Until it is, the assignment cannot matter, and the search need not try others.
        self.is_assignment_read = False

    @cached_property
    def shares(self) -> tuple[Ints, Ints, Floats]:
        """As `Solution.shares`. Those of a customer that is unserved, or in part, sum to less than 1."""
        self.is_assignment_read = True
        return Shares(*map(read_only, self._shares))

    @cached_property
    def share_distances(self) -> Floats:
        """The distance of each entry of `shares`."""
        customers, facilities, _ = self.shares
        known = self._share_distances
        return read_only(self.distances_to(customers, facilities) if known is None else known)  # type: ignore[no-any-return]

    @cached_property
    def share_weights(self) -> Floats:
        """The weight of each entry of `shares`: its customer's, times its size."""
        customers, _, sizes = self.shares
        weights = self.problem.weights
        return read_only(weights if self.is_whole else weights[customers] * sizes)  # type: ignore[no-any-return]

    @cached_property
    def assignment(self) -> Ints:
        """Each customer's facility: that of its largest share, or -1 if it is unserved."""
        shares = Shares(*self.shares)
        main = shares.facilities if self.is_whole else shares.main_facilities(self.problem.n)
        return read_only(main)  # type: ignore[no-any-return]

    @cached_property
    def served(self) -> Floats:
        """The share of each customer that is served, from 0 to 1."""
        customers, _, sizes = self.shares
        served = np.bincount(customers, sizes, self.problem.n)
        return read_only(np.where(served >= WHOLE, 1.0, served))  # type: ignore[no-any-return]

    @cached_property
    def distances(self) -> Floats:
        """Each customer's distance: the mean by shares if it is split, and inf if it is unserved."""
        if self.is_whole:
            return self.share_distances
        customers, _, sizes = self.shares
        sums = np.bincount(customers, sizes * self.share_distances, self.problem.n)
        means = np.divide(sums, self.served, out=np.full(len(sums), np.inf), where=self.served > 0)
        return read_only(means)  # type: ignore[no-any-return]

    @cached_property
    def used(self) -> Floats:
        """The demand that each facility serves."""
        customers, facilities, sizes = self.shares
        amounts = self.demands if self.is_whole else self.demands[customers] * sizes
        return read_only(np.bincount(facilities, amounts, len(self)).astype(float))  # type: ignore[no-any-return]

    @cached_property
    def is_whole(self) -> bool:
        """Whether each customer has one share, of size 1. Private."""
        sizes = self._shares.sizes
        return len(sizes) == self.problem.n and bool(sizes.min() == 1)
