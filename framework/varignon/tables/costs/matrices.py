"""A matrix of costs, with the rows and columns that are no customers and no sites."""

from typing import Any

import attrs

from ...errors import InputError, warn
from ...model.matrices import DenseMatrix
from ...model.memory import require_memory
from .. import vocabulary as known
from ..amounts import demand_column
from ..cells import joint_array, repeats
from ..details import Details
from ..matching import refuse_repeated_ids
from ..numerals import read_amounts
from ..options import Options, says_none
from ..table import PEERS, Table
from ..totals import without_totals
from ..weights import find_weight, plausible_weights
from .layout import refuse_sites_in_rows, row_ids
from .margins import margin_rows
from .scale import warn_of_scale
from .units import measure_in
from .values import Costs, holds_words, read_values

_COMPASS = {"south", "west", "centre", "center", "central"}


def read_matrix(table: Table, options: Options, customers: Table | None, weighted: bool) -> Costs:
    is_transposed = options.layout == "transposed"
    ids = row_ids(table, options, None if is_transposed else customers)
    has_row_ids = ids is not None
    _record_guesses(table, ids, options)
    if is_transposed:
        table, ids, has_row_ids = _transposed(table, ids), 0, table.has_header
    elif not options.layout:
        refuse_sites_in_rows(table, ids, customers)
    of_sites = None
    if ids is not None:
        table, of_sites = _split_off_site_rows(table, ids, options)
    table = without_totals(table, options.decimal)
    columns = table.others([ids, table.index])
    amounts = _amounts(table, columns, options, weighted)
    weight = find_weight(table, options, table.others(amounts)) if weighted else None
    demand = _demand_column(table, options, customers)
    columns = _site_columns(table, [k for k in columns if k not in (weight, demand, *amounts)])
    unused = [k for k in amounts if k not in (weight, demand)]
    dropped = [f"{table.label}: left out, as no sites: {table.listing(unused)}."] if unused else []
    sites = [table.headings[k] for k in columns]
    labelled = ids if has_row_ids else None
    if not table.grid.is_frame:  # There labels may come twice, since rows are known by position.
        _refuse_bad_labels(table, labelled, sites)
    require_memory(table.label, pairs=len(table) * len(sites))
    costs, weights = _plain_numbers(table, columns) or read_values(table, columns, options), None
    warn_of_scale(table, labelled, columns, costs.matrix)
    if weight is not None:
        peers = columns[:PEERS]
        weights = read_amounts(table, weight, "weight", decimal=options.decimal, peers=peers)
    return attrs.evolve(
        costs,
        customers=None if labelled is None else table.texts(labelled),
        sites=sites if table.has_header else None,
        weights=weights,
        **({} if costs.unit else _measure(table, ids, columns)),
        of_customers=None if demand is None else Details(table),
        of_sites=None if of_sites is None else Details(_transposed(of_sites, ids, columns)),
        notes=(*table.notes, *dropped, _description(table, labelled, weight), *costs.notes),
    )


def _record_guesses(table: Table, ids: int | None, options: Options) -> None:
    """Only a first column that is headed as the customers settles the layout."""
    first = 0 if table.index is None else table.index
    if not options.layout and not (ids == first and table.is_exactly(first, known.CUSTOMER)):
        table.guesses.take("layout", "matrix")
    if not options.customer_column and ids != first:
        table.guesses.take("customer_column", "none" if ids is None else table.reference(ids))


def _description(table: Table, ids: int | None, weight: int | None) -> str:
    rows, columns = ("customers", "sites") if table.transpose_of is None else ("sites", "customers")
    said = [f"{rows} in rows, {columns} in columns"]
    if ids is None:
        said.append("no ids of customers")
    if not table.has_header:
        said.append("no ids of sites")
    if weight is not None:
        said.append(f"weight = {table.headings[weight]}")
    return f"Costs of {table.label}: a matrix with {', '.join(said)}."


def _measure(table: Table, ids: int | None, sites: list[int]) -> dict[str, Any]:
    """That of the top left cell, with the unit that a row of units gives every site."""
    corner = "" if ids is None else table.headings[ids]
    units = {table.units.get(k, "") for k in sites[:PEERS]}
    return measure_in(f"{corner} {units.pop() if len(units) == 1 else ''}")


def _plain_numbers(table: Table, columns: list[int]) -> Costs | None:
    """A frame's costs in one pass, unless some are missing or negative."""
    if (array := joint_array([table.columns[k] for k in columns])) is None:
        return None
    matrix = DenseMatrix.of(array)
    return Costs(label=table.label, matrix=matrix) if matrix.least.min() >= 0 else None


def _transposed(table: Table, ids: int | None, columns: list[int] | None = None) -> Table:
    """With the old headings in the first column. Its `rows` are the numbers of the old columns."""
    if columns is None:
        columns = [k for k in table.others([ids, table.index]) if not _is_row_count(table, k)]
    sites = [str(row + 1) for row in range(len(table))] if ids is None else table.texts(ids)
    cells = zip(*(table.columns[k] for k in columns), strict=True)
    return Table(
        grid=table.grid,
        headings=["customer", *sites],
        has_header=ids is not None,
        columns=[[table.headings[k] for k in columns], *cells],
        rows=columns,
        notes=table.notes,
        transpose_of=table,
    )


def _is_row_count(table: Table, column: int) -> bool:
    """The index that pandas saves, which may have been filtered or sorted since."""
    return column == 0 and column in table.unheaded


def _split_off_site_rows(table: Table, ids: int, options: Options) -> tuple[Table, Table | None]:
    """The customers' rows, and any that say something of each site."""
    labels, found = table.texts(ids), margin_rows(table, ids, options)
    if not found or len(found) == len(table):
        return table, None
    note = f"{table.label}: left out, as no customers: {', '.join(labels[row] for row in found)}."
    rest = [row for row in range(len(table)) if row not in found]
    return table.with_rows(rest, note), table.with_rows(found)


def _demand_column(table: Table, options: Options, customers: Table | None) -> int | None:
    if customers and demand_column(customers, options.demand) is not None:
        return None
    column = demand_column(table, options.demand)
    if column is None or not (table.has_header and str(options.demand).isdecimal()):
        return column
    if all(map(str.isdecimal, table.headings[-2:])):
        return None  # The sites are numbered, so the number is an amount.
    if not table.find(known.WEIGHT, [column]):
        warn(
            f"{table.label}: --demand {options.demand} counts to the column {table.headings[column]}, "
            f"which is then no site. For that amount at every customer, give {options.demand}.0"
        )
    return column


def _amounts(table: Table, columns: list[int], options: Options, weighted: bool) -> list[int]:
    """The columns headed as weights outright. Among N, S and E, W is a site.

    A heading such as `Region demands` counts too if weights are wanted, and nothing else gives any.
    """
    headings = [table.headings[k] for k in columns]
    are_letters = all(len(heading) <= 2 and heading.isupper() for heading in headings)
    found = [] if are_letters else table.find(known.WEIGHT, columns)
    if outright := [k for k in found if len(known.words_of(table.headings[k])) == 1]:
        return outright
    named = [table.lookup(name) for name in filter(None, (options.weight, options.demand))]
    found = [k for k in found if k in plausible_weights(table, []) and k not in named]
    if len(found) != 1 or len(columns) < 3 or says_none(options.weight or ""):
        return []
    heading, is_weight = table.headings[found[0]], weighted and options.weight is None
    warn(
        f"{table.label}: {heading} is taken for the weights; if it is a site, give --weight none"
        if is_weight
        else f"{table.label}: {heading} is taken for a site; if it is none, delete that column"
    )
    return found if is_weight else []


def _site_columns(table: Table, columns: list[int]) -> list[int]:
    """Without the customers' names and coordinates, and a last column of totals."""
    columns = [k for k in columns if not _is_row_count(table, k)]
    strays = [k for k in columns[-1:] if known.TOTAL.fullmatch(table.headings[k])]
    strays += [
        k for k in columns if known.heads_labels(table.headings[k]) and holds_words(table, k)
    ]
    strays += _coordinates(table, columns)
    if strays:
        warn(f"{table.label}: left out, as no sites: {table.listing(sorted(strays))}")
    if not (columns := [k for k in columns if k not in strays]):
        raise InputError(f"{table.label} has no column for a site")
    return columns


def _coordinates(table: Table, columns: list[int]) -> list[int]:
    """Sites may be called X, Y and Z, or North, East and South."""
    names = [table.headings[k].casefold() for k in columns]
    plain = [k for k in columns if len(known.words_of(table.headings[k])) == 1]
    pairs = [(known.LATITUDE, known.LONGITUDE)]
    if len(names) > 2 and max(map(len, names)) > 1:
        pairs.append((known.X, known.Y))
    if not _COMPASS.isdisjoint(names):
        plain = [k for k in plain if table.headings[k].casefold() not in ("north", "east")]
    found = [(table.find(first, plain), table.find(second, plain)) for first, second in pairs]
    return [k for first, second in found if first and second for k in first + second]


def _refuse_bad_labels(table: Table, ids: int | None, sites: list[str]) -> None:
    if repeats(sites):
        raise InputError(f"{table.label}: the site {max(sites, key=sites.count)} heads two columns")
    if ids is not None:
        if "" in (labels := table.texts(ids)):
            raise table.error(labels.index(""), ids, "the cell is empty")
        refuse_repeated_ids(table, ids)
