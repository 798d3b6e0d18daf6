"""The parts of `genetic`: rules of selection, and crossovers."""

import math
from collections.abc import Iterator
from typing import Protocol

import attrs
import numpy as np

from varignon import Run, Snapshot, Solution, parameter
from varignon.kernels import Floats, Ints, Stream, ints, kernel, uniform

from ..tools.nearest import distances_to_nearest


class Selection(Protocol):
    """Chooses parents."""

    def parents(self, size: int, run: Run) -> tuple[int, int]:
        """Two ranks in a population of this size, 0 being the best."""


class Crossover(Protocol):
    """Makes children."""

    def children(
        self, first: Snapshot, second: Snapshot, solution: Solution, run: Run
    ) -> Iterator[Solution]:
        """Turn the solution into each child in turn, and yield it."""


@attrs.frozen
class SquaredRank:
    """Two different parents, each at the square of a uniform number along the ranks (brimberg2000)."""

    def parents(self, size: int, run: Run) -> tuple[int, int]:
        first, second = (int(run.random.random() ** 2 * among) for among in (size, size - 1))
        return first, min(size - 1, second + (second >= first))


@attrs.frozen(kw_only=True)
class Tournament:
    """Each parent is the best of a random subset (bischoff2007)."""

    size: int = parameter(3, "The size of the subset.", low=1, tune=(1, 8))

    def parents(self, size: int, run: Run) -> tuple[int, int]:
        first, second = (int(run.random.permutation(size)[: self.size].min()) for _ in range(2))
        return first, second


@attrs.frozen
class MixLocations:
    """Each facility stands where it does in one parent or the other (brimberg2000, 3.1).

    A place is avoided if it is nearer to one already taken than any two sites are to each other.
    """

    def children(
        self, first: Snapshot, second: Snapshot, solution: Solution, run: Run
    ) -> Iterator[Solution]:
        apart = run.remember(self, lambda: _least_distance(solution, run))
        choice = ints(len(first.places))
        _cross(
            np.hstack([first.places[:, :3], second.places[:, :3]]).ravel(),
            apart,
            run.stream,
            choice,
        )
        run.charge(2 * len(choice) ** 2)
        places = np.where(choice[:, None], second.places, first.places)
        solution.reset(places[len(run.problem.fixed) :])
        yield solution


def _least_distance(solution: Solution, run: Run) -> float:
    sites = solution.state.space.sites
    points = np.unique(np.column_stack([sites.x, sites.y, sites.z]), axis=0)
    return float(distances_to_nearest(points, run).min())


@kernel
def _cross(parents: Floats, apart: float, stream: Stream, choice: Ints) -> None:
    """For each facility choose parent 0 or 1, avoiding a place too near those chosen before.

    `parents` has six numbers for each facility: its place in the one and in the other.
    """
    for facility in range(len(choice)):
        crowded = 0  # -1 if only the first parent's place is, and 1 if only the second's
        for parent in range(2):
            own, least = 6 * facility + 3 * parent, math.inf
            for earlier in range(facility):
                other = 6 * earlier + 3 * choice[earlier]
                dx, dy = parents[own] - parents[other], parents[own + 1] - parents[other + 1]
                dz = parents[own + 2] - parents[other + 2]
                least = min(least, dx * dx + dy * dy + dz * dz)
            crowded += (least < apart * apart) * (2 * parent - 1)
        choice[facility] = crowded < 0 if crowded else uniform(stream) < 0.5


@attrs.frozen(kw_only=True)
class MixAssignments:
    """The parents exchange the facilities of randomly chosen customers (bischoff2007)."""

    rate: float = parameter("1 / 3", "The chance of each customer to be chosen.", low=0, high=1)

    def children(
        self, first: Snapshot, second: Snapshot, solution: Solution, run: Run
    ) -> Iterator[Solution]:
        chosen = np.flatnonzero(run.random.random(run.problem.n) < self.rate)
        for own, other in ((first, second), (second, first)):
            solution.restore(own)
            solution.assign(chosen, other.assignment[chosen])
            solution.locate()
            yield solution
