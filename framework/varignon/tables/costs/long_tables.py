"""A long table of costs, with a row for each pair of a customer and a site."""

import attrs
import numpy as np

from ...errors import InputError, warn
from ...kernels.runtime import Floats, Ints
from ...model.matrices import Matrix, SparseMatrix, is_better_sparse
from ...model.memory import require_memory
from .. import vocabulary as known
from ..amounts import read_declared
from ..numerals import read_amounts
from ..options import Heading, Options
from ..table import Table
from ..totals import without_totals
from ..weights import find_weight
from .evidence import are_too_few, names_site
from .repeated import RepeatedDetails
from .roles import Roles
from .spellings import Ids, ids_in, merge_spellings
from .units import measure_in
from .values import Costs, read_values


def read_long_table(
    table: Table, options: Options, customers: Table | None, weighted: bool
) -> Costs:
    table = without_totals(table, options.decimal)
    used, remarks = Roles(table, options).settle(customers)
    rows, columns = ids_in(table, used["customer"]), ids_in(table, used["site"])
    if options.repair is not False:
        count = len(rows.labels) + len(columns.labels)
        rows = merge_spellings(rows, columns, table.label)
        columns = merge_spellings(columns, rows, table.label)
        if len(rows.labels) + len(columns.labels) < count:
            options.record_repair()
    if customers is None and not (options.customer_column or options.site_column):
        _warn_of_too_few_customers(table, used, rows, columns)
    costs = read_values(table, [used["cost"]], options)
    assert isinstance(costs.matrix, np.ndarray)
    matrix = _matrix(table, used["cost"], costs.matrix[:, 0], rows, columns)
    weights = None
    of_pairs = [each for each in options.declared if each.of == "pairs"]
    # A column of pairs may be headed like weights, as the flows of a hub problem are.
    taken = [*used.values(), *(table.named(each.text, each.asker) for each in of_pairs)]
    if weighted and (weight := find_weight(table, options, taken)) is not None:
        amounts = read_amounts(
            table, weight, "weight", decimal=options.decimal, peers=[used["cost"]]
        )
        used["weight"] = weight
        weights = np.zeros(len(rows.labels))
        _scatter(table, weight, amounts, weights, rows.numbers, "this customer")
    said = ", ".join(f"{role} = {table.title(k)}" for role, k in used.items())
    return attrs.evolve(
        costs,
        matrix=matrix,
        customers=rows.labels,
        sites=columns.labels,
        weights=weights,
        of_customers=RepeatedDetails.of_end(table, rows, columns),
        of_sites=RepeatedDetails.of_end(table, columns, rows),
        of_pairs={each.text: _of_pairs(table, each, options, rows, columns) for each in of_pairs},
        **({} if costs.unit else measure_in(table.heading_with_unit(used["cost"]))),
        notes=(*table.notes, f"Columns of {table.label}: {said}.", *remarks, *costs.notes),
    )


def _of_pairs(table: Table, heading: Heading, options: Options, rows: Ids, columns: Ids) -> Floats:
    """A further column, as a term declares it. A pair without a number has inf."""
    column = table.named(heading.text, heading.asker)
    shape = len(rows.labels), len(columns.labels)
    if heading.labels:
        raise InputError(f"{heading.asker} wants labels, and pairs can only have numbers")
    require_memory(f"the column {heading.text} of {table.label}", pairs=shape[0] * shape[1])
    given = read_declared(table, column, heading, options, gaps=True)
    if empty := np.count_nonzero(np.isnan(given)):
        warn(f"{table.label}: {empty:,} of the rows have no {heading.text}, which is taken as inf")
    given = np.where(np.isnan(given), np.inf, given)
    values = np.full(shape, np.inf)
    positions = rows.numbers * shape[1] + columns.numbers
    _scatter(table, column, given, values.ravel(), positions, "this pair")
    return values


def _warn_of_too_few_customers(table: Table, used: dict[str, int], rows: Ids, columns: Ids) -> None:
    """By their counts alone, where no heading says which end is which."""
    customer, site = (table.headings[used[role]] for role in ("customer", "site"))
    if (
        known.CUSTOMER.matches([customer])
        or names_site(site)
        or set(rows.labels) <= set(columns.labels)
    ):
        return
    if are_too_few(len(rows.labels), len(columns.labels)):
        warn(
            f"{table.label} is read as {len(rows.labels):,} customers, under {customer}, and "
            f"{len(columns.labels):,} sites, though customers are usually the more numerous. Name "
            "their column with --customer-column"
        )


def _matrix(table: Table, cost: int, values: Floats, rows: Ids, columns: Ids) -> Floats | Matrix:
    shape = len(rows.labels), len(columns.labels)
    positions = rows.numbers * shape[1] + columns.numbers
    if is_better_sparse(len(values), shape):
        if not np.diff(np.sort(positions)).all():  # Some pairs come twice.
            positions, numbers = np.unique(positions, return_inverse=True)
            given, values = values, np.empty(len(positions))
            _scatter(table, cost, given, values, numbers, "this pair")
        return SparseMatrix.of_pairs(*np.divmod(positions, shape[1]), values, shape)
    require_memory(table.label, pairs=shape[0] * shape[1])
    matrix = np.full(shape, np.nan)
    _scatter(table, cost, values, matrix.ravel(), positions, "this pair")
    return matrix


def _scatter(
    table: Table, column: int, values: Floats, into: Floats, positions: Ints, what: str
) -> None:
    """Write the values at these positions. Rows that share a position must agree."""
    into[positions] = values
    kept = into[positions]
    if (differs := (kept != values) & ~(np.isnan(kept) & np.isnan(values))).any():
        row = int(differs.argmax())
        raise table.error(
            row, column, f"{what} has {values[row]:g} here, and {kept[row]:g} further down"
        )
