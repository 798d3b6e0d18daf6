"""A network's coordinates and lengths, in the system and the unit of the problem."""

import re
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from ..kernels import Floats
from ..results.plain_text import number
from ..tables.costs.units import KM_IN
from ..tables.degrees import fit_the_globe
from ..tables.frames import column_table
from ..tables.options import Options
from ..tables.road_maps import RoadMap
from ..tables.systems import WGS84, are_one, into_plane, is_mercator, onto_globe, system_of
from ..tables.vocabulary import words_of
from .drafts import Draft

_LENGTH_WORDS = {"length", "len", "leng", "distance", "dist"}
# The usual edge's length over its span, beyond which its unit is in doubt. Feet would make it 3.3.
_LEAST_DETOUR, _MOST_DETOUR = 0.7, 2.5
_MOST_IN_MERCATOR = 1.15  # There a GIS may have measured it in the stretched plane.


@attrs.frozen
class Projection:
    """From the x and y of a network to the locations of a problem."""

    label: str
    source: Any  # the network's system; WGS84 needs no pyproj, and None leaves x and y as they are
    plane: Any = None  # the problem's system, if it is not on the globe

    @classmethod
    def of(cls, road_map: RoadMap, draft: Draft, options: Options) -> Projection:
        assert road_map.points is not None
        label = road_map.label
        declared = road_map.crs
        if declared is None and draft.problem.geographic:
            declared = WGS84 if fit_the_globe(road_map.points) else options.crs
        system: Any = WGS84 if str(declared).upper() == WGS84 else system_of(declared, label)
        if draft.problem.geographic:
            if system is None:
                raise InputError(
                    f"{label} has x and y, and the customers are on the globe. Name its system, as "
                    "in --pin network.crs=EPSG:27700"
                )
            return cls(label, system)
        if system is not None and draft.system is not None:
            is_at_home = system != WGS84 and are_one(system, draft.system)
            return cls(label, None if is_at_home else system, draft.system)
        if system is not None and (system == WGS84 or system.is_geographic):
            raise InputError(
                f"{label} is on the globe, and the customers have plain x and y. Name their system "
                "with --crs, as in EPSG:4326 for degrees"
            )
        return cls(label, None)

    def __call__(self, points: Floats) -> Floats:
        if self.source is None:
            return points
        if self.source == WGS84:
            if not fit_the_globe(points):
                raise InputError(f"{self.label} is said to be in degrees, but is not on the globe")
            locations = points[:, ::-1]
        else:
            table = column_table(self.label, "point", {}, len(points))
            locations = onto_globe(points, self.source, table)
        return locations if self.plane is None else into_plane(locations, self.plane)


def edge_costs(
    road_map: RoadMap, spans: Floats, projection: Projection, draft: Draft
) -> tuple[Floats, dict[str, Any]]:
    """The edges' costs, and the problem's `unit` and `quantity`. On the globe, lengths become km.

    `spans` are the straight distances between the ends of each edge.
    """
    globe = draft.problem.geographic
    if road_map.costs is None:
        if globe:
            return spans, {"unit": "km"}
        is_metric = draft.system is not None and draft.system.axis_info[0].unit_name == "metre"
        return spans, {"unit": "metres" if is_metric else None}
    unit = _unit_of(road_map)
    if not globe or unit not in KM_IN:
        return road_map.costs, road_map.measure
    costs = road_map.costs * KM_IN[unit]
    if spans.any():
        detour = float(np.median(costs[spans > 0] / spans[spans > 0]))
        _warn_of_detours(road_map, unit, detour, projection)
    return costs, {"unit": "km"}


def _unit_of(road_map: RoadMap) -> str | None:
    """That of its costs. A length that states none is in metres."""
    if measure := road_map.measure:
        return measure.get("unit")
    # `words_of` leaves out what stands in brackets.
    words = set(words_of(re.sub(r"[][()]", " ", road_map.heading)))
    if words & {"ft", "feet"}:
        return "feet"
    return "metres" if words & _LENGTH_WORDS else None


def _warn_of_detours(road_map: RoadMap, unit: str, detour: float, projection: Projection) -> None:
    most = _MOST_DETOUR
    advice = "If it has another unit, name that in its heading, as in length_km"
    if projection.source not in (None, WGS84) and is_mercator(projection.source):
        most = _MOST_IN_MERCATOR
        advice += "; if it was measured in Mercator's projection, measure it again on the ground"
    if not _LEAST_DETOUR <= detour <= most:
        warn(
            f"the {road_map.heading} of {road_map.label} is taken for {unit}, which makes its roads "
            f"{number(detour, 2)} times as long as the straight lines between their ends. {advice}"
        )
