"""One number of a result, with the words that go around it."""

import math

import attrs

from .units import PLAIN, Unit

_SAME = 1e-9  # the share of a figure that rounding can explain


@attrs.frozen
class Figure:
    label: str
    value: float  # in the result's own units; a share, if the unit.is_share
    unit: Unit = PLAIN
    remark: str = ""  # continues the sentence, with its own space or comma
    digits: int = 4
    is_bound: bool = False
    is_count: bool = False
    is_part: bool = False  # of the objective

    @property
    def shown(self) -> float:
        return self.value / self.unit.size

    @property
    def bare(self) -> str:
        """Without the name of its unit."""
        return self.unit.bare(self.value, self.digits)

    @property
    def amount(self) -> str:
        return self.unit.amount(self.value, self.digits)

    def equals(self, other: Figure) -> bool:
        return math.isclose(self.value, other.value, rel_tol=_SAME)

    def change_from(self, old: Figure) -> str:
        change = self.value - old.value
        if self.equals(old):
            return "no change"
        if self.unit.is_share:
            return f"{100 * change:+.1f} points"
        if self.is_count or not old.value:
            return ("+" if change > 0 else "") + self.unit.bare(change)
        return f"{change / abs(old.value):+.1%}"
