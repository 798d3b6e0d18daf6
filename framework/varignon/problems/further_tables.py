"""A table of further places that a term or an objective is given, such as plants or rivals.

Its places are given by their coordinates, as sites of the problem, or by their costs to each site.
"""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..composer.rescaling import distance_unit
from ..errors import InputError, warn
from ..formats.opening import Input, open_table
from ..kernels import Floats, Ints
from ..model.instance import Instance
from ..model.terms.columns import Table
from ..results.units import PER_MILE
from ..tables import table as cells
from ..tables.axes import named_axes
from ..tables.cells import looks_numeric, repeats
from ..tables.costs.to_sites import read_costs_to_sites
from ..tables.costs.values import Costs
from ..tables.details import Details
from ..tables.header import to_table
from ..tables.matching import best_overlap
from ..tables.options import Heading, Options
from ..tables.points import Points, find_label, for_side_table, read_places
from ..tables.systems import System, refuse_mixture
from ..tables.vocabulary import ORIGIN, heads_labels
from . import arrays, signs
from .given_facilities import resolve_places, site_labels, site_names
from .graphs import complete_up_to
from .listed_sites import listed_sites
from .roads import on_roads


@attrs.frozen(eq=False)
class TableReader:
    """Reads the further tables of one problem, and keeps a note of how it has read each."""

    problem: Instance
    options: Options = attrs.Factory(Options)
    system: System | None = None  # that of the problem's plane
    # Where only some sites of a table of costs are candidates, the same problem on all of them.
    on_all_sites: Instance | None = None
    notes: list[str] = attrs.Factory(list)

    def read(self, source: Input, name: str, headings: Sequence[Heading]) -> Table:
        """The places in a file or a frame, with these columns. Pins call the table by `name`."""
        options = attrs.evolve(self.options.for_table(name), declared=tuple(headings))
        table = self._with_sites_as_header(open_table(source, options))
        options = for_side_table(table, options)
        claimed = [table.named(each.text, each.asker) for each in headings]
        axes = named_axes(table, options)
        found, details = self._places(table, claimed, options, has_axes=axes is not None)
        columns = {each.text: details.values(each, options) for each in headings}
        return attrs.evolve(found, columns=columns)

    def _with_sites_as_header(self, table: cells.Table) -> cells.Table:
        """Where sites are numbered, the header of a matrix looks like a row of numbers."""
        if table.has_header or table.grid.is_frame or not self.problem.is_discrete:
            return table
        corner, *rest = (table.texts(k)[0] for k in range(len(table.columns)))
        is_header = not looks_numeric(corner) and set(rest) >= set(site_labels(self.problem))
        # With two sites, such a row may as well be a name and its coordinates.
        is_plain = len(rest) > 2 or ORIGIN.labels(corner) or heads_labels(corner)
        return (
            to_table(table.grid, start=(table.rows[0], True)) if is_header and is_plain else table
        )

    def _places(
        self, table: cells.Table, claimed: list[int], options: Options, *, has_axes: bool
    ) -> tuple[Table, Details]:
        problem, known = self.problem, self.on_all_sites or self.problem
        is_headless = not table.has_header and len(table.columns) > 1
        if has_axes or (is_headless and table.is_numeric(1) and problem.takes_locations):
            if not self._lists_sites(table, options):
                return self._of_points(table, options)
        elif problem.is_discrete and (
            costs := read_costs_to_sites(table, site_labels(problem), claimed, options)
        ):
            assert costs.of_customers is not None
            return self._of_costs(costs), costs.of_customers
        elif not best_overlap(table, [*site_labels(known), *(site_names(known) or ())]):
            raise InputError(
                f"{table.label} has no coordinates, and none of the ids of the sites, such as "
                f"{site_labels(known)[0]}. Its columns: {table.listing()}. Head the coordinates "
                "x and y, or lat and lon"
            )
        unclaimed = attrs.evolve(  # A size of 2 is not the site 2.
            table,
            columns=[
                [""] * len(table) if k in claimed else each for k, each in enumerate(table.columns)
            ],
        )
        numbers, note = listed_sites(unclaimed, known)
        self.notes.extend([*table.notes, note])
        found = at_sites(known, numbers, problem)
        named = None if found.names else find_label(table, "name", options.name, claimed)
        if named is not None:
            found = attrs.evolve(found, names=tuple(table.texts(named)))
        if has_axes and found.locations is None:
            found = attrs.evolve(found, locations=self._points(table, options).locations)
        return found, Details(table)

    def _lists_sites(self, table: cells.Table, options: Options) -> bool:
        """Whether places with coordinates are sites too, whose costs a matrix then gives."""
        known = self.on_all_sites or self.problem
        labels = site_labels(known)
        if known.takes_locations or best_overlap(table, labels) < len(table):
            return False
        if table.lookup("site") is not None or not all(map(str.isdecimal, labels)):
            return True
        if known.sites is None:
            raise InputError(
                f"{table.label} has coordinates, and the sites have none. If its rows are sites, "
                "head their ids with the word site"
            )
        return False  # Any table may number its rows.

    def _points(self, table: cells.Table, options: Options) -> Points:
        problem = self.problem
        is_on_a_map = problem.points is not None or problem.sites is not None
        axes = named_axes(table, options)
        geographic = problem.geographic if is_on_a_map or not axes else axes.geographic
        places = read_places(table, options, geographic=geographic, plane=self.system)
        refuse_mixture({"INPUT": self.system, table.label: places.system})
        return places

    def _of_points(self, table: cells.Table, options: Options) -> tuple[Table, Details]:
        places = self._points(table, options)
        assert places.table is not None
        self.notes.extend(places.notes)
        names = places.names if places.ids or places.names else _distinct_words(places.table)
        signs.check_places(self.problem, places.locations, f"places in {table.label}")
        found = Table(
            ids=tuple(places.ids or _row_numbers(len(places.locations))),
            names=None if names is None else tuple(names),
            locations=places.locations,
        )
        return on_roads(found, self.problem, f"places in {table.label}"), Details(places.table)

    def _of_costs(self, costs: Costs) -> Table:
        distances = np.asarray(costs.matrix)
        unit = distance_unit(self.problem)
        self.notes.extend(costs.notes)
        if costs.unit in PER_MILE and unit in PER_MILE and costs.unit != unit:
            distances = distances * (PER_MILE[unit] / PER_MILE[costs.unit])
            self.notes.append(f"The {costs.unit} of {costs.label} are converted to {unit}.")
        elif costs.unit and unit and costs.unit != unit:
            warn(
                f"{costs.label} is in {costs.unit}, and the problem is in {unit}. Its numbers are "
                "taken as they stand"
            )
        return Table(ids=tuple(costs.customers or ()), to_sites=distances)


def table_of(given: Any, what: str, problem: Instance) -> Table:
    """From a `Table`, which is checked, a list of sites as `fixed` takes it, or locations."""
    if isinstance(given, Table):
        return _checked(given, what, problem)
    if not is_listing(given):
        locations = arrays.coordinates(given, what, globe=problem.geographic)
        signs.check_places(problem, locations, what)
        return on_roads(Table(ids=_row_numbers(len(locations)), locations=locations), problem, what)
    try:
        places = resolve_places(problem, given)[1]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if problem.is_discrete:
        return at_sites(problem, np.array(places, np.int64), problem)
    return Table(ids=tuple(map(str, given)), locations=np.array(places, float))


def is_listing(given: Any) -> bool:
    """Whether places are given as a flat list: of labels, numbers of sites or nodes."""
    is_sequence = isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) == 1
    return is_sequence and len(given) > 0 and all(map(np.isscalar, given))


def at_sites(known: Instance, numbers: Ints, problem: Instance) -> Table:
    """These sites of `known`, as further places of a problem that has the same customers."""
    labels, names = site_labels(known), site_names(known)
    found = Table(
        ids=tuple(labels[site] for site in numbers),
        names=names and tuple(names[site] for site in numbers),
        locations=None if known.sites is None else known.sites[numbers],
    )
    if (matrix := complete_up_to(known.stored_matrix, math.inf)) is None:
        return found
    return attrs.evolve(
        found,
        from_customers=np.column_stack([matrix.column(int(site)) for site in numbers]),
        to_sites=_to_sites(known, numbers, problem),
    )


def _to_sites(known: Instance, numbers: Ints, problem: Instance) -> Floats | None:
    """A matrix has the costs from a site only if a customer stands on it."""
    if (customers := known.customers_on_sites) is None:
        return None
    matrix = complete_up_to(problem.stored_matrix, math.inf)
    assert matrix is not None
    if problem.is_outbound:  # The way from one site to another is in the second one's row.
        return np.array([matrix.column(int(site))[customers] for site in numbers])
    rows, columns = np.broadcast_arrays(customers[numbers, None], np.arange(problem.site_count))
    return matrix.between(rows.ravel(), columns.ravel()).reshape(rows.shape)


def _checked(table: Table, what: str, problem: Instance) -> Table:
    count = len(table)
    arrays_of = {}
    shapes = {
        "locations": (count, 2),
        "to_sites": (count, problem.site_count),
        "from_customers": (problem.n, count),
    }
    for name, shape in shapes.items():
        if (given := getattr(table, name)) is not None:
            arrays_of[name] = values = arrays.numbers(given, f"the {name} of {what}")
            if values.shape != shape:
                raise InputError(
                    f"the {name} of {what} must have the shape {shape}, not {values.shape}"
                )
            is_bad = ~np.isfinite(values) if name == "locations" else ~(values >= 0)
            rule = "finite" if name == "locations" else "at least 0, or inf for no route"
            arrays.refuse_rows(is_bad, values, f"the {name} of {what}", rule)
    if not (count and arrays_of):
        raise InputError(f"{what} needs places, with their locations or their distances")
    return attrs.evolve(table, **arrays_of)  # type: ignore[arg-type]


def _distinct_words(table: cells.Table) -> list[str] | None:
    """The first column that names each row, under a heading such as Plant, Port or Brand."""
    columns = (table.texts(k) for k in table.others([]) if not table.is_numeric(k))
    words = (each for each in columns if all(text[:1].isalpha() for text in each))
    return next((each for each in words if not repeats(each)), None)


def _row_numbers(count: int) -> tuple[str, ...]:
    return tuple(str(row + 1) for row in range(count))
