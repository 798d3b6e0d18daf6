"""Who is served where, for given sites: exactly if demand is split, and else by rounding that."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from varignon import Programme, Run
from varignon.kernels import Floats, Ints, Meter, Stream, floats, ints

from ...tools.pacing import complete_unless_over
from .allocation_model import AllocationModel, delivered_prices, formulate, make_shortlists
from .groups import sampled_customers
from .network import PAIR_WORK, Network, network_of
from .rounder import Rounder
from .rounding import anneal
from .simplex import HELD, new_simplex, solve

type Shares = tuple[Ints, Ints, Floats]  # customers, facilities and sizes

MOST_ADDED = 4  # sites that `estimate` can take beyond those of the last `settle`
_WIDTH = 5  # of the shortlists, which doubles if they prove too short
_MOST_OPTIONS = 3_000_000
_ROUNDS = 8  # of making shortlists and solving
_SETTLED = 1e-11  # the share of the cost which the other pairs may still promise
_NO_SHARE = 1e-11  # a share below this is rounding
_MOST_WORK = 400_000_000  # of a `settle` or a rounding without a run, which nothing can interrupt
_SAMPLE, _SAMPLE_PER_FACILITY = 1000, 10  # customers, whose prices are the start for all,
_SAMPLE_GAIN = 4  # if all are so many times as many
_CALL_WORK = 400_000  # of the Python around `allocate`


class Allocator:
    """It keeps its prices from one set of sites to the next, so a similar set is solved quickly.

    Costs are the network's guides, with the opening costs and any fines.
    """

    def __init__(self, network: Network, run: Run | None = None) -> None:
        self.network, self.meter, self._run = network, Meter(), run
        self._room = self._widest = 0  # for facilities, and for each shortlist
        self._until = 0  # without a run, the work at which the present job ends
        self.model = self._new_model(0, 1)

    def settle(self, sites: Ints) -> float:
        """The least cost with split demand, at which the prices then stay. Inf if the run is over."""
        cost, width = math.inf, min(_WIDTH, len(sites))
        self._until = self.meter.work + _MOST_WORK
        for attempt in range(_ROUNDS):
            self._open(sites, width)
            make_shortlists(self.model)
            formulate(self.model)
            simplex = self.model.simplex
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
        self._open(sites, self.model.width)
        formulate(self.model)
        is_done = self._complete(solve, self.model.simplex, cutoff - opening)
        return self.model.simplex.value + opening if is_done else math.inf

    def adopt(self) -> None:
        """Keep the prices of the last `estimate`, and make shortlists of its sites."""
        self._keep_prices()
        self._open(self.model.sites[: self.model.count], min(_WIDTH, self.model.count))
        make_shortlists(self.model)

    def take_prices(self, other: Allocator, sites: Ints) -> None:
        """Begin from those of another network, of which these sites are all of this one's."""
        model, theirs, network = self.model, other.model, self.network
        scale = network.demand_unit / other.network.demand_unit
        model.tolls[:] = scale * theirs.tolls[sites]
        model.source_prices[:] = scale * theirs.source_prices
        if network.rows == other.network.rows:
            model.row_prices[:] = theirs.row_prices * network.row_units / other.network.row_units

    def bound(self) -> float:
        """What the prices prove of the true cost at the last sites. It forgets their shares."""
        model, network = self.model, self.network
        make_shortlists(model)
        formulate(model)
        opening = float(network.opening[model.sites[: model.count]].sum())
        return model.simplex.value + opening - network.ties

    def reduced_costs(self) -> Floats:
        """After `bound`: what each pair would add to it, with a row for each facility."""
        model, network, simplex = self.model, self.network, self.model.simplex
        sites, n = model.sites[: model.count], network.customers
        unit_prices = model.tolls[sites] + delivered_prices(model)
        costs = network.guides.reshape(-1, n)[sites] + unit_prices[:, None] * network.demand
        for price, amounts in zip(model.row_prices, network.amount_tables, strict=True):
            costs += price * amounts[sites]
        return np.asarray(costs - simplex.reduced[simplex.key[:n]])

    def split_shares(self) -> Shares:
        """Those of the last `settle`."""
        simplex, n = self.model.simplex, self.network.customers
        basis, sizes = simplex.basis[: simplex.rows], simplex.share[: simplex.rows]
        is_share = (basis != HELD) & (simplex.group[basis] < n) & (sizes > _NO_SHARE)
        options = np.append(simplex.key[:n], basis[is_share])
        customers, sizes = simplex.group[options], sizes[is_share]
        left = 1.0 - np.bincount(customers[n:], sizes, n)
        sizes = np.append(np.where(left > _NO_SHARE, left, 0.0), sizes)
        sizes /= np.bincount(customers, sizes)[customers]
        facilities = self.model.facility[options]
        is_served = (facilities >= 0) & (sizes > 0)
        return customers[is_served], facilities[is_served], sizes[is_served]

    def rounder(self, stream: Stream) -> Rounder:
        """For the last `settle`, until the next."""
        self._until = self.meter.work + _MOST_WORK
        return Rounder(self.model, lambda rounding: self._complete(anneal, rounding, stream))

    def shares(self, stream: Stream) -> Shares:
        """Split or whole as the network has them, with little more effort than it takes to fit."""
        if self.network.is_split or not self.network.is_coupled:
            return self.split_shares()
        rounder = self.rounder(stream)
        if self.keeps_rows:
            rounder.round_until_feasible()
        else:
            rounder.round_all(1)
        return whole_shares(rounder.assignment)

    @property
    def keeps_rows(self) -> bool:
        """Whether the shares that were last found pay no fine."""
        simplex, fine = self.model.simplex, self.network.fine
        has_option = simplex.basis[: simplex.rows] != HELD
        basic = simplex.basis[: simplex.rows][has_option]
        sizes = simplex.share[: simplex.rows][has_option]
        taken_from_keys = np.bincount(simplex.group[basic], sizes, simplex.groups)
        keys_in_use = simplex.key[: simplex.groups][taken_from_keys < 1 - _NO_SHARE]
        options = np.append(basic[sizes > _NO_SHARE], keys_in_use)
        # A shipment has two entries. It stands for all the demand at once, so it may cost a fine's worth.
        is_shipment = simplex.column[options + 1] - simplex.column[options] > 1
        return not (simplex.cost[options[~is_shipment]] >= fine).any()

    def _keep_prices(self) -> None:
        model, network = self.model, self.network
        prices, count = model.simplex.price, model.count
        model.tolls[:] = 0.0
        model.tolls[model.sites[:count]] = prices[:count]
        model.row_prices[:] = prices[count : count + network.rows]
        model.source_prices[:] = prices[count + network.rows :][: len(network.supply)]

    def _complete(self, kernel: Callable[..., bool], *arguments: Any) -> bool:
        if self._run is None:
            return kernel(*arguments, self._until)
        run = self._run
        return complete_unless_over(run, self.meter, kernel, *arguments) and not run.is_over

    def _open(self, sites: Ints, width: int) -> None:
        old = self.model
        if len(sites) > self._room or width > self._widest:
            self.model = new = self._new_model(len(sites) + 2 * MOST_ADDED, width)
            new.tolls, new.row_prices = old.tolls, old.row_prices
            new.source_prices, new.margin = old.source_prices, old.margin
            if width == old.width:
                new.shortlists, new.listed_costs = old.shortlists, old.listed_costs
                new.is_listed = old.is_listed
        self.model.sites[: len(sites)] = sites
        self.model.count, self.model.width = len(sites), width

    def _new_model(self, room: int, width: int) -> AllocationModel:
        self._room, self._widest = room, width
        network = self.network
        n, sources, goods = network.customers, len(network.supply), network.goods
        rows = (1 + goods) * room + network.rows + sources
        pairs, shipments = n * (width + MOST_ADDED + 1), room * (sources + goods)
        entries = pairs * (1 + network.rows + goods) + 2 * shipments + 4 * rows + 1
        options = pairs + shipments + 4 * rows
        return AllocationModel(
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


def whole_shares(assignment: Ints) -> Shares:
    """Each customer at its facility, unless that is -1."""
    served = np.flatnonzero(assignment >= 0)
    return served, assignment[served], np.ones(len(served))


def allocate(programme: Programme, places: Ints, present: Shares) -> tuple[Ints, Ints, Floats, int]:
    """The framework's allocator: shares for these open places, and the work that they took.

    They follow from the places alone. Whoever has no place that may serve it gets its nearest.
    """
    network = network_of(programme, places)
    allocator, facilities = Allocator(network), np.arange(len(places))
    count = _SAMPLE + _SAMPLE_PER_FACILITY * len(places)
    if count < network.customers / _SAMPLE_GAIN:
        groups = sampled_customers(programme, count)
        estimate = Allocator(network_of(programme, places, groups=groups))
        estimate.settle(facilities)
        allocator.take_prices(estimate, facilities)
        allocator.meter.work += estimate.meter.work
    allocator.settle(facilities)
    customers, facilities, sizes = allocator.shares(Stream(state=0))
    is_stranded = network.unserved == math.inf
    is_stranded[customers] = False
    if len(stranded := np.flatnonzero(is_stranded)):
        nearest = programme.distances_to(stranded[:, None], places).argmin(axis=1)
        customers, facilities = np.append(customers, stranded), np.append(facilities, nearest)
        sizes = np.append(sizes, np.ones(len(stranded)))
    work = _CALL_WORK + allocator.meter.work + PAIR_WORK * len(network.costs)
    return customers, facilities, sizes, work
