"""A problem from places with coordinates: the customers or flows, and perhaps candidates."""

from typing import Any

import attrs

from ..errors import InputError, warn
from ..model.cost import Cost
from ..model.instance import is_spherical
from ..model.roles import role
from ..problems import signs
from ..problems.constructors import Problem, cost_of
from ..tables.candidates import names_of_sizes, warn_of_sizes
from ..tables.details import Details
from ..tables.options import Options, says_none
from ..tables.points import Points, for_side_table, read_places
from ..tables.systems import WGS84, refuse_mixture, text_of
from ..tables.table import Table
from .drafts import Draft


def problem_of_points(
    points: Points,
    candidates: Table | None,
    options: Options,
    *,
    metric: str | Cost | None,
    discrete: bool,
    rounding: str,
) -> Draft:
    """Without a metric, the kind of coordinates chooses it."""
    cost = cost_of(metric or role("globe" if points.geographic else "plane")())
    sites = None
    notes = points.notes
    if candidates is not None:
        own_options = for_side_table(candidates, options)
        sites = read_places(
            candidates, own_options, geographic=points.geographic, plane=points.system
        )
    if is_spherical(cost) != points.geographic:
        if points.geographic:
            warn("this metric takes degrees for a flat plane; great_circle gives real distances")
        notes += ("Longitude is x, and latitude is y.",)
    refuse_mixture({"INPUT": points.system, "the candidates": sites and sites.system})
    if not (points.geographic or metric):
        signs.check_plane(points.locations)
    are_grouped = any(each.labels and each.of == "sites" for each in options.declared)
    has_capacities = options.capacity and not says_none(options.capacity)
    if has_capacities and (sites or discrete) and not are_grouped:
        warn_of_sizes(sites or points)
    system = points.system or (sites.system if sites else None)
    crs = None
    if not is_spherical(cost):
        crs = WGS84 if points.geographic else text_of(system)
    problem = attrs.evolve(
        _constructed(points, sites, cost, discrete=discrete, rounding=rounding),
        notes=notes + (sites.notes if sites else ()),
        names=_as_tuple(points.names),
        site_names=_as_tuple(names_of_sizes(sites) if sites else None),
        crs=crs,
    )
    return Draft(
        problem=problem,
        customers=_details(points),
        sites=_details(sites or points),
        system=system,
    )


def _constructed(
    points: Points, sites: Points | None, cost: Cost, *, discrete: bool, rounding: str
) -> Problem:
    # Latitude goes with y and longitude with x, so a metric of the other kind turns the pairs.
    order = 1 if is_spherical(cost) == points.geographic else -1
    locations = points.locations[:, ::order]
    common: dict[str, Any] = {"weights": points.weights, "metric": cost, "ids": points.ids}
    on_sites: dict[str, Any] = {"rounding": rounding}
    if sites:
        on_sites |= {"candidates": sites.locations[:, ::order], "site_ids": sites.ids}
    elif not discrete and rounding != "none":
        raise InputError("only a discrete problem can round its distances; add --discrete")
    if points.destinations is not None:
        if discrete and not sites:
            raise InputError("for flows, --discrete needs --candidates")
        return Problem.flows(locations, points.destinations[:, ::order], 1, **common, **on_sites)
    if discrete or sites:
        return Problem.discrete(locations, 1, **common, **on_sites)
    return Problem.continuous(locations, 1, **common)


def _as_tuple(names: list[str] | None) -> tuple[str, ...] | None:
    return None if names is None else tuple(names)


def _details(places: Points) -> list[Details]:
    return [Details(places.table)] if places.table else []
