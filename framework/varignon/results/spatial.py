"""A result's tables with shapes: as GeoJSON, as GeoDataFrames, and as the layers of a GeoPackage."""

import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, imported
from ..kernels import Floats
from .findings import Findings
from .supply import has_located_sources, shipment_table, source_table
from .tables import axes_of, customer_table, facility_table

Columns = dict[str, Any]
TABLES = {
    "facilities": facility_table,
    "customers": customer_table,
    "sources": source_table,
    "shipments": shipment_table,
}


def require_writer() -> Any:
    """pyogrio. Asked for before a search, so that it is not found missing afterwards."""
    imported("shapely", "writing a GeoPackage", extra="geo")
    return imported("pyogrio", "writing a GeoPackage", extra="geo")


def layers_of(result: Findings) -> list[str]:
    """Those of the tables that have coordinates."""
    places = {"facilities": result.locations, "customers": result.customers.points}
    layers = [name for name, points in places.items() if points is not None]
    if has_located_sources(result):
        layers.append("sources")
        if "facilities" in layers and result.shipments:
            layers.append("shipments")
    return layers


def to_geojson(result: Findings, table: Columns) -> dict[str, Any]:
    """Points, or for flows their two ends; the other columns are properties."""
    columns, ends = _without_places(result, table)
    lists = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()]
    features = []
    for points, *row in zip(ends.tolist(), *lists, strict=True):
        shape = {"type": "MultiPoint", "coordinates": points}
        if len(points) == 1:
            shape = {"type": "Point", "coordinates": points[0]}
        values = [None if value == math.inf else value for value in row]
        properties = dict(zip(columns, values, strict=True))
        features.append({"type": "Feature", "geometry": shape, "properties": properties})
    return {"type": "FeatureCollection", "features": features}


def to_geodataframe(result: Findings, layer: str) -> Any:
    if layer not in TABLES:
        raise InputError(
            f"the layer is facilities, customers, sources or shipments, and not {layer!r}"
        )
    if layer not in layers_of(result):
        lacks_them = layer in ("sources", "shipments") and not TABLES[layer](result)["source"]
        raise InputError(
            f"this result has no {layer}"
            if lacks_them
            else f"the {layer} of this result have no coordinates"
        )
    geopandas = imported("geopandas", "a GeoDataFrame", extra="geo")
    columns, shapes = _layer(result, TABLES[layer](result))
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=_system(result))


def to_geopackage(result: Findings, layers: dict[str, Columns]) -> bytes:
    errors = require_writer().errors
    try:
        return _through_temporary_file(result, layers)
    except (OSError, errors.DataSourceError, errors.DataLayerError) as error:
        raise InputError(
            f"cannot write a GeoPackage, which is first made in the temporary folder: {error}"
        ) from None


def _through_temporary_file(result: Findings, layers: dict[str, Columns]) -> bytes:
    pyogrio = require_writer()
    import shapely

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # A plane may have none.
        path = Path(folder, "result.gpkg")
        for layer, table in layers.items():
            columns, shapes = _layer(result, table)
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
    return "EPSG:4326" if result.problem["geographic"] else result.problem.get("crs")


def _field(values: Any) -> Any:
    array = np.asarray(values)
    if array.dtype == object and not any(isinstance(value, str) for value in values):
        return array.astype(float)  # Numbers with gaps, which become nulls.
    return array if array.dtype.kind in "biuf" else np.array(values, object)


def _layer(result: Findings, table: Columns) -> tuple[Columns, Any]:
    """The table without its coordinates; and points or, for flows, lines from end to end."""
    import shapely

    columns, ends = _without_places(result, table)
    if ends.shape[1] == 1:
        return columns, shapely.points(ends[:, 0])
    if result.problem["geographic"]:  # The short way round may lead to a longitude beyond 180°.
        ends[:, 1, 0] -= 360 * np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360)
    return columns, shapely.linestrings(ends)


def _without_places(result: Findings, table: Columns) -> tuple[Columns, Floats]:
    """The other columns; and each row's one or two ends as (x, y), or as (longitude, latitude)."""
    columns, axes, ends = dict(table), axes_of(result), []
    for prefix in [""] if axes[0] in columns else ["origin_", "destination_"]:
        first, second = (columns.pop(prefix + axis) for axis in axes)
        pair = [_wrapped(second), first] if result.problem["geographic"] else [first, second]
        ends.append(np.column_stack(pair))
    return columns, np.stack(ends, axis=1)


def _wrapped(longitudes: Floats) -> Floats:
    """From -180° to 180°. Those that are so already keep their very digits."""
    return np.where(np.abs(longitudes) <= 180, longitudes, (longitudes + 180) % 360 - 180)
