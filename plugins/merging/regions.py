"""Taking each independent region from the better of two solutions."""

import math

import numpy as np

from varignon import LocalSearch, Run, Snapshot, Solution
from varignon.kernels import Floats, Ints, floats, ints, is_better, kernel

from ..tools.order import shuffled

_TIE = 1e-13  # of the cost: a bonus by which regions that change nothing are taken
_WIDTH = 129  # of the knapsack's table: up to 64 facilities may be owed at a time


class Pyramid:
    """Merges each new solution into the best one, and also with others of its own generation.

    Like a binary counter, level k holds the merger of 2^k solutions. A change that needs regions
    from several of them, say to pass a facility from one place to another, can mature there.
    """

    def __init__(self, best: Solution, local_search: LocalSearch | None, run: Run) -> None:
        self._best, self._bench = best, Solution(best.problem)
        self._local_search, self._run = local_search, run
        self._levels: dict[int, Snapshot] = {}

    def add(self, newcomer: Snapshot) -> None:
        self._merge(newcomer)
        level = 0
        while level in self._levels and not self._run.is_over:
            self._bench.restore(self._levels.pop(level))
            take_better_regions(self._bench, newcomer, self._run)
            newcomer, level = self._bench.snapshot(), level + 1
            self._merge(newcomer)
        self._levels[level] = newcomer

    def _merge(self, other: Snapshot) -> None:
        solution, before = self._best, self._best.cost
        take_better_regions(solution, other, self._run)
        self._run.refine(self._local_search if is_better(solution.cost, before) else None, solution)


def take_better_regions(solution: Solution, other: Snapshot, run: Run) -> None:
    """Adopt those regions of another solution that lower the cost and keep p facilities.

    Facilities that the two share separate the rest into regions: two facilities are in one region
    if a customer has the one here and the other there. Whichever regions are taken, each customer
    can keep a cost that it has in one of the two, so the changes add up. Regions that change
    nothing are taken too, which carries the search across plateaus.
    """
    own = solution.snapshot()
    here, there, p = own.assignment, other.assignment, len(solution)
    shared = _shared(own, other, solution.state.space.extent, solution.state.tariff.parking)
    is_shared = np.zeros(2 * p, bool)
    is_shared[shared[0]] = is_shared[p + shared[1]] = True
    there = there + p
    regions, both = np.arange(2 * p), ~is_shared[here] & ~is_shared[there]
    _label_components(here[both], there[both], regions)

    region_of = regions[np.where(is_shared[here], there, here)]
    change = np.bincount(region_of, other.customer_costs - own.customer_costs, 2 * p).astype(float)
    signs, sites = np.repeat([-1, 1], p), np.append(own.sites, other.sites)
    tariff = solution.state.tariff
    opening = tariff.opening[np.maximum(sites, 0)]  # In the plane all sites cost alike.
    change += np.bincount(regions, signs * opening * ~is_shared, 2 * p)
    surplus = np.bincount(regions, signs, 2 * p).astype(np.int64)
    taken = change <= 0
    if tariff.parking < 0:
        taken = _keeping_p(surplus, change - _TIE * own.cost, is_shared, run)
    run.charge(100_000 + 40 * len(here))
    swapped = taken[regions] & ~is_shared & (sites != tariff.parking)
    arriving, leaving = other.places[swapped[p:]], np.flatnonzero(swapped[:p])
    slots = np.append(leaving, np.flatnonzero(own.sites == tariff.parking))
    if swapped.any() and len(arriving) <= len(slots):
        places = own.places.copy()
        places[leaving, 3] = tariff.parking  # Where p is given, as many arrive as leave.
        places[slots[: len(arriving)]] = arriving
        with solution.trial() as trial:
            solution.reset(places[len(own.problem.fixed) :])
            if trial.change <= 0:
                trial.keep()
    run.charge(solution)


def _keeping_p(surplus: Ints, change: Floats, is_shared: np.ndarray, run: Run) -> np.ndarray:
    """The regions that gain most together, and bring as many facilities as they take away."""
    taken = (surplus == 0) & (change <= 0)
    uneven = np.flatnonzero((surplus != 0) & ~is_shared)
    # In a scrambled order the surpluses of good items, of either sign, tend to cancel as they come.
    uneven = uneven[shuffled(len(uneven))]
    choice = ints(len(uneven))
    _balance(surplus[uneven], change[uneven], floats(_WIDTH * (len(uneven) + 1)), choice)
    taken[uneven] = choice
    run.charge(_WIDTH * len(uneven))
    return np.asarray(taken)


def _shared(own: Snapshot, other: Snapshot, extent: float, parking: int) -> np.ndarray:
    """Pairs of facilities, one of each solution, that stand in the same place."""
    keys = []
    for snapshot in (own, other):
        key = snapshot.sites
        if not own.problem.is_discrete:
            # Weber points of the same customers differ in their last digits.
            points = snapshot.places.T * (snapshot.sites != parking)
            cells = np.rint(points * (1e5 / extent)).astype(np.int64)
            key = (cells[0] * 1_000_003 + cells[1]) * 1_000_003 + cells[2]
        keys.append(key)
    fixed = len(own.problem.fixed)
    _, here, there = np.intersect1d(keys[0][fixed:], keys[1][fixed:], return_indices=True)
    is_real = own.sites[fixed + here] != parking
    here, there = here[is_real], there[is_real]
    return np.hstack([np.tile(np.arange(fixed), (2, 1)), fixed + np.array([here, there])])


@kernel
def _label_components(tails: Ints, heads: Ints, labels: Ints) -> None:
    """Label each node with the least node of its component. `labels` begins as 0, 1, 2, ..."""
    for k in range(len(tails)):
        a, b = tails[k], heads[k]
        while labels[a] != a or labels[b] != b:
            labels[a], labels[b] = labels[labels[a]], labels[labels[b]]
            a, b = labels[a], labels[b]
        labels[max(a, b)] = min(a, b)
    for node in range(len(labels)):
        labels[node] = labels[labels[node]]


@kernel
def _balance(surplus: Ints, change: Floats, table: Floats, taken: Ints) -> None:
    """Take the items whose surpluses cancel and whose changes have the least sum.

    `table` has a row for each item and one more; its width bounds the surplus on the way.
    """
    width = len(table) // (len(surplus) + 1)
    for column in range(width):
        table[column] = 0.0 if column == width // 2 else math.inf
    for item in range(len(surplus)):
        row = item * width
        for column in range(width):
            source, least = column - surplus[item], table[row + column]
            if 0 <= source < width:
                least = min(least, table[row + source] + change[item])
            table[row + width + column] = least
    column = width // 2
    for item in range(len(surplus) - 1, -1, -1):
        taken[item] = table[(item + 1) * width + column] < table[item * width + column]
        column -= surplus[item] * taken[item]
