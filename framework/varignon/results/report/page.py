"""From results to the page. The templates escape all text, and the scripts make no markup of any."""

import html
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from .. import scenario_sheets
from ..drawing import scene as looks
from ..drawing.scene import Frame, Scene, has_map, scene_of
from ..findings import Findings
from ..plain_text import harmless
from ..regrets import ScenarioFindings
from ..sentences import introduction, sweep_answer, values_left_out
from ..sheets import sweep_sheet, swept_site_sheet
from ..sweeps import featured, lowest, point_name, varied_noun
from ..units import Units, units_of
from .charts import sweep_curve
from .map_data import map_data
from .packing import packed
from .plans import offered, plan_of

_MOST_ROWS = 2_000  # of a table; the workbook has them all
_MOST_CELLS = 100_000  # likewise, since a table of open sites has a column for each plan
_NOTEBOOK_HEIGHT = 760  # pixels


def report(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    """Of one result, or of a sweep."""
    units, best = units_of(results[0], miles), featured(results)
    shown = offered(results, best)
    page: dict[str, Any] = {"subject": introduction(results, units)[0]}
    if len(results) > 1:
        page["headline"] = sweep_answer(results, units)
        page["sweep"] = _sweep(results, units, within)
        page["left_out"] = values_left_out(best)
        page["curve"] = sweep_curve(results, shown, units)
        page["choice"] = _choice(
            "with", dict(zip(results, map(point_name, results), strict=True)), shown
        )
    return _page(page, shown, best, miles, within)


def scenario_report(
    study: ScenarioFindings[Any], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    names = {result: name for name, result in study.results.items()}
    best = study.results[study.featured]
    shown = offered(list(names), best)
    headline, *findings = scenario_sheets.answers(study, miles)
    page = {
        "subject": scenario_sheets.subject(study),
        "headline": headline,
        "choice": _choice("for", names, shown),
        "scenarios": {
            "findings": findings,
            "changes": scenario_sheets.changes_in_words(study),
            "table": scenario_sheets.scenario_sheet(study, miles, within),
            "regrets": [_regrets(study, group, shown, miles) for group in study.groups],
            "sites": scenario_sheets.site_sheet(study),
        },
    }
    return _page(page, shown, best, miles, within)


def framed(page: str, title: str) -> str:
    """A report in a frame, where neither it nor a notebook can disturb the other."""
    return (
        f'<iframe title="{html.escape(title)}" sandbox="allow-scripts" '
        f'style="width:100%;height:{_NOTEBOOK_HEIGHT}px;border:0" '
        f'srcdoc="{html.escape(page)}"></iframe>'
    )


def _page(
    page: dict[str, Any],
    shown: Sequence[Findings],
    best: Findings,
    miles: bool,
    within: Sequence[float],
) -> str:
    """The page with these plans below it. It opens on the best."""
    units = [units_of(result, miles) for result in shown]
    scenes: Sequence[Scene | None] = [None] * len(shown)
    if all(map(has_map, shown)) and len({each.problem["geographic"] for each in shown}) == 1:
        page["map"], scenes = _map(shown, units)
    plans = [plan_of(*each, within) for each in zip(shown, scenes, units, strict=True)]
    if len(plans) > 1:
        page["plans"] = packed([_rendered("plan.html", page, plan=plan) for plan in plans])
    first = shown.index(best)
    return _rendered("page.html", page, plan=plans[first], first=first)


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


def _choice(word: str, names: dict[Findings, str], shown: Sequence[Findings]) -> dict[str, Any]:
    """Of the plans, each of which is "the plan", the word, and its name."""
    results = list(names)
    return {
        "word": word,
        "count": len(results),
        "names": [names[result] for result in shown],
        "plan_of_row": {results.index(result): k for k, result in enumerate(shown)},
        "appraised": [names[result] for result in results if any(result.alternatives)],
    }


def _sweep(results: Sequence[Findings], units: Units, within: Sequence[float]) -> dict[str, Any]:
    best = lowest(results)
    return {
        "noun": varied_noun(results),
        "table": sweep_sheet(results, units, within),
        "lowest": None if best is None else results.index(best),
        "sites": swept_site_sheet(results),
    }


def _regrets(
    study: ScenarioFindings[Any], group: list[str], shown: Sequence[Findings], miles: bool
) -> dict[str, Any]:
    safest, results = study.safest_of(group), [study.results[name] for name in group]
    return {
        "table": scenario_sheets.regret_sheet(study, group, miles),
        "costs": scenario_sheets.cost_sheet(study, group, miles),
        "safest": None if safest is None else group.index(safest),
        "plan_of_row": {
            row: shown.index(each) for row, each in enumerate(results) if each in shown
        },
    }


def _map(results: Sequence[Findings], units: Sequence[Units]) -> tuple[dict[str, Any], list[Scene]]:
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
