"""The headline figures of a result, which the summary, the report and the workbook all show."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from .findings import Findings
from .plain_text import number
from .tables import diverted, greatest_distance, mean_distance, share_within
from .units import PERCENT, PLAIN, Unit, Units

_OBJECTIVES = {
    "median": "Total cost",
    "centre": "Greatest distance",
    "weighted centre": "Greatest demand × distance",
    "coverage": "Uncovered demand",
    "fewest": "Facilities",
    "other": "Objective",
}
_COST_DIGITS = 9  # enough to tell two good solutions apart
_DISTANCE_DIGITS = 6  # where the objective is one distance
_LEAST_SHOWN_GAP = 1e-5  # the last of three decimals of a per cent
_MOST_DECIMALS = 7  # of a gap that is smaller


@attrs.frozen
class Figure:
    label: str
    value: float  # in the result's own units; a share, if the unit.is_share
    unit: Unit = PLAIN
    remark: str = ""  # continues the sentence, with its own space or comma
    digits: int = 4
    is_bound: bool = False
    is_count: bool = False

    @property
    def shown(self) -> float:
        return self.value / self.unit.size

    @property
    def bare(self) -> str:
        """Without the name of its unit."""
        return self.unit.bare(self.value, self.digits)

    @property
    def amount(self) -> str:
        return self.unit.amount(self.value, self.digits)

    def change_from(self, old: "Figure") -> str:
        change = self.value - old.value
        if self.unit.is_share:
            return f"{100 * change:+z.1f} points"
        if self.is_count or not old.value:
            return ("+" if change > 0 else "") + self.unit.bare(change)
        return f"{change / old.value:+z.1%}"


def objective_label(result: Findings) -> str:
    return _OBJECTIVES[result.aim]


def covered_share(result: Findings) -> float:
    return 1 - result.objective / float(result.customers.weights.sum())


def figures_of(result: Findings, units: Units, within: Sequence[float] = ()) -> list[Figure]:
    """What the model is about comes first. `within` counts the units that are shown."""
    distance = units.distance
    found = [
        *(_of_coverage if result.aim == "coverage" else _of_objective)(result, units),
        Figure("Mean distance", mean_distance(result), distance, " per unit of demand"),
    ]
    if result.aim != "centre":
        found.append(Figure("Greatest distance", greatest_distance(result), distance))
    if unreached := int(np.isinf(result.distances).sum()):
        remark = " with no route to any facility, which the distances leave out"
        found.append(Figure("Unreached customers", unreached, remark=remark, is_count=True))
    for limit in within:
        share = share_within(result, limit * distance.size)
        found.append(Figure(f"Within {limit:g}{distance.suffix}", share, PERCENT, " of demand"))
    return found + _of_capacities(result)


def _of_objective(result: Findings, units: Units) -> list[Figure]:
    digits = _DISTANCE_DIGITS if result.aim == "centre" else _COST_DIGITS
    label, is_count = objective_label(result), result.aim == "fewest"
    found = [Figure(label, result.objective, units.objective, digits=digits, is_count=is_count)]
    if result.problem.get("opening_costs"):
        found.append(Figure("Opening cost", result.opening_cost, digits=digits))
        found.append(Figure("Transport cost", result.transport_cost, digits=digits))
    # In the plane, all that may be proven is that one facility is needed, which is no news.
    is_trivial = (
        is_count and result.sites is None and (result.lower_bound or 0) <= 1 < result.objective
    )
    if result.lower_bound is not None and not is_trivial:
        bound, remark = result.lower_bound, f", so this is {_verdict(result)}"
        found.append(Figure("Lower bound", bound, units.objective, remark, digits, is_bound=True))
    return found


def _of_coverage(result: Findings, units: Units) -> list[Figure]:
    remark = f" of demand is within {radius_of(result, units)}"
    found = [
        Figure("Covered", covered_share(result), PERCENT, remark),
        Figure(objective_label(result), result.objective, digits=_COST_DIGITS),
    ]
    if result.lower_bound is not None:
        most = 1 - result.lower_bound / float(result.customers.weights.sum())
        remark = f" of demand, so this is {_verdict(result)}"
        found.append(Figure("Upper bound", most, PERCENT, remark, is_bound=True))
    return found


def _of_capacities(result: Findings) -> list[Figure]:
    if result.capacities is None or result.used is None:
        return []
    demand, capacity = float(result.used.sum()), float(result.capacities.sum())
    found = [Figure("Capacity used", demand / (capacity or 1), PERCENT)]
    if (elsewhere := diverted(result)) is not None:
        share = float(elsewhere.sum()) / (demand or 1)
        found.append(
            Figure("Diverted", share, PERCENT, " of demand is not at its nearest facility")
        )
    if result.problem.get("split"):
        split = {customer for customer, _, _ in result.shares}
        found.append(Figure("Split customers", len(split), is_count=True))
    return found


def _verdict(result: Findings) -> str:
    """What the bound proves, as a share of itself; under `coverage`, of the weight that is covered."""
    assert result.lower_bound is not None
    excess, base, side = result.objective - result.lower_bound, result.lower_bound, "above"
    if excess <= 0:
        return "optimal"
    if result.aim == "fewest":
        return f"at most {number(excess)} more than needed"
    if result.aim == "coverage":
        base, side = float(result.customers.weights.sum()) - result.objective, "below"
    if base <= 0:
        return "not proven to be near the optimum"
    gap = excess / base
    if gap < _LEAST_SHOWN_GAP:  # It is rounded up to a power of ten, and never away.
        decimals = min(_MOST_DECIMALS, math.floor(-math.log10(100 * gap) + 1e-9))
        return f"optimal to within {10.0**-decimals:.{decimals}f}%"
    return f"at most {gap:.3%} {side} the optimum"


def radius_of(result: Findings, units: Units) -> str:
    assert result.radius is not None
    return number(round(result.radius / units.distance.size, 9)) + units.distance.suffix
