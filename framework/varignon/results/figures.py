"""The headline figures of a result, which the summary, the report and the workbook all show."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from .findings import Findings
from .plain_text import number
from .tables import diverted, greatest_distance, mean_distance, share_within
from .units import PERCENT, PLAIN, Unit, Units, counts_money

_OBJECTIVES = {
    "median": "Total cost",
    "centre": "Greatest distance",
    "weighted centre": "Greatest demand × distance",
    "coverage": "Uncovered demand",
    "fewest": "Facilities",
    "other": "Objective",
}
_LIMITS = ("max_distance", "capacities")
_SAME = 1e-9  # the share of an objective that rounding can explain
_COST_DIGITS = 9  # enough to tell two good solutions apart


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
        return percent(self.value) if self.unit.is_share else number(self.shown, self.digits)

    @property
    def amount(self) -> str:
        return (
            self.unit.heading(self.bare) if "×" in self.unit.name else self.bare + self.unit.suffix
        )

    def change_from(self, old: "Figure") -> str:
        change = self.value - old.value
        if self.unit.is_share:
            return f"{100 * change:+z.1f} points"
        if self.is_count or not old.value:
            return "+" * (change > 0) + number(change / self.unit.size)
        return f"{change / old.value:+z.1%}"


def percent(share: float) -> str:
    """To one decimal; but nearly all is never rounded to all, nor a little to none."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"


def facilities(count: int) -> str:
    return f"{count:,} {'facility' if count == 1 else 'facilities'}"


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
    digits = 6 if result.aim == "centre" else _COST_DIGITS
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
        remark = f", so this is {verdict(result)}"
        found.append(
            Figure("Lower bound", result.lower_bound, units.objective, remark, digits, True)
        )
    return found


def _of_coverage(result: Findings, units: Units) -> list[Figure]:
    remark = f" of demand is within {radius_of(result, units)}"
    found = [
        Figure("Covered", covered_share(result), PERCENT, remark),
        Figure(objective_label(result), result.objective, digits=_COST_DIGITS),
    ]
    if result.lower_bound is not None:
        most = 1 - result.lower_bound / float(result.customers.weights.sum())
        remark = f" of demand, so this is {verdict(result)}"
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
        found.append(
            Figure("Split customers", len({share[0] for share in result.shares}), is_count=True)
        )
    return found


def verdict(result: Findings) -> str:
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
    if gap < 1e-5:  # Too small for three decimals: rounded up to a power of ten, and never away.
        decimals = min(7, math.floor(-math.log10(100 * gap) + 1e-9))
        return f"optimal to within {10.0**-decimals:.{decimals}f}%"
    return f"at most {gap:.3%} {side} the optimum"


def radius_of(result: Findings, units: Units) -> str:
    assert result.radius is not None
    return number(round(result.radius / units.distance.size, 9)) + units.distance.suffix


def answer(result: Findings, units: Units) -> str:
    """The result in a sentence."""
    count = result.problem["p"]
    subject, s = facilities(count), "s" * (count == 1)
    mean, greatest = (
        Figure("", each(result), units.distance, digits=3).amount
        for each in (mean_distance, greatest_distance)
    )
    if result.aim == "coverage":
        share = percent(covered_share(result))
        return f"{subject} cover{s} {share} of demand within {radius_of(result, units)}."
    if result.aim == "centre":
        return f"{subject} keep{s} every customer within {greatest}."
    if result.aim == "fewest":
        limits = [] if result.radius is None else [f" within {radius_of(result, units)}"]
        limits += [" within capacity"] * (result.capacities is not None)
        return f"{subject} can serve every customer{' and'.join(limits)}."
    if result.aim != "median":
        value = Figure("", result.objective, units.objective).amount
        return f"{subject} bring{s} the {objective_label(result).lower()} to {value}."
    if counts_money(result):
        return f"{subject} serve{s} the demand at a total cost of {number(result.objective)}."
    return f"{subject} serve{s} the demand at a mean distance of {mean}."


def saving_in_words(result: Findings, today: Findings, units: Units) -> str:
    """With whatever makes the comparison uneven."""
    sentences = [_saving(result, today, units)]
    if any(result.problem.get(key) != today.problem.get(key) for key in _LIMITS):
        sentences.append("Today's figures leave the limits aside.")
    if _free_facilities(today) > _free_facilities(result):
        sentences.append(
            f"Today's total has no opening cost for {facilities(_free_facilities(today))}."
        )
    return " ".join(sentences)


def _free_facilities(result: Findings) -> int:
    return 0 if result.opening_costs is None else int((result.opening_costs == 0).sum())


def _saving(result: Findings, today: Findings, units: Units) -> str:
    saving = today.objective - result.objective
    if abs(saving) <= _SAME * today.objective:
        return "That is no better and no worse than today."
    if result.aim == "coverage":
        return f"Today {percent(covered_share(today))} is covered."
    if result.aim == "fewest":
        return f"That is {number(abs(saving))} {'fewer' if saving > 0 else 'more'} than today."
    amount = f"{number(abs(saving) / units.objective.size)}{units.objective.suffix}"
    if today.objective:
        amount = f"{percent(abs(saving) / today.objective)} ({amount})"
    if result.aim == "median":
        return f"Against today, that {'saves' if saving > 0 else 'adds'} {amount}."
    verb = "falls" if saving > 0 else "rises"
    return f"Against today, the {objective_label(result).lower()} {verb} by {amount}."


def model_in_words(result: Findings, units: Units) -> str | None:
    """How the model departs from the plain one, if it does."""
    problem, terms = result.problem, []
    if problem.get("opening_costs"):
        terms.append("opening costs")
    if counts_money(result):
        rate = f"{problem['rate'] * units.distance.size:.10g}"
        length = units.distance.name.removesuffix("s") or "unit of distance"
        terms.append(f"a rate of {rate} per unit of demand per {length}")
    if problem.get("max_distance") is not None:
        terms.append(f"nobody beyond {radius_of(result, units)}")
    if problem.get("capacities"):
        terms.append("capacities" + " that may share a customer" * problem["split"])
    if problem.get("free_p") and result.aim != "fewest":
        terms.append("a free number of facilities")
    if result.aim == "median" and not terms:
        return None
    name = problem["objective"] if result.aim == "other" else result.aim
    return f"Model: {name}{', with ' * bool(terms)}{', '.join(terms)}."
