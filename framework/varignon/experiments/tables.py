"""A report's tables as cells of text, each with a caption that says how it is sorted."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ..kernels.runtime import Floats
from ..results.plain_text import one_line
from .attribution import contributions, credit
from .scores import CaseName, Scores, Table

# The columns that hold no numbers.
_WORDS = (
    "instance",
    "source",
    "solver",
    "against",
    "label",
    "choice",
    "best",
    "winner",
    "path",
    "component",
    "change",
)
_GAP_DECIMALS = 3
_COST_DIGITS = 7  # enough to show the least gap that is printed
_LONGEST_TEXT = 10_000  # characters of a cell, which may hold a whole spec


class Best(str):
    """A cell to be set in bold."""


@attrs.frozen
class Column:
    heading: str
    cells: list[str]
    is_words: bool = False


@attrs.frozen
class Section:
    title: str
    caption: str
    columns: list[Column]
    stub: int = 0  # if it may be cut into narrower tables: how many columns each of them repeats


def statistics(scores: Scores, labels: Mapping[str, str] | None = None) -> list[Section]:
    """The tables that are CSV files too. Solvers go by their labels, if those are given."""
    tables = {
        "Contributions": (
            "What each change adds to the gap, with its 95% interval. Sorted by that.",
            contributions(scores),
        ),
        "Solvers": (
            "Sorted by mean rank, then mean gap; those with failed runs last.",
            scores.summary,
        ),
        "Cases": ("Sorted by case, then solver, both in the order given.", scores.by_case),
        "Pairs": ("Sorted as the solvers are.", scores.pairs),
        "Credit": (
            "How the moves of each part ended, over all runs. Sorted as the solvers and their specs are.",
            credit(scores),
        ),
    }
    return [
        Section(title, caption, _columns(table, labels or {}))
        for title, (caption, table) in tables.items()
        if table
    ]


def as_section(title: str, caption: str, table: Table) -> Section:
    return Section(title, caption, _columns(table, {}))


def for_papers(scores: Scores) -> list[Section]:
    """Gaps and costs with a row for each case and a column for each solver, and a key to those."""
    if not scores.compared:
        return []
    legend = (
        ": mean ± standard deviation over the seeds, the best of each row in bold. "
        "Cases are in the order given, and solvers sorted by mean rank."
    )
    gaps = _by_case(scores, scores.gaps, lambda case: _GAP_DECIMALS)
    costs = _by_case(scores, scores.costs, lambda case: _decimals(scores.reference[case]))
    sections = [
        Section("Gaps", "Per cent above the reference" + legend, gaps, stub=2),
        Section("Costs", "Cost" + legend, costs, stub=2),
    ]
    shortened = [each for each in scores.summary["solver"] if scores.labels[each] != each]
    if shortened:
        key = {"label": [scores.labels[each] for each in shortened], "solver": shortened}
        sections.append(Section("Labels", "Sorted as the solvers are.", _columns(key, {})))
    return sections


def _columns(table: Table, labels: Mapping[str, str]) -> list[Column]:
    def cell(heading: str, value: Any) -> str:
        if value is None:
            return "free" if heading == "p" else "-"
        if not isinstance(value, float):
            text = labels.get(value, value) if heading in ("solver", "against") else value
            return one_line(str(text), _LONGEST_TEXT)
        if heading.endswith(" p"):
            return f"{value:.3g}"
        return _fixed(value, 4 if "gap" in heading or heading in ("from %", "to %") else 2)

    return [
        Column(heading, [cell(heading, value) for value in values], heading in _WORDS)
        for heading, values in table.items()
    ]


def _by_case(
    scores: Scores,
    values_of: Callable[[CaseName, str], Floats],
    decimals_of: Callable[[CaseName], int],
) -> list[Column]:
    solvers, cases = scores.summary["solver"], list(scores.reference)
    rows = [
        _row(
            [values_of(case, solver) for solver in solvers],
            [scores.failures[case, solver] for solver in solvers],
            decimals_of(case),
        )
        for case in cases
    ]
    stub = _columns({"instance": [case[0] for case in cases], "p": [case[1] for case in cases]}, {})
    return stub + [
        Column(scores.labels[solver], list(cells))
        for solver, cells in zip(solvers, zip(*rows, strict=True), strict=True)
    ]


def _row(samples: list[Floats], failures: list[int], decimals: int) -> list[str]:
    """Means that are printed alike are equally good. A solver that failed on a seed is never best."""
    means = [
        round(float(sample.mean()), decimals) if len(sample) and not failed else math.inf
        for sample, failed in zip(samples, failures, strict=True)
    ]
    cells = []
    for sample, failed, mean in zip(samples, failures, means, strict=True):
        words = [_fixed(sample.mean(), decimals)] if len(sample) else []
        words += ["±", _fixed(float(sample.std(ddof=1)), decimals)] if len(sample) > 1 else []
        words += [f"({failed} failed)"] if failed else []
        text = " ".join(words) or "-"
        cells.append(Best(text) if mean == min(means) < math.inf else text)
    return cells


def _decimals(cost: float) -> int:
    """As many as give a cost its significant digits."""
    if not 0 < abs(cost) < math.inf:
        return _GAP_DECIMALS
    return max(0, _COST_DIGITS - 1 - math.floor(math.log10(abs(cost))))


def _fixed(value: float, decimals: int) -> str:
    return f"{float(value):z.{decimals}f}"
