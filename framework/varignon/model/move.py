"""Moves as data, and the tabu restrictions that forbid some of them."""

from collections.abc import Set

import attrs
import numpy as np

from .instance import Place
from .snapshot import Snapshot


@attrs.frozen(kw_only=True)
class Move:
    """A step to a neighbouring solution. `Solution.apply` makes it."""

    relocations: tuple[tuple[int, Place], ...] = ()
    """Pairs of a facility and its new place. Customers then go to their cheapest facility."""
    reallocations: tuple[tuple[int, int], ...] = ()
    """Pairs of a customer and its new facility. The facilities concerned are then located anew."""

    @classmethod
    def between(cls, before: Snapshot, after: Snapshot) -> Move:
        """The relocations from one snapshot to another or, if there are none, the reallocations."""
        differs = after.places != before.places
        moved = np.flatnonzero(
            (differs if after.problem.sites_differ else differs[:, :3]).any(axis=1)
        )
        if not moved.size:
            customers = np.flatnonzero(after.assignment != before.assignment)
            facilities = after.assignment[customers].tolist()
            return cls(reallocations=tuple(zip(customers.tolist(), facilities, strict=True)))
        places = after.sites[moved].tolist()
        if min(places) < 0:
            locations = map(tuple, after.locations[moved].tolist())
            places = [site if site >= 0 else xy for site, xy in zip(places, locations, strict=True)]
        return cls(relocations=tuple(zip(moved.tolist(), places, strict=True)))


@attrs.frozen(kw_only=True)
class Restriction:
    """What a move may not do."""

    sites: Set[int] = frozenset()
    """Sites that may not be opened."""
    facilities: Set[int] = frozenset()
    """Facilities that may not be relocated."""
    allocations: Set[tuple[int, int]] = frozenset()
    """Pairs of a customer and a facility to which it may not be reallocated."""

    def allows(self, move: Move) -> bool:
        """Whether the move does none of these things."""
        return self.allocations.isdisjoint(move.reallocations) and not any(
            facility in self.facilities or place in self.sites
            for facility, place in move.relocations
        )
