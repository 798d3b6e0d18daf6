"""Whitaker's fast interchange."""

from typing import Literal

import attrs

from varignon import Instance, Run, Solution, kernels, parameter
from varignon.kernels import Ints, State, at_site, kernel

from ..tools.order import sweep_order
from ..tools.swaps import Scan, new_scan, scan_swaps, swap_below


@attrs.frozen(kw_only=True)
class FastInterchange:
    """Swap a facility for a vacant site for as long as that saves anything.

    From the appendix of hansen1997. It is exact: at the end no swap improves the solution.
    """

    improvement: Literal["first", "best"] = parameter(
        "first", "Make the best swap of the first site that has one, or the best of all."
    )
    pricing: Literal["sparse", "whitaker"] = parameter(
        "sparse",
        "`whitaker` passes over all customers for each site. `sparse` gives the same prices from "
        "the customers nearby, and remembers them until something there changes.",
    )

    def suits(self, problem: Instance) -> str | None:
        if self.pricing == "whitaker" and problem.features - {"rate", "max_distance", "coverage"}:
            return "Whitaker's pass prices only what customers pay their nearest facility; use pricing=sparse"
        return None

    def improve(self, solution: Solution, run: Run) -> None:
        scan = new_scan(dense_for=len(solution) if self.pricing == "whitaker" else 0)
        solution.reassign()
        if self.improvement == "best":
            run.complete(solution, _descend_steepest, solution.state, scan)
        else:
            problem, order = run.problem, sweep_order(solution)
            has_plateaus = problem.has_matrix and problem.has_whole_costs and not problem.features
            run.complete(solution, _descend_eagerly, solution.state, scan, order, has_plateaus)


@kernel
def _descend_eagerly(state: State, scan: Scan, order: Ints, sideways: bool, until: int) -> bool:
    """Make each saving swap as soon as it is found; say whether a whole pass has found none.

    With `sideways`, a pass that has saved something also makes the swaps that change nothing. It
    must be followed by another anyway, so this crosses plateaus for free.
    """
    while True:
        if not scan.cursor:
            kernels.review_floors(state)
            state.meter.work += state.sites.count
            scan.site = -1
        for position in range(scan.cursor, state.sites.count):
            site = order[position] if position < len(order) else position  # Added sites come last.
            leaving, change = swap_below(state, scan, site, 0.0)
            if change < 0.0:
                kernels.swap(state, leaving, at_site(state.sites, site))
                scan.site = site
            elif change == 0.0 and sideways and scan.site >= 0:
                kernels.swap(state, leaving, at_site(state.sites, site))
            if leaving >= 0 and state.meter.work >= until:
                scan.cursor = position + 1
                return False
        scan.cursor = 0
        if scan.site < 0:
            return True


@kernel
def _descend_steepest(state: State, scan: Scan, until: int) -> bool:
    """Make the best swap of all, again and again; say whether no saving one is left."""
    while scan_swaps(state, scan, 0.0, until):
        if scan.site < 0:
            return True
        kernels.swap(state, scan.leaving, at_site(state.sites, scan.site))
    return False
