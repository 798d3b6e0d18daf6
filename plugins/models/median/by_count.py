"""The choice of a driver by whether p is given."""

import attrs

from varignon import Choice, Driver, Instance, parameter


@attrs.frozen(kw_only=True)
class ByCount(Choice):
    """Choose a driver by whether the number of facilities is given, or left to the opening costs."""

    name = "_by_count"
    given: Driver = parameter("vns", "The driver where p is given.")
    free: Driver = parameter("vns", "The driver where the search decides how many facilities open.")

    def choose(self, problem: Instance) -> Driver:
        return self.free if problem.has_parking else self.given
