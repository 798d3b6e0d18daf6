"""The cells of a workbook's sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

from ..errors import InputError
from ..tables import vocabulary as known
from ..tables.cells import broken, cell_of
from ..tables.guesses import Guesses
from ..tables.header import find_header
from ..tables.table import Grid, Rows
from .text import refuse_size

# In a sheet's XML: a cell of the type error, or a formula that no value follows.
_WITHOUT_VALUE = re.compile(rb"""t=["']e["']|[/:]f>(<(\w+:)?v ?/>|<(\w+:)?v></|</(\w+:)?c>)""")
_FORMULA_VALUE = re.compile(rb"</f><v>([^<]+)</v>")
_ASKS_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grid(
    content: bytes,
    label: str,
    guesses: Guesses,
    *,
    wanted: str | None,
    taken: str | None,
    of_costs: bool,
) -> Grid:
    """The sheet that is wanted, or else the one that holds a table and is not `taken` by the input."""
    sheets = _sheets(content, label, wanted)
    names = [name for name, rows in sheets.items() if any(map(any, rows))]
    names = [name for name in names if name.casefold() != (taken or "").casefold()] or names
    is_choice = len(names) > 1
    headers = {name: sheets[name][find_header(sheets[name])[0]] for name in names}
    if of_costs:
        names = [name for name in names if not known.has_coordinates(headers[name])] or names
    names = [name for name in names if known.familiarity(headers[name]) > 1] or names
    if not names:
        raise InputError(f"{label} is empty")
    if len(names) > 1:
        raise InputError(
            f"{label} has tables on the sheets {', '.join(names)}; name one as in {label}:{names[0]}"
            ", or for INPUT choose one with --sheet"
        )
    if is_choice:
        guesses.take("sheet", names[0])
    where = label if len(sheets) == 1 else f"{label} (sheet {names[0]})"
    return Grid(label=where, rows=sheets[names[0]], row_word="row", is_typed=True)


def _sheets(content: bytes, label: str, wanted: str | None) -> dict[str, Rows]:
    """The cells of the wanted sheet, or else of each that is not hidden. The others are left empty."""
    import python_calamine as calamine

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            refuse_size(sum(part.file_size for part in archive.infolist()), f"{label}, unpacked,")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets: dict[str, Rows] = {name: [] for name in book.sheet_names}
        visible = calamine.SheetVisibleEnum.Visible
        names = shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == visible]
        if wanted and not (
            names := [name for name in sheets if name.casefold() == wanted.casefold()]
        ):
            raise InputError(f"{label} has no sheet {wanted}; its sheets: {', '.join(shown)}")
        for name in names:
            sheet = book.get_sheet_by_name(name, load_merged_cells=False)
            cells = sheet.to_python(skip_empty_area=False)
            sheets[name] = [list(map(cell_of, row)) for row in cells]
            if archive:
                _mark_broken_cells(sheets[name], archive, name)
    except InputError, KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in the reader's Rust is no Exception.
        advice = ". Something, if only a space, stands far outside the table; clear it"
        raise InputError(
            f"{label} cannot be read as a workbook: {error}{advice * ('Cell limit' in str(error))}"
        ) from None
    return sheets


def _mark_broken_cells(rows: Rows, archive: zipfile.ZipFile, sheet: str) -> None:
    """calamine hands over errors, and formulas that were never worked out, as empty cells or 0."""
    xml = _xml_of(archive, sheet)
    for row, column, shown in _broken_cells(xml, "0" if _has_placeholders(archive, xml) else ""):
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        if rows[row][column] in ("", "0"):
            rows[row][column] = broken(shown)
    width = max(map(len, rows), default=0)
    for cells in rows:
        cells.extend([""] * (width - len(cells)))


def _has_placeholders(archive: zipfile.ZipFile, xml: bytes) -> bool:
    """XlsxWriter, which pandas uses, stores 0 for every formula and asks the reader to calculate."""
    values = set(_FORMULA_VALUE.findall(xml))
    return values == {b"0"} and bool(_ASKS_TO_CALCULATE.search(archive.read("xl/workbook.xml")))


def _xml_of(archive: zipfile.ZipFile, sheet: str) -> bytes:
    """Nothing, for a workbook that is no xlsx."""
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{part}"))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return archive.read(str(PurePosixPath("/xl", target)).lstrip("/"))


def _broken_cells(xml: bytes, placeholder: str) -> Iterator[tuple[int, int, str]]:
    if not (placeholder or _WITHOUT_VALUE.search(xml)):  # Far quicker than parsing.
        return
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterfind("{*}c"):
            column = _column_of(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if cell.get("t") == "e":
                yield row, column, value or "#VALUE!"
            elif (
                formula is not None
                and (value or "") in ("", placeholder)
                and cell.get("t") != "str"
            ):
                yield row, column, f"={formula}"
        element.clear()


def _column_of(reference: str) -> int:
    """Of A1, 0; of AA7, 26."""
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
