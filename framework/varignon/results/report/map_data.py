"""What the report's script needs to draw the map, as compressed JSON."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...kernels import Floats
from ..comparison import comparison_of
from ..drawing import scene as looks
from ..drawing.scene import Frame, Scene, scene_of
from ..findings import Findings
from ..plain_text import one_line
from ..sheets import facility_sheet
from ..sweeps import featured
from ..tables import customer_ids, labels_of
from ..units import Units

_GRID = 2**20  # steps across the map, to which places are rounded
_MOST_ASSIGNMENTS = 500_000  # over all the results of a sweep that have a map
_MOST_LABEL_BYTES = 2_500_000  # compressed; beyond that, the lightest customers go by their row
_DISTANCE_DIGITS, _WEIGHT_DIGITS = 4, 7  # as many as a tip shows
_NOT_IN_TIPS = ("facility", "name", "cost", "lat", "lon", "x", "y")


def mapped(results: Sequence[Findings]) -> list[Findings]:
    """As many as the file has room for, evenly spread, with the featured one."""
    best, room = featured(results), max(1, _MOST_ASSIGNMENTS // len(results[0].assignment))
    if room >= len(results):
        return list(results)
    spread = np.linspace(0, len(results) - 1, room - 1).round()
    return [result for k, result in enumerate(results) if k in spread or result is best]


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


def map_data(results: Sequence[Findings], frame: Frame, units: Units) -> str:
    """What the results share, and a view of each."""
    grid, scenes = _Grid(frame), [scene_of(result, frame) for result in results]
    per_unit = looks.KM_PER_DEGREE / frame.aspect / units.ground.size if frame.geographic else 1
    data = {
        "size": (frame.size * grid.scale).tolist(),
        "cell": per_unit / grid.scale,
        "groundUnit": units.ground.suffix,
        "distanceUnit": units.distance.suffix,
        "halfTurn": 180 * grid.scale if frame.geographic else _GRID,
        "palette": looks.COLOURS,
        "coastFrom": looks.FINEST_COAST * grid.scale,
        "land": grid.steps(frame.world("land")),
        "borders": grid.steps(frame.world("borders")),
        "ends": [grid.cells(end) for end in scenes[0].ends],
        "weights": _rounded(results[0].customers.weights, _WEIGHT_DIGITS),
        "labels": _customer_labels(results[0]),
        "views": [_view(*pair, grid, units) for pair in zip(results, scenes, strict=True)],
    }
    return base64.b64encode(_compressed(data)).decode()


def _view(result: Findings, scene: Scene, grid: _Grid, units: Units) -> dict[str, Any]:
    return {
        "facilities": grid.cells(scene.facilities),
        "colours": scene.colours.tolist(),
        "names": [one_line(label) for label in labels_of(result)],
        "captions": [one_line(caption) for caption in scene.captions],
        "details": _details(result, units),
        "fixed": result.problem["fixed"],
        "assignment": result.assignment.tolist(),
        "unserved": np.flatnonzero(~scene.is_served).tolist(),
        "shares": result.shares,
        "distances": _rounded(result.distances / units.distance.size, _DISTANCE_DIGITS),
        "rejected": grid.cells(scene.rejected),
        "rings": grid.steps(scene.rings),
        "former": grid.cells(scene.former),
        "formerNames": [one_line(label) for label in scene.former_labels],
        "successors": scene.successors.tolist(),
    }


def _compressed(data: object) -> bytes:
    text = json.dumps(data, allow_nan=False, separators=(",", ":"))
    return gzip.compress(text.encode(), compresslevel=5, mtime=0)


def _rounded(values: Floats, digits: int) -> list[float | None]:
    return [None if v == np.inf else float(f"{v:.{digits}g}") for v in values.tolist()]


def _details(result: Findings, units: Units) -> dict[str, list[str]]:
    """What the pointer tells of each facility."""
    sheet = facility_sheet(result, units).without(*_NOT_IN_TIPS)
    details = {column.heading: list(map(one_line, column.texts())) for column in sheet.columns}
    if comparison := comparison_of(result):
        details["Against today"] = comparison.changes
    return details


def _customer_labels(result: Findings) -> list[str]:
    """Empty for those that go by their row."""
    customers = result.customers
    if not (customers.names or customers.ids):
        return []
    pairs = zip(customers.names or [""] * len(customers.weights), customer_ids(result), strict=True)
    labels = [one_line(name or label) for name, label in pairs]
    if (size := len(_compressed(labels))) > _MOST_LABEL_BYTES:
        heaviest_first = np.argsort(-customers.weights, kind="stable")
        for customer in heaviest_first[len(labels) * _MOST_LABEL_BYTES // size :].tolist():
            labels[customer] = ""
    return labels
