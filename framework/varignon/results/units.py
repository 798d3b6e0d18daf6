"""The units in which a result is shown. The result itself is in km, or in the unit of its input."""

from typing import Any

import attrs
import numpy as np

from .findings import Findings
from .plain_text import number, percent

KM_PER_MILE = 1.609344
# The columns that have the unit of the objective.
_LIKE_OBJECTIVE = (
    "objective",
    "lower_bound",
    "saving",
    "saving_on_today",
    "closing_adds",
    "replacement_adds",
)


@attrs.frozen
class Unit:
    name: str = ""  # empty where the input does not say, and for money and counts
    size: float = 1.0  # how many of the result's own units make one of these
    is_share: bool = False

    @property
    def suffix(self) -> str:
        return f" {self.name}" if self.name else ""

    def heading(self, words: str) -> str:
        return f"{words} ({self.name})" if self.name else words

    def bare(self, value: float, digits: int = 4) -> str:
        """One of a result's values in this unit, without the unit's name."""
        return percent(value) if self.is_share else number(value / self.size, digits)

    def amount(self, value: float, digits: int = 4) -> str:
        """With the name, which is in brackets if it is a product."""
        bare = self.bare(value, digits)
        return self.heading(bare) if "×" in self.name else bare + self.suffix


PLAIN, PERCENT = Unit(), Unit(is_share=True)


@attrs.frozen
class Units:
    distance: Unit  # from a customer to its facility, which may be a time
    ground: Unit  # between two places on the map
    haul: Unit  # of weight × distance
    objective: Unit


def units_of(result: Findings, miles: bool = False) -> Units:
    problem, ground = result.problem, PLAIN
    if problem["geographic"]:
        ground = Unit("miles", KM_PER_MILE) if miles else Unit("km")
    distance = ground if problem["metric"] == "great_circle" else Unit(problem.get("unit") or "")
    haul = Unit(f"demand × {distance.name}", distance.size) if distance.name else PLAIN
    objective = PLAIN
    if result.aim == "centre":
        objective = distance
    elif result.aim == "weighted centre" or (result.aim == "median" and not counts_money(result)):
        objective = haul
    return Units(distance, ground, haul, objective)


def counts_money(result: Findings) -> bool:
    """A rate or opening costs turn weight × distance into money, which no unit of length changes."""
    return bool(result.problem.get("opening_costs") or result.problem.get("rate", 1) != 1)


def with_miles(table: dict[str, Any], units: Units) -> dict[str, Any]:
    """Columns keep their km, whatever is asked for. Those in miles are added after them."""
    added = {}
    for name, values in table.items():
        unit = units.distance if name.endswith("distance") or name == "cost" else PLAIN
        unit = units.objective if name in _LIKE_OBJECTIVE else unit
        if unit.size != 1:
            added[f"{name}_miles"] = [km and km / unit.size for km in np.asarray(values).tolist()]
    return table | added
