"""Which parameters are worth tuning, and over what range."""

import math

from .declaration import Parameter

_SPREAD = 4  # without a declared range, values this many times below and above the default


def is_tunable(declared: Parameter) -> bool:
    """A number that is off by default, such as a limit on iterations, stays off."""
    if declared.is_component:
        return True
    if declared.default is None or declared.many:
        return False
    low, high = tuning_range(declared) or (0, 0)
    return bool(declared.choices or declared.type is bool or low < high)


def tuning_range(declared: Parameter) -> tuple[float, float] | None:
    """The declared one; else the valid range; else a span around the default."""
    details, default = declared.details, declared.default
    if declared.type not in (int, float):
        return None
    if details.tune:
        return details.tune
    if details.low is not None and details.high is not None:
        return details.low, details.high
    if not isinstance(default, int | float) or default <= 0:
        return None
    low = max(default / _SPREAD, details.low or 0)
    high = min(default * _SPREAD, details.high or math.inf)
    return declared.number(low), high
