"""From results to the page. The templates escape all text, and the scripts make no markup of any."""

import html
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from ..drawing import scene as looks
from ..drawing.scene import Frame, Scene, has_map, scene_of
from ..findings import Findings
from ..plain_text import harmless
from ..sentences import introduction, sweep_answer
from ..sheets import open_site_sheet, sweep_sheet
from ..sweeps import featured, lowest
from ..units import Units, units_of
from .charts import sweep_curve
from .map_data import map_data
from .packing import packed
from .plans import offered, plan_name, plan_of

_MOST_ROWS = 2_000  # of a table; the workbook has them all
_MOST_CELLS = 100_000  # likewise, since a table of open sites has a column for each plan
_NOTEBOOK_HEIGHT = 760  # pixels


def report(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    """Of one result, or of a sweep."""
    units, shown = units_of(results[0], miles), offered(results)
    first = shown.index(featured(results))
    page: dict[str, Any] = {"subject": introduction(results, units)[0]}
    scenes: Sequence[Scene | None] = [None] * len(shown)
    if has_map(shown[first]):
        page["map"], scenes = _map(shown, units)
    if len(results) > 1:
        page["sweep"] = _sweep(results, shown, units, within)
    plans = [plan_of(*pair, units, within) for pair in zip(shown, scenes, strict=True)]
    if len(plans) > 1:
        page["plans"] = packed([_rendered("plan.html", page, plan=plan) for plan in plans])
    return _rendered("page.html", page, plan=plans[first], first=first)


def notebook_view(result: Findings) -> str:
    """The report in a frame, where neither it nor the notebook can disturb the other."""
    return (
        f'<iframe title="{html.escape(repr(result))}" sandbox="allow-scripts" '
        f'style="width:100%;height:{_NOTEBOOK_HEIGHT}px;border:0" '
        f'srcdoc="{html.escape(report([result]))}"></iframe>'
    )


def _rendered(template: str, page: dict[str, Any], **more: Any) -> str:
    return _environment().get_template(template).render(page, **more)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["harmless"] = harmless
    environment.globals.update(looks=looks, most_rows=_MOST_ROWS, most_cells=_MOST_CELLS)
    return environment


def _sweep(
    results: Sequence[Findings], shown: Sequence[Findings], units: Units, within: Sequence[float]
) -> dict[str, Any]:
    best, appraised = lowest(results), [each for each in results if any(each.alternatives)]
    return {
        "answer": sweep_answer(results, units),
        "curve": sweep_curve(results, shown, units),
        "table": sweep_sheet(results, units, within),
        "lowest": None if best is None else results.index(best),
        "sites": open_site_sheet(results),
        "count": len(results),
        "names": list(map(plan_name, shown)),
        "plan_of_row": {results.index(result): k for k, result in enumerate(shown)},
        "appraised": list(map(plan_name, appraised)),
    }


def _map(results: Sequence[Findings], units: Units) -> tuple[dict[str, Any], list[Scene]]:
    """What the maps of the results share, and the scene of each."""
    frame = Frame.around(results)
    scenes = [scene_of(result, frame) for result in results]
    width, height = frame.size
    shared = {
        "data": map_data(results, scenes, frame, units),
        "shape": round(float(width / height), 3),
        "has_land": bool(frame.world("land")),
    }
    return shared, scenes
