"""The data of a result. Tables, summaries, maps and files are made from this alone."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ..kernels.runtime import Floats, Ints

OSM_CREDIT = "© OpenStreetMap contributors"  # which a note on its roads has
_ROUNDING = 1e-12  # the share of a customer that rounding may leave over


@attrs.frozen(kw_only=True, eq=False)
class Customers:
    """What a result keeps of its problem's customers, for tables and maps."""

    weights: Floats
    demands: Floats | None = None
    points: Floats | None = None
    destinations: Floats | None = None
    ids: tuple[str, ...] | None = None
    names: tuple[str, ...] | None = None


@attrs.frozen
class Alternative:
    """What the objective would gain without a facility: infinity, if that is not feasible."""

    closing_adds: float
    replacement: str | None = None  # the id of the best vacant site to take its place
    replacement_name: str | None = None
    replacement_adds: float | None = None


@attrs.frozen
class Varied:
    """The number that a sweep varies, and its value in one result."""

    name: str  # such as `p`, `rate` or `service.share`
    value: float  # as it was given

    @property
    def words(self) -> str:
        return self.name.replace(".", " ").replace("_", " ")

    @property
    def text(self) -> str:
        return f"{self.value:,.10g}"


@attrs.frozen(eq=False)
class Links:
    """An entry for each customer at each of its facilities. One without a route has none."""

    customer: Ints
    facility: Ints
    share: Floats
    distance: Floats
    weight: Floats  # the customer's, times the share


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Findings:
    """The fields of a `Result`, and the figures that follow from them."""

    objective: float
    """What was minimised; for the plain problem, the sum of weight × distance."""
    opening_cost: float = 0.0
    """What the facilities cost to open."""
    transport_cost: float = attrs.Factory(lambda self: self.objective, takes_self=True)
    """The rate times the sum of weight × distance, whatever the objective."""
    breakdown: dict[str, float] = attrs.Factory(dict)
    """The named parts that add up to the objective: its own, the opening costs, and each term's price."""
    terms: tuple[dict[str, Any], ...] = ()
    """For each term: its `name` in the breakdown, `spec`, `is_rule`, `figures`, `violation` and a `text`."""
    sources: tuple[dict[str, Any], ...] = ()
    """The places that terms ship from, used or not: each with `term`, `source`, `supply` and more."""
    shipments: tuple[dict[str, Any], ...] = ()
    """What terms send from sources to facilities: each with `source`, `facility`, `amount` and more."""
    figures: tuple[dict[str, Any], ...] = ()
    """What the objective says of the plan: each with a `label`, a `unit`, and a `value` or one for each facility."""
    rivals: tuple[dict[str, Any], ...] = ()
    """The places of others that the objective speaks of: each with an `id`, a `name` and a `location`."""
    lower_bound: float | None = None
    """A proven bound on the optimum, if there is one; from `evaluate`, on the best assignment."""
    locations: Floats | None
    """The facilities, fixed ones first: (x, y) or (latitude, longitude). None without coordinates."""
    sites: Ints | None
    """In a discrete problem, the number of each facility's site, from 0."""
    site_ids: tuple[str, ...] | None
    """In a discrete problem, the label of each facility's site."""
    site_names: tuple[str, ...] | None = None
    """The name of each facility's place, if candidates or given facilities have names."""
    assignment: Ints
    """Each customer's facility; for one that is split, that of its largest share; -1 if unserved."""
    distances: Floats
    """Each customer's cost per unit of weight; for one that is split, the mean by shares."""
    shares: tuple[tuple[int, int, float], ...] = ()
    """A (customer, facility, share) for each facility of each customer that is split, or served in part."""
    share_distances: tuple[float, ...] = ()  # one for each of `shares`
    capacities: Floats | None = None
    """Each facility's capacity, if there are any."""
    used: Floats | None = None
    """Under capacities or terms, the demand that each facility serves."""
    nearest_distances: Floats | None = None  # under capacities, to each customer's nearest facility
    opening_costs: Floats | None = None  # of each facility
    rejected: Floats | None = None  # the locations of the candidates that stay vacant
    rejected_names: tuple[str, ...] | None = None  # of each of those; its id, if it has no name
    # For maps: the locations along each street, and then a row of NaN.
    streets: Floats | None = None
    alternatives: tuple[Alternative | None, ...] = ()  # once appraised; None for a fixed facility
    varied: Varied | None = None  # in a sweep of another number than p
    # In a sweep, the values that have no result: as none can exist, or as none was found.
    infeasible_values: tuple[float, ...] = ()
    unsolved_values: tuple[float, ...] = ()
    today: Findings | None = None
    """The result of the facilities that `appraise` compared this one with."""
    reassigned: float | None = None  # under --served-by, today's objective at its best assignment
    problem: dict[str, Any]
    """The problem's `kind`, `n`, `p`, `fixed`, `metric`, `rounding` and more."""
    solver: str | None = None
    """The spec with every preset and default written out."""
    branch: str | None = None
    """The same without defaults, and without the branches of choices that were not taken."""
    seed: int | None = None
    """The seed of the run."""
    budget: dict[str, Any] = attrs.Factory(dict)
    """The limits that were given, by the names that `solve` has for them, and `polish` if it was off."""
    stop: str = "finished"
    """Why the run stopped."""
    iterations: int = 0
    """How many iterations the driver made."""
    local_searches: int = 0
    """How many local searches were run."""
    work_seconds: float | None = None
    """The counted work of the search, in nominal seconds."""
    seconds: dict[str, float] = attrs.Factory(dict)
    """Time spent to `compile` or load compiled code, to `search`, and until the `best` was found."""
    trace: tuple[tuple[float, float], ...] = ()
    """The time and cost of each new best solution."""
    found_by: tuple[str, ...] = ()
    """For each entry of the trace, the path of the part that began the move which found it."""
    components: dict[str, dict[str, float]] = attrs.Factory(dict)
    """For each component by name, wherever it stands: its `calls`, `seconds` and `improvements`.

    The last counts the calls that lowered the cost of the solution which they were given, so a local
    search improves after nearly every shake. `credit` says what came of the move.
    """
    credit: list[dict[str, Any]] = attrs.Factory(list)
    """For each position in the `branch`: its calls, its work, and [how its moves ended](experiments.md#credit)."""
    notes: tuple[str, ...] = ()
    """How the input was understood, and what the components had to say."""
    version: str
    """The version of Varignon that made this result."""
    customers: Customers

    @property
    def gap(self) -> float | None:
        """The share of the objective that is not proven to be unavoidable, if there is a bound."""
        if self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / abs(self.objective) if self.objective else 0.0

    @property
    def is_optimal(self) -> bool:
        """Whether the bound meets the objective. Private."""
        return self.lower_bound is not None and self.lower_bound >= self.objective

    @property
    def is_proven(self) -> bool:
        """Likewise, or within the tolerance at which a search stops. Private."""
        return self.is_optimal or self.stop == "optimal"

    @property
    def has_bound_on_assignment(self) -> bool:
        """Whether the facilities were given, so that a bound says nothing of others. Private."""
        return self.stop == "evaluated" and self.used is not None

    @property
    def is_planned(self) -> bool:
        """As its problem's: whether it had terms, or was priced as if it had. Private."""
        return bool(self.problem.get("planned"))

    @property
    def has_priced_terms(self) -> bool:
        """Whether the objective holds the price of a term. Private."""
        return any(term["name"] in self.breakdown for term in self.terms)

    @property
    def may_leave_out(self) -> bool:
        """Whether the model lets customers go unserved. Private."""
        return bool(self.problem.get("may_leave_out"))

    @cached_property
    def left_out(self) -> Floats:
        """The share of each customer that is unserved. To have no route is another matter. Private."""
        count, links = len(self.assignment), self.links
        if not self.may_leave_out:
            return np.zeros(count)
        lacking = 1.0 - np.bincount(links.customer, links.share, count)
        is_left_out = (lacking > _ROUNDING) & ((self.assignment < 0) | (lacking < 1))
        return np.where(is_left_out, lacking, 0.0)

    @property
    def loads(self) -> Floats:
        """The weight that each facility serves."""
        return self.per_facility(self.links.weight)

    @property
    def costs(self) -> Floats:
        """Each facility's sum of weight × distance."""
        return self.per_facility(self.links.weight * self.links.distance)

    @property
    def aim(self) -> str:
        """`median`, `centre`, `weighted centre`, `coverage`, `fewest` or `other`. Private."""
        return str(self.problem.get("aim", "median"))

    @property
    def radius(self) -> float | None:
        """That of `coverage`, or else any limit on distance. Private."""
        return self.problem.get("radius")

    @cached_property
    def links(self) -> Links:
        """Who is served by whom. Private."""
        pieces = np.array(self.shares, float).reshape(-1, 3)
        split, facilities = pieces[:, :2].T.astype(np.int64)
        is_whole = np.isfinite(self.distances)
        is_whole[split] = False
        customers = np.append(np.flatnonzero(is_whole), split)
        shares = np.append(np.ones(is_whole.sum()), pieces[:, 2])
        return Links(
            customers,
            np.append(self.assignment[is_whole], facilities),
            shares,
            np.append(self.distances[is_whole], self.share_distances),
            shares * self.customers.weights[customers],
        )

    def per_facility(self, values: Floats) -> Floats:
        """Each facility's sum of a value for each link. Private."""
        return np.bincount(self.links.facility, values, self.problem["p"]).astype(float)
