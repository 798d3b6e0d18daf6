"""Both coordinates in one cell, as `POINT (7.1 45.1)` or `45.1, 7.1`."""

import re

import attrs
import numpy as np

from . import vocabulary as known
from .cells import Number, is_missing
from .degrees import fit_the_globe, may_be_degrees
from .numerals import cell_error
from .table import Table

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_WELL_KNOWN_TEXT = re.compile(
    rf"(?i)(?:SRID=\d+;)?POINT\s*Z?M?\s*\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER})*\s*\)"
)
_PAIR = re.compile(rf"[(\[]?\s*({_NUMBER})°?(?:\s*[,;]\s*|\s+)({_NUMBER})°?\s*[)\]]?")
_BEGINS_WITH_X = re.compile(r"(?i)(?<![a-z])(lon|lng|long|longitude)[\W_]*lat|^\W*x[\W_]*y")


def with_points_split(table: Table) -> Table:
    """A table whose only coordinates share a column gets a column for each."""
    if not table.has_header or table.grid.geometry:
        return table
    found = [(k, form) for k in range(len(table.columns)) if (form := _form_of(table, k))]
    if len(found) != 1:
        return table
    ((column, form),) = found
    if known.has_coordinates([table.headings[k] for k in table.others([column])]):
        return table
    pairs = [_pair(table, row, column, form) for row in range(len(table))]
    points = np.array([pair for pair in pairs if pair[0]], float)
    heading = table.headings[column]
    says_degrees = re.search(r"(?i)lat|gps|SRID=4326", heading + table.sample(column)[0])
    if not (may_be_degrees(points) or (says_degrees and fit_the_globe(points))):
        first, second = "x", "y"
    elif form is _WELL_KNOWN_TEXT or _BEGINS_WITH_X.search(heading):
        first, second = "longitude", "latitude"
    else:
        first, second = "latitude", "longitude"
    headings, columns = [*table.headings, second], [*table.columns, [pair[1] for pair in pairs]]
    headings[column], columns[column] = first, [pair[0] for pair in pairs]
    note = (
        f"{table.label}: {heading} is read as the two columns {first} and {second}, in that order."
    )
    grid = attrs.evolve(table.grid, is_typed=True)
    return attrs.evolve(
        table,
        grid=grid,
        headings=headings,
        columns=columns,
        inferred=(column, len(columns) - 1),
        notes=(*table.notes, note),
    )


def _form_of(table: Table, column: int) -> re.Pattern[str] | None:
    cell = next((cell for cell in table.sample(column) if not is_missing(cell)), "")
    if _WELL_KNOWN_TEXT.fullmatch(cell):
        return _WELL_KNOWN_TEXT
    # Without a point in each half, `45,1` is one number.
    has_points = any(
        each.count(".") == 2 and _PAIR.fullmatch(each) for each in table.sample(column)
    )
    return _PAIR if has_points and _PAIR.fullmatch(cell) else None


def _pair(table: Table, row: int, column: int, form: re.Pattern[str]) -> tuple[str, str]:
    cell = table.columns[column][row].strip()
    if is_missing(cell) or cell.upper() == "POINT EMPTY":
        return "", ""
    if not (pair := form.fullmatch(cell)):
        raise cell_error(table, row, column, "a point")
    return Number(pair[1]), Number(pair[2])
