"""Reading a column of the model, such as capacities, in whichever table it stands."""

import re
from typing import Any

import numpy as np

from ..kernels.runtime import Floats
from . import vocabulary as known
from .cells import LARGEST, NumberColumn
from .counters import is_counter
from .numerals import MissingCellError, cell_error, read_amounts, read_numbers
from .options import Heading, Options
from .table import PEERS, Table

_COORDINATES = (known.LATITUDE, known.LONGITUDE, known.X, known.Y)


def read_column(
    table: Table, column: int, what: str, options: Options, *, gaps: bool = False
) -> Floats:
    """An amount for each row. With `gaps`, an empty cell is NaN. A capacity may be infinite."""
    peers = range(min(len(table.columns), PEERS))
    if what != "capacity":
        return read_amounts(table, column, what, decimal=options.decimal, peers=peers, gaps=gaps)
    table = _with_unlimited_as_inf(table, column)
    values = read_amounts(table, column, what, decimal=options.decimal, peers=peers, gaps=True)
    if not gaps and (is_empty := np.isnan(values)).any():
        error = cell_error(table, int(is_empty.argmax()), column)
        raise MissingCellError(f"{error}. For a site without a limit, write unlimited or inf")
    return np.minimum(values, LARGEST)  # A problem holds that in place of infinity.


def read_declared(
    table: Table, column: int, heading: Heading, options: Options, *, gaps: bool = False
) -> Any:
    """The labels or the numbers that a term wants. With `gaps`, an empty cell is NaN."""
    if heading.labels:
        return np.array(list(map(as_label, table.texts(column))), str)
    table, peers = _with_unlimited_as_inf(table, column), range(min(len(table.columns), PEERS))
    values = read_numbers(table, column, decimal=options.decimal, peers=peers, gaps=True)
    if not gaps and (is_empty := np.isnan(values)).any():
        error = cell_error(table, int(is_empty.argmax()), column)
        raise MissingCellError(f"{error}, and {heading.asker} needs a number in each row")
    least = -LARGEST if heading.low is None else heading.low
    if (is_low := values < least).any():
        row = int(is_low.argmax())
        raise table.error(
            row, column, f"{heading.asker} must be at least {least:g}, and this is {values[row]:g}"
        )
    return values


def as_label(text: str) -> str:
    """A data frame with a gap saves the label 3 as 3.0."""
    return whole[1] if (whole := re.fullmatch(r"(-?\d+)\.0", text)) else text


def _with_unlimited_as_inf(table: Table, column: int) -> Table:
    if isinstance(cells := table.columns[column], NumberColumn):
        return table
    plain = ["inf" if known.UNLIMITED.fullmatch(cell.strip()) else cell for cell in cells]
    return table.with_column(column, plain)


def demand_column(table: Table, name: str | None) -> int | None:
    """The column that `--demand` names. A number counts columns only as far as they hold amounts."""
    if not name or (column := table.lookup(name)) is None:
        return None
    heading = table.headings[column]
    if not (name.isdecimal() and table.has_header) or heading == name:
        return column
    is_label = known.heads_labels(heading) or (table.counts_rows(column) and not column)
    is_coordinate = any(role.matches([heading]) for role in _COORDINATES)
    holds_amounts = table.is_numeric(column) and not is_counter(table, column)
    return column if holds_amounts and not (is_label or is_coordinate) else None


def amount_in(text: str) -> float | None:
    """The number that an option gives in place of a column."""
    return float(text) if re.fullmatch(r"\d+\.?\d*|\.\d+", text) else None
