"""Tables of flows: with the coordinates of both ends, or with ids of places in another table."""

import attrs

from ..errors import InputError
from . import vocabulary as known
from .axes import Axes, named_axes
from .incomplete import read_complete
from .matching import key_column, positions
from .options import Options
from .points import Points, find_labels, read_points
from .table import Table
from .weights import find_weight, read_weights


def flow_axes(table: Table, options: Options) -> tuple[Axes, Axes] | None:
    """The columns of both ends, if the table has them: `origin_x`, `to_lat`, `x1` and the like."""
    if table.grid.geometry:
        return None
    unnamed = Options(crs=options.crs, is_planar=options.is_planar)
    origin, destination = (
        named_axes(table, unnamed, table.find(end, all_plausible=True))
        for end in (known.FIRST_END, known.SECOND_END)
    )
    if (
        origin
        and destination
        and origin.geographic == destination.geographic
        and origin != destination
    ):
        return origin, destination
    return None


def read_flows(table: Table, options: Options, places: Table | None) -> Points:
    """Flows as points with destinations. The ends are looked up in `places` if need be."""
    axes = flow_axes(table, options)
    used = [*axes[0].columns, *axes[1].columns] if axes else _end_columns(table, places)
    weight = find_weight(table, options, used)
    ids, _ = find_labels(table, options if axes else Options(), [*used, weight])

    def read(table: Table) -> Points:
        if axes:
            origins, destinations = (end.read(table, options) for end in axes)
            ends = Points(
                locations=origins, destinations=destinations, geographic=axes[0].geographic
            )
            said = f"from {axes[0].describe(table)}; to {axes[1].describe(table)}"
        else:
            assert places is not None
            ends, said = _looked_up(table, used, places, options)
        weights, words = read_weights(table, weight, options, used, labels=[ids])
        return attrs.evolve(
            ends,
            weights=weights,
            table=table,
            ids=None if ids is None else table.texts(ids),
            notes=(*ends.notes, *table.notes, f"Flows of {table.label}: {said}; {words}."),
        )

    return read_complete(table, read, used if axes else [], weight, options)


def _end_columns(table: Table, places: Table | None) -> list[int]:
    found = [
        table.only(table.find(role), what, "a clearer heading")
        for role, what in ((known.FIRST_END, "the origin"), (known.SECOND_END, "the destination"))
    ]
    used = [k for k in found if k is not None]
    if len(set(used)) < 2 or places is None:
        raise InputError(
            f"{table.label}: flows need the columns origin and destination, which name places of "
            "INPUT, or the coordinates of both ends, such as origin_x, origin_y, destination_x and destination_y"
        )
    return used


def _looked_up(
    table: Table, ends: list[int], places: Table, options: Options
) -> tuple[Points, str]:
    """Where the places lie that two columns name, and a few words on how they were found."""
    points = read_points(places, attrs.evolve(options, weight=None), weighted=False)
    places = points.table or places
    named = [label for k in ends for label in table.texts(k)]
    key = key_column(places, named, "the flows' ends", options.id)
    origins, destinations = (
        points.locations[positions(table, k, places.texts(key), f"the places of {places.label}")]
        for k in ends
    )
    first, second = (table.headings[k] for k in ends)
    flows = Points(
        locations=origins,
        destinations=destinations,
        geographic=points.geographic,
        notes=points.notes,
    )
    return flows, f"from {first} to {second}, matched on {places.headings[key]}"
