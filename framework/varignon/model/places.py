"""Between the places that callers give and the kernels' rows of x, y, z and site."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import kernels
from ..kernels import Floats, Ints, to_points
from ..kernels.geometry.facilities import Places
from .instance import Instance, Place

AnyPlace = Place | kernels.Place | Floats
AnyPlaces = Sequence[Place] | ArrayLike


def rows_of(places: Places) -> Floats:
    count = places.count
    rows = np.empty((count, 4))
    rows[:, 0], rows[:, 1], rows[:, 2] = places.x[:count], places.y[:count], places.z[:count]
    rows[:, 3] = places.site[:count]
    return rows


def as_numbers(given: ArrayLike, what: str) -> Ints:
    """A copy as integers. A mask, or coordinates, would otherwise pass for other numbers."""
    array = np.asarray(given)
    if array.dtype.kind == "b":
        raise ValueError(f"give the numbers of the {what}, not a mask; see `numpy.flatnonzero`")
    if array.dtype.kind == "f" and (fractions := array[array != np.floor(array)]).size:
        raise ValueError(f"a list of {what} holds whole numbers, and {fractions[0]:g} is none")
    return array.astype(np.int64)


def as_rows(problem: Instance, places: AnyPlaces) -> Floats:
    """From a list of sites' numbers, of locations, or of rows such as `solution.places` has."""
    given = np.asarray(places)
    if given.ndim == 1:
        return _on_sites(problem, as_numbers(given, "sites"))
    if given.ndim != 2 or given.shape[1] not in (2, 4) or not np.isfinite(given).all():
        raise ValueError(_expected(problem))
    rows = np.full((len(given), 4), -1.0)
    if given.shape[1] == 2:
        rows[:, :3] = to_points(given.astype(float), globe=problem.geographic)
        if problem.has_parking and problem.sites is not None:
            parking = problem.pricing.tariff.parking
            is_parked = (given == problem.sites[parking]).all(axis=1)
            rows[is_parked] = _on_sites(problem, np.array([parking]))
    else:
        rows[:], on_site = given, given[:, 3] >= 0
        if on_site.any():
            rows[on_site] = _on_sites(problem, given[on_site, 3].astype(np.int64))
    if problem.is_discrete and (rows[:, 3] < 0).any():
        raise ValueError(_expected(problem))
    return rows


def as_place(problem: Instance, place: Any) -> kernels.Place:
    """As `as_rows` for a single place, and quicker."""
    sites = problem.layout.space.sites
    if isinstance(place, int | np.integer):
        if 0 <= place < sites.count:
            return sites.x.item(place), sites.y.item(place), sites.z.item(place), int(place)
    elif np.ndim(place) != 1:
        raise ValueError(_expected(problem))
    elif len(place) == 2 and not (problem.is_discrete or problem.geographic or problem.has_parking):
        x, y = float(place[0]), float(place[1])
        if math.isfinite(x + y):
            return x, y, 0.0, -1
    x, y, z, site = as_rows(problem, [place])[0].tolist()
    return x, y, z, int(site)


def _on_sites(problem: Instance, numbers: Ints) -> Floats:
    for site in (numbers.min(), numbers.max()) if numbers.size else ():
        if not 0 <= site < problem.site_count:
            raise IndexError(f"there is no site {site}; there are {problem.site_count}")
    sites, rows = problem.layout.space.sites, np.empty((len(numbers), 4))
    for axis, values in enumerate((sites.x, sites.y, sites.z)):
        rows[:, axis] = values.take(numbers, mode="clip")
    rows[:, 3] = numbers
    if len(problem.added_places):
        is_added = numbers >= sites.count
        rows[is_added] = problem.added_places[numbers[is_added] - sites.count]
    return rows


def _expected(problem: Instance) -> str:
    if problem.is_discrete:
        return "a place in a discrete problem is a site's number"
    return "a place is a site's number or two finite coordinates"
