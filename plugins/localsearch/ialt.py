"""Alternation one facility at a time, with transfers."""

import attrs
import numpy as np

from varignon import Move, Run, Solution, kernels, parameter
from varignon.kernels import Floats, State, Stream, floats, kernel

_TRIAL_WORK = 22_000  # of the Python around one transfer


@attrs.frozen(kw_only=True)
class Ialt:
    """Locate one random facility at a time; then try customers near a border on its other side.

    Brimberg and Drezner's improved alternation, as brimberg2014 describes it in section 3. We take
    the customers near a border to be those whose two cheapest facilities differ least.
    """

    transfers: int = parameter(20, "How many such customers to try.", low=0, tune=(0, 100))
    repair: bool = parameter(True, "Move a facility without customers to the costliest customer.")

    def improve(self, solution: Solution, run: Run) -> None:
        again = True
        while again:
            ended = run.complete(
                solution, _alternate_singly, solution.state, run.stream, self.repair
            )
            again = (
                ended and len(solution) > 1 and self._transfer(solution, run) and not run.stopped
            )

    def _transfer(self, solution: Solution, run: Run) -> bool:
        margins, (others, _) = floats(solution.problem.n), solution.second_choices()
        _measure_margins(solution.state, margins)
        count = min(self.transfers, len(margins))
        for customer in np.argpartition(margins, count - 1)[:count].tolist():
            run.charge(_TRIAL_WORK)
            with solution.trial() as trial:
                solution.apply(Move(reallocations=((customer, max(others[customer], 0)),)))
                if trial.improved:
                    trial.keep()
                    return True
        return False


@kernel
def _alternate_singly(state: State, stream: Stream, repair: bool, until: int) -> bool:
    """Locate one random facility at a time, reassigning after each; say whether it has ended."""
    unsettled = state.unsettled
    while state.meter.work < until:
        kernels.reassign(state)
        if not unsettled.size:
            return True
        kernels.locate(state, unsettled.items[kernels.random_below(stream, unsettled.size)], repair)
    return False


@kernel
def _measure_margins(state: State, margins: Floats) -> None:
    for customer in range(state.space.customers):
        _, first, _, second = kernels.two_nearest(state, customer)
        margins[state.space.row[customer]] = second - first
