"""Numbers as people write them. Where `1.234` could be either of two, the user is asked."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from ..kernels.runtime import Floats
from .cells import CURRENCIES, LARGEST, NO_VALUE, UNITS, Broken, Number, NumberColumn, is_missing
from .packing import as_lines, in_pieces
from .table import Table

_SPACES = r" \u00a0\u202f\u2009'’"
_GAP = re.compile(rf"(?im)^(?:{NO_VALUE}|)$")
_ROWS_OF_PEERS = 5000  # in which other columns may show the decimal mark
_OTHER = {".": ",", ",": "."}


class MissingCellError(InputError):
    """A cell that is needed holds nothing."""


def _grouped(marks: str) -> str:
    """The pattern of a number whose thousands, or Indian lakhs, one of these marks sets apart."""
    return rf"[-+]?[1-9]\d{{0,2}}(?:[{marks}]\d{{2,3}})*[{marks}]\d{{3}}"


def _evidence(text: str) -> dict[str, int]:
    """For each mark, where a cell shows it to be the decimal one."""
    found = {}
    for mark in filter(text.__contains__, ".,"):
        other = _OTHER[mark]
        # It is the last mark of a cell, and cannot be separating thousands there;
        if own := re.search(
            rf"(?m)^(?!{_grouped(mark)}$)[-+]?[\d{other}{_SPACES}]*[{mark}]\d+([eE][-+]?\d+)?$",
            text,
        ):
            found[mark] = own.start()
        # or it stands twice in one cell, which makes the other mark decimal.
        if not own and (
            twice := re.search(rf"(?m)^(?=.*[{mark}].*[{mark}]){_grouped(mark)}$", text)
        ):
            found.setdefault(other, twice.start())
    return found


def _column_text(table: Table, column: int, rows: int | None = None) -> str:
    """A column's cells, one on each line. Those that are numbers already stand as 0."""
    cells = table.columns[column][:rows]
    if isinstance(cells, NumberColumn):
        return ""
    if table.grid.is_typed:
        cells = ["0" if isinstance(cell, Number) else cell for cell in cells]
    text = as_lines(map(str.strip, cells))
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.strip().replace("\n", "/") for cell in cells)
    if len(units := [unit for unit in UNITS if unit in text]) == 1:  # Two would need converting.
        text = re.sub(rf"(?m)^[{units[0]}][^\S\n]*(?=.)|(?<=\d)[^\S\n]*[{units[0]}]$", "", text)
    return text.replace("−", "-")


def _decimal_mark(table: Table, column: int, text: str, peers: Sequence[int]) -> str:
    """By the column's own cells, else by those of the other columns in use, else by the format."""
    marks = [mark for mark in ".," if mark in text]
    found = _evidence(text)
    if len(found) == 2:
        first, second = sorted(text.count("\n", 0, at) for at in found.values())
        cells = table.texts(column)
        raise table.error(
            second,
            column,
            f"{cells[second]!r} has another decimal mark than {cells[first]!r} above it",
        )
    if found or not marks:
        return next(iter(found), ".")
    elsewhere = {
        mark for peer in peers for mark in _evidence(_column_text(table, peer, _ROWS_OF_PEERS))
    }
    # No program writes the fractions 1.200 and 900 side by side, whatever other columns show.
    seems_grouped = re.search(r"(?m)[.,]\d\d0$", text) and re.search(r"(?m)^[1-9]\d*$", text)
    if not (doubtful := re.search(rf"(?m)^{_grouped('.,')}$", text)):
        return elsewhere.pop() if len(elsewhere) == 1 else "."
    question = table.error(
        text.count("\n", 0, doubtful.start()),
        column,
        f"{doubtful[0]!r} could be {re.sub('[.,]', '', doubtful[0])} or {doubtful[0].replace(',', '.')}. "
        "Say which mark is decimal, with --decimal . or --decimal ,",
    )
    if len(elsewhere) == 1 and not (seems_grouped and elsewhere == set(marks)):
        mark = elsewhere.pop()
    elif marks == ["."] and table.grid.decimal == ".":
        mark = "."
    else:
        raise question
    if marks != [mark] or not (_is_money(table, column) or seems_grouped):
        table.guesses.take("decimal", mark)
    elif _is_money(table, column) and not re.search(r"(?m)[.,]\d\d[1-9]$", text):
        # No sum of money is written with a third decimal that is always 0.
        warn(f"{question}. Beside a currency sign, it is read as thousands")
        table.guesses.take("thousands", mark)
        return _OTHER[mark]
    else:
        warn(f"{question}. It is read as a fraction")
        table.guesses.take("decimal", mark)
    return mark


def _is_money(table: Table, column: int) -> bool:
    return any(sign in cell for cell in table.sample(column) for sign in CURRENCIES)


def read_numbers(
    table: Table,
    column: int,
    *,
    decimal: str | None = None,
    peers: Sequence[int] = (),
    degrees: bool = False,
    gaps: bool = False,
) -> Floats:
    """A column's finite numbers. With `gaps`, `inf` is allowed, and a missing value is NaN.

    Where its own cells leave the decimal mark open, those of the columns `peers` may show it.
    """
    cells, decimal = table.columns[column], table.guesses.pinned("decimal") or decimal
    if (thousands := table.guesses.pinned("thousands")) and _is_money(table, column):
        decimal = _OTHER[thousands]
    if isinstance(cells, NumberColumn):
        values, faulty = cells.values.astype(float), np.zeros(len(cells), bool)
    else:
        text = _column_text(table, column)
        text = _GAP.sub("nan", text).replace("∞", "inf") if gaps else text
        text = _plain(table, column, text, decimal, peers, degrees) + "\n"
        pieces = [_parsed(piece.split("\n")[:-1]) for piece in in_pieces(text)]
        values, faulty = map(np.concatenate, zip(*pieces, strict=True))
        for row, cell in enumerate(cells if table.grid.is_typed else ()):
            if isinstance(cell, Number):
                values[row] = float(cell)
            elif isinstance(cell, Broken):
                faulty[row] = not is_missing(cell.shown)
    if (bad := faulty if gaps else ~(np.abs(values) <= LARGEST)).any():
        raise cell_error(table, int(bad.argmax()), column)
    return values


def _plain(
    table: Table, column: int, text: str, decimal: str | None, peers: Sequence[int], degrees: bool
) -> str:
    """The numbers as Python writes them."""
    if degrees and ("." in text) != ("," in text):  # There are not a thousand of them.
        decimal = "." if "." in text else ","
    mark = decimal or _decimal_mark(table, column, text, peers)
    separators = _OTHER[mark] + _SPACES
    if not text.isascii() or any(map(text.__contains__, _OTHER[mark] + " '")):
        strip = re.compile(f"[{separators}]")
        text = re.sub(
            rf"(?m)^{_grouped(separators)}(?=[{mark}]|$)",
            lambda whole: strip.sub("", whole[0]),
            text,
        )
    # What is left of the other mark must not be taken for a decimal point, nor _ for a separator.
    return text.replace(_OTHER[mark], "?").replace("_", "?").replace(mark, ".")


def _parsed(cells: list[str]) -> tuple[Floats, NDArray[np.bool_]]:
    """The numbers, and which cells are none."""
    faulty = np.zeros(len(cells), bool)
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells)), faulty
    except ValueError:
        values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            values[row] = float(cell)
        except ValueError:
            faulty[row] = True
    return values, faulty


def cell_error(table: Table, row: int, column: int, wanted: str = "a finite number") -> InputError:
    """The error for a cell that does not hold what is wanted."""
    cell = table.columns[column][row]
    others = [each[row] for each in table.columns if each[row].strip()]
    if shown := (cell.shown if isinstance(cell, Broken) else cell.strip()):
        fault = f"{shown[:60]!r} is not {wanted}"
        if isinstance(cell, Broken) and shown.startswith("="):
            fault = "the cell holds a formula that was saved without its value"
    elif len(others) == 1:
        fault = f"the cell is empty, and the row holds only {others[0][:60]!r}"
    else:
        fault = "the cell is empty"
    error = table.error(row, column, fault)
    return MissingCellError(str(error)) if is_missing(cell) else error


def read_amounts(table: Table, column: int, what: str, **options: Any) -> Floats:
    """As `read_numbers`, for what cannot be negative."""
    values = read_numbers(table, column, **options)
    if (values < 0).any():
        row = int((values < 0).argmax())
        article = "an" if what[0] in "aeiou" else "a"
        raise table.error(
            row, column, f"{article} {what} cannot be negative, and this is {values[row]:g}"
        )
    return values
