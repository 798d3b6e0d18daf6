"""A result, or a sweep of them, in words and tables for a terminal."""

from collections.abc import Sequence

import numpy as np

from .comparison import Comparison, comparison_of
from .figures import facilities, figures_of, model_in_words, saving_in_words
from .findings import Findings
from .plain_text import aligned, harmless, one_line
from .sheets import (
    Sheet,
    alternative_sheet,
    change_sheet,
    facility_sheet,
    open_site_sheet,
    sweep_sheet,
)
from .sweeps import featured, lowest, measure_of, sweep_answer
from .units import Units, units_of

_MOST_ROWS = 50  # of a table
_BAR = 30
_SHORTER = {
    "Mean distance": "mean",
    "Greatest distance": "greatest",
    "Latitude": "lat",
    "Longitude": "lon",
}
_STOPS = {
    "optimal": "the solution is proven optimal",
    "patience": "nothing better was found for as long as it was to try",
    "backstop": "the default budget took far longer than it should",
    "time": "the time was up",
    "iterations": "the iterations were used up",
    "local_searches": "the local searches were used up",
    "work": "the default budget was used up (--time gives it longer)",
    "target": "the target was reached",
    "interrupted": "it was interrupted",
    "callback": "the callback asked for it",
    "finished": "the solver had finished",
}


def summary(result: Findings, *, miles: bool = False, within: Sequence[float] = ()) -> str:
    units = units_of(result, miles)
    figures = figures_of(result, units, within)
    width = max(len(figure.label) for figure in figures)
    parts = [
        "\n".join(introduction([result], units)),
        "\n".join(f"{each.label:{width}}  {each.amount}{each.remark}" for each in figures),
        _facilities(result, units),
    ]
    if comparison := comparison_of(result):
        parts += _compared(comparison, units, within)
    if any(result.alternatives):
        sheet = alternative_sheet(result, units)
        parts.append(f"{_first_rows(sheet)}\n{sheet.note}")
    if result.stop != "evaluated":
        parts.append(search_in_words(result))
    return "\n\n".join(parts)


def introduction(results: Sequence[Findings], units: Units) -> list[str]:
    """The problem in a line, and then how its input was understood."""
    result, problem = results[-1], results[-1].problem
    count = f"{results[0].problem['p']:,} to " * (len(results) > 1) + facilities(problem["p"])
    where = "anywhere on the globe" if problem["geographic"] else "anywhere in the plane"
    where = where if problem["sites"] is None else f"on {problem['sites']:,} possible sites"
    fixed = f" ({problem['fixed']} fixed)" if problem["fixed"] else ""
    metric = problem["metric"]
    if metric == "matrix":
        metric = "the given costs" + (f", in {units.distance.name}" if units.distance.name else "")
    rounding = "" if problem["rounding"] == "none" else f", rounded: {problem['rounding']}"
    lines = [
        f"{count}{fixed} for {problem['n']:,} {'flows' if problem['flows'] else 'customers'}, {where}.",
        *(one_line(note, 1000) for note in result.notes),
        f"Metric: {metric}{rounding}.",
        model_in_words(result, units),
    ]
    return [harmless(line) for line in lines if line]


def search_in_words(result: Findings) -> str:
    return (
        f"Searched for {result.seconds['search']:.2f} s, and found this after {result.seconds['best']:.2f} s. "
        f"Stopped because {_STOPS.get(result.stop, result.stop)}."
    )


def _facilities(result: Findings, units: Units) -> str:
    p, fixed = result.problem["p"], result.problem["fixed"]
    rows = np.sort(np.argsort(-result.loads, kind="stable")[:_MOST_ROWS]).tolist()
    sheet = facility_sheet(result, units).without("fixed", "cost", "used").with_rows(rows)
    columns, left = _texts(sheet)
    columns["#"] = [f"{row + 1}{'*' * (row < fixed)}" for row in rows]
    footnotes = ["* fixed"] * (rows[0] < fixed)
    footnotes += [f"These are the {len(rows)} busiest of {p:,}; -o FILE.csv lists all."] * (
        p > len(rows)
    )
    return "\n".join([aligned(columns, [*left, "#"]), *footnotes])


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


def _texts(sheet: Sheet) -> tuple[dict[str, list[str]], list[str]]:
    """The cells by their headings, and the headings of those that hold text."""
    columns, left = {}, []
    for column in sheet.columns:
        words, bracket, unit = column.heading.partition(" (")
        heading = _SHORTER.get(words, words.lower()) + bracket + unit
        columns[heading] = [one_line(text) for text in column.texts()]
        if column.kind == "mark":
            columns[heading] = ["x" if value else "." for value in column.values]
        left += [heading] * (column.kind == "text")
    return columns, left


def _first_rows(sheet: Sheet) -> str:
    table = aligned(*_texts(sheet.with_rows(range(min(len(sheet), _MOST_ROWS)))))
    rest = f"\nThese are the first {_MOST_ROWS} of {len(sheet):,}; -o FILE.xlsx lists all."
    return table + rest * (len(sheet) > _MOST_ROWS)


def sweep_summary(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    units, best = units_of(results[0], miles), lowest(results)
    columns, _ = _texts(sweep_sheet(results, units, within))
    heights = [measure_of(result, units).value for result in results]
    bars = [
        "#" * round(_BAR * height / (max(heights) or 1)) + " lowest" * (result is best)
        for height, result in zip(heights, results, strict=True)
    ]
    parts = [
        "\n".join(introduction(results, units)),
        aligned({"p": columns.pop("facilities"), **columns, "": bars}, left=[""]),
    ]
    if len(results) > 1:
        parts.append(sweep_answer(results, units))
    if any((result := featured(results)).alternatives):
        sheet = alternative_sheet(result, units)
        parts.append(f"With {facilities(result.problem['p'])}:\n{_first_rows(sheet)}\n{sheet.note}")
    if sites := open_site_sheet(results):
        parts.append(f"{sites.note}\n{_first_rows(sites)}")
    if results[-1].stop == "interrupted":
        parts.append("The sweep was interrupted.")
    return "\n\n".join(parts)
