"""Objectives that count distance itself: with backups, with the worst-off in mind, or as a good."""

import math
from typing import Any

import attrs
import numpy as np

from varignon import Instance, Plan, parameter
from varignon.kernels import Floats, Ints

_ON_SITES = "facilities that go anywhere would leave the map; give --candidates or --discrete"


@attrs.frozen(kw_only=True)
class Reliable:
    """The expected weight × distance where facilities fail, and customers fall back on the next.

    Σ w × [(1 − q) Σ q^(r−1) d_r + q^k × penalty], for the k nearest at distances d_r and a chance q of
    failure (Snyder and Daskin, Transportation Science 39, 2005). Where there are fewer than k, the
    penalty is due once those have failed.
    """

    failure: float = parameter(doc="The chance that a facility fails.", low=0, high=1)
    levels: int = parameter(doc="How many facilities a customer tries in turn.", low=1)
    penalty: float = parameter(
        doc="The distance that counts if all of those fail.", low=0, unit="distance"
    )

    label = "Expected cost"

    @property
    def nearest(self) -> int:
        return self.levels

    def payment(self, distances: Floats, sites: Ints, customer: int) -> float:
        paid, chance = 0.0, 1.0  # that all so far have failed
        for distance in distances:
            if distance < math.inf:
                paid += chance * (1 - self.failure) * distance
                chance *= self.failure
        return paid + chance * self.penalty

    def figures(self, plan: Plan) -> dict[str, Any]:
        paid = plan.problem.evaluator.payments_in(plan)
        return {"Expected distance": (np.average(paid, weights=plan.problem.weights), "distance")}


@attrs.frozen(kw_only=True)
class Centdian:
    """A mix of the p-centre and the p-median: the cent-dian.

    share × the greatest distance + (1 − share) × the weighted mean, over the customers that have
    weight (Halpern, Journal of Regional Science 16, 1976).
    """

    share: float = parameter(0.5, "How much the greatest distance counts.", low=0, high=1)

    label = "Cent-dian distance"
    unit = "distance"
    rises = True

    def value(self, distances: Floats, weights: Floats) -> float:
        greatest = (distances * (weights > 0)).max()
        mean = (distances * weights).sum() / weights.sum()
        return float(self.share * greatest + (1 - self.share) * mean)


@attrs.frozen
class Obnoxious:
    """Keep facilities, such as landfills, away from people: the obnoxious p-median, on sites.

    −Σ w × the distance to the nearest facility (Belotti, Labbé, Maffioli and Ndiaye, 4OR 5, 2007).
    """

    label = "Total of demand × distance"
    is_maximised = True

    def suits(self, problem: Instance) -> str | None:
        return None if problem.is_discrete else _ON_SITES

    def payment(self, distances: Floats, sites: Ints, customer: int) -> float:
        return float(-distances[0])

    def figures(self, plan: Plan) -> dict[str, Any]:
        least = plan.distances[plan.problem.weights > 0].min()
        return {"Least distance to a customer": (least, "distance")}


@attrs.frozen
class Dispersion:
    """Keep facilities apart: p-dispersion, on sites.

    Minus the least distance between two facilities (Kuby, Geographical Analysis 19, 1987).
    """

    label = "Least distance between facilities"
    unit = "distance"
    is_maximised = True
    separates = True

    def suits(self, problem: Instance) -> str | None:
        if not problem.is_discrete:
            return _ON_SITES
        return None if (problem.p or 0) >= 2 else "it needs p, which must be at least 2"

    def plan_value(self, plan: Plan) -> float:
        separations = plan.separations(*np.triu_indices(len(plan), 1))
        return -float(separations.min()) if len(separations) else 0.0
