"""The way back from a part to the solution that it was cut from."""

import attrs
import numpy as np

from ..kernels import Floats, Ints
from .instance import Instance
from .places import as_rows
from .snapshot import Snapshot
from .terms.plan import Shares


@attrs.frozen(kw_only=True, eq=False)
class Origin:
    """How a part lies in its whole."""

    whole: Instance
    facilities: Ints  # the whole's number of each of the part's facilities,
    sites: Ints  # and of each of its sites, or -1
    places: Floats  # where the part's facilities stand at first
    customers: Ints  # those of the whole that the part has,
    rows: Ints  # and the part's number of each
    assignment: Ints | None  # the part's at first, if its places do not imply it
    shares: Shares | None  # and its shares, under terms
    keeps_costs: bool  # a feasible solution of the part costs the same once it is lifted
    keeps_bounds: bool  # and the part has an optimal one

    def lifted(self, places: Floats) -> Floats:
        """The part's places as the whole knows them."""
        own, lifted = places[:, 3].astype(np.int64), places.copy()
        lifted[:, 3] = np.where(own < 0, -1, self.sites[own])
        if self.whole.stored_matrix:
            lifted[:, 0] = self.whole.stored_matrix.rows[self.sites[own]]
        elif self.whole.has_parking:
            lifted[own == len(self.sites) - 1] = as_rows(self.whole, self.sites[-1:])
        return lifted

    def lift(self, snapshot: Snapshot) -> Snapshot:
        places = self.lifted(snapshot.places)
        if not self.whole.keeps_assignment or snapshot.distances is None:
            return Snapshot(self.whole, snapshot.cost, places, objective=snapshot.objective)
        # Only a part that has every customer, in the whole's order, is lifted.
        own = snapshot.problem.layout.space.number[self.rows[self.whole.layout.space.row]]
        assigned = None if snapshot.assigned is None else snapshot.assigned[own]
        distances = snapshot.distances[own]
        lifted = Snapshot(
            self.whole, snapshot.cost, places, assigned, distances, snapshot.objective
        )
        if snapshot.shares is None:
            return lifted
        shares = snapshot.problem.inherited.surroundings.completed(snapshot.places, snapshot.shares)
        return attrs.evolve(lifted, shares=shares[1])
