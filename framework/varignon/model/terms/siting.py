"""Some places of a problem, and the distances that concern them."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from ...kernels import Floats, Ints, to_points
from .columns import Table

if TYPE_CHECKING:
    from ..instance import Instance


def read_only(array: Any) -> Any:
    """A view through which a plugin cannot change what others read."""
    view = array.view()
    view.flags.writeable = False
    return view


def by_place(
    of_sites: Any, of_fixed: Floats | None, sites: Ints | None, count: int
) -> NDArray[Any]:
    """A value for each of so many places. In the plane, all but the fixed ones are alike."""
    if sites is not None and np.ndim(of_sites):
        return np.asarray(of_sites[sites])
    values = np.full(count, np.ravel(of_sites)[0])
    if sites is None and of_fixed is not None:
        values[: len(of_fixed)] = of_fixed
    return values


class Siting:
    """What a `Plan` and a `Programme` share. `len` gives the number of their places."""

    def __init__(self, problem: Instance, sites: Ints | None, locations: Floats | None) -> None:
        self.problem = problem
        """The problem as it was posed."""
        self.sites: Ints | None = None if sites is None else read_only(sites)
        """The site of each place, from 0. None in the plane."""
        self._locations = locations
        self._count = len(sites if sites is not None else locations)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return self._count

    @cached_property
    def locations(self) -> Floats | None:
        """The coordinates of each place; None if the problem has none."""
        if self._locations is None and self.problem.sites is None:
            return None
        own = self.problem.sites[self.sites] if self._locations is None else self._locations  # type: ignore[index]
        return read_only(own)  # type: ignore[no-any-return]

    @property
    def demands(self) -> Floats:
        """Each customer's demand: the problem's `demands` where it has any, and else the weight."""
        return self.problem.weights if self.problem.demands is None else self.problem.demands

    def values_of(self, column: Any, of_fixed: Floats | None = None) -> Any:
        """A column of the sites, with an entry for each of these places.

        In the plane a column is one number, and `of_fixed` may give the fixed facilities others.
        """
        return by_place(column, of_fixed, self.sites, len(self))

    def distances_to(self, customers: ArrayLike, places: ArrayLike) -> Floats:
        """From customers to places, which are counted from 0. The two arrays are broadcast."""
        problem = self.problem
        if self.sites is not None and problem.has_matrix:
            return problem.site_costs(customers, self.sites[np.asarray(places)])
        numbers = problem.layout.space.number[np.asarray(customers, np.int64)]
        rows, columns = np.broadcast_arrays(numbers, np.asarray(places, np.int64))
        points = self._points.take(columns.ravel(), axis=0)
        distances = problem.layout.distances(rows.flatten(), points)
        return problem.lengthened(distances).reshape(rows.shape)

    @cached_property
    def _points(self) -> Floats:
        """The places as kernels take them. Converting them pair by pair would cost the most."""
        assert self.locations is not None
        return np.ascontiguousarray(to_points(self.locations, globe=self.problem.geographic))

    def distances_from(self, table: Table) -> Floats:
        """With a row for each place of a table, such as a plant, and a column for each of these."""
        if table.to_sites is not None and self.sites is not None:
            return table.to_sites[:, self.sites]
        if table.locations is None or self.locations is None:
            raise InputError("a table needs coordinates, or its own distance to each site")
        return self.problem.distances_between(table.locations[:, None], self.locations)

    def separations(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """The distances between places, which are counted from 0. The two arrays are broadcast."""
        first, second, problem = np.asarray(first), np.asarray(second), self.problem
        if self.sites is not None and (own := problem.customers_on_sites) is not None:
            there = self.distances_to(own[self.sites[first]], second)
            return np.minimum(there, self.distances_to(own[self.sites[second]], first))
        if self.locations is None:
            raise InputError(
                "the distances between sites are not known: give the sites coordinates, or a row "
                "of the costs each"
            )
        here, there = self.locations[first], self.locations[second]
        distances = problem.distances_between(here, there)
        if problem.roads is not None:  # One-way roads may make the way back the shorter one.
            return np.minimum(distances, problem.distances_between(there, here))
        return distances
