"""Rows among the candidates that are no ordinary ones: required, a competitor's, or a site's sizes."""

from collections import Counter

from ..errors import warn
from . import vocabulary as known
from .matching import some
from .points import Points
from .table import Table

_ARCGIS_TYPE = ("facility", "type")  # in which 1 is a required facility, and 2 a competitor
_YES = {"1", "true", "yes", "y", "x"}


def warn_of_required_sites(table: Table) -> None:
    """Candidates that are marked as open already, by a word or by a flag."""
    for column, heading in enumerate(table.headings):
        is_flag = known.REQUIRED.is_all_of(heading) or known.words_of(heading) == _ARCGIS_TYPE
        if rows := _marked_rows(table, column, known.REQUIRED, _YES if is_flag else set()):
            return warn(
                f"{table.where(rows[0])} has {table.texts(column)[rows[0]]!r} under {heading}, but "
                f"any candidate may stay closed. To keep such sites ({len(rows)} here) open, give "
                "them with --fixed"
            )
    return None


def without_competitors(table: Table, *, are_customers: bool) -> Table:
    """ArcGIS's word for a competitor leaves a candidate out. Any vaguer mark draws a warning."""
    for column, heading in enumerate(table.headings):
        is_arcgis = known.words_of(heading) == _ARCGIS_TYPE
        codes = {"2"} if is_arcgis else set()
        if known.COMPETITOR.is_all_of(heading):
            codes = _YES
        if not (rows := _marked_rows(table, column, known.COMPETITOR, codes)):
            continue
        mark = f"{table.where(rows[0])} has {table.texts(column)[rows[0]]!r} under {heading}"
        if is_arcgis and not (are_customers or table.is_numeric(column) or len(rows) == len(table)):
            note = f"{mark}. Such sites ({len(rows)} here) are no candidates, and are left out."
            warn(note)
            return table.with_rows(sorted(set(range(len(table))).difference(rows)), note)
        warn(
            f"{mark}, as a competitor would, but may be opened like any candidate. If such sites "
            f"({len(rows)} here) are not yours to open, give --candidates without them"
        )
    return table


def _marked_rows(table: Table, column: int, role: known.Role, codes: set[str]) -> list[int]:
    """Those whose cell is one of the role's words, or one of these codes."""
    if table.is_numeric(column) and not codes:
        return []
    cells = table.texts(column)
    marks = {cell for cell in set(cells) if cell.casefold() in codes or role.is_all_of(cell)}
    return [row for row, cell in enumerate(cells) if cell in marks]


def warn_of_sizes(sites: Points) -> None:
    """Under capacities, rows with one label and one place look like the sizes of one site."""
    if sites.table is None:
        return None
    for labels in filter(None, (sites.ids, sites.names)):
        rows = Counter(zip(labels, map(tuple, sites.locations.tolist()), strict=True))
        if repeated := [label for (label, _), count in rows.items() if count > 1]:
            return warn(
                f"{sites.table.label} has several rows for one site: {some(repeated)}. Each row is a "
                "candidate of its own, so several may open together and add their capacities. If "
                "they are sizes of which one is to be built, check that the result opens only one"
            )
    return None


def names_of_sizes(sites: Points) -> list[str] | None:
    """The sites' names. Rows that share a label and a place gain the word that tells them apart.

    So the three sizes of London become `London S`, `London M` and `London L`.
    """
    labels, table = sites.names or sites.ids, sites.table
    if labels is None or table is None:
        return sites.names
    keys = list(zip(labels, map(tuple, sites.locations.tolist()), strict=True))
    rows = Counter(keys)
    if len(rows) == len(keys):
        return sites.names
    words_first = sorted(table.others([]), key=table.is_numeric)
    for sizes in map(table.texts, words_first):
        if len(set(zip(keys, sizes, strict=True))) == len(keys):
            return [
                f"{label} {size}".strip() if rows[key] > 1 else label
                for label, size, key in zip(labels, sizes, keys, strict=True)
            ]
    return sites.names
