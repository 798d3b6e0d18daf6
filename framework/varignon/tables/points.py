"""The rows of a table as places, with their weights and labels."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import warn
from ..kernels.runtime import Floats
from . import vocabulary as known
from .axes import require_axes
from .cells import is_fraction, repeats
from .incomplete import read_complete
from .options import Options
from .systems import System
from .table import Table
from .totals import warn_of_totals
from .weights import find_weight, read_weights

_ARCGIS_TYPE = ("facility", "type")  # in which 1 is a required facility
_YES = {"1", "true", "yes", "y", "x"}


def find_labels(
    table: Table, options: Options, taken: Sequence[int | None]
) -> tuple[int | None, int | None]:
    """The columns of ids and of names. Of several, the first counts: no cost depends on it."""
    free = table.others(taken)
    names = (
        table.find(known.NAME, free)
        if table.has_header
        else [k for k in free if not table.is_numeric(k)]
    )
    ids = table.find(known.ID, free) if table.has_header else free
    ids.sort(key=lambda k: table.headings[k].casefold() != "id")
    names.sort(key=lambda k: table.headings[k].casefold() != "name")
    if options.id:
        ids = [table.named(options.id, "--id")]
    if options.name:
        names = [table.named(options.name, "--name")]
    ids = ids or [k for k in table.unheaded if k in free and _holds_row_names(table, k)]
    return next(iter(ids), None), next(iter(names), None)


def _holds_row_names(table: Table, column: int) -> bool:
    """As R and pandas write them without a heading, unless they only count the rows."""
    if column not in (0, table.index) or table.counts_rows(column):
        return False
    labels = table.texts(column)
    return all(labels) and not repeats(labels) and not any(map(is_fraction, table.sample(column)))


def warn_of_required_sites(table: Table) -> None:
    """Candidates that are marked as open already, by a word or by a flag."""
    for column, heading in enumerate(table.headings):
        is_flag = known.REQUIRED.is_all_of(heading) or known.words_of(heading) == _ARCGIS_TYPE
        if table.is_numeric(column) and not is_flag:
            continue
        cells = table.texts(column)
        marks = {
            cell
            for cell in set(cells)
            if (is_flag and cell.casefold() in _YES) or known.REQUIRED.is_all_of(cell)
        }
        if rows := [row for row, cell in enumerate(cells) if cell in marks]:
            return warn(
                f"{table.where(rows[0])} has {cells[rows[0]]!r} under {heading}, but any candidate "
                f"may stay closed. To keep such sites ({len(rows)} here) open, give them with --fixed"
            )
    return None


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
    weight = find_weight(table, options, axes.columns, axes.weight) if weighted else None
    ids, names = find_labels(table, options, [*axes.columns, weight])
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
    """The options that name columns of the input hold for another table only if it has those too."""
    if table.has_header:
        fields = ("x", "y", "lat", "lon", "id", "name")
        absent: dict[str, Any] = {
            f: None
            for f in fields
            if (name := getattr(options, f)) and (name.isdecimal() or table.lookup(name) is None)
        }
        return attrs.evolve(options, weight=None, **absent)
    return attrs.evolve(options, weight=None, id=None, name=None)
