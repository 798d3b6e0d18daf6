"""The dual where valuing all the sites takes far longer than a pass of the ascent.

Most passes then value only a sample of the sites, which guides the next pass and proves nothing.

So few passes leave sites, between those of the working set, that are worth too much. The p most
valuable would crowd around the highest such peak, and the bound would lose its excess p times.
So at a site that is worth more than those in use, the multipliers of its customers are lowered
until it is not. That loses each excess once, and can only lower the values that were found before.
"""

import math

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints, floats

from ...tools.rounds import work_in_time
from .dual import ROUNDING, Dual

_DEAR = 5e7  # pairs of a site and a customer of its cluster, from which on sampling pays
_SAMPLE = 16  # A sample has one site in so many,
_BEST = 32  # and one in so many of those that were worth most.
_PATIENCE = 2.0  # times the work of valuing all the sites, that passes do before it is done again
_RESERVE = 3.0  # times that work; with less time left, no more goes into samples


def new_dual(solution: Solution) -> Dual:
    """The dual that suits the size of this solution's clusters."""
    problem, sizes = solution.problem, np.bincount(solution.assignment).astype(float)
    pairs = float(sizes @ sizes) * problem.site_count / problem.n
    return SampledDual(solution) if pairs > _DEAR and not problem.has_matrix else Dual(solution)


class SampledDual(Dual):
    """Its reduced costs are proven only after a pass that has valued all the sites, as its last does."""

    _most_entries = 5_000_000  # More and shorter passes gain more here.

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        count = self.problem.site_count
        self._values = floats(count, -math.inf)  # less the opening costs, as they were last found
        # Before there are values, the sites of heavy customers are the most promising.
        self._promise = np.bincount(self.space.home, self.tariff.rate, count).astype(float)
        self._estimate = -math.inf  # what the bound would be, if the sample were all the sites
        self._whole_work = 0.0  # of valuing all the sites
        self._sampled_work = 0.0  # of the passes since that was done
        self._is_proven = False  # whether the latest pass did so

    @property
    def has_converged(self) -> bool:
        return super().has_converged and self._is_proven

    def improve(self, cost: float, run: Run) -> None:
        while self._guesses:
            if not self._value(self._sample(), self._guesses[-1], run, to_beat=self._estimate):
                return
            self._guesses.pop()
        began = run.work
        super().improve(cost, run)
        self._sampled_work = 0 if self._is_proven else self._sampled_work + run.work - began

    def _value_all(self, multipliers: Floats, run: Run, *, to_beat: float = -math.inf) -> bool:
        """Or a sample, unless the time for all of them has come."""
        patience = _PATIENCE if self.bound > -math.inf else _PATIENCE / 2
        is_due = self._sampled_work >= patience * self._whole_work
        if not is_due and work_in_time(run) > _RESERVE * self._whole_work:
            return self._value(self._sample(), multipliers, run)
        if not self._value(np.arange(len(self.usage)), multipliers, run):
            return False
        self.bound, self._is_proven = self._estimate, True
        run.prove(self.bound)
        return True

    def _sample(self) -> Ints:
        is_wanted = self._lots % _SAMPLE == self.passes % _SAMPLE
        is_wanted[np.argsort(-self._promise)[: len(is_wanted) // _BEST]] = True
        return np.flatnonzero(is_wanted)

    def _value(self, others: Ints, given: Floats, run: Run, to_beat: float = -math.inf) -> bool:
        """Value the sites in use and some others; adopt the lowered multipliers if they are good enough."""
        opening, used = self.tariff.opening, np.setdiff1d(np.flatnonzero(self.usage), self._fixed)
        if (lists := self._lister.values(used, given, run)) is None:
            return False
        own, level, began = lists.value - opening[used], 0.0, run.work
        if not self.problem.has_parking:
            level = float(np.average(own, weights=self.usage[used]))
        first = np.append(used[np.argsort(-own)], self._fixed)
        sites = np.append(first, np.setdiff1d(others, first))
        ceilings, lowered = np.maximum(level + opening[sites], 0), given.copy()
        ceilings[len(used) : len(first)] = math.inf
        if (lists := self._lister.values(sites, lowered, run, ceilings=ceilings)) is None:
            return False
        values, lengths = floats(len(self.usage), -math.inf), np.diff(lists.start)
        values[sites] = np.minimum(lists.value, ceilings) - opening[sites]
        worth, threshold = self._best_choice(values)
        if (estimate := float(lowered.sum() - ROUNDING * given.sum()) - worth) > to_beat:
            self._estimate, self.multipliers, self._is_proven = estimate, lowered, False
            self._lengths[self._values == -math.inf] = lengths.mean()
            self._values[sites], self._lengths[sites] = values[sites], lengths
            self.reduced_costs = threshold - self._values
            self._promise = self._values if self.passes else self._promise
            self._whole_work = (run.work - began) * len(values) / len(sites)
        return True
