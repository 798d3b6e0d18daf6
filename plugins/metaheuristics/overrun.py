"""The parameter by which drivers follow the stopping rule of brimberg2000, section 4."""

from typing import Any

from varignon import parameter


def overrun_parameter() -> Any:
    return parameter(
        0,
        "In order to finish, a local search may exceed the run's time or work by this share.",
        low=0,
    )
