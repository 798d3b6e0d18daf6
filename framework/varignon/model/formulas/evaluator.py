"""An objective that has no twin in the kernels, ready to be computed for one problem."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...kernels import Floats, Ints, floats, to_points
from ...kernels.rules.calls import (
    Call,
    list_attractions,
    list_distances,
    list_payments,
    list_payments_at,
)
from ..guard import Guard, shortcut_of
from ..objective import formula_of
from ..terms.columns import filled
from ..terms.plan import Plan
from ..terms.term import Clause, name_of
from .compiling import call_of
from .probing import probe_value

if TYPE_CHECKING:
    from ..instance import Instance

Shape = Literal["nearest", "attraction", "distances", "plan"]

_SHAPES: dict[str | None, Shape] = {
    "payment": "nearest",
    "payment_at": "attraction",
    "value": "distances",
    "plan_value": "plan",
}
_PAIRS_AT_ONCE = 1_000_000


class Evaluator:
    """What searches and bounds may know of an objective: its form, and its formula on arrays.

    Customers and sites are numbered as in the problem. Arrays are broadcast.
    """

    def __init__(self, problem: Instance) -> None:
        self.name = name_of(type(problem.objective))
        formula = filled(problem.objective, problem, as_arrays=problem.has_payments)
        if formula_of(formula) == "formula_for":
            formula = Clause(self.name, formula, kind="objective").call("formula_for", problem)
            if formula_of(formula) not in ("payment", "payment_at"):
                raise InputError(f"{self.name}.formula_for must return an object with a payment")
        member = formula_of(formula)
        assert member is not None
        self.formula: Any = formula
        self.shape: Shape = _SHAPES[member]
        """The objective's form: `nearest`, `attraction`, `distances` or `plan`."""
        self.nearest: int = getattr(formula, "nearest", 1) if member == "payment" else 1
        """How many facilities a payment looks at."""
        self.is_greatest = member == "payment" and self._total() == "greatest"
        """Whether the greatest payment counts, and not their sum."""
        self.rises = shortcut_of(formula, "rises", member) is True
        """Whether no greater distance lowers it: as it declares or, for a `value`, as trials suggest."""
        self.usual_size = math.nan  # of a `value`, at most
        if member == "value":
            self.usual_size, has_fallen = probe_value(formula, problem)
            self.rises |= not has_fallen
        reach = shortcut_of(formula, "reach", "attraction", math.inf)
        self.reach = float(reach) if member == "payment_at" else math.inf
        """The distance beyond which the attraction is 0."""
        self.is_convex = shortcut_of(formula, "is_convex", member) is True
        """Whether `payment_at` is convex."""
        self.separates = (
            member == "plan_value" and shortcut_of(formula, "separates", member) is True
        )
        """Whether only the least distance between two facilities counts."""
        self.guard = Guard(formula)
        # The numbers by which the formula knows each customer and each site.
        self.rows: Ints = np.arange(problem.n)
        self.site_numbers: Ints = np.arange(problem.site_count) * problem.is_discrete
        self._calls: dict[str, Call] = {}
        if not (isinstance(self.nearest, int | np.integer) and self.nearest >= 1):
            raise InputError(f"{self.name}'s `nearest` must be a whole number of at least 1")
        if member == "payment_at" and not hasattr(formula, "attraction"):
            raise InputError(f"{self.name} has `payment_at`, so it needs `attraction` too")

    def _total(self) -> str:
        total = getattr(self.formula, "total", "sum")
        if total not in ("sum", "greatest"):
            raise InputError(f"{self.name}'s `total` must be 'sum' or 'greatest', not {total!r}")
        return str(total)

    def for_part(self, customers: Ints, sites: Ints) -> Evaluator:
        """For a problem of these customers and sites, which it numbers from 0. Private."""
        part = copy.copy(self)
        part.rows, part.site_numbers = (
            self.rows[np.asarray(customers)],
            self.site_numbers.take(sites, mode="clip"),
        )
        return part

    def call(self, member: str) -> Call:
        """A method of the formula as kernels call it, compiled on first use. Private."""
        if member not in self._calls:
            self._calls[member] = call_of(self.formula, member, self.name, self.guard)
        return self._calls[member]

    def payments(self, distances: ArrayLike, sites: ArrayLike, customers: ArrayLike) -> Floats:
        """The `payment` of each customer. The first two arrays have a last axis of `nearest` entries."""
        distances, sites, rows = np.broadcast_arrays(
            distances, sites, self.rows[np.asarray(customers)][..., None]
        )
        numbers = np.where(sites < 0, -1, self.site_numbers[sites])
        arrays = _flat(distances, float), _flat(numbers, int), _flat(rows[..., 0], int)
        return self._listed(list_payments, "payment", arrays).reshape(rows.shape[:-1])

    def attractions(self, distances: ArrayLike, sites: ArrayLike, customers: ArrayLike) -> Floats:
        """The `attraction` of each site for its customer, or 0 where there is no route."""
        away, numbers, rows = np.broadcast_arrays(
            distances, self.site_numbers[np.asarray(sites)], self.rows[np.asarray(customers)]
        )
        away = np.where(away <= self.reach, away, math.inf)
        arrays = _flat(away, float), _flat(numbers, int), _flat(rows, int)
        return self._listed(list_attractions, "attraction", arrays).reshape(rows.shape)

    def payments_at(self, attractions: ArrayLike, customers: ArrayLike) -> Floats:
        """The `payment_at` of each customer, at the sum of its attractions."""
        totals, rows = np.broadcast_arrays(attractions, self.rows[np.asarray(customers)])
        arrays = _flat(totals, float), _flat(rows, int)
        return self._listed(list_payments_at, "payment_at", arrays).reshape(rows.shape)

    def _listed(self, kernel: Any, member: str, arrays: tuple[Any, ...]) -> Floats:
        values = floats(len(arrays[-1]))
        if len(values):
            kernel(self.call(member), *arrays, values)
            self.guard.check()
        return values

    def payments_in(self, plan: Plan) -> Floats:
        """What each customer pays in a plan, for a unit of weight; 0 if it has no weight."""
        paid = floats(plan.problem.n)
        for customers, distances, sites in _tables(plan):
            if self.shape == "attraction":
                totals = self.attractions(distances, sites, customers[:, None]).sum(axis=1)
                paid[customers] = self.payments_at(totals, customers)
            else:
                paid[customers] = self.payments(
                    *_nearest(distances, sites, self.nearest), customers
                )
        return paid

    def value_of(self, plan: Plan) -> float:
        """The objective of a plan, without the rate. It shares nothing with any search. Private."""
        weights = plan.problem.weights
        if self.shape == "plan":
            clause = Clause(self.name, self.formula, kind="objective")
            return clause.number("plan_value", plan, -math.inf)
        if self.shape == "distances":
            return float(self.formula.value(plan.distances.copy(), weights))
        paid = self.payments_in(plan)
        return float(paid[weights > 0].max() if self.is_greatest else weights @ paid)


def _flat(array: Any, kind: type) -> Any:
    return np.array(array, np.int64 if kind is int else float).ravel()


def _tables(plan: Plan) -> Iterator[tuple[Ints, Floats, Ints]]:
    """Some customers with weight at a time, their distances to the facilities, and those ones' sites.

    The facilities come by rising site.
    """
    problem, space = plan.problem, plan.problem.layout.space
    if plan.sites is None:
        assert plan.locations is not None
        sites, points = (
            np.zeros(len(plan), np.int64),
            to_points(plan.locations, globe=problem.geographic),
        )
    else:
        sites = np.sort(plan.sites)
        points = np.column_stack(
            [axis[sites] for axis in (space.sites.x, space.sites.y, space.sites.z)]
        )
    customers = np.flatnonzero(problem.weights > 0)
    for block in np.array_split(customers, 1 + len(customers) * len(plan) // _PAIRS_AT_ONCE):
        distances = np.empty((len(block), len(plan)))
        list_distances(space, block, points.flatten(), distances.ravel())
        problem.layout.check()
        yield block, problem.lengthened(distances), sites


def _nearest(distances: Floats, sites: Ints, count: int) -> tuple[Floats, Ints]:
    """So many of the least in each row, which are used up, and their sites; then inf and -1."""
    rows, nearest, theirs = np.arange(len(distances)), [], []
    for _ in range(count):
        columns = distances.argmin(axis=1)
        nearest.append(distances[rows, columns])
        theirs.append(np.where(nearest[-1] < math.inf, sites[columns], -1))
        distances[rows, columns] = math.inf
    return np.column_stack(nearest), np.column_stack(theirs)
