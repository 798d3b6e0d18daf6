"""The results of a sweep as one table, and what stands out in it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from .figure import Figure
from .findings import Findings
from .parts import parts_of
from .tables import (
    covered_share,
    greatest_distance,
    labels_of,
    mean_distance,
    share_within,
    unserved_share,
)
from .units import Units
from .wording import wording_of


def sweep_table(
    results: Sequence[Findings], units: Units, within: Sequence[float] = ()
) -> dict[str, Any]:
    first, costs = results[0], [result.objective for result in results]
    table: dict[str, Any] = {
        "p": [result.problem["p"] for result in results],
        "objective": costs,
        "saving": [None, *(before - after for before, after in pairwise(costs))],
        "mean_distance": [mean_distance(result) for result in results],
        "max_distance": [greatest_distance(result) for result in results],
        "lower_bound": [result.lower_bound for result in results],
    }
    for limit in within:
        table[within_key(limit, units)] = [
            share_within(result, limit * units.distance.size) for result in results
        ]
    for parts in zip(*map(parts_of, results), strict=True):
        table[parts[0].key] = [part.value for part in parts]
    if first.aim == "coverage":
        table["covered_share"] = [covered_share(result) for result in results]
    elif first.may_leave_out:
        table["unserved_share"] = [unserved_share(result) for result in results]
    if first.today is not None:
        table["saving_on_today"] = [first.today.objective - cost for cost in costs]
    if first.site_ids is not None:
        table["sites"] = ["; ".join(sorted(result.site_ids or ())) for result in results]
    return table


def within_key(limit: float, units: Units) -> str:
    return f"within {limit:g}{units.distance.suffix}"


def lowest(results: Sequence[Findings]) -> Findings | None:
    """The result that costs least; or None, where more facilities are simply better.

    They are not with opening costs, and under terms they may turn out not to be.
    """
    best = min(results, key=lambda result: result.objective)
    is_passed = bool(best.terms) and not math.isclose(best.objective, results[-1].objective)
    return best if best.problem.get("opening_costs") or is_passed else None


def part_curves(results: Sequence[Findings]) -> dict[str, list[tuple[int, float]]]:
    """For each part of the objective, by a short name, its value with each number of facilities."""
    curves: dict[str, list[tuple[int, float]]] = {}
    for result in results:
        for part in parts_of(result):
            name = part.label.replace(" cost", "")
            curves.setdefault(name, []).append((result.problem["p"], part.value))
    return curves


def featured(results: Sequence[Findings]) -> Findings:
    """The one that a report describes in full."""
    return lowest(results) or results[-1]


def measure_of(result: Findings, units: Units) -> Figure:
    """What a sweep's curve shows."""
    return wording_of(result, units).measure


def open_sites(results: Sequence[Findings]) -> dict[tuple[str, str], list[bool]]:
    """By a site's id and name, whether each result has it. Those that most results have come first."""
    called: dict[int, tuple[str, str]] = {}
    marks: dict[int, list[bool]] = {}
    for column, result in enumerate(results):
        if result.sites is None or result.site_ids is None:
            return {}
        labels = zip(result.site_ids, labels_of(result), strict=True)
        for site, label in zip(result.sites.tolist(), labels, strict=True):
            called.setdefault(site, label)
            marks.setdefault(site, [False] * len(results))[column] = True
    order = sorted(marks, key=lambda site: (-sum(marks[site]), marks[site].index(True)))
    return {called[site]: marks[site] for site in order}
