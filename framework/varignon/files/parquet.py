"""Parquet files, which pyarrow reads. GeoParquet's metadata says which column holds shapes."""

import json
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, imported
from ..tables.frames import frame_table
from ..tables.header import MAX_ROWS
from ..tables.options import Options
from ..tables.shapes import Shapes, shapes_of, with_shapes
from ..tables.table import Table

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
        data = file.read(use_threads=False)
        metadata = file.metadata.metadata or {}
        geo, pandas = (json.loads(metadata.get(key, "{}")) for key in (b"geo", b"pandas"))
        shaped = geo.get("columns", {})
        about = shaped[geo["primary_column"]] if shaped else None
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{label} cannot be read as a Parquet file: {error}") from None
    kept = [
        k
        for k, field in enumerate(data.schema)
        if field.name not in shaped and not arrow.types.is_nested(field.type)
    ]
    table = frame_table(data.select(kept), label, may_lack_columns=about is not None)
    table = _with_index(table, pandas.get("index_columns", []))
    if about is None or not placed:
        return table
    shapes = _shapes(data[geo["primary_column"]], about.get("encoding"), label)
    return with_shapes(table, shapes, about.get("crs", _UNSTATED_SYSTEM), options)


def _with_index(table: Table, stored: list[Any]) -> Table:
    """pandas saves its index as a column, under a made-up name if it has none."""
    if len(stored) != 1 or stored[0] not in table.headings:
        return table
    index = table.headings.index(stored[0])
    if not stored[0].startswith("__index_level_"):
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
