"""Tables of flows: with the coordinates of both ends, or with ids of places in another table."""

from typing import Any

import attrs

from ..errors import InputError
from . import vocabulary as known
from .axes import Axes, named_axes
from .incomplete import read_complete
from .matching import key_column, positions
from .options import Options
from .points import Points, find_label, read_points
from .table import Table
from .weights import find_weight, read_weights

_ENDS = {"origin": known.FIRST_END, "destination": known.SECOND_END}


def flow_axes(table: Table, options: Options) -> tuple[Axes, Axes] | None:
    """The columns of both ends, if the table has them: `origin_x`, `to_lat`, `x1` and the like."""
    if table.grid.geometry:
        return None
    origin, destination = (
        named_axes(table, _for_end(table, end, options), table.find(role, all_plausible=True))
        for end, role in _ENDS.items()
    )
    if (
        origin
        and destination
        and origin.geographic == destination.geographic
        and origin != destination
    ):
        return origin, destination
    return None


def _for_end(table: Table, end: str, options: Options) -> Options:
    """Options that name the coordinates that are pinned for one end."""
    pinned: dict[str, Any] = {
        axis: table.guesses.pinned(f"{end}_{axis}") for axis in ("x", "y", "lat", "lon")
    }
    return Options(crs=options.crs, is_planar=options.is_planar, **pinned)


def record_guesses(table: Table, axes: tuple[Axes, Axes]) -> None:
    """A heading such as `origin_x` or `to_lat` is exact: a usual word for the end and the axis."""
    for (end, of_end), own in zip(_ENDS.items(), axes, strict=True):
        for (axis, role), column in zip(own.roles.items(), own.columns, strict=True):
            words = known.words_of(table.headings[column])
            is_exact = len(words) == 2 and words[0] in of_end.usual and words[1] in role.usual
            if not (is_exact or table.guesses.pinned(f"{end}_{axis}")):
                table.guess_column(f"{end}_{axis}", column)


def read_flows(table: Table, options: Options, places: Table | None) -> Points:
    """Flows as points with destinations. The ends are looked up in `places` if need be."""
    axes = flow_axes(table, options)
    used = [*axes[0].columns, *axes[1].columns] if axes else _end_columns(table, places)
    weight = find_weight(table, options, used)
    if axes:
        record_guesses(table, axes)
    own_id = table.guesses.pinned("id") or (options.id if axes else None)
    ids = find_label(table, "id", own_id, [*used, weight])

    def read(table: Table) -> Points:
        if axes:
            origins, destinations = (end.read(table, options) for end in axes)
            ends = Points(
                locations=origins,
                destinations=destinations,
                geographic=axes[0].geographic,
                system=None if axes[0].geographic else axes[0].system,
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
    used = []
    for end, role in _ENDS.items():
        flag = table.guesses.flag_for(end)
        if pinned := table.guesses.pinned(end):
            used.append(table.named(pinned, "--pin"))
        elif (column := table.only(table.find(role), f"the {end}", flag)) is not None:
            table.guess_column(end, column, role)
            used.append(column)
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
    places.guesses.taken.pop(("input", "id"), None)  # It is the key that `--id` names here.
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
        system=points.system,
    )
    return flows, f"from {first} to {second}, matched on {places.headings[key]}"
