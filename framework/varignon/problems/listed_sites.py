"""Sites that a table lists by their ids or their names."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import attrs
import numpy as np

from ..errors import InputError, warn
from ..kernels import Ints
from ..model.instance import Instance
from ..tables.matching import best_overlap, key_column, positions, some
from ..tables.points import label_columns
from ..tables.table import Table
from .given_facilities import has_customers_as_sites, site_labels, site_names


def listed_sites(table: Table, problem: Instance) -> tuple[Ints, str]:
    """The sites whose ids, or else names, a table lists; and a note that says so."""
    if problem.destinations is not None and not problem.is_discrete:
        raise InputError(f"{table.label} needs coordinates")
    if problem.takes_locations and len(unknown := _fractional_columns(table)) > 1:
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
    if problem.is_discrete and not by_name and len(set(ids)) < len(ids):
        numbers = _in_own_sizes(table, numbers, ids, names or ids)
    if names and (called := label_columns(table, [column])[1]):
        given, found = table.texts(called[0]), [names[number] for number in numbers]
        is_size = any(name.startswith(f"{own} ") for own, name in zip(given, found, strict=True))
        if set(given).isdisjoint(found) and not is_size:
            warn(f"{table.label} is matched by id, which puts {given[0]!r} at {found[0]!r}")
    what = "names" if by_name else "ids"
    whose = "customers" if has_customers_as_sites(problem) else "sites"
    note = f"Columns of {table.label}: {table.headings[column]} holds {what} of {whose}."
    return np.array(numbers, np.int64), note


def _in_own_sizes(
    table: Table, numbers: list[int], ids: Sequence[str], names: Sequence[str]
) -> list[int]:
    """Where sites share an id, as sizes do, the one whose name the rest of the row completes."""
    namesakes = defaultdict[str, list[int]](list)
    for site, label in enumerate(ids):
        namesakes[label].append(site)
    chosen, unsure = [], []
    for row, site in enumerate(numbers):
        label = ids[site]
        cells = [column[row].strip() for column in table.columns]
        called = {*cells, *(f"{first} {second}" for first in cells for second in cells)}
        fitting = [each for each in namesakes[label] if names[each] in called] or namesakes[label]
        chosen.append(fitting[-1])
        if len(fitting) > 1:
            unsure.append(names[fitting[-1]])
    if unsure:
        warn(
            f"{table.label} has ids that several sites share, so the last of those counts: "
            f"{some(unsure)}. Give each row of the sites an id of its own"
        )
    return chosen


def _fractional_columns(table: Table) -> list[int]:
    return [
        k
        for k, cells in enumerate(table.columns)
        if table.is_numeric(k) and any("." in cell or "," in cell for cell in cells)
    ]
