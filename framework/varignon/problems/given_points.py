"""Points, flows and candidates that a caller hands in, as the fields of a problem."""

from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ..composer.syntax import suggestion
from ..errors import InputError
from ..kernels.geometry.space import ROUNDINGS, SQUARED
from ..model.cost import Cost, arrays_of, metric_of
from ..model.instance import is_spherical
from ..model.memory import require_memory
from ..tables.shapes import is_spatial
from ..tables.systems import WGS84, refuse_mixture, system_of, text_of
from . import arrays
from .arrays import Labels


class Sites(NamedTuple):
    """What makes a problem of points discrete. Without candidates, the customers are the sites."""

    candidates: ArrayLike | None
    ids: Labels
    rounding: str


def resolve_points(
    points: ArrayLike,
    cost: Cost,
    *,
    weights: ArrayLike | None,
    ids: Labels,
    fixed: ArrayLike | None,
    destinations: ArrayLike | None = None,
    sites: Sites | None = None,
) -> dict[str, Any]:
    """Checked fields. Of `fixed`, it only checks that they lie in the same plane."""
    arrays.refuse_misalignment(getattr(points, "index", None), weights)
    if shape := getattr(points, "shape", ()):
        require_memory(f"a problem of {shape[0]:,} customers", points=shape[0])
    globe = is_spherical(cost)
    origins = arrays.coordinates(
        points, "points" if destinations is None else "origins", globe=globe
    )
    count = len(origins)
    fields: dict[str, Any] = {
        "points": origins,
        "customer_ids": arrays.labels(ids, count, "ids"),
        "is_discrete": sites is not None,
        "metric": cost,
        "geographic": globe,
    }
    if destinations is not None:
        ends = fields["destinations"] = arrays.coordinates(
            destinations, "destinations", globe=globe
        )
        if len(ends) != count:
            raise InputError(f"there are {count} origins but {len(ends)} destinations")
    for name, array in arrays_of(cost).items():
        if len(array) != count:
            raise InputError(f"the metric's {name} has {len(array)} entries for {count} customers")
    if sites is not None:
        fields |= _site_fields(sites, count, fields["customer_ids"], globe=globe)
    if not globe:
        given: dict[str, Any] = {"points": points, "destinations": destinations, "fixed": fixed}
        given["candidates"] = sites.candidates if sites else None
        systems = {
            name: system_of(each.crs, name) for name, each in given.items() if is_spatial(each)
        }
        refuse_mixture(systems)
        if system := next(filter(None, systems.values()), None):
            fields["crs"] = text_of(system) if system.is_projected else WGS84
        located = {name: fields.get(name) for name in ("points", "destinations", "candidates")}
        arrays.refuse_strays(located, squared=metric_of(cost) == SQUARED)
    return fields | {"weights": arrays.weights(weights, count)}


def _site_fields(
    sites: Sites, customers: int, customer_ids: tuple[str, ...] | None, *, globe: bool
) -> dict[str, Any]:
    if (rounding := sites.rounding) not in ROUNDINGS:
        hint = suggestion(str(rounding), ROUNDINGS)
        raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}.{hint}")
    if sites.candidates is None:
        ids = arrays.labels(sites.ids, customers, "site ids") or customer_ids
        return {"site_ids": ids, "rounding": rounding}
    candidates = arrays.coordinates(sites.candidates, "candidates", globe=globe)
    ids = arrays.labels(sites.ids, len(candidates), "site ids")
    return {"candidates": candidates, "site_ids": ids, "rounding": rounding}
