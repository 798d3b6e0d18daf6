"""What counts as better."""

from ..runtime import routine

# Totals are compensated sums, exact to about 1e-16 of their size, and a Weber point's cost is exact
# to a few hundred times that.
TOLERANCE = 1e-12


@routine(inline=True)
def is_better(cost: float, than: float) -> bool:
    """Whether one cost is below another by more than rounding explains."""
    return cost < than * (1.0 - TOLERANCE if than >= 0.0 else 1.0 + TOLERANCE)


@routine(inline=True)
def real_change(before: float, after: float) -> float:
    """The change from one cost to another, or 0 if rounding could explain it."""
    return after - before if is_better(min(after, before), max(after, before)) else 0.0
