"""Branch and bound on the sites, with Lagrangian bounds. It excels where p is small."""

import math

import numpy as np

from varignon import Run, Snapshot
from varignon.kernels import (
    Floats,
    Ints,
    Space,
    Struct,
    Tariff,
    at_site,
    distance,
    floats,
    ints,
    is_better,
    kernel,
    payment,
    routine,
)

from .dual import MAX_ENTRIES, Dual
from .volume import CLOSED, OPEN, Ascent, arrange, climb, evaluate, restart

FEW_UNDECIDED = 15  # facilities, up to which branching beats HiGHS
# A node's ascent is short, so it begins with long steps, soon shortens them, and forgets quickly.
_FIRST_STEP, _PATIENCE, _NEWEST_WEIGHT = 0.35, 5, 0.07
_FEWEST_STEPS, _MOST_STEPS, _NODE_WORK = 3, 40, 50_000_000
_HEADROOM = 0.2  # by how much of its size a multiplier may rise, anywhere in the tree


class Brancher:
    """A branch-and-bound search that goes on from call to call, until the best solution changes."""

    def __init__(self, dual: Dual) -> None:
        self._dual = dual
        self._search: Search | None = None

    def advance(self, best: Snapshot, run: Run) -> Ints | None:
        """Search for as long as the run allows; return the sites of a better solution, if any."""
        if self._search is None or is_better(best.cost, self._search.cost):
            self._search = self._begin(best, run)
        dual, search = self._dual, self._search
        if search is None or run.stopped:
            return None
        if run.complete(search.ascent.meter, branch, dual.space, dual.tariff, search):
            run.prove(search.cost - search.margin)
        return search.sites[: search.count].copy() if is_better(search.cost, best.cost) else None

    def _begin(self, best: Snapshot, run: Run) -> Search | None:
        dual = self._dual
        sites = np.union1d(dual.possible_sites(best.cost, run), best.sites)
        most_open = len(sites) if best.problem.has_parking else best.problem.p
        if len(sites) < most_open or not _fits(most_open, best.problem.n, len(sites)):
            return None
        ascent = dual.ascent(sites, _HEADROOM, _NEWEST_WEIGHT, run)
        return new_search(ascent, best.cost, run.margin(best.cost)) if ascent else None


def _fits(p: int, customers: int, sites: int) -> bool:
    """Whether there is room for the stack, which has a level for each site that is opened."""
    return (p + 1) * (customers + sites) <= MAX_ENTRIES


def new_search(
    ascent: Ascent, cost: float, margin: float, *, is_capped: bool = False
) -> Search | None:
    """A search for a solution below a cost, if there is room for its stack."""
    n, sites = ascent.customers, ascent.lists.count
    p = sites if ascent.is_free else ascent.p  # the most that can be open
    if not _fits(p, n, sites):
        return None
    ascent.newest_weight, entries = _NEWEST_WEIGHT, int(ascent.lists.start[-1])
    return Search(
        ascent=ascent,
        is_capped=is_capped,
        statuses=ints((p + 1) * sites),
        multipliers=floats((p + 1) * n),
        cost=cost,
        sites=ints(p),
        margin=margin,
        steps=max(_FEWEST_STEPS, min(_MOST_STEPS, _NODE_WORK // (entries + 1))),
    )


class Search(Struct):
    """A depth-first search that opens a site first, and leaves closing it on the stack."""

    ascent: Ascent
    is_capped: bool  # a customer that is in no chosen site's list pays its cap
    depth: int  # -1 once the search is complete
    statuses: Ints  # the stack: a row of each for each level
    multipliers: Floats
    cost: float  # of the best solution known
    sites: Ints  # that solution, if the search found it
    count: int
    margin: float  # the least by which another solution could be better
    steps: int  # of the ascent, at each node


@routine
def _try_chosen(space: Space, tariff: Tariff, search: Search) -> None:
    """Price the chosen sites as a solution."""
    ascent, lists, total = search.ascent, search.ascent.lists, 0.0
    least = ascent.trial
    for customer in range(ascent.customers):
        least[customer] = lists.cap[customer] if search.is_capped else math.inf
    for position in range(ascent.p):
        site = ascent.order[position]
        total += ascent.opening[site]
        for k in range(lists.start[site], lists.start[site + 1]):
            least[lists.customers[k]] = min(least[lists.customers[k]], lists.costs[k])
    for customer in range(ascent.customers):
        if least[customer] == math.inf:
            for position in range(ascent.p):
                place = at_site(space.sites, lists.sites[ascent.order[position]])
                cost = payment(tariff, customer, distance(space, customer, place))
                least[customer] = min(least[customer], cost)
        total += least[customer]
    if is_better(total, search.cost):
        search.cost, search.count = total, ascent.p
        for position in range(ascent.p):
            search.sites[position] = lists.sites[ascent.order[position]]


@routine
def _fix_and_pick(ascent: Ascent, slack: float) -> int:
    """Settle the sites that the bound decides; return the most fractional of the rest, or -1."""
    order, value = ascent.order, ascent.value
    weakest, strongest = math.inf, -math.inf
    for position in range(ascent.opened, ascent.alive):
        if position < ascent.p:
            weakest = min(weakest, value[order[position]])
        else:
            strongest = max(strongest, value[order[position]])
    if ascent.is_free:  # No site then needs another to take its place.
        weakest = strongest = 0.0
    pick, fractionality = -1, -1.0
    for position in range(ascent.opened, ascent.alive):
        site = order[position]
        if position < ascent.p and value[site] - strongest >= slack:
            ascent.status[site] = OPEN
        elif position >= ascent.p and weakest - value[site] >= slack:
            ascent.status[site] = CLOSED
        elif min(ascent.usage[site], 1.0 - ascent.usage[site]) > fractionality:
            pick, fractionality = site, min(ascent.usage[site], 1.0 - ascent.usage[site])
    arrange(ascent)
    return pick if ascent.is_free or ascent.opened < ascent.p < ascent.alive else -1


@routine
def _push(search: Search) -> None:
    """Put the statuses and multipliers on the stack."""
    ascent, level = search.ascent, search.depth
    for site in range(ascent.lists.count):
        search.statuses[level * ascent.lists.count + site] = ascent.status[site]
    for customer in range(ascent.customers):
        search.multipliers[level * ascent.customers + customer] = ascent.centre[customer]
    search.depth += 1


@routine
def _pop(search: Search) -> None:
    """Take up the node on top of the stack, if there is one."""
    search.depth -= 1
    ascent, level = search.ascent, search.depth
    if level >= 0:
        for site in range(ascent.lists.count):
            ascent.status[site] = search.statuses[level * ascent.lists.count + site]
        for customer in range(ascent.customers):
            ascent.centre[customer] = search.multipliers[level * ascent.customers + customer]


@kernel
def branch(space: Space, tariff: Tariff, search: Search, until: int) -> bool:
    """Go on with the search; say whether it is complete, which proves `search.cost` optimal."""
    ascent = search.ascent
    while search.depth >= 0 and ascent.meter.work < until:
        restart(ascent, 1.0)
        ascent.step = _FIRST_STEP
        climb(ascent, search.steps, search.cost, search.cost - search.margin, _PATIENCE)
        site = -1
        if ascent.bound < search.cost - search.margin:
            evaluate(ascent, True)
            _try_chosen(space, tariff, search)
            slack = search.cost - search.margin - ascent.bound
            site = _fix_and_pick(ascent, slack) if slack > 0.0 else -1
        if site >= 0:
            ascent.status[site] = CLOSED
            _push(search)
            ascent.status[site] = OPEN
        else:
            _pop(search)
    return search.depth < 0
