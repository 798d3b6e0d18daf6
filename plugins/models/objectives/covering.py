"""Covering by degrees: partly, or with a chance that the nearest vehicle is out."""

from typing import Any

import attrs
import numpy as np

from varignon import Plan, parameter
from varignon.kernels import Floats, Ints

from ..covering.shares import share_not_paid


@attrs.frozen(kw_only=True)
class Gradual:
    """The weight that is not covered, where cover fades between two distances: gradual covering.

    Σ w × (d − full) / (none − full), with each ratio kept within 0 and 1 (Berman, Krass and Drezner,
    EJOR 151, 2003).
    """

    full: float = parameter(doc="Up to this distance, cover is full.", low=0, unit="distance")
    none: float = parameter(doc="From this distance on, there is none.", low=0, unit="distance")

    label = "Uncovered demand"
    rises = True

    def __attrs_post_init__(self) -> None:
        if self.full >= self.none:
            raise ValueError(f"full, {self.full:g}, must be below none, {self.none:g}")

    def payment(self, distances: Floats, sites: Ints, customer: int) -> float:
        return min(1.0, max(0.0, float(distances[0] - self.full) / (self.none - self.full)))

    def figures(self, plan: Plan) -> dict[str, Any]:
        in_full = np.average(plan.distances <= self.full, weights=plan.problem.weights)
        return {"Share covered": share_not_paid(plan), "Covered in full": (in_full, "share")}


@attrs.frozen(kw_only=True)
class ExpectedCoverage:
    """The calls that find no free vehicle within a radius: maximum expected covering (MEXCLP).

    Σ w × busy^(facilities within the radius), since each is busy by itself (Daskin, Transportation
    Science 17, 1983). A site holds one vehicle; list it again for a second.
    """

    radius: float = parameter(doc="A vehicle this near arrives in time.", low=0, unit="distance")
    busy: float = parameter(doc="The chance that a vehicle is out on a call.", low=0, high=1)

    label = "Expected demand missed"
    is_convex = True

    @property
    def reach(self) -> float:
        return self.radius

    def attraction(self, distance: float, site: int, customer: int) -> float:
        return 1.0 if distance <= self.radius else 0.0

    def payment_at(self, attraction: float, customer: int) -> float:
        return float(self.busy**attraction)

    def figures(self, plan: Plan) -> dict[str, Any]:
        reached = np.average(plan.distances <= self.radius, weights=plan.problem.weights)
        return {
            "Expected response in time": share_not_paid(plan),
            "Within the radius": (reached, "share"),
        }
