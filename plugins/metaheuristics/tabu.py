"""Tabu search, over moves and over local optima."""

import math
from collections import deque

import attrs
import numpy as np

from varignon import (
    Instance,
    LocalSearch,
    Metaheuristic,
    Move,
    Neighbourhood,
    Restriction,
    Run,
    Snapshot,
    Solution,
    parameter,
)
from varignon.kernels import is_better

from ..neighbourhoods.reallocation import Reallocation
from .neighbours import adopt_best
from .overrun import overrun_parameter

_SAME_COST = 1e-10  # the share by which rounding may change the cost of one local optimum
_LISTS_WORK = 40_000  # of the Python that keeps the lists and applies them, for each move


def _moves_facilities(tabu: Tabu, _: Instance) -> bool:
    return not isinstance(tabu.neighbourhood, Reallocation)


@attrs.frozen(kw_only=True)
class Tabu(Metaheuristic):
    """Make the best move that is not tabu, even if it is a change for the worse.

    `tenure` alone gives the list of brimberg2000 over reallocations, and `entry_tenure` its list
    over relocations. `tenure` with `facility_tenure` is the chain substitution of hansen1997. An
    iteration is one move.
    """

    neighbourhood: Neighbourhood = parameter(
        "interchange", "Where the moves come from.", uses="best_move"
    )
    local_search: LocalSearch | None = parameter(
        "alt(rounds=1)", "This search improves the solution after each move."
    )
    tenure: int = parameter(
        10,
        "For so many moves, nothing returns to the site or facility it left.",
        low=0,
        tune=(0, 50),
    )
    entry_tenure: int = parameter(
        15,
        "For so many moves, a site that was opened is not opened again.",
        low=0,
        tune=(0, 50),
        matters=_moves_facilities,
    )
    facility_tenure: int = parameter(
        "min(p // 3, 10)",
        "For so many moves, a facility that moved stays.",
        low=0,
        tune=(0, 20),
        matters=_moves_facilities,
    )
    patience: int | None = parameter(
        None, "End after so many moves in a row that do not descend.", low=1
    )
    aspiration: bool = parameter(
        False, "The best move of all is made, tabu or not, if by itself it gives a new best."
    )
    overrun: float = overrun_parameter()

    def search(self, solution: Solution, run: Run) -> None:
        lists = _TabuLists(self.tenure, self.entry_tenure, self.facility_tenure)
        run.improve(self.local_search, solution, overrun=self.overrun)
        ascents = 0
        for _ in run.iterate():
            before, best = solution.cost, run.best
            # When every move is tabu, the lists still age.
            move = self._choose(solution, lists.restriction(), run) or Move()
            lists.add(move, solution)
            run.charge(_LISTS_WORK)
            solution.apply(move)
            run.improve(self.local_search, solution, overrun=self.overrun)
            run.end_cycle(improved=run.best is not best)
            ascents = 0 if is_better(solution.cost, before) else ascents + 1
            if ascents == self.patience:
                return

    def _choose(self, solution: Solution, restriction: Restriction, run: Run) -> Move | None:
        if self.aspiration:
            move = run.best_move(self.neighbourhood, solution)
            if move is None or restriction.allows(move) or _gives_new_best(move, solution, run):
                return move
        return run.best_move(self.neighbourhood, solution, restriction)


class _TabuLists:
    """Each has an entry for each of the latest moves."""

    def __init__(self, tenure: int, entry_tenure: int, facility_tenure: int) -> None:
        self._left_sites: deque[list[int]] = deque(maxlen=tenure)
        self._left_allocations: deque[list[tuple[int, int]]] = deque(maxlen=tenure)
        self._entered_sites: deque[list[int]] = deque(maxlen=entry_tenure)
        self._moved: deque[list[int]] = deque(maxlen=facility_tenure)

    def add(self, move: Move, solution: Solution) -> None:
        """Before the move is made."""
        moved = [facility for facility, _ in move.relocations]
        self._moved.append(moved)
        self._left_sites.append([int(solution.sites[facility]) for facility in moved])
        self._entered_sites.append(
            [int(place) for _, place in move.relocations if isinstance(place, int | np.integer)]
        )
        self._left_allocations.append(
            [(customer, solution.facility_of(customer)) for customer, _ in move.reallocations]
        )

    def restriction(self) -> Restriction:
        return Restriction(
            sites=set().union(*self._left_sites, *self._entered_sites) - {-1},
            facilities=set().union(*self._moved),
            allocations=set().union(*self._left_allocations),
        )


def _gives_new_best(move: Move, solution: Solution, run: Run) -> bool:
    with solution.trial():
        solution.apply(move)
        return run.best is None or is_better(solution.cost, run.best.cost)


@attrs.frozen(kw_only=True)
class TabuOptima(Metaheuristic):
    """VNS that, when a cycle fails, moves on to the best local optimum it saw that is not tabu.

    The tabu search of bischoff2007. We recognise a local optimum by its cost, so that renumbering
    its facilities does not disguise it. An iteration is one value of k.
    """

    neighbourhood: Neighbourhood = parameter(
        "interchange", "Random moves are drawn from this neighbourhood.", uses="shake"
    )
    local_search: LocalSearch | None = parameter(
        "alt", "This search improves the solution after each random move."
    )
    k_max: int = parameter(10, "The last k of a cycle.", low=1, tune=(2, 50))
    tenure: int = parameter(3, "How many of the latest local optima are tabu.", low=1, tune=(1, 20))
    patience: int | None = parameter(
        None, "End after so many failed cycles without a new best.", low=1
    )
    samples: int = parameter(
        1, "Shakes for each k, of which the best that is not tabu counts (I).", low=1, tune=(1, 4)
    )

    @property
    def finite(self) -> bool:
        return self.patience is not None

    def search(self, solution: Solution, run: Run) -> None:
        def shake_and_search() -> None:
            run.shake(self.neighbourhood, solution, k)
            run.improve(self.local_search, solution)

        def is_allowed() -> bool:
            return not any(math.isclose(solution.cost, cost, rel_tol=_SAME_COST) for cost in tabu)

        run.improve(self.local_search, solution)
        tabu = deque([solution.cost], maxlen=self.tenure)
        k, failures = 1, 0
        runner_up: Snapshot | None = None
        for _ in run.iterate():
            best = run.best
            with solution.trial() as trial:
                if self.samples > 1:
                    changes = [shake_and_search] * self.samples
                    adopt_best(solution, changes, run, or_worse=True, only_if=is_allowed)
                else:
                    shake_and_search()
                allowed = is_allowed()
                improved = allowed and trial.improved
                if improved:
                    trial.keep()
                elif allowed and (runner_up is None or solution.cost < runner_up.cost):
                    runner_up = solution.snapshot()
            k += 1
            if improved or k > self.k_max:
                if not improved and runner_up:
                    solution.restore(runner_up)
                tabu.append(solution.cost)
                run.end_cycle(improved=improved)
                k, runner_up = 1, None
                failures = failures + (not improved) if run.best is best else 0
                if failures == self.patience:
                    return
