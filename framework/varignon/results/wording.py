"""All that is said of an objective: a class for each family, which `wording_of` picks.

`Wording` itself assumes only that less is better, so it serves a plugin's objective. A family
overrides what it can say more plainly.
"""

import math

import attrs

from .figure import Figure
from .findings import Findings
from .parts import parts_of
from .plain_text import counted, facilities, number, percent, points
from .tables import covered_share, mean_distance, unserved_share
from .units import PERCENT, PLAIN, SHARE_REACHED, Unit, Units, counts_money, has_own_prices

_COST_DIGITS = 9  # enough to tell two good solutions apart
_DISTANCE_DIGITS = 6  # where the objective is one distance
_ROUNDING = 2e-9  # the share of an objective by which a proof on sites may fall short of it
_GAP_STEP = 1e-5  # the last of three decimals of a per cent
_BEST_ASSIGNMENT = "the best assignment to these facilities"


@attrs.frozen(eq=False)
class Wording:
    result: Findings
    units: Units

    digits = _COST_DIGITS
    gain_heading = "Fall"  # over a sweep's column of `gain_over` the row above
    today_heading = "Below today by"
    gain_note = "Each fall is a share of the row above."

    @property
    def model(self) -> str:
        return str(self.result.problem["objective"])

    @property
    def label(self) -> str:
        """What is minimised, as a heading."""
        return "Objective"

    @property
    def noun(self) -> str:
        """The same, as it follows "the"."""
        return self.label.lower()

    @property
    def unit(self) -> Unit:
        return PLAIN

    @property
    def objective(self) -> Figure:
        return Figure(self.label, self.result.objective, self.unit, digits=self.digits)

    @property
    def measure(self) -> Figure:
        """What a sweep's curve shows."""
        return attrs.evolve(self.objective, digits=4)

    def figures(self) -> list[Figure]:
        """The objective and its parts."""
        parts = [
            Figure(part.label, part.value, digits=self.digits, is_part=True)
            for part in parts_of(self.result)
        ]
        return [self.objective, *parts]

    def bound(self) -> Figure | None:
        if (bound := self.result.lower_bound) is None:
            return None
        unit = self.unit if self._meets_bound else self.unit.rounded("down")
        remark = f", so this is {self.verdict()}"
        return Figure("Lower bound", bound, unit, remark, self.digits, is_bound=True)

    def verdict(self) -> str:
        """What the bound proves. There must be one."""
        assert self.result.lower_bound is not None
        best = _BEST_ASSIGNMENT if self.result.has_bound_on_assignment else "optimal"
        if self.result.is_optimal:
            return best
        if self._meets_bound:
            shown = self.unit.bare(self.result.lower_bound, self.digits)
            return best if shown == self.objective.bare else f"{best}, but for rounding"
        return self._shortfall(self.result.objective - self.result.lower_bound)

    @property
    def _meets_bound(self) -> bool:
        result = self.result
        return result.is_optimal or (result.is_proven and (result.gap or 0) <= _ROUNDING)

    def _shortfall(self, excess: float) -> str:
        return _at_most(excess, self.result.objective - excess, f"above {self._optimum}")

    @property
    def _optimum(self) -> str:
        """What the bound is a bound on."""
        return _BEST_ASSIGNMENT if self.result.has_bound_on_assignment else "the optimum"

    def answer(self) -> str:
        """The result in a sentence."""
        return f"{self._they('bring')} the {self.noun} to {self.measure.amount}."

    def against(self, today: Wording) -> str:
        """The comparison in a sentence, where the two objectives differ."""
        verb = "falls" if self.result.objective < today.result.objective else "rises"
        return f"Against today, the {self.noun} {verb} by {self._difference(today)}."

    def trend(self, last: Wording) -> str:
        """A clause on how a sweep goes from this result to its last."""
        before, after = self.measure, last.measure
        if before.equals(after):
            return f"the {self._measure_noun} stays at {before.amount}"
        return f"the {self._measure_noun} goes from {before.amount} to {after.amount}"

    def gain_over(self, other: Findings) -> float:
        """How much better this result is, as a share."""
        return (other.objective - self.result.objective) / (abs(other.objective) or 1)

    @property
    def _measure_noun(self) -> str:
        return self.noun

    def _they(self, verb: str) -> str:
        count = self.result.problem["p"]
        return f"{facilities(count)} {verb}{'s' if count == 1 else ''}"

    def _difference(self, today: Wording) -> str:
        change = abs(today.result.objective - self.result.objective)
        amount = self.unit.rounded("nearest").bare(change) + self.unit.suffix
        if not today.result.objective:
            return amount
        return f"{percent(change / abs(today.result.objective))} ({amount})"

    @property
    def _customer(self) -> str:
        return "flow" if self.result.problem["flows"] else "customer"

    def _served(self, if_all: str) -> str:
        """Whom the facilities serve."""
        if not self.result.left_out.any():
            return if_all
        return f"{SHARE_REACHED.bare(1 - unserved_share(self.result))} of the demand"


class _Median(Wording):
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


class _Centre(Wording):
    model = "centre"
    digits = _DISTANCE_DIGITS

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


class _WeightedCentre(Wording):
    model = "weighted centre"
    digits = _DISTANCE_DIGITS

    @property
    def label(self) -> str:
        return f"Greatest demand × {self.units.quantity}"

    @property
    def unit(self) -> Unit:
        return self.units.haul.rounded("up")


class _Coverage(Wording):
    model = "coverage"
    label = "Uncovered demand"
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


class _PricedCoverage(_Median):
    """The uncovered demand is one cost among others, so the share covered is not what is bounded."""

    model = "coverage"

    @property
    def unit(self) -> Unit:
        return PLAIN

    def figures(self) -> list[Figure]:
        covered, _ = _Coverage(self.result, self.units).figures()
        return [covered, *super().figures()]

    def answer(self) -> str:
        covers = _Coverage(self.result, self.units).answer().removesuffix(".")
        return f"{covers}, at a total cost of {self.measure.amount}."


class _Fewest(Wording):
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


_BY_AIM: dict[str, type[Wording]] = {
    "median": _Median,
    "centre": _Centre,
    "weighted centre": _WeightedCentre,
    "coverage": _Coverage,
    "fewest": _Fewest,
}


def wording_of(result: Findings, units: Units) -> Wording:
    if result.aim == "coverage" and has_own_prices(result):
        return _PricedCoverage(result, units)
    return _BY_AIM.get(result.aim, Wording)(result, units)


def _at_most(excess: float, bound: float, above: str) -> str:
    """A gap as a share of its bound. It is rounded up, and so never away."""
    if not bound:
        return "not proven to be near the optimum"
    steps = max(1, math.ceil(round(excess / abs(bound) / _GAP_STEP, 6)))
    return f"at most {steps * _GAP_STEP:.3%} {above}"
