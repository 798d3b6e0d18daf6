"""Facilities that exist already: from a table of places or of sites' ids, or from a saved result."""

from collections.abc import Sequence
from typing import TypeGuard

import attrs

from ..formats.opening import Input, is_json, name_of, open_input, open_table, parse_json
from ..kernels.runtime import Floats, Ints
from ..problems.constructors import Problem
from ..problems.listed_sites import listed_sites
from ..results.loading import is_stored
from ..results.result import Result, from_record
from ..tables.axes import named_axes
from ..tables.options import Options
from ..tables.points import for_side_table, read_places
from ..tables.systems import System, refuse_mixture
from ..tables.table import Table

Facilities = Result | Floats | Ints


def are_locations(facilities: Facilities) -> TypeGuard[Floats]:
    """Or else they are a result, or the numbers of sites."""
    return not isinstance(facilities, Result) and facilities.ndim == 2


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
    if problem.takes_locations and is_points:
        places = read_places(table, options, geographic=problem.geographic, plane=system)
        refuse_mixture({"INPUT": system, table.label: places.system})
        is_numbered = all(map(str.isdecimal, places.ids or ())) or table.lookup("site") is not None
        # Ids that are words, as under the heading `depot`, serve as names.
        names = places.names or (None if is_numbered else places.ids)
        problem = _knowing(problem, places.notes, places.locations, names)
        return problem, places.locations, places.table
    numbers, note = listed_sites(table, problem)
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
