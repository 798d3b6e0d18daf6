"""A table or a layer with a row for each road, which has its two ends and its cost."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats, Ints
from . import vocabulary as known
from .costs.values import read_values
from .counters import is_counter
from .flows import flow_axes, record_guesses
from .links import (
    Links,
    course_of,
    lines_in,
    links_by_ids,
    links_by_tips,
    links_by_vertices,
    tips_of,
)
from .numerals import read_numbers
from .one_way import read_ways, reverse_column
from .options import Options
from .road_maps import LENGTH, RoadMap
from .systems import WGS84
from .table import Table


def end_columns(table: Table, among: list[int] | None = None) -> list[int]:
    """The columns of the two nodes, as far as pins and headings settle them.

    osmnx's layers have both pairs of headings, and there only `from` and `to` follow the traffic.
    """
    among = table.others([]) if among is None else among
    ends = []
    for end, role, letter in (("from", known.ORIGIN, "u"), ("to", known.DESTINATION, "v")):
        exact = [k for k in among if table.headings[k].casefold() == end]
        lettered = [k for k in among if table.headings[k] == letter]
        found = exact or lettered or [k for k in among if role.labels(table.headings[k])]
        if pinned := table.guesses.pinned(end):
            ends.append(table.named(pinned, "--pin"))
        elif len(found) == 1:
            ends += found
            if not (exact or lettered):
                table.guess_column(end, found[0], role)
    return ends


def read_roads(table: Table, options: Options) -> RoadMap:
    """Nodes are the ids of the ends; without those, the points that lines or rows have in common."""
    lines = lines_in(table)
    crs = table.grid.system
    axes = None if lines is not None else flow_axes(table, options)
    taken = [k for each in axes or () for k in each.columns]
    ends = end_columns(table, table.others(taken))
    ends = ends if len(ends) == 2 else []
    tips = None
    if axes:
        record_guesses(table, axes)
        tips = np.stack([each.read(table, options) for each in axes], axis=1)
        crs = WGS84 if axes[0].geographic else axes[0].system
        if axes[0].geographic:
            tips = tips[..., ::-1]  # A map of roads has the longitude first.
    if ends:
        links = links_by_ids(table, ends, tips if lines is None else tips_of(lines))
    elif lines is not None:
        links = links_by_vertices(lines)
    elif tips is not None:
        links = links_by_tips(tips)
    else:
        raise InputError(
            f"{table.label}: roads need the columns from and to, the coordinates of both ends "
            f"(from_lat, from_lon, to_lat, to_lon), or lines as shapes. Its columns: {table.listing()}"
        )
    is_curved = lines is not None and bool(ends)  # Otherwise each link is a straight piece.
    may_be_measured = links.points is not None and not is_curved
    cost = _cost_column(table, options, [*taken, *ends], may_lack=may_be_measured)
    said = [f"{end} = {table.title(k)}" for end, k in zip(("from", "to"), ends, strict=False)]
    said = said or ["roads join where they share a point"]
    roads, rows = _directed(table, links, cost, options, said)
    if lines is not None and is_curved:
        roads = attrs.evolve(roads, course=lambda edge: course_of(lines[rows[edge]]))
    return attrs.evolve(roads, crs=crs)


def _directed(
    table: Table, links: Links, cost: int | None, options: Options, said: list[str]
) -> tuple[RoadMap, Ints]:
    """The edges, and the row of each."""
    there, back, unit = _costs(table, cost, options)
    if back is None:
        back = there
        forward, backward, ways_said = read_ways(table, links, options)
        said = [*said, *ways_said]
    else:
        assert cost is not None
        forward, backward = there >= 0, back >= 0
        said = [*said, f"the cost of the way back = reverse_{table.headings[cost]}"]
    # A cost of inf closes a road. As an edge, it would make what lies beyond seem connected.
    ahead = (forward & (there < np.inf))[links.rows]
    behind = (backward & (back < np.inf))[links.rows]
    ends = np.vstack([links.ends[ahead], links.ends[behind, ::-1]])
    if not len(ends):
        raise InputError(f"{table.label} has no road that is open")
    there, back = there[links.rows] * links.shares, back[links.rows] * links.shares
    roads = RoadMap(
        label=table.label,
        node_count=int(links.ends.max()) + 1,
        tails=ends[:, 0],
        heads=ends[:, 1],
        costs=None if cost is None else np.append(there[ahead], back[behind]),
        heading=LENGTH if cost is None else table.heading_with_unit(cost),
        unit=unit,
        is_osmnx={"u", "v", "osmid"} <= set(table.headings),
        is_directed=not (ahead.all() and behind.all() and np.array_equal(there, back)),
        node_ids=links.node_ids,
        points=links.points,
        notes=(*table.notes, f"Columns of {table.label}: {', '.join(said)}."),
    )
    return roads, np.append(links.rows[ahead], links.rows[behind])


def _cost_column(table: Table, options: Options, taken: list[int], *, may_lack: bool) -> int | None:
    if options.cost_column:
        return table.named(options.cost_column, "--cost-column")
    if (column := table.lookup(LENGTH)) is not None:
        return column
    free = [k for k in table.others(taken) if not table.headings[k].startswith("reverse_")]
    found = table.find(known.COST, free, all_plausible=True)
    if not (found or may_lack):
        found = [
            k
            for k in free
            if table.is_numeric(k) and not (_is_id(table.headings[k]) or is_counter(table, k))
        ]
    if (column := table.only(found, "the edges' cost", "--cost-column")) is not None:
        table.guess_column("cost_column", column, known.COST)
    elif not may_lack:
        raise InputError(
            f"{table.label} has no column {LENGTH}. Name the edges' cost with --cost-column. "
            f"Its columns: {table.listing()}"
        )
    return column


def _is_id(heading: str) -> bool:
    return known.heads_keys(heading) or known.heads_no_amounts(heading) or heading == "osmid"


def _costs(
    table: Table, column: int | None, options: Options
) -> tuple[Floats, Floats | None, str | None]:
    """Each row's cost; that of the way back, if it has its own; and the unit that the cells state."""
    if column is None:
        return np.zeros(len(table)), None, None
    if (back := reverse_column(table, column)) is not None:
        # As in pgRouting, where a cost below 0 closes that direction.
        given: dict[str, Any] = {"decimal": options.decimal, "peers": [column, back]}
        return read_numbers(table, column, **given), read_numbers(table, back, **given), None
    costs = read_values(table, [column], options)
    values = np.asarray(costs.matrix)[:, 0]
    if np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), column, "the road has no cost")
    return values, None, costs.unit
