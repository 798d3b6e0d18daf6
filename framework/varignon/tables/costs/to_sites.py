"""Costs from further places, such as plants, to the sites of a problem.

The sites' ids are known already, so they show the layout: they head the columns of a matrix, or
they fill a column of a long table.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from ...errors import InputError
from .. import vocabulary as known
from ..amounts import as_label
from ..details import Details
from ..matching import refuse_repeated_ids, some
from ..options import Options
from ..table import Table
from .repeated import RepeatedDetails
from .spellings import ids_in
from .units import measure_in
from .values import Costs, holds_words, read_values


def read_costs_to_sites(
    table: Table, sites: Sequence[str], claimed: Sequence[int], options: Options
) -> Costs | None:
    """With the places as its customers, and inf for no route. None if the table holds no costs.

    The `claimed` columns hold something else, such as supplies or coordinates.
    """
    sites, free = list(map(as_label, sites)), table.others(claimed)
    column_of = {as_label(table.headings[k]): k for k in free if table.has_header}
    if 2 * len(column_of.keys() & sites) > len(sites):
        _refuse_absent(table, sites, list(column_of))
        costs = _of_matrix(table, [column_of[site] for site in sites], free, options)
    elif (pair := _pair_columns(table, sites, free)) is not None:
        costs = _of_pairs(table, sites, *pair, free, options)
    else:
        return None
    matrix = np.where(np.isnan(np.asarray(costs.matrix)), np.inf, np.asarray(costs.matrix))
    note = f"In {table.label}, {np.isinf(matrix).sum():,} of {matrix.size:,} pairs have no route."
    return attrs.evolve(costs, matrix=matrix, notes=(*table.notes, *costs.notes, note))


def _refuse_absent(table: Table, sites: Sequence[str], listed: Sequence[str]) -> None:
    if absent := sorted(set(sites).difference(listed)):
        raise InputError(
            f"{table.label} has no costs to the sites {some(absent)}. Where there is no route, "
            "write inf"
        )


def _of_matrix(table: Table, columns: list[int], free: list[int], options: Options) -> Costs:
    rest = [k for k in free if k not in columns]
    if pinned := options.id:
        labels = [table.named(pinned, "--id")]
    else:  # Columns of numbers may belong to sites that are no candidates.
        labels = [k for k in rest if k in (0, table.index) or holds_words(table, k)]
    ids = [str(row + 1) for row in range(len(table))]
    if labels:
        refuse_repeated_ids(table, labels[0])
        ids = table.texts(labels[0])
    costs = read_values(table, columns, options)
    measure = {} if costs.unit or not labels else measure_in(table.headings[labels[0]])
    note = f"Costs of {table.label}: a matrix with sites in columns."
    return attrs.evolve(
        costs, customers=ids, of_customers=Details(table), notes=(note, *costs.notes), **measure
    )


def _pair_columns(table: Table, sites: Sequence[str], free: list[int]) -> tuple[int, int] | None:
    """The columns of the places and of the sites, if a table of pairs is what it is."""
    wanted, guesses = set(sites), table.guesses
    found = {k: len(wanted.intersection(map(as_label, table.texts(k)))) for k in free}
    ends = [k for k in free if found[k] == max(found.values()) > 0]
    if pinned := guesses.pinned("site"):
        ends = [table.named(pinned, "--pin")]
    elif len(ends) > 1:
        ends = table.find(known.DESTINATION, ends) or table.find(known.SITE, ends) or ends
    if not ends:
        return None
    # A list of sites has each once, and seldom all of them.
    if not (pinned or table.has_repeats(ends[0]) or 2 * found[ends[0]] > len(wanted)):
        return None
    rest = [k for k in free if k != ends[0]]
    labels = [k for k in rest if holds_words(table, k) or _heads_places(table, k)]
    if pinned := guesses.pinned("id"):
        labels = [table.named(pinned, "--pin")]
    if not any(k not in labels for k in rest):
        return None
    if not (places := [k for k in labels if table.has_repeats(k)]):
        if not table.has_repeats(ends[0]) and found.get(ends[0]) != len(wanted):
            return None
        raise InputError(
            f"{table.label} has sites under {table.headings[ends[0]]}, with numbers beside them. "
            "If those are costs, give a row for each pair under the headings source, site and "
            "cost, or put the sites in columns. If it lists sites, leave the unused columns out"
        )
    table.only(ends, "the site", guesses.flag_for("site"))
    if not guesses.pinned("site"):
        table.guess_column("site", ends[0], known.SITE, known.DESTINATION)
    if not pinned:
        places = [k for k in places if _heads_places(table, k)] or places
        table.only(places, "the source", guesses.flag_for("id"))
        table.guess_column("id", places[0], known.ORIGIN, known.ID)
    return places[0], ends[0]


def _heads_places(table: Table, column: int) -> bool:
    heading = table.headings[column]
    return table.has_header and (known.ORIGIN.labels(heading) or known.heads_labels(heading))


def _of_pairs(
    table: Table, sites: Sequence[str], place: int, site: int, free: list[int], options: Options
) -> Costs:
    column = _cost_column(table, [k for k in free if k not in (place, site)])
    starts, ends = table.texts(place), list(map(as_label, table.texts(site)))
    _refuse_absent(table, sites, ends)
    costs = read_values(table, [column], options)
    cost_of: dict[tuple[str, str], float] = {}
    for row, cost in enumerate(np.ravel(np.asarray(costs.matrix)).tolist()):
        if not starts[row]:
            raise table.error(row, place, "the cell is empty")
        if (pair := (starts[row], ends[row])) in cost_of:
            raise table.error(row, site, f"{pair[0]} and {pair[1]} stand in an earlier row too")
        cost_of[pair] = cost
    ids = list(dict.fromkeys(starts))
    note = (
        f"Costs of {table.label}: from {table.title(place)} to {table.title(site)}, "
        f"under {table.title(column)}."
    )
    return attrs.evolve(
        costs,
        matrix=np.array([[cost_of.get((start, end), np.inf) for end in sites] for start in ids]),
        customers=ids,
        of_customers=RepeatedDetails(table, ids, [ids_in(table, place)]),
        notes=(note, *costs.notes),
        **({} if costs.unit else measure_in(table.heading_with_unit(column))),
    )


def _cost_column(table: Table, among: list[int]) -> int:
    if pinned := table.guesses.pinned("cost"):
        return table.named(pinned, "--pin")
    numbers = [k for k in among if not (holds_words(table, k) or _heads_places(table, k))]
    found = table.find(known.COST, numbers) or numbers
    if (column := table.only(found, "the cost", table.guesses.flag_for("cost"))) is None:
        raise InputError(f"{table.label} has no column of costs, only {table.listing()}")
    table.guess_column("cost", column, known.COST)
    return column
