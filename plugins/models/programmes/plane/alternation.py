"""Cooper's alternation under a programme: allocate exactly, move the facilities, and again."""

import math

import numpy as np
from numpy.typing import NDArray

from varignon import Programme, Run, Solution
from varignon.kernels import Floats

from ..allocation import Allocator, Shares, whole_shares
from ..groups import Groups
from ..network import network_of
from ..offers import hand_over
from ..site_rules import binding_rows
from .relocation import Relocation

_FIRST_RADIUS = 0.05  # of the width that each facility has to itself
_SMALLEST_RADIUS = 1e-7  # of the first, at which places are final
_PATIENCE = 3  # rounds in a row that gain too little, after which the alternation ends
_PATIENCE_TO_MEND, _WIDENING = 12, 1.6  # the same while a rule over sites is broken
_MOST_ROUNDS, _MOST_POLISHING_STEPS = 200, 40
_MOST_REGIONS = 12
_LAST_STEP = 0.98  # the progress after which a step might end too late to be offered
_ROUND_WORK = 1_000_000  # of the Python around an allocation


class Alternation:
    """Its cost is that of split demand, with fines for the loads and rows that are off."""

    def __init__(
        self, locations: Floats, groups: Groups, run: Run, before: Alternation | None = None
    ) -> None:
        """The prices begin at those of `before`, an alternation of the same facilities."""
        problem = run.problem
        assert problem.sites is not None
        width = float(np.ptp(problem.sites[: problem.n], axis=0).max()) or 1.0
        self._radius = _FIRST_RADIUS * width / math.sqrt(len(locations))
        self._relocation = Relocation(locations, self._radius, groups, run)
        self._groups, self._run = groups, run
        self._allocator: Allocator | None = before._allocator if before else None
        self.cost = self._allocate()

    @property
    def locations(self) -> Floats:
        return self._relocation.locations

    def converge(self, tolerance: float, until: float = 1.0) -> None:
        """Until rounds gain less than a share of the cost, or the run's progress reaches `until`."""
        stalls = 0
        for number in range(_MOST_ROUNDS):
            patience = _PATIENCE_TO_MEND if self._is_to_blame.any() else _PATIENCE
            if stalls >= patience or self._run.stopped or self._run.progress > until:
                return
            # A broken rule may be flat all around, so those who break it look ever further.
            self._relocation.radii[self._is_to_blame] = self._radius * _WIDENING**stalls
            assert self._allocator is not None
            self._step(self._allocator.split_shares(), overshoots=number % 3 < 2)  # two in three
            before, self.cost = self.cost, self._allocate()
            stalls = 0 if before - self.cost > tolerance * abs(self.cost) else stalls + 1

    def offer(self, solution: Solution, *, is_final: bool = False) -> bool:
        """Offer the run a plan, and say whether it is feasible. The groups must be the customers.

        A final plan is rounded with more care, and its facilities then move to suit the whole
        customers, which ends the alternation.
        """
        run, allocator = self._run, self._allocator
        if run.is_over or allocator is None:
            return False
        network = allocator.network
        if is_final and network.is_coupled and not network.is_split and allocator.keeps_rows:
            rounder = allocator.rounder(run.stream)
            rounder.round_until_feasible()
            rounder.round_regions(min(network.sites, _MOST_REGIONS), run.random)
            shares = whole_shares(rounder.assignment)
        else:
            shares = allocator.shares(run.stream)
        is_feasible = self._hand_over(shares, solution)
        if is_final and is_feasible:
            for _ in range(_MOST_POLISHING_STEPS):
                is_settled = self._relocation.radii.max() <= _SMALLEST_RADIUS * self._radius
                if is_settled or run.stopped or run.progress > _LAST_STEP:
                    break
                self._step(shares)
            self._hand_over(shares, solution)
        return is_feasible

    def _hand_over(self, shares: Shares, solution: Solution) -> bool:
        programme = self._run.problem.programme_at(self.locations)
        return hand_over(programme, np.arange(len(programme)), shares, solution, self._run)

    def _step(self, shares: Shares, *, overshoots: bool = False) -> None:
        assert self._allocator is not None
        prices = self._allocator.model.source_prices / self._allocator.network.demand_unit
        self._relocation.step(shares, prices, overshoots=overshoots)

    def _allocate(self) -> float:
        run, facilities = self._run, np.arange(len(self.locations))
        programme = run.problem.programme_at(self.locations)
        allocator = Allocator(network_of(programme, facilities, run, groups=self._groups), run)
        if self._allocator:
            allocator.take_prices(self._allocator, facilities)
        self._allocator = allocator
        run.charge(_ROUND_WORK)
        self._is_to_blame = _in_broken_rows(programme)
        fine = allocator.network.fine * allocator.network.customers
        return allocator.settle(facilities) + fine * int(self._is_to_blame.sum())


def _in_broken_rows(programme: Programme) -> NDArray[np.bool_]:
    """For each place, whether it is in a row over sites that breaks if all the places open."""
    is_to_blame = np.zeros(len(programme), bool)
    for rows, places, values, limits in binding_rows(programme):
        is_broken = np.bincount(rows, values, len(limits)) > limits
        is_to_blame[places[is_broken[rows]]] = True
    return is_to_blame
