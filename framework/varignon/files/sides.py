"""The customers and the sites of a table of costs, matched with the rows of their own tables."""

from collections.abc import Sequence

import attrs

from ..errors import InputError
from ..kernels.runtime import Floats
from ..tables.axes import named_axes
from ..tables.costs.values import Costs
from ..tables.details import Details
from ..tables.incomplete import read_complete
from ..tables.matching import are_among, best_overlap, key_column, positions, some
from ..tables.options import Options
from ..tables.points import depot_columns, find_label, for_side_table, label_columns
from ..tables.table import Table
from ..tables.weights import find_weight, read_weights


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


def customers_side(table: Table | None, costs: Costs, options: Options) -> Side:
    """Their own table, if they have one, must list the same customers as the costs."""
    in_costs = Side.in_costs(costs.matrix.shape[0], costs.customers, costs.points)
    if table is None:
        return in_costs
    what = f"the customers of {costs.label}"
    key = None
    if costs.customers is not None:
        if not best_overlap(table, costs.customers) and best_overlap(table, costs.sites or ()):
            raise InputError(
                f"{table.label} holds the sites of {costs.label}, and none of its customers. For a matrix "
                "with customers in columns give --layout transposed; for a long table, --customer-column"
            )
        key = key_column(table, costs.customers, what, options.id)
        listed = table.texts(key)
        known = set(costs.customers)
        if stranded := [label for label in listed if label not in known]:
            raise InputError(
                f"no site reaches these customers, which {costs.label} does not list: {some(stranded)}"
            )
        if strangers := sorted(known.difference(listed)):
            raise InputError(
                f"{costs.label} has customers that are not in {table.label}: {some(strangers)}"
            )
    return _matched(table, key, in_costs, options, what, weighted=costs.weights is None)


def sites_side(candidates: Table | None, costs: Costs, customers: Side, options: Options) -> Side:
    """The candidates, which may be only some sites of the costs; without a table, all."""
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


def _candidates(table: Table, costs: Costs, in_costs: Side, options: Options) -> Side:
    what = f"the sites of {costs.label}"
    key = None
    if costs.sites is not None:
        key = key_column(table, costs.sites, what, table.guesses.pinned("id"))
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
    coordinates = axes.columns if axes else ()
    taken = [key, *coordinates]
    weight = None
    if weighted:
        weight = find_weight(table, options, [] if key is None else [key])
        taken += depot_columns(table, options)
    own_ids, name = _label_columns(table, options, taken, is_keyed=key is not None)
    ids = own_ids if key is None else key
    position_of = {row: position for position, row in enumerate(table.rows)}

    def read(table: Table) -> Side:
        """The table may have lost its incomplete rows."""
        if key is None:
            found = [position_of[row] for row in table.rows]
            said = ["matched by the order of rows"]
        else:
            found = positions(table, key, in_costs.ids or (), what)
            said = [f"matched on {table.headings[key]}"]
        weights = None
        points = None if in_costs.points is None else in_costs.points[found]
        if axes:
            points = axes.read(table, options)
            said.append(axes.describe(table))
        if weighted:
            peers = [k for k in table.others([key]) if k in coordinates or weight is not None]
            weights, words = read_weights(
                table, weight, options, peers, labels=[key, own_ids, name]
            )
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


def _label_columns(
    table: Table, options: Options, taken: list[int | None], *, is_keyed: bool
) -> tuple[int | None, int | None]:
    """Those of the ids and the names. Beside a key, other ids are not used, and so are no guess."""
    ids, names = label_columns(table, taken)
    own_ids = next(iter(ids), None) if is_keyed else find_label(table, "id", options.id, taken)
    # What so many rows share is a region, and no name.
    is_region = not options.name and names and len(set(table.texts(names[0]))) <= len(table) / 2
    return own_ids, None if is_region else find_label(table, "name", options.name, taken)


def customers_at_sites(sites: Side, customers: Side) -> list[int] | None:
    """The customers that the sites are, if they have their ids."""
    if not (sites.ids and customers.ids and are_among(sites.ids, customers.ids)):
        return None
    row_of = {label: row for row, label in enumerate(customers.ids)}
    return [row_of[label] for label in sites.ids]


def _at_customers(sites: Side, customers: Side) -> Side:
    """Sites that have customers' ids are shown there, unless the ids are mere numbers."""
    rows = customers_at_sites(sites, customers)
    if customers.points is None or not rows or all(map(str.isdecimal, sites.ids or ())):
        return attrs.evolve(sites, points=None, geographic=False)
    return attrs.evolve(
        sites,
        points=customers.points[rows],
        notes=("The sites have customers' ids, and are shown at those customers.",),
    )
