"""Facilities that a caller hands in, as places of a problem."""

import os
from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.syntax import suggestion
from ..errors import InputError
from ..kernels.runtime import Floats, Ints
from ..model.instance import Instance, Place
from ..model.terms.columns import with_more_sites
from ..results.result import Result
from ..tables.shapes import is_spatial
from . import arrays, signs
from .roads import with_routes


def resolve_places[Own: Instance](
    problem: Own, facilities: Result | ArrayLike, new_sites: str | None = None
) -> tuple[Own, list[Place]]:
    """A result's facilities, or sites' numbers or labels, or locations, as the problem's own kind of place.

    In a discrete problem, a location that is no site becomes one if `new_sites` gives a label.
    """
    if isinstance(facilities, str | os.PathLike):
        raise InputError(
            "here facilities are given as a result, locations or a list of sites, and not as a path; "
            "give varignon.evaluate(problem, path), or varignon.load(path) for a saved result"
        )
    if isinstance(facilities, Result):
        facilities = _of_result(facilities, problem)
    if is_spatial(facilities):
        facilities = arrays.coordinates(facilities, "facilities", globe=problem.geographic)
    if not np.size(facilities):
        return problem, []
    if np.ndim(facilities) == 1 and all(
        isinstance(each, str) for each in np.asarray(facilities, object)
    ):
        facilities = _labelled(problem, list(map(str, np.asarray(facilities, object))))
    if np.ndim(facilities) != 2:
        return problem, _site_numbers(problem, facilities)
    if not problem.takes_locations:
        raise InputError(
            "where costs are a matrix, facilities are given by their sites and not by locations"
        )
    locations = arrays.coordinates(facilities, "facilities", globe=problem.geographic)
    signs.check_places(problem, locations, "given facilities")
    if not problem.is_discrete:
        return problem, [(x, y) for x, y in locations.tolist()]
    return _as_sites(problem, locations, new_sites)


def _site_numbers(problem: Instance, given: ArrayLike) -> list[Place]:
    numbers, count = np.asarray(given), problem.site_count
    if not problem.is_discrete:
        raise InputError(f"facilities need locations of the shape (k, 2), not {numbers.shape}")
    are_whole = numbers.ndim == 1 and numbers.dtype.kind in "iu"
    if not (are_whole and 0 <= numbers.min() <= numbers.max() < count):
        raise InputError(
            f"facilities must be numbers of sites, from 0 to {count - 1}, or their labels as text, "
            f"not {given!r}"
        )
    if len(set(numbers.tolist())) < len(numbers):
        raise InputError("two facilities are on one site")
    if not isinstance(given, np.ndarray):  # An array is what `result.sites` is.
        signs.check_site_numbers(problem, numbers.tolist())
    return list(numbers.tolist())


def site_labels(problem: Instance) -> Sequence[str]:
    """The sites' ids, or else their rows from 1. A continuous problem's sites are its customers."""
    ids = problem.site_ids if problem.is_discrete else problem.customer_ids
    return ids or [str(site + 1) for site in range(problem.site_count)]


def site_names(problem: Instance) -> tuple[str, ...] | None:
    return problem.names if has_customers_as_sites(problem) else problem.site_names


def has_customers_as_sites(problem: Instance) -> bool:
    return problem.candidates is None and not problem.has_matrix


def _of_result(result: Result, problem: Instance) -> ArrayLike:
    if result.locations is not None and problem.takes_locations:
        if result.problem["geographic"] != problem.geographic:
            raise InputError("the result and the problem have different kinds of coordinates")
        sites, known = result.sites, problem.real_sites
        # Sites at one location may differ in what they cost and hold.
        if (
            problem.is_discrete
            and sites is not None
            and known is not None
            and sites.max() < len(known)
        ):
            is_same = np.array_equal(known[sites], result.locations)
            if is_same and set(problem.fixed) <= set(sites.tolist()):
                return sites
        return result.locations
    number = {label: site for site, label in enumerate(site_labels(problem))}
    if (
        not problem.is_discrete
        or result.site_ids is None
        or not number.keys() >= set(result.site_ids)
    ):
        raise InputError("the result's facilities are not on sites of this problem")
    return np.array([number[label] for label in result.site_ids])


def _labelled(problem: Instance, wanted: list[str]) -> Ints | Floats:
    """The sites with these labels or, in a continuous problem, the customers' locations."""
    labels = site_labels(problem)
    counts, site_of = Counter(labels), {label: site for site, label in enumerate(labels)}
    for label in wanted:
        if not counts[label]:
            raise InputError(f"no site is labelled {label!r}.{suggestion(label, labels)}")
        if counts[label] > 1:
            raise InputError(
                f"several sites are labelled {label!r}; give the number of one, from 0"
            )
    numbers = np.array([site_of[label] for label in wanted], np.int64)
    return numbers if problem.is_discrete or problem.sites is None else problem.sites[numbers]


def _as_sites[Own: Instance](
    problem: Own, locations: np.ndarray, label: str | None
) -> tuple[Own, list[Place]]:
    """Each location takes a site there, a fixed one first. As complex numbers, pairs are keys."""
    assert problem.sites is not None
    keys = problem.sites[:, 0] + 1j * problem.sites[:, 1]
    vacant: dict[complex, list[int]] = {}
    wanted = locations[:, 0] + 1j * locations[:, 1]
    for site in sorted(
        np.flatnonzero(np.isin(keys, wanted)).tolist(), key=lambda site: site not in problem.fixed
    ):
        vacant.setdefault(keys[site], []).append(site)
    numbers: list[Place] = []
    new: list[int] = []
    for row, key in enumerate(wanted):
        if not vacant.get(key):
            if label is None:
                raise InputError(
                    f"the facility at {tuple(locations[row].tolist())} is on no site of this discrete problem; "
                    "add it to the candidates, or make it a fixed facility"
                )
            vacant[key] = [len(keys) + len(new)]
            new.append(row)
        numbers.append(vacant[key].pop(0))
    if not new:
        return problem, numbers
    names = site_names(problem)
    grown = attrs.evolve(
        problem,
        candidates=arrays.numbers(np.vstack([problem.sites, locations[new]]), "sites"),
        site_ids=(*site_labels(problem), *(f"{label} {row + 1}" for row in new)),
        site_names=names and (*names, *[""] * len(new)),
        opening_costs=_for_new_sites(problem.opening_costs, len(new), 0.0),
        capacities=_for_new_sites(problem.capacities, len(new), None),
        columns=with_more_sites(problem.columns, len(new)),
    )
    return with_routes(grown, known=len(keys)), numbers


def _for_new_sites(values: Floats | None, count: int, otherwise: float | None) -> Floats | None:
    """They get the value that all sites share, if there is one."""
    if values is None:
        return None
    value = values[0] if values.min() == values.max() else otherwise
    if value is None:
        raise InputError("a facility that is on no site has no capacity; add it to the candidates")
    return arrays.numbers(np.append(values, np.full(count, value)), "sites")


def without_fixed(places: list[Place], problem: Instance) -> list[Place]:
    """The places, less one for each fixed facility that they repeat."""
    rest = list(places)
    for place in problem.fixed:
        if place in rest:
            rest.remove(place)
    return rest
