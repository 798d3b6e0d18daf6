"""The results of a sweep as one table, and what stands out in it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import attrs

from .figure import Figure
from .findings import Findings, Varied
from .parts import parts_of
from .plain_text import facilities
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
        **({varied_key(first.varied): values_of(results)} if first.varied else {}),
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
    for row, result in enumerate(results):
        for part in parts_of(result):
            table.setdefault(part.key, [None] * len(results))[row] = part.value
    if all(result.aim == "coverage" for result in results):
        table["covered_share"] = [covered_share(result) for result in results]
    elif first.may_leave_out:
        table["unserved_share"] = [unserved_share(result) for result in results]
    if any(result.today for result in results):
        table["saving_on_today"] = [r.today and r.today.objective - r.objective for r in results]
    if first.site_ids is not None:
        table["sites"] = ["; ".join(sorted(result.site_ids or ())) for result in results]
    return table


def varied_of(result: Findings) -> Varied:
    return result.varied or Varied("p", result.problem["p"])


def varied_key(varied: Varied) -> str:
    """With the name in brackets, since a result has a `max_distance` and an `opening_cost` too."""
    return f"varied ({varied.name})"


def values_of(results: Sequence[Findings]) -> list[float]:
    return [varied_of(result).value for result in results]


def varied_noun(results: Sequence[Findings]) -> str:
    """As it follows "each"."""
    return f"value of {varied.words}" if (varied := results[0].varied) else "number of facilities"


def point_name(result: Findings) -> str:
    """What tells a result from the others of its sweep, as it follows "with"."""
    varied = result.varied
    return f"{varied.words} {varied.text}" if varied else facilities(result.problem["p"])


def within_key(limit: float, units: Units) -> str:
    return f"within {limit:g}{units.distance.suffix}"


def lowest(results: Sequence[Findings]) -> Findings | None:
    """The result that costs least; or None, where more facilities are simply better.

    They are not with opening costs, and under terms they may turn out not to be. Where another
    number varies, each result answers another question, so none is the best.
    """
    if results[0].varied:
        return None
    best = min(results, key=lambda result: result.objective)
    is_passed = bool(best.terms) and not math.isclose(best.objective, results[-1].objective)
    return best if best.problem.get("opening_costs") or is_passed else None


def part_curves(results: Sequence[Findings]) -> dict[str, list[tuple[int, float]]]:
    """For each part of the objective, by a short name, its value with each number of facilities.

    A trade-off has none, since its curve is drawn close up, where the parts would not show.
    """
    if results[0].varied:
        return {}
    curves: dict[str, list[tuple[int, float]]] = {}
    for result in results:
        for part in parts_of(result):
            name = part.label.replace(" cost", "")
            curves.setdefault(name, []).append((result.problem["p"], part.value))
    return curves


def featured(results: Sequence[Findings]) -> Findings:
    """The one that a report describes in full."""
    return lowest(results) or results[-1]


def measures_of(results: Sequence[Findings], units: Units) -> list[Figure]:
    """What a sweep's curve shows. The varied number may change the words for it, as a radius does."""
    measures = [wording_of(result, units).measure for result in results]
    if len({(each.label, each.unit) for each in measures}) == 1:
        return measures
    if all(each.unit.is_share for each in measures):
        return [attrs.evolve(each, label="Demand covered") for each in measures]
    return [Figure("Objective", result.objective) for result in results]


@attrs.frozen
class OpenSite:
    id: str
    label: str
    is_open: list[bool]  # in each result


def open_sites(results: Sequence[Findings]) -> list[OpenSite]:
    """Those that most results have come first. Scenarios may number the same site differently."""
    sites: dict[object, OpenSite] = {}
    for column, result in enumerate(results):
        if result.site_ids is None:
            return []
        for row, (id, label) in enumerate(zip(result.site_ids, labels_of(result), strict=True)):
            place = None if result.locations is None else tuple(result.locations[row].tolist())
            # Sizes that share an id and a place differ in name, as `London S` and `London L` do.
            size = label if label.startswith(f"{id} ") else None
            site = sites.setdefault((id, place, size), OpenSite(id, label, [False] * len(results)))
            site.is_open[column] = True
    return sorted(sites.values(), key=lambda site: (-sum(site.is_open), site.is_open.index(True)))
