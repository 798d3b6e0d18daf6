"""Which places cover which customers. Beyond this table, covering needs no geometry."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from varignon import Run, Solution, kernels
from varignon.kernels import Catchment, Floats, Ints, Meter, Struct, ints, kernel

from ...tools.pacing import complete_unless_over
from ...tools.places import place_at

IGNORED = -1e-300  # the limit of a customer that needs no cover; being tiny, it has no reach either
MOST_PAIRS = 4_000_000  # in a table for a search: it takes about 0.2 s to make and reduce
_SAMPLE = 100  # places, from which the size of a table is judged
_PAIR_WORK = 8  # of selecting or transposing one pair
_SCIPY_WORK = 200_000  # and of calling scipy to do so


class Links(Struct):
    """For each of `count` items, a stretch of `linked` from its `start` to the next one's.

    One more item follows, whose stretch is empty.
    """

    count: int
    start: Ints
    linked: Ints


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CoverTable:
    """Its *sites* are any places, and it numbers both them and its customers from 0."""

    places: Floats
    customers: Ints  # the kernels' number of each
    matrix: Any  # a sparse row for each site
    stranded: Ints  # the customers that were left out because no site covers them

    @property
    def pairs(self) -> int:
        return int(self.matrix.nnz)

    @cached_property
    def customers_of(self) -> Links:
        return _links(self.matrix)

    @cached_property
    def sites_of(self) -> Links:
        return _links(self.matrix.tocsc())

    def on_sites(self, sites: Ints, run: Run) -> CoverTable:
        """With only these sites."""
        run.charge(_SCIPY_WORK + _PAIR_WORK * self.pairs * len(sites) / max(1, len(self.places)))
        return attrs.evolve(self, places=self.places[sites], matrix=self.matrix[sites])

    def for_customers(self, customers: Ints, run: Run) -> CoverTable:
        """With only these of its customers."""
        run.charge(_SCIPY_WORK + _PAIR_WORK * self.pairs)
        matrix = self.matrix[:, customers]
        return attrs.evolve(self, customers=self.customers[customers], matrix=matrix)


def _links(matrix: Any) -> Links:
    start = np.append(matrix.indptr, matrix.nnz).astype(np.int64)
    return Links(count=len(start) - 2, start=start, linked=np.asarray(matrix.indices, np.int64))


def radius_limits(solution: Solution) -> Floats:
    """The problem's radius, for each customer that pays for being beyond it."""
    tariff = solution.state.tariff
    return np.where(tariff.surcharge > 0, tariff.radius, IGNORED)


class Tabulator:
    """Makes tables for one limit on each customer's distance, by the kernels' numbers.

    Customers that the fixed facilities cover are in none of them.
    """

    def __init__(self, solution: Solution, limits: Floats, run: Run) -> None:
        self._meter, self._sparse = Meter(), run.imported("scipy.sparse")
        self._catchment = kernels.new_catchment(solution.state.space, self._meter)
        self.limits = limits.copy()
        _set_limits(self._catchment, self.limits)
        for x, y, z, site in solution.places[: len(solution.problem.fixed)].tolist():
            found = kernels.gather(self._catchment, (x, y, z, int(site)))
            self.limits[self._catchment.hits[:found]] = IGNORED
        _set_limits(self._catchment, self.limits)
        run.charge(_SCIPY_WORK + 20 * len(limits))

    def table(self, places: Floats, run: Run, most: int) -> CoverTable:
        """Of as many of the first places as have at most so many pairs."""
        matrix = self._matrix(places, run, most)
        is_covered = np.bincount(matrix.indices, minlength=len(self.limits)) > 0
        return CoverTable(
            places=places[: matrix.shape[0]],
            customers=np.arange(len(self.limits)),
            matrix=matrix,
            stranded=np.flatnonzero(~is_covered & (self.limits >= 0)),
        ).for_customers(np.flatnonzero(is_covered), run)

    def count_fitting(self, places: Floats, run: Run) -> float:
        """About how many such places a table has room for, to judge by a sample of them."""
        sample = self._matrix(places[:: 1 + len(places) // _SAMPLE], run, 4 * MOST_PAIRS)
        return float(MOST_PAIRS * sample.shape[0] / max(1, sample.nnz))

    def counterparts(self, places: Floats, table: CoverTable, run: Run) -> Ints:
        """For each place, the table's site that shares most customers with it, or its empty one.

        Those for which the run has no time get the empty one.
        """
        sites = ints(len(places), len(table.places))
        own = self._matrix(places, run, 4 * MOST_PAIRS)[:, table.customers]
        if not run.is_over:
            matching = _Matching(
                own=_links(own), sites_of=table.sites_of, shared=ints(len(table.places) + 1)
            )
            complete_unless_over(run, self._meter, _match, matching, sites, self._meter)
        return sites

    def _matrix(self, places: Floats, run: Run, most: int) -> Any:
        n = len(self.limits)
        room = min(max(most, n), len(places) * n)
        links = Links(start=ints(len(places) + 1), linked=ints(room))
        arguments = self._catchment, self._meter, places.ravel(), links, room
        complete_unless_over(run, self._meter, _list_covered, *arguments)
        start = links.start[: links.count + 1]
        entries = np.ones(start[-1], bool), links.linked[: start[-1]], start
        run.charge(_SCIPY_WORK)
        return self._sparse.csr_array(entries, shape=(links.count, n))


@kernel
def _set_limits(catchment: Catchment, limits: Floats) -> None:
    for customer in range(len(limits)):
        kernels.set_limit(catchment, customer, limits[customer])


@kernel
def _list_covered(
    catchment: Catchment, meter: Meter, places: Floats, links: Links, room: int, until: int
) -> bool:
    """Go on listing each place's customers; say whether the places or the room are at an end."""
    while 4 * links.count < len(places):
        if meter.work >= until:
            return False
        end = links.start[links.count]
        found = kernels.gather(catchment, place_at(places, links.count))
        if end + found > room:
            break
        for k in range(found):
            links.linked[end + k] = catchment.hits[k]
        links.count += 1
        links.start[links.count] = end + found
        meter.work += 2 * found
    return True


class _Matching(Struct):
    own: Links  # the customers of each place that is to be matched
    sites_of: Links
    shared: Ints  # scratch: how many of them each site covers
    done: int


@kernel
def _match(matching: _Matching, sites: Ints, meter: Meter, until: int) -> bool:
    """Go on giving each place the site that covers most of its customers; say if all have one."""
    own, sites_of, shared = matching.own, matching.sites_of, matching.shared
    while matching.done < own.count and meter.work < until:
        item, most = matching.done, 0
        matching.done += 1
        for change in (1, -1):  # The second pass clears `shared` again.
            for k in range(own.start[item], own.start[item + 1]):
                begin, end = sites_of.start[own.linked[k]], sites_of.start[own.linked[k] + 1]
                for entry in range(begin, end):
                    site = sites_of.linked[entry]
                    shared[site] += change
                    if shared[site] > most:
                        sites[item], most = site, shared[site]
                meter.work += end - begin
    return matching.done == own.count
