"""Rules on which facility may serve whom."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from varignon import Instance, Plan, Programme, column, parameter

from ..problems import may_leave_out
from .limits import shortfall_from
from .suitability import needs_choice_of_facility, needs_sites


def _percent_below(share: float) -> str:
    """Rounded down, since it is a promise."""
    return f"{math.floor(1000 * share + 1e-6) / 10:g}%"


@attrs.frozen(kw_only=True)
class Service:
    """At least a share of the weight is served from no further than a distance: a service level.

    The total includes any weight that is unserved. Give it several times for several levels.

    Example: --with "service(share=0.9, within=300)"
    """

    share: float = parameter(doc="The share of the weight, as in 0.9 for 90%.", low=0, high=1)
    within: float = parameter(
        doc="The distance within which that share must be served.", low=0, unit="distance"
    )

    def suits(self, problem: Instance) -> str | None:
        total = float(problem.weights.sum())
        most = float(problem.weights[problem.least_distances <= self.within].sum())
        if shortfall_from(most, self.share * total):
            limit = problem.distance_in_words(self.within)
            return f"at most {_percent_below(most / total)} can be within {limit}"
        return needs_choice_of_facility(problem)

    def violation(self, plan: Plan) -> float:
        """The share of the weight that is lacking."""
        return shortfall_from(self._reached(plan), self.share)

    def lower(self, programme: Programme) -> None:
        weights = programme.problem.weights
        programme.limit_pairs(
            lambda customers, _, distances: weights[customers] * (distances <= self.within),
            least=self.share * float(weights.sum()),
        )

    def figures(self, plan: Plan) -> dict[str, float | str]:
        reached = self._reached(plan)
        return {"share": reached, "slack": reached - self.share, "slack_unit": "share"}

    def describe(self, plan: Plan) -> str:
        reached = _percent_below(self._reached(plan))
        limit = plan.problem.distance_in_words(self.within)
        return f"{reached} is served within {limit}, and {100 * self.share:g}% must be"

    def _reached(self, plan: Plan) -> float:
        total = float(plan.problem.weights.sum())
        near = float(plan.share_weights @ (plan.share_distances <= self.within))
        return near / total if total else 1.0


@attrs.frozen(kw_only=True)
class Same:
    """A customer is served only by a site with the same value, such as its country.

    Example: --with "same(by=country)"
    """

    by: tuple[NDArray[Any], NDArray[Any]] = column("both", "The values.", labels=True)

    def suits(self, problem: Instance) -> str | None:
        if reason := needs_sites(problem) or needs_choice_of_facility(problem):
            return reason
        of_customers, of_sites = self.by
        values = np.unique(of_customers)
        lacking = np.flatnonzero(~np.isin(of_customers, of_sites))
        if (len(lacking) or len(values) > (problem.p or math.inf)) and not may_leave_out(problem):
            if not len(lacking):
                return f"the customers have {len(values)} values, so p must be at least that"
            value = str(of_customers[lacking[0]])
            customers = problem.customers_in_words(np.flatnonzero(of_customers == value), 5)
            return f"no site has the value {value!r}, which these customers have: {customers}"
        return None

    def violation(self, plan: Plan) -> float:
        """How many customers are served across a border."""
        customers, facilities, _ = plan.shares
        of_customers, of_sites = self.by
        is_crossing = of_customers[customers] != plan.values_of(of_sites)[facilities]
        return float(np.count_nonzero(is_crossing))

    def lower(self, programme: Programme) -> None:
        # Numbers compare many times faster than text.
        codes = np.unique(np.concatenate(self.by), return_inverse=True)[1]
        of_customers, of_sites = np.split(codes, [programme.problem.n])
        programme.forbid_pairs(lambda rows, sites, _: of_customers[rows] != of_sites[sites])

    def describe(self, plan: Plan) -> str:
        if crossing := self.violation(plan):
            return f"{crossing:,.0f} served by a site with another value"
        return "nobody is served by a site with another value"
