"""Choosing a search and a bound for an objective that has no twin in the kernels."""

from typing import Any

import attrs
import numpy as np

from varignon import (
    Choice,
    Driver,
    Instance,
    Run,
    Solution,
    parameter,
)

from ...combinators.with_bound import WithBound
from ...tools.proofs import explain_no_bound
from ..covering.reaching import can_strand
from ..wrapper import Wrapper
from .attraction_bound import TangentRelaxation
from .greatest_bound import MulticoverRelaxation
from .via_centre import resembles_a_centre

_NO_BOUND = "none is known for this objective"
_TRIED = 200  # customers, to see which way the payments go


@attrs.frozen(kw_only=True)
class ByForm(Choice):
    """Choose a driver by the form of a plugin's objective, and run it beside any bound for that form."""

    name = "_by_form"
    greatest: Driver = parameter("vns", "The driver for a greatest payment.")
    separating: Driver = parameter("vns", "The driver for an objective on sites that `separates`.")
    plan: Driver = parameter("vns", "The driver for any other `plan_value`.")
    attraction: Driver = parameter("vns", "The driver for the attraction form.")
    repelling: Driver = parameter(
        "vns", "The driver for a sum, on sites, that falls with distance."
    )
    rising: Driver = parameter("vns", "The driver for a `value` that rises with every distance.")
    other: Driver = parameter("vns", "The driver for other sums of payments and other values.")
    proving: float = parameter(0.15, "The bound's share of the budget.", low=0.01, high=0.99)

    def choose(self, problem: Instance) -> Driver:
        if problem.form is not None:
            return self.other
        solver, bound = self._solver_and_bound(problem)
        reason = bound.suits(problem) if bound else _NO_BOUND
        if bound and not reason:
            return WithBound(solver=solver, bound=bound, proving=self.proving)
        return _Unbounded.around(solver, problem, reason=reason)

    def _solver_and_bound(self, problem: Instance) -> tuple[Driver, Any]:
        """The second is None where the form has no bound."""
        own = problem.evaluator
        if own.separates and problem.is_discrete and not (problem.terms or can_strand(problem)):
            return self.separating, None
        if problem.is_planned:
            return self.plan, None
        if own.is_greatest:
            return self.greatest, MulticoverRelaxation()
        if own.shape == "attraction":
            return self.attraction, TangentRelaxation()
        if own.shape == "nearest" and _repels(problem):
            return self.repelling, None
        return (self.rising if resembles_a_centre(problem) else self.other), None


def _repels(problem: Instance) -> bool:
    """Whether some customers, tried with a site each, would all rather have it further off."""
    if not problem.is_discrete or problem.has_parking:
        return False
    own, customers = problem.evaluator, np.arange(0, problem.n, 1 + problem.n // _TRIED)
    sites = np.random.default_rng(0).integers(problem.site_count, size=len(customers))
    distances = np.repeat(problem.site_costs(customers, sites)[:, None], own.nearest, axis=1)
    near, far = (own.payments(scale * distances, sites[:, None], customers) for scale in (0.5, 1))
    return bool((far <= near).all() and (far < near).any())


@attrs.frozen(kw_only=True)
class _Unbounded(Wrapper):
    name = "_by_form"
    reason: str = parameter()

    def search(self, solution: Solution, run: Run) -> None:
        run.solve(self.solver, solution)
        explain_no_bound(self.reason, run)
