"""Competition for customers, under Huff's model."""

import math
from typing import Any

import attrs
import numpy as np

from varignon import InputError, Instance, Plan, Table, column, parameter, table
from varignon.kernels import Floats

_LEAST_DISTANCE = 1e-3  # by default, as a share of the mean distance to the nearest rival


@attrs.frozen(kw_only=True, eq=False)
class _Huff:
    """Each customer's attractions are measured against its nearest rival's, so none underflows."""

    size: Floats
    decay: float
    exponential: bool
    least_distance: float
    to_rival: Floats  # each customer's distance from that rival
    of_rivals: Floats  # and what attracts it to all of them

    is_convex = True

    def attraction(self, distance: float, site: int, customer: int) -> float:
        distance = max(distance, self.least_distance)
        if not self.size[site]:
            return 0.0
        if self.exponential:
            return float(
                self.size[site] * np.exp(self.decay * (self.to_rival[customer] - distance))
            )
        nearness = self.to_rival[customer] / distance
        # The usual square is several times quicker than any other power.
        return float(self.size[site] * (nearness**2 if self.decay == 2 else nearness**self.decay))

    def payment_at(self, attraction: float, customer: int) -> float:
        theirs = float(self.of_rivals[customer])
        return theirs / (theirs + attraction) if attraction else 1.0


@attrs.frozen(kw_only=True)
class Capture:
    """The weight that is lost to rivals, where customers share their trade by Huff's model.

    Σ w × U⁰ / (U⁰ + U), where U adds up size × distance^−decay over our facilities, and U⁰ over the
    rivals' (Huff, Journal of Marketing 28, 1964). With `exponential` it is size × exp(−decay ×
    distance): the maximum capture problem with logit choice.

    Example: --objective "capture(rivals='rivals.csv', size=floor_area, rival_size=floor_area)"
    """

    rivals: Table = table("Their stores. With a table of costs they are among its sites, by id.")
    decay: float = parameter(
        2,
        "How fast attraction falls with distance.",
        low=0,
        unit=lambda own: "per_distance" if own.exponential else None,
    )
    size: Floats = column("sites", "The attraction of a store of ours.", default=1, low=0)
    rival_size: Floats = column("rivals", "The attraction of each rival.", default=1, low=0)
    exponential: bool = parameter(False, "Let attraction fall exponentially, and not by a power.")
    least_distance: float | None = parameter(
        None,
        "No distance counts as less. By default, a thousandth of the mean to the nearest rival.",
        low=0,
        unit="distance",
    )

    label = "Demand lost to rivals"

    def formula_for(self, problem: Instance) -> _Huff:
        distances = self._distances_to_rivals(problem)
        nearest, least = distances.min(axis=1), self.least_distance
        has_rival = nearest < math.inf
        if least is None:
            least = _LEAST_DISTANCE * float(nearest[has_rival].sum()) / max(1, int(has_rival.sum()))
        least = max(least, 1e-100)  # So that a store of ours and a rival at a customer share it.
        distances = np.maximum(distances, least)
        nearest = np.where(has_rival, np.maximum(nearest, least), least)[:, None]
        with np.errstate(invalid="ignore"):
            if self.exponential:
                falls = np.exp(self.decay * (nearest - distances))
            else:
                falls = (nearest / distances) ** self.decay
        return _Huff(
            size=self.size,
            decay=self.decay,
            exponential=self.exponential,
            least_distance=least,
            to_rival=nearest.ravel(),
            of_rivals=np.where(distances < math.inf, falls, 0.0) @ self.rival_size,
        )

    def figures(self, plan: Plan) -> dict[str, Any]:
        problem, customers = plan.problem, np.arange(plan.problem.n)
        sites = np.zeros(len(plan), np.int64) if plan.sites is None else plan.sites
        attractions = np.array(
            [
                problem.evaluator.attractions(plan.distances_to(customers, k), site, customers)
                for k, site in enumerate(sites)
            ]
        ).clip(max=1e300)
        totals = attractions.sum(axis=0)
        won = problem.weights * (1 - problem.evaluator.payments_at(totals, customers))
        by_store = (attractions / np.where(totals > 0, totals, 1)) @ won / problem.weights.sum()
        return {
            "Market share": (by_store.sum(), "share"),
            "Share of the market": (by_store, "share"),
        }

    def rivals_in(self, plan: Plan) -> Table:
        return self.rivals

    def _distances_to_rivals(self, problem: Instance) -> Floats:
        if self.rivals.from_customers is not None:
            return self.rivals.from_customers
        if self.rivals.locations is None or problem.has_matrix:
            raise InputError(
                "with a table of costs, give capture its rivals as sites, by their ids"
            )
        return np.column_stack([problem.costs_from(place) for place in self.rivals.locations])
