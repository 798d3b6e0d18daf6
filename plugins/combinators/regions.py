"""Taking each independent region from the better of two solutions."""

import math

import numpy as np

from varignon import LocalSearch, Run, Snapshot, Solution
from varignon.kernels import Floats, Ints, floats, ints, is_better, kernel

from ..tools.order import shuffled

_TIE = 1e-13  # of the cost: a bonus by which regions that change nothing are taken
_TRIAL_WORK = 20_000  # of the Python around each facility that a trial moves
_WIDTH = 129  # of the knapsack's table: up to 64 facilities may be owed at a time
_CELLS = 1e5  # across the map. Weber points of the same customers differ in their last digits.
_PRIME = 1_000_003  # above that, to make one number of a cell's three


class Pyramid:
    """Merges each new solution into the best one, and also with others of its own generation.

    Like a binary counter, level k holds the merger of 2^k solutions. A change that needs regions
    from several of them, say to pass a facility from one place to another, can mature there.
    """

    def __init__(self, best: Solution, local_search: LocalSearch | None, run: Run) -> None:
        self._best, self._scratch = best, Solution(best.problem)
        self._local_search, self._run = local_search, run
        self._levels: dict[int, Snapshot] = {}

    def add(self, newcomer: Snapshot) -> None:
        self._merge(newcomer)
        level = 0
        while level in self._levels and not self._run.is_over:
            self._scratch.restore(self._levels.pop(level))
            take_better_regions(self._scratch, newcomer, self._run)
            newcomer, level = self._scratch.snapshot(), level + 1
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
    # The facilities of both are numbered together: this solution's, and from p on the other's.
    own, p, tariff = solution.snapshot(), len(solution), solution.state.tariff
    is_shared = _sharing_a_place(own, other, solution.state.space.extent, tariff.parking)
    here, there = own.assignment, other.assignment + p
    regions, is_link = np.arange(2 * p), ~is_shared[here] & ~is_shared[there]
    _label_components(here[is_link], there[is_link], regions)

    region_of = regions[np.where(is_shared[here], there, here)]
    change = np.bincount(region_of, other.customer_costs - own.customer_costs, 2 * p).astype(float)
    signs, sites = np.repeat([-1, 1], p), np.append(own.sites, other.sites)
    opening = tariff.opening[np.maximum(sites, 0)]  # In the plane all sites cost alike.
    change += np.bincount(regions, signs * opening * ~is_shared, 2 * p)
    if solution.problem.form is None:
        is_own = ~is_shared & (sites != tariff.parking)
        change = _changes_by_trial(solution, other, np.where(is_own, regions, -1), run)
    taken = change <= 0
    if tariff.parking < 0:
        surplus = np.bincount(regions, signs, 2 * p).astype(np.int64)
        taken = _keeping_p(surplus, change - _TIE * abs(own.cost), is_shared, run)
    run.charge(100_000 + 40 * len(here))

    is_swapped = taken[regions] & ~is_shared & (sites != tariff.parking)
    if is_swapped.any():
        _exchange(solution, np.flatnonzero(is_swapped[:p]), other.places[is_swapped[p:]])
    run.charge(solution)


def _changes_by_trial(solution: Solution, other: Snapshot, regions: Ints, run: Run) -> Floats:
    """What taking each region alone would add, where customers' costs do not say. -1 is no region."""
    p, changes = len(solution), floats(len(regions))
    for region in np.unique(regions[regions >= 0]).tolist():
        if run.is_over:
            break
        leaving, arriving = (
            np.flatnonzero(regions[:p] == region),
            other.places[regions[p:] == region],
        )
        with solution.trial() as trial:
            for facility, place in zip(leaving.tolist(), arriving, strict=False):
                solution.move(facility, place)
            for place in arriving[len(leaving) :]:
                solution.open(place)
            for facility in leaving[len(arriving) :][::-1].tolist():
                solution.close(facility)
            solution.reassign()
            changes[region] = trial.change
        run.charge(_TRIAL_WORK * (1 + len(arriving)))
    return changes


def _exchange(solution: Solution, leaving: Ints, arriving: Floats) -> None:
    """Give up these facilities for some at these places, if there are slots and it costs no more."""
    places, parking = solution.places, solution.state.tariff.parking
    slots = np.append(leaving, np.flatnonzero(solution.sites == parking))
    if len(arriving) <= len(slots):
        places[leaving, 3] = parking  # Where p is given, as many arrive as leave.
        places[slots[: len(arriving)]] = arriving
        with solution.trial() as trial:
            solution.reset(places[solution.movable.start :])
            if trial.change <= 0:
                trial.keep()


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


def _sharing_a_place(own: Snapshot, other: Snapshot, extent: float, parking: int) -> np.ndarray:
    """For each facility of the one and then the other, whether both have a facility there."""
    p, fixed = len(own.places), len(own.problem.fixed)
    own_keys, other_keys = (_keys(each, extent, parking)[fixed:] for each in (own, other))
    _, here, there = np.intersect1d(own_keys, other_keys, return_indices=True)
    is_in_use = own.sites[fixed + here] != parking
    is_shared = np.arange(2 * p) % p < fixed
    is_shared[fixed + here[is_in_use]] = is_shared[p + fixed + there[is_in_use]] = True
    return is_shared


def _keys(snapshot: Snapshot, extent: float, parking: int) -> Ints:
    """A number for each facility, which is the same for those in one place."""
    if snapshot.problem.is_discrete:
        return snapshot.sites
    points = snapshot.places.T * (snapshot.sites != parking)
    cells = np.rint(points * (_CELLS / extent)).astype(np.int64)
    return np.asarray((cells[0] * _PRIME + cells[1]) * _PRIME + cells[2])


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
