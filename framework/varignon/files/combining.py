"""INPUT and the candidates as they are read: after --sum and --join, and on the same kind of map."""

from collections.abc import Sequence

from ..errors import InputError
from ..formats.opening import Input, open_table
from ..tables.axes import named_axes
from ..tables.flows import flow_axes
from ..tables.guesses import join_name
from ..tables.joined import joined
from ..tables.options import Options
from ..tables.points import for_side_table
from ..tables.sums import summed_customers
from ..tables.systems import are_one
from ..tables.table import Table


def combined(
    customers: Table | None, sites: Table | None, joins: Sequence[Input], options: Options
) -> tuple[Table | None, Table | None, Options]:
    """Both tables with their added rows and joined columns, and options that name those columns."""
    if customers is None and not (joins and sites):
        raise InputError(
            "--join and --sum work on the customers of INPUT, which must be a table; "
            "--join also adds columns to --candidates"
        )
    # Flows that repeat cost as much as their sum, so they are left as they are.
    if customers is not None and options.sum and not flow_axes(customers, options):
        customers, options = summed_customers(
            customers, options, has_join=bool(joins), are_sites=sites is None
        )
    others = [
        open_table(each, options.for_table(join_name(position)), placed=False)
        for position, each in enumerate(joins)
    ]
    return joined(customers, sites, others, options)


def on_one_map(
    customers: Table, sites: Table | None, options: Options, *, has_metric: bool
) -> tuple[Table, Table | None]:
    """A projected GeoJSON file stays in its plane, unless the metric or the other table forbids."""
    stays_flat = options.is_planar if has_metric else _share_a_plane(customers, sites, options)
    if stays_flat:
        return customers, sites
    return customers.preferring_plane(False), sites and sites.preferring_plane(False)


def _share_a_plane(customers: Table, sites: Table | None, options: Options) -> bool:
    if sites is None or not (customers.grid.prefers_plane or sites.grid.prefers_plane):
        return True
    if customers.grid.prefers_plane and sites.grid.prefers_plane:
        return are_one(customers.grid.system, sites.grid.system)
    other = sites if customers.grid.prefers_plane else customers
    axes = named_axes(other, for_side_table(other, options))
    return axes is None or not axes.geographic
