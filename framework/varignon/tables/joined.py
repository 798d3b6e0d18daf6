"""Demand from another table, joined to the customers by their ids."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from . import vocabulary as known
from .cells import NumberColumn
from .matching import refuse_repeated_ids, some
from .numerals import read_amounts
from .options import Options
from .table import Table
from .weights import find_weight


def joined(places: Table, other: Table, options: Options) -> tuple[Table, Options]:
    """The places with the other table's amounts, and options that name them in their new table."""
    wanted = _named_columns(other, options)
    if options.weight is None and (weight := find_weight(other, options, [])) is not None:
        wanted["weight"] = weight
    own_key, key = _keys(places, other, options, list(wanted.values()))
    wanted = wanted or {"weight": _sole_amount(other, key, options)}
    places, rows = _matched(places, own_key, other, key, options)
    heading_of = {column: _new_heading(other, column) for column in wanted.values()}
    for column, heading in heading_of.items():
        amounts = read_amounts(
            rows,
            column,
            "number",
            decimal=options.decimal,
            peers=list(heading_of),
            gaps=options.skip_incomplete,  # They are left out with the places' own.
        )
        places = _with_column(places, heading, NumberColumn(amounts))
    note = (
        f"Joined from {other.label}, where {other.title(key)} matches {places.title(own_key)}: "
        f"{', '.join(map(other.title, heading_of))}."
    )
    renamed: dict[str, Any] = {option: heading_of[column] for option, column in wanted.items()}
    notes = (*places.notes, *other.notes, note)
    return attrs.evolve(places, notes=notes), attrs.evolve(options, **renamed)


def _named_columns(table: Table, options: Options) -> dict[str, int]:
    """For each option that names a column of this table, that column."""
    names = {"weight": options.weight, "demand": options.demand}
    for option, name in (("capacity", options.capacity), ("opening_cost", options.opening_cost)):
        if name in options.site_columns:
            names[option] = name
    found = {option: table.lookup(name) for option, name in names.items() if name}
    return {option: column for option, column in found.items() if column is not None}


def _new_heading(table: Table, column: int) -> str:
    """A number would be taken for that of one of the places' own columns."""
    heading = table.headings[column]
    return f"joined {table.title(column)}" if heading.isdecimal() else heading


def _with_column(table: Table, heading: str, cells: NumberColumn) -> Table:
    """It replaces any that has this heading."""
    headings, columns = list(table.headings), list(table.columns)
    if (replaced := table.lookup(heading)) is None:
        headings.append(heading)
        columns.append(cells)
    else:
        columns[replaced] = cells
    return attrs.evolve(table, headings=headings, columns=columns)


def _sole_amount(table: Table, key: int, options: Options) -> int:
    if options.weight is not None:
        return table.named(options.weight, "--weight")
    numbers = [
        k
        for k in table.others([key, table.index])
        if table.is_numeric(k) and not known.heads_labels(table.headings[k])
    ]
    if (found := table.only(numbers, "the weight", "--weight NAME")) is None:
        raise InputError(f"{table.label} has no column of amounts among {table.listing()}")
    return found


def _keys(places: Table, other: Table, options: Options, amounts: list[int]) -> tuple[int, int]:
    """The two columns that share most values. Several such pairs must match the same rows."""
    own = [places.named(options.id, "--id")] if options.id else range(len(places.columns))
    theirs = {k: set(other.texts(k)) - {""} for k in other.others(amounts)}
    overlaps: dict[tuple[int, int], int] = {}
    for column in own:
        values = set(places.texts(column))
        overlaps |= {(column, k): len(values & labels) for k, labels in theirs.items()}
    if not (most := max(overlaps.values(), default=0)):
        raise InputError(
            f"no column of {other.label} holds the ids of {places.label}; ids must match as text"
        )
    best = [pair for pair, overlap in overlaps.items() if overlap == most]
    alike = [
        (a, b) for a, b in best if places.headings[a].casefold() == other.headings[b].casefold()
    ]
    best = alike if options.id and alike else best
    if len({tuple(_partners(places, a, other, b)) for a, b in best}) > 1:
        pairs = some(f"{places.title(a)} with {other.title(b)}" for a, b in best)
        raise InputError(
            f"{places.label} and {other.label} could be joined in several ways: {pairs}. "
            "Name the column of ids with --id, and head it alike in both"
        )
    return best[0]


def _partners(places: Table, own_key: int, other: Table, key: int) -> list[int]:
    """For each place, its row in the other table, or -1."""
    row_of = {label: row for row, label in enumerate(other.texts(key)) if label}
    return [row_of.get(label, -1) for label in places.texts(own_key)]


def _matched(
    places: Table, own_key: int, other: Table, key: int, options: Options
) -> tuple[Table, Table]:
    """Both tables with their rows in step. No demand may be lost, or counted twice, unnoticed."""
    for table, column in ((places, own_key), (other, key)):
        refuse_repeated_ids(table, column, advice="; a join needs each once")
    partners = np.array(_partners(places, own_key, other, key))
    notes = []
    for table, column, partner, rows in (
        (places, own_key, other, np.flatnonzero(partners < 0)),
        (other, key, places, np.setdiff1d(np.arange(len(other)), partners)),
    ):
        if rows.size:
            labels = table.texts(column)
            fault = (
                f"{rows.size:,} of {len(table):,} rows of {table.label} have no partner in "
                f"{partner.label}: {some(repr(labels[row]) for row in rows)}"
            )
            if not options.skip_incomplete:
                raise InputError(f"{fault}. --skip-incomplete leaves those out")
            notes.append(f"{fault}. They are left out.")
            warn(notes[-1])
    kept = np.flatnonzero(partners >= 0)
    return places.with_rows(kept.tolist(), *notes), other.with_rows(partners[kept].tolist())
