"""How much of each capacity a solution uses, by plain arithmetic."""

from typing import Any

import attrs
import numpy as np

from ..errors import UnreachableError
from ..kernels import Floats, Ints
from ..kernels.geometry.tariff import CAPACITY_TOLERANCE
from ..model.instance import Instance
from ..results.tables import UNLIMITED


@attrs.frozen(eq=False)
class Pieces:
    """An entry for each customer at each of its facilities, in the order of the customers."""

    customers: Ints
    facilities: Ints
    shares: Floats
    distances: Floats

    def by_customer(self) -> tuple[Ints, Floats, Floats]:
        """Each one's facility of the largest share, its mean distance, and its greatest."""
        if len(self.customers) == self.customers[-1] + 1:
            return self.facilities, self.distances, self.distances
        starts = np.flatnonzero(np.diff(self.customers, prepend=-1))
        largest = np.lexsort((-self.shares, self.customers))[starts]
        mean = np.add.reduceat(self.shares * self.distances, starts)
        return self.facilities[largest], mean, np.maximum.reduceat(self.distances, starts)


def by_facility(of_sites: Floats, of_fixed: Floats | None, sites: Ints | None, p: int) -> Floats:
    """Each facility's capacity or opening cost. In the plane, all but the fixed ones are alike."""
    if sites is not None:
        return of_sites[sites]
    own = () if of_fixed is None else of_fixed
    return np.append(own, np.full(p - len(own), of_sites[0]))


def checked_usage(
    problem: Instance, pieces: Pieces, sites: Ints | None, p: int, *, is_given: bool
) -> dict[str, Any]:
    """The fields of a result that concern capacities; an error if any is exceeded."""
    if problem.capacities is None or problem.demands is None:
        return {}
    capacities = by_facility(problem.capacities, problem.fixed_capacities, sites, p)
    used = np.bincount(pieces.facilities, pieces.shares * problem.demands[pieces.customers], p)
    excess = used - capacities
    if (over := np.flatnonzero(excess > CAPACITY_TOLERANCE * capacities)).size:
        worst = over[excess[over].argmax()]
        failure = f"no solution found keeps to the capacities: with p={p}"
        remedy = "More facilities or capacity may be needed, or a longer search"
        if is_given:
            failure = (
                "no assignment found keeps to the capacities: of those to the given facilities"
            )
            remedy = "More capacity may be needed"
        raise UnreachableError(
            f"{failure}, the best overloads {over.size} of the facilities, by "
            f"{excess[over].sum():,.6g} in all. The worst holds {used[worst]:,.10g} with a capacity "
            f"of {capacities[worst]:,.10g}. {remedy}{'' if problem.split else ', or split demand'}"
        )
    is_split = np.bincount(pieces.customers)[pieces.customers] > 1
    columns = pieces.customers, pieces.facilities, pieces.shares, pieces.distances
    rows = sorted(zip(*(column[is_split].tolist() for column in columns), strict=True))
    return {
        "capacities": np.where(capacities < UNLIMITED, capacities, np.inf),
        "used": used,
        "shares": tuple(row[:3] for row in rows),
        "share_distances": tuple(row[3] for row in rows),
    }
