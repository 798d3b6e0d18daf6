"""A network of roads as its file has it, whatever the format."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from ..kernels.runtime import Floats, Ints
from .costs.units import measure_in

LENGTH = "length"  # the attribute that is the cost, unless another is named
_OSMNX_UNITS = {LENGTH: "metres", "travel_time": "seconds"}


def is_from_osmnx(created_with: object) -> bool:
    """By the attribute of a graph that names its maker."""
    return str(created_with).startswith("OSMnx")


def measure_of(heading: str, *, is_osmnx: bool) -> dict[str, Any]:
    """The `unit` and the `quantity` of an attribute of the edges."""
    if is_osmnx and heading in _OSMNX_UNITS:
        return {"unit": _OSMNX_UNITS[heading]}
    return measure_in(heading)


@attrs.frozen(kw_only=True, eq=False)
class RoadMap:
    """Each edge runs one way, so a two-way street is two edges. Nodes are numbered from 0."""

    label: str
    node_count: int
    tails: Ints
    heads: Ints
    costs: Floats | None  # None where the lines themselves are to be measured
    heading: str = LENGTH  # of the costs
    unit: str | None = None  # where the cells state one
    is_osmnx: bool = False
    is_directed: bool  # whether some edge may lack its reverse
    node_ids: Sequence[str] | None = None
    points: Floats | None = None  # each node's x (east) and y (north)
    crs: object = None  # the system that the file declares for those
    # The x and y along an edge, by its number; None for one that is straight.
    course: Callable[[int], Floats | None] = lambda edge: None
    notes: tuple[str, ...] = ()

    @property
    def measure(self) -> dict[str, Any]:
        return (
            {"unit": self.unit} if self.unit else measure_of(self.heading, is_osmnx=self.is_osmnx)
        )
