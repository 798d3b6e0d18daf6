"""Single sourcing by way of split demand."""

import attrs
import numpy as np

from varignon import Driver, Instance, Metaheuristic, Run, Solution, Start, parameter

from ...tools.suitability import needs_single_source
from .advice import advice_of
from .common import start_by_demand

_SHARE = 0.8  # of the budget, for the solver;
_WITHOUT_ROUNDING = 0.97  # and where it will split no customer, so that nothing needs repair


@attrs.frozen(kw_only=True)
class RelaxAndRound(Metaheuristic):
    """With capacities: search as if demand could be split, then give each customer its largest share.

    Fewer customers than facilities are ever split, so little is lost where each facility has many,
    and nothing where all demands are equal. The iterations of both stages are this driver's.
    """

    start: Start = start_by_demand()
    solver: Driver = parameter(
        "transport_annealing",
        "This driver solves the problem as if demand could be split.",
        on=Instance.divisible,
    )
    refiner: Driver = parameter(
        "ruin_and_recreate(borders=True)", "Removes the overloads that rounding leaves."
    )

    suits = staticmethod(needs_single_source)

    def search(self, solution: Solution, run: Run) -> None:
        problem = run.problem
        relaxed = Solution(problem.divisible(), solution.places[len(problem.fixed) :])
        share = _WITHOUT_ROUNDING if has_whole_shares(problem) else _SHARE
        try:
            if solution.movable:
                run.solve(self.solver, relaxed, run.remaining.share(share))
        finally:
            _round(relaxed, solution, run)  # Also after Ctrl-C, so that the search is not lost.
        if len(relaxed.shares[0]) == problem.n and solution.is_feasible:
            run.refine("varignon.alt", solution)
        elif not run.stopped:
            advice_of(run).tolls = relaxed.tolls
            run.solve(self.refiner, solution)
            advice_of(run).tolls = None


def _round(relaxed: Solution, solution: Solution, run: Run) -> None:
    """Take the places, and each customer's largest share, with any overloads that this brings."""
    relaxed.reassign()
    run.charge(relaxed)
    for facility, place in zip(solution.movable, relaxed.places[solution.movable], strict=True):
        solution.move(facility, place)
    solution.assign(np.arange(run.problem.n), relaxed.assignment)
    with solution.trial():  # The refiner does better from the overloads themselves.
        solution.reassign()
        run.offer(solution)


def has_whole_shares(problem: Instance) -> bool:
    """Whether all demands are equal and each capacity holds a whole number of them."""
    assert problem.demands is not None
    assert problem.capacities is not None
    demand, fixed = problem.demands.max(), problem.fixed_capacities
    counts = np.append(problem.capacities, [] if fixed is None else fixed) / (demand or 1.0)
    return bool(
        np.isin(problem.demands, (0, demand)).all()
        and np.allclose(counts, counts.round(), rtol=1e-12)
    )
