"""Rules on which facilities may be open together."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from varignon import Instance, Plan, Programme, column, parameter
from varignon.kernels import Floats, Ints, Metric

from ...costs import form_of
from .limits import excess_over, least_total
from .suitability import needs_sites
from .words import amount_in_words

_PAIRS_AT_ONCE = 1_000_000
_TRIANGULAR = (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.LP, Metric.GREAT_CIRCLE)
_ROUNDING = 1e-6


@attrs.frozen(kw_only=True)
class Budget:
    """A column of the sites adds up to at most a limit over the open ones. p may then be left free.

    Example: --with "budget(limit=250000, cost=rent)"
    """

    limit: float = parameter(doc="The most that may be spent.", low=0)
    cost: Floats = column("sites", "What each site takes of the budget.", low=0, missing=0)

    limits_count = True

    def suits(self, problem: Instance) -> str | None:
        needed = least_total(self.cost, problem)
        if not excess_over(needed, self.limit):
            return None
        count = max(problem.p or 1, len(problem.fixed))
        what = "the cheapest site costs" if count == 1 else f"the cheapest {count} sites cost"
        if problem.fixed:
            what = f"with the fixed facilities, {what}"
        return f"{what} more than the budget: {needed:,.10g}, against {self.limit:,.10g}"

    def violation(self, plan: Plan) -> float:
        return excess_over(self._spent(plan), self.limit)

    def lower(self, programme: Programme) -> None:
        programme.limit_sites(programme.values_of(self.cost), most=self.limit)

    def figures(self, plan: Plan) -> dict[str, float]:
        left = self.limit - self._spent(plan)
        return {"spent": self._spent(plan), "left": left, "slack": left}

    def describe(self, plan: Plan) -> str:
        return f"{amount_in_words(self._spent(plan))} is spent, of {amount_in_words(self.limit)}"

    def _spent(self, plan: Plan) -> float:
        return float(plan.values_of(self.cost).sum())


@attrs.frozen(kw_only=True)
class Choose:
    """Of the sites that share a value, so many open. A site without a value is in no group.

    With a row of the candidates for each size of depot on each plot, `choose(by=plot, most=1)`
    picks the sizes.

    Example: --with "choose(by=plot, most=1)"
    """

    by: NDArray[Any] = column("sites", "The values that make the groups.", labels=True)
    least: int = parameter(0, "The fewest that open in each group.", low=0)
    most: int | None = parameter(None, "The most that open in each group.", low=0)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.most, int) and isinstance(self.least, int) and self.least > self.most:
            raise ValueError(f"least, {self.least}, is above most, {self.most}")

    def suits(self, problem: Instance) -> str | None:
        if reason := needs_sites(problem):
            return reason
        values, sizes = np.unique(self.by[self.by != ""], return_counts=True)
        fixed = self._counts(values, self.by[np.array(problem.fixed, np.int64)])
        if (sizes < self.least).any():
            return f"only {sizes.min()} of the sites have the value {values[sizes.argmin()]}"
        if (fixed > self._most).any():
            return f"{fixed.max()} fixed facilities have the value {values[fixed.argmax()]}"
        fewest = int(np.maximum(fixed, self.least).sum()) + len(problem.fixed) - int(fixed.sum())
        most = int(np.minimum(sizes, self._most).sum()) + np.count_nonzero(self.by == "")
        if not most:
            return "it lets no facility open"
        if problem.p is not None and not fewest <= problem.p <= most:
            return f"it allows from {max(fewest, 1)} to {most} facilities, and p is {problem.p}"
        return None

    def violation(self, plan: Plan) -> float:
        counts = self._open(plan)
        return float(np.abs(counts - np.clip(counts, self.least, self._most)).sum())

    def lower(self, programme: Programme) -> None:
        from scipy.sparse import coo_array

        grouped = np.flatnonzero(self.by != "")
        values, groups = np.unique(self.by[grouped], return_inverse=True)
        rows = coo_array((np.ones(len(grouped)), (groups, grouped)), (len(values), len(programme)))
        programme.limit_sites(rows, least=self.least or -math.inf, most=self._most)

    def figures(self, plan: Plan) -> dict[str, float]:
        counts = self._open(plan)
        spare = np.minimum(self._most - counts, counts - self.least if self.least else math.inf)
        return {
            "slack": float(spare.astype(float).min(initial=math.inf)),
            "groups": len(counts),
            "groups_in_use": int(np.count_nonzero(counts)),
            "least": int(counts.min(initial=len(plan))),
            "most": int(counts.max(initial=0)),
        }

    def describe(self, plan: Plan) -> str:
        figures = self.figures(plan)
        return (
            f"{figures['groups_in_use']:,} of the {figures['groups']:,} groups are in use, with "
            f"from {figures['least']} to {figures['most']} open in each"
        )

    @property
    def _most(self) -> float:
        return math.inf if self.most is None else self.most

    def _open(self, plan: Plan) -> Ints:
        """For each group, how many of its sites are open."""
        return self._counts(np.unique(self.by[self.by != ""]), plan.values_of(self.by))

    @staticmethod
    def _counts(values: NDArray[Any], found: NDArray[Any]) -> Ints:
        return np.bincount(np.searchsorted(values, found[found != ""]), minlength=len(values))


@attrs.frozen(kw_only=True)
class Apart:
    """No two facilities are nearer each other than a distance.

    Example: --with "apart(distance=50)"
    """

    distance: float = parameter(doc="The least distance between two.", low=0, unit="distance")

    def suits(self, problem: Instance) -> str | None:
        if len(problem.fixed) < 2:
            return None
        if problem.is_discrete:
            places, fixed = problem.programme, np.array(problem.fixed, np.int64)
        else:
            places, fixed = problem.programme_at(problem.fixed), np.arange(len(problem.fixed))
        first, second = np.triu_indices(len(fixed), 1)
        least = float(places.separations(fixed[first], fixed[second]).min())
        if least < self.distance:
            return f"two fixed facilities are only {problem.distance_in_words(least)} apart"
        return None

    def violation(self, plan: Plan) -> float:
        """For each pair that is too near, the share of the distance that it lacks."""
        separations = self._separations(plan)
        lacking = self.distance - separations[separations < self.distance]
        return float(lacking.sum() / (self.distance or 1))

    def lower(self, programme: Programme) -> None:
        from scipy.sparse import coo_array

        pairs, count = _near_pairs(programme, self.distance), len(programme)
        entries = np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())
        programme.limit_sites(coo_array(entries, (len(pairs), count)), most=1)

    def figures(self, plan: Plan) -> dict[str, float | str]:
        least = float(self._separations(plan).min(initial=math.inf))
        return {"least_distance": least, "slack": least - self.distance, "slack_unit": "distance"}

    def describe(self, plan: Plan) -> str:
        if len(plan) == 1:
            return "there is only one facility"
        least = plan.problem.distance_in_words(self._separations(plan).min())
        limit = plan.problem.distance_in_words(self.distance)
        return f"the nearest two facilities are {least} apart, and must be {limit}"

    def _separations(self, plan: Plan) -> Floats:
        return plan.separations(*np.triu_indices(len(plan), 1))


def _near_pairs(programme: Programme, distance: float) -> Ints:
    """A row for each two places that are nearer each other than the distance.

    By the triangle inequality, their distances from the first place differ by less than that too.
    So in the order of those, each place need only be compared with the next few.
    """
    problem, order = programme.problem, np.arange(len(programme))
    ends = np.full(len(order), len(order))
    if form_of(problem) in _TRIANGULAR and problem.rounding == "none" and not problem.has_matrix:
        away = programme.separations(0, order)
        order = np.argsort(away, kind="stable")
        ends = np.searchsorted(away[order], (away[order] + distance) * (1 + _ROUNDING), "right")
    counts, found = ends - np.arange(len(order)) - 1, []
    for block in np.array_split(np.arange(len(order)), 1 + counts.sum() // _PAIRS_AT_ONCE):
        first = np.repeat(block, counts[block])
        second = first + 1 + np.arange(len(first)) - np.searchsorted(first, first)
        pairs = np.sort(order[np.column_stack([first, second])])
        found.append(pairs[programme.separations(*pairs.T) < distance])
    return np.vstack(found)
