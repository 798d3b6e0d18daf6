"""GeoJSON features as a table, whose columns are the coordinates and the properties."""

import re
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, imported, warn
from ..kernels.runtime import Floats
from ..tables import vocabulary as known
from ..tables.cells import are_row_numbers, cell_of
from ..tables.degrees import fit_the_globe
from ..tables.frames import column_table
from ..tables.options import Options
from ..tables.shapes import with_shapes
from ..tables.systems import WGS84, System, agrees_with_wgs84, system_of
from ..tables.table import Table

_USUAL_SYSTEM = re.compile(r"CRS:?(84|83|27)|\b4326\b")
# Without pyproj: these agree with WGS 84, and EPSG keeps 4000 to 4999 mostly for others in degrees.
_LIKE_WGS84 = {
    4258,
    4269,
    4283,
    4617,
    4674,
    4979,
    6318,
    6319,
    6668,
    6706,
    7843,
    7844,
    8252,
    9057,
    9755,
}
_IN_DEGREES = {*range(4000, 5000), *_LIKE_WGS84}
_WEB_MERCATOR = {3785, 3857, 102100, 102113, 900913}  # Only 3857 is in use today.


def geojson_table(document: Any, label: str, options: Options, *, placed: bool) -> Table:
    """Shapes other than points need the `geo` extra, and count only in a table that is `placed`."""
    features = _features(document, label)
    records = _records(features)
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key.strip(): [cell_of(record.get(key)) for record in records] for key in keys}
    table = column_table(label, "feature", columns, len(features))
    places = list(map(_point_of, features))
    declared = _declared_system(document)
    if None not in places:
        return _with_points(table, places, declared)
    if not placed:
        return table
    shapes = _shapes(features, label)
    table = with_shapes(table, shapes, declared or WGS84, options)
    return table.preferring_plane(table.grid.system is not None and table.grid.system.is_projected)


def _features(document: Any, label: str) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    features = document.get("features") if kind == "FeatureCollection" else None
    if kind == "Feature":
        features = [document]
    if not isinstance(features, list):
        raise InputError(
            f"{label} is JSON, but not a GeoJSON FeatureCollection of points, nor a routing "
            "engine's table given as --costs"
        )
    if not features:
        raise InputError(f"{label} has no rows of data")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or "geometry" not in feature:
            raise InputError(f"{label}, feature {number}: it is not a Point with coordinates")
    return features


def _records(features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The properties, and the features' own ids unless those only number rows beside the user's."""
    records = [own if isinstance(own := each.get("properties"), dict) else {} for each in features]
    ids = [cell_of(feature.get("id")) for feature in features]
    has_own = any(known.ID.matches([key]) or known.CUSTOMER.labels(key) for key in records[0])
    # GeoPandas writes its index as text, and it need not count any longer after a filter or a sort.
    is_index = all(isinstance(each.get("id"), str) for each in features) and all(
        re.fullmatch(r"0|[1-9]\d{0,8}", label) and int(label) < 10 * len(ids) for label in ids
    )
    if not any(ids) or (has_own and (is_index or are_row_numbers(ids))):
        return records
    return [{"id": each.get("id")} | record for each, record in zip(features, records, strict=True)]


def _point_of(feature: dict[str, Any]) -> Any:
    """Its x and y, which are None if it has no shape; None if it has another shape."""
    match feature["geometry"]:
        case {"type": "Point", "coordinates": [x, y, *_]}:
            return x, y
        case None:
            return None, None
    return None


def _shapes(features: list[dict[str, Any]], label: str) -> Any:
    shapely = imported("shapely", f"{label}, whose shapes are not all points,", extra="geo")
    shapes = np.full(len(features), None)
    for row, feature in enumerate(features):
        try:
            shapes[row] = feature["geometry"] and shapely.geometry.shape(feature["geometry"])
        except shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError:
            raise InputError(
                f"{label}, feature {row + 1}: it is not a Point with coordinates, nor a polygon"
            ) from None
    return shapes


def _declared_system(document: dict[str, Any]) -> str | None:
    """RFC 7946 has only longitudes and latitudes, but GIS programs still write other systems."""
    match stated := document.get("crs"):
        case {"properties": {"name": name}}:
            text = str(name)
        case {"properties": {"code": code}}:
            text = f"EPSG:{code}"
        case _:
            text = str(stated)
    if stated is None or _USUAL_SYSTEM.search(text):
        return None
    return "EPSG:3857" if _code_in(text) in _WEB_MERCATOR else text


def _code_in(system: str) -> int:
    return int([0, *re.findall(r"\d{4,6}", system)][-1])


def _with_points(table: Table, places: list[Any], declared: str | None) -> Table:
    """A projection stays in its plane, unless the rest of the command needs the globe."""
    system = None if declared is None else _system(declared, table.label)
    are_degrees = declared is None
    if declared is not None and system is None:
        are_degrees = _seem_degrees(declared, _numbers(places), table.label)
    elif system is not None and agrees_with_wgs84(_numbers(places), system):
        system, are_degrees = None, True
    axes = ("longitude", "latitude") if are_degrees else ("easting", "northing")
    prefers_plane = system is not None and system.is_projected
    coordinates = [[cell_of(place[axis]) or "null" for place in places] for axis in (0, 1)]
    return attrs.evolve(
        table,
        grid=attrs.evolve(table.grid, geometry=axes, system=system, prefers_plane=prefers_plane),
        headings=[*axes, *table.headings],
        columns=[*coordinates, *table.columns],
    )


def _system(declared: str, label: str) -> System | None:
    """None if pyproj is not installed, or does not know it."""
    try:
        return system_of(declared, label)
    except InputError:
        return None


def _numbers(places: list[Any]) -> Floats:
    numbers = [place for place in places if all(isinstance(each, float | int) for each in place)]
    return np.array(numbers or [[0, 0]], float)


def _seem_degrees(declared: str, points: Floats, label: str) -> bool:
    code = _code_in(declared)
    are_degrees = code in _IN_DEGREES and fit_the_globe(points)
    if are_degrees and code in _LIKE_WGS84:
        return True
    taken = "degrees" if are_degrees else "a plane's"
    stretch = "; in Mercator's projection, distances are stretched" * (code in (3395, 3857))
    warn(
        f"{label} is in {declared[:60]}, which is unknown or needs the `geo` extra, so its "
        f"x and y are taken for {taken}{stretch}"
    )
    return are_degrees
