"""From results to the page. The template escapes all text, and the script only ever sets text."""

import html
from collections.abc import Sequence
from typing import Any

import attrs
import jinja2
import numpy as np

from ..comparison import comparison_of
from ..drawing import scene as looks
from ..drawing.scene import Frame, has_map, radius_shown, round_down, scene_of
from ..figures import Figure, figures_of
from ..findings import Findings
from ..plain_text import harmless
from ..sentences import answer, introduction, saving_in_words, search_in_words, sweep_answer
from ..sheets import (
    Column,
    Sheet,
    alternative_sheet,
    change_sheet,
    customer_sheet,
    facility_sheet,
    open_site_sheet,
    sweep_sheet,
)
from ..sweeps import featured, lowest
from ..tables import greatest_distance, labels_of, share_within
from ..units import Units, units_of
from .charts import demand_by_distance, sweep_curve
from .map_data import map_data, mapped

_MOST_ROWS = 2_000  # of a table; the workbook has them all
_FURTHEST = 10  # customers that are listed
_MOST_DIGITS = 5  # after which a figure has no more decimals
_BANDS = 4  # of distance, at least
_NOTEBOOK_HEIGHT = 760  # pixels


def report(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    """Of one result, or of a sweep."""
    result, units = featured(results), units_of(results[0], miles)
    page: dict[str, Any] = {
        "result": result,
        "answer": answer(result, units),
        "introduction": introduction(results, units),
        "search": None if result.stop == "evaluated" else search_in_words(result),
        "figures": list(map(_rounded, figures_of(result, units, within))),
        "facilities": _facilities(result, units),
        "by_distance": demand_by_distance(result, units),
        "bands": _bands(result, units, within),
        "furthest": _furthest(result, units),
        "today": {},
        "most_rows": _MOST_ROWS,
    }
    if comparison := comparison_of(result):
        page["saving"] = saving_in_words(result, comparison.today, units)
        page["changes_in_words"] = comparison.in_words()
        page["changes"] = change_sheet(comparison, units)
        pairs = comparison.figures(units, within)
        page["today"] = {old.label: _rounded(old) for old, _ in pairs}
        labels = [figure.label for figure in page["figures"]]
        page["figures"] = [new for _, new in pairs if new.label not in labels] + page["figures"]
    if any(result.alternatives):
        page["alternatives"] = alternative_sheet(result, units)
    if len(results) > 1:
        page["sweep"] = _sweep(results, units, within)
    if has_map(result):
        page["map"] = _map(mapped(results), result, units)
    return _template().render(page, looks=looks)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["harmless"] = harmless
    return environment.get_template("page.html")


def notebook_view(result: Findings) -> str:
    """The report in a frame, where neither it nor the notebook can disturb the other."""
    return (
        f'<iframe title="{html.escape(repr(result))}" sandbox="allow-scripts" '
        f'style="width:100%;height:{_NOTEBOOK_HEIGHT}px;border:0" '
        f'srcdoc="{html.escape(report([result]))}"></iframe>'
    )


def _rounded(figure: Figure) -> Figure:
    return attrs.evolve(figure, digits=min(figure.digits, _MOST_DIGITS))


def _sweep(results: Sequence[Findings], units: Units, within: Sequence[float]) -> dict[str, Any]:
    best = lowest(results)
    return {
        "answer": sweep_answer(results, units),
        "curve": sweep_curve(results, units),
        "table": sweep_sheet(results, units, within),
        "lowest": None if best is None else results.index(best),
        "sites": open_site_sheet(results),
    }


def _map(results: Sequence[Findings], shown: Findings, units: Units) -> dict[str, Any]:
    frame = Frame.around(results)
    width, height = frame.size
    return {
        "data": map_data(results, frame, units),
        "results": results,
        "scene": scene_of(shown, frame),
        "shape": round(float(width / height), 3),
        "has_land": bool(frame.world("land")),
        "radius": units.distance.amount(radius_shown(shown) or 0),
    }


def _facilities(result: Findings, units: Units) -> Sheet:
    """With one column for what a facility is called, so that the figures fit across a page."""
    sheet = facility_sheet(result, units)
    number, *rest = sheet.without("site", "name", "nearest", "cost", "used").columns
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
    columns = [Column("within", units.distance.heading("Within"), limits, "amount")]
    for each, name in ((result.today, "Today"), (result, "New" if result.today else "Demand")):
        if each is not None:
            shares = [share_within(each, limit * size) for limit in limits]
            columns.append(Column("share", name, shares, "share"))
    return Sheet("Demand by distance", columns)


def _furthest(result: Findings, units: Units) -> Sheet:
    counted = np.flatnonzero(result.customers.weights > 0)
    rows = counted[np.argsort(-result.distances[counted], kind="stable")[:_FURTHEST]]
    called = "facility_name" if result.site_names else "site"
    kept = ("id", "name", "weight", "facility", called, "distance", "today_distance")
    sheet = customer_sheet(result, units).with_rows(rows.tolist())
    return Sheet("The furthest customers", [each for each in sheet.columns if each.key in kept])
