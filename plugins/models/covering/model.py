"""The objectives of covering, and the term that the keyword `max_distance` stands for.

An objective's `value` defines it, and its `form` names its twin in the kernels.
"""

from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, parameter
from varignon.kernels import Floats, Form, floats

_PAIRS_AT_ONCE = 1_000_000


@attrs.frozen(kw_only=True)
class Centre:
    """The greatest distance of a customer whose weight is above 0: the p-centre."""

    form = Form.GREATEST

    weighted: bool = parameter(False, "Take the greatest weight × distance instead.")

    def value(self, distances: Floats, weights: Floats) -> float:
        counted = weights > 0
        burdens = distances[counted] * (weights[counted] if self.weighted else 1.0)
        return float(burdens.max(initial=0.0))


@attrs.frozen(kw_only=True)
class Coverage:
    """The weight that is further than a radius from every facility: maximal covering (MCLP).

    With capacities, only customers within the radius are served, and it is the weight that is not.
    """

    form = Form.UNCOVERED

    radius: float = parameter(
        doc="A customer at this distance or less is covered.", low=0, unit="distance"
    )

    def value(self, distances: Floats, weights: Floats) -> float:
        return float(weights[distances > self.radius].sum())

    def lower(self, programme: Programme) -> None:
        weights = programme.problem.rate * programme.problem.weights
        if programme.problem.capacities is None:
            programme.add_pair_costs(
                lambda customers, _, distances: weights[customers] * (distances > self.radius)
            )
        else:
            programme.forbid_pairs(
                lambda _, __, distances: distances > self.radius, by_distance=True
            )
            programme.allow_unserved(weights)

    def violation(self, plan: Plan) -> float:
        """With capacities, only customers within the radius are served."""
        if plan.problem.capacities is None:
            return 0.0
        return float(np.count_nonzero(plan.share_distances > self.radius))


@attrs.frozen
class Fewest:
    """The number of facilities that `max_distance`, capacities or both demand: set covering."""

    form = Form.COUNT

    def value(self, distances: Floats, weights: Floats) -> float:
        return 0.0  # Distances add nothing to the count.

    def lower(self, programme: Programme) -> None:
        programme.add_opening_costs(1.0)


@attrs.frozen(kw_only=True)
class MaxDistance:
    """Nobody is served from further than this. Under `coverage`, everyone has a facility so near."""

    distance: float = parameter(doc="The limit.", low=0)

    @classmethod
    def of_keyword(cls, problem: Instance) -> Self:
        assert problem.max_distance is not None
        return cls(distance=problem.max_distance)

    def violation(self, plan: Plan) -> float:
        """The number of customers beyond the limit, and a fraction for how far beyond."""
        beyond = self._farthest(plan)
        beyond = beyond[beyond > self.distance]
        return float((2 - self.distance / beyond).sum())

    def lower(self, programme: Programme) -> None:
        programme.forbid_pairs(lambda _, __, distances: distances > self.distance, by_distance=True)
        if _counts_the_unserved(programme.problem):
            from scipy.sparse import csr_array, vstack

            near = [csr_array(each <= self.distance) for each in _tables_of_distances(programme)]
            programme.limit_sites(vstack(near), least=1)

    def describe(self, plan: Plan) -> str:
        problem, farthest = plan.problem, self._farthest(plan)
        stranded, beyond = np.flatnonzero(farthest > self.distance), ""
        if farthest.max() < np.inf:
            excess = problem.distance_in_words(farthest.max() - self.distance)
            beyond = f", the farthest by {excess} beyond max_distance"
        return f"that leaves {stranded.size} unreached ({problem.customers_in_words(stranded, 5)}){beyond}"

    def _farthest(self, plan: Plan) -> Floats:
        """Each customer's greatest distance from a facility that serves it."""
        farthest = floats(plan.problem.n)
        np.maximum.at(farthest, plan.shares[0], plan.share_distances)
        if _counts_the_unserved(plan.problem):
            nearest = np.concatenate([each.min(axis=1) for each in _tables_of_distances(plan)])
            np.maximum(farthest, nearest, out=farthest)
        return farthest


def _counts_the_unserved(problem: Instance) -> bool:
    return problem.form is Form.UNCOVERED and problem.capacities is not None


def _tables_of_distances(places: Plan | Programme) -> Iterator[Floats]:
    """From the customers, some at a time, to all the places."""
    count = places.problem.n
    for block in np.array_split(np.arange(count), 1 + count * len(places) // _PAIRS_AT_ONCE):
        yield places.distances_to(block[:, None], np.arange(len(places)))
