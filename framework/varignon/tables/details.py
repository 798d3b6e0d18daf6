"""The further columns that a table holds for each customer or site, such as capacities."""

from collections.abc import Sequence
from typing import Any

import attrs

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
