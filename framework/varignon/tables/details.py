"""The further columns that a table holds for each customer or site, such as capacities."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from .amounts import read_column, read_declared
from .options import Heading, Options
from .table import Table


@attrs.frozen(eq=False)
class Details:
    """A table with a row for each customer, or for each site, in the problem's order."""

    table: Table

    def amounts(self, column: int, what: str, options: Options, *, gaps: bool = False) -> Floats:
        """One number for each. With `gaps`, an empty cell is NaN."""
        return read_column(self.table, column, what, options, gaps=gaps)

    def values(self, heading: Heading, options: Options, *, gaps: bool = False) -> Any:
        """What a term wants of each: a label, or a number."""
        column = self.table.named(heading.text, heading.asker)
        return read_declared(self.table, column, heading, options, gaps=gaps)

    def picked(self, positions: Sequence[int]) -> Details:
        """Those of these customers or sites, in this order."""
        return Details(self.table.with_rows(positions))


@attrs.frozen(eq=False)
class RepeatedDetails(Details):
    """A long table, which repeats the details of a customer or site in each row with its id."""

    ids: Sequence[str]

    def amounts(self, column: int, what: str, options: Options, *, gaps: bool = False) -> Floats:
        return self._of_each(super().amounts(column, what, options, gaps=True), column, what)

    def values(self, heading: Heading, options: Options, *, gaps: bool = False) -> Any:
        values = super().values(heading, options, gaps=True)
        return self._of_each(values, self.table.named(heading.text, heading.asker), "value")

    def _of_each(self, values: Any, column: int, what: str) -> Floats:
        is_gap = np.zeros(len(values), bool) if values.dtype.kind == "U" else np.isnan(values)
        filled = np.flatnonzero(~is_gap).tolist()
        for key in self.table.others([column]):
            labels = self.table.texts(key)
            stated = {(labels[row], values[row]) for row in filled}
            if len(value_of := dict(stated)) == len(stated) and value_of.keys() >= set(self.ids):
                return np.array([value_of[label] for label in self.ids])
        raise InputError(
            f"{self.table.label}: {self.table.headings[column]} must hold one {what} for each id "
            f"such as {self.ids[0]}, the same in all its rows"
        )

    def picked(self, positions: Sequence[int]) -> Details:
        return RepeatedDetails(self.table, [self.ids[position] for position in positions])
