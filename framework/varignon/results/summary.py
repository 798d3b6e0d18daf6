"""A result, or a sweep of them, in words and tables for a terminal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .comparison import Comparison, comparison_of
from .figures import figures_of
from .findings import Findings
from .plain_text import aligned, harmless, one_line
from .regrets import ScenarioFindings
from .sentences import introduction, saving_in_words, search_in_words, sweep_answer
from .sheet import Sheet
from .sheets import alternative_sheet, change_sheet, facility_sheet, sweep_sheet, swept_site_sheet
from .sweeps import featured, lowest, measures_of, point_name
from .term_sheets import sheets_of_terms, term_sheet
from .units import Units, units_of
lazy from . import scenario_sheets

_MOST_ROWS = 50  # of a table
_MOST_UNSERVED = 10
_LONGEST_NAME, _LONGEST_SENTENCE = 40, 300  # characters in a cell
_BAR = 30  # characters, for the highest of a sweep
_SHORTER = {"Latitude": "lat", "Longitude": "lon"}
_OF_DISTANCES = {"mean_distance": "mean", "max_distance": "greatest"}


def summary(result: Findings, *, miles: bool = False, within: Sequence[float] = ()) -> str:
    units = units_of(result, miles)
    figures = figures_of(result, units, within)
    width = max(len(figure.label) for figure in figures)
    parts = [
        "\n".join(introduction([result], units)),
        "\n".join(f"{each.label:{width}}  {each.amount}{each.remark}" for each in figures),
        _facilities(result, units),
        *map(_titled, sheets_of_terms(result, units)),
    ]
    if comparison := comparison_of(result):
        parts += _compared(comparison, units, within)
    if any(result.alternatives):
        parts.append(_alternatives(result, units))
    if result.stop != "evaluated":
        parts.append(search_in_words(result))
    return "\n\n".join(parts)


def _facilities(result: Findings, units: Units) -> str:
    p, fixed = result.problem["p"], result.problem["fixed"]
    rows = np.sort(np.argsort(-result.loads, kind="stable")[:_MOST_ROWS]).tolist()
    hidden = ["fixed", "cost", *["used"] * (result.capacities is not None)]
    sheet = facility_sheet(result, units).without(*hidden).with_rows(rows)
    columns, left = _texts(sheet)
    columns["#"] = [f"{row + 1}{'*' * (row < fixed)}" for row in rows]
    lines = [aligned(columns, [*left, "#"])]
    if rows[0] < fixed:
        lines.append("* fixed")
    if p > len(rows):
        lines.append(f"These are the {len(rows)} busiest of {p:,}; -o FILE.csv lists all.")
    return "\n".join(lines)


def _compared(comparison: Comparison, units: Units, within: Sequence[float]) -> list[str]:
    pairs = comparison.figures(units, within)
    columns = {
        "": [new.unit.heading(new.label) for _, new in pairs],
        "today": [old.bare for old, _ in pairs],
        "new": [new.bare for _, new in pairs],
        "change": [new.change_from(old) for old, new in pairs],
    }
    return [
        f"{saving_in_words(comparison.new, comparison.today, units)} {comparison.in_words()}",
        aligned(columns, [""]),
        _first_rows(change_sheet(comparison, units)),
    ]


def _alternatives(result: Findings, units: Units) -> str:
    sheet = alternative_sheet(result, units)
    return f"{_first_rows(sheet)}\n{sheet.note}"


def _texts(sheet: Sheet) -> tuple[dict[str, list[str]], list[str]]:
    """The cells by their headings, and the headings of those that hold text."""
    columns, left = {}, []
    for column in sheet.columns:
        words, bracket, unit = column.heading.partition(" (")
        shorter = _OF_DISTANCES.get(column.key) or _SHORTER.get(words)
        heading = (shorter or words[:1].lower() + words[1:]) + bracket + unit
        if column.key == "open":  # It is a value or a scenario, which the user has named.
            heading = one_line(column.heading)
        heading = harmless(heading)
        while heading in columns:  # Long names may be cut short alike.
            heading += " "
        width = _LONGEST_SENTENCE if column.key == "sentence" else _LONGEST_NAME
        columns[heading] = [one_line(text, width) for text in column.texts()]
        if column.kind == "mark":
            columns[heading] = ["x" if value else "." for value in column.values]
        elif column.kind == "text":
            left.append(heading)
    return columns, left


def _first_rows(sheet: Sheet, most: int = _MOST_ROWS) -> str:
    table = aligned(*_texts(sheet.head(most)))
    rest = f"\nThese are the first {most} of {len(sheet):,}; -o FILE.xlsx lists all."
    return table + rest if len(sheet) > most else table


def _titled(sheet: Sheet) -> str:
    most = _MOST_UNSERVED if sheet.title == "Unserved" else _MOST_ROWS
    return f"{sheet.title}:\n{_first_rows(sheet, most)}"


def _details(result: Findings, units: Units) -> list[str]:
    """What a sweep says of its featured result alone."""
    details = [] if result.today is None else [saving_in_words(result, result.today, units)]
    if terms := term_sheet(result, units):
        details.append(_first_rows(terms))
    return [*details, _alternatives(result, units)] if any(result.alternatives) else details


def sweep_summary(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    units, best = units_of(results[0], miles), lowest(results)
    sheet = sweep_sheet(results, units, within)
    columns, _ = _texts(sheet)
    heights = [each.value for each in measures_of(results, units)]
    floor = min(0.0, *heights)  # A bar cannot be shorter than none.
    bars = [
        "#" * round(_BAR * (height - floor) / (max(heights) - floor or 1))
        + " lowest" * (result is best)
        for height, result in zip(heights, results, strict=True)
    ]
    columns = {"p" if key == "facilities" else key: cells for key, cells in columns.items()}
    parts = [
        "\n".join(introduction(results, units)),
        aligned(columns | {"": bars}, left=[""]) + f"\n{sheet.note}",
    ]
    if len(results) > 1:
        parts.append(sweep_answer(results, units))
    if details := _details(result := featured(results), units):
        parts.append("\n".join([f"With {point_name(result)}:", *details]))
    if sites := swept_site_sheet(results):
        parts.append(f"{sites.note}\n{_first_rows(sites)}")
    if results[-1].stop == "interrupted":
        parts.append("The sweep was interrupted.")
    return "\n\n".join(parts)


def scenario_summary(
    study: ScenarioFindings[Any], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    sheet = scenario_sheets.scenario_sheet(study, miles, within)
    parts = [
        "\n".join([scenario_sheets.subject(study), *scenario_sheets.changes_in_words(study)]),
        *("\n".join(lines) for lines in scenario_sheets.introductions(study, miles)),
        f"{_first_rows(sheet)}\n{sheet.note}".rstrip(),
    ]
    if sites := scenario_sheets.site_sheet(study):
        parts.append(f"{sites.note}\n{_first_rows(sites)}")
    elif places := scenario_sheets.places_in_words(study):
        parts.append("\n".join(["Where the facilities stand:", *places]))
    for group in study.groups:
        regrets = scenario_sheets.regret_sheet(study, group, miles)
        parts.append(f"{_first_rows(regrets)}\n{regrets.note}")
    return "\n\n".join([*parts, "\n".join(scenario_sheets.answers(study, miles))])
