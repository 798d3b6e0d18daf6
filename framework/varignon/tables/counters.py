"""Columns whose shape says that they carry no information: those that count rows, or never change."""

from .cells import count_up
from .table import Table

_ENOUGH_IN_ORDER, _ENOUGH_SHUFFLED = 5, 8  # rows; fewer amounts may run 1, 2, 3 by chance


def is_counter(table: Table, column: int) -> bool:
    """Whether it numbers the rows: in order from any start, or from 0 or 1 and sorted otherwise."""
    sample = table.sample(column)
    if len(set(sample)) < max(len(sample), _ENOUGH_IN_ORDER) or not all(map(str.isdecimal, sample)):
        return False  # That is quickly seen.
    cells = table.texts(column)
    if count_up(cells):
        return True
    ordered = sorted(cells, key=lambda cell: (len(cell), cell))
    return len(cells) >= _ENOUGH_SHUFFLED and ordered[0] in ("0", "1") and count_up(ordered)


def is_constant(table: Table, column: int) -> bool:
    if len(table) < 2 or len(set(table.sample(column))) > 1:
        return False
    return len(set(table.texts(column))) == 1
