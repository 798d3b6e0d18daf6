"""The results of a sweep as one table, and what stands out in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .figures import Figure, covered_share, facilities, objective_label, percent, radius_of
from .findings import Findings
from .tables import greatest_distance, labels_of, mean_distance, share_within
from .units import PERCENT, Units


def sweep_table(
    results: Sequence[Findings], units: Units, within: Sequence[float] = ()
) -> dict[str, Any]:
    first, costs = results[0], [result.objective for result in results]
    table: dict[str, Any] = {
        "p": [result.problem["p"] for result in results],
        "objective": costs,
        "saving": [None, *(-np.diff(costs) + 0.0).tolist()],
        "mean_distance": [mean_distance(result) for result in results],
        "max_distance": [greatest_distance(result) for result in results],
        "lower_bound": [result.lower_bound for result in results],
    }
    for limit in within:
        table[f"within {limit:g}{units.distance.suffix}"] = [
            share_within(result, limit * units.distance.size) for result in results
        ]
    if first.problem.get("opening_costs"):
        table["opening_cost"] = [result.opening_cost for result in results]
        table["transport_cost"] = [result.transport_cost for result in results]
    if first.aim == "coverage":
        table["covered_share"] = [covered_share(result) for result in results]
    if first.today is not None:
        table["saving_on_today"] = [first.today.objective - cost for cost in costs]
    if first.site_ids is not None:
        table["sites"] = ["; ".join(sorted(result.site_ids or ())) for result in results]
    return table


def lowest(results: Sequence[Findings]) -> Findings | None:
    """With opening costs, the result that costs least. Without them, more is simply better."""
    if not results[0].problem.get("opening_costs"):
        return None
    return min(results, key=lambda result: result.objective)


def featured(results: Sequence[Findings]) -> Findings:
    """The one that a report describes in full."""
    return lowest(results) or results[-1]


def measure_of(result: Findings, units: Units) -> Figure:
    """What a sweep's curve shows."""
    if result.aim == "coverage":
        label = f"Demand within {radius_of(result, units)}"
        return Figure(label, covered_share(result), PERCENT)
    return Figure(objective_label(result), result.objective, units.objective)


def sweep_answer(results: Sequence[Findings], units: Units) -> str:
    first, last = results[0], results[-1]
    span = f"{first.problem['p']:,} to {facilities(last.problem['p'])}"
    if (best := lowest(results)) is not None:
        edge = ", and more may cost less still" * (best is last)
        if best is first and first.problem["p"] > max(1, first.problem["fixed"]):
            edge = ", and fewer may cost less still"
        return f"From {span}, the total cost is lowest with {best.problem['p']:,}{edge}."
    before, after = measure_of(first, units), measure_of(last, units)
    if first.aim in ("coverage", "centre"):
        return (
            f"From {span}, the {after.label.lower()} goes from {before.amount} to {after.amount}."
        )
    change = (after.value - before.value) / (before.value or 1)
    verb = "rises" if change > 0 else "falls"
    return f"From {span}, the {after.label.lower()} {verb} by {percent(abs(change))}."


def open_sites(results: Sequence[Findings]) -> dict[tuple[str, str], list[bool]]:
    """By a site's id and name, whether each result has it. Those that most results have come first."""
    found: dict[int, tuple[tuple[str, str], list[bool]]] = {}
    for column, result in enumerate(results):
        if result.sites is None or result.site_ids is None:
            return {}
        for site, *key in zip(
            result.sites.tolist(), result.site_ids, labels_of(result), strict=True
        ):
            found.setdefault(site, ((key[0], key[1]), [False] * len(results)))[1][column] = True
    return dict(sorted(found.values(), key=lambda row: (-sum(row[1]), row[1].index(True))))
