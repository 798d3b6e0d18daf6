"""The tables of routing engines, in JSON: OSRM, Mapbox, openrouteservice, GraphHopper, Valhalla."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from ..tables.costs.units import unit_in
from ..tables.costs.values import Costs
from ..tables.options import Options

_MATRICES = ("durations", "times", "distances", "time", "distance")
_IN_SECONDS = ("durations", "times", "time")  # The unit of distances depends on the request.


def routing_costs(document: Any, label: str, options: Options) -> Costs | None:
    """None if the document is no such table. Sources are customers, and destinations are sites."""
    if not isinstance(document, dict):
        return None
    if not (matrices := _matrices(document)):
        _refuse_error(document, label)
        return None
    name = options.cost_column or (next(iter(matrices)) if len(matrices) == 1 else None)
    if name is None or name not in matrices:
        raise InputError(
            f"{label} holds {' and '.join(matrices)}. Which is the cost? Say so with --cost-column"
        )
    try:
        matrix = np.array(matrices[name], float)
    except TypeError, ValueError, OverflowError:
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(f"{label}: its {name} are not rows of numbers, all of one length")
    points = _locations(document.get("sources"), matrix.shape[0])
    sites = _locations(document.get("destinations", document.get("targets")), matrix.shape[1])
    customers = "sources"
    if options.layout == "transposed":
        matrix, points, sites, customers = matrix.T, sites, points, "destinations"
    notes = [f"Costs of {label}: a routing engine's {name}, with its {customers} as the customers."]
    unit = "seconds" if name in _IN_SECONDS else _unit_of_distances(document)
    if unit:
        notes.append(f"Costs are in {unit}.")
    return Costs(
        label=label,
        matrix=matrix,
        points=points,
        candidates=sites,
        no_routes=int(np.isnan(matrix).sum()),
        notes=tuple(notes),
        unit=unit,
    )


def _refuse_error(document: dict[str, Any], label: str) -> None:
    """An engine that refuses a request answers in JSON too, and that gets saved like a table."""
    error = document["error"] if isinstance(document.get("error"), dict) else document
    said = [error[key] for key in ("code", "error_code", "error", "message") if key in error]
    if said and said != ["Ok"] and "type" not in document:
        words = ": ".join(str(part)[:200] for part in said)
        raise InputError(f"{label} holds no costs, but a routing engine's error: {words}")


def _unit_of_distances(document: dict[str, Any]) -> str | None:
    """As Valhalla states it, or as openrouteservice repeats it from the request."""
    match document:
        case {"units": str(unit)} | {"metadata": {"query": {"units": str(unit)}}}:
            return unit_in(f"distance {unit}")
    return None


def _matrices(document: dict[str, Any]) -> dict[str, Any]:
    match document.get("sources_to_targets", document):
        case dict(table):
            return {name: table[name] for name in _MATRICES if isinstance(table.get(name), list)}
        case [[dict(first), *_], *_] as rows if all(
            isinstance(row, list) and all(isinstance(pair, dict) for pair in row) for row in rows
        ):
            names = [name for name in _MATRICES if name in first]
            return {name: [[pair.get(name) for pair in row] for row in rows] for name in names}
    return {}


def _locations(waypoints: Any, count: int) -> Floats | None:
    """Latitudes and longitudes for the map, if every waypoint has them."""
    found = []
    for waypoint in waypoints if isinstance(waypoints, list) else ():
        match waypoint:
            case {"location": [float(lon) | int(lon), float(lat) | int(lat)]} | {
                "lat": float(lat) | int(lat),
                "lon": float(lon) | int(lon),
            }:
                found.append((lat, lon))
    return np.array(found, float) if len(found) == count else None
