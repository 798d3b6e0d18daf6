"""What the report's script needs to draw the map, as compressed JSON."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...kernels import Floats
from ..comparison import comparison_of
from ..drawing import scene as looks
from ..drawing.names import shortened, whole_name
from ..drawing.scene import Frame, Scene
from ..findings import Findings
from ..plain_text import number, one_line
from ..sheets import facility_sheet
from ..supply import Source
from ..tables import customer_ids, labels_of
from ..units import Units
from .packing import compressed, packed

_GRID = 2**20  # steps across the map, to which places are rounded
_MOST_LABEL_BYTES = 2_500_000  # compressed; beyond that, the lightest customers go by their row
_DISTANCE_DIGITS, _WEIGHT_DIGITS = 4, 7  # as many as a tip shows
_NOT_IN_TIPS = ("facility", "name", "cost", "lat", "lon", "x", "y")

_Candidate = tuple[float, float, str]  # x, y and name


class _Grid:
    """Square cells over a frame, with y running down as on a screen."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.scale = _GRID / frame.size.max()  # cells to a unit of x

    def cells(self, points: Floats) -> list[Any]:
        """x and y by turns; null for a place that is not known."""
        corner = [self.frame.low[0], self.frame.high[1]]
        cells = np.rint((points - corner) * [self.scale, -self.scale * self.frame.aspect])
        whole = np.nan_to_num(cells).astype(np.int64)
        return list(np.where(np.isnan(cells), np.array(None), whole).ravel().tolist())

    def steps(self, lines: list[Floats]) -> list[Any]:
        """Each line as its steps from the point before, which compress well."""
        return [
            np.diff(np.reshape(self.cells(line), (-1, 2)), axis=0, prepend=0).ravel().tolist()
            for line in lines
        ]

    def broken_steps(self, points: Floats) -> list[Any]:
        """The same for very many lines, which are one array with a row of NaN after each."""
        is_break = np.isnan(points).any(axis=1)
        cells = np.reshape(self.cells(points[~is_break]), (-1, 2))
        ends = np.cumsum(~is_break)[is_break]
        starts = np.append(0, ends[:-1]) if len(ends) else ends
        steps = np.diff(cells, axis=0, prepend=0)
        starts, ends = starts[starts < ends], ends[starts < ends]
        steps[starts] = cells[starts]
        flat = steps.ravel().tolist()
        return [flat[2 * start : 2 * end] for start, end in zip(starts, ends, strict=True)]


def map_data(
    results: Sequence[Findings], scenes: Sequence[Scene], frame: Frame, own_units: Sequence[Units]
) -> str:
    """What the results share, and a view of each."""
    grid, units = _Grid(frame), own_units[0]
    per_unit = looks.KM_PER_DEGREE / frame.aspect / units.ground.size if frame.geographic else 1
    candidates, chosen = _candidates(scenes)
    demand, views = _demand(results[0], scenes[0], grid, units), []
    for result, scene, own in zip(results, scenes, own_units, strict=True):
        views.append(_view(result, scene, grid, own))
        # Scenarios have their own customers.
        if result.customers.weights is not results[0].customers.weights:
            others = _demand(result, scene, grid, own)
            views[-1]["own"] = {key: value for key, value in others.items() if value != demand[key]}
    on_roads = next((each for each in results if each.streets is not None), results[0])
    data = {
        "size": (frame.size * grid.scale).tolist(),
        "cell": per_unit / grid.scale,
        "groundUnit": units.ground.suffix,
        "halfTurn": 180 * grid.scale if frame.geographic else _GRID,
        "palette": looks.COLOURS,
        "coastFrom": looks.FINEST_COAST * grid.scale,
        "land": grid.steps(frame.world("land")),
        "borders": grid.steps(frame.world("borders")),
        "streets": grid.broken_steps(looks.streets_of(on_roads, frame)),
        "streetColour": looks.STREET,
        **demand,
        "candidates": grid.cells(np.reshape([(x, y) for x, y, _ in candidates], (-1, 2))),
        "candidateNames": [whole_name(name) for _, _, name in candidates],
        "views": [view | {"chosen": own} for view, own in zip(views, chosen, strict=True)],
    }
    return packed(data)


def _demand(result: Findings, scene: Scene, grid: _Grid, units: Units) -> dict[str, Any]:
    """The customers, and the words for their distances."""
    return {
        "ends": [grid.cells(end) for end in scene.ends],
        "weights": _rounded(result.customers.weights, _WEIGHT_DIGITS),
        "labels": _customer_labels(result),
        "quantity": units.quantity.capitalize(),
        "distanceUnit": units.distance.suffix,
    }


def _candidates(scenes: Sequence[Scene]) -> tuple[list[_Candidate], list[list[int]]]:
    """Those that any scene leaves vacant, stored once; and for each scene, which of them it does not."""
    vacant = [
        [(x, y, name) for (x, y), name in zip(s.rejected.tolist(), s.rejected_labels, strict=True)]
        for s in scenes
    ]
    candidates = list(dict.fromkeys(chain.from_iterable(vacant)))
    chosen = [[k for k, c in enumerate(candidates) if c not in own] for own in map(set, vacant)]
    return candidates, chosen


def _view(result: Findings, scene: Scene, grid: _Grid, units: Units) -> dict[str, Any]:
    return {
        "facilities": grid.cells(scene.facilities),
        "colours": scene.colours.tolist(),
        "names": [whole_name(label) for label in labels_of(result)],
        "captions": scene.captions,
        "details": _details(result, units),
        "fixed": result.problem["fixed"],
        "assignment": result.assignment.tolist(),
        "unserved": np.flatnonzero(~scene.is_served).tolist(),
        "inPart": np.flatnonzero(scene.is_served_in_part).tolist(),
        "isAtNearest": result.nearest_distances is None,
        "shares": result.shares,
        "sources": grid.cells(scene.source_places),
        "sourceNames": [whole_name(source.label) for source in scene.sources],
        "sourceCaptions": shortened([source.label for source in scene.sources]),
        "sourceDetails": list(map(_source_details, scene.sources)),
        "isSourceUsed": [bool(source.shipments) or source.is_rival for source in scene.sources],
        "shipments": scene.shipments,
        "distances": _rounded(result.distances / units.distance.size, _DISTANCE_DIGITS),
        "rings": grid.steps(scene.rings),
        "former": grid.cells(scene.former),
        "formerNames": [whole_name(label) for label in scene.former_labels],
        "formerCaptions": shortened(scene.former_labels),
        "successors": scene.successors.tolist(),
    }


def _rounded(values: Floats, digits: int) -> list[float | None]:
    return [None if v == np.inf else float(f"{v:.{digits}g}") for v in values.tolist()]


def _details(result: Findings, units: Units) -> dict[str, list[str]]:
    """What the pointer tells of each facility."""
    sheet = facility_sheet(result, units).without(*_NOT_IN_TIPS)
    details = {column.heading: list(map(whole_name, column.texts())) for column in sheet.columns}
    if comparison := comparison_of(result):
        details["Against today"] = comparison.changes
    return details


def _source_details(source: Source) -> list[tuple[str, str]]:
    """Likewise, as pairs of a heading and a value."""
    if source.is_rival:
        return [("Rival", "a store that is not ours")]
    details = [("Source", f"sends {number(source.sent)}" if source.shipments else "unused")]
    if source.supply < np.inf:
        details.append(("Supply", number(source.supply)))
    if source.shipments:
        served = sorted(shipment["facility"] + 1 for shipment in source.shipments)
        details.append(("To facilities", one_line(", ".join(map(str, served)))))
    return details


def _customer_labels(result: Findings) -> list[str]:
    """Empty for those that go by their row."""
    customers = result.customers
    if not (customers.names or customers.ids):
        return []
    pairs = zip(customers.names or [""] * len(customers.weights), customer_ids(result), strict=True)
    labels = [whole_name(name or label) for name, label in pairs]
    if (size := len(compressed(labels))) > _MOST_LABEL_BYTES:
        heaviest_first = np.argsort(-customers.weights, kind="stable")
        for customer in heaviest_first[len(labels) * _MOST_LABEL_BYTES // size :].tolist():
            labels[customer] = ""
    return labels
