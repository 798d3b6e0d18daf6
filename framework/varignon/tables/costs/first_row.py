"""Where a table of costs begins, and whether its first row holds ids or costs."""

import re

from ...errors import InputError
from .. import vocabulary as known
from ..cells import are_row_numbers, is_fraction, looks_numeric, repeats
from ..header import TITLE_ROWS, to_table
from ..matching import best_overlap
from ..options import Options
from ..table import Grid, Rows, Table
from .evidence import are_alike, are_codes, cannot_be_costs, stands_out, verdict
from .values import could_be_cost, holds_words


def cost_table(grid: Grid, options: Options, customers: Table | None) -> Table:
    rows = [[cell.strip() for cell in row] for row in grid.rows[:TITLE_ROWS]]
    if options.header is not False and (short := _short_header(rows)) is not None:
        return to_table(grid, start=(short, True))
    # A header is the first full row; the corner of a matrix may be empty.
    widths = [sum(map(bool, row[1:])) for row in rows]
    first = widths.index(max(widths)) if widths else 0
    has_header = options.header
    if has_header is None:
        has_header = _is_header(grid, rows, first, options, customers)
        if any(could_be_cost(cell) for row in rows[first : first + 1] for cell in row if cell):
            grid.guesses.take("header", has_header)
    if not has_header:
        first = _first_row_of_costs(grid, rows, first)
    return to_table(grid, start=(first, has_header))


def _short_header(rows: Rows) -> int | None:
    """The line right above the first row of costs, if it has one cell fewer, as R writes it."""
    filled = [k for k, row in enumerate(rows) if any(row)]
    longest = max(filled, key=lambda k: len(rows[k]), default=0)
    if not (above := [k for k in filled if k < longest]):
        return None
    header, (corner, *cells) = rows[above[-1]], rows[longest]
    is_costs = (
        corner and not known.heads_labels(corner) and any(map(could_be_cost, filter(None, cells)))
    )
    return above[-1] if is_costs and len(header) == len(cells) and all(header[1:]) else None


def _first_row_of_costs(grid: Grid, rows: Rows, full: int) -> int:
    """Without a header, a row with gaps may come first. A line of several cells is no title."""
    several = [k for k in range(full) if sum(map(bool, rows[k])) > 1]
    for k in several:
        if len(rows[k]) != len(rows[full]) or not any(map(looks_numeric, rows[k])):
            raise InputError(
                f"{grid.where(k)} fits the rows below it neither as their "
                "header nor as one of them. Give every column a heading, or remove the line"
            )
    return min(several, default=full)


def _is_header(
    grid: Grid, rows: Rows, first: int, options: Options, customers: Table | None
) -> bool:
    if not any(could_be_cost(cell) for row in rows[first : first + 1] for cell in row if cell):
        return True
    if not any(map(any, rows[first + 1 :])):
        return False
    below = to_table(Grid(label=grid.label, rows=rows, line_of=grid.line_of), start=(first, True))
    found = _evidence_of_header(below, options, customers)
    if found is None and options.layout in ("matrix", "transposed"):
        return True
    if found is None:
        raise InputError(
            f"{grid.where(first)}: are {below.listing()} the sites' ids, or "
            "is this a row of costs? Say so with --header or --no-header"
        )
    return found


def _evidence_of_header(table: Table, options: Options, customers: Table | None) -> bool | None:
    """`table` has been read as if its first row, which holds numbers, were a header."""
    everything = range(len(table.columns))
    corner, labels = table.headings[0], table.sample(0)
    words = [k for k in everything if holds_words(table, k)]
    changes_kind = any(
        could_be_cost(table.headings[k]) == (k in words) for k in table.others(table.unheaded)
    )
    if changes_kind or 0 in table.unheaded or known.heads_labels(corner):
        return True
    heads = [table.headings[k] for k in table.others(words)]
    costs = [cell for k in table.others(words) for cell in table.sample(k)]
    is_numbered = not words and are_row_numbers(heads)
    if (is_numbered and any(map(is_fraction, costs))) or cannot_be_costs(heads, costs):
        return True
    if len(words) > 1 or options.says_long or (len(everything) == 3 and repeats([corner, *labels])):
        return None if is_numbered and corner == "0" else False  # A long table.
    if not words:
        is_costs = repeats(heads) or any(map(is_fraction, heads))
        return False if is_costs else None
    corner, labels = table.headings[words[0]], table.sample(words[0])
    if customers is not None and best_overlap(customers, labels):
        return not best_overlap(customers, [corner])
    return verdict(
        are_codes(heads, costs)
        or (len(heads) > 1 and are_row_numbers(heads))
        or stands_out(corner, labels)
        or bool(re.search(r"[/\\]", corner) or known.COST.matches([corner])),
        repeats(heads)
        or are_alike([corner, *labels])
        or (any(map(is_fraction, heads)) and any(map(is_fraction, costs))),
    )
