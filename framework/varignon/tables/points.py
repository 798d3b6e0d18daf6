"""The rows of a table as places, with their weights and labels."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import InputError
from ..kernels.runtime import Floats
from . import vocabulary as known
from .axes import require_axes
from .cells import is_fraction, repeats
from .counters import is_constant
from .incomplete import read_complete
from .options import Options
from .systems import System, are_one, into_plane
from .table import Table
from .totals import warn_of_totals
from .weights import find_weight, read_weights

_DEPOTS = frozenset({"depot", "facility"})  # A store or a site may well be the customer itself.


def find_labels(
    table: Table, options: Options, taken: Sequence[int | None]
) -> tuple[int | None, int | None]:
    """The columns of ids and of names."""
    ids = find_label(table, "id", options.id, taken)
    return ids, find_label(table, "name", options.name, taken)


def find_label(
    table: Table, option: str, named: str | None, taken: Sequence[int | None]
) -> int | None:
    """The column of `id` or `name`. Of several, the first counts: no cost depends on it."""
    if named:
        return table.named(named, f"--{option}")
    ids, names = label_columns(table, taken)
    role, columns = (known.ID, ids) if option == "id" else (known.NAME, names)
    if not columns:
        return None
    if len(columns) == 1 or table.headings[columns[0]].casefold() == option:
        table.guess_column(option, columns[0], role)
    else:
        table.guess_column(option, columns[0])
    return columns[0]


def label_columns(table: Table, taken: Sequence[int | None]) -> tuple[list[int], list[int]]:
    """The columns that could hold ids, and those that could hold names; the likeliest first."""
    free = table.others(taken)
    names = (
        table.find(known.NAME, free)
        if table.has_header
        else [k for k in free if not table.is_numeric(k)]
    )
    free = [k for k in free if not is_constant(table, k)]  # Places may share a name, but no id.
    ids = table.find(known.ID, free) if table.has_header else free
    ids.sort(key=lambda k: table.headings[k].casefold() != "id")
    names.sort(key=lambda k: table.headings[k].casefold() != "name")
    return ids or [k for k in table.unheaded if k in free and _holds_row_names(table, k)], names


def depot_columns(table: Table, options: Options) -> list[int]:
    """Those that say which facility serves each customer. They are headed like ids, and are none."""
    stated = [table.lookup(each.text) for each in options.declared if each.of == "customers"]
    return [
        column
        for column in table.find(known.ID, table.others([]))
        if column in stated or not _DEPOTS.isdisjoint(known.words_of(table.headings[column]))
        if table.has_repeats(column)
    ]


def _holds_row_names(table: Table, column: int) -> bool:
    """As R and pandas write them without a heading, unless they only count the rows."""
    if column not in (0, table.index) or table.counts_rows(column):
        return False
    labels = table.texts(column)
    return all(labels) and not repeats(labels) and not any(map(is_fraction, table.sample(column)))


@attrs.frozen(kw_only=True, eq=False)
class Points:
    """Places from a file, with what it says about them."""

    locations: Floats
    geographic: bool
    destinations: Floats | None = None
    weights: Floats | None = None
    ids: list[str] | None = None
    names: list[str] | None = None
    notes: tuple[str, ...] = ()
    system: System | None = None  # that of its x and y, if they have stayed in the plane
    table: Table | None = None  # with a row for each place, for its other columns


def read_points(
    table: Table, options: Options, *, weighted: bool = True, geographic: bool | None = None
) -> Points:
    """The rows of a table as places. `geographic` is what is expected, if anything."""
    axes = require_axes(table, options, geographic=geographic)
    axes.record_guesses(table, options)
    weight = find_weight(table, options, axes.columns, axes.weight) if weighted else None
    depots = depot_columns(table, options) if weighted else []
    ids, names = find_labels(table, options, [*axes.columns, weight, *depots])
    labels = {role: k for role, k in (("id", ids), ("name", names)) if k is not None}

    def read(table: Table) -> Points:
        locations, weights, said = axes.read(table, options), None, [axes.describe(table)]
        if weighted:
            weights, words = read_weights(table, weight, options, axes.columns, labels=[ids, names])
            said.append(words)
            warn_of_totals(table, list(labels.values()), weights)
        said += [f"{role} = {table.title(k)}" for role, k in labels.items()]
        return Points(
            locations=locations,
            geographic=axes.geographic,
            weights=weights,
            ids=None if ids is None else table.texts(ids),
            names=None if names is None else table.texts(names),
            notes=(*table.notes, f"Columns of {table.label}: {', '.join(said)}."),
            system=None if axes.geographic else axes.system,
            table=table,
        )

    return read_complete(table, read, axes.columns, weight, options)


def for_side_table(table: Table, options: Options) -> Options:
    """The options that name columns of the input hold for another table only if it has those too.

    What is pinned for that table comes first.
    """
    axes, labels = ("x", "y", "lat", "lon"), ("id", "name")
    own: dict[str, Any] = {"weight": None}
    for option in (*axes, *labels):
        name = getattr(options, option)
        if table.has_header:
            applies = name and not name.isdecimal() and table.lookup(name) is not None
        else:
            applies = name and option in axes and name.isdecimal()
        own[option] = name if applies else None
    pinned = {
        each: name for each in (*axes, *labels, "crs") if (name := table.guesses.pinned(each))
    }
    for one, other in ((axes[:2], axes[2:]), (axes[2:], axes[:2])):
        if not pinned.keys().isdisjoint(one):
            own |= dict.fromkeys(other)
    own |= pinned
    return attrs.evolve(options, **own)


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
