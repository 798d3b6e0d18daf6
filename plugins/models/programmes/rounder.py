"""Whole customers for given sites, by annealings of `rounding.py` that begin from the split optimum.

The first annealing has all the facilities. Each later one takes a few neighbouring facilities and
their customers, since a small region can be packed far better in the same time. An option's *regret*
is its reduced cost in the linear programme, and annealings get the options of the least regret.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from varignon.kernels import Floats, Ints, floats

from ...tools.cooling import log_uniform
from .allocation_model import AllocationModel, delivered_prices
from .rounding import STAGE, Rounding

_OPTIONS_PER_ROW = 12  # at a breadth of 1, beside those that customers have
_MOVES = 20  # for each option
_LEAST_STAGES = 20
_COOLING = 0.03  # the last temperature, as a share of the first
_OVERTIME = 0.5  # further stages, as a share, in which penalties only rise until every row holds
_FIRST_HEAT = 0.4
_BREADTHS_TO_FIT = (1, 4, 16)
_HEAT = (0.1, 1.5)  # the ranges from which a region's annealing draws its first temperature,
_BREADTH = (2.0, 10.0)  # its breadth,
_REGION = (3, 12)  # and its number of facilities
_MENDINGS, _NEIGHBOURS = 3, 3  # the first takes in so many neighbours, and each one more
_TOLERANCE = 1e-10


class Rounder:
    """For a solved programme, which must stay as it is. The last facility stands for the unserved."""

    def __init__(self, model: AllocationModel, anneal: Callable[[Rounding], bool]) -> None:
        """`anneal` runs an annealing, and says whether there was time to finish it."""
        network, simplex, count = model.network, model.simplex, model.count
        self._model, self._anneal = model, anneal
        self._keys = simplex.key[: network.customers]
        options = slice(simplex.first[network.customers])
        self._customer = customer = simplex.group[options]
        self._facility = model.facility[options] % (count + 1)  # The -1 of the unserved comes last.
        self._regrets = simplex.reduced[options] - simplex.reduced[self._keys][customer]
        delivered = np.append(delivered_prices(model), 0.0)
        self._costs = simplex.cost[options] + network.demand[customer] * delivered[self._facility]
        self._prices = np.abs(np.insert(simplex.price[: count + network.rows], count, 0.0))
        self._chosen = self._keys.copy()  # each customer's option
        self._total = math.inf  # what those cost, once they keep every row
        self._is_off = np.zeros(count + 1, bool)  # otherwise, the facilities whose loads are off
        self._is_over = False
        simplex.meter.work += 100_000 + 20 * len(customer)

    @property
    def added(self) -> float:
        """About what the present rounding adds to the split cost; inf if it breaks a row."""
        model = self._model
        # Rounding pays each source's price in full, and the split cost gets that back.
        split_cost = model.simplex.value + model.source_prices @ model.network.supply
        return max(0.0, self._total - float(split_cost))

    @property
    def assignment(self) -> Ints:
        """Each customer's facility, or -1."""
        return self._model.facility[self._chosen]

    def resume(self, assignment: Ints) -> None:
        """Go on from an earlier rounding that kept every row, if the programme has its options."""
        wanted = assignment[self._customer] % (self._model.count + 1)
        chosen = np.flatnonzero(self._facility == wanted)
        if len(chosen) == len(assignment):
            self._chosen, self._total = chosen, float(self._costs[chosen].sum())

    def round_all(self, breadth: float) -> None:
        """Begin afresh from the split optimum."""
        self._search(self._keys, np.ones(self._model.count + 1, bool), breadth, _FIRST_HEAT)

    def mend(self, random: np.random.Generator) -> None:
        """If the rounding breaks a row, anneal again around it, with all the options that are there.

        A facility's own options may all have too much regret to be among the first annealing's.
        """
        for attempt in range(_MENDINGS):
            if self._total < math.inf or self._is_over:
                return
            is_inside = self._is_off.copy()
            if not is_inside.any():  # Then it is a row over pairs.
                is_inside[:] = True
            is_concerned = np.zeros(len(self._chosen), bool)
            is_concerned[self._customer[is_inside[self._facility]]] = True
            others = np.flatnonzero(is_concerned[self._customer] & ~is_inside[self._facility])
            regrets = self._regrets[others] * random.exponential(size=len(others))
            nearest = self._facility[others[np.argsort(regrets, kind="stable")]]
            firsts = np.sort(np.unique(nearest, return_index=True)[1])
            is_inside[[*nearest[firsts[: _NEIGHBOURS + attempt]], -1]] = True
            self._search(self._chosen, is_inside, _BREADTH[1], _HEAT[1])

    def round_until_feasible(self) -> None:
        """Begin afresh, with ever more options while a row stays off."""
        for breadth in _BREADTHS_TO_FIT:
            self.round_all(breadth)
            if self._total < math.inf or self._is_over:
                return

    def round_regions(self, count: int, random: np.random.Generator) -> None:
        """Try to improve the rounding in so many regions, one after another."""
        doubtful = self._least_regretted(np.arange(len(self._customer)), 2 * len(self._prices))
        if not len(doubtful):
            return
        ends = self._facility[doubtful], self._facility[self._keys[self._customer[doubtful]]]
        for _ in range(count):
            breadth = log_uniform(random, _BREADTH)
            heat = log_uniform(random, _HEAT)
            self._search(self._chosen, self._region(*ends, random), breadth, heat)
            if self._is_over:
                return

    def _region(self, givers: Ints, takers: Ints, random: np.random.Generator) -> NDArray[np.bool_]:
        """Facilities that are linked by customers who could go to either, and the unserved."""
        is_inside = np.zeros(self._model.count + 1, bool)
        links = np.arange(len(givers))
        for _ in range(random.integers(*_REGION, endpoint=True) - 1):
            if len(links):
                link = links[random.integers(len(links))]
                is_inside[[givers[link], takers[link]]] = True
                is_inside[-1] = False  # It borders on every facility, so it makes no neighbours.
                links = np.flatnonzero(is_inside[givers] != is_inside[takers])
        is_inside[-1] = True
        return is_inside

    def _least_regretted(self, options: Ints, rows: float) -> Ints:
        """Of these options, without the customers' cheapest, as many as are due to so many rows."""
        options = options[self._keys[self._customer[options]] != options]
        wanted = int(_OPTIONS_PER_ROW * rows)
        if wanted < len(options):
            options = options[np.argpartition(self._regrets[options], wanted)[:wanted]]
        return np.asarray(options)

    def _search(
        self, start: Ints, is_inside: NDArray[np.bool_], breadth: float, heat: float
    ) -> None:
        """Anneal from these options, among some facilities, and keep the outcome unless it is worse."""
        customer, network = self._customer, self._model.network
        is_free = is_inside[self._facility[start]]
        allowed = np.flatnonzero(is_inside[self._facility] & is_free[customer])
        rows = int(is_inside.sum()) - 1 + network.rows
        doubtful = self._least_regretted(allowed, breadth * rows)
        choosers = np.union1d(customer[doubtful], np.flatnonzero(is_free & (start != self._keys)))
        keys = self._keys[choosers]
        options = np.unique(
            np.concatenate([doubtful, start[choosers], keys[is_inside[self._facility[keys]]]])
        )
        unit = _unit_of_heat(self._regrets[doubtful], rows, self._prices, network.demand[choosers])
        stages = _LEAST_STAGES + _MOVES * len(doubtful) // STAGE
        rounding = self._new_rounding(start, choosers, options, heat * unit, stages)
        rounding.meter.work += 400_000 + 8 * len(customer) + 40 * len(start) + 200 * len(options)
        self._is_over = not self._anneal(rounding)
        if rounding.best_total <= self._total:
            is_feasible = rounding.best_total < math.inf
            self._chosen, self._total = start.copy(), rounding.best_total
            is_off = (rounding.sums < rounding.low) | (rounding.sums > rounding.high)
            self._is_off = is_off[: rounding.facilities]
            self._chosen[choosers] = options[rounding.best if is_feasible else rounding.chosen]

    def _new_rounding(
        self, start: Ints, choosers: Ints, options: Ints, temperature: float, stages: int
    ) -> Rounding:
        """An annealing in which some customers choose among some options, and the others stay."""
        model, network = self._model, self._model.network
        sites, count = model.sites[: model.count], model.count
        facility, customer = self._facility[options], self._customer[options]
        arrivals = np.argsort(facility, kind="stable")
        loads = np.bincount(self._facility[start], network.demand, count + 1)
        return Rounding(
            options=len(options),
            chooser=np.searchsorted(choosers, customer),
            facility=facility,
            cost=self._costs[options],
            amounts=self._amounts(options).T.ravel(),
            first=np.searchsorted(customer, np.append(choosers, network.customers)),
            arrivals=arrivals,
            first_arrival=np.searchsorted(facility[arrivals], np.arange(count + 2)),
            demand=network.demand[choosers],
            customers=len(choosers),
            facilities=count + 1,
            rows=network.rows,
            sums=np.append(loads, self._amounts(start).sum(axis=1)),
            low=np.append(network.least[sites], floats(1 + network.rows, -math.inf)) - _TOLERANCE,
            high=np.concatenate([network.most[sites], [math.inf], network.limits]) + _TOLERANCE,
            # A little above its price, a penalty makes keeping to a row the cheaper choice.
            penalty=1.2 * self._prices + 0.2 * self._prices.mean() + temperature,
            chosen=np.searchsorted(options, start[choosers]),
            total=float(self._costs[start].sum()),
            best=np.searchsorted(options, start[choosers]),
            best_total=math.inf,
            temperature=temperature,
            cooling=_COOLING ** (1 / stages),
            stages=stages,
            overtime=_LEAST_STAGES + int(_OVERTIME * stages),
            meter=model.simplex.meter,
        )

    def _amounts(self, options: Ints) -> Floats:
        """With a row for each of the rows over pairs, and a column for each option."""
        model, facility = self._model, self._model.facility[options]
        amounts = model.network.amount_tables[:, model.sites[facility], self._customer[options]]
        return np.asarray(amounts * (facility >= 0))


def _unit_of_heat(regrets: Floats, rows: int, prices: Floats, demands: Floats) -> float:
    """What the less decided customers lose by moving, and what a small one's room is worth."""
    if not len(regrets):
        return 1.0
    few = min(len(regrets) - 1, 4 * (rows + 1))
    small = np.partition(demands, len(demands) // 10)[len(demands) // 10]
    return float(np.partition(regrets, few)[few] + 0.3 * prices.mean() * small) or 1e-9
