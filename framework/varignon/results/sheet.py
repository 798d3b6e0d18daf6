"""A table for people: columns that know their heading and how to write their values."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np

from .plain_text import Rounding, decimals_for, in_full, number, percent, rounded
from .units import PLAIN, Unit

# A `given` number is the user's own, and keeps all its digits.
Kind = Literal[
    "text", "number", "given", "amount", "degrees", "coordinate", "share", "points", "mark"
]
_DIGITS = {"amount": 4, "coordinate": 7}  # significant ones, of a column's greatest value
_DECIMALS = {"number": 0, "degrees": 4, "share": 1, "points": 1}


@attrs.frozen(eq=False)
class Column:
    """A value of None is an empty cell."""

    key: str  # in the table that programs get
    heading: str
    values: list[Any]  # in the unit that the heading names
    kind: Kind
    infinity: str = "no route"
    rounding: Rounding = "nearest"

    @property
    def decimals(self) -> int | None:
        """One count for the whole column; None if its numbers are too large or small for that."""
        if self.kind in _DECIMALS:
            return _DECIMALS[self.kind]
        finite = [value for value in self.values if value is not None and math.isfinite(value)]
        if self.kind == "given":
            return max((len(in_full(value).partition(".")[2]) for value in finite), default=0)
        return decimals_for(finite, _DIGITS[self.kind])

    def texts(self) -> list[str]:
        if self.kind == "text":
            return [value or "" for value in self.values]
        if self.kind == "mark":
            return ["yes" if value else "" for value in self.values]
        decimals, comma = self.decimals, "" if self.kind == "number" else ","

        def text(value: float) -> str:
            if math.isinf(value):
                return self.infinity
            if self.kind == "share":
                return percent(value, self.rounding)
            if decimals is None:
                return number(value, rounding=self.rounding)
            return f"{rounded(value, decimals, self.rounding):z{comma}.{decimals}f}"

        return ["" if value is None else text(value) for value in self.values]


@attrs.frozen(eq=False)
class Sheet:
    title: str
    columns: list[Column]
    note: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def without(self, *keys: str) -> Sheet:
        return attrs.evolve(self, columns=[each for each in self.columns if each.key not in keys])

    def with_rows(self, rows: Sequence[int]) -> Sheet:
        picked = [attrs.evolve(c, values=[c.values[row] for row in rows]) for c in self.columns]
        return attrs.evolve(self, columns=picked)

    def head(self, most_rows: int) -> Sheet:
        return self.with_rows(range(min(len(self), most_rows)))


# A column's heading, kind and perhaps unit, by its key. Tables that lack the key leave it out.
Layout = dict[str, tuple[str, Kind] | tuple[str, Kind, Unit]]


def columns_of(table: dict[str, Any], layout: Layout, infinity: str = "no route") -> list[Column]:
    columns = []
    for key, entry in layout.items():
        if key in table:
            unit = entry[2] if len(entry) == 3 else PLAIN
            values = table[key].tolist() if isinstance(table[key], np.ndarray) else table[key]
            if unit.size != 1:
                values = [value and value / unit.size for value in values]
            heading = unit.heading(entry[0])
            endless = "unlimited" if key == "capacity" else infinity
            columns.append(Column(key, heading, values, entry[1], endless, unit.rounding))
    return columns
