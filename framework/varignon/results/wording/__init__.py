"""All that is said of an objective: a class for each family, which `wording_of` picks."""

from ..findings import Findings
from ..units import Units, has_own_prices
from .base import Wording
from .described import Maximised, SelfDescribed
from .families import Centre, Coverage, Fewest, Median, PricedCoverage, WeightedCentre

__all__ = ["Wording", "wording_of"]

_BY_AIM: dict[str, type[Wording]] = {
    "median": Median,
    "centre": Centre,
    "weighted centre": WeightedCentre,
    "coverage": Coverage,
    "fewest": Fewest,
}


def wording_of(result: Findings, units: Units) -> Wording:
    if result.aim == "coverage" and has_own_prices(result):
        return PricedCoverage(result, units)
    if result.problem.get("is_maximised") and not has_own_prices(result):
        return Maximised(result, units)
    return _BY_AIM.get(result.aim, SelfDescribed)(result, units)
