"""The choice of a driver for capacities."""

import attrs

from varignon import Choice, Driver, Instance, parameter
from varignon.kernels import Form

from .relax_and_round import has_whole_shares

_WHEN_FULL = 0.2  # Room is then far off, and only a transportation problem finds the way to it.


@attrs.frozen(kw_only=True)
class ByPacking(Choice):
    """With capacities: choose a driver by how much it matters that customers come whole."""

    lumpy: Driver = parameter("vns", "Where it matters much, and where there are no capacities.")
    fluid: Driver = parameter(
        "vns", "Where facilities have many customers, or are nearly full of equal demands."
    )
    split: Driver = parameter("vns", "Where demand may be split.")
    fewest: Driver | None = parameter(None, "For `fewest`; None leaves that to the others.")
    many: float = parameter(
        80,
        "Customers for each facility, above which they are many; "
        "a fifth of this if all are nearly full.",
        low=0,
    )
    full: float = parameter(
        0.95, "The share of all capacity, above which it is nearly full.", low=0
    )

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is None or problem.demands is None:
            return self.lumpy
        if problem.form is Form.COUNT and self.fewest is not None:
            return self.fewest
        if problem.split:
            return self.split
        is_full = fullness(problem) > self.full
        many = self.many * (_WHEN_FULL if is_full else 1)
        is_fluid = problem.n > many * _facilities(problem) or (
            is_full and has_whole_shares(problem)
        )
        return self.fluid if is_fluid else self.lumpy


def fullness(problem: Instance) -> float:
    """The share of the capacity that the demand takes, if every facility is of the largest kind."""
    assert problem.demands is not None
    assert problem.capacities is not None
    room = _facilities(problem) * problem.capacities.max()
    return float(problem.demands.sum() / room) if room else 1.0


def _facilities(problem: Instance) -> int:
    return problem.expected_p if problem.has_parking else problem.p
