"""A data frame as a table. narwhals reads those of pandas, polars and Arrow alike."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from . import vocabulary as known
from .cells import NumberColumn, cell_of, has_lost_digits
from .header import blank_among
from .table import Grid, Table

Frame = Any  # Its library may not be installed, so it has no type to name.

_PIECE = 200_000  # cells that are taken from a column at a time


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns")


def column_table(
    label: str, row_word: str, columns: Mapping[str, Sequence[str]], count: int
) -> Table:
    """A table of columns that have their headings and their types already, and so many rows."""
    return Table(
        grid=Grid(label=label, rows=[], row_word=row_word, decimal=".", is_typed=True),
        headings=list(columns),
        has_header=True,
        columns=list(columns.values()),
        rows=range(count),
    )


def frame_table(
    frame: Frame, label: str = "the data frame", *, may_lack_columns: bool = False
) -> Table:
    """The frame's columns, and after them pandas' index, unless it only counts from 0.

    One whose shapes have been taken out `may_lack_columns`.
    """
    index: dict[str, Sequence[str]] = {}
    if hasattr(frame, "iloc"):
        frame = _with_pairs_as_columns(frame)
        if frame.index.name is not None or not counts_from_zero(frame.index):
            index = {str(frame.index.name or ""): list(map(str, frame.index))}
        headings, columns = frame.columns.tolist(), _pandas_columns(frame, label)
    else:
        headings, columns = _columns(frame, label)
    count = len(columns[0] if columns else frame) if columns or may_lack_columns else 0
    if not count:
        raise InputError(f"{label} has no rows of data")
    has_header = not counts_from_zero(headings)
    texts = [str(each if has_header else each + 1).strip() for each in headings] + list(index)
    return Table(
        grid=Grid(
            label=label,
            rows=[],
            line_of=lambda row: row,
            row_word="row",
            decimal=".",
            is_typed=True,
            is_frame=True,
        ),
        headings=[text or str(number) for number, text in enumerate(texts, 1)],
        has_header=has_header,
        columns=[*columns, *index.values()],
        rows=range(count),
        unheaded=blank_among(texts),
        index=len(headings) if index else None,
    )


def first_value(frame: Frame, column: int) -> Any:
    """That of a column's first row, with the type that the frame gives it."""
    if hasattr(frame, "iloc"):
        return frame.iloc[0, column]
    import narwhals.stable.v2 as narwhals

    return narwhals.from_native(frame).lazy().head(1).collect().item(0, column)


def counts_from_zero(labels: Any) -> bool:
    """Whether an index, or the columns, are those that pandas gives where there are none."""
    return all(
        isinstance(label, int | np.integer) and label == position
        for position, label in enumerate(labels)
    )


def _with_pairs_as_columns(frame: Frame) -> Frame:
    """An index of (customer, site) belongs to a long table. Other tuples are labels as they stand."""
    if frame.index.nlevels == 1:
        return frame
    is_long = frame.shape[1] == 1 or known.COST.matches(list(map(str, frame.columns)))
    return frame.reset_index(allow_duplicates=True) if is_long else frame


def _pandas_columns(frame: Frame, label: str) -> list[Sequence[str]]:
    if set(frame.dtypes) in ({np.dtype(np.float64)}, {np.dtype(np.int64)}):
        # A matrix of thousands of sites is far quicker taken whole than column by column.
        array = frame.to_numpy()
        return [NumberColumn(column, (array, k)) for k, column in enumerate(array.T)]
    distinct = frame.set_axis(range(frame.shape[1]), axis=1)  # narwhals refuses a heading twice.
    return _columns(distinct, label)[1]


def _columns(frame: Frame, label: str) -> tuple[list[Any], list[Sequence[str]]]:
    """The headings, and the cells under each."""
    import narwhals.stable.v2 as narwhals

    try:
        data = narwhals.from_native(frame)
    except TypeError:
        raise InputError(f"{label} is a {type(frame).__name__}, which cannot be read") from None
    if isinstance(data, narwhals.LazyFrame):
        data = data.collect()
    return list(data.columns), list(map(_cells, data.iter_columns()))


def _cells(series: Any) -> Sequence[str]:
    import narwhals.stable.v2 as narwhals

    is_too_wide = series.dtype in (narwhals.Int128, narwhals.UInt128)  # numpy has no such type.
    if series.dtype.is_numeric() and not is_too_wide:
        values = series.to_numpy()
        # A null turns whole numbers into floats, in which long ids lose their last digits.
        is_lossy = series.dtype.is_integer() and has_lost_digits(values)
        if values.dtype.kind in "iuf" and not is_lossy:
            return NumberColumn(values)
    cells: list[str] = []
    for start in range(0, len(series), _PIECE):
        piece = series[start : start + _PIECE]
        # A long table has each id many times, and its cells share one text.
        cells += [
            "" if gap else sys.intern(each) if type(each) is str else cell_of(each)
            for each, gap in zip(piece.to_list(), piece.is_null().to_list(), strict=True)
        ]
    return cells
