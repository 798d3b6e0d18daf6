"""Files for other people and programs, chosen by their extension."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from . import spatial
from .atomic import FilePath, check_extension, write_atomically
from .findings import Findings
from .storage import to_json, to_record
from .sweeps import sweep_table
from .tables import customer_table, facility_table
from .units import Units, units_of

PICTURES = (".png", ".svg", ".pdf")
DOCUMENTS = (".html", ".xlsx")
FOR_RESULTS = (".json", *DOCUMENTS, ".csv", ".geojson", ".gpkg", *PICTURES)
FOR_CUSTOMERS = (".csv", ".geojson", ".gpkg")
FOR_SWEEPS = (".json", *DOCUMENTS, ".csv", *PICTURES)

_LIKE_OBJECTIVE = (
    "objective",
    "saving",
    "lower_bound",
    "saving_on_today",
    "closing_adds",
    "replacement_adds",
)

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


def save(
    result: Findings, path: FilePath, *, miles: bool = False, within: Sequence[float] = ()
) -> None:
    extension = check_extension(path, FOR_RESULTS)
    drawable = result.locations is not None or (
        extension in (*PICTURES, ".gpkg") and result.customers.points is not None
    )
    check_drawable(path, has_coordinates=drawable, geographic=result.problem["geographic"])
    if extension in PICTURES:
        from .drawing.maps import MAP_SIZE, draw_map
        from .drawing.pictures import picture

        write_atomically(
            path, picture(extension, lambda ax: draw_map(result, ax, miles=miles), MAP_SIZE)
        )
    elif extension in DOCUMENTS:
        write_atomically(path, _document([result], extension, miles, within))
    elif extension == ".gpkg":
        write_atomically(path, spatial.to_geopackage(result, spatial.layers_of(result)))
    elif extension == ".json":
        write_atomically(path, to_json(to_record(result)))
    else:
        table = _with_miles(facility_table(result), units_of(result, miles))
        write_atomically(path, (to_csv if extension == ".csv" else _to_geojson)(table))


def save_customers(result: Findings, path: FilePath, *, miles: bool = False) -> None:
    extension = check_extension(path, FOR_CUSTOMERS)
    if extension == ".gpkg":
        write_atomically(path, spatial.to_geopackage(result, ["customers"]))
    else:
        table = _with_miles(customer_table(result), units_of(result, miles))
        write_atomically(path, (to_csv if extension == ".csv" else _to_geojson)(table))


def save_sweep(
    results: Sequence[Findings],
    path: FilePath,
    *,
    miles: bool = False,
    within: Sequence[float] = (),
) -> None:
    extension = check_extension(path, FOR_SWEEPS)
    if extension in PICTURES:
        from .drawing.pictures import draw_curve, picture

        write_atomically(path, picture(extension, lambda ax: draw_curve(results, ax, miles=miles)))
    elif extension in DOCUMENTS:
        write_atomically(path, _document(results, extension, miles, within))
    elif extension == ".json":
        write_atomically(path, sweep_json(results))
    else:
        units = units_of(results[0], miles)
        write_atomically(path, to_csv(_with_miles(sweep_table(results, units, within), units)))


def _document(
    results: Sequence[Findings], extension: str, miles: bool, within: Sequence[float]
) -> str | bytes:
    if extension == ".html":
        from .report.page import report

        return report(results, miles=miles, within=within)
    from .workbook import workbook

    return workbook(results, miles=miles, within=within)


def _with_miles(table: dict[str, Any], units: Units) -> dict[str, Any]:
    """Columns keep their km, whatever is asked for. Those in miles are added after them."""
    for name in list(table):
        unit = units.distance if name.endswith("distance") or name == "cost" else None
        unit = units.objective if name in _LIKE_OBJECTIVE else unit
        if unit and unit.size != 1:
            values = np.asarray(table[name]).tolist()
            table[f"{name}_miles"] = [value and value / unit.size for value in values]
    return table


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
    columns = {name: [None if v == math.inf else v for v in each] for name, each in columns.items()}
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
