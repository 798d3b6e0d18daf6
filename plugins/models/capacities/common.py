"""What the components for capacities share."""

from typing import Any

from varignon import parameter

FEATURES = frozenset(
    {"capacities", "split", "fewest", "rate", "max_distance", "opening_costs", "free_p"}
)


def start_by_demand() -> Any:
    """The parameter `start`, with a default that overloads few facilities."""
    return parameter("by_demand", "Builds the first solution, unless the driver is given one.")
