"""Solving a problem of very many customers through one of far fewer."""

import attrs
import numpy as np

from varignon import Driver, Instance, LocalSearch, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Ints

from ..tools.order import shuffled
from ..tools.suitability import needs_coordinates, needs_customers_apart
from .grouping import compact_groups


@attrs.frozen(kw_only=True)
class Coarsen(Metaheuristic):
    """Merge near customers into weighted groups, solve that problem, and refine on the real one.

    In the solver's formulas, n is the number of groups. Its iterations are this driver's.
    """

    solver: Driver = parameter(
        "recombine", "Solves the problem of the groups.", on=lambda problem: problem
    )
    groups: int = parameter(
        "max(30 * p, 3000)",
        "How many groups the customers are merged into.",
        low=1,
        tune=(500, 30_000),
    )
    share: float = parameter(0.7, "The solver's share of the budget.", low=0.01, high=1)
    local_search: LocalSearch | None = parameter("alt", "Refines the result on the real customers.")

    def suits(self, problem: Instance) -> str | None:
        return needs_coordinates(problem) or needs_customers_apart(problem)

    def search(self, solution: Solution, run: Run) -> None:
        groups, central = compact_groups(run.problem, self.groups, run)
        if run.stopped:
            return
        coarse = solution.part(groups=groups, sites=self._sites(solution, central))
        try:
            run.solve(self.solver, coarse, run.remaining.share(self.share), afresh=True)
        except KeyboardInterrupt:
            if len(coarse) == len(solution):
                solution.put_back(coarse)
                run.offer(solution)
            raise
        with solution.trial() as trial:
            solution.put_back(coarse)
            run.offer(solution)
            run.refine(self.local_search, solution)
            if trial.improved:
                trial.keep()

    def _sites(self, solution: Solution, central: Ints) -> Ints | None:
        """The homes of the groups' central customers, and all sites if there are no more than groups."""
        problem, space = solution.problem, solution.state.space
        if not problem.is_discrete:
            return None
        spare = problem.site_count if problem.site_count <= self.groups else problem.p
        return np.append(space.home[space.number[central]], shuffled(problem.site_count)[:spare])
