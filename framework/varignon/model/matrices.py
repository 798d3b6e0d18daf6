"""Costs that are given outright, stored once, in the form in which kernels read them.

Each site has a *row* of the store. One more row, the spare one, reaches nobody. A problem with
fewer sites, or with a parking site, shares the store and only names other rows.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels import Floats, Ints, floats, ints
from ..kernels.runtime.vectors import LANES
from .memory import require_memory

_DEAREST = 1e100  # Costs above it, such as `numpy.nan_to_num` makes of inf, are unreachable.
_BLOCK_ENTRIES = 100_000  # of a block of customers, which stays in the processor's cache,
_LEAST_BLOCK = 64  # but has so many, so that each row of the store gets whole lines of that cache
_SPARSE_SHARE = 0.1  # of all pairs, up to which lists of the reachable ones are quicker
_SMALL = 250_000  # entries, up to which a matrix is dense anyway


def is_better_sparse(reachable: float, shape: tuple[int, int]) -> bool:
    """Whether so many pairs are few for a matrix of this shape."""
    entries = math.prod(shape)
    return entries > _SMALL and reachable <= _SPARSE_SHARE * entries


def blocks_of(shape: tuple[int, ...]) -> list[slice]:
    """Ranges of customers whose costs are best worked on together."""
    step = max(_LEAST_BLOCK, _BLOCK_ENTRIES // shape[1])
    return [slice(start, min(start + step, shape[0])) for start in range(0, shape[0], step)]


@attrs.frozen(kw_only=True, eq=False)
class Matrix(ABC):
    """The last four fields describe the whole store, and so are bounds for any choice of its rows."""

    rows: Ints  # of each site
    spare: int
    least: Floats  # each customer's least cost; NaN if one of them is
    greatest: float  # of the finite costs
    has_gaps: bool
    is_whole: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.least), len(self.rows)

    def of_sites(self, sites: Ints) -> Self:
        return attrs.evolve(self, rows=self.rows[sites])

    def with_parking(self) -> Self:
        return attrs.evolve(self, rows=np.append(self.rows, self.spare))

    def sites_of_rows(self, sites: Ints | slice = slice(None)) -> Ints:
        """For each row of the store, its position among these sites, or -1."""
        positions, rows = ints(self.spare + 1, -1), self.rows[sites]
        positions[rows] = np.arange(len(rows))
        return positions

    def column(self, site: int) -> Floats:
        """Each customer's cost from a site."""
        column = floats(len(self.least), math.inf)
        customers, costs = self.served_by(site)
        column[customers] = costs
        return column

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        """For each customer, the position of its cheapest among these sites, and the cost."""
        positions, least = ints(len(self.least)), floats(len(self.least), math.inf)
        for position, site in enumerate(sites.tolist()):
            customers, costs = self.served_by(site)
            gaining = (costs < least[customers]).nonzero()[0]
            positions[customers[gaining]], least[customers[gaining]] = position, costs[gaining]
        return positions, least

    @property
    @abstractmethod
    def stored(self) -> Floats:
        """All the costs of the store, in one line."""

    @abstractmethod
    def served_by(self, site: int) -> tuple[Ints, Floats]:
        """Customers, among them all that a site reaches, and their costs."""

    @abstractmethod
    def sites_for(self, customers: Ints) -> Ints:
        """Sites, among them all that reach any of these customers."""

    @abstractmethod
    def between(self, customers: Ints, sites: Ints) -> Floats:
        """The cost of each of these customers from its own site."""

    @abstractmethod
    def block(self, customers: slice) -> Floats:
        """A row for each of these customers, with a column for each site."""

    @abstractmethod
    def take(self, customers: Ints, sites: Ints) -> Matrix:
        """A matrix of these, with a store of its own."""


@attrs.frozen(kw_only=True, eq=False)
class DenseMatrix(Matrix):
    store: Floats  # row after row, then the spare entries of the kernels' vectors
    everyone: Ints
    cheapest: Ints  # the row of each customer's least cost

    @classmethod
    def of(cls, array: NDArray[Any]) -> Self:
        """From numbers of any type, with a row for each customer."""
        return cls.of_blocks((array[block] for block in blocks_of(array.shape)), array.shape)

    @classmethod
    def of_blocks(cls, blocks: Iterable[NDArray[Any]], shape: tuple[int, ...]) -> Self:
        """All that must be known of a block is found while it is at hand, in a single pass."""
        count, sites = shape
        store, cheapest = np.empty((sites + 1) * count + LANES), ints(count)
        store[sites * count :] = math.inf
        by_site = store[: sites * count].reshape(sites, count)
        start, greatest, has_gaps, is_whole = 0, 0.0, False, True
        for given in blocks:
            block, end = np.asarray(given, float), start + len(given)
            if (top := block.max()) > _DEAREST:
                block, has_gaps = np.where(block > _DEAREST, math.inf, block), True
                top = np.where(block > _DEAREST, 0.0, block).max()
            cheapest[start:end], greatest = block.argmin(axis=1), max(greatest, float(top))
            is_whole = is_whole and bool((np.floor(block) == block).all())
            by_site[:, start:end], start = block.T, end
        return cls(
            rows=np.arange(sites),
            spare=sites,
            least=by_site[cheapest, np.arange(count)],
            greatest=greatest,
            has_gaps=has_gaps,
            is_whole=is_whole,
            store=store,
            everyone=np.arange(count),
            cheapest=cheapest,
        )

    @property
    def stored(self) -> Floats:
        return self.store

    @property
    def _by_row(self) -> Floats:
        return self.store[:-LANES].reshape(self.spare + 1, -1)

    def served_by(self, site: int) -> tuple[Ints, Floats]:
        return self.everyone, self._by_row[self.rows[site]]

    def sites_for(self, customers: Ints) -> Ints:
        return np.arange(len(self.rows))

    def between(self, customers: Ints, sites: Ints) -> Floats:
        return self._by_row[self.rows[sites], customers]

    def block(self, customers: slice) -> Floats:
        """A view of the store, unless sites are left out."""
        are_first = np.array_equal(self.rows, np.arange(len(self.rows)))
        return self._by_row[slice(len(self.rows)) if are_first else self.rows, customers].T

    def take(self, customers: Ints, sites: Ints) -> Matrix:
        shape, rows = (len(customers), len(sites)), self.rows[sites]
        blocks = (self._by_row[np.ix_(rows, customers[block])].T for block in blocks_of(shape))
        return DenseMatrix.of_blocks(blocks, shape)


class Listed(NamedTuple):
    """The arrays of the kernels' `Pairs`."""

    start: Ints
    partners: Ints
    costs: Floats

    def of(self, items: Ints) -> tuple[Ints, Ints, Floats]:
        """The pairs of these items: the item's position among them, the partner and the cost."""
        lengths = self.start[items + 1] - self.start[items]
        positions = np.repeat(np.arange(len(items)), lengths)
        entries = np.arange(len(positions)) + (self.start[items + 1] - lengths.cumsum())[positions]
        return positions, self.partners[entries], self.costs[entries]


@attrs.frozen(kw_only=True, eq=False)
class SparseMatrix(Matrix):
    """The reachable pairs, listed from both sides."""

    by_customer: Listed
    by_row: Listed

    @classmethod
    def of_pairs(
        cls, customers: Ints, sites: Ints, costs: Floats, shape: tuple[int, int], **fields: Any
    ) -> Self:
        """Each pair comes once. Those whose cost is infinite or NaN are left out."""
        from scipy.sparse import csr_array

        require_memory(f"{len(costs):,} pairs with their costs", listed_pairs=len(costs))
        if not (is_reachable := costs <= _DEAREST).all():
            customers, sites, costs = (
                customers[is_reachable],
                sites[is_reachable],
                costs[is_reachable],
            )
        listed = csr_array((costs, (customers, sites)), shape=(shape[0], shape[1] + 1))
        listed.sort_indices()
        by_customer, by_row = (
            Listed(np.asarray(each.indptr, np.int64), np.asarray(each.indices, np.int64), each.data)
            for each in (listed, listed.tocsc())
        )
        least, reached = floats(shape[0], math.inf), np.flatnonzero(np.diff(by_customer.start))
        least[reached] = np.minimum.reduceat(by_customer.costs, by_customer.start[reached])
        return cls(
            rows=np.arange(shape[1]),
            spare=shape[1],
            least=least,
            greatest=float(costs.max(initial=0)),
            has_gaps=len(costs) < math.prod(shape),
            is_whole=bool((np.floor(costs) == costs).all()),
            by_customer=by_customer,
            by_row=by_row,
            **fields,
        )

    @property
    def stored(self) -> Floats:
        return self.by_row.costs

    def served_by(self, site: int) -> tuple[Ints, Floats]:
        start, customers, costs = self.by_row
        own = slice(start[self.rows[site]], start[self.rows[site] + 1])
        return customers[own], costs[own]

    def sites_for(self, customers: Ints) -> Ints:
        is_near = np.bincount(self.by_customer.of(customers)[1], minlength=self.spare + 1) > 0
        return np.flatnonzero(is_near[self.rows])

    def between(self, customers: Ints, sites: Ints) -> Floats:
        found, wanted = floats(len(customers), math.inf), self.rows[sites]
        for positions, rows, costs, block in self._in_blocks(customers):
            is_wanted = rows == wanted[block][positions]
            found[block][positions[is_wanted]] = costs[is_wanted]
        return found

    def _in_blocks(self, customers: Ints) -> Iterator[tuple[Ints, Ints, Floats, slice]]:
        for block in blocks_of((len(customers), 1 + len(self.stored) // len(self.least))):
            yield *self.by_customer.of(customers[block]), block

    def block(self, customers: slice) -> Floats:
        numbers = np.arange(*customers.indices(len(self.least)))
        require_memory("the dense matrix", pairs=len(numbers) * len(self.rows))
        block = np.full((len(numbers), len(self.rows)), math.inf)
        positions, sites, costs = self._pairs(numbers, slice(None))
        block[positions, sites] = costs
        return block

    def take(self, customers: Ints, sites: Ints) -> Matrix:
        return SparseMatrix.of_pairs(*self._pairs(customers, sites), (len(customers), len(sites)))

    def _pairs(self, customers: Ints, sites: Ints | slice) -> tuple[Ints, Ints, Floats]:
        """Those between some customers and some sites, each by its position among them."""
        positions, rows, costs = self.by_customer.of(customers)
        columns = self.sites_of_rows(sites)[rows]
        if (is_kept := columns >= 0).all():
            return positions, columns, costs
        return positions[is_kept], columns[is_kept], costs[is_kept]


def as_matrix(given: Matrix | ArrayLike | None) -> Matrix | None:
    if given is None or isinstance(given, Matrix):
        return given
    return DenseMatrix.of(np.asarray(given))
