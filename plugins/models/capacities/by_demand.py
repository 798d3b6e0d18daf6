"""A start for capacities."""

import attrs
import numpy as np

from varignon import Run, Solution
from varignon.kernels import Ints, open_random_sites

from ...tools.slots import is_in_use
from ..problems import demands_of


@attrs.frozen
class ByDemand:
    """Facilities among the customers, as dense as their demands, so that few are overloaded.

    The customers are cut into compact stretches of equal demand, and each gets one. Where the
    largest sites are needed to hold the demand, they replace the smallest.
    """

    def construct(self, solution: Solution, run: Run) -> None:
        problem, state, fixed = run.problem, solution.state, len(solution)
        open_random_sites(state, run.stream, problem.p, False)
        sites = solution.sites[fixed:]
        is_open = is_in_use(solution)[fixed:]
        demands = demands_of(problem)[state.space.row]
        marks = (np.arange(is_open.sum()) + run.random.random()) / max(1, int(is_open.sum()))
        customers = np.searchsorted(np.cumsum(demands), marks * demands.sum())
        homes = state.space.home[customers.clip(max=problem.n - 1)]
        if problem.is_discrete:  # The random sites stand in for the homes that are taken.
            wanted = dict.fromkeys([*problem.fixed, *homes.tolist(), *sites[is_open].tolist()])
            homes = _enlarged(np.array(list(wanted), np.int64)[: fixed + len(homes)], run)[fixed:]
        sites[is_open] = homes
        solution.reset(sites)


def _enlarged(sites: Ints, run: Run) -> Ints:
    """The movable ones are exchanged for the largest vacant ones, until they hold the demand."""
    capacities, demands, fixed = run.problem.capacities, run.problem.demands, len(run.problem.fixed)
    if capacities is None or demands is None or capacities[sites].sum() >= demands.sum():
        return sites
    short = demands.sum() - capacities[sites].sum()
    vacant = np.setdiff1d(np.arange(len(capacities)), sites)
    largest = vacant[np.argsort(-capacities[vacant], kind="stable")]
    smallest = fixed + np.argsort(capacities[sites[fixed:]], kind="stable")
    for facility, site in zip(smallest, largest, strict=False):
        if short > 0 and capacities[site] > capacities[sites[facility]]:
            short -= capacities[site] - capacities[sites[facility]]
            sites[facility] = site
    return sites
