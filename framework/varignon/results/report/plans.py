"""What the report says of one result. A sweep has many such plans, and shows one at a time."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..comparison import comparison_of
from ..drawing.scene import Scene, has_map, radius_shown, round_down
from ..figure import Figure
from ..figures import figures_of
from ..findings import Findings
from ..sentences import answer, introduction, saving_in_words, search_in_words
from ..sheet import Column, Sheet
from ..sheets import alternative_sheet, change_sheet, customer_sheet, facility_sheet
from ..tables import greatest_distance, labels_of, share_within
from ..term_sheets import part_sheet, sheets_of_terms
from ..units import Units
from .charts import demand_by_distance

_MOST_ASSIGNMENTS = 500_000  # over all the maps of a report
_MOST_FACILITIES = 10_000  # over all its plans
_FURTHEST = 10  # customers that are listed
_MOST_DIGITS = 5  # after which a figure has no more decimals
_BANDS = 4  # of distance, at least


def offered(results: Sequence[Findings], best: Findings) -> list[Findings]:
    """As many as the file has room for, evenly spread, with the one on which it opens."""
    room = _MOST_FACILITIES * len(results) // sum(result.problem["p"] for result in results)
    if has_map(best):
        room = min(room, _MOST_ASSIGNMENTS // len(best.assignment))
    if room >= len(results):
        return list(results)
    spread = np.linspace(0, len(results) - 1, max(0, room - 1)).round()
    return [result for k, result in enumerate(results) if k in spread or result is best]


def plan_of(
    result: Findings, scene: Scene | None, units: Units, within: Sequence[float]
) -> dict[str, Any]:
    """All that plan.html shows."""
    plan: dict[str, Any] = {
        "result": result,
        "answer": answer(result, units),
        "notes": introduction([result], units)[1:],
        "search": None if result.stop == "evaluated" else search_in_words(result),
        "figures": list(map(_rounded, figures_of(result, units, within))),
        "scene": scene,
        "radius": units.distance.rounded("up").amount(radius_shown(result) or 0),
        "facilities": _facilities(result, units),
        "by_distance": demand_by_distance(result, units),
        "bands": _bands(result, units, within),
        "furthest": _furthest(result, units),
        "today": {},
        "parts": part_sheet(result),
        "of_terms": sheets_of_terms(result, units),
    }
    if comparison := comparison_of(result):
        plan["saving"] = saving_in_words(result, comparison.today, units)
        plan["changes_in_words"] = comparison.in_words()
        plan["changes"] = change_sheet(comparison, units)
        pairs = comparison.figures(units, within)
        plan["today"] = {old.label: _rounded(old) for old, _ in pairs}
        labels = [figure.label for figure in plan["figures"]]
        plan["figures"] = [new for _, new in pairs if new.label not in labels] + plan["figures"]
    if plan["parts"]:  # They have a table of their own.
        plan["figures"] = [figure for figure in plan["figures"] if not figure.is_part]
    if any(result.alternatives):
        plan["alternatives"] = alternative_sheet(result, units)
    return plan


def _rounded(figure: Figure) -> Figure:
    return attrs.evolve(figure, digits=min(figure.digits, _MOST_DIGITS))


def _facilities(result: Findings, units: Units) -> Sheet:
    """With one column for what a facility is called, so that the figures fit across a page."""
    sheet = facility_sheet(result, units)
    hidden = ["site", "name", "nearest", "cost", *["used"] * (result.capacities is not None)]
    number, *rest = sheet.without(*hidden).columns
    name = Column("name", "Facility", labels_of(result), "text")
    sites = [c for c in sheet.columns if c.key == "site" and c.values != name.values]
    if result.sites is not None:  # The site says where it is.
        rest = [column for column in rest if column.kind not in ("degrees", "coordinate")]
    return attrs.evolve(sheet, columns=[number, name, *sites, *rest])


def _bands(result: Findings, units: Units, within: Sequence[float]) -> Sheet:
    size = units.distance.size
    greatest = max(greatest_distance(each) for each in (result, result.today) if each) / size or 1.0
    step = round_down(greatest / _BANDS)
    radius = [] if result.radius is None else [round(result.radius / size, 9)]
    limits = sorted(
        {*within, *radius, *(step * np.arange(1, np.ceil(greatest / step) + 1)).tolist()}
    )
    columns = [Column("within", units.distance.heading(units.up_to), limits, "amount")]
    for each, name in ((result.today, "Today"), (result, "New" if result.today else "Demand")):
        if each is not None:
            shares = [share_within(each, limit * size) for limit in limits]
            columns.append(Column("share", name, shares, "share", rounding="down"))
    return Sheet(f"The share of demand by {units.quantity}", columns)


def _furthest(result: Findings, units: Units) -> Sheet:
    counted = np.flatnonzero((result.customers.weights > 0) & (result.assignment >= 0))
    rows = counted[np.argsort(-result.distances[counted], kind="stable")[:_FURTHEST]]
    sheet = customer_sheet(result, units).with_rows(rows.tolist())
    called = "facility_name" if any(c.key == "facility_name" for c in sheet.columns) else "site"
    kept = ("id", "name", "weight", "facility", called, "distance", "today_distance")
    title = "The dearest customers to serve" if units.is_cost else "The furthest customers"
    return Sheet(title, [each for each in sheet.columns if each.key in kept])
