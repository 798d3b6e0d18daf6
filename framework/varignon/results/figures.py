"""The headline figures of a result, which the summary, the report and the workbook all show."""

from collections.abc import Sequence

import numpy as np

from .figure import Figure
from .findings import Findings
from .plain_text import counted
from .tables import (
    UNLIMITED,
    diverted,
    greatest_distance,
    mean_distance,
    share_within,
    unserved_share,
)
from .units import PERCENT, SHARE_REACHED, Units
from .wording import wording_of


def figures_of(result: Findings, units: Units, within: Sequence[float] = ()) -> list[Figure]:
    """What the model is about comes first. `within` counts the units that are shown."""
    wording = wording_of(result, units)
    found = wording.figures()
    if bound := wording.bound():
        found.append(bound)
    found += _of_the_unserved(result)
    found += [each for each in _of_distances(result, units, within) if each.label != wording.label]
    return found + _of_loads(result, units)


def _of_the_unserved(result: Findings) -> list[Figure]:
    """Under `coverage` they are the uncovered, who have their figure."""
    if not result.may_leave_out or result.aim == "coverage":
        return []
    wholly = int(np.sum(result.left_out == 1))
    all_told = int(np.sum(result.left_out > 0))
    who = counted(all_told, "flow" if result.problem["flows"] else "customer")
    remark = f", at {who}" if all_told else ""
    if all_told > wholly:
        remark += f" ({all_told - wholly:,} served in part)"
    return [Figure("Unserved", unserved_share(result), PERCENT, f" of demand{remark}")]


def _of_distances(result: Findings, units: Units, within: Sequence[float]) -> list[Figure]:
    distance = units.distance
    per_unit = " per unit of demand" if units.is_cost else ""
    weighted = per_unit or ", weighted by demand"
    served = " that is served" if result.left_out.any() else ""
    found = [
        Figure(units.mean, mean_distance(result), distance, weighted + served),
        Figure(units.greatest, greatest_distance(result), distance.rounded("up"), per_unit),
    ]
    if unreached := int(np.sum(np.isinf(result.distances) & (result.assignment >= 0))):
        remark = " with no route to any facility, which the mean and the greatest leave out"
        found.append(Figure("Unreached customers", unreached, remark=remark, is_count=True))
    for limit in within:
        share = share_within(result, limit * distance.size)
        found.append(Figure(units.within_heading(limit), share, SHARE_REACHED, " of demand"))
    return found


def _of_loads(result: Findings, units: Units) -> list[Figure]:
    if result.used is None:
        return []
    found = []
    if result.capacities is not None and (is_limited := result.capacities < UNLIMITED).any():
        share = float(result.used[is_limited].sum() / (result.capacities[is_limited].sum() or 1))
        remark = "" if is_limited.all() else " at the facilities that have a limit"
        found.append(Figure("Capacity used", share, PERCENT, remark))
    if (elsewhere := diverted(result)) is not None:
        share = float(elsewhere.sum() / (result.used.sum() or 1))
        demand = "served demand" if result.left_out.any() else "demand"
        remark = f" of {demand} is not at its {'cheapest' if units.is_cost else 'nearest'} facility"
        found.append(Figure("Diverted", share, PERCENT, remark))
    if result.problem.get("split"):
        split = int(np.sum(np.bincount(result.links.customer) > 1))
        found.append(Figure("Split customers", split, is_count=True))
    return found
