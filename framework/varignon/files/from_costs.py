"""A problem from a table of costs, with the weights and coordinates that other tables add."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from ..model.matrices import DenseMatrix, Matrix, SparseMatrix, blocks_of
from ..model.roles import role
from ..problems.constructors import Problem
from ..tables.axes import named_axes
from ..tables.costs.reading import read_costs
from ..tables.costs.values import Costs
from ..tables.details import Details
from ..tables.incomplete import read_complete
from ..tables.matching import are_among, best_overlap, key_column, positions, some, spelt_as_in
from ..tables.options import Options, says_none
from ..tables.points import depot_columns, find_label, for_side_table, label_columns
from ..tables.table import Grid, NoColumnError, Table
from ..tables.weights import find_weight, plausible_weights, read_weights
from .drafts import Draft


@attrs.frozen(kw_only=True, eq=False)
class Side:
    """The customers or the sites: which rows or columns of the costs they are, and their details."""

    positions: Sequence[int]
    ids: Sequence[str] | None
    points: Floats | None = None
    geographic: bool = False
    names: tuple[str, ...] | None = None
    weights: Floats | None = None
    notes: tuple[str, ...] = ()
    table: Table | None = None  # with a row for each, if they have a file of their own

    def details(self, of_costs: Details | None) -> list[Details]:
        """The tables that say more of them: their own first, and then the costs."""
        own = [] if self.table is None else [Details(self.table)]
        return own + ([] if of_costs is None else [of_costs.picked(self.positions)])

    @classmethod
    def in_costs(cls, count: int, ids: list[str] | None, points: Floats | None) -> Side:
        """All that the costs list, in their order."""
        return cls(positions=range(count), ids=ids, points=points, geographic=points is not None)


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
    rows = Side.in_costs(costs.matrix.shape[0], costs.customers, costs.points)
    if customers is not None:
        own_options = options if candidates is None else options.without_sites()
        rows = _customers(customers, costs, rows, own_options)
    columns = _sites(candidates, costs, rows, options)
    weights = rows.weights if costs.weights is None else costs.weights[list(rows.positions)]
    matrix: Any = _chosen(costs.matrix, rows, columns)
    pairs = math.prod(matrix.shape)
    notes = [*costs.notes, *rows.notes, *columns.notes]
    if weights is None and customers is None:
        notes.append("Every weight is 1.")
    notes.append(
        f"{pairs - np.isfinite(matrix.stored).sum():,} of {pairs:,} pairs are unreachable."
    )
    given: dict[str, Any] = {"ids": rows.ids, "site_ids": columns.ids}
    if allows_no_route:  # The real model follows, once its columns have been read.
        given["objective"] = role("lenient_objective")
    problem = attrs.evolve(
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
    of_sites = columns.details(costs.of_sites)
    if candidates is None and rows.table and (own := _rows_of_sites(columns, rows)):
        of_sites.append(Details(rows.table).picked(own))

    def on_all_sites() -> Problem:
        sites = _sites(None, costs, rows, options)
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


def _sites(candidates: Table | None, costs: Costs, customers: Side, options: Options) -> Side:
    sites = Side.in_costs(costs.matrix.shape[1], costs.sites, costs.candidates)
    if candidates is None:
        is_on_the_map = sites.points is not None and sites.geographic == customers.geographic
        return sites if is_on_the_map else _at_customers(sites, customers)
    sites = _candidates(candidates, costs, sites, options)
    have_points = customers.points is not None and sites.points is not None
    if have_points and customers.geographic != sites.geographic:
        raise InputError(
            f"{candidates.label} and the customers have different kinds of coordinates"
        )
    return sites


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
    given = costs.matrix
    matrix: Floats | Matrix
    if isinstance(given, Matrix):
        (count, sites), served = given.shape, list(map(given.served_by, range(given.shape[1])))
        owners, values = map(np.concatenate, zip(*served, strict=True))
        columns = np.repeat(np.arange(sites), [len(own) for own, _ in served])
        matrix = SparseMatrix.of_pairs(owners, columns, values, (count + len(unlisted), sites))
    else:
        matrix = np.pad(given, [(0, len(unlisted)), (0, 0)], constant_values=np.inf)
    note = f"No site reaches the customers that {costs.label} does not list: {some(unlisted)}."
    return attrs.evolve(
        costs,
        matrix=matrix,
        customers=[*costs.customers, *unlisted],
        of_customers=None,
        of_pairs={
            heading: np.pad(values, [(0, len(unlisted)), (0, 0)], constant_values=np.inf)
            for heading, values in costs.of_pairs.items()
        },
        notes=(*costs.notes, note),
    )


def _has_weights(customers: Table | None, options: Options) -> bool:
    if customers is None:
        return False
    if options.weight:
        return customers.lookup(options.weight) is not None or says_none(options.weight)
    return len(plausible_weights(customers, [])) == 1


def _customers(table: Table, costs: Costs, in_costs: Side, options: Options) -> Side:
    key = None
    if costs.customers is not None:
        if not best_overlap(table, costs.customers) and best_overlap(table, costs.sites or ()):
            raise InputError(
                f"{table.label} holds the sites of {costs.label}, and none of its customers. For a matrix "
                "with customers in columns give --layout transposed; for a long table, --customer-column"
            )
        key = key_column(table, costs.customers, f"the customers of {costs.label}", options.id)
        listed, known = table.texts(key), set(costs.customers)
        if stranded := [label for label in listed if label not in known]:
            raise InputError(
                f"no site reaches these customers, which {costs.label} does not list: {some(stranded)}"
            )
        if strangers := sorted(known.difference(listed)):
            raise InputError(
                f"{costs.label} has customers that are not in {table.label}: {some(strangers)}"
            )
    return _matched(
        table,
        key,
        in_costs,
        options,
        f"the customers of {costs.label}",
        weighted=costs.weights is None,
    )


def _candidates(table: Table, costs: Costs, in_costs: Side, options: Options) -> Side:
    what = f"the sites of {costs.label}"
    key = (
        None
        if costs.sites is None
        else key_column(table, costs.sites, what, table.guesses.pinned("id"))
    )
    side = _matched(table, key, in_costs, for_side_table(table, options), what, weighted=False)
    note = f"{len(side.positions)} of {len(in_costs.positions)} sites are candidates."
    return attrs.evolve(side, notes=(*side.notes, note))


def _matched(
    table: Table, key: int | None, in_costs: Side, options: Options, what: str, *, weighted: bool
) -> Side:
    """A table's rows, matched on a column of ids or, where the costs have none, by their order."""
    if key is None and len(table) != len(in_costs.positions):
        raise InputError(
            f"{what} have no ids, so they must be the rows of {table.label} in their order; "
            f"but they are {len(in_costs.positions):,}, and it has {len(table):,}"
        )
    if axes := named_axes(table, options):
        axes.record_guesses(table, options)
    position_of = {row: position for position, row in enumerate(table.rows)}
    coordinates = axes.columns if axes else ()
    weight = find_weight(table, options, [] if key is None else [key]) if weighted else None
    taken = [key, *coordinates, *(depot_columns(table, options) if weighted else [])]
    other_ids, names = label_columns(table, taken)
    own = find_label(table, "id", options.id, taken) if key is None else next(iter(other_ids), None)
    # What so many rows share is a region, and no name.
    is_region = not options.name and names and len(set(table.texts(names[0]))) <= len(table) / 2
    name = None if is_region else find_label(table, "name", options.name, taken)

    def read(table: Table) -> Side:
        if key is None:
            found, said = [position_of[row] for row in table.rows], ["matched by the order of rows"]
        else:
            found = positions(table, key, in_costs.ids or (), what)
            said = [f"matched on {table.headings[key]}"]
        ids, weights = own if key is None else key, None
        points = None if in_costs.points is None else in_costs.points[found]
        if axes:
            points = axes.read(table, options)
            said.append(axes.describe(table))
        if weighted:
            peers = [k for k in table.others([key]) if k in coordinates or weight is not None]
            weights, words = read_weights(table, weight, options, peers, labels=[key, own, name])
            said.append(words)
        return Side(
            positions=found,
            ids=None if ids is None else table.texts(ids),
            points=points,
            geographic=axes.geographic if axes else in_costs.geographic,
            names=None if name is None else tuple(table.texts(name)),
            weights=weights,
            notes=(*table.notes, f"Columns of {table.label}: {', '.join(said)}."),
            table=table,
        )

    return read_complete(table, read, coordinates, weight, options)


def _rows_of_sites(sites: Side, customers: Side) -> list[int] | None:
    """The customers that the sites are, if they have their ids."""
    if not (sites.ids and customers.ids and are_among(sites.ids, customers.ids)):
        return None
    row_of = {label: row for row, label in enumerate(customers.ids)}
    return [row_of[label] for label in sites.ids]


def _at_customers(sites: Side, customers: Side) -> Side:
    """Sites that have customers' ids are shown there, unless the ids are mere numbers."""
    rows = _rows_of_sites(sites, customers)
    if customers.points is None or not rows or all(map(str.isdecimal, sites.ids or ())):
        return attrs.evolve(sites, points=None, geographic=False)
    return attrs.evolve(
        sites,
        points=customers.points[rows],
        notes=("The sites have customers' ids, and are shown at those customers.",),
    )
