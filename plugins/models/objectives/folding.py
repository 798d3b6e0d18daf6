"""A payment that rises with the distance to one facility is just another cost of each pair."""

import math
from collections.abc import Iterable, Iterator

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
from ..covering.centres import as_centre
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


def _stand_in(problem: Instance) -> Instance:
    """A problem of the folded one's model, for which the solver is checked before the search."""
    if problem.evaluator.is_greatest:
        return as_centre(problem)
    if problem.opening_costs is None and _has_two_amounts(_payments_by_site(problem)):
        return attrs.evolve(problem.relaxed(), objective=Coverage(radius=0), rate=1.0)
    return problem.relaxed()


@attrs.frozen(kw_only=True)
class _OnMatrix(Metaheuristic):
    name = "_fold_payments"
    solver: Driver = parameter(on=_stand_in)

    handles = FORMS | {"rate", "opening_costs", "free_p", "max_distance"}

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        payments = _tabulate(problem, run)
        if payments is None or payments.min(axis=1).max() == math.inf:
            return
        fold = _fold_greatest if problem.evaluator.is_greatest else _fold_sum
        folded, constant = fold(problem, payments)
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
    table = np.empty((real_site_count(problem), problem.n))
    for site, payments in enumerate(_payments_by_site(problem)):
        table[site] = payments
        if run.is_over:
            return None
    run.charge(_PAIR_WORK * table.size)
    return table.T


def _payments_by_site(problem: Instance) -> Iterator[Floats]:
    """What each customer would pay at one site after another. Each overwrites the last."""
    empty = Solution(attrs.evolve(problem, fixed=()) if problem.fixed else problem)
    payments = np.empty(problem.n)
    for site in range(real_site_count(problem)):
        _list_payments(empty.state, empty.payments, site, payments)
        yield payments


def _has_two_amounts(by_site: Iterable[Floats]) -> bool:
    """Whether it is covering: some customers pay one of two finite amounts, and the rest only one.

    Most other payments show a third amount within a few sites.
    """
    sites = iter(by_site)
    first = next(sites).copy()
    second = first.copy()
    for payments in sites:
        np.copyto(second, payments, where=second == first)
        if ((payments != first) & (payments != second)).any():
            return False
    return bool(np.isfinite([first, second]).all() and (first != second).any())


@kernel
def _list_payments(state: State, payments: Payments, site: int, by_row: Floats) -> None:
    place = at_site(state.sites, site)
    for customer in range(state.space.customers):
        by_row[state.space.row[customer]] = kernels.payment_with(payments, customer, place)


def _fold_greatest(problem: Instance, payments: Floats) -> tuple[Instance, float]:
    """The problem on a matrix, and what each solution costs beyond its cost there."""
    counted = problem.weights > 0
    least = min(0.0, float(payments.min(axis=1)[counted].min()))
    np.subtract(payments, least, out=payments, where=counted[:, None])
    return on_matrix(problem, payments, problem.weights, objective=Centre()), least


def _fold_sum(problem: Instance, payments: Floats) -> tuple[Instance, float]:
    """Likewise."""
    is_covering = problem.opening_costs is None and _has_two_amounts(payments.T)
    rates, least = problem.rate * problem.weights, payments.min(axis=1)
    payments -= least[:, None]
    constant = float(rates @ least)
    if is_covering:
        losses = rates * payments.max(axis=1)
        return on_matrix(problem, payments, losses, objective=Coverage(radius=0)), constant
    if problem.opening_costs is not None:
        opening_costs = problem.opening_costs[: payments.shape[1]]
        return on_matrix(problem, payments, rates, opening_costs=opening_costs), constant
    return on_matrix(problem, payments, rates), constant
