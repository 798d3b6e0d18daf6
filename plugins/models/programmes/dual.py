"""Raising the bound of `knapsacks.py`: steps on a core of the pairs, checked on all of them."""

import math

import numpy as np

from varignon import Run
from varignon.kernels import Floats, Ints, floats, ints

from ..capacities.bound.knapsack import new_knapsack
from ..median.lists import empty_lists
from ..median.passes import new_ascent
from ..median.volume import CLOSED, FREE, OPEN
from .knapsacks import Pairs, Relaxation, climb, list_core, value_centre
from .network import Network
from .site_rules import SiteRules

_DEPTH = 100.0  # how many of its steps' sizes a customer's multiplier may lie below its least cost
_OVERSHOOT = 0.3  # of the gap, by which the steps aim beyond the cutoff, so that they can reach it
_REACH = 0.1  # with no cutoff near, they aim so far above the bound, in the sum of the steps' sizes
_SCALING, _MOST_SCALINGS = 0.7, 12  # of the first multipliers' excess over the least costs
_SETUP_WORK, _PASS_WORK = 60, 100_000  # for each pair, and of the Python around a pass


class Dual:
    """The multipliers of the relaxation, and the sites' statuses. Costs are without the constant.

    The volume algorithm keeps its multipliers from 0 up. A customer's may be below 0, so it is
    counted from a base far below the customer's least cost.
    """

    def __init__(self, network: Network, rules: SiteRules, sites: Ints, run: Run) -> None:
        """The multipliers begin from what customers pay at some sites."""
        self._run = run
        self._pairs, self._core = _pairs_of(network)
        n, count = network.customers, network.sites
        first, cheapest, sizes = _first_multipliers(network, sites)
        self._span = float(sizes.sum())
        limits = np.concatenate([floats(n, -1.0), network.limits, network.supply, rules.limits])
        size = np.append(sizes, self._span * _relative_sizes(network, rules, len(sites)))
        base = cheapest - _DEPTH * sizes
        rows = len(limits) - n
        self._ceilings = np.append(_ceilings(network) - base, floats(rows, math.inf))
        centre = np.minimum(np.append(first - base, floats(rows)), self._ceilings)
        lists = empty_lists(np.arange(count))
        self.ascent = ascent = new_ascent(lists, centre, size.copy(), network.opening, rules.p)
        ascent.is_free = not rules.p
        ascent.status = np.where(rules.is_fixed, OPEN, np.where(_can_open(network), FREE, CLOSED))
        ascent.step = 0.0  # Each caller has its own first step.
        self._meter = ascent.meter
        self._relaxation = Relaxation(
            network=network,
            rules=rules,
            ascent=self.ascent,
            knapsack=new_knapsack(n + 1, self._meter),
            base=np.append(base, floats(rows)),
            size=size,
            limits=limits,
            multipliers=floats(len(limits)),
            source_prices=floats(len(network.supply)),
            toll=floats(count),
            is_packed=ints(count),
            share=floats(len(self._pairs.costs)),
            profit=floats(n),
            members=ints(n + 1),
        )
        run.charge(_SETUP_WORK * len(network.costs))

    @property
    def multipliers(self) -> Floats:
        """The best so far, in the network's own costs."""
        return self._relaxation.base + self.ascent.centre

    def take_multipliers(self, multipliers: Floats) -> None:
        """Begin from those of a dual with the same customers, and perhaps the same rows."""
        centre, base = self.ascent.centre, self._relaxation.base
        own = slice(None if len(multipliers) == len(centre) else self._relaxation.network.customers)
        centre[own] = np.clip(multipliers[own] - base[own], 0.0, self._ceilings[own])

    def scale_multipliers(self) -> None:
        """Draw the first multipliers towards the customers' least costs, while that raises the bound.

        They come from arbitrary sites, and steps would take long to undo an excess in all of them.
        """
        centre, least = self.ascent.centre, _DEPTH * self._relaxation.size
        least[self._relaxation.network.customers :] = 0.0
        bound = self.value()
        for _ in range(_MOST_SCALINGS):
            kept = centre.copy()
            centre[:] = np.minimum(least + _SCALING * (kept - least), self._ceilings)
            before, bound = bound, self.value()
            if bound <= before or self._run.is_over:
                centre[:] = kept
                return

    def value(self, weight: float = 0.0) -> float:
        """The bound on all pairs, for the ascent's statuses and centre; inf if p cannot open."""
        ascent = self.ascent
        counts = np.bincount(ascent.status, minlength=3)
        if not (ascent.is_free or counts[OPEN] <= ascent.p <= counts[OPEN] + counts[FREE]):
            return math.inf
        bound = value_centre(self._relaxation, self._pairs, weight)
        self._run.charge(self._meter)
        return bound

    def improve(self, cutoff: float, steps: int, headroom: float, weight: float) -> float:
        """After `value`: take steps on a new core, and return the bound where they end.

        The core has the pairs that would pay if each customer's multiplier rose by `headroom` times
        the size of its steps. `weight` is that of the newest step in the running means.
        """
        ascent, relaxation, n = self.ascent, self._relaxation, self._relaxation.network.customers
        gap = min((1 + _OVERSHOOT) * (cutoff - ascent.bound), _REACH * self._span)
        goal = ascent.bound + gap
        caps = self._ceilings.copy()
        caps[:n] = np.minimum(caps[:n], ascent.centre[:n] + headroom * relaxation.size[:n])
        ascent.lists.cap, ascent.newest_weight = caps, weight
        list_core(relaxation, self._pairs, self._core, headroom)
        while steps and not self._run.is_over:
            goal_ahead = max(goal, ascent.bound + 0.5 * gap)
            steps = climb(relaxation, self._core, steps, goal_ahead, cutoff)
            self._run.charge(self._meter)
        self._run.charge(_PASS_WORK)
        return self.value()

    def reduced_costs(self) -> tuple[Floats, Floats]:
        """After `value`: for each free site, what opening it adds to the bound, and what closing does."""
        ascent = self.ascent
        values, weakest, strongest = ascent.value, 0.0, 0.0
        if not ascent.is_free:
            weakest = values[ascent.order[ascent.opened : ascent.p]].min(initial=math.inf)
            strongest = values[ascent.order[ascent.p : ascent.alive]].max(initial=-math.inf)
        return np.maximum(0.0, weakest - values), np.maximum(0.0, values - strongest)


def _pairs_of(network: Network) -> tuple[Pairs, Pairs]:
    """All that are allowed, and room for a core of them."""
    allowed = np.flatnonzero(network.costs < math.inf)
    amounts = network.amounts.reshape(network.rows, len(network.costs))[:, allowed]
    pairs = Pairs(
        start=np.searchsorted(allowed, network.customers * np.arange(network.sites + 1)),
        customers=allowed % network.customers,
        costs=network.costs[allowed],
        amounts=amounts.T.ravel(),
    )
    room = len(allowed)
    return pairs, Pairs(
        start=ints(network.sites + 1),
        customers=ints(room),
        costs=floats(room),
        amounts=floats(room * network.rows),
    )


def _can_open(network: Network) -> Ints:
    within_reach = np.where(network.cost_table < math.inf, network.demand, 0.0).sum(axis=1)
    return np.asarray(network.least <= np.minimum(within_reach, network.most) * (1 + 1e-9))


def _ceilings(network: Network) -> Floats:
    """Where customers do not bear on each other, none need offer more than its dearest site costs."""
    if network.is_coupled:
        return network.unserved
    return np.minimum(network.unserved, network.cost_table.max(axis=0))


def _first_multipliers(network: Network, sites: Ints) -> tuple[Floats, Floats, Floats]:
    """For each customer: a first multiplier, its least cost, and the size of its steps."""
    costs, demand = network.cost_table, network.demand
    if network.goods:
        cheapest_sources = np.minimum.reduceat(network.shipping_table, network.first_source[:-1])
        costs = costs + np.minimum(cheapest_sources, network.fine).sum(axis=0)[:, None] * demand
    costs = np.minimum(costs, network.unserved)
    cheapest = np.nan_to_num(costs.min(axis=0), posinf=0.0)

    def extra(values: Floats) -> Floats:
        return np.where(values < math.inf, values - cheapest, 0.0)

    # A customer's *spread* is what it would lose at about its second facility. Its steps go by that
    # and by its share of the whole, so that one whose sites all cost the same still takes some.
    rank = min(network.sites - 1, 2 * network.sites // len(sites))
    spread = extra(np.partition(costs, rank, axis=0)[rank])
    shares = (demand / (demand.mean() or 1.0) + 0.1) / (1.1 * len(demand))
    opening = float(np.maximum(network.opening[sites], 0.0).sum())
    whole = spread.sum() + opening or np.abs(cheapest).sum() or 1.0
    sizes = 0.25 * spread + 0.5 * whole * shares
    paid = np.minimum(extra(costs[sites].min(axis=0)), 2 * spread)
    return cheapest + 0.5 * paid + 0.25 * spread + opening * shares, cheapest, sizes


def _relative_sizes(network: Network, rules: SiteRules, facilities: int) -> Floats:
    """Those of the rows' steps, such that a step moves a site's value as the customers' steps do."""
    of_pairs = floats(network.rows + len(network.supply), facilities**0.5 / network.customers**2)
    entries = np.maximum(1, np.bincount(rules.row, minlength=rules.rows))
    squares = np.bincount(rules.row, rules.coefficient**2, rules.rows) / entries
    of_sites = 1.0 / (facilities * np.maximum(squares, 1e-6) * np.minimum(entries, facilities))
    return np.append(of_pairs, of_sites)
