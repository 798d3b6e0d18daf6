"""What one cell, or a column of them, can hold. Every cell is text; some know more."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

LARGEST = 1e100  # of any number, so that squares of distances, times weights, stay finite
CURRENCIES = "$€£¥"
UNITS = CURRENCIES + "°"  # signs that a spreadsheet writes beside a number
# A missing value, as R, pandas, databases, Excel and ArcGIS write it.
NO_VALUE = r"#?n/?a|nan|nat|<?null>?|none|<na>"
_LONG = 1e16  # From here on, Python writes a float with an exponent.
_MISSING = re.compile(rf"(?i)\s*({NO_VALUE}|)\s*")
_NUMBER = re.compile(
    rf"\s*([{UNITS}]\s*)?[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?\s*([{UNITS}]\s*)?"
)
_FRACTION = re.compile(r"\s*-?(0|[1-9]\d*)?[.,]\d*[1-9]\d*\s*")


class Number(str):
    """A cell that its source holds as a number, so that its point is beyond doubt."""


class Broken(str):
    """A workbook's cell that has no value though it is not empty. `shown` is what stands in it."""

    shown: str


def broken(shown: str) -> Broken:
    cell = Broken()
    cell.shown = shown
    return cell


class NumberColumn(Sequence[str]):
    """A data frame's numbers, which become cells only when they are looked at. NaN is empty."""

    def __init__(
        self, values: NDArray[Any], source: tuple[NDArray[Any], int] | None = None
    ) -> None:
        self.values = values
        self.source = source  # the array of a whole frame, and which of its columns this is

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[str]:
        return map(cell_of, self.values.tolist())

    @overload
    def __getitem__(self, rows: int) -> str: ...
    @overload
    def __getitem__(self, rows: slice) -> NumberColumn: ...
    def __getitem__(self, rows: int | slice) -> str | NumberColumn:
        if isinstance(rows, slice):
            return NumberColumn(self.values[rows])
        return cell_of(self.values[rows].item())


def joint_array(columns: Sequence[Sequence[str]]) -> NDArray[Any] | None:
    """The numbers of these columns without a copy, if they stand side by side in one array."""
    sources = [each.source for each in columns if isinstance(each, NumberColumn) and each.source]
    if len(sources) < len(columns):
        return None
    array, first = sources[0]
    are_adjacent = all(
        own is array and k == position for position, (own, k) in enumerate(sources, first)
    )
    return array[:, first : first + len(sources)] if are_adjacent else None


def cell_of(value: object) -> str:
    """The cell for a value of a workbook, of JSON or of a data frame."""
    if isinstance(value, float):
        if np.isnan(value):
            return ""
        return Number(int(value) if value.is_integer() and abs(value) < _LONG else value)
    if isinstance(value, Decimal):
        return Number(value)
    return "" if value is None else str(value)


def has_lost_digits(whole_numbers: NDArray[Any]) -> bool:
    """Whether they are held as floats, and some are too long for that."""
    return whole_numbers.dtype.kind == "f" and bool((np.abs(whole_numbers) >= 2**53).any())


def cells_at(column: Sequence[str], rows: Sequence[int]) -> Sequence[str]:
    if isinstance(column, NumberColumn):
        return NumberColumn(column.values[list(rows)])
    return [column[row] for row in rows]


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_fraction(cell: str) -> bool:
    """As `2.5` is, and `2.0` and the code `06075.01` are not."""
    return bool(_FRACTION.fullmatch(cell))


def count_up(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers, written plainly, each one above the last."""
    if not all(re.fullmatch(r"0|[1-9]\d{0,17}", cell) for cell in cells):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def are_row_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and cells[0] in ("0", "1") and count_up(cells)


def repeats(cells: Sequence[str]) -> bool:
    return len(set(cells)) < len(cells)
