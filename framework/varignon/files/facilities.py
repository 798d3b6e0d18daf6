"""Facilities that exist already: from a table of places or of sites' ids, or from a saved result."""

from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np

from ..errors import InputError, warn
from ..formats.opening import Input, is_json, name_of, open_input, open_table, parse_json
from ..kernels.runtime import Floats, Ints
from ..problems.constructors import Problem
from ..problems.given_facilities import has_customers_as_sites, site_labels, site_names
from ..results.result import Result, from_record
from ..results.storage import is_stored
from ..tables.axes import named_axes
from ..tables.matching import best_overlap, key_column, positions
from ..tables.options import Options
from ..tables.points import Points, for_side_table, label_columns, read_points
from ..tables.systems import System, are_one, into_plane, refuse_mixture
from ..tables.table import Table

Facilities = Result | Floats | Ints


def read_facilities(
    source: Input,
    problem: Problem,
    options: Options,
    *,
    system: System | None = None,
    p: int | None = None,
) -> tuple[Problem, Facilities, Table | None]:
    """The problem, which now says how they were read and knows their names; the facilities, as a
    result, locations or the numbers of sites; and any table, which has a row for each.

    `system` is that of the problem's plane, if it is known. `p` picks a result from a sweep.
    """
    opened, label = open_input(source, options), name_of(source)
    if isinstance(opened, str) and is_json(opened):
        document = parse_json(opened, label)
        if is_stored(document):
            result = from_record(document, label, p)
            note = f"{label} is a saved result."
            return _knowing(problem, [note], result.locations, result.site_names), result, None
    table = open_table(source, options, opened)
    options = for_side_table(table, options)
    is_points = named_axes(table, options) or (not table.has_header and len(table.columns) > 1)
    if not problem.has_matrix and is_points:
        places = read_places(table, options, geographic=problem.geographic, plane=system)
        refuse_mixture({"INPUT": system, table.label: places.system})
        is_numbered = all(map(str.isdecimal, places.ids or ())) or table.lookup("site") is not None
        # Ids that are words, as under the heading `depot`, serve as names.
        names = places.names or (None if is_numbered else places.ids)
        problem = _knowing(problem, places.notes, places.locations, names)
        return problem, places.locations, places.table
    numbers, note = _listed_sites(table, problem)
    facilities = numbers if problem.is_discrete or problem.sites is None else problem.sites[numbers]
    return _knowing(problem, [*table.notes, note], None, None), facilities, table


def _knowing(
    problem: Problem, notes: Sequence[str], locations: Floats | None, names: Sequence[str] | None
) -> Problem:
    """The problem with these notes, and with the names of these locations."""
    landmarks = dict(problem.landmarks)
    if locations is not None and names is not None:
        landmarks |= zip(map(tuple, locations.round(9).tolist()), names, strict=True)
    return attrs.evolve(problem, notes=(*problem.notes, *notes), landmarks=landmarks)


def _listed_sites(table: Table, problem: Problem) -> tuple[Ints, str]:
    """The sites whose ids, or else names, a table lists; and a note that says so."""
    if problem.destinations is not None and not problem.is_discrete:
        raise InputError(f"{table.label} needs coordinates")
    if not problem.has_matrix and len(unknown := _fractional_columns(table)) > 1:
        raise InputError(
            f"{table.label}: if two of the columns {table.listing(unknown)} are coordinates, head "
            "them x and y, or lat and lon. To give sites by their ids, leave those columns out"
        )
    ids, names = list(site_labels(problem)), site_names(problem)
    # Our own tables number their facilities too, and guard ids from spreadsheets with a quote.
    table = attrs.evolve(
        table, columns=[[cell.removeprefix("'") for cell in column] for column in table.columns]
    )
    by_name = bool(names) and not best_overlap(table, ids)
    keys = list(names or ()) if by_name else ids
    own = table.guesses.pinned("id") or ("site" if table.lookup("site") is not None else None)
    column = key_column(table, keys, "the sites", own)
    if by_name:
        counts = Counter(keys)
        for row, name in enumerate(table.texts(column)):
            if counts[name] > 1:
                raise table.error(row, column, f"several sites are called {name!r}; give its id")
    numbers = positions(table, column, keys, "the sites")
    if names and (called := label_columns(table, [column])[1]):
        given, found = table.texts(called[0]), [names[number] for number in numbers]
        if set(given).isdisjoint(found):
            warn(f"{table.label} is matched by id, which puts {given[0]!r} at {found[0]!r}")
    what = "names" if by_name else "ids"
    whose = "customers" if has_customers_as_sites(problem) else "sites"
    note = f"Columns of {table.label}: {table.headings[column]} holds {what} of {whose}."
    return np.array(numbers, np.int64), note


def _fractional_columns(table: Table) -> list[int]:
    return [
        k
        for k, cells in enumerate(table.columns)
        if table.is_numeric(k) and any("." in cell or "," in cell for cell in cells)
    ]


def read_places(
    table: Table, options: Options, *, geographic: bool, plane: System | None = None
) -> Points:
    """The points of a table that goes with the input, and so must have its kind of coordinates.

    `plane` is the customers' system, if they have stayed in one. A table may declare another.
    """
    declared, may_move = table.grid.system, plane is not None and not options.is_planar
    if geographic or may_move:
        is_at_home = may_move and declared is not None and are_one(declared, plane)
        table = table.preferring_plane(is_at_home)
    points = read_points(table, options, weighted=False, geographic=geographic)
    if may_move and points.geographic:
        locations = into_plane(points.locations, plane)
        return attrs.evolve(points, locations=locations, geographic=False, system=plane)
    if points.geographic != geographic:
        kinds = {True: "latitudes and longitudes", False: "x and y"}
        raise InputError(
            f"{table.label} has {kinds[points.geographic]}, but the customers have {kinds[geographic]}. "
            "--crs names the system of plain x and y, which then go onto the globe"
        )
    return points
