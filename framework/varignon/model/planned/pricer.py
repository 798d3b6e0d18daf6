"""The cost that searches lower, for given facilities and any shares."""

import math

import numpy as np

from ...kernels import Floats, Ints
from ..instance import Instance
from ..snapshot import Snapshot
from ..terms.plan import Plan, Shares

_WORK, _WORK_PER_CUSTOMER = 30_000, 12  # of pricing one plan
_NO_PLAN = 1024  # penalties, for what is not even a plan; more than broken rules come to


class Pricer:
    """For one set of places. Facilities are numbered as in a `Plan`: without the parked ones."""

    def __init__(self, problem: Instance, places: Floats) -> None:
        self.problem = problem = problem.base
        self.places = places
        self.slots: Ints = np.flatnonzero(places[:, 3] != problem.parking_site)
        """The solution's own number of each open facility."""
        self.sites = places[self.slots, 3].astype(np.int64) if problem.is_discrete else None
        self.locations = None
        if not problem.is_discrete:
            self.locations = Snapshot(problem, math.inf, places).locations[self.slots]
        self.work = 0
        self._doubles = 0 if self.sites is None else len(self.sites) - len(set(self.sites.tolist()))

    def from_slots(self, shares: Shares) -> Shares:
        """Renumbered, and without the shares at parked facilities."""
        if len(self.slots) == len(self.places) > 0:
            return shares
        number = np.full(len(self.places) + 1, -1)
        number[self.slots] = np.arange(len(self.slots))
        renumbered = shares._replace(facilities=number[shares.facilities])
        return renumbered.where(renumbered.facilities >= 0)

    def to_slots(self, shares: Shares) -> Shares:
        return shares._replace(facilities=self.slots[shares.facilities])

    def plan(self, shares: Shares, distances: Floats | None = None) -> Plan:
        """That of a part is the plan of its whole, since terms speak of the whole."""
        if surroundings := self.problem.inherited.surroundings:
            places, shares = surroundings.completed(self.places, self.to_slots(shares))
            whole = Pricer(surroundings.whole, places)
            return whole.plan(whole.from_slots(shares))
        return self.own_plan(shares, distances)

    def own_plan(self, shares: Shares, distances: Floats | None = None) -> Plan:
        return Plan(self.problem.posed, self.sites, self.locations, shares, distances)

    def objective(self, shares: Shares) -> float:
        plan = self.plan(shares)
        return math.fsum(plan.problem.account.breakdown(plan).values())

    def cost(self, shares: Shares, distances: Floats | None = None) -> float:
        """The objective and its tie-break, and a penalty or more for each rule that is broken."""
        pricing, plan = self.problem.pricing, self.plan(shares, distances)
        self.work += _WORK + _WORK_PER_CUSTOMER * plan.problem.n
        if faults := self._doubles + _stranded(plan):
            return pricing.penalty * (_NO_PLAN + faults)
        account = plan.problem.account
        objective = math.fsum(account.breakdown(plan).values())
        if objective == math.inf:  # Some payment forbids the plan.
            return pricing.penalty * _NO_PLAN
        cost = _below(pricing.penalty, objective)
        if pricing.tie_rate and not (account.has_prices or plan.problem.split):
            reached = np.minimum(plan.share_distances, self.problem.layout.space.far)
            cost += pricing.tie_rate * float(plan.share_weights @ reached)
        if violations := account.violations(plan):
            # The logarithm keeps a rule that counts in small units from drowning the others.
            cost += pricing.penalty * (2 + sum(map(math.log1p, violations.values())))
        return cost

    def is_assignment_read(self, shares: Shares) -> bool:
        """Whether a term that has not been lowered looks at who is served where."""
        clauses = self.problem.outermost.account.unlowered
        if not clauses or _stranded(self.plan(shares)):
            return False
        plan = self.plan(shares)
        for clause in clauses:
            clause.price(plan)
            clause.violation(plan)
        self.work += _WORK
        return plan.is_assignment_read


def _stranded(plan: Plan) -> int:
    """How many customers lack a facility that they must have. Terms never see such a plan."""
    problem = plan.problem
    if not len(plan):
        return problem.n + 1
    count = 0
    if problem.has_matrix and not problem.allows_no_route:
        count += int(np.count_nonzero(plan.share_distances == math.inf))
    if not plan.is_whole:
        count += int(np.count_nonzero(problem.account.left_out_wrongly(plan)))
    return count


def _below(penalty: float, objective: float) -> float:
    """A prohibitive price, such as 1e30, is squeezed below the penalty and keeps its rank."""
    limit = penalty / 2
    if abs(objective) <= limit:
        return objective
    return math.copysign(limit * (1 + math.log(abs(objective) / limit) / 2048), objective)
