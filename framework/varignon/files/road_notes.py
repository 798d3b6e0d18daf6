"""What a summary says of a network of roads, and of how the places were snapped to it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels import Floats
from ..model.instance import Instance
from ..model.straight import straight_distances
from ..problems.given_facilities import site_labels
from ..problems.roads import Roads
from ..results.findings import OSM_CREDIT
from ..results.plain_text import counted
from ..tables.road_maps import RoadMap

DIRECTIONS = {
    "to": "from the customer to the facility",
    "from": "from the facility to the customer",
}


def network_in_words(road_map: RoadMap, is_connected: np.ndarray) -> str:
    credit = f" ({OSM_CREDIT})" if road_map.is_osmnx else ""
    said = counted(int(is_connected.sum()), "connected node")
    if cut_off := int((~is_connected).sum()):
        said += f"; {cut_off:,} more are left out, since no route leads there and back"
    return f"Roads of {road_map.label}{credit}: {said}."


def snaps_in_words(roads: Roads, problem: Instance, label: str) -> str:
    """It also warns of far snaps, and refuses a network that lies elsewhere."""
    assert problem.points is not None
    word, numbers = problem.file_rows or ("row", range(problem.n))
    ids = problem.customer_ids or [f"{word} {number}" for number in numbers]
    greatest = [
        _greatest_snap(roads, label, "customer", problem.points, _named(ids, problem.names))
    ]
    if problem.candidates is not None:
        labels = _named(site_labels(problem), problem.site_names)
        greatest.append(_greatest_snap(roads, label, "site", problem.candidates, labels))
    return (
        f"Each place is snapped to its nearest node. The greatest snap is {' and '.join(greatest)}; "
        "snaps are not counted in the costs."
    )


def _named(ids: Sequence[str], names: Sequence[str] | None) -> list[str]:
    """Each place's name, or else its id."""
    return [name or own for name, own in zip(names or ids, ids, strict=True)]


def _greatest_snap(
    roads: Roads, label: str, noun: str, locations: Floats, labels: list[str]
) -> str:
    snaps = roads.snaps(locations)
    corners = roads.nodes.min(axis=0, keepdims=True), roads.nodes.max(axis=0, keepdims=True)
    if snaps.min() > straight_distances(*corners, globe=roads.geographic)[0]:
        raise InputError(
            f"{label} lies elsewhere than the {noun}s, the nearest of which is "
            f"{roads.length_in_words(snaps.min())} from it. Check the coordinates, their order and their system"
        )
    roads.warn_of_far(locations, f"{noun}s", labels)
    return f"{roads.length_in_words(snaps.max())} for a {noun} ({labels[int(snaps.argmax())]})"


def travel_in_words(road_map: RoadMap, measure: dict[str, Any], direction: str) -> str:
    by = "the lengths of the lines" if road_map.costs is None else road_map.heading
    ways = "and obeys one-way roads" if road_map.is_directed else "and every road runs both ways"
    return (
        f"Costs are shortest paths by {by}, in {measure.get('unit') or 'its own unit'}. "
        f"Travel is {DIRECTIONS[direction]}, {ways}."
    )
