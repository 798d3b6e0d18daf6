"""Coordinate reference systems, and the way from one onto the globe. pyproj knows them."""

import re
from typing import Any

import numpy as np

from ..errors import InputError, imported, warn
from ..kernels.runtime import Floats
from .table import Table

System = Any  # a `pyproj.CRS`

WGS84 = "EPSG:4326"
_MARGIN = 10  # degrees; a system is often used somewhat beyond the area that it is made for


def system_of(given: object, source: str) -> System | None:
    """The system that pyproj makes of a code, WKT or JSON; None if it is not tied to the Earth."""
    if given is None:
        return None
    pyproj = imported("pyproj", "a coordinate system", extra="geo")
    try:
        system = pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{source}: {str(given)[:60]} is no known coordinate system; name one as in EPSG:27700"
        ) from None
    # GeoPackage has stand-ins, called Undefined, for the lack of a system.
    is_known = (system.is_projected or system.is_geographic) and not system.name.startswith("Undef")
    return system if is_known else None


def plane_of(crs: str | None) -> System | None:
    """The system of a problem's x and y, by its `crs`. Degrees that were taken as flat have none."""
    return None if crs in (None, WGS84) else system_of(crs, "the problem")


def onto_globe(points: Floats, system: System, table: Table) -> Floats:
    """Latitudes and longitudes, for a table's x (east) and y (north) in this system."""
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{table.label}: {system.name} leads nowhere on Earth: {error}") from None
    # As lists, since pyproj takes an array of one point for a number.
    longitudes, latitudes = map(np.array, transformer.transform(*points.T.tolist()))
    if (beyond := ~((np.abs(latitudes) <= 90) & (np.abs(longitudes) <= 360))).any():
        row = int(beyond.argmax())
        raise InputError(
            f"{table.where(row)}: in {system.name}, {tuple(points[row].tolist())} is not on the globe"
        )
    if area := system.area_of_use:
        width = area.east - area.west + 360 * (area.east < area.west)
        is_within = (longitudes - area.west + _MARGIN) % 360 <= width + 2 * _MARGIN
        is_within &= (area.south - _MARGIN <= latitudes) & (latitudes <= area.north + _MARGIN)
        if not is_within.any():
            warn(
                f"{table.label} lies far outside the area of {system.name}, at {latitudes[0]:.1f}°, "
                f"{longitudes[0]:.1f}°. Is that its system, and are x and y the right way round?"
            )
    return np.column_stack([latitudes, longitudes])


def agrees_with_wgs84(points: Floats, system: System) -> bool:
    """Whether x and y are longitudes and latitudes as they stand, as under most modern datums."""
    return bool(
        system.is_geographic and np.array_equal(into_plane(points[:, ::-1], system), points)
    )


def into_plane(points: Floats, system: System) -> Floats:
    """The x and y in a system, for latitudes and longitudes."""
    import pyproj

    transformer = pyproj.Transformer.from_crs(WGS84, system, always_xy=True)
    return np.column_stack(transformer.transform(*points[:, ::-1].T.tolist()))


def are_one(system: System, other: System) -> bool:
    return bool(system.equals(other, ignore_axis_order=True))


def text_of(system: System | None) -> str | None:
    """A code such as EPSG:27700 if the system has one, and else its WKT."""
    if system is None:
        return None
    code = system.to_authority(min_confidence=100)
    return ":".join(code) if code else str(system.to_wkt())


def is_mercator(system: System) -> bool:
    """As the maps of the web are, and a transverse Mercator is not."""
    operation = system.coordinate_operation
    return bool(operation and re.search(r"(^|Pseudo.)Mercator", operation.method_name))


def warn_of_mercator(points: Floats, system: System, label: str) -> None:
    """Its plane stretches distances by one over the cosine of the latitude."""
    if not is_mercator(system):
        return
    import pyproj

    projection = pyproj.Proj(system)
    middle = projection(*np.median(points, axis=0), inverse=True)
    warn(
        f"{label} is in Mercator's projection ({system.name}), whose distances here are "
        f"{projection.get_factors(*middle).parallel_scale:.2f} times the real ones. The metric "
        "great_circle gives those on the ground"
    )


def refuse_mixture(systems: dict[str, System | None]) -> None:
    """Places that stay in the plane must share one. The keys say whose the systems are."""
    known = [(whose, system) for whose, system in systems.items() if system is not None]
    for whose, system in known[1:]:
        if not are_one(system, known[0][1]):
            raise InputError(
                f"{known[0][0]} is in {known[0][1].name}, but {whose} in {system.name}. Under a "
                'metric of the plane they need one system; "great_circle" takes both onto the globe'
            )
