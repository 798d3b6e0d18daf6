"""A problem from a table of costs, with the weights and coordinates that other tables add."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..problems.constructors import Problem
from .axes import named_axes
from .costs import read_costs
from .matching import best_overlap, key_column, positions, some
from .options import Options
from .points import find_labels, for_side_table, warn_of_capacities
from .table import Grid, Table
from .weights import find_weight, plausible_weights, read_weights


def problem_of_costs(
    grid: Grid, customers: Table | None, candidates: Table | None, options: Options
) -> Problem:
    """The problem with p = 1. Customers and sites keep the order of their own tables, if any."""
    own_weights = customers is not None and (
        customers.lookup(options.weight) is not None or options.weight.casefold() == "none"
        if options.weight
        else len(plausible_weights(customers, [])) == 1
    )
    costs = read_costs(grid, options, customers, weighted=not own_weights)
    rows, columns = np.arange(len(costs.customers)), np.arange(len(costs.sites))
    weights, notes = costs.weights, list(costs.notes)
    extras: dict[str, Any] = {}
    if customers is not None:
        if not best_overlap(customers, costs.customers) and best_overlap(customers, costs.sites):
            raise InputError(
                f"{customers.label} holds the sites of {grid.label}, and none of its customers. A "
                "matrix needs customers in rows; for a long table, see --customer-column"
            )
        key = key_column(customers, costs.customers, f"the customers of {grid.label}", options.id)
        listed, priced = customers.texts(key), set(costs.customers)
        if stranded := [label for label in listed if label not in priced]:
            raise InputError(
                f"no site reaches these customers, which {grid.label} does not list: {some(stranded)}"
            )
        if strangers := sorted(priced.difference(listed)):
            raise InputError(
                f"{grid.label} has customers that are not in {customers.label}: {some(strangers)}"
            )
        rows = np.array(positions(customers, key, costs.customers, "the customers"))
        weights = None if weights is None else weights[rows]
        extras["points"], extras["names"], geographic, said = _details(customers, key, options)
        extras["geographic"] = bool(geographic)
        if weights is None:
            weights, words = read_weights(
                customers,
                find_weight(customers, options, [key]),
                options,
                range(len(customers.columns)),
            )
            said += f", {words}"
        notes += [*customers.notes, f"Columns of {customers.label}: {said}."]
    if candidates is not None:
        key = key_column(candidates, costs.sites, f"the sites of {grid.label}")
        columns = np.array(positions(candidates, key, costs.sites, f"the sites of {grid.label}"))
        extras["candidates"], extras["site_names"], geographic, said = _details(
            candidates, key, for_side_table(candidates, options)
        )
        if (
            geographic is not None
            and extras.get("points") is not None
            and geographic != extras["geographic"]
        ):
            raise InputError(
                f"{candidates.label} and the customers have different kinds of coordinates"
            )
        extras["geographic"] = bool(geographic or extras.get("geographic"))
        notes.append(
            f"Columns of {candidates.label}: {said}; {len(columns)} of {len(costs.sites)} sites are candidates."
        )
    if weights is None and customers is None:
        notes.append("Every weight is 1.")
    matrix = costs.matrix[np.ix_(rows, columns)]
    ids = [costs.customers[k] for k in rows]
    site_ids = [costs.sites[k] for k in columns]
    notes.append(f"{np.isinf(matrix).sum():,} of {matrix.size:,} pairs are unreachable.")
    problem = Problem.from_costs(matrix, 1, weights=weights, ids=ids, site_ids=site_ids)
    if (
        extras.get("points") is not None
        and candidates is None
        and set(site_ids) <= set(ids)
        and not all(map(str.isdecimal, site_ids))
    ):
        row_of = {label: row for row, label in enumerate(ids)}
        extras["candidates"] = extras["points"][[row_of[label] for label in site_ids]]
        notes.append("The sites have customers' ids, and are shown at those customers.")
    return attrs.evolve(problem, notes=tuple(notes), **extras)


def _details(table: Table, key: int, options: Options) -> tuple[Any, Any, bool | None, str]:
    """A table's coordinates and names, if it has them; their kind; and what was used."""
    warn_of_capacities(table)
    axes, said = named_axes(table, options), f"matched on {table.headings[key]}"
    _, name = find_labels(table, Options(), [key, *(axes.columns if axes else ())])
    name = name if name is not None and len(set(table.texts(name))) > len(table) / 2 else None
    names = None if name is None else tuple(table.texts(name))
    if axes is None:
        return None, names, None, said
    return axes.read(table, options), names, axes.geographic, f"{said}, {axes.describe(table)}"
