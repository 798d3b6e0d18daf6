"""A table whose rows have shapes, as in a GeoDataFrame or a GIS layer. Each shape becomes a point."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError, imported
from ..kernels.runtime import Floats
from . import vocabulary as known
from .cells import NumberColumn
from .degrees import may_be_degrees
from .frames import Frame, frame_table
from .options import Options
from .systems import system_of
from .table import Table

Shapes = Any  # an array of shapely's geometries

_MISSING, _POINT, _POLYGON, _MULTIPOINT, _MULTIPOLYGON = -1, 0, 3, 4, 6  # shapely's type ids


def is_spatial(value: object) -> bool:
    """Whether it is a GeoDataFrame that has its geometry, or a GeoSeries."""
    return hasattr(type(value), "to_crs") and hasattr(value, "geometry")


def spatial_table(frame: Frame, options: Options, label: str = "the data frame") -> Table:
    geometry = frame.geometry
    frame = frame if hasattr(type(frame), "columns") else frame.to_frame()
    plain = frame.select_dtypes(exclude="geometry")
    table = frame_table(plain, label, may_lack_columns=True)
    return with_shapes(table, geometry.to_numpy(), geometry.crs, options)


def shapes_of(binary: Any, label: str) -> Shapes:
    """From well-known binary."""
    shapely = imported("shapely", label, extra="geo")
    try:
        return shapely.from_wkb(binary)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"{label} has a shape that cannot be read: {error}") from None


def with_shapes(table: Table, shapes: Shapes, declared: object, options: Options) -> Table:
    """The table with the shapes' x and y as its first columns, unless its own coordinates count."""
    import shapely

    if options.keeps_lines:
        system = system_of(declared, table.label)
        return attrs.evolve(table, grid=attrs.evolve(table.grid, lines=shapes, system=system))
    kinds = np.where(shapely.is_empty(shapes), _MISSING, shapely.get_type_id(shapes))
    kinds[(kinds == _MULTIPOINT) & (shapely.get_num_geometries(shapes) == 1)] = _POINT
    are_points = np.isin(kinds, (_POINT, _MISSING)).all() and (kinds == _POINT).any()
    if _has_named_column(table, options) or (not are_points and _has_coordinates(table, kinds)):
        return table
    if (others := ~np.isin(kinds, (_MISSING, _POINT, _POLYGON, _MULTIPOLYGON))).any():
        row = int(others.argmax())
        raise InputError(f"{table.where(row)} is a {shapes[row].geom_type}, not a point or polygon")
    points, notes = _points_of(shapes, kinds), []
    if count := int((kinds > _POINT).sum()):
        notes.append(
            f"{table.label}: {count:,} polygons became points: each its centroid or, where that "
            "lies outside, a point within."
        )
    system, axes = system_of(declared, table.label), ("geometry x", "geometry y")
    is_undeclared = system is None and not (options.crs or options.guesses.pinned("crs"))
    if is_undeclared:
        filled = points[kinds != _MISSING]
        if len(filled) and may_be_degrees(filled):
            axes = ("longitude", "latitude")
        taken = "degrees" if axes[0] == "longitude" else "a plane's"
        notes.append(
            f"{table.label} declares no coordinate system, so x and y are taken for {taken}; "
            "--crs names one."
        )
    return attrs.evolve(
        table,
        grid=attrs.evolve(table.grid, geometry=axes, system=system),
        headings=[*axes, *table.headings],
        has_header=True,
        columns=[*map(NumberColumn, points.T), *table.columns],
        inferred=(0, 1) if is_undeclared else (),
        unheaded=tuple(column + 2 for column in table.unheaded),
        index=None if table.index is None else table.index + 2,
        notes=(*table.notes, *notes),
    )


def _has_named_column(table: Table, options: Options) -> bool:
    """The options may mean another table's columns. Numbers count the shapes' x and y too."""
    name = options.guesses.pinned("x") or options.guesses.pinned("lat") or options.x or options.lat
    return name is not None and not name.isdecimal() and table.lookup(name) is not None


def _has_coordinates(table: Table, kinds: Any) -> bool:
    """Degrees beside polygons are their chosen centres. Beside lines, any may be a flow's ends."""
    has_polygons = np.isin(kinds, (_POLYGON, _MULTIPOLYGON)).any()
    return known.has_coordinates(table.headings, or_plane=not has_polygons)


def _points_of(shapes: Shapes, kinds: Any) -> Floats:
    """NaN for a shape that is missing."""
    import shapely

    present = shapes[kinds != _MISSING]
    centres = shapely.centroid(present)
    is_outside = kinds[kinds != _MISSING] != _POINT
    is_outside[is_outside] = ~shapely.intersects_xy(
        present[is_outside], shapely.get_coordinates(centres[is_outside])
    )
    centres[is_outside] = shapely.point_on_surface(present[is_outside])
    points = np.full((len(shapes), 2), np.nan)
    points[kinds != _MISSING] = shapely.get_coordinates(centres)
    return points
