"""From sets of sites to whole plans: the promising sets, and the best plan that they have given."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from varignon import Programme, Run, Snapshot, Solution
from varignon.kernels import CAPACITY_TOLERANCE, Ints, is_better

from .allocation import Allocator, Shares, whole_shares
from .network import Network
from .offers import hand_over

_MOST_SETS = 200
_MOST_TRIES = 200  # at rounding one set
_RESTART = 8  # tries, after which a rounding has mostly stopped gaining
_MOST_BREADTH = 8
_RANKING_WORK = 2_000  # for each set
_FAILURE = 0.02  # what a rounding that breaks a row counts against a set, as a share of its cost
_FIRST_GUESS = 0.001  # at what rounding adds, as a share of the cost


@attrs.define
class _Candidate:
    sites: Ints
    split_cost: float
    added: float = math.inf  # by its best rounding
    tries: int = 0
    assignment: Ints | None = None  # its latest rounding


class Plans:
    """The network has all the programme's places. Costs are its guides."""

    def __init__(
        self, programme: Programme, network: Network, solution: Solution, run: Run
    ) -> None:
        self.allocator = Allocator(network, run)
        self._programme, self._network = programme, network
        self._solution, self._run = solution, run
        self._candidates: dict[bytes, _Candidate] = {}
        self._best: _Candidate | None = None
        self._seen: Snapshot | None = None  # the run's best when it was last looked at,
        self._is_feasible = False  # and whether that is feasible

    @property
    def cost(self) -> float:
        """That of the best plan which has come from a set."""
        return self._best.split_cost + self._best.added if self._best else math.inf

    @property
    def added(self) -> float:
        """What rounding has added to that plan's cost."""
        return self._best.added if self._best else math.inf

    @property
    def objective(self) -> float:
        """That of the run's best solution, less the network's constant; inf if it is infeasible."""
        best = self._run.best
        if best is not self._seen:
            assert best is not None
            self._solution.restore(best)
            self._seen, self._is_feasible = best, self._solution.is_feasible
        return best.objective - self._network.constant if best and self._is_feasible else math.inf

    def consider(self, sites: Ints, split_cost: float) -> None:
        """Note a set that keeps the rules over sites, with its cost if demand were split."""
        if is_better(split_cost, self.cost):
            sites = np.sort(sites)
            self._candidates.setdefault(sites.tobytes(), _Candidate(sites, split_cost))

    def roundings(self) -> Iterator[None]:
        """Without end. Each step tries the set that promises most, if any is worth it."""
        while True:
            if chosen := self._most_promising():
                self._round(chosen)
            yield

    def _most_promising(self) -> _Candidate | None:
        cost, best = self.cost, self._best
        usual = best.added if best else None

        def likely_cost(each: _Candidate) -> float:
            """An optimistic guess, which nears the truth with each try."""
            guess = _FIRST_GUESS * abs(each.split_cost) if usual is None else usual
            if each.added == math.inf:
                return each.split_cost + guess / 2 + _FAILURE * abs(each.split_cost) * each.tries
            return each.split_cost + each.added * (1 - 0.5 / each.tries)

        kept = (each for each in self._candidates.values() if is_better(each.split_cost, cost))
        ranked = sorted(kept, key=likely_cost)[:_MOST_SETS]
        self._candidates = {each.sites.tobytes(): each for each in ranked}
        chosen = next((each for each in ranked if each.tries < _MOST_TRIES), None)
        if chosen:
            self._run.charge(_RANKING_WORK * len(ranked))
        return chosen

    def round_now(self, sites: Ints) -> None:
        """Whatever it promises. The allocator is left with the sites, in rising order, and their prices."""
        sites = np.sort(sites)
        self._round(self._candidates.get(sites.tobytes()) or _Candidate(sites, math.inf))

    def _round(self, candidate: _Candidate) -> None:
        allocator, cost = self.allocator, self.cost
        candidate.split_cost = allocator.settle(candidate.sites)
        candidate.tries += 1
        if candidate.split_cost == math.inf or not allocator.keeps_rows:
            candidate.tries = _MOST_TRIES
            return
        if self._network.is_split or not self._network.is_coupled:
            shares, added = allocator.split_shares(), 0.0
        else:
            shares, added = self._whole_shares(candidate)
        if added <= self._network.ties:  # The objective cannot gain from another try.
            candidate.tries = _MOST_TRIES
        if is_better(candidate.split_cost + added, cost):
            sites = candidate.sites
            if not (self.offer(sites, shares) or self._offer_with_margin(sites)):
                return
            self._best = candidate
        candidate.added = min(candidate.added, added)

    def _whole_shares(self, candidate: _Candidate) -> tuple[Shares, float]:
        """The first try is brief, and the others go on from the best rounding or begin afresh."""
        run, rounder = self._run, self.allocator.rounder(self._run.stream)
        if candidate.assignment is not None and candidate.tries % _RESTART:
            rounder.resume(candidate.assignment)
        if rounder.added == math.inf:
            rounder.round_all(min(_MOST_BREADTH, 2.0**candidate.tries))
            rounder.mend(run.random)
        if candidate.tries > 1 and rounder.added < math.inf:
            rounder.round_regions(len(candidate.sites), run.random)
        if rounder.added < math.inf:
            candidate.assignment = rounder.assignment
        return whole_shares(rounder.assignment), rounder.added

    def _offer_with_margin(self, sites: Ints) -> bool:
        """A stranger's rule may allow nothing for rounding, so split demand then keeps clear of it."""
        if not self._network.is_split:
            return False
        self.allocator.model.margin = 0.1 * CAPACITY_TOLERANCE
        self.allocator.settle(sites)
        self.allocator.model.margin = 0.0
        return self.offer(sites, self.allocator.split_shares())

    def take(self, sites: Ints, shares: Shares) -> None:
        """An answer of HiGHS, whose tolerances are looser than the rules'. Split shares are made anew."""
        if self._network.is_coupled and not self._network.is_split:
            self.offer(sites, shares)
        self.round_now(sites)

    def offer(self, sites: Ints, shares: Shares) -> bool:
        """Say whether the terms themselves accept a plan."""
        return hand_over(self._programme, sites, shares, self._solution, self._run)
