"""The words of objectives that describe themselves, which a result stores."""

from ..figure import Figure
from ..plain_text import facilities
from ..units import PLAIN, SHARE_REACHED, Unit, has_own_prices
from .base import COST_DIGITS, DISTANCE_DIGITS, Wording, at_most


class SelfDescribed(Wording):
    """An objective without a family. It may have given its own `label`, `unit` and `figures`."""

    @property
    def label(self) -> str:
        if has_own_prices(self.result):
            return "Total cost"
        return self._in_own_quantity(self.result.problem.get("label", "Objective"))

    @property
    def digits(self) -> int:  # type: ignore[override]
        return DISTANCE_DIGITS if self._is_distance else COST_DIGITS

    @property
    def unit(self) -> Unit:
        return self.units.distance.rounded("up") if self._is_distance else PLAIN

    def figures(self) -> list[Figure]:
        return [*super().figures(), *self._own_figures]

    def answer(self) -> str:
        if not self._own_figures:
            return super().answer()
        first, count = self._own_figures[0], facilities(self.result.problem["p"])
        cost = f", at a total cost of {self.measure.amount}" * has_own_prices(self.result)
        return f"With {count}, the {first.label.lower()} is {first.amount}{cost}."

    @property
    def _is_distance(self) -> bool:
        return bool(self.result.problem.get("is_distance")) and not has_own_prices(self.result)

    @property
    def _own_figures(self) -> list[Figure]:
        """Those with one value for each facility are in the table of facilities."""
        units = {"distance": self.units.distance, "share": SHARE_REACHED, None: PLAIN}
        return [
            Figure(self._in_own_quantity(each["label"]), each["value"], units[each["unit"]])
            for each in self.result.figures
            if isinstance(each["value"], int | float)
        ]

    def _in_own_quantity(self, label: str) -> str:
        """A plugin speaks of distance, where the problem's may be a travel time or a cost."""
        return label.replace("distance", self.units.quantity)


class Maximised(SelfDescribed):
    """The objective is minus what people care for. Only tables for programs show that sign."""

    verbs = ("gains", "loses")
    gain_heading = "Rise"
    today_heading = "Above today by"
    gain_note = "Each rise is a share of the row above."

    @property
    def label(self) -> str:
        return f"Minus the {self._measure_noun}"

    @property
    def noun(self) -> str:
        return f"objective (minus the {self._measure_noun})"

    @property
    def objective(self) -> Figure:
        unit = self.unit.rounded("down") if self._is_distance else self.unit
        return Figure(super().label, -self.result.objective, unit, digits=self.digits)

    def bound(self) -> Figure | None:
        if (bound := self.result.lower_bound) is None:
            return None
        unit = self.objective.unit if self._meets_bound else self.unit.rounded("up")
        remark = f", so this is {self.verdict()}"
        return Figure("Upper bound", -bound, unit, remark, self.digits, is_bound=True)

    def answer(self) -> str:
        return f"{self._they('bring')} the {self._measure_noun} to {self.measure.amount}."

    def against(self, today: Wording) -> str:
        verb = "rises" if self.result.objective < today.result.objective else "falls"
        return f"Against today, the {self._measure_noun} {verb} by {self._difference(today)}."

    def _shortfall(self, excess: float) -> str:
        return at_most(excess, self.result.objective - excess, f"below {self._optimum}")

    @property
    def _measure_noun(self) -> str:
        return super().label.lower()
