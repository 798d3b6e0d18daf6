"""The columns and tables that terms and objectives declare, from the files of a command."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..formats.opening import Input
from ..model.terms.columns import CUSTOMERS, PAIRS, SITES, TABLES, Table
from ..problems.further_tables import TableReader
from ..problems.terms import declared_in, headings_in, headings_of_table, is_readable_frame
from ..tables.details import Details
from ..tables.options import Heading
from .amounts import Lookup


def tables_in(components: Sequence[object]) -> Iterator[tuple[object, str, Any]]:
    """Each table that is given: its component, the parameter's name, and the file or the data."""
    for component in components:
        for declared, declaration, value in declared_in(component):
            if declaration.of == TABLES:
                yield component, declared.name, value


def declared_columns(components: Sequence[object], lookup: Lookup) -> dict[tuple[str, str], Any]:
    """The values of all that the components name, as a problem keeps them."""
    draft, found = lookup.draft, {}
    for heading in headings_in(components):
        if heading.of == CUSTOMERS:
            found[CUSTOMERS, heading.text] = lookup.declared(draft.customers, heading)
        elif heading.of == SITES and draft.problem.is_discrete:
            found[SITES, heading.text] = _of_sites(heading, lookup)
        elif heading.of == PAIRS:
            if heading.text not in draft.pairs:
                raise InputError(
                    f"{heading.asker} names the column {heading.text}, which needs --costs with a "
                    "long table: one that has a row for each pair of a customer and a site"
                )
            found[PAIRS, heading.text] = draft.pairs[heading.text]
    return found | _tables_in_files(components, lookup)


def _tables_in_files(components: Sequence[object], lookup: Lookup) -> dict[tuple[str, str], Table]:
    """A file is read once, with the columns that any component wants of it."""
    wanted: dict[str, tuple[str, list[Heading]]] = {}
    for component, parameter, path in tables_in(components):
        if isinstance(path, str):
            wanted.setdefault(path, (parameter, []))[1].extend(
                headings_of_table(component, parameter)
            )
    return {(TABLES, path): _read(path, *own, lookup) for path, own in wanted.items()}


def with_frames_read(component: Any, lookup: Lookup) -> Any:
    """The component with a `Table` for each data frame, which is read as a file would be."""
    for _, parameter, given in tables_in([component]):
        if is_readable_frame(given):
            table = _read(given, parameter, headings_of_table(component, parameter), lookup)
            component = attrs.evolve(component, **{parameter: table})
    return component


def _read(source: Input, parameter: str, wanted: list[Heading], lookup: Lookup) -> Table:
    draft = lookup.draft
    on_all_sites = draft.on_all_sites and draft.on_all_sites()
    reader = TableReader(draft.problem, lookup.options, draft.system, on_all_sites, lookup.notes)
    return reader.read(source, parameter, wanted)


def _of_sites(heading: Heading, lookup: Lookup) -> Any:
    """A given facility that is on no candidate has the value in its own file, if there is one."""
    draft = lookup.draft
    values = np.full(draft.problem.site_count, "" if heading.labels else math.nan, object)
    if draft.own_sites:
        values[: draft.own_sites] = lookup.declared(draft.sites, heading)
    for listed in draft.listed:
        if listed.table is not None and listed.table.lookup(heading.text) is not None:
            sites = np.array(listed.places, np.int64)
            if (is_new := sites >= draft.own_sites).any():
                own = lookup.declared([Details(listed.table)], heading, gaps=True)
                values[sites[is_new]] = own[is_new]
    return values.astype(str if heading.labels else float)
