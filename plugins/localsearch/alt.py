"""Cooper's alternation."""

import attrs

from varignon import Run, Solution, parameter
from varignon.kernels import State, alternate, kernel

from ..tools.rounds import work_in_time

# In calls' worth of work. Shorter rounds are cut only when time is up, so that results do not
# depend on where calls end.
_LONGEST_ROUND = 10
_QUICK = 100_000  # the work of one distance for each customer, up to which no round overruns much
_SLOWEST_TERMS = 20  # times the work that is counted for a call of the terms, which it may take


@attrs.frozen(kw_only=True)
class Alt:
    """Give each customer its cheapest facility, move each facility to its best place, and repeat.

    Cooper's method, or Maranzana's on a discrete problem. After a reallocation it begins with the
    location step. A round ends with that step, so after the last one a customer may have a
    cheaper facility than its own.
    """

    rounds: int | None = parameter(None, "How many rounds; None runs to convergence.", low=1)
    repair: bool = parameter(True, "Move a facility without customers to the costliest customer.")

    def improve(self, solution: Solution, run: Run) -> None:
        state, left = solution.state, self.rounds or -1

        def go_on(until: int) -> bool:
            nonlocal left
            longest = _LONGEST_ROUND * until
            if solution.problem.is_planned:
                longest = max(until, min(longest, work_in_time(run) // _SLOWEST_TERMS))
            elif state.space.customers * state.space.effort > _QUICK:
                longest = max(until, min(longest, work_in_time(run)))
            left = _alternate(state, left, self.repair, longest, until)
            return not left

        run.complete(solution, go_on)


@kernel
def _alternate(state: State, rounds: int, repair: bool, longest: int, until: int) -> int:
    """Play up to so many rounds, or -1 for any number; return how many are left, or 0 at the end."""
    while rounds and state.meter.work < until:
        if not alternate(state, repair, longest):
            return 0
        rounds -= not state.unsettled.size
    return rounds
