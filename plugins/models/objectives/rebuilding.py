"""Iterated greedy, for objectives under which facilities pay only if several move together."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Floats, Ints

from ...tools.pacing import CALL_WORK
from .walk import SwapWalk, new_walk, take_steps

_WAYS = ("random", "near", "greedy")  # of choosing the facilities that change first
_BATCHES = 4  # A greedy step takes one in so many of the changes that are still to be made.
_PYTHON_WORK = 30_000  # of one such step, and of each change


@attrs.frozen(kw_only=True)
class IteratedGreedy(Metaheuristic):
    """Close some facilities and open as many greedily, or open some and close as many greedily.

    The first few are random, or near one customer, or chosen greedily too. Their number varies from
    two to nearly all. A descent by swaps follows, and the result is kept unless it is worse (Ruiz
    and Stützle, EJOR 177, 2007).
    """

    most: float = parameter(0.9, "The most that change, as a share of p.", low=0, high=1)

    def suits(self, problem: Instance) -> str | None:
        if problem.is_discrete and not problem.has_parking:
            return None
        return "it needs sites, and a given number of facilities"

    def search(self, solution: Solution, run: Run) -> None:
        solution.reassign()
        walk, vacant = new_walk(solution, run), run.problem.site_count - len(solution)
        most = min(vacant, len(solution.movable), max(2, self.most * len(solution)))
        for _ in run.iterate():
            with solution.trial() as trial:
                count = int(min(most, 1 + most ** run.random.random()))
                closes_first = run.random.permutation(2)[0] == 0
                leaves_one = count < len(solution)  # There must always be a facility.
                first, second = (_close, _open) if closes_first and leaves_one else (_open, _close)
                first(solution, count, str(run.random.choice(_WAYS)), run)
                second(solution, count, "greedy", run)
                _descend(solution, walk, run)
                if trial.change <= 0:
                    trial.keep()


def _close(solution: Solution, count: int, way: str, run: Run) -> None:
    def prices() -> Floats:
        return solution.closing_costs()[solution.movable]

    while count:
        sites = solution.sites[solution.movable]
        chosen = _choose(sites, count, way, prices, run)
        # The last facility takes the number of one that closes.
        for facility in sorted(chosen.tolist(), reverse=True):
            solution.close(solution.movable.start + facility)
        count -= len(chosen)
        run.charge(solution)
        run.charge(_PYTHON_WORK * len(chosen))


def _open(solution: Solution, count: int, way: str, run: Run) -> None:
    def vacant() -> Ints:
        return np.flatnonzero(np.bincount(solution.sites, minlength=run.problem.site_count) == 0)

    while count:
        sites = vacant()
        chosen = _choose(sites, count, way, lambda: solution.price_openings(vacant()), run)
        for site in sites[chosen].tolist():
            solution.open(site)
        solution.reassign()
        count -= len(chosen)
        run.charge(solution)
        run.charge(_PYTHON_WORK * len(chosen))


def _choose(sites: Ints, count: int, way: str, prices: Callable[[], Floats], run: Run) -> Ints:
    """The positions of up to so many of these sites. Ties fall at random."""
    order = run.random.permutation(len(sites))
    run.charge(_PYTHON_WORK)
    if way == "random" or run.is_over:
        return order[:count]
    if way == "near":
        keys = run.problem.site_costs(run.random.integers(run.problem.n), sites)
    else:
        keys, count = prices(), math.ceil(count / _BATCHES)
    return order[np.argsort(keys[order], kind="stable")[:count]]


def _descend(solution: Solution, walk: SwapWalk, run: Run) -> None:
    """Until a whole sweep gains nothing."""
    left = walk.length
    while left and not run.stopped:
        walk.gains = 0
        taken = take_steps(solution, walk, left, CALL_WORK, run)
        left = walk.length if walk.gains else left - taken
