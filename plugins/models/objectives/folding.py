"""A payment that rises with the distance to one facility is just another cost of each pair."""

import math

import attrs
import numpy as np

from varignon import (
    Choice,
    Driver,
    Instance,
    Metaheuristic,
    Run,
    Snapshot,
    Solution,
    kernels,
    parameter,
)
from varignon.kernels import Floats, Payments, State, at_site, kernel

from ...tools.slots import in_slots, real_site_count
from ...tools.suitability import FORMS
from ..covering.model import Centre, Coverage
from ..problems import on_matrix

_MOST_PAIRS = 30_000_000
_PAIR_WORK = 15


@attrs.frozen(kw_only=True)
class FoldPayments(Choice):
    """Pose an objective that `rises`, and looks at one facility, as a model that the solver knows.

    On sites, its payments become a matrix of costs. That is a p-median or, if the greatest counts, a
    p-centre; and maximal covering if each customer pays one of two amounts. The solver's bound
    holds too. Any other problem goes to the solver as it is.
    """

    name = "_fold_payments"
    solver: Driver = parameter("vns", "Solves the problem, folded or not.")

    def choose(self, problem: Instance) -> Driver:
        if not (problem.has_payments and problem.is_discrete) or problem.is_planned:
            return self.solver
        own, pairs = problem.evaluator, problem.n * problem.site_count
        can_fold = own.shape == "nearest" and own.nearest == 1 and own.rises
        return _OnMatrix(solver=self.solver) if can_fold and pairs <= _MOST_PAIRS else self.solver


@attrs.frozen(kw_only=True)
class _OnMatrix(Metaheuristic):
    name = "_fold_payments"
    solver: Driver = parameter(on=Instance.relaxed)

    handles = FORMS | {"rate", "opening_costs", "free_p", "max_distance"}

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        payments = _tabulate(problem, run)
        if payments is None or payments.min(axis=1).max() == math.inf:
            return
        folded, constant = (
            _as_centre(problem, payments)
            if problem.evaluator.is_greatest
            else _as_sum(problem, payments)
        )
        del payments  # The problem has its own copy.

        def carry_back(found: Snapshot) -> None:
            solution.reset(in_slots(found.sites, solution))
            run.offer(solution)
            run.charge(solution)

        inner = run.solve(self.solver, Solution(folded), afresh=True, found=carry_back)
        if inner.is_proven and solution.is_feasible:
            run.prove(solution.objective)
        elif inner.lower_bound is not None:
            run.prove(inner.lower_bound + constant)


def _tabulate(problem: Instance, run: Run) -> Floats | None:
    """With a row for each customer. None if the run is over first."""
    empty = Solution(attrs.evolve(problem, fixed=()) if problem.fixed else problem)
    table = np.empty((real_site_count(problem), problem.n))
    for site, row in enumerate(table):
        _list_payments(empty.state, empty.payments, site, row)
        if run.is_over:
            return None
    run.charge(_PAIR_WORK * table.size)
    return table.T


@kernel
def _list_payments(state: State, payments: Payments, site: int, by_row: Floats) -> None:
    place = at_site(state.sites, site)
    for customer in range(state.space.customers):
        by_row[state.space.row[customer]] = kernels.payment_with(payments, customer, place)


def _as_centre(problem: Instance, payments: Floats) -> tuple[Instance, float]:
    """The problem on a matrix, and what each solution costs beyond its cost there."""
    counted = problem.weights > 0
    least = min(0.0, float(payments.min(axis=1)[counted].min()))
    np.subtract(payments, least, out=payments, where=counted[:, None])
    return on_matrix(problem, payments, problem.weights, objective=Centre()), least


def _as_sum(problem: Instance, payments: Floats) -> tuple[Instance, float]:
    """Likewise."""
    least, rates = payments.min(axis=1), problem.rate * problem.weights
    payments -= least[:, None]
    steps, constant = payments.max(axis=1), float(rates @ least)
    if problem.opening_costs is not None:
        opening_costs = problem.opening_costs[: payments.shape[1]]
        return on_matrix(problem, payments, rates, opening_costs=opening_costs), constant
    if 0 < steps.max() < math.inf and ((payments == 0) | (payments == steps[:, None])).all():
        return on_matrix(problem, payments, rates * steps, objective=Coverage(radius=0)), constant
    return on_matrix(problem, payments, rates), constant
