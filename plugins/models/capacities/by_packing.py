"""The choice of a driver for capacities."""

import attrs

from varignon import Choice, Driver, Instance, parameter
from varignon.kernels import Form

from .relax_and_round import has_whole_shares

_MANY = 80  # customers for each facility, among whom a few split ones hardly matter
_NEARLY_FULL = 0.95  # Room is then far off, and only a transportation problem finds the way to it,
_MANY_WHEN_FULL = 16  # so it pays with fewer.


@attrs.frozen(kw_only=True)
class ByPacking(Choice):
    """With capacities: choose a driver by how much it matters that customers come whole.

    It matters little above 80 customers for each facility; or, if those are over 95% full, above 16
    or with equal demands.
    """

    lumpy: Driver = parameter(
        "vns", "The driver where each facility has few customers, or there are no capacities."
    )
    fluid: Driver = parameter(
        "vns", "The driver where each has so many that a few split ones would hardly matter."
    )
    split: Driver = parameter("vns", "The driver where demand may be split.")
    fewest: Driver | None = parameter(
        None, "The driver for the fewest facilities; None leaves that to the others."
    )

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is None or problem.demands is None:
            return self.lumpy
        if problem.form is Form.COUNT and self.fewest is not None:
            return self.fewest
        if problem.split:
            return self.split
        is_full = fullness(problem) > _NEARLY_FULL
        has_many = problem.n > (_MANY_WHEN_FULL if is_full else _MANY) * _facilities(problem)
        return self.fluid if has_many or (is_full and has_whole_shares(problem)) else self.lumpy


def fullness(problem: Instance) -> float:
    """The share of the capacity that the demand takes, if every facility is of the largest kind."""
    assert problem.demands is not None
    assert problem.capacities is not None
    room = _facilities(problem) * problem.capacities.max()
    return float(problem.demands.sum() / room) if room else 1.0


def _facilities(problem: Instance) -> int:
    return problem.expected_p if problem.has_parking else problem.p
