"""What a problem is. `varignon.Problem` adds the constructors that check a user's data."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..kernels import Floats, Form, Ints, to_locations, to_points
from ..kernels.geometry.coordinates import middles
from ..kernels.geometry.space import GREAT_CIRCLE
from ..kernels.geometry.tariff import NO_PARKING
from .cost import Cost, metric_of
from .formulas.evaluator import Evaluator
from .layout import Inheritance, Layout, distances_between, lay_out_matrix, lay_out_points
from .roles import role
from .statement import Place, Statement
from .tariffs import Pricing, pricing_of
from .terms.account import Account
from .terms.columns import filled
from .terms.programme import Programme
from .terms.term import Term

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

    @property
    def parking_site(self) -> int:
        """The site on which unused facilities stand; without parking, no site's number."""
        return self.base.site_count - 1 if self.has_parking else NO_PARKING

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
            if place == self.parking_site:
                return np.full(self.n, np.inf)
            assert self.sites is not None
            place = self.sites[place]
        return self.pair_costs(np.arange(self.n), np.broadcast_to(place, (self.n, 2)))

    def pair_costs(self, customers: ArrayLike, locations: ArrayLike) -> Floats:
        """The cost, per unit of weight, of each of these customers from its own location."""
        if self.has_matrix:
            raise ValueError("a problem given by a matrix has costs only from its sites")
        points = to_points(np.asarray(locations, float), globe=self.geographic)
        numbers = self.layout.space.number[np.asarray(customers)]
        return self.lengthened(self.layout.distances(numbers, points))

    def lengthened(self, distances: Floats) -> Floats:
        """The metric's own distances, times the circuity. Private."""
        return distances if self.circuity == 1 else self.circuity * distances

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
        costs[columns == self.parking_site] = np.inf
        return costs.reshape(sites.shape)

    def distances_between(self, origins: ArrayLike, locations: ArrayLike) -> Floats:
        """From any locations to others, by the metric. The arrays are broadcast, but for their last axis.

        Where costs are a matrix, and not by road, the distances are straight ones: on the globe, in km.
        """
        starts, ends = np.broadcast_arrays(np.asarray(origins, float), locations)
        if not starts.size:
            return np.zeros(starts.shape[:-1])
        if self.roads is not None:
            paths = self.roads.between(starts.reshape(-1, 2), ends.reshape(-1, 2))
            return np.reshape(paths, starts.shape[:-1])
        metric = self.metric or role("globe" if self.geographic else "plane")()
        a, b = (to_points(each.reshape(-1, 2), globe=self.geographic) for each in (starts, ends))
        distances = distances_between(metric, self.layout, a, b)
        return self.lengthened(distances).reshape(starts.shape[:-1])

    @cached_property
    def customers_on_sites(self) -> Ints | None:
        """Of a matrix, the customer that stands on each site, if each has one. Private."""
        if not self.has_matrix or self.roads is not None:
            return None
        if self.site_ids is None or self.customer_ids is None:
            is_square = self.n == self.site_count and self.candidates is None
            return np.arange(self.n) if is_square else None
        row = {label: number for number, label in enumerate(self.customer_ids)}
        is_known = row.keys() >= set(self.site_ids)
        return np.array([row[label] for label in self.site_ids]) if is_known else None

    @cached_property
    def least_cost(self) -> float:
        """A plain lower bound: the objective with each customer as near as its nearest site.

        It is -inf under a plugin's objective, or if a term has a price, since either may be below 0.
        """
        if self.floor < 0:
            return self.floor
        return self.value_at(self.least_distances) + (self.form is Form.COUNT)

    @cached_property
    def least_distances(self) -> Floats:
        """Each customer's distance from its nearest site; a part keeps those of its whole."""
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
        """The `median` without capacities, limits on distance or terms, and perhaps with other weights.

        The sites, p, the rate and any opening costs stay, so places pass from one to the other.
        """
        unset = ("objective", "max_distance", "distance_limits", "capacities", "fixed_capacities")
        changes: dict[str, Any] = dict.fromkeys((*unset, "demands")) | {"split": False}
        changes |= {"terms": (), "columns": {}}
        if weights is None:
            return self.on_same_map(**changes)
        return attrs.evolve(self, weights=np.array(weights, float).reshape(self.n), **changes)

    def uncapacitated(self) -> Self:
        """The same problem without its capacities, and with all else."""
        unused: dict[str, Any] = {} if self.terms else {"demands": None, "split": False}
        return self.on_same_map(capacities=None, fixed_capacities=None, **unused)

    def with_only(self, terms: Iterable[Term] = ()) -> Self:
        """The same problem with only these of its terms, and with all else."""
        kept = tuple(terms)
        needs_demands = kept or self.capacities is not None
        unused: dict[str, Any] = {} if needs_demands else {"demands": None, "split": False}
        return self.on_same_map(terms=kept, **unused)

    @property
    def programme(self) -> Programme:
        """What the objective and the terms lower to, on all the sites. It has no parking site."""
        if not self.is_discrete:
            raise ValueError("in the plane a programme needs places; see `programme_at`")
        return self.posed.account.programme

    def programme_at(self, locations: ArrayLike) -> Programme:
        """In the plane, what they lower to at these locations, of which the fixed ones come first."""
        return self.posed.account.lowered(None, np.array(locations, float))

    @cached_property
    def evaluator(self) -> Evaluator:
        """The objective, ready to be computed. It is for those whose `form` is None."""
        if self.form is not None:
            raise ValueError("the kernels compute this objective themselves; see `form`")
        if self.cut_from and self.cut_from[0].objective is self.objective:
            whole, customers, sites = self.cut_from
            return whole.evaluator.for_part(customers, sites)  # type: ignore[no-any-return]
        return Evaluator(self) if self.posed is self else self.posed.evaluator

    @property
    def is_median_on_payments(self) -> bool:
        """Whether the objective is a sum of payments that rise with the distance to one facility."""
        if not self.has_payments:
            return False
        own = self.evaluator
        return own.shape == "nearest" and own.nearest == 1 and own.rises and not own.is_greatest

    def with_data[Component](self, term: Component) -> Component:
        """A term as its own methods see it, with arrays for its columns and a `Table` for each table."""
        return filled(term, self)

    @property
    def account(self) -> Account:
        """The objective and the terms, ready to be called. Private."""
        # Keeping it makes a cycle, which would delay the freeing of a plain problem's matrix.
        return self._kept_account if self.is_planned else Account(self)

    @cached_property
    def _kept_account(self) -> Account:
        return Account(self)

    @property
    def posed(self) -> Self:
        """The problem without parking or added sites, as terms see it. Private."""
        return self.base._unparked if self.has_parking else self.base

    @cached_property
    def _unparked(self) -> Self:
        names = ("opening_costs", "capacities", "site_ids", "site_names")
        changes = {name: own[:-1] for name in names if (own := getattr(self, name)) is not None}
        if self.stored_matrix:
            changes["matrix"] = self.stored_matrix.of_sites(np.arange(self.parking_site))
        posed = attrs.evolve(self, p=None, has_parking=False, **changes)  # type: ignore[arg-type]
        vars(posed)["inherited"] = self.inherited
        return posed

    @property
    def outermost(self) -> Instance:
        """Of a part under terms, the posed problem that it was cut from; else its own. Private."""
        surroundings = self.inherited.surroundings
        return surroundings.whole.outermost if surroundings else self.posed

    def divisible(self) -> Self:
        """The same problem with split demand. Its `Solution` solves the transportation problem.

        Without capacities there is nothing to split, and it is this problem itself.
        """
        return self if self.split or self.capacities is None else self.on_same_map(split=True)

    def on_same_map(self, **changes: Any) -> Self:
        """With changes to p or the model, which leave the layout as it is. Private."""
        changed = attrs.evolve(self, **changes)
        vars(changed)["layout"] = self.layout
        if "evaluator" in vars(self) and changes.keys().isdisjoint({"objective", "columns"}):
            vars(changed)["evaluator"] = self.evaluator
        if self.inherited.surroundings and changed.is_planned:
            vars(changed)["inherited"] = self.inherited
        return changed

    def check(self) -> None:
        """Raise what a stranger's cost, objective or term raised while a kernel was calling it. Private."""
        self.layout.check()
        if self.pricing.guard:
            self.pricing.guard.check()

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
        if self.circuity != 1:
            raise ValueError("kernels know no circuity; give this problem to solve or evaluate")
        return pricing_of(self, self.layout, self.inherited.tie_rate)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)  # Without what is compiled, which holds addresses.

    def __repr__(self) -> str:
        kind = "discrete" if self.is_discrete else "continuous"
        return f"<{kind} Problem: {self.n} customers, p={'free' if self.p is None else self.p}>"


def is_spherical(cost: Cost) -> bool:
    """Whether a cost takes its points as latitudes and longitudes."""
    return metric_of(cost) == GREAT_CIRCLE
