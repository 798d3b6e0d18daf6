"""The rows of totals in a spreadsheet, which are no customers."""

import math
import re

from ..errors import InputError, warn
from ..kernels.runtime import Floats
from .numerals import read_numbers
from .table import Table
from .vocabulary import TOTAL

_SUBTOTAL = re.compile(r"(?i)\b(sub)?total:?\s*$")
_PRINTED = 1e-3  # the share of a sum that the rounding of its printed terms may explain
_FEW_ROWS = 3  # among so few, one weight may well be the sum of the others


def without_totals(table: Table, decimal: str | None) -> Table:
    """A customer may be called Total too, so the last row must hold a sum, a count or nothing else."""
    last = [column[-1].strip() for column in table.columns]
    if len(table) < 3 or len(last) < 2 or not any(map(TOTAL.fullmatch, last)):
        return table
    filled = [column for column, cell in enumerate(last) if cell]
    counts = "" in last and str(len(table) - 1) in last
    if len(filled) > 1 and not (counts or any(_adds_up(table, k, decimal) for k in filled)):
        return table
    warn(note := f"{table.where(-1)} holds totals, and is left out.")
    return table.with_rows(range(len(table) - 1), note)


def _adds_up(table: Table, column: int, decimal: str | None) -> bool:
    """To within what the rounding of printed cells explains."""
    try:
        values = read_numbers(table, column, decimal=decimal, peers=range(len(table.columns)))
    except InputError:
        return False
    above, total = values[:-1], values[-1]
    rounding = 0.0 if total % 1 else 0.5
    is_sum = math.isclose(above.sum(), total, rel_tol=_PRINTED, abs_tol=rounding)
    return is_sum and bool((above != 0).sum() > 1)


def warn_of_totals(table: Table, labels: list[int], weights: Floats | None) -> None:
    """Rows that may be totals, but cannot be told from customers for certain."""
    advice = "but counts as a customer; delete it if it holds totals"
    for cells in (table.columns[column] for column in labels):
        if "total" in "".join(cells).casefold():  # Far quicker than a match for each cell.
            for row, cell in enumerate(cells):
                if _SUBTOTAL.search(cell):
                    return warn(f"{table.where(row)} is called a total, {advice}")
    if weights is not None and len(weights) > _FEW_ROWS:
        for row in (0, -1):
            if weights[row] and math.isclose(2 * weights[row], weights.sum()):
                return warn(f"{table.where(row)} weighs as much as all others together, {advice}")
    return None
