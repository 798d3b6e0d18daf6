"""The one linear form to which terms and objectives lower, and which fast searches and bounds know."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...kernels import Floats, Ints
from .siting import Siting
from .term import blamed

if TYPE_CHECKING:
    from ..instance import Instance

# From arrays of customers, places and their distances, which are broadcast, to a value for each pair.
OfPairs = Callable[[Ints, Ints, Floats], Any]


@attrs.frozen(kw_only=True, eq=False)
class SiteRows:
    """For each row, least ≤ Σ coefficient × (whether the place is open) ≤ most."""

    owner: str  # the term that asks for them
    rows: Ints  # with the next two, the entries of a sparse matrix
    places: Ints
    coefficients: Floats
    least: Floats
    most: Floats


@attrs.frozen(kw_only=True, eq=False)
class PairRow:
    """least ≤ Σ amount × (the share of the customer at the place) ≤ most."""

    owner: str
    amounts: OfPairs
    least: float
    most: float


@attrs.frozen(kw_only=True, eq=False)
class Supply:
    """The demand that each place serves is shipped to it, from sources that have only so much."""

    owner: str
    costs: Floats  # of a unit, with a row for each source and a column for each place
    amounts: Floats


class Programme(Siting):
    """A mixed-integer programme over some places: which of them open, and who is served where.

    The `lower` of a term or an objective states its part through the methods that add, forbid, limit
    and allow; engines read the fields. On sites the places are all the sites, in their order. In the
    plane they are whichever the search is looking at, and `locations` has them.

    A function of pairs takes arrays of customers, places and distances, which are broadcast, and
    speaks of each customer's whole demand. It is only called for the pairs that a search needs.
    """

    def __init__(self, problem: Instance, sites: Ints | None, locations: Floats | None) -> None:
        super().__init__(problem, sites, locations)
        self.constant = 0.0
        """What every plan pays."""
        self.opening_costs: Floats = np.zeros(len(self))
        """What each place costs if it is open. That may be below 0."""
        self.unit_costs: Floats = np.zeros(len(self))
        """What each place costs for a unit of demand. `pair_costs` includes it."""
        self.least_loads: Floats = np.zeros(len(self))
        """The least demand that each place serves if it is open."""
        self.most_loads: Floats = np.full(len(self), math.inf)
        """The most."""
        self.unserved_costs: Floats | None = None
        """What it costs to leave each customer out, with inf where that is forbidden; or None."""
        self.site_rows: list[SiteRows] = []
        """Blocks with `owner`, the entries `rows`, `places` and `coefficients`, `least` and `most`."""
        self.pair_rows: list[PairRow] = []
        """Rows with `owner`, the function `amounts`, `least` and `most`."""
        self.supplies: list[Supply] = []
        """Each with `owner`, `costs` and `amounts`."""
        self.left_out: list[Any] = []
        """The terms, and the objective, that have no `lower`. Without any, this is the whole problem."""
        self.is_by_distance = True
        """Whether the objective alone prices pairs, so that nearer is never dearer."""
        self.owner = ""  # the term that is being lowered
        self._costs: list[OfPairs] = []
        self._forbidden: list[OfPairs] = []

    def add_constant(self, cost: float) -> None:
        """Every plan pays this."""
        self.constant += float(self._checked(cost, (), "a constant"))

    def add_opening_costs(self, costs: ArrayLike) -> None:
        """Each open place pays its cost, which may be below 0."""
        self.opening_costs = self.opening_costs + self._by_place(costs, "opening costs")

    def add_unit_costs(self, costs: ArrayLike) -> None:
        """Each place pays its cost for each unit of demand that it serves; inf lets it serve none."""
        self.unit_costs = self.unit_costs + self._by_place(costs, "unit costs", infinite=True)
        self.is_by_distance = False

    def add_pair_costs(self, costs: OfPairs) -> None:
        """Each customer pays what a function of pairs says, in proportion to its share at a place."""
        self._costs.append(self._guarded(costs))
        self.is_by_distance &= not self.owner

    def forbid_pairs(self, is_forbidden: OfPairs, *, by_distance: bool = False) -> None:
        """No customer is served by a place for which a function of pairs is true.

        `by_distance` says that whatever is further than a forbidden place is forbidden too.
        """
        self._forbidden.append(self._guarded(is_forbidden))
        self.is_by_distance &= by_distance

    def allow_unserved(self, costs: ArrayLike) -> None:
        """A customer may be left out for its cost, or where demand is split, in part."""
        own = self._checked(costs, (self.problem.n,), "the costs of the unserved", infinite=True)
        self.unserved_costs = own if self.unserved_costs is None else self.unserved_costs + own

    def limit_loads(self, *, least: ArrayLike = 0.0, most: ArrayLike = math.inf) -> None:
        """Each open place serves a demand within its limits."""
        self.least_loads = np.maximum(self.least_loads, self._by_place(least, "least loads"))
        self.most_loads = np.minimum(self.most_loads, self._by_place(most, "loads", infinite=True))

    def limit_sites(
        self, coefficients: Any, *, least: ArrayLike = -math.inf, most: ArrayLike = math.inf
    ) -> None:
        """The coefficients of the open places add up to something within the limits.

        For several rules at once, give a matrix with a row for each, which may be one of scipy's
        sparse arrays.
        """
        from scipy.sparse import coo_array, issparse

        matrix = coo_array(coefficients if issparse(coefficients) else np.atleast_2d(coefficients))
        count, places = matrix.shape
        if places != len(self):
            raise InputError(f"{self.owner} gave {places} coefficients for {len(self)} places")
        self.site_rows.append(
            SiteRows(
                owner=self.owner,
                rows=matrix.row.astype(np.int64),
                places=matrix.col.astype(np.int64),
                coefficients=self._checked(matrix.data, matrix.data.shape, "coefficients"),
                least=self._checked(least, (count,), "limits", infinite=True),
                most=self._checked(most, (count,), "limits", infinite=True),
            )
        )

    def limit_pairs(
        self, amounts: OfPairs, *, least: float = -math.inf, most: float = math.inf
    ) -> None:
        """A function of pairs adds up, over the shares that are served, to something within the limits."""
        row = PairRow(owner=self.owner, amounts=self._guarded(amounts), least=least, most=most)
        self.pair_rows.append(row)

    def add_supply(self, costs: ArrayLike, amounts: ArrayLike) -> None:
        """What each place serves is shipped to it from sources, each of which has only its amount.

        The costs are those of a unit, with a row for each source and a column for each place.
        """
        count = np.size(amounts)
        self.supplies.append(
            Supply(
                owner=self.owner,
                costs=self._checked(costs, (count, len(self)), "shipping costs", infinite=True),
                amounts=self._checked(amounts, (count,), "supplies", infinite=True),
            )
        )

    def pair_costs(
        self, customers: ArrayLike, places: ArrayLike, distances: Floats | None = None
    ) -> Floats:
        """What each customer would pay at each place, or inf where that is forbidden.

        The arrays are broadcast: a column of customers and a row of places give a table.
        """
        customers, places = np.asarray(customers), np.asarray(places)
        distances = self.distances_to(customers, places) if distances is None else distances
        demands = self.demands[customers]
        with np.errstate(invalid="ignore"):  # No weight times no route is NaN, and forbidden.
            costs: Any = 0.0
            if self.unit_costs.any():
                costs = np.where(demands > 0, demands * self.unit_costs[places], 0.0)
            for cost_of in self._costs:
                costs = costs + cost_of(customers, places, distances)
        is_forbidden = np.isnan(costs)
        for is_barred in self._forbidden:
            is_forbidden = is_forbidden | is_barred(customers, places, distances)
        return np.where(is_forbidden, math.inf, np.broadcast_to(costs, np.shape(distances)))

    @property
    def is_coupled(self) -> bool:
        """Whether one customer's choice of a facility can bear on another's."""
        has_loads = self.least_loads.any() or self.most_loads.min() < math.inf
        return bool(has_loads or self.pair_rows or self.supplies)

    def _guarded(self, function: OfPairs) -> OfPairs:
        """It is called long after `lower` has returned, so its faults must say whose it is."""
        owner = self.owner

        def guarded(customers: Ints, places: Ints, distances: Floats) -> Any:
            with blamed(owner, "a function of pairs"), np.errstate(invalid="ignore"):
                values = np.broadcast_to(function(customers, places, distances), distances.shape)
                if values.dtype.kind == "f" and (np.isnan(values) & (distances < math.inf)).any():
                    raise ValueError("it gave NaN")
            return values

        return guarded if owner else function

    def _by_place(self, values: ArrayLike, what: str, *, infinite: bool = False) -> Floats:
        return self._checked(values, (len(self),), what, infinite=infinite)

    def _checked(
        self, values: ArrayLike, shape: tuple[int, ...], what: str, *, infinite: bool = False
    ) -> Floats:
        array = np.asarray(values, float)
        if array.ndim and array.shape != shape:
            raise InputError(f"{self.owner} gave {what} of the shape {array.shape}, not {shape}")
        if np.isnan(array).any() or not (infinite or np.isfinite(array).all()):
            raise InputError(f"{self.owner} gave {what} that are not all finite numbers")
        return np.array(np.broadcast_to(array, shape))
