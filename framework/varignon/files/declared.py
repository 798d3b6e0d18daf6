"""The columns and tables that terms and objectives declare, from the files of a command."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..model.terms.columns import CUSTOMERS, SITES, TABLES
from ..problems.terms import declared_in, headings_in
from ..tables.details import Details
from ..tables.options import Heading
from .amounts import Lookup
from .further_tables import read_table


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
    for component, parameter, path in tables_in(components):
        if isinstance(path, str):
            wanted = [
                each for each in headings_in([component], of_tables=True) if each.of == parameter
            ]
            table, notes = read_table(path, draft.problem, wanted, lookup.options, draft.system)
            found[TABLES, path] = table
            lookup.notes += notes
    return found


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
