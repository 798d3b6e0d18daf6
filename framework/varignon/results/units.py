"""The units in which a result is shown. The result itself is in km, or in the unit of its input."""

import re
from collections.abc import Sequence

import attrs

from ..errors import warn
from ..miles import KM_PER_MILE
from .findings import Findings
from .plain_text import Rounding, number, percent

PER_MILE = {"km": KM_PER_MILE, "metres": 1000 * KM_PER_MILE, "miles": 1.0}
_TIMES = ("seconds", "minutes", "hours")
# A length as `Problem.distance_in_words` writes it.
_LENGTH = re.compile(
    r"(?<![\w.,])(?P<own>(?P<number>\d[\d,]*(\.\d+)?(e[-+]\d+)?) (?P<unit>km|metres))\b"
    r"( \((?P<miles>[\d,.e+-]+ miles)\))?"
)


@attrs.frozen
class Unit:
    name: str = ""  # empty where the input does not say, and for counts
    size: float = 1.0  # how many of the result's own units make one of these
    is_share: bool = False
    rounding: Rounding = "nearest"

    @property
    def suffix(self) -> str:
        return f" {self.name}" if self.name else ""

    def heading(self, words: str) -> str:
        return f"{words} ({self.name})" if self.name else words

    def rounded(self, rounding: Rounding) -> Unit:
        """For a promise or a bound, which must still hold as it is printed."""
        return attrs.evolve(self, rounding=rounding)

    def bare(self, value: float, digits: int = 4) -> str:
        """One of a result's values in this unit, without the unit's name."""
        if self.is_share:
            return percent(value, self.rounding)
        return number(value / self.size, digits, self.rounding)

    def amount(self, value: float, digits: int = 4) -> str:
        """With the name, which is in brackets if it is a product."""
        bare = self.bare(value, digits)
        return self.heading(bare) if "×" in self.name else bare + self.suffix

    def as_given(self, value: float) -> str:
        """A limit, with all the digits that the user gave it."""
        return f"{value / self.size:,.10g}{self.suffix}"


PLAIN, PERCENT = Unit(), Unit(is_share=True)
POINTS = Unit(size=0.01)  # of a difference between two shares
SHARE_REACHED = PERCENT.rounded("down")


@attrs.frozen
class Units:
    quantity: str  # what the problem's distances are: distance, travel time, cost and so on
    distance: Unit  # from a customer to its facility
    ground: Unit  # between two places on the map
    haul: Unit  # of weight × distance

    @property
    def is_cost(self) -> bool:
        return self.quantity == "cost"

    @property
    def mean(self) -> str:
        return f"Mean {self.quantity}"

    @property
    def greatest(self) -> str:
        return f"Greatest {self.quantity}"

    @property
    def up_to(self) -> str:
        """The word before a limit, in a heading."""
        return "Costing up to" if self.is_cost else "Within"

    def within_heading(self, limit: float) -> str:
        """Over the share of demand within a limit, which counts the unit that is shown."""
        return f"{self.up_to} {limit:.10g}{self.distance.suffix}"

    def within(self, amount: str) -> str:
        """The phrase for a limit, in a sentence."""
        if self.is_cost:
            return f"at a cost of at most {amount} per unit of demand"
        if self.quantity == "squared distance":
            return f"within a squared distance of {amount}"
        return f"within {amount}"

    def in_text(self, text: str) -> str:
        """A term's words, with each length in the one unit that is shown."""

        def shown(length: re.Match[str]) -> str:
            if self.distance.size == 1:
                return length["own"]
            miles = float(length["number"].replace(",", "")) / PER_MILE[length["unit"]]
            # A length that was rounded for its sentence gains no digits by being converted.
            digits = max(3, len(re.sub(r"e.*|\D", "", length["number"]).lstrip("0")))
            return length["miles"] or f"{miles:,.{min(digits, 6)}g} miles"

        return _LENGTH.sub(shown, text)


def units_of(result: Findings, miles: bool = False) -> Units:
    problem = result.problem

    def unit(name: str) -> Unit:
        return Unit("miles", PER_MILE[name]) if miles and name in PER_MILE else Unit(name)

    ground = unit("km") if problem["geographic"] else PLAIN
    distance = ground if problem["metric"] == "great_circle" else unit(problem.get("unit") or "")
    haul = Unit(f"demand × {distance.name}", distance.size) if distance.name else PLAIN
    return Units(_quantity(result), distance, ground, distance if _is_money(result) else haul)


def _quantity(result: Findings) -> str:
    problem = result.problem
    if problem["metric"] == "sqeuclidean":
        return "squared distance"
    if problem.get("unit") in _TIMES or problem.get("quantity") == "time":
        return "travel time"
    return "cost" if problem.get("quantity") in ("cost", "money") else "distance"


def _is_money(result: Findings) -> bool:
    return result.problem.get("quantity") == "money"


def counts_money(result: Findings) -> bool:
    """Whether the objective is money, which no unit of length changes."""
    return has_own_prices(result) or _is_money(result)


def has_own_prices(result: Findings) -> bool:
    """A rate, opening costs or a term's price turn weight × distance into money of no known currency."""
    problem = result.problem
    return bool(
        problem.get("opening_costs") or problem.get("rate", 1) != 1 or result.has_priced_terms
    )


def warn_of_money(what: str) -> None:
    warn(
        f"the costs are money, so {what} counts money for each unit of demand, and no distance. "
        "If a distance is meant, choose its column with --cost-column"
    )


def check_within(result: Findings, within: Sequence[float]) -> None:
    if within and _is_money(result):
        warn_of_money("--within")
