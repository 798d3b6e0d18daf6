"""Who is served where, for given sites: exactly if demand is split, and else by rounding that."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from varignon import Programme, Run
from varignon.kernels import Floats, Ints, Meter, Stream, floats, ints

from ...tools.pacing import complete_unless_over
from .network import PAIR_WORK, Network, network_of
from .posing import Posing, delivered_prices, make_shortlists, pose
from .rounding import Rounder, anneal
from .simplex import HELD, new_simplex, solve

Shares = tuple[Ints, Ints, Floats]  # customers, facilities and sizes

MOST_ADDED = 4  # sites that `estimate` can take beyond those of the last `settle`
_WIDTH = 5  # of the shortlists, which doubles if they prove too short
_MOST_OPTIONS = 3_000_000
_ROUNDS = 8  # of making shortlists and solving
_SETTLED = 1e-11  # the share of the cost which the other pairs may still promise
_SPECK = 1e-11  # a share below this is rounding
_EFFORTS = (1, 4, 16)  # of rounding, until it keeps every row
_NO_LIMIT = 1 << 62


class Allocator:
    """It keeps its prices from one set of sites to the next, so a similar set is solved quickly.

    Costs are the network's guides, with the opening costs and any fines.
    """

    def __init__(self, network: Network, run: Run | None = None) -> None:
        self.network, self.meter, self._run = network, Meter(), run
        self._room = self._widest = 0  # for facilities, and for each shortlist
        self.posing = self._new_posing(0, 1)

    def settle(self, sites: Ints) -> float:
        """The least cost with split demand, at which the prices then stay. Inf if the run is over."""
        cost, width = math.inf, min(_WIDTH, len(sites))
        for attempt in range(_ROUNDS):
            self._open(sites, width)
            make_shortlists(self.posing)
            pose(self.posing)
            simplex = self.posing.simplex
            is_settled = simplex.value >= cost - _SETTLED * abs(cost)
            if not self._complete(solve, simplex, math.inf):
                return math.inf
            cost = simplex.value
            self._keep_prices()
            if is_settled or width == len(sites) or not self.network.is_coupled:
                break
            if attempt and 2 * width * self.network.customers <= _MOST_OPTIONS:
                width = min(2 * width, len(sites))
        return cost + float(self.network.opening[sites].sum())

    def estimate(self, sites: Ints, cutoff: float) -> float:
        """The same on the last shortlists, for sites much like theirs; or a cost at the cutoff or above."""
        opening = float(self.network.opening[sites].sum())
        self._open(sites, self.posing.width)
        pose(self.posing)
        is_done = self._complete(solve, self.posing.simplex, cutoff - opening)
        return self.posing.simplex.value + opening if is_done else math.inf

    def adopt(self) -> None:
        """Keep the prices of the last `estimate`, and make shortlists of its sites."""
        self._keep_prices()
        self._open(self.posing.sites[: self.posing.count], min(_WIDTH, self.posing.count))
        make_shortlists(self.posing)

    def bound(self) -> float:
        """What the prices prove of the true cost at the last sites. It forgets their shares."""
        posing, network = self.posing, self.network
        make_shortlists(posing)
        pose(posing)
        opening = float(network.opening[posing.sites[: posing.count]].sum())
        return posing.simplex.value + opening - network.ties

    def reduced_costs(self) -> Floats:
        """After `bound`: what each pair would add to it, with a row for each facility."""
        posing, network, simplex = self.posing, self.network, self.posing.simplex
        sites, n = posing.sites[: posing.count], network.customers
        unit_prices = posing.tolls[sites] + delivered_prices(posing)
        costs = network.guides.reshape(-1, n)[sites] + unit_prices[:, None] * network.demand
        for price, amounts in zip(posing.row_prices, network.amount_tables, strict=True):
            costs += price * amounts[sites]
        return np.asarray(costs - simplex.reduced[simplex.key[:n]])

    def split_shares(self) -> Shares:
        """Those of the last `settle`."""
        simplex, n = self.posing.simplex, self.network.customers
        basis, sizes = simplex.basis[: simplex.rows], simplex.share[: simplex.rows]
        is_share = (basis != HELD) & (simplex.group[basis] < n) & (sizes > _SPECK)
        options = np.append(simplex.key[:n], basis[is_share])
        customers, sizes = simplex.group[options], sizes[is_share]
        left = 1.0 - np.bincount(customers[n:], sizes, n)
        sizes = np.append(np.where(left > _SPECK, left, 0.0), sizes)
        sizes /= np.bincount(customers, sizes)[customers]
        facilities = self.posing.facility[options]
        is_served = (facilities >= 0) & (sizes > 0)
        return customers[is_served], facilities[is_served], sizes[is_served]

    def whole_shares(
        self, stream: Stream, effort: float, heat: float = 1.0
    ) -> tuple[Shares, float]:
        """A rounding of the last `settle`, and about what it adds to the cost; inf if it breaks a row."""
        shares = self.split_shares()
        if not self.network.is_coupled:
            return shares, 0.0
        rounder = Rounder(self.posing, effort, heat)
        self._complete(anneal, rounder.rounding, stream)
        assignment = rounder.assignment()
        served = np.flatnonzero(assignment >= 0)
        added = rounder.rounding.best_total - self._cost_without_supplies()
        return (served, assignment[served], np.ones(len(served))), max(0.0, added)

    def shares(self, stream: Stream) -> Shares:
        """Split or whole as the network has them, with little more effort than it takes to fit."""
        if self.network.is_split:
            return self.split_shares()
        for effort in _EFFORTS if self.keeps_rows else _EFFORTS[:1]:
            shares, added = self.whole_shares(stream, effort)
            if added < math.inf:
                break
        return shares

    @property
    def keeps_rows(self) -> bool:
        """Whether the shares that were last found pay no fine."""
        simplex, fine = self.posing.simplex, self.network.fine
        basis = simplex.basis[: simplex.rows]
        used = basis[(basis != HELD) & (simplex.share[: simplex.rows] > _SPECK)]
        tied = basis != HELD
        taken = np.bincount(
            simplex.group[basis[tied]], simplex.share[: simplex.rows][tied], simplex.groups
        )
        options = np.append(used, simplex.key[: simplex.groups][taken < 1 - _SPECK])
        is_shipment = simplex.column[options + 1] - simplex.column[options] > 1
        return not (simplex.cost[options[~is_shipment]] >= fine).any()

    def _cost_without_supplies(self) -> float:
        """The split cost as rounding counts it, where a source's price is paid in full."""
        return float(self.posing.simplex.value + self.posing.source_prices @ self.network.supply)

    def _keep_prices(self) -> None:
        posing, network = self.posing, self.network
        prices, count = posing.simplex.price, posing.count
        posing.tolls[:] = 0.0
        posing.tolls[posing.sites[:count]] = prices[:count]
        posing.row_prices[:] = prices[count : count + network.rows]
        posing.source_prices[:] = prices[count + network.rows :][: len(network.supply)]

    def _complete(self, kernel: Callable[..., bool], *arguments: Any) -> bool:
        if self._run is None:
            return kernel(*arguments, _NO_LIMIT)
        return complete_unless_over(self._run, self.meter, kernel, *arguments)

    def _open(self, sites: Ints, width: int) -> None:
        old = self.posing
        if len(sites) > self._room or width > self._widest:
            self.posing = new = self._new_posing(len(sites) + 2 * MOST_ADDED, width)
            new.tolls, new.row_prices, new.source_prices = (
                old.tolls,
                old.row_prices,
                old.source_prices,
            )
            new.margin = old.margin
            if width == old.width:
                new.shortlists, new.listed_costs = old.shortlists, old.listed_costs
                new.is_listed = old.is_listed
        self.posing.sites[: len(sites)] = sites
        self.posing.count, self.posing.width = len(sites), width

    def _new_posing(self, room: int, width: int) -> Posing:
        network, self._room, self._widest = self.network, room, width
        n, sources, goods = network.customers, len(network.supply), network.goods
        rows = (1 + goods) * room + network.rows + sources
        pairs, shipments = n * (width + MOST_ADDED + 1), room * (sources + goods)
        entries = pairs * (1 + network.rows + goods) + 2 * shipments + 4 * rows + 1
        options = pairs + shipments + 4 * rows
        return Posing(
            network=network,
            simplex=new_simplex(n + rows + goods * room, options, entries, rows, self.meter),
            sites=ints(room),
            facility_at=ints(network.sites),
            is_listed=ints(network.sites),
            width=width,
            shortlists=ints(n * width),
            listed_costs=floats(n * width),
            tolls=floats(network.sites),
            row_prices=floats(network.rows),
            source_prices=floats(sources),
            facility=ints(pairs),
            added=ints(room),
            unit_prices=floats(room),
        )


def allocate(programme: Programme, places: Ints, present: Shares) -> tuple[Ints, Ints, Floats, int]:
    """The framework's allocator: shares for these open places, and the work that they took.

    They follow from the places alone. Whoever has no place that may serve it gets its nearest.
    """
    network = network_of(programme, places)
    allocator = Allocator(network)
    allocator.settle(np.arange(len(places)))
    customers, facilities, sizes = allocator.shares(Stream(state=0))
    is_stranded = network.unserved == math.inf
    is_stranded[customers] = False
    if len(stranded := np.flatnonzero(is_stranded)):
        nearest = programme.distances_to(stranded[:, None], places).argmin(axis=1)
        customers, facilities = np.append(customers, stranded), np.append(facilities, nearest)
        sizes = np.append(sizes, np.ones(len(stranded)))
    work = 400_000 + allocator.meter.work + PAIR_WORK * len(network.costs)
    return customers, facilities, sizes, work
