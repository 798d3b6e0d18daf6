"""`--sum`: rows that repeat an id, such as order lines, become one row."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Ints
from . import vocabulary as known
from .amounts import demand_column, read_column, read_declared
from .axes import named_axes, require_axes
from .cells import NumberColumn
from .counters import is_constant
from .incomplete import read_complete
from .options import Options
from .points import depot_columns
from .table import Table
from .weights import find_weight, plausible_weights

_ROW_COUNT = "number of rows"  # the heading of the weights, where the table has none


def summed(table: Table, key: int, added: Sequence[int], options: Options) -> Table:
    """A row for each id: its first, with the sums of the columns that are `added`.

    An id's capacity and opening cost, unless they are added, must be the same in all its rows.
    """
    groups, firsts = _groups(table, key)
    if len(firsts) == len(table):
        return table
    for option, name in options.site_amounts.items():
        if (column := table.lookup(name)) is not None and column not in added:
            values = read_column(table, column, option, options, gaps=True)
            _refuse_differences(table, key, column, values, firsts[groups])
    note = f"{table.label}: {len(table):,} rows are added up to {len(firsts):,}, one for each "
    merged = table.with_rows(firsts.tolist(), f"{note}{table.title(key)}.")
    for column in added:
        values = read_column(table, column, "number", options, gaps=options.skip_incomplete)
        merged = merged.with_column(column, NumberColumn(np.bincount(groups, values)))
    return merged


def summed_customers(
    table: Table, options: Options, *, has_join: bool, are_sites: bool
) -> tuple[Table, Options]:
    """INPUT with a row for each customer, and options that name its ids and weights.

    Without a column of weights, here or in a joined table, each row weighs 1. If the customers
    `are_sites` too, the table also holds what terms want of the sites.
    """
    axes = named_axes(table, options) if table.has_header else require_axes(table, options)
    coordinates = axes.columns if axes else ()
    if has_join and options.weight is None:  # Its own weights count if no joined table has any.
        weights = plausible_weights(table, coordinates)
    elif has_join and table.lookup(options.weight or "") is None:
        weights = []
    else:
        found = find_weight(table, options, coordinates, axes.weight if axes else None)
        weights = [] if found is None else [found]
    weight = next(iter(weights), None)
    demand = demand_column(table, options.demand)
    added = list(dict.fromkeys(k for k in (*weights, demand) if k is not None))
    key = _customer_key(table, options, coordinates, added)
    if key is None and not has_join:
        raise InputError(f"--sum needs the ids of {table.label}; name their column with --id")
    if key is None or not table.has_repeats(key):
        return table, options
    if not options.id:
        table.guess_column("id", key, known.ID, known.NAME, known.CUSTOMER)
    options = attrs.evolve(options, id=table.reference(key))
    if not has_join and options.weight is None:
        if weight is None:
            table = table.with_new_column(_ROW_COUNT, NumberColumn(np.ones(len(table))))
            weight = len(table.columns) - 1
            added.append(weight)
        options = attrs.evolve(options, weight=table.reference(weight))

    def read(table: Table) -> Table:
        groups, firsts = _groups(table, key)
        for heading in options.declared:
            is_own = heading.of == "customers" or (heading.of == "sites" and are_sites)
            if (
                is_own
                and (column := table.lookup(heading.text)) is not None
                and column not in added
            ):
                values = read_declared(table, column, heading, options, gaps=True)
                _refuse_differences(table, key, column, values, firsts[groups])
        if axes:
            points = attrs.evolve(axes, system=None, geographic=axes.are_degrees)
            for column, values in zip(coordinates, points.read(table, options).T, strict=True):
                _refuse_differences(table, key, column, values, firsts[groups])
        return summed(table, key, added, attrs.evolve(options, skip_incomplete=False))

    needed = [*coordinates, *(k for k in added if k != weight)]
    return read_complete(table, read, needed, weight, options), options


def _customer_key(
    table: Table, options: Options, coordinates: Sequence[int], amounts: Sequence[int]
) -> int | None:
    """Order lines have other ids too: of the order, which changes within a place, or the product."""
    if options.id:
        return table.named(options.id, "--id")
    free = table.others([*coordinates, *amounts])
    roles = (known.CUSTOMER, known.ID, known.NAME)
    labels = [k for role in roles for k in table.find(role, free, all_plausible=True)]
    places = list(zip(*map(table.texts, coordinates), strict=True))
    depots = depot_columns(table, options)

    def has_one_place(column: int) -> bool:
        ids = table.texts(column)
        return not places or len(set(zip(ids, places, strict=True))) == len(set(ids))

    # A depot that stands beside several places serves them. With one, it may be the customer.
    serving = [k for k in depots if not has_one_place(k)]
    labels = [k for k in dict.fromkeys(labels) if k not in serving]
    labels = labels or [k for k in free if not table.is_numeric(k) and k not in serving]

    def fit(column: int) -> tuple[bool, ...]:
        ids = table.texts(column)
        heading = table.headings[column]
        is_exact = heading.casefold() == "id" and table.has_repeats(column)
        has_own_place = len(set(ids)) <= len(set(places))
        is_customer, varies = known.CUSTOMER.labels(heading), not is_constant(table, column)
        return (
            varies,
            is_customer,
            is_exact,
            has_one_place(column),
            has_own_place,
            column not in depots,
        )

    return max(labels, key=fit, default=None)


def _groups(table: Table, key: int) -> tuple[Ints, Ints]:
    """Each row's group, in the order of appearance; and each group's first row."""
    labels = table.texts(key)
    if "" in labels:
        raise table.error(labels.index(""), key, "the cell is empty, and --sum needs an id")
    number_of: dict[str, int] = {}
    groups = np.array([number_of.setdefault(label, len(number_of)) for label in labels])
    return groups, np.unique(groups, return_index=True)[1]


def _refuse_differences(table: Table, key: int, column: int, values: Any, firsts: Ints) -> None:
    """`firsts` has, for each row, the first with its id."""
    are_labels = values.dtype.kind == "U"
    is_filled = values != "" if are_labels else ~np.isnan(values)
    if (differs := (values != values[firsts]) & is_filled).any():
        row = int(differs.argmax())
        here, above = (
            repr(str(value)) if are_labels else f"{value:.10g}"
            for value in values[[row, firsts[row]]]
        )
        raise table.error(
            row,
            column,
            f"{table.texts(key)[row]!r} has {here} here, and {above} "
            "further up. --sum adds up weights and demands, and the rest must agree; if "
            f"{table.title(key)} is not the customer, name its column with --id",
        )
