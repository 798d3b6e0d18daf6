"""The Lagrangian dual of a discrete problem: its bound, and what it says about each site.

`volume.py` has the formula. Here it runs in passes, each on a working set of sites.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints, floats, ints

from ...tools.order import shuffled
from ...tools.slots import is_in_use
from .lists import Lister, Lists
from .passes import FIRST_STEP, STEPS, Passes, climb_briefly, new_ascent, take_steps, undecided
from .volume import OPEN, Ascent, restart

# Pass by pass, the running means settle ever more slowly, and multipliers may rise by less of their
# size. Little headroom keeps the lists short.
_NEWEST_WEIGHTS = [0.1, 0.05, 0.05, 0.02, 0.02, 0.02, 0.02, 0.01, 0.01, 0.01]
_HEADROOM = [0.15, 0.15, 0.1, 0.05]
PATIENCE = 20  # failures, before the step shrinks
_SITE_WORK = 35  # in a step, beside one unit for each entry of its list
_MOST_PASSES = 40
_RISING = 0.03  # of the gap, which a pass must close for another to follow once it has settled
_IN_USE = 1e-3  # the usage from which a site stays in the working set
_ENTRIES = 1_500_000  # above this, a pass leaves the least valuable sites out,
_SITES_PER_FACILITY = 30  # but keeps so many,
MAX_ENTRIES = 25_000_000  # unless they exceed this.
ROUNDING = 1e-13  # of the sum of the multipliers, taken off the bound


class Dual:
    """Multipliers for the customers, by the kernels' numbers.

    The bound comes only from valuing *all* sites against the customers themselves, so it is valid
    whatever the passes in between have left out.
    """

    _most_entries = MAX_ENTRIES // 3  # of a working set, whose lists grow with the headroom

    def __init__(self, solution: Solution) -> None:
        self.problem = problem = solution.problem
        self.space, self.tariff = solution.state.space, solution.state.tariff
        self.pays = (self.tariff.rate > 0) | (self.tariff.surcharge > 0)
        self._guesses = self._guess(solution)
        self.multipliers = self._guesses[-1]
        self.usage = floats(problem.site_count)
        """How often each site is chosen: an estimate of the linear relaxation's solution."""
        self.usage[solution.sites] = is_in_use(solution)
        self.reduced_costs: Floats | None = None
        """For each site, the least by which a solution that uses it exceeds `bound`."""
        self.bound = -math.inf
        self._passes = Passes(_NEWEST_WEIGHTS, most=_MOST_PASSES, rising=_RISING)
        self._fixed = np.array(problem.fixed, np.int64)
        self._size = floats(problem.n)  # the greatest that each multiplier has been
        self._lister = Lister(solution.state)
        self._direction, self._step = floats(problem.n), FIRST_STEP
        self._lengths = ints(problem.site_count)  # of each site's list
        self._lots = shuffled(problem.site_count)  # a random rank for each site

    @property
    def passes(self) -> int:
        return self._passes.count

    @property
    def has_settled(self) -> bool:
        return self._passes.has_settled

    @property
    def has_converged(self) -> bool:
        return self._passes.has_converged

    @property
    def fractionality(self) -> float:
        """About how many facilities the relaxation leaves undecided."""
        return undecided(self.usage)

    def possible_sites(self, cost: float, run: Run) -> Ints:
        """The sites that a solution cheaper than this cost could use, and the fixed ones."""
        assert self.reduced_costs is not None
        slack = cost - run.margin(cost) - self.bound
        return np.union1d(np.flatnonzero(self.reduced_costs <= slack), self._fixed)

    def ascend(self, cost: float, run: Run, *, until: Callable[[], bool]) -> None:
        """Make pass after pass, until the ascent converges, a pass fails or the condition holds."""
        passes = -1
        while self.passes > passes and not (self.has_converged or until()):
            passes = self.passes
            self.improve(cost, run)

    def improve(self, cost: float, run: Run) -> None:
        """Make one pass towards the cost of the best solution, and prove the bound that results."""
        while self._guesses:
            if not self._value_all(self._guesses[-1], run, to_beat=self.bound):
                return
            self._guesses.pop()
        floor = 1e-3 * self.multipliers.mean() * self.pays  # So that a multiplier of 0 can rise.
        self._size = np.maximum(self._size, self.multipliers + floor)
        sites = self._working_sites()
        headroom = _HEADROOM[min(self.passes, len(_HEADROOM) - 1)]
        if (ascent := self.ascent(sites, headroom, self._passes.newest_weight, run)) is None:
            return
        self._climb(ascent, cost, run)
        before, self.usage = self.bound, floats(len(self.usage))
        self.usage[sites] = ascent.usage
        if self._value_all(ascent.centre, run):
            self._passes.record(abs(self.bound - before), cost - self.bound)
            self._direction, self._step = ascent.direction, ascent.step

    def ascent(self, sites: Ints, headroom: float, newest_weight: float, run: Run) -> Ascent | None:
        """The state of the volume algorithm on these sites, if there is time and room for it."""
        lists = self.lists(sites, self.multipliers + headroom * self._size, run)
        return None if lists is None else self.ascent_on(lists, self.multipliers, newest_weight)

    def ascent_on(self, lists: Lists, multipliers: Floats, newest_weight: float = 0.0) -> Ascent:
        """The state of the volume algorithm on these lists, beginning from these multipliers."""
        sites, problem = lists.sites, self.problem
        ascent = new_ascent(lists, multipliers, self._size, self.tariff.opening[sites], problem.p)
        ascent.is_free, ascent.newest_weight = problem.has_parking, newest_weight
        ascent.status[np.isin(sites, self._fixed)] = OPEN
        ascent.usage, ascent.direction = self.usage[sites], self._direction.copy()
        ascent.step = self._step
        return ascent

    def lists(
        self, sites: Ints, caps: Floats, run: Run, *, most: int = MAX_ENTRIES
    ) -> Lists | None:
        """The customers that each site serves within their caps, if there is time and room."""
        room = 2 * int(self._lengths[sites].sum()) + self.problem.n
        return self._lister.lists(sites, caps, run, room=room, most=most)

    def _guess(self, solution: Solution) -> list[Floats]:
        return _guess_multipliers(solution)

    def _climb(self, ascent: Ascent, cost: float, run: Run) -> None:
        """Take the steps of a pass, in calls that are short enough for the run to stop."""
        restart(ascent, 0.0)
        climbing = partial(
            climb_briefly,
            ascent,
            step_work=int(ascent.lists.start[-1]) + _SITE_WORK * ascent.lists.count,
            goal=cost,
            enough=cost - run.margin(cost),
            patience=PATIENCE,
        )
        take_steps(climbing, STEPS, ascent, run, lambda: run.is_over)

    def _value_all(self, multipliers: Floats, run: Run, *, to_beat: float = -math.inf) -> bool:
        """Adopt these multipliers if their bound is good enough. False if the run had no time."""
        if (valuation := self._valuation(multipliers, run)) is None:
            return False
        worth, reduced_costs, lengths = valuation
        bound = float(multipliers.sum()) * (1 - ROUNDING) - worth
        if bound > to_beat:
            self.bound, self.multipliers = bound, multipliers
            self.reduced_costs, self._lengths = reduced_costs, lengths
            run.prove(bound)
        return True

    def _valuation(self, multipliers: Floats, run: Run) -> tuple[float, Floats, Ints] | None:
        """The value of the best choice of sites, and each site's reduced cost and length of list."""
        if (lists := self._lister.values(np.arange(len(self.usage)), multipliers, run)) is None:
            return None
        values = lists.value - self.tariff.opening
        worth, threshold = self._best_choice(values)
        return worth, threshold - values, np.diff(lists.start)

    def _best_choice(self, values: Floats) -> tuple[float, float]:
        """What the best choice of sites is worth, and the value from which a site is chosen."""
        others, count = np.delete(values, self._fixed), self.problem.p - len(self._fixed)
        if self.problem.has_parking:
            chosen, threshold = others[others > 0], 0.0
        else:
            chosen = np.partition(others, -count)[-count:]
            threshold = chosen.min()
        return float(chosen.sum() + values[self._fixed].sum()), threshold

    def _working_sites(self) -> Ints:
        assert self.reduced_costs is not None
        # The most valuable sites crowd together. Random ones keep multipliers honest elsewhere.
        merit = np.minimum(self.reduced_costs.argsort().argsort(), self._lots)
        order = np.argsort(np.where(self.usage > _IN_USE, -1, merit), kind="stable")
        wanted, most = np.searchsorted(
            np.cumsum(self._lengths[order]), [_ENTRIES, self._most_entries]
        )
        count = max(wanted, min(most, _SITES_PER_FACILITY * self.problem.p), 2 * self.problem.p)
        return np.union1d(order[:count], self._fixed)


def _guess_multipliers(solution: Solution) -> list[Floats]:
    """Multipliers between each customer's two cheapest costs, at which all facilities are worth alike.

    Where p is free, that is what they cost to open. Else it is guessed in three ways: with very
    uneven weights the guesses differ many times over, and the ascent would never make up for a bad one.

    Where most facilities serve one customer alone, the dearest payment is the price of a facility,
    so one more guess has all the multipliers as near to that as they can be.
    """
    first, own, state = solution.customer_costs, solution.assignment, solution.state
    extra = np.clip(solution.second_choices()[1] - first, 0.0, solution.cost)
    losses, opening = np.bincount(own, extra, len(solution)), state.tariff.opening[solution.sites]
    worths = {0.0}
    if not solution.problem.has_parking:
        lowest = np.quantile((losses - opening)[solution.movable], [0, 0.05])
        worths = {first.sum() / len(solution), *lowest}
    shares = (
        np.clip((worth + opening) / np.maximum(losses, 1e-200), 0, 1)
        for worth in sorted(worths, reverse=True)
    )
    guesses = [first + extra * share[own] for share in shares]
    if 2 * len(solution) > len(first) and not solution.problem.has_parking:
        guesses.append(np.minimum(first + extra, first.max()))
    return [guess[state.space.row] for guess in guesses]
