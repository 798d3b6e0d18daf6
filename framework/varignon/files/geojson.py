"""GeoJSON points as a grid, whose columns are the coordinates and the properties."""

import math
import re
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..tables.cells import cell_of
from ..tables.degrees import fit_the_globe
from ..tables.table import Grid

# EPSG keeps 4000 to 4999 mostly for systems in degrees; these are later ones, such as NAD83(2011).
_IN_DEGREES = {*range(4000, 5000), 6318, 6319, 6668, 6706, 7843, 7844, 8252, 9057, 9755}
_MERCATOR = {3395, 3785, 3857, 102100, 102113, 900913}
_MERCATOR_RADIUS = 6_378_137  # metres


def geojson_grid(document: Any, label: str) -> Grid:
    kind = document.get("type") if isinstance(document, dict) else None
    features = document.get("features") if kind == "FeatureCollection" else None
    if kind == "Feature":
        features = [document]
    if not isinstance(features, list):
        raise InputError(
            f"{label} is JSON, but not a GeoJSON FeatureCollection of points, nor a routing "
            "engine's table given as --costs"
        )
    places, records = [], []
    for number, feature in enumerate(features, 1):
        match feature:
            case {"geometry": {"type": "Point", "coordinates": [x, y, *_]}}:
                places.append([x, y])
            case {"geometry": None}:
                places.append([None, None])
            case _:
                raise InputError(f"{label}, feature {number}: it is not a Point with coordinates")
        properties = feature.get("properties")
        own = {"id": feature["id"]} if "id" in feature else {}
        records.append(own | (properties if isinstance(properties, dict) else {}))
    is_degrees = _is_in_degrees(str(document.get("crs")), places, label)
    axes = ("longitude", "latitude") if is_degrees else ("easting", "northing")
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [
        [cell_of(cell) or "null" for cell in place] + [cell_of(record.get(key)) for key in keys]
        for place, record in zip(places, records, strict=True)
    ]
    return Grid(
        label=label,
        rows=[[*axes, *keys], *rows],
        line_of=lambda row: row,  # The header is made up, so the first feature is row 1.
        row_word="feature",
        decimal=".",
        is_typed=True,
        geometry=axes,
    )


def _is_in_degrees(system: str, places: list[list[Any]], label: str) -> bool:
    """RFC 7946 has only longitudes and latitudes, but GIS programs still write other systems."""
    if re.search(r"CRS:?(84|83|27)|4326|None", system):
        return True
    code = int([0, *re.findall(r"\d{4,6}", system)][-1])
    numbers = [place for place in places if all(isinstance(each, float | int) for each in place)]
    points = np.array(numbers or [[0, 0]], float)
    if code in _MERCATOR:
        stretch = math.cosh(min(abs(float(np.median(points[:, 1]))) / _MERCATOR_RADIUS, math.pi))
        warn(
            f"{label} is in Mercator's projection (EPSG:{code}), whose distances here are "
            f"{stretch:.2f} times the real ones. Export it in longitudes and latitudes (EPSG:4326)"
        )
    return code in _IN_DEGREES and fit_the_globe(points)
