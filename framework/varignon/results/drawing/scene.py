"""What a map shows, in the coordinates of its plane. Pictures and the report both draw this."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ...kernels import Floats, Ints
from ...kernels.geometry.space import EARTH_RADIUS
from ..comparison import comparison_of
from ..findings import Findings
from ..supply import Source, located_sources
from ..tables import is_covered, labels_of
from .names import shortened
from .world import lines_within

COLOURS = (
    "#3b6ea8",
    "#dc4f64",
    "#228833",
    "#b8920f",
    "#2299bb",
    "#aa3377",
    "#e07020",
    "#7766cc",
    "#2f9584",
    "#996644",
)
PART_COLOURS = tuple(COLOURS[k] for k in (3, 8, 7, 6, 4, 9, 5))  # of the curves of a sweep
STREET = "#b5b1a6"
UNCOVERED, SEA, LAND, COAST, INK = "#9aa0a6", "#e6eff5", "#fbfaf6", "#b4bec7", "#1c2530"
KM_PER_DEGREE = math.radians(EARTH_RADIUS)
FINEST_COAST = 0.4  # degrees across a map, below which the coast is too rough to be of use
_MARGIN = 0.06  # of a map's size, on each side
_EMPTY_BAND = 30  # degrees of longitude without a point, in which the globe is cut
_MOST_STRETCH = 20  # of latitude against longitude, near a pole
_MOST_RINGS = 1000
_BEARINGS = np.linspace(0, 2 * np.pi, 73)


@attrs.frozen(eq=False)
class Frame:
    """The plane of a map: x and y, or longitude and latitude with the globe cut where it is emptiest."""

    geographic: bool
    cut: float  # the longitude at which the globe begins, in the west
    low: Floats
    high: Floats

    @classmethod
    def around(cls, results: Sequence[Findings]) -> Frame:
        groups = [each.locations for result in results for each in (result, result.today) if each]
        for result in results:  # Scenarios may differ in any of these.
            customers, sources = result.customers, located_sources(result)[1]
            groups += [customers.points, customers.destinations, result.rejected, sources]
        everything = np.vstack([group for group in groups if group is not None])
        geographic = results[0].problem["geographic"]
        cut = _emptiest_longitude(everything[:, 1]) if geographic else 0.0
        points = cls(geographic, cut, np.zeros(2), np.zeros(2)).project(everything)
        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN * ((high - low).max() or 1.0)
        low, high = low - margin, high + margin
        if geographic:
            low[1], high[1] = max(low[1], -90), min(high[1], 90)
        return cls(geographic, cut, low, high)

    @property
    def aspect(self) -> float:
        """How many times longer a unit of y is drawn than one of x."""
        middle = math.radians((self.low[1] + self.high[1]) / 2)
        return 1 / max(math.cos(middle), 1 / _MOST_STRETCH) if self.geographic else 1.0

    @property
    def size(self) -> Floats:
        """Its width and height as they are drawn, in units of x."""
        return np.asarray((self.high - self.low) * [1, self.aspect])

    def project(self, locations: Floats) -> Floats:
        if not self.geographic:
            return locations
        return np.column_stack([(locations[:, 1] - self.cut) % 360 + self.cut, locations[:, 0]])

    def world(self, name: str) -> list[Floats]:
        """The `land` or the `borders`, also around the frame, which a wider view will show."""
        span = float((self.high - self.low).max())
        if not self.geographic or span < FINEST_COAST:
            return []
        around = np.minimum([2 * span * self.aspect, 2 * span], 90)
        return lines_within(name, self.low - around, self.high + around)


def streets_of(result: Findings, frame: Frame) -> Floats:
    """Lines with a row of NaN after each. One that would cross the map's seam is broken there."""
    points = np.empty((0, 2)) if result.streets is None else frame.project(result.streets).copy()
    if frame.geographic:
        points[1:][np.abs(np.diff(points[:, 0])) > 180] = np.nan
    return points


def _emptiest_longitude(longitudes: Floats) -> float:
    """The middle of the widest band that has none of these; if that is narrow, the usual -180°."""
    occupied = np.unique(np.floor(longitudes % 360))
    gaps = np.diff(occupied, append=occupied[0] + 360)
    if gaps.max() < _EMPTY_BAND:
        return -180.0
    return float(occupied[gaps.argmax()] + gaps.max() / 2 + 0.5 - 360)


@attrs.frozen(kw_only=True, eq=False)
class Scene:
    facilities: Floats  # NaN for one that cannot be placed
    colours: Ints
    captions: list[str]  # empty where there is nothing to say but a number
    ends: list[Floats]  # the customers, or the two ends of flows
    is_served: np.ndarray  # for each customer; under `coverage`, within the radius
    is_served_in_part: np.ndarray
    unserved_caption: str  # for those that are not served
    sources: list[Source]
    source_places: Floats
    # A source, a facility, and a share of the greatest amount.
    shipments: list[tuple[int, int, float]]
    rejected: Floats
    rejected_labels: Sequence[str]  # empty ones, in a result that was stored without them
    rings: list[Floats]
    former: Floats  # today's facilities that move or close
    former_labels: list[str]
    successors: Ints  # of each of those, or -1


def scene_of(result: Findings, frame: Frame) -> Scene:
    facilities, nowhere = frame.project(_locations(result)), np.empty((0, 2))
    former, labels, successors = nowhere, [], np.empty(0, np.int64)
    if (comparison := comparison_of(result)) is not None:
        today, kept = comparison.today, comparison.predecessors >= 0
        successors = np.full(today.problem["p"], -1)
        successors[comparison.predecessors[kept]] = np.flatnonzero(kept)
        gone = np.setdiff1d(np.arange(len(successors)), comparison.predecessors[comparison.stays])
        former, successors = frame.project(_locations(today))[gone], successors[gone]
        labels = np.array(labels_of(today), object)[gone].tolist()
    is_served = np.isfinite(result.distances)
    if result.aim == "coverage":
        is_served = is_covered(result, result.distances)
    ends = result.customers.points, result.customers.destinations
    rejected = nowhere if result.rejected is None else frame.project(result.rejected)
    sources, source_locations = located_sources(result)
    source_places = frame.project(source_locations)
    return Scene(
        facilities=facilities,
        colours=_colouring(facilities),
        captions=shortened(_captions(result)),
        ends=[frame.project(end) for end in ends if end is not None],
        is_served=is_served,
        is_served_in_part=is_served & (result.left_out > 0),
        unserved_caption="not covered" if result.aim == "coverage" else "unserved",
        sources=sources,
        source_places=source_places,
        shipments=[
            (source, facility, share)
            for source, facility, share in _shipments(sources)
            # A line that crosses the map's seam would go the wrong way round.
            if not (
                frame.geographic and abs(source_places[source, 0] - facilities[facility, 0]) > 180
            )
        ],
        rejected=rejected,
        rejected_labels=result.rejected_names or [""] * len(rejected),
        rings=_rings(result, facilities),
        former=former,
        former_labels=labels,
        successors=successors,
    )


def _shipments(sources: list[Source]) -> list[tuple[int, int, float]]:
    found = [
        (number, shipment["facility"], shipment["amount"])
        for number, source in enumerate(sources)
        for shipment in source.shipments
    ]
    greatest = max((amount for *_, amount in found), default=0) or 1
    return [(source, facility, amount / greatest) for source, facility, amount in found]


def has_map(result: Findings) -> bool:
    return result.locations is not None or result.customers.points is not None


def radius_shown(result: Findings) -> float | None:
    return result.objective if result.aim == "centre" else result.radius


def round_down(length: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length))
    return next((step * power for step in (5, 2) if step * power <= length), power)


def _locations(result: Findings) -> Floats:
    """Facilities whose sites have no coordinates stand at their nearest customer; idle ones, nowhere."""
    if result.locations is not None:
        return result.locations
    assert result.customers.points is not None
    places, order = np.full((result.problem["p"], 2), np.nan), np.argsort(-result.distances)
    order = order[np.isfinite(result.distances[order])]
    places[result.assignment[order]] = result.customers.points[order]
    return places


def _captions(result: Findings) -> list[str]:
    p, labels = result.problem["p"], labels_of(result, near="")
    if result.customers.names or result.problem["metric"] == "matrix":
        return ["" if label == f"#{number}" else label for number, label in enumerate(labels, 1)]
    ids = ["" if label.isdecimal() else label for label in result.site_ids or [""] * p]
    return [name or own for name, own in zip(result.site_names or ids, ids, strict=True)]


def _colouring(facilities: Floats) -> Ints:
    """For each facility, a colour that its neighbours lack."""
    from scipy.spatial import KDTree

    places, count = np.nan_to_num(facilities), len(COLOURS)
    colours = np.full(len(places), -1)
    neighbours = KDTree(places).query(places, k=list(range(1, min(len(places), count) + 1)))[1]
    for facility, near in enumerate(neighbours):
        taken = set(colours[near].tolist())
        colours[facility] = next(
            c % count for c in range(facility, facility + count) if c % count not in taken
        )
    return colours


def _rings(result: Findings, facilities: Floats) -> list[Floats]:
    """The radius around each facility, where the metric gives it a known shape."""
    radius, metric = radius_shown(result), result.problem["metric"]
    if not radius or result.problem["flows"] or len(facilities) > _MOST_RINGS:
        return []
    radius /= result.problem.get("circuity", 1)
    if metric == "great_circle":
        return [_small_circle(centre, radius / EARTH_RADIUS) for centre in facilities]
    circle = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])
    shapes = {
        "euclidean": radius * circle,
        "sqeuclidean": math.sqrt(radius) * circle,
        "manhattan": radius * circle / np.abs(circle).sum(axis=1, keepdims=True),
    }
    return [centre + shapes[metric] for centre in facilities] if metric in shapes else []


def _small_circle(centre: Floats, angle: float) -> Floats:
    """The points of the globe at this angle from a centre, by the spherical law of cosines."""
    latitude, angle = math.radians(centre[1]), min(angle, math.pi)
    spread = math.cos(latitude) * math.sin(angle)
    sines = math.sin(latitude) * math.cos(angle) + spread * np.cos(_BEARINGS)  # of their latitudes
    east = np.arctan2(spread * np.sin(_BEARINGS), math.cos(angle) - math.sin(latitude) * sines)
    ring = np.degrees(np.column_stack([east, np.arcsin(sines.clip(-1, 1))]))
    # One that holds a pole is a wave from west to east, and no loop.
    ring = ring[np.argsort(east)] if abs(latitude) + angle > math.pi / 2 else ring
    return np.asarray(ring + np.array([centre[0], 0.0]))
