"""From a grid to a table: where its header is, and whether the rows fit it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter

import attrs

from ..errors import InputError
from . import vocabulary as known
from .cells import are_row_numbers, looks_numeric, repeats
from .packing import PackedColumn
from .table import SAMPLE, Grid, Rows, Table
from .vocabulary import familiarity

MAX_ROWS = 20_000_000
TITLE_ROWS = 50  # among which the header is looked for
_ROWS_FOR_NUMBERS = 1000  # that show how far to the right numbers stand
_YEAR = re.compile(r"(19|20)\d\d")
_LONGEST_STEP = 10  # years, as between censuses
_NO_HEADING = re.compile(r"|Unnamed: \d+")  # The second is what pandas makes of the first.


def find_header(rows: Rows, given: Sequence[str] = ()) -> tuple[int, bool]:
    """The first row of the table proper, and whether it is a header. Those above are titles."""
    filled = {
        k: cells
        for k, row in enumerate(rows[:TITLE_ROWS])
        if (cells := [cell for cell in row if cell.strip()])
    }
    if not filled:
        return 0, False
    width = max(map(len, filled.values()))
    numbers_in = {k: sum(map(looks_numeric, cells)) for k, cells in filled.items()}
    wordy = [
        k for k in filled if not numbers_in[k] or familiarity(filled[k], given, strictly=True) > 1
    ]
    wordy += [k for k, below in pairwise(filled) if _heads_years(rows[k], rows[below], given)]
    data = [k for k in filled if k not in wordy and numbers_in[k] >= 2 and len(filled[k]) == width]
    first_of_data = min(data, default=len(rows))
    if above := [k for k in wordy if k < first_of_data and len(filled[k]) >= min(2, width)]:
        best = max(above, key=lambda k: (familiarity(filled[k], given), len(filled[k])))
        # Unknown words are a header only above data, and over most of its columns.
        is_wide = 2 * len(filled[best]) > width
        if familiarity(filled[best], given) or (is_wide and (data or numbers_in[best])):
            return best, True
    no_titles = [k for k in filled if len(filled[k]) > 1 or numbers_in[k]]
    return min(no_titles or filled), False


def _heads_years(row: Sequence[str], below: Sequence[str], given: Sequence[str]) -> bool:
    """Whether the numbers in a row are years that head columns, as in `town, 2024, 2023`."""
    years = {k: cell.strip() for k, cell in enumerate(row) if looks_numeric(cell)}
    if not years or 0 in years or not all(map(_YEAR.fullmatch, years.values())):
        return False
    if len(below) < len(row) or all(_YEAR.fullmatch(below[k].strip()) for k in years):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(years.values())}
    is_series = len(steps) == 1 and 0 < abs(min(steps)) <= _LONGEST_STEP
    is_named = not set(years.values()).isdisjoint(given)
    return is_series or is_named or known.heads_labels(row[0].strip())


def to_table(
    grid: Grid, given: Sequence[str] = (), *, start: tuple[int, bool] | None = None
) -> Table:
    """Find the header, pass over empty rows, and refuse rows whose cells may have shifted.

    `given` has headings that the user has named. `start` takes the place of `find_header`'s answer.
    """
    rest = [PackedColumn([], pieces) for pieces in grid.packed]
    if len(grid.rows) + sum(map(len, rest[:1])) > MAX_ROWS:
        raise InputError(f"{grid.label} has more than {MAX_ROWS:,} rows, which is the limit")
    if rest and (table := _packed_table(grid, given, start)):
        return table
    if rest:
        rows = [*grid.rows, *map(list, zip(*rest, strict=True))]
        grid = attrs.evolve(grid, rows=rows, packed=())
    first, has_header = start or ((0, True) if grid.geometry else find_header(grid.rows, given))
    rows = grid.rows
    numbers, body = _filled_rows(grid, first + has_header)
    headings = [cell.strip() if has_header else "" for cell in rows[first]]
    lengths = set(map(len, body))
    if lengths == {len(headings) + 1} and has_header and _lacks_corner(grid, headings, body):
        headings.insert(0, "")
    width = len(headings)
    if lengths != {width}:
        _refuse_longer_header(grid.where(first), headings, max(lengths))
        body = _evened(grid, body, numbers, width)
    columns = [list(map(itemgetter(k), body)) for k in range(width)]
    kept = [k for k in range(width) if headings[k] or any(map(str.strip, columns[k]))]
    if not start and any(looks_numeric(headings[k]) and not any(columns[k]) for k in kept):
        raise InputError(f"{grid.where(first)}: a row seems to have run into the header")
    notes = []
    if any(any(map(str.strip, row)) for row in rows[:first]):
        begins = f"{grid.row_word} {grid.line_of(first)}"
        notes.append(f"{grid.label}: the table begins at {begins}; above it is a title.")
    return Table(
        grid=grid,
        headings=[headings[k] or str(number) for number, k in enumerate(kept, 1)],
        has_header=has_header,
        columns=[columns[k] for k in kept],
        rows=numbers,
        notes=tuple(notes),
        unheaded=blank_among([headings[k] for k in kept]) if has_header else (),
    )


def _filled_rows(grid: Grid, first: int) -> tuple[Sequence[int], Rows]:
    """The numbers and the cells of the rows that hold anything, from this one on."""
    numbers: Sequence[int] = range(first, len(grid.rows))
    body = grid.rows[first:]
    if not (all(body) and all(map(str.strip, map(itemgetter(0), body)))):  # That is quickly seen.
        numbers = [k for k in numbers if "".join(grid.rows[k]).strip()]
        body = [grid.rows[k] for k in numbers]
    if not numbers:
        raise InputError(f"{grid.label} has no rows of data")
    return numbers, body


def _refuse_longer_header(where: str, headings: list[str], longest_row: int) -> None:
    if any(headings[longest_row:]):
        raise InputError(
            f"{where}: the header has {len(headings)} cells and no row has more than {longest_row}, "
            "so every row is short and its columns may have shifted. Remove the heading that has no "
            "column, or quote one that holds the separator"
        )


def _packed_table(grid: Grid, given: Sequence[str], start: tuple[int, bool] | None) -> Table | None:
    """The table of the first rows and then the packed ones, unless there is anything to even out."""
    try:
        head = to_table(attrs.evolve(grid, packed=()), given, start=start)
    except InputError:  # Only all the rows can tell.
        return None
    first, width = head.rows[0], len(grid.packed)
    widths = {len(head.columns), *map(len, grid.rows[first - head.has_header :])}
    if widths != {width} or len(head) != len(grid.rows) - first:
        return None
    columns: list[Sequence[str]] = list(map(PackedColumn, head.columns, grid.packed, strict=False))
    return attrs.evolve(head, columns=columns, rows=range(first, first + len(columns[0])))


def blank_among(headings: Sequence[str]) -> tuple[int, ...]:
    return tuple(k for k, heading in enumerate(headings) if _NO_HEADING.fullmatch(heading))


def _lacks_corner(grid: Grid, headings: list[str], body: Rows) -> bool:
    """Whether a header that is one cell short lacks its first, as R's does, and not another."""
    labels, seconds, lasts = ([row[k].strip() for row in body[:SAMPLE]] for k in (0, 1, -1))
    if repeats(labels) or not any(lasts) or not headings[0]:
        return False
    if grid.has_row_names:
        return True
    # A decimal comma also makes a row longer, but leaves numbers that do not count the rows.
    if any(map(looks_numeric, labels)) and not (len(labels) > 2 and are_row_numbers(labels)):
        return False
    if not any(map(looks_numeric, seconds)):
        return True
    coordinates = (known.X, known.Y, known.LATITUDE, known.LONGITUDE)
    if any(role.matches(headings) for role in coordinates):
        return any(role.matches(headings[:1]) for role in (*coordinates, known.WEIGHT))
    return not known.heads_labels(headings[0])


def _evened(grid: Grid, body: Rows, numbers: Sequence[int], width: int) -> Rows:
    """Cells may be missing only at the end, where the others have no numbers: no shift can hide there."""
    whole = [row for row in body[:_ROWS_FOR_NUMBERS] if len(row) >= width]
    needed = max((k + 1 for row in whole for k in range(width) if looks_numeric(row[k])), default=0)
    if width > 3 and [len(row) for row in body] == list(range(2, width + 1)):
        needed = 0  # The lower half of a square table.
    for number, row in zip(numbers, body, strict=True):
        if len(row) < needed or "".join(row[width:]).strip():
            hint = (
                "; a decimal comma or a name with the separator in it needs quotes"
                if len(row) > width
                else ""
            )
            raise InputError(
                f"{grid.where(number)}: "
                f"{len(row)} cell{'s' * (len(row) != 1)} where the table has {width} columns{hint}"
            )
    return [row + [""] * (width - len(row)) for row in body]
