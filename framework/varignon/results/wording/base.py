"""What can be said of any objective, if only that less is better."""

import math

import attrs

from ..figure import Figure
from ..findings import Findings
from ..parts import parts_of
from ..plain_text import facilities, percent
from ..tables import unserved_share
from ..units import PLAIN, SHARE_REACHED, Unit, Units

COST_DIGITS = 9  # enough to tell two good solutions apart
DISTANCE_DIGITS = 6  # where the objective is one distance
_ROUNDING = 2e-9  # the share of an objective by which a proof on sites may fall short of it
_GAP_STEP = 1e-5  # the last of three decimals of a per cent
_BEST_ASSIGNMENT = "the best assignment to these facilities"


@attrs.frozen(eq=False)
class Wording:
    result: Findings
    units: Units

    digits = COST_DIGITS
    verbs = ("saves", "adds")  # of a step that makes the objective better, and worse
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
        return at_most(excess, self.result.objective - excess, f"above {self._optimum}")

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

    def by_cause(self, today: float, reassigned: float) -> str:
        """The change from today's objective, in the two steps that pass through `reassigned`."""

        def step(before: float, after: float) -> str:
            if math.isclose(before, after, rel_tol=_ROUNDING):
                return "changes nothing"
            verb = self.verbs[after > before]
            return f"{verb} {self._amount_of_change(abs(before - after), today)}"

        return (
            f"Reassigning customers among today's facilities {step(today, reassigned)}, and "
            f"changing the facilities then {step(reassigned, self.result.objective)}."
        )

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
        before = today.result.objective
        return self._amount_of_change(abs(before - self.result.objective), before)

    def _amount_of_change(self, change: float, today: float) -> str:
        amount = self.unit.rounded("nearest").bare(change) + self.unit.suffix
        return f"{percent(change / abs(today))} ({amount})" if today else amount

    @property
    def _customer(self) -> str:
        return "flow" if self.result.problem["flows"] else "customer"

    def _served(self, if_all: str) -> str:
        """Whom the facilities serve."""
        if not self.result.left_out.any():
            return if_all
        return f"{SHARE_REACHED.bare(1 - unserved_share(self.result))} of the demand"


def at_most(excess: float, bound: float, above: str) -> str:
    """A gap as a share of its bound. It is rounded up, and so never away."""
    if not bound or bound < 0 < bound + excess:  # A share of it would say nothing.
        return "not proven to be near the optimum"
    steps = max(1, math.ceil(round(excess / abs(bound) / _GAP_STEP, 6)))
    return f"at most {steps * _GAP_STEP:.3%} {above}"
