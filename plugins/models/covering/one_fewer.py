"""Saving an opening cost where each customer has only a few sites that it can afford.

Any single closing then strands someone at a ruinous price, so swaps and closings do not find the
way. A search for a cover does, since it may leave customers stranded meanwhile.
"""

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats, Ints

from ...tools.slots import is_in_use, movable_in_use
from .reaching import CoverSearch
from .table import IGNORED


class OneFewer:
    """Seeks to do with one facility fewer, with nobody paying an opening cost more than now."""

    def __init__(self, solution: Solution) -> None:
        self.count = movable_in_use(solution)
        """The number of facilities to beat."""
        self.is_done = self.count < 2
        self._search = CoverSearch(solution)
        self._limits: Floats | None = _affordable_distances(solution)  # until it has aimed

    def advance(self, run: Run) -> Ints | Floats | None:
        """Go on searching until the run stops, or such sites are found; in the plane, places."""
        covers: list[Floats | None] = []
        if self._limits is not None:
            self._search.aim(self._limits, self.count - 1, run)
            self._limits = None
        while not run.stopped:
            run.perform(self._search.tasks(run), covers.append)
            for places in covers:
                if places is not None:
                    self.is_done = True
                    return places[:, 3].astype(np.int64) if run.problem.is_discrete else places
            covers.clear()
        return None


def _affordable_distances(solution: Solution) -> Floats:
    """How far each customer can go before its detour costs what one facility fewer saves."""
    state, n = solution.state, solution.problem.n
    rate = state.tariff.rate[:n]
    sites = np.maximum(solution.sites[is_in_use(solution)], 0)  # In the plane all cost alike.
    saving = state.tariff.opening[sites].mean()
    detours = np.divide(saving, rate, out=np.full(n, np.inf), where=rate > 0)
    limits = np.minimum(state.distance[:n] + detours, state.tariff.radius)
    return np.where(limits < np.inf, limits, IGNORED)
