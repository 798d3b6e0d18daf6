"""A problem from a table of costs, with the weights and coordinates that other tables add."""

import math
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from ..model.matrices import DenseMatrix, Matrix, SparseMatrix, blocks_of
from ..model.roles import role
from ..problems.constructors import Problem
from ..tables.costs.reading import read_costs
from ..tables.costs.values import Costs
from ..tables.details import Details
from ..tables.matching import best_overlap, key_column, some, spelt_as_in
from ..tables.options import Options, says_none
from ..tables.table import Grid, NoColumnError, Table
from ..tables.weights import plausible_weights
from .drafts import Draft
from .sides import Side, customers_at_sites, customers_side, sites_side


def problem_of_costs(
    source: Grid | Table | Costs,
    customers: Table | None,
    candidates: Table | None,
    options: Options,
    allows_no_route: bool,
) -> Draft:
    """Customers and sites keep the order of their own tables, if any.

    Under an objective such as `coverage`, there may be customers that no site reaches.
    """
    costs = _with_ids_respelt(_read(source, customers, options), customers, candidates)
    if allows_no_route and customers is not None:
        costs = _with_unlisted(costs, customers, options)
    rows = customers_side(
        customers, costs, options if candidates is None else options.without_sites()
    )
    columns = sites_side(candidates, costs, rows, options)
    problem = _constructed(costs, rows, columns, allows_no_route)
    of_sites = columns.details(costs.of_sites)
    if candidates is None and rows.table and (own := customers_at_sites(columns, rows)):
        of_sites.append(Details(rows.table).picked(own))

    def on_all_sites() -> Problem:
        sites = sites_side(None, costs, rows, options)
        matrix = _chosen(costs.matrix, rows, sites)
        labels = None if sites.ids is None else tuple(sites.ids)
        return attrs.evolve(
            problem, matrix=matrix, site_ids=labels, site_names=None, candidates=sites.points
        )

    leaves_sites_out = len(columns.positions) < costs.matrix.shape[1]
    return Draft(
        problem=problem,
        customers=rows.details(costs.of_customers),
        sites=of_sites,
        pairs={
            heading: values[np.ix_(rows.positions, columns.positions)]
            for heading, values in costs.of_pairs.items()
        },
        on_all_sites=on_all_sites if leaves_sites_out else None,
    )


def _constructed(costs: Costs, rows: Side, columns: Side, allows_no_route: bool) -> Problem:
    weights = rows.weights if costs.weights is None else costs.weights[list(rows.positions)]
    matrix: Any = _chosen(costs.matrix, rows, columns)
    notes = [*costs.notes, *rows.notes, *columns.notes]
    if weights is None and rows.table is None:
        notes.append("Every weight is 1.")
    pairs = math.prod(matrix.shape)
    unreachable = pairs - np.isfinite(matrix.stored).sum()
    notes.append(f"{unreachable:,} of {pairs:,} pairs are unreachable.")
    given: dict[str, Any] = {"ids": rows.ids, "site_ids": columns.ids}
    if allows_no_route:  # The real model follows, once its columns have been read.
        given["objective"] = role("lenient_objective")
    return attrs.evolve(
        Problem.from_costs(matrix, 1, weights=weights, **given),
        points=rows.points,
        names=rows.names,
        candidates=columns.points,
        site_names=columns.names,
        geographic=rows.geographic or columns.geographic,
        notes=tuple(notes),
        unit=costs.unit,
        quantity=costs.quantity,
    )


def _read(source: Grid | Table | Costs, customers: Table | None, options: Options) -> Costs:
    weighted = not _has_weights(customers, options)
    try:
        return read_costs(source, options, customers, weighted=weighted)
    except NoColumnError as error:
        if customers is None or not (weighted and options.weight):
            raise
        raise InputError(
            f"{error}. {customers.label} has no column {options.weight}, only {customers.listing()}"
        ) from None


def _with_ids_respelt(costs: Costs, customers: Table | None, candidates: Table | None) -> Costs:
    """A data frame with a gap saves the id 1 as 1.0, in the costs or in the tables beside them."""
    for side, table in (("customers", customers), ("sites", candidates)):
        ids = getattr(costs, side)
        if table and ids and (spelt := spelt_as_in(table, ids)):
            old, new = next(pair for pair in zip(ids, spelt, strict=True) if pair[0] != pair[1])
            note = f"Ids such as {old} in {costs.label} are those such as {new} in {table.label}."
            changed: dict[str, Any] = {side: spelt}
            costs = attrs.evolve(costs, notes=(*costs.notes, note), **changed)
    return costs


def _chosen(costs: Floats | Matrix, rows: Side, columns: Side) -> Matrix:
    customers, sites = np.array(rows.positions), np.array(columns.positions)
    if isinstance(costs, Matrix):
        are_all = (rows.positions, columns.positions) == tuple(map(range, costs.shape))
        return costs if are_all else costs.take(customers, sites)
    shape = len(customers), len(sites)
    blocks = (costs[np.ix_(customers[block], sites)] for block in blocks_of(shape))
    return DenseMatrix.of_blocks(blocks, shape)


def _with_unlisted(costs: Costs, customers: Table, options: Options) -> Costs:
    """With the customers that the costs leave out, as a list of near pairs does, beyond every site."""
    if costs.customers is None or costs.weights is not None or costs.points is not None:
        return costs
    if not best_overlap(customers, costs.customers):
        return costs  # It is refused later, with the likely reason.
    key = key_column(customers, costs.customers, f"the customers of {costs.label}", options.id)
    if not (unlisted := sorted(set(customers.texts(key)).difference(costs.customers))):
        return costs
    note = f"No site reaches the customers that {costs.label} does not list: {some(unlisted)}."
    return attrs.evolve(
        costs,
        matrix=_with_unreachable_rows(costs.matrix, len(unlisted)),
        customers=[*costs.customers, *unlisted],
        of_customers=None,
        of_pairs={
            heading: _with_unreachable_rows(values, len(unlisted))
            for heading, values in costs.of_pairs.items()
        },
        notes=(*costs.notes, note),
    )


def _with_unreachable_rows(costs: Floats | Matrix, count: int) -> Any:
    """An array stays one, and a matrix is held as lists."""
    if not isinstance(costs, Matrix):
        return np.pad(costs, [(0, count), (0, 0)], constant_values=np.inf)
    customers, sites = costs.shape
    reached = [costs.served_by(site) for site in range(sites)]
    rows, values = map(np.concatenate, zip(*reached, strict=True))
    columns = np.repeat(np.arange(sites), [len(own) for own, _ in reached])
    return SparseMatrix.of_pairs(rows, columns, values, (customers + count, sites))


def _has_weights(customers: Table | None, options: Options) -> bool:
    if customers is None:
        return False
    if options.weight:
        return customers.lookup(options.weight) is not None or says_none(options.weight)
    return len(plausible_weights(customers, [])) == 1
