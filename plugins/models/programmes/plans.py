"""From sets of sites to whole plans: the promising sets, and the best plan that they have given."""

import math

import attrs
import numpy as np

from varignon import Run, Solution
from varignon.kernels import CAPACITY_TOLERANCE, Ints, is_better

from ...tools.slots import in_slots
from .allocation import Allocator, Shares
from .network import Network

_MOST_SETS = 200
_MOST_TRIES = 24  # at rounding one set
_MOST_EFFORT = 24
_HEAT = (0.3, 3.0)  # the range of a rounding's first temperature
_FIRST_GUESS = 0.001  # at what rounding adds, as a share of the cost


@attrs.define
class _Candidate:
    sites: Ints
    split_cost: float
    added: float = math.inf  # by its best rounding
    tries: int = 0


class Plans:
    """Sites are the network's, and costs are its guides."""

    def __init__(self, network: Network, places: Ints, solution: Solution, run: Run) -> None:
        self.allocator = Allocator(network, run)
        self._network, self._places, self._solution, self._run = network, places, solution, run
        self._candidates: dict[bytes, _Candidate] = {}
        self._best: _Candidate | None = None

    @property
    def cost(self) -> float:
        """That of the best plan which has come from a set."""
        return self._best.split_cost + self._best.added if self._best else math.inf

    @property
    def objective(self) -> float:
        """That of the run's best solution, less the network's constant; inf if it is infeasible."""
        if self._run.best and is_better(self._run.best.cost, self._solution.cost):
            self._solution.restore(self._run.best)
        solution = self._solution
        return solution.objective - self._network.constant if solution.is_feasible else math.inf

    def consider(self, sites: Ints, split_cost: float) -> None:
        """Note a set that keeps the rules over sites, with its cost if demand were split."""
        if is_better(split_cost, self.cost):
            sites = np.sort(sites)
            self._candidates.setdefault(sites.tobytes(), _Candidate(sites, split_cost))

    def round_next(self) -> bool:
        """Try the set that promises most; false if none is worth it."""
        cost, best = self.cost, self._best
        usual = best.added if best else None

        def promise(each: _Candidate) -> float:
            guess = _FIRST_GUESS * abs(each.split_cost) if usual is None else usual
            if each.added == math.inf:
                return each.split_cost + guess * (0.5 + each.tries)
            return each.split_cost + each.added * (1 - 0.5 / each.tries)

        kept = (each for each in self._candidates.values() if is_better(each.split_cost, cost))
        ranked = sorted(kept, key=promise)[:_MOST_SETS]
        self._candidates = {each.sites.tobytes(): each for each in ranked}
        self._run.charge(2_000 * (10 + len(ranked)))
        chosen = next((each for each in ranked if each.tries < _MOST_TRIES), None)
        if chosen:
            self._round(chosen)
        return chosen is not None

    def round_now(self, sites: Ints) -> None:
        """Whatever it promises. The allocator is left with the sites, in rising order, and their prices."""
        sites = np.sort(sites)
        self._round(self._candidates.get(sites.tobytes()) or _Candidate(sites, math.inf))

    def _round(self, candidate: _Candidate) -> None:
        allocator, run, cost = self.allocator, self._run, self.cost
        candidate.split_cost = allocator.settle(candidate.sites)
        candidate.tries += 1
        if candidate.split_cost == math.inf or not allocator.keeps_rows:
            candidate.tries = _MOST_TRIES
            return
        if self._network.is_split:
            shares, added = allocator.split_shares(), 0.0
        else:
            heat = math.exp(run.random.uniform(*np.log(_HEAT)))
            effort = min(_MOST_EFFORT, 2**candidate.tries)
            shares, added = allocator.whole_shares(run.stream, effort, heat)
        if added == 0:
            candidate.tries = _MOST_TRIES
        if is_better(candidate.split_cost + added, cost):
            if not (
                self.offer(candidate.sites, shares) or self._offer_with_margin(candidate.sites)
            ):
                return
            self._best = candidate
        candidate.added = min(candidate.added, added)

    def _offer_with_margin(self, sites: Ints) -> bool:
        """A stranger's rule may allow nothing for rounding, so split demand then keeps clear of it."""
        if not self._network.is_split:
            return False
        self.allocator.posing.margin = 0.1 * CAPACITY_TOLERANCE
        self.allocator.settle(sites)
        self.allocator.posing.margin = 0.0
        return self.offer(sites, self.allocator.split_shares())

    def take(self, sites: Ints, shares: Shares) -> None:
        """An answer of HiGHS, whose tolerances are looser than the rules'. Split shares are made anew."""
        if self._network.is_coupled and not self._network.is_split:
            self.offer(sites, shares)
        self.round_now(sites)

    def offer(self, sites: Ints, shares: Shares) -> bool:
        """Say whether the terms themselves accept a plan."""
        return hand_over(self._places[sites], shares, self._solution, self._run)


def hand_over(sites: Ints, shares: Shares, solution: Solution, run: Run) -> bool:
    """Offer the run a plan on the problem's own sites, and say whether it is feasible."""
    problem = solution.problem
    if len(sites) > problem.p:
        return False
    places = in_slots(sites, solution)
    slot = np.empty(problem.site_count, np.int64)
    slot[np.append(problem.fixed, places).astype(np.int64)] = np.arange(problem.p)
    customers, facilities, sizes = shares
    # Under a plugin's objective, customers go to their nearest facility, whatever they would pay.
    own = None if problem.form is None else (customers, slot[sites][facilities], sizes)
    solution.reset(places, shares=own)
    run.offer(solution)
    run.charge(solution)
    run.charge(1_000_000)
    return solution.is_feasible
