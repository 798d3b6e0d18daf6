"""Path relinking: the walk by swaps from one solution to another, and the pool of those to link."""

import math
from collections import defaultdict

import attrs
import numpy as np

from varignon import Run, Snapshot, Solution, kernels
from varignon.kernels import Floats, State, is_better, kernel

from ..tools.places import SAME_PLACE, place_at, put_place

# A solution must differ from each better one in the pool by so many facilities or, if that is fewer,
# by more than this share of them.
_UNLIKE, _UNLIKE_SHARE = 4, 0.25


def unshared(first: Snapshot, second: Snapshot, extent: float) -> tuple[list[int], list[int]]:
    """The facilities of each that stand where none of the other's does; as many of each."""
    waiting, theirs = defaultdict(list), []
    for facility, key in enumerate(_keys(first, extent)):
        waiting[key].append(facility)
    for facility, key in enumerate(_keys(second, extent)):
        if waiting[key]:
            waiting[key].pop(0)  # Several may share a place, as on the parking site.
        else:
            theirs.append(facility)
    return [facility for left in waiting.values() for facility in left], theirs


def _keys(snapshot: Snapshot, extent: float) -> list[object]:
    if snapshot.problem.is_discrete:
        return list(snapshot.sites.tolist())
    return list(map(tuple, np.rint(snapshot.places[:, :3] / (SAME_PLACE * extent)).tolist()))


@attrs.define
class Pool:
    """Solutions that are good and unlike each other."""

    capacity: int
    extent: float
    members: list[Snapshot] = attrs.Factory(list)

    def differences(self, solution: Snapshot, run: Run) -> list[int]:
        run.charge(200 * len(solution.places) * len(self.members))
        return [len(unshared(solution, member, self.extent)[0]) for member in self.members]

    def offer(self, solution: Snapshot, run: Run) -> None:
        """In a full pool it replaces, of those that cost more, the one most like it."""
        differences = self.differences(solution, run)
        dearer = [k for k, each in enumerate(self.members) if is_better(solution.cost, each.cost)]
        enough = min(_UNLIKE, 1 + int(_UNLIKE_SHARE * len(solution.places)))
        if any(k not in dearer and each < enough for k, each in enumerate(differences)):
            return
        if len(self.members) < self.capacity:
            self.members.append(solution)
        elif dearer:
            self.members[min(dearer, key=differences.__getitem__)] = solution

    def partner(self, solution: Snapshot, run: Run) -> Snapshot | None:
        """A member, drawn in proportion to how much it differs."""
        differences = np.array(self.differences(solution, run))
        if not differences.any():
            return None
        return self.members[run.random.choice(len(differences), p=differences / differences.sum())]


def relink(solution: Solution, origin: Snapshot, guide: Snapshot, run: Run) -> None:
    """Become the best local minimum within the path from the origin to the guide.

    Each step is the cheapest swap that brings the two closer. Without such a minimum, the solution
    becomes the middle of the path.
    """
    solution.restore(origin)
    steps, costs = _walk_towards(guide, origin, solution, run)
    minima = [k for k in range(1, len(steps)) if costs[k - 1] > costs[k] <= costs[k + 1]]
    taken = min(minima, key=costs.__getitem__, default=len(steps) // 2)
    if 2 * taken < len(steps):
        solution.restore(origin)
    solution.locate()  # It is at the nearer end, so a local search need look only at what differs.
    places = origin.places.copy()
    for facility, place in steps[:taken]:
        places[facility] = place
    solution.reset(places[solution.movable.start :])


def _walk_towards(
    guide: Snapshot, origin: Snapshot, solution: Solution, run: Run
) -> tuple[list[tuple[int, Floats]], list[float]]:
    """Each step's facility and new place; and the cost at the origin and after each step."""
    state = solution.state
    leaving, arriving = unshared(origin, guide, state.space.extent)
    targets, costs = np.ascontiguousarray(guide.places[arriving]), [solution.cost]
    steps: list[tuple[int, Floats]] = []
    for facility in set(solution.movable).difference(leaving):
        kernels.freeze(state, facility, True)
    try:
        for left in range(len(arriving), 0, -1):
            if run.stopped or (moved := _step(state, targets.ravel(), left)) < 0:
                break
            steps.append((moved, targets[left - 1]))
            costs.append(solution.cost)
            run.charge(solution)
    finally:
        for facility in solution.movable:
            kernels.freeze(state, facility, False)
    return steps, costs


@kernel
def _step(state: State, targets: Floats, count: int) -> int:
    """Make the best swap to one of the first `count` places, which then comes last of them.

    The facility that has moved is frozen, and returned; -1 if none could.
    """
    leaving, chosen, least = -1, 0, math.inf
    for index in range(count):
        facility, price = kernels.best_swap(state, place_at(targets, index), -1)
        if price < least or leaving < 0:
            leaving, chosen, least = facility, index, price
    if leaving < 0:
        return -1
    place = place_at(targets, chosen)
    put_place(targets, chosen, place_at(targets, count - 1))
    put_place(targets, count - 1, place)
    kernels.swap(state, leaving, place)
    kernels.freeze(state, leaving, True)
    return leaving
