"""What a problem is. `varignon.Problem` adds the constructors that check a user's data."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..kernels import Floats, Form, to_locations, to_points
from ..kernels.geometry.coordinates import middles
from ..kernels.geometry.space import GREAT_CIRCLE
from .cost import Cost, metric_of
from .layout import Inheritance, Layout, lay_out_matrix, lay_out_points
from .statement import Place, Statement
from .tariffs import Pricing, pricing_of

__all__ = ["Instance", "Place", "is_spherical"]

_FAR_OFF = 1000  # how many times the problem's width the parking site is said to lie from it


class Instance(Statement):
    """A `Problem` without its constructors. It is the type of `run.problem`, for annotations."""

    # Within `run.adding_sites`, a copy of the problem has these.
    added_places: ClassVar[Floats] = np.empty((0, 4))
    inherited: ClassVar[Inheritance] = Inheritance()  # A part has its own.

    @property
    def site_count(self) -> int:
        """The number of sites. Those of a continuous problem are its customers' own places."""
        if self.stored_matrix:
            return self.stored_matrix.shape[1]
        own = self.n if self.candidates is None else len(self.candidates)
        return own + self.has_parking + len(self.added_places)

    @cached_property
    def sites(self) -> Floats | None:
        """The sites' locations: the candidates, else the customers or the middles of the flows."""
        own = self.real_sites
        if own is None or not (self.has_parking or len(self.added_places)):
            return own
        added = to_locations(self.added_places, globe=self.geographic)
        return np.vstack([own, *[self._parking_location(own)] * self.has_parking, added])

    @cached_property
    def real_sites(self) -> Floats | None:
        """Those without the parking site and any that are added. Private."""
        if self.candidates is not None or self.has_matrix:
            return self.candidates
        if self.points is None or self.destinations is None:
            return self.points
        return middles(self.points, self.destinations, globe=self.geographic)

    def _parking_location(self, sites: Floats) -> Floats:
        """Kernels have it off the map. For plugins that compute with locations, it is far away."""
        points = to_points(np.vstack([sites, *self.ends]), globe=self.geographic)
        if self.geographic:
            return to_locations(1e-9 - points.mean(axis=0, keepdims=True), globe=True)
        return np.asarray(points.max(axis=0)[:2] + _FAR_OFF * (np.ptp(points, axis=0).max() + 1))

    def costs_from(self, place: Place | ArrayLike) -> Floats:
        """Each customer's cost, per unit of weight, from a site's number or from a location."""
        if isinstance(place, int | np.integer):
            if self.stored_matrix:
                return self.stored_matrix.column(int(place))
            if self.has_parking and place == self.pricing.tariff.parking:
                return np.full(self.n, np.inf)
            assert self.sites is not None
            place = self.sites[place]
        return self.pair_costs(np.arange(self.n), np.broadcast_to(place, (self.n, 2)))

    def pair_costs(self, customers: ArrayLike, locations: ArrayLike) -> Floats:
        """The cost, per unit of weight, of each of these customers from its own location."""
        if self.has_matrix:
            raise ValueError("a problem given by a matrix has costs only from its sites")
        points = to_points(np.asarray(locations, float), globe=self.geographic)
        return self.layout.distances(self.layout.space.number[np.asarray(customers)], points)

    def site_costs(self, customers: ArrayLike, sites: ArrayLike) -> Floats:
        """As `pair_costs`, from sites by their numbers, so that it serves matrices too.

        The two arrays are broadcast: a column of customers and a row of sites give a table.
        """
        customers, sites = np.broadcast_arrays(np.asarray(customers, np.int64), sites)
        rows, columns = customers.ravel(), sites.astype(np.int64).ravel()
        if self.stored_matrix:
            return self.stored_matrix.between(rows, columns).reshape(sites.shape)
        assert self.sites is not None
        costs = self.pair_costs(rows, self.sites[columns])
        costs[columns == self.pricing.tariff.parking] = np.inf
        return costs.reshape(sites.shape)

    @cached_property
    def least_cost(self) -> float:
        """A plain lower bound: the objective with each customer as near as its nearest site."""
        return self.value_at(self.least_distances) + (self.form is Form.COUNT)

    @cached_property
    def least_distances(self) -> Floats:
        """Each customer's distance from its nearest site; a part keeps those of its whole. Private."""
        if self.stored_matrix:
            return self.stored_matrix.least
        if not self.is_discrete or self.real_sites is self.points:
            return np.zeros(self.n)
        space = self.layout.space
        homes = space.home[space.number]
        assert self.sites is not None
        return self.pair_costs(np.arange(self.n), self.sites[homes])

    def on_sites(self) -> Self:
        """The same problem with facilities only on its sites, and where its fixed ones stand.

        Added sites come next, then those of the fixed facilities, and a parking site stays the last.
        """
        if self.is_discrete:
            return self
        if not self.fixed and not len(self.added_places):
            return attrs.evolve(
                self, is_discrete=True, fixed_opening_costs=None, fixed_capacities=None
            )
        assert self.real_sites is not None
        added = to_locations(self.added_places, globe=self.geographic)
        count, own = len(self.real_sites) + len(added), len(self.real_sites)

        def for_sites(values: Floats | None, of_fixed: Floats | None) -> Floats | None:
            if values is None or of_fixed is None:
                return None
            return np.concatenate([np.full(count, values[0]), of_fixed, values[own:]])

        return attrs.evolve(
            self,
            is_discrete=True,
            candidates=np.vstack([self.real_sites, added, *self.fixed]),
            fixed=tuple(range(count, count + len(self.fixed))),
            opening_costs=for_sites(self.opening_costs, self.fixed_opening_costs),
            capacities=for_sites(self.capacities, self.fixed_capacities),
            fixed_opening_costs=None,
            fixed_capacities=None,
        )

    def relaxed(self, weights: ArrayLike | None = None) -> Self:
        """The `median` without capacities or limits on distance, and perhaps with other weights.

        The sites, p, the rate and any opening costs stay, so places pass from one to the other.
        """
        unset = ("objective", "max_distance", "distance_limits", "capacities", "fixed_capacities")
        changes: dict[str, Any] = dict.fromkeys((*unset, "demands")) | {"split": False}
        if weights is None:
            return self.on_same_map(**changes)
        return attrs.evolve(self, weights=np.array(weights, float).reshape(self.n), **changes)

    def uncapacitated(self) -> Self:
        """The same problem without its capacities, and with all else."""
        return self.on_same_map(capacities=None, fixed_capacities=None, demands=None, split=False)

    def divisible(self) -> Self:
        """The same problem with split demand. Its `Solution` solves the transportation problem.

        Without capacities there is nothing to split, and it is this problem itself.
        """
        return self if self.split or self.capacities is None else self.on_same_map(split=True)

    def on_same_map(self, **changes: Any) -> Self:
        """With changes to p or the model, which leave the layout as it is. Private."""
        changed = attrs.evolve(self, **changes)
        vars(changed)["layout"] = self.layout
        return changed

    def check(self) -> None:
        """Raise what a stranger's cost or objective raised while a kernel was calling it. Private."""
        self.layout.check()
        if self.pricing.bridge:
            self.pricing.bridge.check()

    @property
    def base(self) -> Self:
        """The problem without any added sites. Private."""
        return vars(self).get("_base", self)  # type: ignore[no-any-return]

    def with_added(self, places: Floats) -> Self:
        """A copy with further sites, which shares all that has been worked out. Private."""
        copy = object.__new__(type(self))
        shared = {"layout": self.layout, "pricing": self.pricing, "_base": self.base}
        vars(copy).update(vars(self), **shared, added_places=places)
        vars(copy).pop("sites", None)
        return copy

    @cached_property
    def layout(self) -> Layout:
        """The geometry as kernels see it. Private."""
        if self.stored_matrix:
            return lay_out_matrix(self.stored_matrix, self.weights)
        assert self.points is not None
        assert self.metric is not None
        assert self.real_sites is not None
        return lay_out_points(
            points=self.points,
            destinations=self.destinations,
            weights=self.weights,
            sites=self.real_sites,
            has_parking=self.has_parking,
            own_sites=self.candidates is None,
            discrete=self.is_discrete,
            cost=self.metric,
            rounding=self.rounding,
            inherited=self.inherited,
        )

    @cached_property
    def pricing(self) -> Pricing:
        """What distances cost, as kernels see it. Private."""
        return pricing_of(self, self.layout, self.inherited.tie_rate)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)  # Without what is compiled, which holds addresses.

    def __repr__(self) -> str:
        kind = "discrete" if self.is_discrete else "continuous"
        return f"<{kind} Problem: {self.n} customers, p={'free' if self.p is None else self.p}>"


def is_spherical(cost: Cost) -> bool:
    """Whether a cost takes its points as latitudes and longitudes."""
    return metric_of(cost) == GREAT_CIRCLE
