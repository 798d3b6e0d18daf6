"""Posing terms: from what a caller gives for their columns and tables to data that the problem keeps."""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..composer.declaration import Parameter, name_of, parameters_of
from ..composer.syntax import suggestion
from ..errors import InputError
from ..formats.opening import Input, split_sheet
from ..kernels import Ints
from ..model.instance import Instance
from ..model.terms.columns import CUSTOMERS, PAIRS, SITES, TABLES, Declaration, Table
from ..tables.cells import cell_of
from ..tables.frames import counts_from_zero, is_frame
from ..tables.options import Heading, Options
from ..tables.systems import plane_of
from . import arrays
from .further_tables import TableReader, is_listing, table_of
from .given_graphs import GivenGraph

_EACH = {CUSTOMERS: "customer", SITES: "site"}


def declared_in(component: object) -> Iterator[tuple[Parameter, Declaration, Any]]:
    """Each column and table that a term or an objective has been given, tables first."""
    declared = parameters_of(type(component)).values() if component is not None else ()
    for each in sorted(declared, key=lambda each: bool(each.column and each.column.of != TABLES)):
        if each.column and (value := getattr(component, each.name)) is not None:
            yield each, each.column, value


def headings_in(components: Iterable[object], *, of_tables: bool = False) -> Iterator[Heading]:
    """The columns that the components name: of the input, or else of their own tables."""
    for component in components:
        for declared, declaration, value in declared_in(component):
            is_column = isinstance(value, str) and declaration.of != TABLES
            if is_column and declaration.is_of_a_table == of_tables:
                asker = f"{name_of(type(component))}'s {declared.name}"
                labels, low = declaration.labels, declared.details.low
                for owner in declaration.owners:
                    yield Heading(text=value, of=owner, asker=asker, labels=labels, low=low)


def headings_of_table(component: object, parameter: str) -> list[Heading]:
    """The columns that a component names in one of its tables."""
    return [each for each in headings_in([component], of_tables=True) if each.of == parameter]


def is_readable_frame(value: Any) -> bool:
    """Whether a table is given as a data frame that is more than a bare array of locations."""
    if not is_frame(value) or isinstance(value, Table):
        return False
    return not (hasattr(value, "iloc") and value.shape[1] == 2 and counts_from_zero(value.columns))


def at_nodes(component: Any, graph: GivenGraph, customers: Ints, sites: Ints) -> Any:
    """The component with a `Table` for each list of nodes, which need be no sites."""
    if isinstance(component, str):  # A spec can only name files.
        return component
    for declared, declaration, value in declared_in(component):
        if declaration.of == TABLES and is_listing(value):
            nodes = graph.numbers(value, f"{name_of(type(component))}'s {declared.name}")
            table = Table(
                ids=tuple(graph.labels(nodes) or (str(node + 1) for node in nodes)),
                locations=graph.map_of(customers, nodes).get("candidates"),
                from_customers=graph.distances(customers, nodes, math.inf).block(slice(None)),
                to_sites=graph.distances(nodes, sites, math.inf).block(slice(None)),
            )
            component = attrs.evolve(component, **{declared.name: table})
    return component


class Posing:
    """Gathers the data of one model's terms and objective."""

    def __init__(self, problem: Instance, sites: int | None) -> None:
        """Values for each site are for the first so many, or for all."""
        self._problem, self._sites = problem, sites or problem.site_count
        self.columns = dict(problem.columns)

    def posed(self, component: Any) -> Any:
        """The component with a heading for whatever data it held, which `columns` then has."""
        for declared, declaration, value in declared_in(component):
            what = f"{name_of(type(component))}'s {declared.name}"
            if declaration.of == TABLES:
                value = self._table(value, what, component, declared)
            elif declaration.is_of_a_table:
                value = self._of_table(value, what, component, declared, declaration)
            else:
                value = self._column(value, what, component, declared, declaration)
            component = attrs.evolve(component, **{declared.name: value})
        return component

    def _new_heading(self, component: object, declared: Parameter) -> str:
        taken = {heading for _, heading in self.columns}
        stem = f"{name_of(type(component))}_{declared.name}"
        headings = itertools.chain([stem], (f"{stem}_{k}" for k in itertools.count(2)))
        return next(heading for heading in headings if heading not in taken)

    def _table(self, value: Any, what: str, component: object, declared: Parameter) -> str:
        wanted = headings_of_table(component, declared.name)
        kept = None
        if isinstance(value, str):
            kept = self.columns.get((TABLES, value))
            is_complete = kept is not None and all(each.text in kept.columns for each in wanted)
            if is_complete or (kept is not None and not Path(split_sheet(value)[0]).exists()):
                return value
        if isinstance(value, str) or is_readable_frame(value):
            table = self._read(value, what, declared.name, wanted)
        else:
            table = table_of(value, what, self._problem)
        if kept is not None and kept.ids == table.ids:  # Another term reads the same file.
            table = attrs.evolve(kept, columns={**table.columns, **kept.columns})
        heading = value if isinstance(value, str) else self._new_heading(component, declared)
        self.columns[TABLES, heading] = table
        return heading

    def _read(self, source: Input, what: str, name: str, wanted: list[Heading]) -> Table:
        problem = self._problem
        system = plane_of(problem.crs)
        # Without a system of its own, a problem in the plane takes a projection's x and y as they are.
        options = Options(is_planar=system is None and not problem.geographic)
        try:
            return TableReader(problem, options, system).read(source, name, wanted)
        except InputError as error:
            hint = ". Such options are keywords of varignon.read" if " --" in str(error) else ""
            raise InputError(f"{what}: {error}{hint}") from None

    def _of_table(
        self, value: Any, what: str, component: object, declared: Parameter, of: Declaration
    ) -> str | float:
        key = TABLES, getattr(component, of.of)
        if key not in self.columns:
            raise InputError(f"{what} is a column of {of.of}, which is not given")
        table = self.columns[key]
        if isinstance(value, float):
            return value
        if isinstance(value, str) and value not in table.columns:
            hint = suggestion(value, table.columns)
            raise InputError(f"{what} names the column {value}, which {of.of} lacks.{hint}")
        heading = value if isinstance(value, str) else self._new_heading(component, declared)
        given = table.columns[value] if isinstance(value, str) else value
        values = _checked(given, what, declared, len(table), f"row of {of.of}")
        self.columns[key] = attrs.evolve(table, columns={**table.columns, heading: values})
        return heading

    def _column(
        self, value: Any, what: str, component: object, declared: Parameter, of: Declaration
    ) -> str | float:
        problem = self._problem
        if isinstance(value, float):
            return value
        if of.owners != (CUSTOMERS,) and not problem.is_discrete:
            raise InputError(
                f"{what} differs from site to site, and here facilities go anywhere; "
                "give one number, or give candidates"
            )
        if isinstance(value, str):
            for owner in of.owners:
                self._require(owner, value, what)
                if owner != PAIRS:
                    self._check_kept(self.columns[owner, value], f"{what}, {value},", declared)
            return value
        heading = self._new_heading(component, declared)
        for owner, given in zip(of.owners, self._for_each_owner(value, of, what), strict=True):
            self.columns[owner, heading] = self._values(given, owner, what, declared)
        return heading

    def _for_each_owner(self, value: Any, of: Declaration, what: str) -> Iterable[Any]:
        if len(of.owners) == 1:
            return [value]
        if isinstance(value, tuple | list) and len(value) == 2 and np.ndim(value[0]):
            return value
        if self._problem.candidates is None and self._problem.n == self._sites:
            return [value, value]  # The customers are the sites.
        raise InputError(f"{what} needs two arrays: (the customers' values, the sites' values)")

    def _values(self, given: Any, owner: str, what: str, declared: Parameter) -> Any:
        problem = self._problem
        if owner == PAIRS:
            values, shape = arrays.numbers(given, what), (problem.n, problem.site_count)
            if values.shape != shape or np.isnan(values).any():
                raise InputError(
                    f"{what} must be {shape[0]} × {shape[1]} numbers, one for each pair"
                )
            return values
        count = problem.n if owner == CUSTOMERS else self._sites
        values = _checked(given, what, declared, count, _EACH[owner])
        added = problem.site_count - count if owner == SITES else 0
        return np.append(values, np.full(added, "" if values.dtype.kind == "U" else np.nan))

    def _check_kept(self, values: Any, what: str, declared: Parameter) -> None:
        """A column that was read for another parameter, or with another range."""
        assert declared.column is not None
        if declared.column.labels != (values.dtype.kind == "U"):
            raise InputError(f"{what} is wanted both as labels and as numbers; copy the column")
        if not declared.column.labels:
            _require_range(np.where(np.isnan(values), math.inf, values), what, declared)

    def _require(self, owner: str, heading: str, what: str) -> None:
        if (owner, heading) not in self.columns:
            known = [key[1] for key in self.columns if key[0] == owner]
            raise InputError(
                f"{what} names {heading}, and this problem has no such column of the {owner}."
                f"{suggestion(heading, known)} Give the term to varignon.read, or give it an array"
            )


def _checked(given: Any, what: str, declared: Parameter, count: int, each: str) -> Any:
    assert declared.column is not None
    values = as_labels(given) if declared.column.labels else arrays.numbers(given, what)
    if values.shape not in ((count,), (count, 1)):
        raise InputError(
            f"{what} must have {count} values, one for each {each}; not the shape {values.shape}"
        )
    if not declared.column.labels:
        _require_range(values.ravel(), what, declared)
    return values.ravel()


def _require_range(values: Any, what: str, declared: Parameter) -> None:
    low = declared.details.low
    is_bad = ~(values > -math.inf) if low is None else ~(values >= low)
    rule = "numbers" if low is None else f"numbers of at least {low:g}"
    arrays.refuse_rows(is_bad, values, what, rule)


def as_labels(given: Any) -> Any:
    """Text for each value: 3 and 3.0 are one label, and a missing value is the empty one."""

    def label(value: Any) -> str:
        if isinstance(value, float):
            return str(cell_of(value))
        return "" if value is None else str(value).strip()

    values = np.asarray(given, object)
    return np.array([label(each) for each in values.ravel().tolist()], str).reshape(values.shape)
