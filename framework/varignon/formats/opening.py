"""Opening a file by its content, or a data frame, as far as its cells."""

import json
import os
import re
from pathlib import Path
from typing import Any

import attrs

from ..errors import InputError
from ..tables.costs.values import Costs
from ..tables.frames import Frame, frame_table, is_frame
from ..tables.header import to_table
from ..tables.options import Options
from ..tables.point_cells import with_points_split
from ..tables.shapes import is_spatial, spatial_table
from ..tables.table import Grid, Table
from ..tables.totals import without_totals
from ..tables.units_row import without_units_row
from .delimited import delimited_grid
from .geojson import geojson_table
from .layers import layer_format, layer_table
from .parquet import is_parquet, parquet_table
from .routing import routing_costs
from .text import FilePath, decode, label_of, read_bytes
from .workbooks import is_workbook, workbook_grid

Input = FilePath | Frame
Opened = Table | Grid | str  # a data frame, a sheet, or text

_OF_ROADS = ("from", "to", "u", "v", "source", "target", "length")  # headings that show a header
_OTHER_FORMATS = {
    b"ARROW1\x00": "an Arrow or Feather file",
    b"fgb\x03": "a FlatGeobuf file",
    b"\x93NUMPY": "a numpy array",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF document",
}


def split_sheet(path: FilePath) -> tuple[FilePath, str | None]:
    """The file and the sheet of `book.xlsx:Candidates`. A file may have a colon in its name too."""
    file, _, sheet = os.fspath(path).rpartition(":")
    names_sheet = file and sheet and not os.path.exists(path) and os.path.isfile(file)  # noqa: PTH110, PTH113
    return (Path(file), sheet) if names_sheet else (path, None)


def name_of(source: Input) -> str:
    return "the data frame" if is_frame(source) else label_of(source)


def open_input(
    source: Input,
    options: Options,
    *,
    is_main: bool = False,
    of_costs: bool = False,
    placed: bool = True,
) -> Opened:
    """`--sheet` is the sheet or layer of the main input, and so is none of the others'.

    Shapes become coordinates in a table of places, which is `placed`; in any other they are ignored.
    """
    guesses, placed = options.guesses, placed and not of_costs
    guesses.opened.add(guesses.table)
    options = attrs.evolve(options, encoding=guesses.pinned("encoding") or options.encoding)
    if is_frame(source):
        return (
            spatial_table(source, options) if placed and is_spatial(source) else frame_table(source)
        )
    path, sheet = split_sheet(source)
    sheet = sheet or guesses.pinned("sheet")
    content, label = read_bytes(path), label_of(path)
    _refuse_other_formats(content, label)
    if layer_format(content):
        layer = sheet or (options.sheet if is_main else None)
        return layer_table(content, path, layer, options, placed=placed)
    if is_workbook(content):
        wanted, taken = (options.sheet, None) if is_main else (None, options.sheet)
        return workbook_grid(
            content, label, guesses, wanted=sheet or wanted, taken=taken, of_costs=of_costs
        )
    if sheet:
        raise InputError(f"{label} is no workbook, so it has no sheet {sheet}")
    if is_parquet(content):
        return parquet_table(content, label, options, placed=placed)
    return decode(content, label, options.encoding, guesses)


def _refuse_other_formats(content: bytes, label: str) -> None:
    kind = next((name for mark, name in _OTHER_FORMATS.items() if content.startswith(mark)), None)
    if label.lower().endswith(".dbf") and b"\x00" in content[:32]:
        raise InputError(f"{label} is the dBase table of a shapefile; give its .shp")
    if re.match(rb"(?s)(\xef\xbb\xbf)?\s*<.{0,2000}?(?<=<)(graphml|gexf|osm)\b", content[:4000]):
        raise InputError(
            f"{label} is a graph, and not a table. Give GraphML with --network; in Python, a graph "
            "from networkx or osmnx can also go to varignon.Problem.from_graph"
        )
    if kind:
        raise InputError(
            f"{label} is {kind}, which Varignon does not read. Save it as CSV, xlsx or GeoPackage; "
            "or in Python, give it to varignon.read as a data frame"
        )


def open_table(
    source: Input,
    options: Options,
    opened: Opened | None = None,
    *,
    is_main: bool = False,
    placed: bool = True,
) -> Table:
    """The table of places in a source, which may have been opened already."""
    cells = (
        open_input(source, options, is_main=is_main, placed=placed) if opened is None else opened
    )
    if isinstance(cells, str):
        label = name_of(source)
        if is_json(cells):
            cells = geojson_table(parse_json(cells, label), label, options, placed=placed)
        else:
            cells = delimited_grid(cells, label, packing=options.keeps_lines)
    cells = _keeping_guesses(cells, options)
    named = [*options.named_columns, *options.model_columns, *options.guesses.pinned_values()]
    if options.keeps_lines:
        named += _OF_ROADS
    table = to_table(cells, named) if isinstance(cells, Grid) else cells
    return with_points_split(without_totals(without_units_row(table), options.decimal))


def open_costs(source: Input, options: Options, *, is_main: bool) -> Table | Grid | Costs:
    opened, label = open_input(source, options, is_main=is_main, of_costs=True), name_of(source)
    if not isinstance(opened, str):
        return _keeping_guesses(opened, options)
    if not is_json(opened):
        return _keeping_guesses(delimited_grid(opened, label, packing=True), options)
    document = parse_json(opened, label)
    return routing_costs(document, label, options) or _keeping_guesses(
        geojson_table(document, label, options, placed=False), options
    )


def _keeping_guesses(cells: Table | Grid, options: Options) -> Table | Grid:
    """So that whatever reads the table can record a guess, and see what is pinned for it."""
    if isinstance(cells, Grid):
        return attrs.evolve(cells, guesses=options.guesses)
    return attrs.evolve(cells, grid=attrs.evolve(cells.grid, guesses=options.guesses))


def is_json(text: str) -> bool:
    return "".join(text[:200].split()).startswith(('{"', "[{", "[[", "{}"))


def parse_json(text: str, label: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON: {error}") from None
