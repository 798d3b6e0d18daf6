"""The order in which searches try the sites."""

from weakref import WeakKeyDictionary

import numpy as np

from varignon import Solution
from varignon.kernels import Ints, Space

_DISTRICT = 2048  # customers whose data fit into the processor's cache
_MANY_SITES = 10 * _DISTRICT  # above which a sweep would mostly wait for memory
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_orders: WeakKeyDictionary[Space, Ints] = WeakKeyDictionary()


def shuffled(count: int) -> Ints:
    """The numbers below a count in an order that looks random, and is always the same."""
    # Sorting by a hash (Knuth's multiplicative one, twice over) is quicker than seeding a generator.
    hashes = np.arange(1, count + 1, dtype=np.uint64) * _GOLDEN
    return np.argsort((hashes ^ (hashes >> np.uint64(32))) * _GOLDEN).astype(np.int64)


def sweep_order(solution: Solution) -> Ints:
    """The problem's own sites, scrambled, since neighbours in a row make for many small swaps.

    On a large map they are scrambled only within one district at a time.
    """
    space = solution.state.space
    if (order := _orders.get(space)) is None:
        order = shuffled(space.sites.count)
        if len(order) > _MANY_SITES and not solution.problem.has_matrix:
            district = np.zeros(len(order), np.int64)
            district[space.home] = np.arange(space.customers) // _DISTRICT
            order = order[np.argsort(district[order], kind="stable")]
        _orders[space] = order
    return order
