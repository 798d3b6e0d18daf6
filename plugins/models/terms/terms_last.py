"""A problem with terms, begun without those that are hardest to heed."""

import attrs

from varignon import (
    Choice,
    Driver,
    Instance,
    Metaheuristic,
    Run,
    Solution,
    Start,
    UnreachableError,
    compose,
    parameter,
)
from varignon.kernels import Form, is_better

from ..problems import is_rule, may_leave_out
from ..programmes.any_objective import RuleKeepingAnnealing, has_only_terms_on_sites
from ..programmes.folding import Folded, can_fold
from ..programmes.plane.search import PlaneSearch, suits_plane_search
from ..programmes.search import HANDLED
from ..programmes.site_rules import binding_rows
from ..programmes.start import RoughStart

_FIRST_SHARE = 0.1  # of the budget, for the search that shows whether the terms bind
_SECOND_SHARE = 0.9  # of the rest, if they do not
_IDLE_SHARE = 0.9  # for one search in place of those two, if the terms do not look as if they could
_PRICED_SHARE = 0.3  # for a start that heeds the lowered terms, where others have prices


@attrs.frozen(kw_only=True)
class TermsLast(Choice):
    """Where there are terms, solve an easier problem first, and go on from that answer.

    The easier problem keeps the lowered terms if others are not lowered, and else none. Where only
    rules are left out, its bound holds with them, so an optimum that keeps to them ends the run.
    Terms that only change the costs are folded into a matrix for the solver. Lowered terms have
    searches of their own in the plane, and under objectives that are not lowered. Without terms, this
    is the solver itself.
    """

    name = "_terms_last"
    solver: Driver = parameter("vns", "Solves problems without terms.")
    lowered: Driver = parameter("programme_search", "Goes on, on sites, if all terms are lowered.")
    with_terms: Driver = parameter("plan_annealing", "Goes on with any others.")

    def choose(self, problem: Instance) -> Driver:
        if not problem.is_planned or (problem.form is None and not problem.terms):
            return self.solver
        last, needs_start = self._last_stage(problem)
        easier = _easier(problem)
        is_of_use = needs_start or _leaves_out_only_rules(problem, easier)
        if not (easier.terms or (is_of_use and _stands_without_terms(problem))):
            return last
        return _EasierFirst(
            solver=self if easier.terms else self.solver,
            then=compose(last, problem),
            needs_assignment=last is self.with_terms,
        )

    def _last_stage(self, problem: Instance) -> tuple[Driver, bool]:
        """The driver that heeds all the terms, and whether it needs a good start."""
        if suits_plane_search(problem):
            return PlaneSearch(), _has_rules_to_meet(problem)
        if has_only_terms_on_sites(problem):
            return RuleKeepingAnnealing(), True
        if not _is_lowered(problem):
            return self.with_terms, True
        if can_fold(problem):
            return Folded(solver=self.solver), False
        return self.lowered, False


def _has_rules_to_meet(problem: Instance) -> bool:
    """In the plane, tight rules may leave no good plan among a sample of places.

    The answer without terms spreads its facilities evenly and reaches everyone, so it mostly comes
    near to keeping them. It is no guide where customers may go unserved.
    """
    has_rules = "max_distance" in problem.features or any(map(is_rule, problem.terms))
    return has_rules and not may_leave_out(problem)


def _is_lowered(problem: Instance) -> bool:
    return problem.is_discrete and not problem.programme.left_out


def _easier(problem: Instance) -> Instance:
    """With the lowered terms if that makes all of it lowered, though it is not now; else with none."""
    if problem.is_discrete and problem.programme.left_out:
        left_out = {type(each) for each in problem.programme.left_out}
        if left_out <= {type(term) for term in problem.terms}:
            return problem.with_only(term for term in problem.terms if type(term) not in left_out)
    return problem.with_only()


def _leaves_out_only_rules(problem: Instance, easier: Instance) -> bool:
    kept = {type(term) for term in easier.terms}
    are_rules = all(is_rule(term) for term in problem.terms if type(term) not in kept)
    return are_rules and not problem.with_only().is_planned


def _stands_without_terms(problem: Instance) -> bool:
    """Whether there is something to choose, and the rest of the model still settles a free p."""
    if problem.p == len(problem.fixed) or problem.with_only().is_planned:
        return False
    if problem.form is Form.COUNT:
        return bool(problem.features & {"max_distance", "capacities"})
    return not problem.has_parking or problem.opening_costs is not None


def _look_idle(solution: Solution) -> bool:
    """Whether no set of sites can break a rule, and even these arbitrary places keep the others."""
    problem = solution.problem
    if problem.is_discrete and binding_rows(problem.programme):
        return False
    if problem.capacities is None:
        return solution.is_feasible
    trial = Solution(problem.uncapacitated())
    trial.reset(solution.places[solution.movable], shares=solution.shares)
    return trial.is_feasible


@attrs.frozen(kw_only=True)
class _EasierFirst(Metaheuristic):
    name = "_terms_last"
    solver: Driver = parameter(on=_easier)
    then: Driver = parameter()
    needs_assignment: bool  # or else `then` takes only the places, and assigns by itself
    start: Start = attrs.Factory(lambda: RoughStart(most_pairs=0))

    handles = HANDLED

    def search(self, solution: Solution, run: Run) -> None:
        free = Solution(_easier(run.problem))
        are_rules = _leaves_out_only_rules(run.problem, free.problem)
        share = _PRICED_SHARE if free.problem.terms and not are_rules else _FIRST_SHARE
        if are_rules and not self.needs_assignment and _look_idle(solution):
            self._search_easier(free, solution, run, _IDLE_SHARE, afresh=True)
        elif self._search_easier(free, solution, run, share, afresh=True):
            self._search_easier(free, solution, run, _SECOND_SHARE, afresh=False)
        if (self.needs_assignment or run.stopped) and not run.is_over:
            solution.reset(solution.places[solution.movable])
            run.offer(solution)
            solution.restore(run.best or solution.snapshot())
        if not run.stopped:
            run.solve(self.then, solution)

    def _search_easier(
        self, free: Solution, solution: Solution, run: Run, share: float, *, afresh: bool
    ) -> bool:
        """Say whether the other terms leave the answer as it is."""
        try:
            inner = run.solve(self.solver, free, run.remaining.share(share), afresh=afresh)
        except UnreachableError:  # Then the whole has no solution either.
            solution.reset(free.places[free.movable])
            run.offer(solution)
            raise
        except KeyboardInterrupt:  # So that the search is not lost.
            _take_over(free, solution, run)
            raise
        if not _take_over(free, solution, run):
            return False
        are_rules = _leaves_out_only_rules(run.problem, free.problem)
        if are_rules and inner.lower_bound is not None:
            run.prove(inner.lower_bound)
        is_kept = solution.is_feasible and not is_better(free.objective, solution.objective)
        return are_rules and is_kept and not run.stopped


def _take_over(free: Solution, solution: Solution, run: Run) -> bool:
    """Offer the run the easier problem's answer, and say whether there was one."""
    if len(free) < free.problem.p or not free.is_feasible:
        return False
    solution.reset(free.places[free.movable], shares=free.shares)
    run.offer(solution)
    return True
