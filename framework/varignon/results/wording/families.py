"""The words of the textbook objectives, each of which overrides what it can say more plainly."""

import attrs

from ..figure import Figure
from ..findings import Findings
from ..plain_text import counted, facilities, number, percent, points
from ..tables import covered_share, mean_distance
from ..units import PERCENT, PLAIN, SHARE_REACHED, Unit, counts_money, has_own_prices
from .base import DISTANCE_DIGITS, Wording


class Median(Wording):
    model = "median"
    label = "Total cost"
    gain_heading = "Saving"
    today_heading = "Saving on today"
    gain_note = "Each saving is on the row above."

    @property
    def unit(self) -> Unit:
        return PLAIN if has_own_prices(self.result) else self.units.haul

    def answer(self) -> str:
        they_serve = f"{self._they('serve')} {self._served('the demand')}"
        if counts_money(self.result):
            return f"{they_serve} at a total cost of {self.measure.amount}."
        mean = self.units.distance.amount(mean_distance(self.result), digits=3)
        return f"{they_serve} at a mean {self.units.quantity} of {mean}."

    def against(self, today: Wording) -> str:
        verb = "saves" if self.result.objective < today.result.objective else "adds"
        return f"Against today, that {verb} {self._difference(today)}."

    def trend(self, last: Wording) -> str:
        if self.measure.equals(last.measure) or not self.result.objective:
            return super().trend(last)
        gain = last.gain_over(self.result)
        return f"the {self.noun} {'falls' if gain > 0 else 'rises'} by {percent(abs(gain))}"


class Centre(Wording):
    model = "centre"
    digits = DISTANCE_DIGITS

    @property
    def label(self) -> str:
        return self.units.greatest

    @property
    def unit(self) -> Unit:
        return self.units.distance.rounded("up")

    def answer(self) -> str:
        everyone = f"every {self._customer}"
        if not self.result.customers.weights.all():
            everyone += " that has demand"
        return f"{self._they('serve')} {self._served(everyone)} {self.units.within(self.measure.amount)}."


class WeightedCentre(Wording):
    model = "weighted centre"
    digits = DISTANCE_DIGITS

    @property
    def label(self) -> str:
        return f"Greatest demand × {self.units.quantity}"

    @property
    def unit(self) -> Unit:
        return self.units.haul.rounded("up")


class Coverage(Wording):
    model = "coverage"
    label = "Uncovered demand"
    verbs = ("gains", "loses")
    gain_heading = "Points gained"
    today_heading = "Points above today"
    gain_note = "Each gain is in points of the share covered, over the row above."

    @property
    def measure(self) -> Figure:
        return Figure(f"Demand {self._within}", covered_share(self.result), SHARE_REACHED)

    @property
    def _measure_noun(self) -> str:
        return f"share of demand {self._within}"

    @property
    def _within(self) -> str:
        assert self.result.radius is not None
        return self.units.within(self.units.distance.as_given(self.result.radius))

    @property
    def _demand(self) -> float:
        return float(self.result.customers.weights.sum())

    def figures(self) -> list[Figure]:
        served = "served " * (self.units.is_cost or self.result.is_planned)
        remark = f" of demand is {served}{self._within}"
        return [attrs.evolve(self.measure, label="Covered", remark=remark), self.objective]

    def bound(self) -> Figure | None:
        if (bound := self.result.lower_bound) is None:
            return None
        unit = SHARE_REACHED if self._meets_bound else PERCENT.rounded("up")
        remark = f" of demand, so this is {self.verdict()}"
        return Figure("Upper bound", 1 - bound / self._demand, unit, remark, is_bound=True)

    def _shortfall(self, excess: float) -> str:
        return f"at most {points(excess / self._demand, 'up')} below {self._optimum}"

    def answer(self) -> str:
        return f"{self._they('cover')} {self.measure.amount} of demand {self._within}."

    def against(self, today: Wording) -> str:
        gain = self.gain_over(today.result)
        side = "more" if gain > 0 else "less"
        return f"That is {points(abs(gain))} {side} than today, when {today.measure.amount} is covered."

    def gain_over(self, other: Findings) -> float:
        return (other.objective - self.result.objective) / self._demand

    def _amount_of_change(self, change: float, today: float) -> str:
        return points(change / self._demand)


class PricedCoverage(Median):
    """The uncovered demand is one cost among others, so the share covered is not what is bounded."""

    model = "coverage"

    @property
    def unit(self) -> Unit:
        return PLAIN

    def figures(self) -> list[Figure]:
        covered, _ = Coverage(self.result, self.units).figures()
        return [covered, *super().figures()]

    def answer(self) -> str:
        covers = Coverage(self.result, self.units).answer().removesuffix(".")
        return f"{covers}, at a total cost of {self.measure.amount}."


class Fewest(Wording):
    model = "fewest"
    label = "Facilities"
    noun = "number of facilities"

    @property
    def objective(self) -> Figure:
        return Figure(self.label, self.result.objective, is_count=True)

    def bound(self) -> Figure | None:
        """In the plane, all that may be proven is that one facility is needed, which is no news."""
        result = self.result
        is_trivial = result.sites is None and (result.lower_bound or 0) <= 1 < result.objective
        return None if is_trivial or result.has_bound_on_assignment else super().bound()

    def _shortfall(self, excess: float) -> str:
        return f"at most {number(excess)} more than needed"

    def answer(self) -> str:
        result, limits = self.result, []
        if result.radius is not None:
            limits.append(f" {self.units.within(self.units.distance.as_given(result.radius))}")
        if result.capacities is not None:
            limits.append(" within capacity")
        if result.terms:
            limits.append(" within the rules")
        subject, served = facilities(result.problem["p"]), self._served(f"every {self._customer}")
        return f"{subject} can serve {served}{' and'.join(limits)}."

    def against(self, today: Wording) -> str:
        fewer = round(today.result.objective - self.result.objective)
        side = "fewer" if fewer > 0 else "more"
        return (
            f"That is {counted(abs(fewer), f'{side} facility', f'{side} facilities')} than today."
        )
