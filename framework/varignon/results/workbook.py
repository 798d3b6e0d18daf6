"""A result, a sweep of them or scenarios, as an Excel workbook."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
from xlsxwriter import Workbook

from . import scenario_sheets
from .comparison import comparison_of
from .figure import Figure
from .figures import figures_of
from .findings import Findings
from .regrets import ScenarioFindings
from .sentences import answer, introduction, saving_in_words, search_in_words, sweep_answer
from .sheet import Column, Sheet
from .sheets import (
    alternative_sheet,
    change_sheet,
    customer_sheet,
    facility_sheet,
    sweep_sheet,
    swept_site_sheet,
)
from .sweeps import featured
from .term_sheets import sheets_of_terms
from .units import Units, units_of

_MOST_ROWS = 1_048_575  # that Excel allows below a heading
_SAMPLE = 200  # rows that set a column's width
_NARROWEST, _WIDEST, _WIDEST_SENTENCE = 10, 40, 100  # characters across a column
_TITLE = {"bold": True, "font_size": 13}
_HEADING = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1d3557",
    "text_wrap": True,
    "valign": "top",
}


def workbook(results: Sequence[Findings], *, miles: bool, within: Sequence[float]) -> bytes:
    """Of a sweep, the facilities and customers are those of its featured result."""
    result, units, output = featured(results), units_of(results[0], miles), io.BytesIO()
    sheets: list[Sheet | None] = list(_sheets_of(result, units))
    if len(results) > 1:
        sheets = [sweep_sheet(results, units, within), swept_site_sheet(results), *sheets]
    with Workbook(output, {"in_memory": True}) as book:
        _write_summary(book, results, list(filter(None, sheets)), units, within)
        _write_tables(book, filter(None, sheets))
    return output.getvalue()


def scenario_workbook(
    study: ScenarioFindings[Any], *, miles: bool, within: Sequence[float]
) -> bytes:
    """The sheets of a single result hold the rows of all, with a column that names the scenario."""
    sheets = [scenario_sheets.scenario_sheet(study, miles, within)]
    for number, group in enumerate(study.groups, 1):
        for make in (scenario_sheets.regret_sheet, scenario_sheets.cost_sheet):
            sheet = make(study, group, miles)
            sheets.append(attrs.evolve(sheet, title=sheet.title + f" {number}" * (number > 1)))
    sheets += filter(None, [scenario_sheets.site_sheet(study)])
    by_title: dict[str, dict[str, Sheet]] = {}
    for name, result in study.results.items():
        for sheet in _sheets_of(result, units_of(result, miles)):
            by_title.setdefault(sheet.title, {})[name] = sheet
    sheets += map(scenario_sheets.stacked, by_title.values())
    paragraphs = [
        scenario_sheets.answers(study, miles),
        [scenario_sheets.subject(study), *scenario_sheets.changes_in_words(study)],
        *scenario_sheets.introductions(study, miles),
        [f"{sheet.title}: {sheet.note}" for sheet in sheets if sheet.note],
    ]
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        page, bold = book.add_worksheet("Summary"), book.add_format(_TITLE)
        page.hide_gridlines(2)
        for row, line in enumerate(line for lines in paragraphs for line in (*lines, "")):
            _write_text(page, row, 0, line, None if row else bold)
        _write_tables(book, sheets)
    return output.getvalue()


def _sheets_of(result: Findings, units: Units) -> list[Sheet]:
    sheets = [facility_sheet(result, units), customer_sheet(result, units)]
    sheets += sheets_of_terms(result, units)
    if comparison := comparison_of(result):
        sheets.append(change_sheet(comparison, units))
    if any(result.alternatives):
        sheets.append(alternative_sheet(result, units))
    return sheets


def _write_tables(book: Workbook, sheets: Iterable[Sheet]) -> None:
    for sheet in sheets:
        for part, first in enumerate(range(0, len(sheet), _MOST_ROWS), 1):
            rows = range(first, min(first + _MOST_ROWS, len(sheet)))
            title = f"{sheet.title} {part}" if part > 1 else sheet.title
            _write_table(book, title, sheet.with_rows(rows))


def _write_summary(
    book: Workbook,
    results: Sequence[Findings],
    sheets: Sequence[Sheet],
    units: Units,
    within: Sequence[float],
) -> None:
    page, result = book.add_worksheet("Summary"), featured(results)
    bold, heading = book.add_format(_TITLE), book.add_format(_HEADING)
    page.hide_gridlines(2)
    page.set_column(0, 0, _WIDEST)
    page.set_column(1, 3, 18)
    sentences = [sweep_answer(results, units)] if len(results) > 1 else []
    sentences.append(answer(result, units))
    today: dict[str, Figure] = {}
    figures = figures_of(result, units, within)
    if comparison := comparison_of(result):
        sentences += [saving_in_words(result, comparison.today, units), comparison.in_words()]
        today = {old.label: old for old, _ in comparison.figures(units, within)}
    for row, sentence in enumerate(sentences):
        _write_text(page, row, 0, sentence, None if row else bold)
    top = len(sentences) + 1
    page.write_string(top, 0, "Figure", heading)
    right = book.add_format(_HEADING | {"align": "right"})
    page.write_row(top, 1, ["New", "Today", "Change"] if today else ["Value"], right)
    for row, figure in enumerate(figures, top + 1):
        values = [figure.shown]
        if old := today.get(figure.label):
            values += [old.shown, figure.shown - old.shown]
        style = _style(book, Column("", "", values, "share" if figure.unit.is_share else "amount"))
        _write_text(page, row, 0, figure.unit.heading(figure.label), None)
        page.write_row(row, 1, values, style)
        if figure.remark:
            _write_text(page, row, 4 if today else 2, figure.remark.lstrip(", "), None)
    lines = introduction(results, units)
    if result.stop != "evaluated":
        lines.append(search_in_words(result))
    lines += [f"{sheet.title}: {sheet.note}" for sheet in sheets if sheet.note]
    for row, line in enumerate(lines, top + len(figures) + 2):
        _write_text(page, row, 0, line, None)


def _write_table(book: Workbook, title: str, sheet: Sheet) -> None:
    page, sample = book.add_worksheet(title), sheet.head(_SAMPLE)
    for k, (column, first) in enumerate(zip(sheet.columns, sample.columns, strict=True)):
        style = _style(book, column)
        longest = max(map(len, [*first.texts(), *column.heading.split()]))
        widest = _WIDEST_SENTENCE if column.key == "sentence" else _WIDEST
        page.set_column(k, k, min(max(longest + 4, _NARROWEST), widest))
        _write_text(page, 0, k, column.heading, book.add_format(_HEADING))
        for row, value in enumerate(column.values, 1):
            if value is None or value == "":
                continue
            if column.kind == "text":
                _write_text(page, row, k, value, style)
            elif column.kind == "mark":
                page.write_boolean(row, k, value)
            elif math.isinf(value):
                page.write_string(row, k, column.infinity, style)
            else:
                page.write_number(row, k, value, style)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet), len(sheet.columns) - 1)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _style(book: Workbook, column: Column) -> Any:
    if column.kind in ("text", "mark"):
        return book.add_format({"num_format": "@"})
    pattern = "0.000E+00"
    if (decimals := column.decimals) is not None:
        pattern = "0" if column.kind == "number" else "#,##0"
        pattern += "." * (decimals > 0) + "0" * decimals + "%" * (column.kind == "share")
    return book.add_format({"num_format": pattern, "align": "right"})


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a number or a link."""
    text = text.encode(errors="backslashreplace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # In one piece, it would pass for markup.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        page.write_string(row, column, text, style)
