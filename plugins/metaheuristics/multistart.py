"""Independent restarts."""

import attrs

from varignon import LocalSearch, Metaheuristic, Run, Solution, parameter

from .overrun import overrun_parameter


@attrs.frozen(kw_only=True)
class Multistart(Metaheuristic):
    """Run the local search from one new start after another, and keep the best.

    An iteration is one start. The driver's cycle ends with each.
    """

    local_search: LocalSearch | None = parameter("alt", "This search improves each new start.")
    overrun: float = overrun_parameter()

    def search(self, solution: Solution, run: Run) -> None:
        for iteration in run.iterate():
            best = run.best
            if iteration:
                run.construct(self.start, solution)
            run.improve(self.local_search, solution, overrun=self.overrun)
            run.end_cycle(improved=run.best is not best)
