"""A problem as its files have it, before the model is applied."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats
from ..model.instance import Place
from ..problems.constructors import Problem
from ..tables.details import Details
from ..tables.systems import System
from ..tables.table import Table


@attrs.frozen(eq=False)
class Listed:
    """Facilities that exist already, and their table if they have one, with a row for each."""

    places: Sequence[Place]
    table: Table | None
    is_fixed: bool = True  # or else they are to be evaluated


@attrs.frozen(kw_only=True, eq=False)
class Draft:
    """A problem, and the tables in which its model may look columns up."""

    problem: Problem
    customers: Sequence[Details] = ()
    sites: Sequence[Details] = ()
    pairs: Mapping[str, Floats] = attrs.Factory(dict)  # the columns of a long table that terms name
    listed: Sequence[Listed] = ()
    given: Table | None = None  # of the facilities to be evaluated
    # The number of sites, without those that the listed facilities have added.
    own_sites: int = attrs.Factory(lambda self: self.problem.site_count, takes_self=True)
    # Where only some sites of a table of costs are candidates, this makes the problem on all.
    on_all_sites: Callable[[], Problem] | None = None
    demand: str | None = None  # the heading of the demands, where a join has given them a new one
    own_p: int | None = None  # that which the file states
    # The system of x and y that stay in the plane, where all tables must share it.
    system: System | None = None
    implied: dict[str, str] = attrs.Factory(dict)  # the options that the file's format stands for

    def with_file_rows(self) -> Draft:
        """So that a message can point at a customer without an id as the file's own errors do."""
        problem = self.problem
        if problem.customer_ids is not None or problem.file_rows is not None:
            return self
        table = self.customers[0].table if self.customers else None
        if table is None or table.transpose_of is not None:
            return self.with_fields(file_rows=("customer", np.arange(1, problem.n + 1)))
        lines = np.fromiter(map(table.grid.line_of, table.rows), np.int64, len(table))
        return self.with_fields(file_rows=(table.grid.row_word, lines))

    def with_fields(self, **fields: Any) -> Draft:
        """The draft of the same problem, but for these fields."""
        return attrs.evolve(self, problem=attrs.evolve(self.problem, **fields))
