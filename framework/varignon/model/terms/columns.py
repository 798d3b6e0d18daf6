"""The data that terms and objectives declare, and the copies of them that hold it.

A component only names its columns, by heading. The problem keeps the values, so cutting it into
parts or adding a site changes them in one place, whoever declared them.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...errors import InputError
from ...kernels import Floats, Ints

if TYPE_CHECKING:
    from ..instance import Instance


DECLARATION = "varignon.column"  # the key of a field's metadata
CUSTOMERS, SITES, BOTH, PAIRS, TABLES = "customers", "sites", "both", "pairs", "tables"

# By what the values are of, and their heading. A column of BOTH stands under CUSTOMERS and SITES.
# Labels are arrays of text, PAIRS a dense or sparse array, and TABLES a `Table`.
Columns = Mapping[tuple[str, str], Any]


@attrs.frozen(kw_only=True)
class Declaration:
    """What `column` or `table` says of a field."""

    of: str  # one of the five words above, or the name of the field that has the table
    labels: bool = False  # its values are text
    missing: float | None = None  # the value of a site that is added later; None demands one

    @property
    def owners(self) -> tuple[str, ...]:
        return (CUSTOMERS, SITES) if self.of == BOTH else (self.of,)

    @property
    def is_of_a_table(self) -> bool:
        return self.of not in (CUSTOMERS, SITES, BOTH, PAIRS, TABLES)


@attrs.frozen(kw_only=True, eq=False)
class Table:
    """Further places that a model speaks of, such as plants or rivals, with a row for each.

    It has `locations`, from which the problem's metric gives distances, or else the distances
    themselves. `Plan.distances_from` and `Programme.distances_from` serve both cases.
    """

    ids: tuple[str, ...]
    """The label of each row."""
    names: tuple[str, ...] | None = None
    """What the rows are called."""
    locations: Floats | None = None
    """In the problem's coordinates."""
    to_sites: Floats | None = None
    """Distances with a row for each of these places and a column for each site."""
    from_customers: Floats | None = None
    """Distances with a row for each customer and a column for each of these places."""
    columns: Mapping[str, Any] = attrs.Factory(dict)
    """Further values for each row, by heading."""

    def __len__(self) -> int:
        return len(self.ids)


def declarations_of(component: object) -> dict[str, Declaration]:
    """The fields of a component that are columns or tables."""
    cls = type(component)
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return {
        each.name: each.metadata[DECLARATION] for each in fields if DECLARATION in each.metadata
    }


def filled[Component](
    component: Component, problem: Instance, *, as_arrays: bool = False
) -> Component:
    """A copy whose columns are arrays, and whose tables are `Table`s; itself, if it has neither.

    In the plane, a column of the sites stays the one number that it is, unless all are `as_arrays`.
    """
    declarations = declarations_of(component)
    if not declarations:
        return component
    twin = copy.copy(component)
    for name, declaration in declarations.items():
        if (given := getattr(component, name)) is not None:
            values = _values(given, declaration, component, problem)
            is_one_number = isinstance(values, float | str)
            object.__setattr__(
                twin, name, np.array([values]) if as_arrays and is_one_number else values
            )
    return twin


def _values(given: Any, declaration: Declaration, component: object, problem: Instance) -> Any:
    if declaration.of == TABLES:
        return problem.columns[TABLES, given]
    if declaration.is_of_a_table:
        table = problem.columns[TABLES, getattr(component, declaration.of)]
        return table.columns[given] if isinstance(given, str) else np.full(len(table), given)
    found = tuple(_column(given, owner, declaration, problem) for owner in declaration.owners)
    return found if declaration.of == BOTH else found[0]


def _column(given: Any, owner: str, declaration: Declaration, problem: Instance) -> Any:
    if isinstance(given, np.ndarray):  # A keyword's own array; in the plane, its entries are alike.
        return given if problem.is_discrete else float(given[0])
    if not isinstance(given, str):
        value = f"{given:g}" if declaration.labels else float(given)
        if owner == SITES and not problem.is_discrete:
            return value
        if owner == PAIRS:
            return np.broadcast_to(value, (problem.n, problem.site_count))
        return np.full(problem.site_count if owner == SITES else problem.n, value)
    values = problem.columns[owner, given]
    if owner != SITES or declaration.labels or not np.isnan(values).any():
        return values
    if declaration.missing is not None:
        return np.nan_to_num(values, nan=declaration.missing, posinf=np.inf)
    site = int(np.isnan(values).argmax())
    label = problem.site_ids[site] if problem.site_ids else site + 1
    raise InputError(
        f"the facility {label} is on none of the candidates, so it has no {given}; "
        "add it to the candidates"
    )


def cut(columns: Columns, customers: Ints | None, sites: Ints | None) -> Columns:
    """The columns of these customers and sites; None keeps all."""
    rows = slice(None) if customers is None else customers
    kept = slice(None) if sites is None else sites

    def part_of(owner: str, values: Any) -> Any:
        if owner == PAIRS:
            return values[rows][:, kept]
        if owner != TABLES:
            return values[rows if owner == CUSTOMERS else kept]
        return attrs.evolve(
            values,
            to_sites=None if values.to_sites is None else values.to_sites[:, kept],
            from_customers=None if values.from_customers is None else values.from_customers[rows],
        )

    return {key: part_of(key[0], values) for key, values in columns.items()}


def with_more_sites(columns: Columns, count: int) -> Columns:
    """The new sites have no values: NaN, or an empty label."""

    def grown(owner: str, values: Any) -> Any:
        if owner == SITES:
            return np.append(values, np.full(count, "" if values.dtype.kind == "U" else np.nan))
        if owner == PAIRS or (owner == TABLES and values.to_sites is not None):
            raise InputError(
                "a facility that is on no site is not in the table of costs; add it to the candidates"
            )
        return values

    return {key: grown(key[0], values) for key, values in columns.items()}
