"""The nodes of a table of roads: by the ids of their ends, or by the points that they share."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, imported
from ..kernels.runtime import Floats, Ints
from .shapes import Shapes
from .table import Table

_LINE_TYPES = (1, 2, 5)  # shapely's ids of LineString, LinearRing and MultiLineString


class Links(NamedTuple):
    """The rows as pairs of nodes. A line without named ends has a link for each of its pieces."""

    rows: Ints
    ends: Ints  # a tail and a head for each
    node_ids: list[str] | None = None
    points: Floats | None = None
    shares: Floats | float = 1.0  # of its row's cost


def lines_in(table: Table) -> Shapes | None:
    """The layer's shapes, or those that a column holds as well-known text."""
    if table.grid.lines is not None:
        return _checked(table, table.grid.lines[list(table.rows)])
    for column in table.others([]):
        if table.columns[column][0].lstrip().upper().startswith(("LINESTRING", "MULTILINESTRING")):
            shapely = imported("shapely", f"{table.label}, which holds lines,", extra="geo")
            return _checked(table, shapely.from_wkt(table.texts(column), on_invalid="ignore"))
    return None


def _checked(table: Table, lines: Shapes) -> Shapes:
    import shapely

    is_line = np.isin(shapely.get_type_id(lines), _LINE_TYPES) & ~shapely.is_empty(lines)
    if not is_line.all():
        raise InputError(f"{table.where(int(is_line.argmin()))} is not a line, as a road must be")
    return lines


def tips_of(lines: Shapes) -> Floats:
    """The first and the last point of each."""
    import shapely

    points, counts = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    last = np.cumsum(counts) - 1
    return np.stack([points[last - counts + 1], points[last]], axis=1)


def course_of(line: Any) -> Floats:
    import shapely

    return np.asarray(shapely.get_coordinates(line))


def _distinct(points: Floats) -> tuple[Floats, Ints]:
    """The distinct points, and which of them each is. As complex numbers, pairs are keys."""
    keys, numbers = np.unique((points[:, 0] + 1j * points[:, 1]).round(9), return_inverse=True)
    return np.column_stack([keys.real, keys.imag]), numbers


def links_by_ids(table: Table, columns: list[int], tips: Floats | None) -> Links:
    numbers: dict[str, int] = {}
    ends = np.empty((len(table), 2), np.int64)
    for side, column in enumerate(columns):
        if "" in (ids := table.texts(column)):
            raise table.error(ids.index(""), column, "the cell is empty")
        # A data frame may have saved one of the two columns as decimals.
        ends[:, side] = [numbers.setdefault(each.removesuffix(".0"), len(numbers)) for each in ids]
    points = None if tips is None else _places_of_nodes(ends, tips, len(numbers))
    return Links(np.arange(len(table)), ends, list(numbers), points)


def _places_of_nodes(ends: Ints, tips: Floats, count: int) -> Floats:
    """A line may be drawn against the order of its ids, so a node is where most of its lines end."""
    points = np.empty((count, 2))
    points[ends] = tips
    if np.array_equal(points[ends], tips):
        return points
    places, numbers = _distinct(tips.reshape(-1, 2))
    own = numbers.reshape(-1, 2)
    in_order, against = ends * len(places) + own, ends * len(places) + own[:, ::-1]
    _, which, counts = np.unique([in_order, against], return_inverse=True, return_counts=True)
    votes = counts[which].sum(axis=2)  # for each row: for its own order, and for the other
    own = np.where((votes[1] > votes[0])[:, None], own[:, ::-1], own)
    chosen = np.empty(count, np.int64)
    chosen[ends] = own
    return places[chosen]


def links_by_vertices(lines: Shapes) -> Links:
    """Streets cross where they share a vertex, which need be the end of neither."""
    import shapely

    parts, rows = shapely.get_parts(lines, return_index=True)
    vertices, owners = shapely.get_coordinates(parts, return_index=True)
    points, nodes = _distinct(vertices)
    first = np.flatnonzero(owners[1:] == owners[:-1])  # each straight piece's first vertex
    rows = rows[owners[first]]
    steps = vertices[first + 1] - vertices[first]
    if np.abs(points[:, 1]).max() <= 90 and np.abs(steps).max() < 1:  # They are degrees.
        steps[:, 0] *= np.cos(np.radians(vertices[first, 1]))
    spans = np.hypot(*steps.T) + 1e-300  # A line without extent still has its cost.
    ends = np.column_stack([nodes[first], nodes[first + 1]])
    return Links(rows, ends, points=points, shares=spans / np.bincount(rows, spans)[rows])


def links_by_tips(tips: Floats) -> Links:
    """`tips` has the first and the last point of each row."""
    points, nodes = _distinct(tips.reshape(-1, 2))
    return Links(np.arange(len(tips)), nodes.reshape(-1, 2), points=points)
