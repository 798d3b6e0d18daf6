"""Parquet files, which pyarrow reads. GeoParquet's metadata says which column holds shapes."""

import json
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, imported
from ..tables.cells import repeats
from ..tables.frames import frame_table
from ..tables.header import MAX_ROWS
from ..tables.options import Options
from ..tables.shapes import Shapes, shapes_of, with_shapes
from ..tables.table import Table

_UNNAMED_INDEX = "__index_level_0__"  # what pandas calls its column
_UNSTATED_SYSTEM = "OGC:CRS84"  # GeoParquet's default. A null says that the system is unknown.


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1\x15")


def parquet_table(content: bytes, label: str, options: Options, *, placed: bool) -> Table:
    """Its shapes, if it has any, become coordinates if it is to be `placed`."""
    arrow = imported("pyarrow", f"{label}, which is a Parquet file,", extra="geo")
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(arrow.BufferReader(content))
        if file.metadata.num_rows > MAX_ROWS:
            raise ValueError(f"it has more than {MAX_ROWS:,} rows, which is the limit")
        if repeats(names := file.schema_arrow.names):
            raise ValueError(f"it has several columns named {max(names, key=names.count)}")
        data = file.read(use_threads=False)
        metadata = file.metadata.metadata or {}
        geo, pandas = (json.loads(metadata.get(key, "{}")) for key in (b"geo", b"pandas"))
        shaped = geo.get("columns", {})
        about = shaped[geo["primary_column"]] if shaped else None
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{label} cannot be read as a Parquet file: {error}") from None
    data, index = _with_index_column(data, pandas.get("index_columns", []))
    kept = [
        k
        for k, field in enumerate(data.schema)
        if field.name not in shaped and not arrow.types.is_nested(field.type)
    ]
    table = frame_table(data.select(kept), label, may_lack_columns=about is not None)
    table = _knowing_index(table, index)
    if about is None or not placed:
        return table
    shapes = _shapes(data[geo["primary_column"]], about.get("encoding"), label)
    return with_shapes(table, shapes, about.get("crs", _UNSTATED_SYSTEM), options)


def _with_index_column(data: Any, stored: list[Any]) -> tuple[Any, str | None]:
    """The data with a column for pandas' index, and its name. Of a range, only the ends are saved."""
    import pyarrow

    match stored:
        case [str(name)]:
            return data, name
        case [{"name": given, "start": int(start), "stop": int(stop), "step": int(step)}] if step:
            ids, name = range(start, stop, step), _UNNAMED_INDEX if given is None else str(given)
            says_nothing = (given is None and ids == range(len(data))) or name in data.column_names
            # Another program may have dropped rows since, and kept the metadata.
            if len(ids) == len(data) and not says_nothing:
                return data.append_column(name, pyarrow.array(np.arange(start, stop, step))), name
    return data, None


def _knowing_index(table: Table, name: str | None) -> Table:
    if name is None or name not in table.headings:
        return table
    index = table.headings.index(name)
    if name != _UNNAMED_INDEX:
        return attrs.evolve(table, index=index)
    headings = [str(k + 1) if k == index else each for k, each in enumerate(table.headings)]
    return attrs.evolve(table, index=index, headings=headings, unheaded=(*table.unheaded, index))


def _shapes(column: Any, encoding: str | None, label: str) -> Shapes:
    if encoding == "WKB":
        return shapes_of(np.array(column.to_pylist(), object), label)
    if encoding != "point":
        raise InputError(f"{label} has its shapes encoded as {encoding}; save them as WKB")
    shapely = imported("shapely", label, extra="geo")
    return np.array([each and shapely.Point(each["x"], each["y"]) for each in column.to_pylist()])
