"""The rest of the solution that a part was cut from.

A term speaks of the whole plan, and nothing says what it means for some of the customers. So a part
is priced as its whole would be with the part put back. Each rule then leaves the part just the slack
that the rest of the solution does not use.
"""

import attrs
import numpy as np

from ...kernels import Floats
from ..instance import Instance
from ..origin import Origin
from ..queries import SolutionQueries
from ..terms.plan import Shares


@attrs.frozen(kw_only=True, eq=False)
class Surroundings:
    whole: Instance
    origin: Origin
    places: Floats  # of all the whole's facilities
    outside: Shares  # those that the part has not taken
    inside: Floats  # for each of the whole's customers, the share that it has taken

    @classmethod
    def of(cls, solution: SolutionQueries, origin: Origin) -> Surroundings:
        shares, inside = Shares(*solution.shares), np.zeros(origin.whole.n)
        is_taken = np.isin(shares.facilities, origin.facilities)
        outside = shares.where(~(is_taken & np.isin(shares.customers, origin.customers)))
        elsewhere = np.bincount(outside.customers, outside.sizes, len(inside))
        inside[origin.customers] = np.maximum(0.0, 1.0 - elsewhere[origin.customers])
        return cls(
            whole=origin.whole,
            origin=origin,
            places=solution.places,
            outside=outside,
            inside=inside,
        )

    def within(self, solution: SolutionQueries) -> Surroundings:
        """Those of the same part in the solution as it now stands."""
        return self.of(solution, self.origin)

    def completed(self, places: Floats, shares: Shares) -> tuple[Floats, Shares]:
        """The whole's places and shares, with these as the part's. It may have opened or closed some."""
        origin, count = self.origin, len(self.places)
        others = np.setdiff1d(np.arange(count), origin.facilities)
        own = np.append(origin.facilities, count + np.arange(len(places)))[: len(places)]
        numbers = np.sort(np.append(others, own))
        all_places = np.empty((len(numbers), 4))
        all_places[np.searchsorted(numbers, others)] = self.places[others]
        all_places[np.searchsorted(numbers, own)] = origin.lifted(places)
        joined = self.outside.joined(
            self._spread(shares._replace(facilities=own[shares.facilities]))
        )
        joined = joined.where(np.isin(joined.facilities, numbers))
        return all_places, joined._replace(facilities=np.searchsorted(numbers, joined.facilities))

    def _spread(self, shares: Shares) -> Shares:
        """Each of the whole's customers is served as the part's customer that stands for it."""
        customers, rows = self.origin.customers, self.origin.rows
        first, end = (np.searchsorted(shares.customers, rows, side) for side in ("left", "right"))
        lengths = end - first
        entries = np.arange(lengths.sum()) + np.repeat(end - lengths.cumsum(), lengths)
        owners = np.repeat(customers, lengths)
        return Shares(
            owners, shares.facilities[entries], shares.sizes[entries] * self.inside[owners]
        )
