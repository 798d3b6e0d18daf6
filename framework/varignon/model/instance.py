"""What a problem is. `varignon.Problem` adds the constructors that check a user's data."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..kernels import Floats, Ints, to_locations, to_points
from ..kernels.geometry.coordinates import middles
from ..kernels.geometry.space import GREAT_CIRCLE
from .cost import Cost, metric_of
from .layout import Layout, lay_out_matrix, lay_out_points
from .tariffs import Terms, terms_of

Place = int | tuple[float, float]


@attrs.frozen(kw_only=True, eq=False, slots=False, repr=False)
class Instance:
    """A `Problem` without its constructors. It is the type of `run.problem`, for annotations."""

    p: int
    """The number of facilities, fixed ones included."""
    weights: Floats
    """Each customer's demand."""
    is_discrete: bool
    """Whether facilities must stand on the sites."""
    points: Floats | None = None
    """The customers, or the flows' origins: (x, y), or (latitude, longitude) on the globe."""
    destinations: Floats | None = None
    """Where each flow ends, in a problem of flows."""
    candidates: Floats | None = None
    """The sites' locations, where they are not the customers' own."""
    matrix: Floats | None = None
    """Costs with a row for each customer and a column for each site, if they are given so."""
    metric: Cost | None = None
    """The cost between two points, unless there is a matrix."""
    rounding: str = "none"
    """How each distance is rounded."""
    fixed: tuple[Place, ...] = ()
    """The facilities that cannot move: sites if the problem is discrete, else locations."""
    customer_ids: tuple[str, ...] | None = None
    """The customers' labels; without them, rows count from 1."""
    site_ids: tuple[str, ...] | None = None
    """The sites' labels; without them, rows count from 1."""
    names: tuple[str, ...] | None = None
    """What the customers are called, for summaries and maps."""
    site_names: tuple[str, ...] | None = None
    """What the candidates are called."""
    # The names of given facilities, by their locations to 9 decimals.
    landmarks: dict[tuple[float, ...], str] = attrs.Factory(dict)
    geographic: bool = False
    """Whether locations are latitudes and longitudes."""
    notes: tuple[str, ...] = ()
    """How the input was understood, for the summary."""

    # Within `run.adding_sites`, a copy of the problem has these.
    added_places: ClassVar[Floats] = np.empty((0, 4))

    @property
    def n(self) -> int:
        """The number of customers."""
        return len(self.weights)

    @property
    def site_count(self) -> int:
        """The number of sites. Those of a continuous problem are its customers' own places."""
        if self.matrix is not None:
            return int(self.matrix.shape[1])
        own = self.n if self.candidates is None else len(self.candidates)
        return own + len(self.added_places)

    @cached_property
    def sites(self) -> Floats | None:
        """The sites' locations: the candidates, else the customers or the middles of the flows."""
        if len(self.added_places) and self.base.sites is not None:
            added = to_locations(self.added_places, globe=self.geographic)
            return np.vstack([self.base.sites, added])
        if self.candidates is not None or self.matrix is not None:
            return self.candidates
        if self.points is None or self.destinations is None:
            return self.points
        return middles(self.points, self.destinations, globe=self.geographic)

    def costs_from(self, place: Place | ArrayLike) -> Floats:
        """Each customer's cost, per unit of weight, from a site's number or from a location."""
        if isinstance(place, int | np.integer):
            if self.matrix is not None:
                return self.matrix[:, place].copy()
            assert self.sites is not None
            place = self.sites[place]
        return self.pair_costs(np.arange(self.n), np.broadcast_to(place, (self.n, 2)))

    def pair_costs(self, customers: ArrayLike, locations: ArrayLike) -> Floats:
        """The cost, per unit of weight, of each of these customers from its own location."""
        if self.matrix is not None:
            raise ValueError("a problem given by a matrix has costs only from its sites")
        points = to_points(np.asarray(locations, float), globe=self.geographic)
        return self.layout.distances(self.layout.space.number[np.asarray(customers)], points)

    @cached_property
    def least_cost(self) -> float:
        """What every solution pays at least: each customer's cost from its cheapest site."""
        return float(self.weights @ self.least_distances) if self.is_discrete else 0.0

    @cached_property
    def least_distances(self) -> Floats:
        """Each customer's distance from its nearest site; a part keeps those of its whole. Private."""
        space = self.layout.space
        homes = space.home[space.number]
        if self.matrix is not None:
            return self.matrix[np.arange(self.n), homes]
        assert self.sites is not None
        if self.sites is self.points:
            return np.zeros(self.n)
        return self.pair_costs(np.arange(self.n), self.sites[homes])

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether every solution's cost is a whole number, so that a bound may be rounded up."""
        if (self.weights % 1).any():
            return False
        if self.matrix is None:
            return self.rounding != "none"
        return all((np.floor(row) == row).all() for row in self.matrix)

    @cached_property
    def twins(self) -> Ints:
        """For each customer, the first one with which it can be merged without changing any cost."""
        if self.matrix is not None:
            return np.arange(self.n)
        rows = np.hstack(self.ends)
        order = np.lexsort(rows.T)
        is_first = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
        twins = np.empty(self.n, np.int64)
        twins[order] = order[is_first][np.cumsum(is_first) - 1]
        return twins

    @property
    def ends(self) -> list[Floats]:
        """The customers' points, then their destinations if they are flows. None for a matrix."""
        given = (self.points, self.destinations) if self.matrix is None else ()
        return [end for end in given if end is not None]

    def on_sites(self) -> Self:
        """The same problem with facilities only on its sites, and where its fixed ones stand."""
        if self.is_discrete:
            return self
        assert self.sites is not None
        if not self.fixed and self.base is self:
            return attrs.evolve(self, is_discrete=True)
        count = self.site_count
        return attrs.evolve(
            self,
            is_discrete=True,
            candidates=np.vstack([self.sites, *self.fixed]),
            fixed=tuple(range(count, count + len(self.fixed))),
        )

    @property
    def base(self) -> Self:
        """The problem without any added sites. Private."""
        return vars(self).get("_base", self)  # type: ignore[no-any-return]

    def with_added(self, places: Floats) -> Self:
        """A copy with further sites, which shares all that has been worked out. Private."""
        copy = object.__new__(type(self))
        shared = {"layout": self.layout, "terms": self.terms, "_base": self.base}
        vars(copy).update(vars(self), **shared, added_places=places)
        vars(copy).pop("sites", None)
        return copy

    @cached_property
    def layout(self) -> Layout:
        """The geometry as kernels see it. Private."""
        if self.matrix is not None:
            return lay_out_matrix(self.matrix, self.weights)
        assert self.points is not None
        assert self.metric is not None
        assert self.sites is not None
        return lay_out_points(
            points=self.points,
            destinations=self.destinations,
            weights=self.weights,
            sites=self.sites,
            own_sites=self.candidates is None,
            discrete=self.is_discrete,
            cost=self.metric,
            rounding=self.rounding,
            bridge=vars(self).get("_bridge"),
            tree=vars(self).get("_tree"),
        )

    @cached_property
    def terms(self) -> Terms:
        """What distances cost, as kernels see it. Private."""
        return terms_of(self.layout)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)  # Without what is compiled, which holds addresses.

    def __repr__(self) -> str:
        kind = "discrete" if self.is_discrete else "continuous"
        return f"<{kind} Problem: {self.n} customers, p={self.p}>"


def is_spherical(cost: Cost) -> bool:
    """Whether a cost takes its points as latitudes and longitudes."""
    return metric_of(cost) == GREAT_CIRCLE
