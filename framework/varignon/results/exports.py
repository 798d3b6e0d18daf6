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
from .regrets import ScenarioFindings
from .storage import scenario_record, sweep_record, to_json, to_record
from .sweeps import sweep_table
from .units import PLAIN, units_of
from .wording import wording_of
lazy from .scenario_sheets import scenario_table

PICTURES = (".png", ".svg", ".pdf")
DOCUMENTS = (".html", ".xlsx")
FOR_RESULTS = (".json", *DOCUMENTS, ".csv", ".geojson", ".gpkg", *PICTURES)
FOR_CUSTOMERS = (".csv", ".geojson", ".gpkg")
FOR_SCENARIOS = (".json", *DOCUMENTS, ".csv")
FOR_SWEEPS = (*FOR_SCENARIOS, *PICTURES)

# The columns that have the unit of the objective.
_LIKE_OBJECTIVE = (
    "objective",
    "lower_bound",
    "saving",
    "saving_on_today",
    "worst_regret",
    "closing_adds",
    "replacement_adds",
)
# What a spreadsheet would run as a formula; a plain signed number is safe.
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?$)(\s*[=+\-@]|[\t\r])")


def check_drawable(path: FilePath, *, facilities: bool, customers: bool, geographic: bool) -> None:
    """Refuse a file that needs coordinates which are lacking. The flags say who has any."""
    extension = check_extension(path, FOR_RESULTS)
    is_possible = facilities or (customers and extension != ".geojson")
    if extension in (*PICTURES, ".geojson", ".gpkg") and not is_possible:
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
    check_drawable(
        path,
        facilities=result.locations is not None,
        customers=result.customers.points is not None,
        geographic=result.problem["geographic"],
    )
    if extension in PICTURES:
        from .drawing.maps import MAP_SIZE, draw_map
        from .drawing.pictures import picture

        write_atomically(
            path, picture(extension, lambda ax: draw_map(result, ax, miles=miles), MAP_SIZE)
        )
    elif extension in DOCUMENTS:
        write_atomically(path, _document([result], extension, miles, within))
    elif extension == ".json":
        write_atomically(path, to_json(to_record(result)))
    else:
        layers = spatial.layers_of(result) if extension == ".gpkg" else ["facilities"]
        _save_tables(result, layers, path, miles=miles)


def save_customers(result: Findings, path: FilePath, *, miles: bool = False) -> None:
    _save_tables(result, ["customers"], path, miles=miles)


def _save_tables(result: Findings, names: Sequence[str], path: FilePath, *, miles: bool) -> None:
    """Only a GeoPackage holds more than one."""
    extension = check_extension(path, FOR_CUSTOMERS)
    tables = {name: _with_miles(spatial.TABLES[name](result), result, miles) for name in names}
    if extension == ".gpkg":
        write_atomically(path, spatial.to_geopackage(result, tables))
    elif extension == ".geojson":
        write_atomically(path, to_json(spatial.to_geojson(result, tables[names[0]])))
    else:
        write_atomically(path, to_csv(tables[names[0]]))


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
        write_atomically(path, to_json(sweep_record(results)))
    else:
        table = sweep_table(results, units_of(results[0], miles), within)
        write_atomically(path, to_csv(_with_miles(table, results[0], miles)))


def _with_miles(table: dict[str, Any], result: Findings, miles: bool) -> dict[str, Any]:
    """Columns keep their km, whatever is asked for. Those in miles are added after them."""
    units, added = units_of(result, miles), {}
    for name, values in table.items():
        if name in _LIKE_OBJECTIVE or name.startswith("regret in "):
            unit = wording_of(result, units).unit
        else:
            unit = units.distance if name.endswith("distance") or name == "cost" else PLAIN
        if unit.size != 1:
            added[f"{name}_miles"] = [km and km / unit.size for km in np.asarray(values).tolist()]
    return table | added


def _document(
    results: Sequence[Findings], extension: str, miles: bool, within: Sequence[float]
) -> str | bytes:
    if extension == ".html":
        from .report.page import report

        return report(results, miles=miles, within=within)
    from .workbook import workbook

    return workbook(results, miles=miles, within=within)


def save_scenarios(
    study: ScenarioFindings[Any], path: FilePath, *, miles: bool, within: Sequence[float]
) -> None:
    extension = check_extension(path, FOR_SCENARIOS)
    if extension == ".html":
        from .report.page import scenario_report

        write_atomically(path, scenario_report(study, miles=miles, within=within))
    elif extension == ".xlsx":
        from .workbook import scenario_workbook

        write_atomically(path, scenario_workbook(study, miles=miles, within=within))
    elif extension == ".json":
        write_atomically(path, to_json(scenario_record(study)))
    else:
        results = list(study.results.values())
        units = [units_of(result, miles) for result in results]
        # A column of miles needs one factor for all its rows.
        is_uniform = (
            len({(u, wording_of(r, u).unit) for r, u in zip(results, units, strict=True)}) == 1
        )
        table = _with_miles(scenario_table(study), results[0], miles and is_uniform)
        write_atomically(path, to_csv(table))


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
