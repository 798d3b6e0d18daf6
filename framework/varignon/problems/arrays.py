"""Turning what a caller hands in into clean, read-only arrays, or an error that names the row."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..kernels import Floats, to_points
from ..tables.axes import Axes, named_axes, require_axes
from ..tables.cells import LARGEST
from ..tables.degrees import LIMITS
from ..tables.frames import frame_table, is_frame
from ..tables.options import Options
from ..tables.shapes import is_spatial, spatial_table
from ..tables.table import Table

Labels = Iterable[object] | None

_SAMPLE = 1000  # points that show how far they are spread
_STRAY = 1e20  # times that spread; under squared distances, its root
_FLAT_DEGREES = 'are degrees, taken for a flat plane; metric="great_circle" gives real distances'


def numbers(values: ArrayLike, what: str) -> Floats:
    """A read-only float64 copy, with NaN for what is missing."""
    if hasattr(values, "tocsr"):
        raise InputError(
            f"{what} is a scipy sparse matrix, whose absent entries could be 0 or unreachable. "
            "Give its toarray(), with inf for a pair that is unreachable"
        )
    try:
        if np.ma.is_masked(values):
            values = np.ma.filled(np.ma.asarray(values, float), np.nan)
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = _floats(values)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} must be an array of real numbers: {_fault(values) or error}"
        ) from None
    array.flags.writeable = False
    return array


def _floats(values: Any) -> Floats:
    try:
        return np.array(values, np.float64, order="C")
    except TypeError:
        if (pandas := sys.modules.get("pandas")) is None:  # Without it, there is no pandas.NA.
            raise
        cells = np.array(values, object)
        return np.array(np.where(pandas.isna(cells), np.nan, cells), np.float64, order="C")


def _fault(values: Any) -> str | None:
    """The first row that is not numbers, or differs in length from the first."""
    rows = values.to_numpy() if hasattr(values, "to_numpy") else values
    shape = None
    for index, row in enumerate(rows if isinstance(rows, list | tuple | np.ndarray) else ()):
        try:
            if np.iscomplexobj(row):
                return None
            found = np.array(row, np.float64).shape
        except TypeError, ValueError:
            found = None
        shape = shape or found
        if found is None or found != shape:
            return f"row {index} is {row!r}"
    return None


def refuse_rows(bad: Any, array: Floats, what: str, rule: str) -> None:
    """Raise for the first row in which `bad` is true."""
    if bad.any():
        where = np.argwhere(bad)[0]
        column = f", column {where[1]}" if array.ndim == 2 and array.shape[1] > 2 else ""
        shown = array[tuple(where)] if column else array[where[0]].tolist()
        raise InputError(f"{what} must be {rule}, but row {where[0]}{column} is {shown}")


def coordinates(values: Any, what: str, *, globe: bool) -> Floats:
    """An (n, 2) array of finite coordinates."""
    if is_spatial(values):
        values = _by_geometry(values, what, globe=globe)
    array = numbers(_by_headings(values, what, globe=globe) if is_frame(values) else values, what)
    if array.ndim != 2 or array.shape[1] != 2 or not len(array):
        raise InputError(
            f"{what} must have the shape (n, 2) with n of at least 1, not {array.shape}"
        )
    refuse_rows(~(np.abs(array) <= LARGEST), array, what, f"finite and within ±{LARGEST:g}")
    if globe:
        rule = "(latitude, longitude) in that order, within ±90 and ±360"
        refuse_rows(np.abs(array) > LIMITS, array, what, rule)
    return array


def _by_headings(frame: Any, what: str, *, globe: bool) -> Any:
    """A frame's two columns; for the globe in the order that their headings ask for."""
    table = frame_table(frame, what)
    if len(columns := table.others([table.index])) != 2:
        raise InputError(
            f"{what} must have the shape (n, 2), but this frame has the columns {table.listing(columns)}. "
            "Pick its two coordinates, or give the whole of it to varignon.read"
        )
    if (axes := named_axes(table, Options(), columns)) is None:
        return frame
    if globe:
        return _read(axes, table, globe=True)
    # In the plane either order is a sound problem, and the caller's other arrays may share it.
    if axes.geographic:
        warn(f"{what} {_FLAT_DEGREES}")
    elif axes.columns[0] > axes.columns[1]:
        warn(f"{what} have y before x, and are taken in that order, which all locations must share")
    return frame


def _by_geometry(frame: Any, what: str, *, globe: bool) -> Floats:
    """The points of a GeoDataFrame or a GeoSeries: on the globe, or in its own plane."""
    options = Options(is_planar=not globe)
    table = spatial_table(frame, options, what)
    axes = require_axes(table, options)
    if axes.geographic and not globe:
        warn(f"{what} {_FLAT_DEGREES}")
    return _read(axes, table, globe=globe)


def _read(axes: Axes, table: Table, *, globe: bool) -> Floats:
    points = axes.read(table, Options())
    return points if axes.geographic == globe else points[:, ::-1]  # Latitude is y.


def refuse_strays(groups: dict[str, Floats | None], *, squared: bool) -> None:
    """Beside a point that far out, such as a "no data" value, the others' costs are lost in sums."""
    given = {what: array for what, array in groups.items() if array is not None}
    sample = np.vstack([array[:: 1 + len(array) // _SAMPLE] for array in given.values()])
    quartiles = np.arange(1, 4) * len(sample) // 4
    low, middle, high = np.sort(sample, axis=0)[quartiles]
    if limit := float((high - low).max()) * (_STRAY**0.5 if squared else _STRAY):
        for what, array in given.items():
            refuse_rows(
                np.abs(array - middle) > limit, array, what, f"within {limit:.0e} of the rest"
            )


def weights(values: ArrayLike | None, count: int) -> Floats:
    """One finite weight for each customer; none negative, and not all zero."""
    array = numbers(np.ones(count) if values is None else values, "weights")
    if array.shape == (count, 1):
        array = array[:, 0]
    if array.shape != (count,):
        raise InputError(
            f"weights must have the shape ({count},), one per customer, not {array.shape}"
        )
    refuse_rows(~((array >= 0) & (array <= LARGEST)), array, "weights", "finite and not negative")
    if not array.any():
        raise InputError("every weight is zero, so there is no demand to serve")
    return array


def refuse_misalignment(index: Any, weights: Any) -> None:
    """Rows are paired by position, which pandas' users may not expect."""
    if isinstance(index, Iterable) and hasattr(weights, "iloc"):
        own, other = (list(map(str, labels)) for labels in (index, weights.index))
        if own != other and set(own) == set(other):
            raise InputError(
                "the weights have the customers' index in another order; "
                "give weights.loc[customers.index], or weights.to_numpy() to pair them as they stand"
            )


def labels(values: Labels, count: int, what: str) -> tuple[str, ...] | None:
    """One text for each of `count` things, or None."""
    if values is None:
        return None
    texts = tuple(map(str, values))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} {what} for {count} rows")
    return texts


def whole_number(value: object, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def count_distinct(*columns: Floats, globe: bool, enough: int) -> int:
    """The number of different rows of locations, or any number from `enough` up."""
    for limit in (2 * enough + 16, None):  # The first rows nearly always suffice.
        places = np.vstack([to_points(column[:limit], globe=globe).T for column in columns])
        ordered = places[:, np.lexsort(places)]
        count = 1 + int((ordered[:, 1:] != ordered[:, :-1]).any(axis=0).sum())
        if count >= enough:
            break
    return count
