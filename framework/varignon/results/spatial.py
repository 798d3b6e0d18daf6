"""A result's tables with shapes: as GeoDataFrames, and as the layers of a GeoPackage."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, imported
from .findings import Findings
from .tables import axes_of, customer_table, facility_table

_TABLES = {"facilities": facility_table, "customers": customer_table}


def require_writer() -> Any:
    """pyogrio. Asked for before a search, so that it is not found missing afterwards."""
    imported("shapely", "writing a GeoPackage", extra="geo")
    return imported("pyogrio", "writing a GeoPackage", extra="geo")


def layers_of(result: Findings) -> list[str]:
    """Those of the tables that have coordinates."""
    places = {"facilities": result.locations, "customers": result.customers.points}
    return [name for name, points in places.items() if points is not None]


def to_geodataframe(result: Findings, layer: str) -> Any:
    if layer not in _TABLES:
        raise InputError(f"the layer is facilities or customers, and not {layer!r}")
    if layer not in layers_of(result):
        raise InputError(f"the {layer} of this result have no coordinates")
    geopandas = imported("geopandas", "a GeoDataFrame", extra="geo")
    columns, shapes = _layer(result, layer)
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=_system(result))


def to_geopackage(result: Findings, layers: Sequence[str]) -> bytes:
    pyogrio = require_writer()
    import shapely

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # The plane has none.
        path = Path(folder, "result.gpkg")
        for layer in layers:
            columns, shapes = _layer(result, layer)
            pyogrio.raw.write(
                str(path),
                shapely.to_wkb(shapes),
                [_field(values) for values in columns.values()],
                list(columns),
                layer=layer,
                driver="GPKG",
                geometry_type=shapes[0].geom_type,
                crs=_system(result),
            )
        return path.read_bytes()


def _system(result: Findings) -> str | None:
    return "EPSG:4326" if result.problem["geographic"] else None


def _field(values: Any) -> Any:
    array = np.asarray(values)
    if array.dtype == object and not any(isinstance(value, str) for value in values):
        return array.astype(float)  # Numbers with gaps, which become nulls.
    return array if array.dtype.kind in "biuf" else np.array(values, object)


def _layer(result: Findings, layer: str) -> tuple[dict[str, Any], Any]:
    """The table without its coordinates; and points or, for flows, lines from end to end."""
    import shapely

    columns, axes, ends = _TABLES[layer](result), axes_of(result), []
    for prefix in [""] if axes[0] in columns else ["origin_", "destination_"]:
        x, y = (columns.pop(prefix + axis) for axis in axes)
        if result.problem["geographic"]:
            x, y = np.where(np.abs(y) <= 180, y, (y + 180) % 360 - 180), x
        ends.append(np.column_stack([x, y]))
    return columns, shapely.points(ends[0]) if len(ends) == 1 else shapely.linestrings(
        np.stack(ends, 1)
    )
