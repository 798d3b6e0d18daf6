"""From a table in any layout to costs."""

from ..options import Options
from ..table import Grid, Table
from ..units_row import without_units_row
from .first_row import cost_table
from .gaps import without_gaps
from .layout import is_long
from .long_tables import read_long_table
from .margins import with_labels_in_front
from .matrices import read_matrix
from .values import Costs


def read_costs(
    source: Grid | Table | Costs,
    options: Options,
    customers: Table | None = None,
    *,
    weighted: bool = True,
) -> Costs:
    """`customers` helps to tell the customers from the sites. Weights are read if `weighted`."""
    if isinstance(source, Grid):
        source = cost_table(source, options, customers)
    if isinstance(source, Table):
        source = with_labels_in_front(without_units_row(source), options)
        read = read_long_table if is_long(source, options) else read_matrix
        source = read(source, options, customers, weighted)
    return without_gaps(source, options)
