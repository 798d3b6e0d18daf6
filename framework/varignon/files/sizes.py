"""Which size a facility has, if it is given by coordinates at which several sites stand."""

from collections.abc import Sequence

import attrs
import numpy as np

from ..errors import warn
from ..kernels import Floats
from ..model.instance import Place
from ..problems.constructors import Problem
from ..problems.given_facilities import site_labels, site_names
from ..tables.matching import some
from ..tables.points import label_columns
from ..tables.table import Table


@attrs.frozen(eq=False)
class Size:
    """One amount in which sites differ, such as the capacity."""

    of_sites: Floats
    stated: Floats  # for each facility, by its own table; NaN where that is silent


def shares_places(problem: Problem) -> bool:
    """Whether two of its sites have the same coordinates."""
    if not problem.is_discrete or (sites := problem.sites) is None:
        return False
    return len(np.unique(sites[:, 0] + 1j * sites[:, 1])) < len(sites)


def in_own_sizes(
    problem: Problem, places: Sequence[Place], table: Table, sizes: Sequence[Size]
) -> list[Place]:
    """For each facility, the site at its place that its row names, or else whose amounts are nearest.

    `places` are any sites there. The first of the `sizes` counts most.
    """
    if not sizes:
        return list(places)
    assert problem.sites is not None
    given = np.array(places, np.int64).tolist()
    own_sites = problem.sites[: len(sizes[0].of_sites)]
    ids, names = site_labels(problem), site_names(problem) or site_labels(problem)
    # Ids that are mere numbers may well count the facilities, and not the sites.
    labels = [
        table.texts(column)
        for columns in label_columns(table, [])
        for column in columns
        if not table.is_numeric(column) or table.headings[column].casefold() == "site"
    ]
    chosen, unsure = list(given), []
    for row, site in enumerate(given):
        if site >= len(own_sites) or site in problem.fixed:
            continue
        there = np.flatnonzero((own_sites == own_sites[site]).all(axis=1)).tolist()
        there = [each for each in there if each not in (*chosen[:row], *problem.fixed)]
        called = {each[row] for each in labels}
        there = [each for each in there if called & {ids[each], names[each]}] or there
        for size in sizes:
            there = _nearest(there, size.of_sites, size.stated[row])
        chosen[row] = there[0]
        if any(len(set(size.of_sites[there].tolist())) > 1 for size in sizes):
            unsure.append(ids[there[0]])
    if unsure:
        warn(
            f"{table.label} does not say which size a facility has where sites share a place, so "
            f"the first counts: {some(unsure)}. Give it the sites' ids, capacities or opening costs"
        )
    return list(chosen)


def _nearest(sites: list[int], amounts: Floats, stated: float) -> list[int]:
    if np.isnan(stated):
        return sites
    gaps = [0.0 if amounts[site] == stated else abs(amounts[site] - stated) for site in sites]
    return [site for site, gap in zip(sites, gaps, strict=True) if gap == min(gaps)]
