"""Which way each row of a table of roads can be travelled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from ..kernels.runtime import Ints
from . import vocabulary as known
from .links import (
    Links,
)
from .numerals import read_numbers
from .options import Options, says_none
from .table import Table

_FORWARD, _BACKWARD = "forward", "backward"
# As OpenStreetMap and osmnx write it, and ArcGIS (FT, TF).
_ONE_WAY = (
    dict.fromkeys(("yes", "true", "1", "ft", "forward"), _FORWARD)
    | dict.fromkeys(("-1", "reverse", "tf", "backward"), _BACKWARD)
    | dict.fromkeys(("", "no", "false", "0", "b", "both", "none", "reversible", "alternating"), "")
)
_GEOFABRIK = {"b": "", "f": _FORWARD, "t": _BACKWARD}  # both, from and to; not false and true
_YES_OR_NO = {"y": _FORWARD, "n": "", "": ""}  # only beside a Y, since ArcGIS closes a road with N
_LIKE_ONE_WAY = frozenset({"direction", "dir", "twoway", "bidirectional", "revcost", "rcost"})


class Ways(NamedTuple):
    """For each row, whether it is open from its first end to its second, and the other way."""

    forward: NDArray[np.bool_]
    backward: NDArray[np.bool_]
    said: list[str]  # how that was found, for the summary


def read_ways(table: Table, links: Links, options: Options) -> Ways:
    """By a column of marks; a row without one runs both ways, unless each way has a row."""
    marks = np.full(len(table), "", object)
    said = []
    if (column := one_way_column(table)) is not None:
        marks[:] = _marks(table, column)
        said.append(f"one-way = {table.title(column)}")
    is_unmarked = marks == ""
    forward, backward = np.ones((2, len(table)), bool)
    if (pair := _cost_and_reverse(table)) is not None:
        # Whichever column is the cost, pgRouting's own say which way a road is closed.
        forward, backward = (
            read_numbers(table, k, decimal=options.decimal, peers=pair) >= 0 for k in pair
        )
        is_unmarked &= forward & backward
        said.append(f"one-way where {' or '.join(map(table.title, pair))} is below 0")
    if _is_row_one_way(table, links.ends[is_unmarked[links.rows]]):
        marks[is_unmarked] = _FORWARD
        said.append("with a row for each direction")
    elif column is None and pair is None and not table.guesses.pinned("oneway"):
        _warn_of_unread_ways(table)
    return Ways(forward & (marks != _BACKWARD), backward & (marks != _FORWARD), said)


def reverse_column(table: Table, column: int) -> int | None:
    """The column that has this one's costs for the way back, as `reverse_cost` has for `cost`."""
    return table.lookup(f"reverse_{table.headings[column]}")


def _cost_and_reverse(table: Table) -> tuple[int, int] | None:
    """Those of pgRouting, if the table has both."""
    cost = table.lookup("cost")
    reverse = None if cost is None else reverse_column(table, cost)
    return None if cost is None or reverse is None else (cost, reverse)


def _marks(table: Table, column: int) -> list[str]:
    texts = [text.casefold().removesuffix(".0") for text in table.texts(column)]
    found = set(texts)
    meanings = _ONE_WAY
    if "b" in found and found <= _GEOFABRIK.keys():
        meanings = _GEOFABRIK
    elif "y" in found and found <= _YES_OR_NO.keys():
        meanings = _YES_OR_NO
    for row, text in enumerate(texts):
        if text not in meanings:
            raise table.error(row, column, f"a road is one-way by yes, no or -1, not {text!r}")
    return [meanings[text] for text in texts]


def _warn_of_unread_ways(table: Table) -> None:
    """Such a column may as well hold bearings or the opposite marks, so it is never read unasked."""
    for heading in table.headings:
        if "".join(known.words_of(heading)) in _LIKE_ONE_WAY:
            warn(
                f"{table.label} has a column {heading}, which is ignored, so every road runs both "
                "ways. Mark one-way roads with yes in a column oneway, or name another column with "
                "--pin network.oneway=COLUMN; --pin network.oneway=none says that this is meant"
            )


def one_way_column(table: Table) -> int | None:
    if pinned := table.guesses.pinned("oneway"):
        return None if says_none(pinned) else table.named(pinned, "--pin")
    found = [
        k for k, each in enumerate(table.headings) if "".join(known.words_of(each)) == "oneway"
    ]
    return table.only(found, "the mark of one-way roads", table.guesses.flag_for("oneway"))


def _is_row_one_way(table: Table, ends: Ints) -> bool:
    """So it is if most rows come again with their ends swapped."""
    if pinned := table.guesses.pinned("directed"):
        if pinned not in ("yes", "no"):
            raise InputError(f"--pin network.directed is yes or no, and not {pinned!r}")
        return pinned == "yes"
    tails, heads = ends[ends[:, 0] != ends[:, 1]].T
    size = int(ends.max(initial=0)) + 1
    # Each edge as one number. Sorted, they are quickly looked up.
    keys = np.sort(tails * size + heads)
    reverses = np.sort(heads * size + tails)
    paired = int((keys.take(np.searchsorted(keys, reverses), mode="clip") == reverses).sum())
    is_one_way = 2 * paired > len(tails)
    if paired:
        table.guesses.take("directed", "yes" if is_one_way else "no")
    return is_one_way
