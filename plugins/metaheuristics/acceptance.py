"""Rules for moving to a worse solution."""

import math
from typing import Protocol

import attrs

from varignon import Run


class Acceptance(Protocol):
    """Decides whether to move to a worse solution."""

    def accepts(self, worsening: float, temperature: float, run: Run) -> bool:
        """`worsening` is the rise in cost, as a share of the present cost's size."""


@attrs.frozen
class Metropolis:
    """Accept with probability exp(-worsening / temperature)."""

    def accepts(self, worsening: float, temperature: float, run: Run) -> bool:
        return bool(run.random.random() < math.exp(-worsening / temperature))


@attrs.frozen
class Threshold:
    """Accept if the worsening is at most the temperature."""

    def accepts(self, worsening: float, temperature: float, run: Run) -> bool:
        return worsening <= temperature


def is_accepted(rule: Acceptance, change: float, cost: float, temperature: float, run: Run) -> bool:
    """Whether to make a change to a cost. The rule is asked only if it is one for the worse."""
    return change <= 0 or run.call(rule.accepts, change / (abs(cost) or 1.0), temperature, run)
