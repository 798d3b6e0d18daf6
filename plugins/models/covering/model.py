"""The objectives of covering, and the term that the keyword `max_distance` stands for.

An objective's `value` defines it, and its `form` names its twin in the kernels.
"""

from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, parameter
from varignon.kernels import Floats, Form, Ints, floats

from .shares import share_not_paid

_PAIRS_AT_ONCE = 1_000_000


@attrs.frozen(kw_only=True, eq=False)
class _NeighbourCentre:
    nearest: int
    factors: Floats

    total = "greatest"
    rises = True

    def payment(self, distances: Floats, sites: Ints, customer: int) -> float:
        return float(self.factors[customer] * distances[-1])


@attrs.frozen(kw_only=True)
class _MultipleCoverage:
    reach: float
    times: int

    def attraction(self, distance: float, site: int, customer: int) -> float:
        return 1.0 if distance <= self.reach else 0.0

    def payment_at(self, attraction: float, customer: int) -> float:
        return 1.0 if attraction < self.times else 0.0


@attrs.frozen(kw_only=True)
class Centre:
    """The greatest distance of a customer whose weight is above 0: the p-centre.

    With `neighbour`, it is the distance to the second nearest facility, or a later one: the
    α-neighbour p-centre (Krumke, Information Processing Letters 56, 1995).
    """

    weighted: bool = parameter(False, "Take the greatest weight × distance instead.")
    neighbour: int = parameter(1, "Which of each customer's nearest facilities counts.", low=1)

    _later_parameters = ("neighbour",)

    @property
    def form(self) -> Form | None:
        return Form.GREATEST if self.neighbour == 1 else None

    @property
    def label(self) -> str:
        return f"Greatest {'demand × ' * self.weighted}distance to {self.neighbour} facilities"

    @property
    def unit(self) -> str | None:
        return None if self.weighted else "distance"

    def suits(self, problem: Instance) -> str | None:
        if self.neighbour == 1 or (problem.p or problem.site_count) >= self.neighbour:
            return None
        return f"with neighbour={self.neighbour}, p must be at least that"

    def formula_for(self, problem: Instance) -> _NeighbourCentre:
        factors = problem.weights if self.weighted else np.ones(problem.n)
        return _NeighbourCentre(nearest=self.neighbour, factors=factors)

    def value(self, distances: Floats, weights: Floats) -> float:
        counted = weights > 0
        burdens = distances[counted] * (weights[counted] if self.weighted else 1.0)
        return float(burdens.max(initial=0.0))


@attrs.frozen(kw_only=True)
class Coverage:
    """The weight that is further than a radius from every facility: maximal covering (MCLP).

    With capacities, only customers within the radius are served, and it is the weight that is not.
    With `times`, it is the weight that has fewer facilities so near: backup coverage (Hogan and
    ReVelle, Management Science 32, 1986).
    """

    radius: float = parameter(
        doc="A customer at this distance or less is covered.", low=0, unit="distance"
    )
    times: int = parameter(1, "How many facilities a customer needs within the radius.", low=1)

    _later_parameters = ("times",)

    @property
    def form(self) -> Form | None:
        return Form.UNCOVERED if self.times == 1 else None

    @property
    def label(self) -> str:
        return f"Demand not covered {self._so_often}"

    @property
    def _so_often(self) -> str:
        return "twice" if self.times == 2 else f"{self.times} times"

    def formula_for(self, problem: Instance) -> _MultipleCoverage:
        return _MultipleCoverage(reach=self.radius, times=self.times)

    def figures(self, plan: Plan) -> dict[str, Any]:
        once = np.average(plan.distances <= self.radius, weights=plan.problem.weights)
        often = {f"Share covered {self._so_often}": share_not_paid(plan)} if self.times > 1 else {}
        return often | {"Share covered at least once": (once, "share")}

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
    """The number of facilities that `max_distance`, capacities or a `service` level demand: set covering."""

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
