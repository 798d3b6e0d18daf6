"""Driving the volume algorithm: its state, its steps in short calls, and its passes.

A *pass* is about a hundred steps. From pass to pass the running means get a longer memory, so that
they settle, and passes go on for as long as they close enough of the gap.
"""

from collections.abc import Callable, Sequence

import numpy as np

from varignon import Run
from varignon.kernels import Floats, Meter, floats, ints

from ...tools.pacing import CALL_WORK
from .lists import Lists
from .volume import Ascent, climb

STEPS = 100  # in a pass
FIRST_STEP = 0.1  # as a share of Polyak's length


class Passes:
    """How far an ascent has come."""

    def __init__(self, weights: Sequence[float], *, most: int, rising: float = 0.0) -> None:
        """It has settled after one pass for each of the `weights`.

        It then goes on, up to the `most` passes, while each closes the share `rising` of the gap.
        """
        self.count = 0
        self._weights, self._most, self._rising = weights, most, rising
        self._is_rising = True

    @property
    def newest_weight(self) -> float:
        """That of each step's term in the running means, in the next pass."""
        return self._weights[min(self.count, len(self._weights) - 1)]

    @property
    def has_settled(self) -> bool:
        return self.count >= len(self._weights)

    @property
    def has_converged(self) -> bool:
        return self.count >= self._most or (self.has_settled and not self._is_rising)

    def record(self, rise: float, gap: float) -> None:
        """A pass has raised the bound by so much, and left this gap."""
        self.count += 1
        self._is_rising = rise > self._rising * gap


def new_ascent(lists: Lists, multipliers: Floats, scale: Floats, opening: Floats, p: int) -> Ascent:
    """An ascent from these multipliers, which chooses p of the listed sites, none of them fixed."""
    customers, sites = len(multipliers), lists.count
    return Ascent(
        lists=lists,
        customers=customers,
        p=p,
        opening=opening,
        status=ints(sites),
        centre=multipliers.copy(),
        trial=floats(customers),
        scale=scale,
        subgradient=floats(customers),
        direction=floats(customers),
        value=floats(sites),
        usage=floats(sites),
        order=ints(sites + 1),
        keys=floats(sites),
        step=FIRST_STEP,
        meter=Meter(),
    )


def take_steps(
    climbing: Callable[[int], int], steps: int, ascent: Ascent, run: Run, until: Callable[[], bool]
) -> int:
    """Take so many steps unless the condition comes to hold; return how many are left.

    `climbing` takes as many of the steps as fit into one short call, and also returns the rest.
    """
    while steps and not until():
        steps = climbing(steps)
        run.charge(ascent.meter)
    return steps


def climb_briefly(
    ascent: Ascent, steps: int, *, step_work: int, goal: float, enough: float, patience: int
) -> int:
    """For `take_steps`, where each step takes about the same work."""
    taken = min(steps, 1 + CALL_WORK // step_work)
    climb(ascent, taken, goal, enough, patience)
    return steps - taken


def undecided(usage: Floats) -> float:
    """About how many facilities a relaxation leaves undecided."""
    return float(np.minimum(usage, 1 - usage).sum())
