"""The headline figures of a result, which the summary, the report and the workbook all show."""

from collections.abc import Sequence

import numpy as np

from .figure import Figure
from .findings import Findings
from .tables import UNLIMITED, diverted, greatest_distance, mean_distance, share_within
from .units import PERCENT, SHARE_REACHED, Units
from .wording import wording_of

__all__ = ["Figure", "figures_of"]


def figures_of(result: Findings, units: Units, within: Sequence[float] = ()) -> list[Figure]:
    """What the model is about comes first. `within` counts the units that are shown."""
    wording = wording_of(result, units)
    found = wording.figures()
    if bound := wording.bound():
        found.append(bound)
    found += [each for each in _of_distances(result, units, within) if each.label != wording.label]
    return found + _of_capacities(result, units)


def _of_distances(result: Findings, units: Units, within: Sequence[float]) -> list[Figure]:
    distance, per_unit = units.distance, " per unit of demand" if units.is_cost else ""
    found = [
        Figure(units.mean, mean_distance(result), distance, per_unit or ", weighted by demand"),
        Figure(units.greatest, greatest_distance(result), distance.rounded("up"), per_unit),
    ]
    if unreached := int(np.isinf(result.distances).sum()):
        remark = " with no route to any facility, which the mean and the greatest leave out"
        found.append(Figure("Unreached customers", unreached, remark=remark, is_count=True))
    for limit in within:
        label = f"{units.up_to} {limit:.10g}{distance.suffix}"
        share = share_within(result, limit * distance.size)
        found.append(Figure(label, share, SHARE_REACHED, " of demand"))
    return found


def _of_capacities(result: Findings, units: Units) -> list[Figure]:
    if result.capacities is None or result.used is None:
        return []
    found, is_limited = [], result.capacities < UNLIMITED
    if is_limited.any():
        share = float(result.used[is_limited].sum() / (result.capacities[is_limited].sum() or 1))
        remark = "" if is_limited.all() else " at the facilities that have a limit"
        found.append(Figure("Capacity used", share, PERCENT, remark))
    if (elsewhere := diverted(result)) is not None:
        share = float(elsewhere.sum() / (result.used.sum() or 1))
        remark = f" of demand is not at its {'cheapest' if units.is_cost else 'nearest'} facility"
        found.append(Figure("Diverted", share, PERCENT, remark))
    if result.problem.get("split"):
        split = {customer for customer, _, _ in result.shares}
        found.append(Figure("Split customers", len(split), is_count=True))
    return found
