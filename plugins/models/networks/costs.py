"""Further costs: of handling, of lanes, of closing a site, and of leaving a customer out."""

from typing import Any

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, column
from varignon.kernels import Floats, Form

from .suitability import needs_money, needs_sites


@attrs.frozen(kw_only=True)
class Handling:
    """Each unit of demand that a site serves costs this much.

    Example: --with "handling(cost=per_pallet)"
    """

    cost: Floats = column("sites", "What a unit of demand costs at each site.", low=0)

    suits = staticmethod(needs_money)

    def price(self, plan: Plan) -> float:
        return float(plan.used @ plan.values_of(self.cost))

    def lower(self, programme: Programme) -> None:
        programme.add_unit_costs(programme.values_of(self.cost))


@attrs.frozen(kw_only=True)
class Lanes:
    """A customer pays its weight times a column of the table of costs, in place of rate × distance.

    The table's distance still counts for limits, for `service` and in reports.

    Example: --costs lanes.csv --cost-column km --with "lanes(cost=eur_per_pallet)"
    """

    cost: Floats = column(
        "pairs", "What a unit of weight costs between a customer and a site.", low=0
    )

    replaces_transport = True

    def suits(self, problem: Instance) -> str | None:
        return needs_sites(problem) or needs_money(problem)

    def price(self, plan: Plan) -> float:
        assert plan.sites is not None
        customers, facilities, _ = plan.shares
        return float(plan.share_weights @ self._costs(customers, plan.sites[facilities]))

    def violation(self, plan: Plan) -> float:
        """How many shares take a lane that has no price."""
        assert plan.sites is not None
        customers, facilities, _ = plan.shares
        return float(np.count_nonzero(self.cost[customers, plan.sites[facilities]] == np.inf))

    def lower(self, programme: Programme) -> None:
        weights = programme.problem.weights
        programme.add_pair_costs(lambda rows, sites, _: weights[rows] * self._costs(rows, sites))
        programme.forbid_pairs(lambda rows, sites, _: self.cost[rows, sites] == np.inf)

    def _costs(self, customers: Any, sites: Any) -> Floats:
        costs = self.cost[customers, sites]
        return np.where(costs < np.inf, costs, 0.0)


@attrs.frozen(kw_only=True)
class Closing:
    """A site costs this much unless it is open, as a depot with a lease does.

    Example: --with "closing(cost=exit_fee)"
    """

    cost: Floats = column("sites", "What each site costs if it is not open.", low=0, missing=0)

    def suits(self, problem: Instance) -> str | None:
        if problem.form in (Form.GREATEST, Form.COUNT):
            return "it is money, and this objective is none; it goes with sums, such as median"
        return needs_sites(problem)

    def price(self, plan: Plan) -> float:
        return float(self._of_closed(plan).sum())

    def lower(self, programme: Programme) -> None:
        programme.add_constant(float(self.cost.sum()))
        programme.add_opening_costs(-self.cost)

    def figures(self, plan: Plan) -> dict[str, int]:
        return {"closed": int(np.count_nonzero(self._of_closed(plan)))}

    def describe(self, plan: Plan) -> str:
        closed, all_told = np.count_nonzero(self._of_closed(plan)), np.count_nonzero(self.cost)
        return f"{closed:,} closed, of the {all_told:,} sites that cost something to close"

    def _of_closed(self, plan: Plan) -> Floats:
        assert plan.sites is not None
        return np.delete(self.cost, plan.sites)


@attrs.frozen(kw_only=True)
class Unserved:
    """A customer may be left out, for its weight times a cost; where demand is split, in part.

    This is the problem with penalties, also called prize-collecting.

    Example: --with "unserved(cost=250)"
    """

    cost: Floats = column("customers", "What a unit of weight costs if it is not served.", low=0)

    suits = staticmethod(needs_money)

    def price(self, plan: Plan) -> float:
        is_short = plan.served < 1
        return float(self._of_each(plan.problem)[is_short] @ (1 - plan.served[is_short]))

    def lower(self, programme: Programme) -> None:
        programme.allow_unserved(self._of_each(programme.problem))

    def figures(self, plan: Plan) -> dict[str, float]:
        weights = plan.problem.weights
        weight = float(weights @ (1 - plan.served))
        customers = int(np.count_nonzero(plan.served < 1))
        return {"customers": customers, "weight": weight, "share": weight / (weights.sum() or 1)}

    def describe(self, plan: Plan) -> str:
        figures = self.figures(plan)
        if not figures["customers"]:
            return "everyone is served"
        how = "not served in full" if plan.problem.split else "unserved"
        count = f"{figures['customers']:,} of the {plan.problem.n:,} customers"
        return f"{count} {how}, with {figures['share']:.1%} of the weight"

    def _of_each(self, problem: Instance) -> Floats:
        """A cost of inf means that the customer must be served, even one without weight."""
        may_go = self.cost < np.inf
        return np.where(may_go, problem.weights * np.where(may_go, self.cost, 0.0), np.inf)
