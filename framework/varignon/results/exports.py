"""Files for other people and programs, chosen by their extension."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from . import spatial
from .atomic import FilePath, check_extension, write_atomically
from .findings import Findings
from .storage import to_json, to_record
from .summary import sweep_table, unit_of
from .tables import customer_table, facility_table, share_within

PICTURES = (".png", ".svg", ".pdf")
FOR_RESULTS = (".json", ".csv", ".geojson", ".gpkg", *PICTURES)
FOR_CUSTOMERS = (".csv", ".geojson", ".gpkg")
FOR_SWEEPS = (".json", ".csv", *PICTURES)

# What a spreadsheet would run as a formula; a plain signed number is safe.
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?$)(\s*[=+\-@]|[\t\r])")


def check_drawable(path: FilePath, *, has_coordinates: bool, geographic: bool) -> None:
    extension = check_extension(path, FOR_RESULTS)
    if extension in (*PICTURES, ".geojson", ".gpkg") and not has_coordinates:
        raise InputError(
            f"cannot write {path}: it needs coordinates, which INPUT and --candidates can give"
        )
    if extension == ".gpkg":
        spatial.require_writer()
    if extension == ".geojson" and not geographic:
        raise InputError(
            f"cannot write {path}: GeoJSON holds only latitudes and longitudes, and these are x and y"
        )


def save(result: Findings, path: FilePath, *, miles: bool = False) -> None:
    extension = check_extension(path, FOR_RESULTS)
    drawable = result.locations is not None or (
        extension in (*PICTURES, ".gpkg") and result.customers.points is not None
    )
    check_drawable(path, has_coordinates=drawable, geographic=result.problem["geographic"])
    if extension in PICTURES:
        from .maps import MAP_SIZE, draw_map, picture

        write_atomically(
            path, picture(extension, lambda ax: draw_map(result, ax, miles=miles), MAP_SIZE)
        )
    elif extension == ".gpkg":
        write_atomically(path, spatial.to_geopackage(result, spatial.layers_of(result)))
    elif extension == ".json":
        write_atomically(path, to_json(to_record(result)))
    else:
        write_atomically(
            path, (to_csv if extension == ".csv" else _to_geojson)(facility_table(result))
        )


def save_customers(result: Findings, path: FilePath) -> None:
    extension = check_extension(path, FOR_CUSTOMERS)
    if extension == ".gpkg":
        write_atomically(path, spatial.to_geopackage(result, ["customers"]))
    else:
        write_atomically(
            path, (to_csv if extension == ".csv" else _to_geojson)(customer_table(result))
        )


def save_sweep(
    results: Sequence[Findings],
    path: FilePath,
    *,
    miles: bool = False,
    within: Sequence[float] = (),
) -> None:
    extension = check_extension(path, FOR_SWEEPS)
    if extension in PICTURES:
        from .maps import draw_curve, picture

        write_atomically(path, picture(extension, lambda ax: draw_curve(results, ax, miles=miles)))
    elif extension == ".json":
        write_atomically(path, sweep_json(results))
    else:
        unit, per = unit_of(results[0], miles)
        shares = {
            f"within {distance:g}{unit}": [share_within(each, distance * per) for each in results]
            for distance in within
        }
        write_atomically(path, to_csv(sweep_table(results) | shares))


def sweep_json(results: Sequence[Findings]) -> str:
    return to_json([{"p": result.problem["p"]} | to_record(result) for result in results])


def to_csv(table: Mapping[str, Any]) -> str:
    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    columns = [
        each.tolist() if isinstance(each, np.ndarray) else map(inert, each)
        for each in table.values()
    ]
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(inert, table))
    writer.writerows(zip(*columns, strict=True))
    text = output.getvalue()
    # Without the mark, Excel assumes a code page.
    return text if text.isascii() else "\ufeff" + text


def _to_geojson(table: Mapping[str, Any]) -> str:
    """Points, or for flows their two ends; the other columns are properties."""
    columns = {
        name: each.tolist() if isinstance(each, np.ndarray) else each
        for name, each in table.items()
    }
    prefixes = [""] if "lat" in columns else ["origin_", "destination_"]
    ends = [
        [
            [lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat]
            for lat, lon in zip(
                columns.pop(f"{prefix}lat"), columns.pop(f"{prefix}lon"), strict=True
            )
        ]
        for prefix in prefixes
    ]
    shapes = [
        {"type": "Point", "coordinates": end[0]}
        if len(end) == 1
        else {"type": "MultiPoint", "coordinates": end}
        for end in zip(*ends, strict=True)
    ]
    features = [
        {"type": "Feature", "geometry": shape, "properties": dict(zip(columns, row, strict=True))}
        for shape, *row in zip(shapes, *columns.values(), strict=True)
    ]
    return to_json({"type": "FeatureCollection", "features": features})
