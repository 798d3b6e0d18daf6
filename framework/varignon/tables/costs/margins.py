"""The rows at the top or bottom of a matrix that say something of each site, and are no customers."""

from .. import vocabulary as known
from ..cells import NumberColumn
from ..options import Options
from ..table import Table
from .values import could_be_cost

_TOP, _BOTTOM = 2, 3  # rows: a capacity and an opening cost, perhaps above a total


def is_site_amount(label: str) -> bool:
    return known.CAPACITY.is_all_of(label) or known.OPENING_COST.is_all_of(label)


def margin_rows(table: Table, ids: int, options: Options) -> list[int]:
    labels, named = table.texts(ids), {name.casefold() for name in options.site_columns}
    found = {row for row in _margins(table) if is_site_amount(labels[row])}
    return sorted(found.union(row for row, label in enumerate(labels) if label.casefold() in named))


def with_labels_in_front(table: Table, options: Options) -> Table:
    """In a sheet, such a row may have its label right beside its numbers, and none under the ids."""
    if len(table) <= _BOTTOM or not table.has_header or isinstance(table.columns[0], NumberColumn):
        return table
    named = {name.casefold() for name in options.site_columns}
    for row in _margins(table):
        cells = (cells[row].strip() for cells in table.columns)
        column, label = next(((k, cell) for k, cell in enumerate(cells) if cell), (0, ""))
        if (
            column
            and not could_be_cost(label)
            and (is_site_amount(label) or label.casefold() in named)
        ):
            front, beside = list(table.columns[0]), list(table.columns[column])
            front[row], beside[row] = label, ""
            table = table.with_column(0, front).with_column(column, beside)
    return table


def _margins(table: Table) -> set[int]:
    rows = range(len(table))
    return {*rows[:_TOP], *rows[-_BOTTOM:]}
