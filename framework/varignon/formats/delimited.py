"""The cells of delimited text."""

import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from operator import itemgetter
from typing import Any

from ..errors import InputError
from ..tables.packing import PIECE, in_pieces, packed
from ..tables.table import Grid, Rows
from .aligned import aligned_rows, with_corner

_SEPARATORS = "\t;|, "  # The first of equals wins: commas may be decimal, and spaces part of names.
_SAMPLE_LINES, _SAMPLE_TEXT = 200, 500_000  # lines and characters that show the separator
_LEAST_AGREEING = 1 / 3  # of those lines; the others may be titles
_TRUST_IN_SPACES = 0.5  # They stand within names too, so another separator may agree less often.
_WIDEST_PACKED = 12  # columns; more are a matrix, whose rows are few
# Quoted headings, then a row with a quoted name and a bare number.
_AS_R_WRITES = re.compile(r'".*"\r?\n"[^"\n]*"(?:\W"[^"\n]*")*[^\w"](?:[-\d]|NA)')


def delimited_grid(text: str, label: str, *, packing: bool = False) -> Grid:
    """With `packing`, a long and narrow table takes far less memory."""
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
        pieces = (io.StringIO(piece, newline="") for piece in in_pieces(text))
        lines = itertools.chain.from_iterable(pieces)
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)

    @functools.cache
    def first_lines() -> list[int]:
        """That of each row, as far as they can be read, and of the one after."""
        again = reader()
        lines = [1]
        with suppress(csv.Error):
            lines.extend(again.line_num + 1 for _ in again)
        return lines

    def line_of(row: int) -> int:
        return skipped + (first_lines()[row] if may_span_lines else row + 1)

    may_span_lines = '"' in text  # Only a quoted cell can.
    rows, columns = (_packed_rows(reader()) if packing else None) or ([], [])
    if not columns:
        source = reader()
        try:
            rows.extend(source)
        except csv.Error as error:
            raise InputError(
                f"{label}, line {line_of(len(rows))}: a quote is unclosed or misplaced ({error})"
            ) from None
        may_span_lines = source.line_num > len(rows)
    return Grid(
        label=label,
        rows=rows,
        packed=columns,
        line_of=line_of,
        decimal=None if separator == ";" else ".",
        has_row_names=bool(_AS_R_WRITES.match(text)),
    )


def _packed_rows(reader: Iterator[list[str]]) -> tuple[Rows, list[list[str]]] | None:
    """The first rows and the pieces of each column below them, if those are many and regular."""
    try:
        first = list(itertools.islice(reader, PIECE))
        if len(first) < PIECE or not 0 < (width := len(first[-1])) <= _WIDEST_PACKED:
            return None
        columns: list[list[str]] = [[] for _ in range(width)]
        while rows := list(itertools.islice(reader, PIECE)):
            if len(rows) < PIECE:  # The file may end in empty lines.
                rows = rows[: max((k + 1 for k, row in enumerate(rows) if row), default=0)]
            if set(map(len, rows)) - {width} or not all(map(str.strip, map(itemgetter(0), rows))):
                return None
            for pieces, cells in zip(columns, zip(*rows, strict=True), strict=False):
                pieces.append(packed(cells))
    except csv.Error:  # Reading it plainly finds the line.
        return None
    return (first, columns) if columns[0] else None


def _separator(text: str) -> str:
    """The one that gives most lines the same number of cells."""
    lines = [
        line.strip(" ") for line in text[:_SAMPLE_TEXT].splitlines()[:_SAMPLE_LINES] if line.strip()
    ]

    def agreement(separator: str) -> float:
        try:
            widths = Counter(
                map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True))
            )
        except csv.Error:
            return 0
        agreeing = max((count for width, count in widths.items() if width > 1), default=0)
        if agreeing / max(len(lines), 1) < _LEAST_AGREEING:
            return 0
        return agreeing * _TRUST_IN_SPACES if separator == " " else agreeing

    best = max(_SEPARATORS, key=agreement)
    if best != " " and agreement(best):
        return best
    # The spaces of `POINT (7 45)` part nothing.
    sample = re.sub(r"\([^()]*\)", "", "\n".join(lines))
    # Without numbers between the spaces, it is one column of names.
    has_numbers = re.search(r'\d +[-+.\d]|" +["\d]|  [-+.\d]|\d  +\S', sample)
    return " " if has_numbers and (agreement(" ") or not re.search(r"[,;|]", sample)) else ","
