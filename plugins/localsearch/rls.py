"""Reformulation local search."""

import attrs
import numpy as np

from varignon import LocalSearch, Run, Solution, parameter
from varignon.kernels import Floats

_CELLS = 1e7  # across the map. A place that is found again differs in its last digits.


class _AddedSites:
    """The places that the continuous phase has found in this run."""

    def __init__(self, patience: int, scale: float) -> None:
        self._patience, self._scale = patience, scale
        self._forget()

    def _forget(self) -> None:
        self.places: Floats = np.empty((0, 4))
        self._known: set[bytes] = set()
        self._fruitless = 0
        self._latest: Floats = np.empty((0, 4))

    def add(self, solution: Solution) -> None:
        present = solution.places
        fresh = present[:, 3] < 0  # on no site
        if present.shape == self._latest.shape:
            fresh &= (present != self._latest).any(axis=1)
        self._latest, places = present, present[fresh]
        keys = [key.tobytes() for key in np.rint(places * (_CELLS / self._scale))]
        if new := [row for row, key in enumerate(keys) if key not in self._known]:
            self._known.update(keys)
            self.places = np.concatenate([self.places, places[new]])

    def end_cycle(self, improved: bool) -> None:
        self._fruitless = 0 if improved else self._fruitless + 1
        if self._fruitless >= self._patience:
            self._forget()


@attrs.frozen(kw_only=True)
class Rls:
    """Search in the plane, add the places found to the sites, search among the sites, and repeat.

    From brimberg2014, algorithm 2. The sites grow from call to call, and any discrete search sees
    them among those of `run.problem`. On a discrete problem there is nothing to add, and the two
    searches simply take turns.
    """

    continuous: LocalSearch = parameter("alt", "The search in the plane.")
    discrete: LocalSearch = parameter("fast_interchange", "The search among the sites.")
    reset: int = parameter(
        10,
        "Forget the added sites after so many fruitless cycles of the driver.",
        low=1,
        tune=(1, 30),
        matters=lambda _, problem: not problem.is_discrete,
    )

    def improve(self, solution: Solution, run: Run) -> None:
        added = run.remember(self, lambda: _AddedSites(self.reset, solution.state.space.extent))
        while True:
            run.improve(self.continuous, solution)
            added.add(solution)
            with run.adding_sites(solution, added.places):
                improved = run.improve(self.discrete, solution)
            if not improved or run.stopped:
                return
