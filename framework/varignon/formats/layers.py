"""Shapefiles and GeoPackages, which GDAL reads through pyogrio.

GDAL is given copies under plain names. It would take signs in a path for an archive or an address,
and may write beside a database that it opens.
"""

import io
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from ..composer.syntax import suggestion
from ..errors import InputError, imported, warn
from ..tables.cells import NumberColumn, cell_of, has_lost_digits
from ..tables.frames import column_table
from ..tables.options import Options
from ..tables.shapes import shapes_of, with_shapes
from ..tables.table import Table
from .text import FilePath, label_of, read_bytes, refuse_size

_SHAPEFILE, _GEOPACKAGE = "a shapefile", "a GeoPackage"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NO_DATA = ("layer_styles", "qgis_projects")  # tables that QGIS adds


def layer_format(content: bytes) -> str | None:
    """Which of the two this is, if either. A shapefile may be zipped."""
    if content.startswith(b"SQLite format 3\x00"):
        return _GEOPACKAGE
    is_shapefile = content.startswith(b"\x00\x00\x27\x0a") or _zipped_shapefiles(content)
    return _SHAPEFILE if is_shapefile else None


def layer_table(
    content: bytes, path: FilePath, layer: str | None, options: Options, *, placed: bool
) -> Table:
    """The table of a layer, which may be left unnamed if it is the only one.

    Its shapes become coordinates if it is to be `placed`.
    """
    label, kind = label_of(path), layer_format(content)
    pyogrio = imported("pyogrio", f"{label}, which is {kind},", extra="geo")
    if kind == _GEOPACKAGE:
        parts, suffix = {".gpkg": content}, ".gpkg"
        if (log := Path(f"{path}-wal")).is_file() and log.stat().st_size:
            parts[".gpkg-wal"] = read_bytes(log)  # the latest edits, while a GIS has it open
    else:
        parts, suffix, layer = _shapefile_parts(content, path, layer), ".shp", None
    # A .cpg file settles the encoding, as a byte-order mark does that of text.
    encoding = options.encoding if kind == _SHAPEFILE and ".cpg" not in parts else None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        for ending, part in parts.items():
            Path(folder, f"layer{ending}").write_bytes(part)
        copy = str(Path(folder, f"layer{suffix}"))
        try:
            if kind == _GEOPACKAGE:
                layer = _layer_among(
                    pyogrio.list_layers(copy).tolist(), layer, label, options, placed
                )
            own_key = pyogrio.read_info(copy, layer=layer)["fid_column"]
            about, keys, binary, fields = pyogrio.raw.read(
                copy,
                layer=layer,
                encoding=encoding,
                read_geometry=placed,
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
            )
            columns = dict(zip(about["fields"], map(_cells, fields), strict=True))
            for name, stored, values in zip(about["fields"], about["dtypes"], fields, strict=True):
                if stored == "int64" and has_lost_digits(values):
                    columns[name] = _long_ids(pyogrio, copy, layer, name, keys)
        except (RuntimeError, UnicodeError, LookupError) as error:  # pyogrio's are RuntimeErrors.
            reason = str(error).replace(copy, label).split("; It might help")[0]
            raise InputError(f"{label} cannot be read as {kind}: {reason}") from None
    if own_key and own_key.lower() != "fid":  # The user's ids may be the layer's key.
        columns.setdefault(own_key, _cells(keys))
    label += f":{layer}" if layer else ""
    if not len(keys):
        raise InputError(f"{label} has no rows of data")
    table = column_table(label, "feature", columns, len(keys))
    if binary is None:
        return table
    return with_shapes(table, shapes_of(binary, label), about["crs"], options)


def _cells(values: Any) -> Sequence[str]:
    if values.dtype.kind in "iuf":
        return NumberColumn(values)
    return list(map(cell_of, values.tolist()))


def _long_ids(pyogrio: Any, path: str, layer: str | None, field: str, keys: Any) -> list[str]:
    """Beside a null, pyogrio gives whole numbers as floats. Without those rows they stay whole."""
    quoted = field.replace('"', '""')
    _, filled, _, (values,) = pyogrio.raw.read(
        path,
        layer=layer,
        columns=[field],
        where=f'"{quoted}" IS NOT NULL',
        read_geometry=False,
        return_fids=True,
    )
    value_of = dict(zip(filled.tolist(), values.tolist(), strict=True))
    return [cell_of(value_of.get(key)) for key in keys.tolist()]


def _layer_among(
    layers: list[list[Any]], wanted: str | None, label: str, options: Options, placed: bool
) -> str:
    """`layers` has the name and the kind of shapes of each."""
    names = [name for name, _ in layers if name not in _NO_DATA]
    fitting = [name for name, shapes in layers if name in names and bool(shapes) == placed]
    if options.keeps_lines:
        fitting = [name for name, shapes in layers if "Line" in (shapes or "")]
    chosen = _chosen(names if wanted else fitting or names, wanted, label)
    if not wanted and len(names) > 1:
        options.guesses.take("sheet", chosen)
    return chosen


def _chosen(names: list[str], wanted: str | None, label: str) -> str:
    if wanted is None and len(names) == 1:
        return names[0]
    if not names:
        raise InputError(f"{label} has no layer of features")
    if wanted is None:
        raise InputError(
            f"{label} has several layers: {', '.join(names)}. Name one, as in {label}:{names[0]}"
        )
    if found := [name for name in names if name.casefold() == wanted.casefold()]:
        return wanted if wanted in found else found[0]
    raise InputError(
        f"{label} has no layer {wanted}.{suggestion(wanted, names)} Its layers: {', '.join(names)}"
    )


def _zipped_shapefiles(content: bytes) -> list[str]:
    """Their paths within the archive, without the ending."""
    try:
        is_zip = content.startswith(b"PK\x03\x04")
        names = zipfile.ZipFile(io.BytesIO(content)).namelist() if is_zip else []
    except zipfile.BadZipFile, ValueError, NotImplementedError:
        return []
    return [name[:-4] for name in names if name.lower().endswith(".shp") and "__MACOSX" not in name]


def _shapefile_parts(content: bytes, path: FilePath, layer: str | None) -> dict[str, bytes]:
    """The contents of its files, by their endings."""
    label = label_of(path)
    if stems := _zipped_shapefiles(content):
        names = [PurePosixPath(stem).name for stem in stems]
        names = names if len(set(names)) == len(names) else stems
        parts = _unzipped(content, stems[names.index(_chosen(names, layer, label))], label)
    else:
        _chosen([Path(path).stem], layer, label)
        beside = [Path(path).with_suffix(e) for part in _PARTS[1:] for e in (part, part.upper())]
        parts = {each.suffix.lower(): read_bytes(each) for each in beside if _is_filled(each)}
        parts[".shp"] = content
    if ".shx" not in parts:
        raise InputError(f"{label} is a shapefile, but its .shx is not beside it")
    if ".dbf" not in parts:
        warn(f"{label} has no .dbf beside it, which would hold its columns")
    return parts


def _is_filled(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _unzipped(content: bytes, stem: str, label: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {
            ending: member
            for member in archive.infolist()
            if member.filename[:-4] == stem and (ending := member.filename[-4:].lower()) in _PARTS
        }
        refuse_size(sum(member.file_size for member in members.values()), f"{label}, unpacked,")
        try:
            return {ending: archive.read(member) for ending, member in members.items()}
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise InputError(f"{label} cannot be unpacked: {error}") from None
