"""The parts of `alns`: operators that close facilities, and operators that open as many again."""

from typing import Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

from varignon import Run, Solution, parameter
from varignon.kernels import open_random_sites

from ..tools.sampling import open_by_samples
from ..tools.swaps import best_opening


class DestroyOperator(Protocol):
    """Closes facilities."""

    def destroy(self, solution: Solution, count: int, run: Run) -> None:
        """Close so many of `solution.movable`, which has at least that many."""


class RepairOperator(Protocol):
    """Opens facilities."""

    def repair(self, solution: Solution, run: Run) -> None:
        """Open facilities until there are p, and reassign."""


@attrs.frozen
class RandomRemoval:
    """Close facilities, all equally likely."""

    def destroy(self, solution: Solution, count: int, run: Run) -> None:
        _close(
            solution, solution.movable.start + run.random.permutation(len(solution.movable))[:count]
        )


@attrs.frozen
class RelatedRemoval:
    """Close the facility of a random customer, and its neighbours."""

    def destroy(self, solution: Solution, count: int, run: Run) -> None:
        first = solution.facility_of(int(run.random.integers(run.problem.n)))
        nearest = np.append(first, solution.neighbours(first))
        _close(solution, nearest[nearest >= solution.movable.start][:count])


@attrs.frozen(kw_only=True)
class WorstRemoval:
    """Close facilities that are missed little."""

    bias: float = parameter(
        3,
        "Each is drawn at a uniform number to this power, along the ranks by cost of closing.",
        low=1,
        tune=(1, 10),
    )

    def destroy(self, solution: Solution, count: int, run: Run) -> None:
        for draw in run.random.random(count) ** self.bias:
            ranked = np.argsort(solution.closing_costs()[solution.movable.start :], kind="stable")
            solution.close(solution.movable[ranked[int(draw * len(ranked))]])


def _close(solution: Solution, facilities: ArrayLike) -> None:
    for facility in np.sort(facilities)[::-1]:  # The last one takes the number of each that goes.
        solution.close(facility)


@attrs.frozen
class GreedyInsertion:
    """Open the site that saves most, again and again."""

    def repair(self, solution: Solution, run: Run) -> None:
        while len(solution) < run.problem.p and (site := best_opening(solution, run)) is not None:
            solution.open(site)
            solution.reassign()
        NeedyInsertion().repair(solution, run)  # Only if the run has stopped.


@attrs.frozen(kw_only=True)
class SampledInsertion:
    """Open the best of a few random sites, again and again."""

    sample: int = parameter(40, "Sites drawn for each facility.", low=1, tune=(2, 200))

    def repair(self, solution: Solution, run: Run) -> None:
        open_by_samples(solution, run.problem.p, self.sample, run)


@attrs.frozen
class NeedyInsertion:
    """Open the sites of customers that are drawn in proportion to what they pay."""

    def repair(self, solution: Solution, run: Run) -> None:
        open_random_sites(solution.state, run.stream, run.problem.p, True)
        solution.reassign()
