"""A programme that amounts to a problem without terms, posed as that problem."""

import math
from typing import Any

import attrs
import numpy as np

from varignon import Driver, Instance, Metaheuristic, Programme, Run, Solution, Start, parameter
from varignon.kernels import Floats, Form

from ...tools.slots import in_slots, is_in_use
from ..problems import on_matrix
from .network import PAIR_WORK
from .offers import hand_over
from .search import HANDLED, SMALL
from .site_rules import binding_rows
from .start import RoughStart

_MOST_PAIRS = 20_000_000
_PAIRS_AT_ONCE = 250_000


def can_fold(problem: Instance) -> bool:
    """Whether costs of pairs and sites, forbidden pairs and capacities are all that it has."""
    programme = problem.programme
    is_median = problem.form is Form.SUM or problem.is_median_on_payments
    if programme.left_out or not is_median or problem.p == len(problem.fixed):
        return False
    if programme.pair_rows or programme.supplies or binding_rows(programme):
        return False
    if programme.least_loads.any() or not SMALL < problem.n * len(programme) <= _MOST_PAIRS:
        return False
    if problem.has_parking and programme.opening_costs.min() <= 0:
        return False
    has_room = bool(np.sort(programme.most_loads)[-problem.p :].sum() >= programme.demands.sum())
    return not programme.is_coupled or (programme.unserved_costs is None and has_room)


def _stand_in(problem: Instance) -> Instance:
    """A problem of the folded one's model, for which the solver is checked before the search."""
    limits = _limits_on_loads(problem)
    if not limits:
        return problem.relaxed()
    if problem.has_parking:
        limits["capacities"] = np.append(limits["capacities"], 0.0)
    return attrs.evolve(problem.relaxed(), **limits)


def _limits_on_loads(problem: Instance) -> dict[str, Any]:
    """The folded problem's keywords for them, if there are any."""
    programme = problem.programme
    if not programme.is_coupled:
        return {}
    capacities = np.minimum(programme.most_loads, programme.demands.sum())
    return {"capacities": capacities, "demands": programme.demands, "split": problem.split}


@attrs.frozen(kw_only=True)
class Folded(Metaheuristic):
    """The solver works on the folded problem, and its solution and bound are carried back."""

    name = "_terms_last"
    solver: Driver = parameter(on=_stand_in)
    start: Start = attrs.Factory(RoughStart)

    handles = HANDLED

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        run.charge(PAIR_WORK * problem.n * problem.site_count)
        if (folded := _folded(problem)) is None:
            return
        plain, constant = Solution(folded[0]), folded[1]
        try:
            inner = run.solve(self.solver, plain, afresh=True)
        finally:  # Also after Ctrl-C, so that the search is not lost.
            if len(plain) == plain.problem.p:
                _carry_back(plain, solution, run)
        if inner.is_proven and math.isclose(solution.objective, plain.objective + constant):
            run.prove(solution.objective)
        elif inner.lower_bound is not None:
            run.prove(inner.lower_bound + constant)


def _carry_back(plain: Solution, solution: Solution, run: Run) -> None:
    """Offer the run the folded problem's sites and, where loads are limited, its shares too."""
    programme, is_open = run.problem.programme, is_in_use(plain)
    sites = plain.sites[is_open]
    customers, facilities, sizes = plain.shares
    if programme.is_coupled and is_open[facilities].all():
        shares = customers, (np.cumsum(is_open) - 1)[facilities], sizes
        hand_over(programme, sites, shares, solution, run)
    else:
        solution.reset(in_slots(sites, solution))
        run.offer(solution)


def _folded(problem: Instance) -> tuple[Instance, float] | None:
    """A median on a matrix with the same sites, and what each solution costs beyond its cost there.

    None if some customer has no site at all.
    """
    programme = problem.programme
    costs, opening = _costs(programme), programme.opening_costs
    least = costs.min(axis=1)
    if least.max() == math.inf:
        return None
    # Costs must not be below 0. Weights keep the matrix in units that are alike for all customers.
    floors, rebate = np.minimum(least, 0.0), min(0.0, float(opening.min()))
    weights = np.where(problem.weights > 0, problem.weights, problem.weights.mean() or 1.0)
    costs -= floors[:, None]
    costs /= weights[:, None]
    opening_costs = opening - rebate if opening.any() else None
    limits = _limits_on_loads(problem)
    plain = on_matrix(problem, costs, weights, opening_costs=opening_costs, **limits)
    return plain, programme.constant + float(floors.sum()) + rebate * problem.p


def _costs(programme: Programme) -> Floats:
    """A customer that may be left out pays no more than that costs."""
    n, places = programme.problem.n, np.arange(len(programme))
    costs = np.empty((n, len(places)))
    for block in np.array_split(np.arange(n), 1 + costs.size // _PAIRS_AT_ONCE):
        costs[block] = programme.pair_costs(block[:, None], places)
    if programme.unserved_costs is not None:
        np.minimum(costs, programme.unserved_costs[:, None], out=costs)
    return costs
