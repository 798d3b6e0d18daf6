"""A problem with terms, begun without them."""

import attrs

from varignon import Choice, Driver, Instance, Metaheuristic, Run, Solution, compose, parameter
from varignon.kernels import Form, is_better

_FIRST_SHARE = 0.1  # of the budget, for the search that shows whether the terms bind
_SECOND_SHARE = 0.9  # of the rest, if they do not


@attrs.frozen(kw_only=True)
class TermsLast(Choice):
    """Where there are terms, solve the problem without them first, and go on from that answer.

    If the terms are rules alone, a bound without them holds with them, so an optimum that keeps to
    them ends the run. Without terms, this is the solver itself.
    """

    solver: Driver = parameter("vns", "Solves the problem without its terms.")
    with_terms: Driver = parameter("plan_annealing", "Goes on with them.")

    def choose(self, problem: Instance) -> Driver:
        if not problem.is_planned:
            return self.solver
        if not _stands_without_terms(problem):
            return self.with_terms
        return _WithoutAndWith(solver=self.solver, with_terms=compose(self.with_terms, problem))


def _stands_without_terms(problem: Instance) -> bool:
    """Whether there is something to choose, and the rest of the model still settles a free p."""
    if problem.p == len(problem.fixed) or problem.with_only().is_planned:
        return False
    if problem.form is Form.COUNT:
        return bool(problem.features & {"max_distance", "capacities"})
    return not problem.has_parking or problem.opening_costs is not None


@attrs.frozen(kw_only=True)
class _WithoutAndWith(Metaheuristic):
    name = "terms_last"
    solver: Driver = parameter(on=Instance.with_only)
    with_terms: Driver = parameter()

    handles = frozenset(
        {"terms", "centre", "coverage", "fewest", "other_objective"}
        | {"rate", "opening_costs", "free_p", "max_distance", "capacities", "split"}
    )

    def search(self, solution: Solution, run: Run) -> None:
        free = Solution(run.problem.with_only())
        if self._search_without(free, solution, run, _FIRST_SHARE, afresh=True):
            self._search_without(free, solution, run, _SECOND_SHARE, afresh=False)
        solution.restore(run.best or solution.snapshot())
        if not run.stopped:
            run.solve(self.with_terms, solution)

    def _search_without(
        self, free: Solution, solution: Solution, run: Run, share: float, *, afresh: bool
    ) -> bool:
        """Say whether the terms leave the answer as it is."""
        inner = run.solve(self.solver, free, run.remaining.share(share), afresh=afresh)
        if not free.is_feasible:
            return False
        solution.reset(free.places[free.movable], shares=free.shares)
        run.offer(solution)
        are_rules = run.problem.least_cost >= 0
        if are_rules and inner.lower_bound is not None:
            run.prove(inner.lower_bound)
        is_kept = solution.is_feasible and not is_better(free.objective, solution.objective)
        if not (are_rules and is_kept):
            solution.reset(free.places[free.movable])
            run.offer(solution)
        return are_rules and is_kept and not run.stopped
