"""Rows that lack a coordinate or a weight: counted, and left out only on request."""

from collections.abc import Callable, Sequence

import numpy as np

from ..errors import InputError, warn
from .cells import is_missing
from .numerals import MissingCellError, read_numbers
from .options import Options
from .table import Table


def read_complete[Read](
    table: Table,
    read: Callable[[Table], Read],
    coordinates: Sequence[int],
    weight: int | None,
    options: Options,
) -> Read:
    """What `read` makes of the table or, with --skip-incomplete, of its complete rows."""
    try:
        return read(table)
    except MissingCellError as error:
        needed = [k for k in (*coordinates, weight) if k is not None]
        gaps = np.array([list(map(is_missing, table.columns[k])) for k in needed], bool)
        incomplete = gaps.any(axis=0)
        if not incomplete.any():
            raise
        lacking = table.listing([k for k, own in zip(needed, gaps, strict=True) if own.any()])
        count = f"{incomplete.sum():,} of {len(table):,} rows"
        if incomplete.all():
            raise InputError(f"{error}. No row has all of {lacking}") from None
        if not options.skip_incomplete:
            raise InputError(
                f"{error}. There are gaps under {lacking} in {count}; --skip-incomplete leaves those out"
            ) from None
    note = f"{table.label}: left out {count}, for gaps under {lacking}"
    if weight is not None:
        weights = read_numbers(table, weight, decimal=options.decimal, peers=needed, gaps=True)
        lost, total = np.nansum(weights[incomplete]), np.nansum(weights)
        note += f", with a known demand of {lost:,.10g} ({lost / (total or 1):.1%} of all)"
    warn(note := f"{note}.")
    return read(table.with_rows(np.flatnonzero(~incomplete).tolist(), note))
