"""Joining two tables on the column whose values fit."""

import re
from collections.abc import Collection, Container, Iterable, Sequence

from ..errors import InputError
from .counters import is_counter
from .table import Table
from .vocabulary import CUSTOMER, ID, NAME, SITE, heads_keys

_SHOWN = 8  # labels in a message
_WHOLE = re.compile(r"0*(\d+)(?:\.0+)?")


def some(labels: Iterable[str]) -> str:
    """The first few of many labels."""
    labels = list(labels)
    shown, more = ", ".join(labels[:_SHOWN]), len(labels) - _SHOWN
    return f"{shown} and {more} more" if more > 0 else shown


def best_overlap(table: Table, ids: Iterable[str]) -> int:
    """The most of these ids that any column holds. A whole number may have been saved as 1.0."""
    wanted = {label.removesuffix(".0") for label in set(ids)}
    return max(
        len(wanted.intersection(label.removesuffix(".0") for label in table.texts(k)))
        for k in range(len(table.columns))
    )


def are_among(ids: Collection[str], others: Collection[str]) -> bool:
    """Whether the ids name some of the same places. Any table may count from 1, so mere numbers
    must agree in full.
    """
    own, known = set(ids), set(others)
    return own == known or (own < known and not all(map(str.isdecimal, own)))


def as_number(label: str) -> str:
    """007 and 7.0 are 7, which is what a spreadsheet or a data frame makes of either."""
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else label


def spelt_as_in(table: Table, ids: Sequence[str]) -> list[str] | None:
    """The ids as the table spells them, if it differs from them only as 1.0 does from 1."""
    columns = range(len(table.columns))
    if not any(label.endswith(".0") for label in ids):
        columns_of_floats = [k for k in columns if all(c.endswith(".0") for c in table.sample(k))]
        if not any(map(table.sample, columns_of_floats)):
            return None  # That is quickly seen.
    best, most = list(ids), max(len(set(ids).intersection(table.texts(k))) for k in columns)
    for column in columns:
        own = {label.removesuffix(".0"): label for label in table.texts(column)}
        spelt = [own.get(label.removesuffix(".0"), label) for label in ids]
        if (count := len(set(spelt).intersection(own.values()))) > most:
            best, most = spelt, count
    return best if best != list(ids) and len(set(best)) == len(set(ids)) else None


def key_column(table: Table, ids: Sequence[str], what: str, named: str | None = None) -> int:
    """The column that holds most of these ids, each in one row at most."""
    wanted = set(ids)
    if named:
        best = [table.named(named, "--id")]
    else:
        overlaps = [len(wanted.intersection(table.texts(k))) for k in range(len(table.columns))]
        best = [k for k, overlap in enumerate(overlaps) if overlap == max(overlaps) > 0]
        if any(heads_keys(table.headings[k]) and not is_counter(table, k) for k in best):
            best = [k for k in best if not is_counter(table, k)]
        elif any(heads_keys(table.headings[k]) and not table.counts_rows(k) for k in best):
            best = [k for k in best if not table.counts_rows(k)]  # The other has been sorted.
        best = table.find(ID, best, all_plausible=True) or table.find(NAME, best) or best
    if not best:
        raise InputError(
            f"no column of {table.label} holds the ids of {what}, such as {some(ids[:3])}; ids must match as text"
        )
    keys = table.texts(best[0])
    table.only(
        [best[0], *(k for k in best if table.texts(k) != keys)],
        f"the ids of {what}",
        table.guesses.flag_for("id"),
    )
    advice = "; --sum adds such rows up" if table.guesses.table == "input" else ""
    refuse_repeated_ids(table, best[0], among=wanted, advice=advice)
    if not named:
        table.guess_column("id", best[0], ID, NAME, CUSTOMER, SITE)
    return best[0]


def refuse_repeated_ids(
    table: Table, column: int, *, among: Container[str] | None = None, advice: str = ""
) -> None:
    """Only ids `among` these matter, if they are given, and otherwise all but the empty one."""
    first_row: dict[str, int] = {}
    for row, label in enumerate(table.texts(column)):
        matters = bool(label) if among is None else label in among
        if matters and first_row.setdefault(label, row) < row:
            raise table.error(row, column, f"the id {label!r} stands in an earlier row too{advice}")


def positions(table: Table, column: int, ids: Sequence[str], what: str) -> list[int]:
    """Where each of a column's values stands among the ids."""
    index = {label: position for position, label in enumerate(ids)}
    keys = table.texts(column)
    for row, key in enumerate(keys):
        if key not in index:
            raise table.error(row, column, f"{key!r} is not among {what}")
    return [index[key] for key in keys]
