"""Annealing over the sets of open sites, each of which is priced as if demand could be split."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from varignon import Programme, Run
from varignon.kernels import Floats, Ints, Meter

from ...tools.cooling import log_uniform, random_allowance, temperature_at
from .allocation import Allocator
from .moves import (
    ROUNDING,
    new_open_sites,
    open_and_repair,
    open_in_order,
    propose,
    rank_of,
    take_back,
)
from .network import Network
from .site_rules import SiteRules

_FIRST_MOVES, _MOST_MOVES = 10, 400  # in one annealing, for each facility
_GROWTH = 1.3  # of that, from one annealing to the next
_HOT, _COLD = (0.003, 0.03), 0.0005  # shares of the cost for each facility; the first is a range
_NOISE = 0.5  # on the sites' usage, when a start is drawn from it
_RETURN = 0.3  # the chance that an annealing begins from the best set, and not from the usage
_FINED_HEAT = 0.1  # of the present cost, which is then mostly fines
# The chance that a site which is drawn is taken: the least, and what a unit of usage adds to it.
_LEAST_CHANCE, _CHANCE_OF_USAGE = 0.03, 10.0
_DECAY = 0.03  # the reduced cost at which that chance falls to 1 / e, in costs for each facility
_LANDMARKS = 200  # customers, by whose distances sites are judged to be near each other
_MOVE_WORK = 25_000  # of the Python around a move
_MOST_KNOWN = 1_000_000


class SiteSearch:
    """It tells `report` of each set that it comes to which keeps the rules over sites, with its cost."""

    def __init__(
        self,
        network: Network,
        rules: SiteRules,
        neighbours: Ints,
        report: Callable[[Ints, float], None],
        run: Run,
    ) -> None:
        self._run, self._report, self._allocator = run, report, Allocator(network, run)
        self._state = new_open_sites(rules, neighbours, run.problem.p, run.random, Meter())
        self._known: dict[int, float] = {}  # by a set's code: its cost, or a cutoff that it reached
        self._other_allocator = Allocator(network, run)  # for the sets that are suggested,
        self._suggested: set[int] = set()  # whose codes these are
        self._usage: Floats | None = None
        self._cost = math.inf
        self._has_fit = False  # whether it has come to a set that keeps every row
        self._unit = 1.0  # the cost for each facility, without fines
        self._best = (math.inf, math.inf)  # the violation and the cost
        self.best_sites: Ints = np.arange(0)
        """The cheapest set of those that come nearest to keeping the rules over sites."""

    @property
    def keeps_rules(self) -> bool:
        """Whether it has come to a set that keeps the rules over sites."""
        return self._best[0] == 0

    @property
    def is_advised(self) -> bool:
        return self._usage is not None

    def advise(self, usage: Floats, reduced_costs: Floats) -> None:
        """Draw starts from how far a relaxation opens each site, and try its likely sites most."""
        self._usage = usage.copy()
        chance = np.exp(-reduced_costs / (_DECAY * self._unit)) + _CHANCE_OF_USAGE * usage
        self._state.chance = np.clip(chance, _LEAST_CHANCE, 1.0)

    def visit(self, order: Ints, count: int) -> None:
        """Go to the first so many of these sites that go together."""
        open_and_repair(self._state, order, count, self._run.stream)
        self._arrive(self._allocator.settle(self._sites))

    def suggest(self, usage: Floats) -> None:
        """Try the sites that a relaxation uses most, and stay there if they are cheaper."""
        state, present = self._state, self._sites.copy()
        order, count = np.argsort(-usage, kind="stable"), round(usage.sum())
        present_rank = rank_of(state, self._cost)
        open_and_repair(state, order, count, self._run.stream)
        if state.code not in self._suggested and state.violation <= ROUNDING:
            self._suggested.add(state.code)
            cost = self._other_allocator.settle(self._sites)
            if self._other_allocator.keeps_rows:
                self._report(self._sites, cost)
            if rank_of(state, cost) < present_rank:
                self._allocator, self._other_allocator = self._other_allocator, self._allocator
                self._arrive(cost)
                return
        open_in_order(state, present, len(present), False)

    def annealings(self) -> Iterator[None]:
        """One after another, ever longer, from the present set at first. It yields after each move."""
        random, moves = self._run.random, float(_FIRST_MOVES)
        yield from self._anneal(int(moves * self._state.count), _COLD)
        while True:
            if self._usage is None or random.random() < (_RETURN if self._has_fit else 1 - _RETURN):
                self.visit(self.best_sites, len(self.best_sites))
            else:
                noise = _NOISE * random.random(len(self._usage)) * np.sqrt(self._usage)
                count = int(self._usage.sum() + random.random())
                self.visit(np.argsort(-self._usage - noise, kind="stable"), count)
            hot = log_uniform(random, _HOT)
            yield from self._anneal(int(moves * self._state.count), hot)
            moves = min(_MOST_MOVES, _GROWTH * moves)

    def _anneal(self, moves: int, hot: float) -> Iterator[None]:
        """At the end it goes on for as long as it gains."""
        made, end = 0, moves
        while made < end:
            share = temperature_at(min(1.0, made / moves), hot, _COLD)
            best = self._best
            temperature = share * self._unit
            if not self._has_fit:  # Then it must be able to climb over fines.
                temperature = _FINED_HEAT * abs(self._cost)
            self._move(random_allowance(self._run.random, temperature))
            made += 1
            if self._best < best:
                end = max(end, made + _FIRST_MOVES * self._state.count // 2)
            yield

    def _move(self, allowance: float) -> None:
        state, violation = self._state, self._state.violation
        self._run.charge(_MOVE_WORK)
        self._run.charge(state.meter)
        if not propose(state, self._run.stream):
            return
        cutoff = math.inf if state.violation < violation - ROUNDING else self._cost + allowance
        cost = self._known.get(state.code, -math.inf)
        if cost < cutoff:
            if len(self._known) > _MOST_KNOWN:
                self._known.clear()
            cost = self._known[state.code] = self._allocator.estimate(self._sites, cutoff)
        if cost < cutoff:
            self._arrive(cost)
            self._allocator.adopt()
        else:
            take_back(state, 0)

    def _arrive(self, cost: float) -> None:
        state, network = self._state, self._allocator.network
        self._cost = cost
        if state.violation <= ROUNDING and self._allocator.keeps_rows:
            self._has_fit = True
            self._report(self._sites, cost)
        rank = rank_of(state, cost)
        if rank < self._best or not len(self.best_sites):
            self._best, self.best_sites = rank, self._sites.copy()
            simplex = self._allocator.model.simplex
            paid = simplex.cost[simplex.key[: network.customers]]
            size = np.abs(paid[paid < network.fine]).sum()
            size += np.abs(network.opening[self._sites]).sum()
            self._unit = float(size) / state.count or 1.0

    @property
    def _sites(self) -> Ints:
        return self._state.sites[: self._state.count]


def neighbours_of(programme: Programme, places: Ints, facilities: int, run: Run) -> Ints:
    """For each place, the nearest ones: those whose distances to some customers differ the least.

    That needs no coordinates, so it serves matrices too.
    """
    n, count = programme.problem.n, len(places)
    landmarks = run.random.permutation(n)[: max(_LANDMARKS, 2 * facilities)]
    distances = programme.distances_to(landmarks, places[:, None])
    far = float(distances.max(initial=0.0, where=distances < math.inf)) or 1.0
    # Whole numbers add up exactly in any order, so the library's threads cannot change the result.
    profiles = np.rint(np.minimum(distances / far, 1.5) * 2**16)
    apart = (profiles**2).sum(axis=1) - 2 * profiles @ profiles.T
    np.fill_diagonal(apart, math.inf)
    run.charge(count * (100 * count + 60 * len(landmarks)))
    width = min(count, int(np.clip(4 * count / facilities, 12, 80)))
    return np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, :width])
