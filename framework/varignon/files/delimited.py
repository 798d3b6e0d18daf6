"""The cells of delimited text."""

import csv
import io
import itertools
import re
from collections import Counter
from typing import Any

from ..errors import InputError
from ..tables.table import Grid, Rows
from .aligned import aligned_rows, with_corner

_SEPARATORS = "\t;|, "  # The first of equals wins: commas may be decimal, and spaces part of names.
_SAMPLE_LINES = 200
# Quoted headings, then a row with a quoted name and a bare number.
_AS_R_WRITES = re.compile(r'".*"\r?\n"[^"\n]*"(?:\W"[^"\n]*")*[^\w"](?:[-\d]|NA)')


def delimited_grid(text: str, label: str) -> Grid:
    separator, skipped = None, 0
    if declared := re.match(r'"?sep=(.)"?[ \t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, skipped, text = declared[1], 1, text[declared.end() :]
    separator = separator or _separator(text)
    text = with_corner(text) if separator == " " else text
    if separator == " " and (aligned := aligned_rows(text)):
        return Grid(label=label, rows=aligned, line_of=lambda row: row + 1 + skipped, decimal=".")
    if separator == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    elif '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)

    def reader() -> Any:
        return csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
        )

    def line_of(row: int) -> int:
        """Worked out only for a message, since a quoted cell may span lines."""
        again = reader()
        for _ in itertools.islice(again, row):
            pass
        return int(again.line_num) + 1 + skipped

    rows: Rows = []
    try:
        rows.extend(reader())
    except csv.Error as error:
        raise InputError(
            f"{label}, line {line_of(len(rows))}: a quote is unclosed or misplaced ({error})"
        ) from None
    return Grid(
        label=label,
        rows=rows,
        line_of=line_of,
        decimal=None if separator == ";" else ".",
        has_row_names=bool(_AS_R_WRITES.match(text)),
    )


def _separator(text: str) -> str:
    """The one that gives most lines the same number of cells."""
    lines = [
        line.strip(" ") for line in text[:500_000].splitlines()[:_SAMPLE_LINES] if line.strip()
    ]

    def agreement(separator: str) -> float:
        try:
            widths = Counter(
                map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True))
            )
        except csv.Error:
            return 0
        agreeing = max((count for width, count in widths.items() if width > 1), default=0)
        return agreeing * (0.5 if separator == " " else 1) if 3 * agreeing >= len(lines) else 0

    best = max(_SEPARATORS, key=agreement)
    if best != " " and agreement(best):
        return best
    sample = re.sub(
        r"\([^()]*\)", "", "\n".join(lines)
    )  # The spaces of `POINT (7 45)` part nothing.
    # Without numbers between the spaces, it is one column of names.
    has_numbers = re.search(r'\d +[-+.\d]|" +["\d]|  [-+.\d]|\d  +\S', sample)
    return " " if has_numbers and (agreement(" ") or not re.search(r"[,;|]", sample)) else ","
