"""A network's coordinates and lengths, in the system and the unit of the problem."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from ..kernels import Floats
from ..results.plain_text import number
from ..results.units import PER_MILE
from ..tables.degrees import fit_the_globe
from ..tables.frames import column_table
from ..tables.options import Options
from ..tables.road_maps import RoadMap
from ..tables.systems import WGS84, are_one, into_plane, onto_globe, system_of
from ..tables.vocabulary import words_of
from .drafts import Draft

_LENGTH_WORDS = {"length", "len", "leng", "distance", "dist"}
_USUAL_DETOURS = (0.7, 5.0)  # an edge's length over its span, beyond which its unit is in doubt


@attrs.frozen
class Projection:
    """From the x and y of a network to the locations of a problem."""

    label: str
    source: Any  # the network's system; WGS84 needs no pyproj, and None leaves x and y as they are
    plane: Any = None  # the problem's system, if it is not on the globe

    @classmethod
    def of(cls, road_map: RoadMap, draft: Draft, options: Options) -> Projection:
        assert road_map.points is not None
        label, declared = road_map.label, road_map.crs
        might_be_degrees = fit_the_globe(road_map.points)
        if declared is None and draft.problem.geographic:
            declared = WGS84 if might_be_degrees else options.crs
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
    road_map: RoadMap, spans: Floats, *, globe: bool, system: Any
) -> tuple[Floats, dict[str, Any]]:
    """The edges' costs, and the problem's `unit` and `quantity`. On the globe, lengths become km."""
    if road_map.costs is None:
        is_metric = system is not None and system.axis_info[0].unit_name == "metre"
        return spans, {"unit": "km" if globe else "metres" if is_metric else None}
    measure = road_map.measure
    is_length = _LENGTH_WORDS & set(words_of(road_map.heading))
    unit = measure.get("unit") or ("metres" if is_length and not measure else None)
    if not globe or unit not in PER_MILE:
        return road_map.costs, measure
    costs = road_map.costs / (PER_MILE[unit] / PER_MILE["km"])
    detour = float(np.median(costs[spans > 0] / spans[spans > 0])) if spans.any() else 1.0
    if not _USUAL_DETOURS[0] <= detour <= _USUAL_DETOURS[1]:
        warn(
            f"the {road_map.heading} of {road_map.label} is taken for {unit}, which makes its roads "
            f"{number(detour, 2)} times as long as the straight lines between their ends. If it has "
            "another unit, name that in its heading, as in length_km"
        )
    return costs, {"unit": "km"}
