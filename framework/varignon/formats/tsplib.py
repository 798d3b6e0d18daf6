"""TSPLIB files: points, or an explicit matrix in any of its layouts."""

import re

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from ..model.memory import require_memory
from ..tables.options import says_none
from .benchmarks import Benchmark, parse_numbers

_PLANAR = {
    "EUC_2D": "euclidean",
    "CEIL_2D": "euclidean",
    "ATT": "euclidean",
    "MAN_2D": "manhattan",
}
# For each layout of a symmetric matrix: numpy's triangle in row order, and its first diagonal.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_SECTION = re.compile(r"([A-Z_]+_SECTION)\s*:?\s*(.*)", re.IGNORECASE)
_LONGEST_HEADER = 20_000  # characters
Lines = list[tuple[int, str]]  # each with its number


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*(NODE_COORD|EDGE_WEIGHT)_SECTION\b", text[:_LONGEST_HEADER]))


def read_tsplib(text: str, weight: str | None = None) -> Benchmark:
    """The demands of a vehicle routing problem are the weights only on request."""
    header, sections = _split(text)
    benchmark = _benchmark(header, sections)
    demands = sections.get("DEMAND_SECTION")
    if weight is None or says_none(weight):
        unused = " Its DEMAND_SECTION is not used; --weight demand makes it the weights."
        return attrs.evolve(benchmark, note=benchmark.note + unused * (demands is not None))
    if weight.casefold() not in ("demand", "demands", "demand_section") or demands is None:
        raise InputError(
            f"there is no {weight} for --weight: a TSPLIB file has only the demand of its DEMAND_SECTION, if any"
        )
    rows = [parse_numbers(number, line, 2) for number, line in demands]
    demand_of = {str(int(node)): demand for node, demand in rows}
    if len(rows) != len(benchmark.ids) or demand_of.keys() != set(benchmark.ids):
        raise InputError("DEMAND_SECTION must give one demand for each node")
    weights = np.array([demand_of[node] for node in benchmark.ids])
    return attrs.evolve(
        benchmark, weights=weights, note=f"{benchmark.note} Weights are its demands."
    )


def _benchmark(header: dict[str, str], sections: dict[str, Lines]) -> Benchmark:
    if not header.get("DIMENSION", "").isdecimal() or not int(header["DIMENSION"]):
        raise InputError("a TSPLIB file needs a DIMENSION, which is a whole number above 0")
    size, kind = int(header["DIMENSION"]), header.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind == "EXPLICIT":
        layout = header.get("EDGE_WEIGHT_FORMAT", "").upper()
        matrix = _matrix(sections.get("EDGE_WEIGHT_SECTION", []), layout, size)
        note = f"TSPLIB {layout} matrix, with a zero diagonal."
        return Benchmark(ids=[str(node + 1) for node in range(size)], matrix=matrix, note=note)
    if kind != "GEO" and kind not in _PLANAR:
        known = ", ".join([*_PLANAR, "GEO", "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE is {kind or 'missing'}; Varignon reads {known}")
    ids, points = _points(sections.get("NODE_COORD_SECTION", []), size)
    if kind == "GEO":
        degrees = np.trunc(points)  # The two decimals are minutes.
        points = degrees + (points - degrees) * 5 / 3
        note = "TSPLIB GEO points, in degrees and minutes, taken as points on the globe."
        return Benchmark(ids=ids, points=points, metric="great_circle", note=note)
    note = f"TSPLIB {kind} points, taken as plain points in the plane."
    return Benchmark(ids=ids, points=points, metric=_PLANAR[kind], note=note)


def _split(text: str) -> tuple[dict[str, str], dict[str, Lines]]:
    header: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    current: Lines | None = None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.upper() == "EOF":
            break
        if not line:
            continue
        if line[0].isalpha() and (section := _SECTION.fullmatch(line)):
            current = sections.setdefault(section[1].upper(), [])
            current += [(number, section[2])] if section[2] else []
        elif line[0].isalpha() and ":" in line:
            key, _, value = line.partition(":")
            header[key.strip().upper()] = value.strip()
        elif current is not None:
            current.append((number, line))
    return header, sections


def _points(lines: Lines, size: int) -> tuple[list[str], Floats]:
    rows = [parse_numbers(number, line, 3) for number, line in lines]
    if len(rows) != size:
        raise InputError(f"DIMENSION is {size}, but NODE_COORD_SECTION has {len(rows)} nodes")
    ids = [str(int(row[0])) for row in rows]
    if len(set(ids)) < size:
        raise InputError("NODE_COORD_SECTION gives a node's number twice")
    return ids, np.array(rows)[:, 1:]


def _matrix(lines: Lines, layout: str, size: int) -> Floats:
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(f"EDGE_WEIGHT_FORMAT is {layout or 'missing'}; it must be one of {known}")
    require_memory(f"a matrix of {size:,} nodes", pairs=size * size)
    values = np.array([value for line in lines for value in parse_numbers(*line)])
    triangle, offset = _TRIANGLES.get(layout, (None, 0))
    expected = size * size if triangle is None else size * (size + 1) // 2 - size * abs(offset)
    if len(values) != expected:
        raise InputError(f"a {layout} of {size} nodes has {expected} numbers, not {len(values)}")
    if triangle is None:
        matrix = values.reshape(size, size)
    else:
        matrix = np.zeros((size, size))
        rows, columns = triangle(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0.0)  # Asymmetric files put a large number there, to forbid loops.
    return matrix
