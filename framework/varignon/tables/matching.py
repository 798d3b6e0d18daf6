"""Joining two tables on the column whose values fit."""

from collections.abc import Container, Iterable, Sequence

from ..errors import InputError
from .table import Table
from .vocabulary import ID, NAME

_SHOWN = 8  # labels in a message


def some(labels: Iterable[str]) -> str:
    """The first few of many labels."""
    labels = list(labels)
    shown, more = ", ".join(labels[:_SHOWN]), len(labels) - _SHOWN
    return f"{shown} and {more} more" if more > 0 else shown


def best_overlap(table: Table, ids: Iterable[str]) -> int:
    """The most of these ids that any column holds."""
    wanted = set(ids)
    return max(len(wanted.intersection(table.texts(k))) for k in range(len(table.columns)))


def key_column(table: Table, ids: Sequence[str], what: str, named: str | None = None) -> int:
    """The column that holds most of these ids, each in one row at most."""
    wanted = set(ids)
    if named:
        best = [table.named(named, "--id")]
    else:
        overlaps = [len(wanted.intersection(table.texts(k))) for k in range(len(table.columns))]
        best = [k for k, overlap in enumerate(overlaps) if overlap == max(overlaps) > 0]
        best = table.find(ID, best, all_plausible=True) or table.find(NAME, best) or best
    if not best:
        raise InputError(
            f"no column of {table.label} holds the ids of {what}, such as {some(ids[:3])}; ids must match as text"
        )
    keys = table.texts(best[0])
    table.only(
        [best[0], *(k for k in best if table.texts(k) != keys)], f"the ids of {what}", "--id"
    )
    refuse_repeated_ids(table, best[0], among=wanted)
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
