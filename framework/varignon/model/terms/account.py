"""What a plan costs and which rules it breaks, in plain numpy. Searches and results both ask here."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...kernels import Floats, Form, Ints
from ..roles import role
from .columns import filled
from .plan import Plan
from .programme import Programme
from .term import Clause, has_own, name_of

if TYPE_CHECKING:
    from ..instance import Instance

TRANSPORT = "transport"  # the name of the median's own part of a breakdown
_KEYWORDS = ("opening_costs", "capacities", "max_distance")


class Account:
    """The objective and the terms of a problem as it was posed, ready to be called."""

    def __init__(self, problem: Instance) -> None:
        self.problem = problem
        self.objective: Any = filled(problem.objective or role("median")(), problem)
        self.clauses = [*_of_keywords(problem), *_of_terms(problem)]
        self._priced = [each for each in self.clauses if each.has("price")]
        self.rules = [each for each in self.clauses if each.has("violation")]
        if problem.is_planned and problem.form and has_own(type(self.objective), "violation"):
            self.rules.append(
                Clause(name_of(type(self.objective)), self.objective, is_keyword=True)
            )
        self._has_own_part = not any(
            getattr(term, "replaces_transport", False) for term in problem.terms
        )

    @property
    def has_prices(self) -> bool:
        return bool(self._priced)

    @cached_property
    def unlowered(self) -> list[Clause]:
        """The terms of which only the value is known."""
        return [clause for clause in self.clauses if not can_lower(clause.term)]

    def breakdown(self, plan: Plan) -> dict[str, float]:
        """The named parts of the objective."""
        name = TRANSPORT if self.problem.form is Form.SUM else name_of(type(self.objective))
        own = {name: self._own_part(plan)} if self._has_own_part else {}
        return own | {each.name: each.price(plan) for each in self._priced}

    def violations(self, plan: Plan) -> dict[str, float]:
        """Of the rules that the plan breaks, by how much."""
        return {each.name: excess for each in self.rules if (excess := each.violation(plan))}

    def left_out_wrongly(self, plan: Plan) -> NDArray[np.bool_]:
        """For each customer, whether some of it is unserved though no term allows that."""
        is_short = plan.served < 1
        if is_short.any() and self.problem.is_planned:
            costs = self.programme.unserved_costs
            return is_short if costs is None else is_short & (costs == np.inf)
        return is_short

    def _own_part(self, plan: Plan) -> float:
        problem = self.problem
        if problem.form is None:
            return problem.rate * problem.evaluator.value_of(plan)
        if problem.form is Form.COUNT:
            return float(len(plan))
        if problem.form is Form.GREATEST:
            return problem.rate * float(self.objective.value(plan.distances, problem.weights))
        # These two are sums, so each share counts by itself.
        value = float(self.objective.value(plan.share_distances, plan.share_weights))
        if problem.form is Form.UNCOVERED:
            value += float(problem.weights @ (1.0 - plan.served))
        return problem.rate * value

    @cached_property
    def programme(self) -> Programme:
        """On all the sites; in the plane, on one place, which shows what kinds of piece there are."""
        problem = self.problem
        if problem.is_discrete:
            return self.lowered(np.arange(problem.site_count), None)
        assert problem.sites is not None
        return self.lowered(None, np.vstack([*problem.fixed, problem.sites[0]]))

    def lowered(self, sites: Ints | None, locations: Floats | None) -> Programme:
        programme = Programme(self.problem, sites, locations)
        if self.problem.is_median_on_payments:
            _lower_payments(programme)
        elif self.problem.has_payments or not can_lower(self.objective):
            programme.left_out.append(self.objective)
        elif self._has_own_part:
            self.objective.lower(programme)
        if surroundings := self.problem.inherited.surroundings:
            programme.left_out.append(surroundings)  # A part is priced together with them.
        if self.problem.has_matrix and not self.problem.allows_no_route:
            programme.forbid_pairs(lambda _, __, distances: distances == np.inf, by_distance=True)
        for clause in self.clauses:
            programme.owner = clause.name
            if can_lower(clause.term):
                clause.call("lower", programme)
            else:
                programme.left_out.append(clause.term)
        return programme


def _lower_payments(programme: Programme) -> None:
    problem = programme.problem
    rates, sites = (
        problem.rate * problem.weights,
        programme.values_of(np.arange(problem.site_count)),
    )

    def costs(customers: Ints, places: Ints, distances: Floats) -> Floats:
        own = np.where(distances < np.inf, sites[places], -1)
        paid = problem.evaluator.payments(distances[..., None], own[..., None], customers)
        return np.where(rates[customers] > 0, rates[customers] * paid, 0.0)

    programme.add_pair_costs(costs)


def can_lower(component: object) -> bool:
    """Whether it has `lower`, and no subclass has since changed the meaning that this states."""
    for cls in type(component).__mro__:
        if "lower" in vars(cls):
            return callable(vars(cls)["lower"])
        if vars(cls).keys() & {"value", "price", "violation"}:
            break
    return False


def _of_keywords(problem: Instance) -> list[Clause]:
    given = [keyword for keyword in _KEYWORDS if getattr(problem, keyword) is not None]
    terms = [role(keyword).of_keyword(problem) for keyword in given]
    return [Clause(name_of(type(term)), filled(term, problem), is_keyword=True) for term in terms]


def _of_terms(problem: Instance) -> list[Clause]:
    """The second term of a name is `service 2`."""
    clauses, seen = [], Counter([TRANSPORT])
    for term in problem.terms:
        name = name_of(type(term))
        seen[name] += 1
        clauses.append(
            Clause(name if seen[name] == 1 else f"{name} {seen[name]}", filled(term, problem))
        )
    return clauses
