"""Facilities to be evaluated, whose own table may give their opening costs and capacities."""

import math
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats, Ints
from ..problems.constructors import Problem
from ..problems.given_facilities import resolve_places
from ..problems.roads import with_routes
from ..tables.options import Options
from ..tables.table import Table
from .amounts import AMOUNTS, Lookup, holder_of
from .drafts import Draft, Listed
from .sizes import Size, in_own_sizes, shares_places


def with_given_sites(
    draft: Draft, locations: Floats, table: Table, options: Options
) -> tuple[Draft, Floats | Ints]:
    """Facilities to be evaluated become sites, if their table has amounts that are asked for.

    They come back as the numbers of sites, if their locations alone would stand for other sizes.
    """
    problem = draft.problem
    own = [each.own_column(table, getattr(options, each.option)) for each in AMOUNTS]
    own += [table.lookup(each.text) for each in options.declared if each.of == "sites"]
    is_silent = all(column is None for column in own)
    if is_silent and not (options.site_amounts and shares_places(problem)):
        return draft, locations
    if problem.is_discrete and all(holder_of(draft.sites, name) for name in options.site_columns):
        problem, places = resolve_places(problem, locations, "given")
        sized = Lookup(draft, options).sized(problem, Listed(places, table))
        if is_silent and sized == places:
            return draft, locations
        listed = [*draft.listed, Listed(sized, table, is_fixed=False)]
        facilities = locations if sized == places else np.array(sized, np.int64)
        return attrs.evolve(draft, problem=problem, listed=listed), facilities
    if is_silent:
        return draft, locations
    # No other place has such amounts, so these facilities and the fixed ones are all the sites.
    assert problem.sites is not None
    fixed = problem.sites[np.array(problem.fixed, int)] if problem.is_discrete else problem.fixed
    problem = attrs.evolve(
        problem, is_discrete=True, candidates=locations, site_ids=None, site_names=None, fixed=()
    )
    problem, places = resolve_places(with_routes(problem), fixed, "fixed")
    listed = [
        Listed(range(len(locations)), table, is_fixed=False),
        *(Listed(places, each.table) for each in draft.listed),
    ]
    problem = attrs.evolve(problem, fixed=tuple(places))
    return attrs.evolve(draft, problem=problem, sites=(), own_sites=0, listed=listed), locations


def with_own_amounts(
    problem: Problem, locations: Floats, table: Table
) -> tuple[Problem, Floats | Ints]:
    """As `with_given_sites`, for a problem that has its model. Columns are known by their headings."""
    amounts = [each for each in AMOUNTS if getattr(problem, each.keyword) is not None]
    is_silent = not any(each.columns(table) for each in amounts)
    if is_silent and not (amounts and shares_places(problem)):
        return problem, locations
    problem = problem.on_sites()
    bare = attrs.evolve(problem, opening_costs=None, capacities=None)
    grown, places = resolve_places(bare, locations, "given")
    lookup = Lookup(Draft(problem=grown, own_sites=problem.site_count), Options())
    sizes = [
        Size(
            getattr(problem, each.keyword), lookup.stated(Listed(places, table), each, each.option)
        )
        for each in reversed(amounts)
        if shares_places(problem)
    ]
    sized = in_own_sizes(grown, places, table, sizes)
    if is_silent and sized == places:
        return problem, locations
    lookup.notes.clear()
    fields: dict[str, Any] = {}
    for amount in amounts:
        of_sites = getattr(problem, amount.keyword)
        usual = of_sites[0] if of_sites.min() == of_sites.max() else math.nan
        values = np.append(of_sites, np.full(grown.site_count - len(of_sites), usual))
        lookup.fill_in(values, Listed(sized, table, is_fixed=False), amount, amount.option)
        fields[amount.keyword] = values
    facilities = locations if sized == places else np.array(sized, np.int64)
    return attrs.evolve(grown, notes=(*grown.notes, *lookup.notes), **fields), facilities
