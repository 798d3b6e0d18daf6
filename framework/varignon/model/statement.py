"""The data of a problem, and what follows from it without any kernel."""

import math
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats, Form, Ints
from ..miles import KM_PER_MILE
from .cost import Cost, arrays_of
from .matrices import Matrix, as_matrix
from .objective import Objective, form_of, formula_of, has_payments, later_parameters
from .terms.columns import Columns
from .terms.term import Term, has_own, name_of

Place = int | tuple[float, float]

_OBJECTIVES = {"centre", "coverage", "fewest", "other_objective", "payments"}
_KEYWORDS = {"rate", "opening_costs", "free_p", "max_distance", "capacities", "split"}
ANY_TERM = "terms"  # in a component's `handles`
FEATURES = frozenset(_OBJECTIVES | _KEYWORDS | {ANY_TERM})


@attrs.frozen(kw_only=True, eq=False, slots=False, repr=False)
class Statement:
    """The fields of a `Problem`."""

    p: int
    """The number of facilities, fixed ones included. None leaves it free; see `has_parking`."""
    weights: Floats
    """How much each customer's distance counts."""
    is_discrete: bool
    """Whether facilities must stand on the sites."""
    points: Floats | None = None
    """The customers, or the flows' origins: (x, y), or (latitude, longitude) on the globe."""
    destinations: Floats | None = None
    """Where each flow ends, in a problem of flows."""
    candidates: Floats | None = None
    """The sites' locations, where they are not the customers' own."""
    stored_matrix: Matrix | None = attrs.field(default=None, converter=as_matrix, alias="matrix")
    metric: Cost | None = None
    """The cost between two points, unless there is a matrix."""
    circuity: float = 1.0  # what the metric's distances are multiplied by; see `straightened`
    roads: Any = None  # the `Roads` that a matrix comes from, which know the way to any other place
    is_outbound: bool = False  # whether a matrix has the costs from each site, and not to it
    rounding: str = "none"
    """How each distance is rounded."""
    fixed: tuple[Place, ...] = ()
    """The facilities that cannot move: sites if the problem is discrete, else locations."""
    customer_ids: tuple[str, ...] | None = None
    """The customers' labels; without them, rows count from 1."""
    # Where customers without ids stand in their file: a word such as line, and each one's number.
    file_rows: tuple[str, Ints] | None = None
    site_ids: tuple[str, ...] | None = None
    """The sites' labels; without them, rows count from 1."""
    names: tuple[str, ...] | None = None
    """What the customers are called, for summaries and maps."""
    site_names: tuple[str, ...] | None = None
    """What the candidates are called."""
    served_by: tuple[str, ...] | None = None  # what the user calls each customer's facility today
    # The names of given facilities, by their locations to 9 decimals.
    landmarks: dict[tuple[float, ...], str] = attrs.Factory(dict)
    geographic: bool = False
    """Whether locations are latitudes and longitudes."""
    notes: tuple[str, ...] = ()
    """How the input was understood, for the summary."""
    guesses: dict[str, Any] = attrs.Factory(dict)
    """What `read` has guessed, as the keywords that would state it."""
    crs: str | None = None  # the system of x and y in the plane, as a code or WKT, if it is known
    unit: str | None = None  # of a matrix's costs, such as minutes, if its table says
    quantity: str | None = None  # likewise, where no unit settles it: money, cost or time

    objective: Objective | None = None
    """What is minimised. None stands for `median`."""
    rate: float = 1.0
    """What a unit of weight costs per unit of distance."""
    max_distance: float | None = None
    """A pair that is further apart is unreachable."""
    opening_costs: Floats | None = None
    """What a facility costs on each site. In a continuous problem all are alike, and hold anywhere."""
    capacities: Floats | None = None
    """The demand that a facility can serve on each site; in a continuous problem, anywhere."""
    fixed_opening_costs: Floats | None = None
    """In a continuous problem with opening costs, those of its fixed facilities."""
    fixed_capacities: Floats | None = None
    """In a continuous problem with capacities, those of its fixed facilities."""
    demands: Floats | None = None
    """What each customer takes of a capacity or a load. There are always some with capacities."""
    split: bool = False
    """Whether a customer may be shared between facilities."""
    has_parking: bool = False
    """True in the run of a problem whose p is free. There p counts slots, and the facilities that
    are not in use stand on the last site, which is always vacant, costs nothing and serves nobody."""
    expected_p: int = 0
    """With parking, about how many facilities pay."""
    distance_limits: Floats | None = None  # each customer's own `max_distance`
    terms: tuple[Term, ...] = ()
    """The costs and rules that are added, with their columns as headings."""
    columns: Columns = attrs.Factory(dict)  # the values that terms and the objective name
    # Of a part whose objective has payments: the whole, and its number of each customer and site.
    cut_from: tuple[Any, Ints, Ints] | None = None

    @property
    def n(self) -> int:
        """The number of customers."""
        return len(self.weights)

    @property
    def has_matrix(self) -> bool:
        """Whether costs are given outright, and not by coordinates and a metric."""
        return self.stored_matrix is not None

    @property
    def takes_locations(self) -> bool:
        """Whether costs are known from any location, and not only from the sites. Private."""
        return not self.has_matrix or self.roads is not None

    @cached_property
    def matrix(self) -> Floats | None:
        """Costs with a row for each customer and a column for each site, if they are given so.

        Where few pairs are reachable, the array is made only now, and may be huge. `has_matrix`,
        `costs_from` and `site_costs` never make it.
        """
        if self.stored_matrix is None:
            return None
        array = self.stored_matrix.block(slice(None))
        array.flags.writeable = False
        return array

    @property
    def form(self) -> Form | None:
        """The objective as a `kernels.Form`; None if it is a plugin's that names none."""
        return form_of(self.objective)

    @cached_property
    def has_payments(self) -> bool:
        """Whether the objective is of the nearest or the attraction form."""
        return has_payments(self.objective)

    @property
    def allows_no_route(self) -> bool:
        """Whether the objective has a price for a customer that no facility reaches. Private."""
        return self.form is Form.UNCOVERED or self.has_payments

    @cached_property
    def features(self) -> frozenset[str]:
        """How the model departs from the plain one, for which this is empty.

        The words are `centre`, `coverage`, `fewest`, `other_objective`, `rate`, `opening_costs`,
        `free_p`, `max_distance`, `capacities` and `split`, and the name of each term. An objective
        with `payments` adds that word; `coverage` adds `times`, and `centre` `neighbour`, if they are
        above 1.
        """
        present = {
            self.form.value if self.form else "other_objective": self.form is not Form.SUM,
            "payments": self.has_payments,
            "rate": self.rate != 1,
            "opening_costs": self.opening_costs is not None,
            "free_p": self.has_parking or self.p is None,
            "max_distance": self.max_distance is not None or self.distance_limits is not None,
            "capacities": self.capacities is not None,
            "split": self.split,
        }
        if later := later_parameters(self.objective):
            present |= dict.fromkeys([name_of(type(self.objective)), *later], True)
        return self.features_of_terms | {name for name, is_so in present.items() if is_so}

    @cached_property
    def features_of_terms(self) -> frozenset[str]:
        """A term must not pass for a keyword, so one that is called `rate` is `rate_term`. Private."""
        names = (name_of(type(term)) for term in self.terms)
        return frozenset(f"{name}_term" if name in FEATURES else name for name in names)

    @cached_property
    def is_planned(self) -> bool:
        """Whether the kernels cannot price the model, so that each solution is priced as a `Plan`.

        That is so with terms, and for `coverage` with opening costs, capacities or `max_distance`.
        """
        further = self.opening_costs, self.capacities, self.max_distance
        if self.form is Form.UNCOVERED and any(each is not None for each in further):
            return True
        return bool(self.terms) or formula_of(self.objective) == "plan_value"

    @cached_property
    def floor(self) -> float:
        """What is known of the objective without any work: it is not below 0, or nothing. Private."""
        may_pay_back = any(has_own(type(term), "price") for term in self.terms)
        return -math.inf if may_pay_back or self.form is None else 0.0

    @property
    def radius(self) -> float:
        """That of `coverage`, or else the greatest distance that is allowed. Private."""
        if self.form is Form.UNCOVERED:
            return float(self.objective.radius)  # type: ignore[union-attr]
        return math.inf if self.max_distance is None else self.max_distance

    @property
    def is_single_source(self) -> bool:
        """Whether there are capacities, and each customer has one facility. Private."""
        return self.capacities is not None and not self.split

    @property
    def keeps_assignment(self) -> bool:
        """Whether the assignment is part of a solution, and does not follow from its places. Private."""
        return self.is_single_source or self.is_planned

    @property
    def sites_differ(self) -> bool:
        """Whether two sites at one place may differ, in what they cost or hold. Private."""
        has_values = self.opening_costs is not None or self.capacities is not None
        return self.is_discrete and (has_values or self.is_planned or self.has_payments)

    @property
    def is_weighted_centre(self) -> bool:
        return self.form is Form.GREATEST and getattr(self.objective, "weighted", False)

    def value_at(self, distances: Floats) -> float:
        """The objective, but for what facilities cost, with customers so far from them. Private."""
        if self.objective is None:
            return self.rate * float(np.sum(self.weights * distances))
        return self.rate * float(self.objective.value(distances, self.weights))

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether every solution's objective is a whole number, so that a bound may be rounded up."""
        if self.floor < 0 or (self.split and self.form is not Form.COUNT):
            return False
        if self.form is Form.COUNT:
            return True
        factors = [self.rate * self.weights, self.opening_costs]
        if self.form is Form.GREATEST and not self.is_weighted_centre:
            factors = []
        if self.form is None or any(f is not None and (f % 1).any() for f in factors):
            return False
        if self.form is Form.UNCOVERED:
            return True
        return self.stored_matrix.is_whole if self.stored_matrix else self.rounding != "none"

    def customers_in_words(self, customers: Ints, most: int = 10) -> str:
        """The first so many by their labels and names, for a message."""

        word, numbers = self.file_rows or ("row", range(self.n))

        def called(row: int) -> str:
            label = self.customer_ids[row] if self.customer_ids else f"{word} {numbers[row]}"
            name = self.names[row] if self.names else ""
            return f"{label} ({name})" if name and name != label else label

        shown = ", ".join(map(called, customers[:most].tolist()))
        return shown + (f" and {len(customers) - most:,} more" if len(customers) > most else "")

    def distance_in_words(self, distance: float) -> str:
        """With its unit, for a message; on the globe in km and in miles, since it may be given in either."""
        if self.geographic and not self.has_matrix:
            return f"{distance:,.6g} km ({distance / KM_PER_MILE:,.6g} miles)"
        return f"{distance:,.10g} {self.unit or ''}".strip()

    @property
    def ends(self) -> list[Floats]:
        """The customers' points, then their destinations if they are flows. Empty for a matrix."""
        given = () if self.has_matrix else (self.points, self.destinations)
        return [end for end in given if end is not None]

    @property
    def can_merge(self) -> bool:
        """Whether customers that are alike cost the same as one with their joint weight. Private."""
        is_individual = self.capacities is not None or self.distance_limits is not None
        return self.form is not None and not (is_individual or self.is_planned)

    @cached_property
    def twins(self) -> Ints:
        """For each customer, the first one with which it can be merged without changing any cost.

        That may be itself. `solution.part(groups=problem.twins)` merges them.
        """
        if self.has_matrix or not self.can_merge:
            return np.arange(self.n)
        rows = np.column_stack([*self.ends, *arrays_of(self.metric).values()])
        order = np.lexsort(rows.T)
        is_first = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
        twins = np.empty(self.n, np.int64)
        twins[order] = order[is_first][np.cumsum(is_first) - 1]
        return twins
