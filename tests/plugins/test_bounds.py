"""The kind `Bound`, and the scheduler that shares a run between a search and a bound."""

import itertools
import math

import attrs
import numpy as np
import pytest
from plain import new_run

import varignon
from varignon import Bound, Budget, Problem, Solution, SpecError
from varignon.plugins import Vns, WithBound
from varignon.plugins.combinators.scheduler import Scheduler
from varignon.plugins.models.median.dual import Dual
from varignon.plugins.tools.cores import core_of
from varignon.plugins.tools.proofs import Proof, ProofState
from varignon.plugins.tools.rounds import Round
from varignon.testing import ContractError, check

COSTS = np.random.default_rng(0).integers(1, 99, (30, 12)).astype(float)
POINTS = np.random.default_rng(1).uniform(0, 100, (40, 2))
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS[:12], axis=2)


def optimum(costs, p, value=np.sum):
    choices = itertools.combinations(range(costs.shape[1]), p)
    return min(value(costs[:, list(sites)].min(axis=1)) for sites in choices)


def costs_of(problem):
    columns = [problem.costs_from(site) for site in range(problem.site_count)]
    return problem.weights[:, None] * np.column_stack(columns)


class OnSites:
    def suits(self, problem):
        return None if problem.is_discrete else "it needs sites"


@attrs.frozen
class AllOpen(OnSites):
    def lower_bound(self, solution, run):
        return costs_of(run.problem).min(axis=1).sum()


@attrs.frozen
class Enumeration(Bound):
    """Each step prices one choice of sites, and counts no work."""

    def begin_proof(self, solution, run):
        return Choices(run.problem)


class Choices:
    state = "sharing"

    def __init__(self, problem):
        self.costs, self.least = costs_of(problem), math.inf
        self.choices = itertools.combinations(range(problem.site_count), problem.p)

    def advance(self, best, run):
        if (sites := next(self.choices, None)) is None:
            self.state = "finished"
            run.prove(self.least)
            return None
        self.least = min(self.least, self.costs[:, list(sites)].min(axis=1).sum())
        return sites


@attrs.frozen(kw_only=True)
class Idle(varignon.Metaheuristic):
    """It finds nothing, and notes how many sites it was given."""

    seen = []  # noqa: RUF012

    def search(self, solution, run):
        self.seen.append(run.problem.site_count)
        for _ in run.iterate():
            run.charge(100_000)


def test_a_bound_of_one_method_is_reported_beside_any_driver():
    result = varignon.solve(Problem.from_costs(COSTS, 3), WithBound(bound=AllOpen()), iterations=20)
    assert result.lower_bound == COSTS.min(axis=1).sum() < result.objective


def test_a_bound_in_steps_hands_over_its_solutions_and_ends_the_run():
    solver = WithBound(solver=Idle(), bound=Enumeration(), proving=0.5)
    result = varignon.solve(Problem.from_costs(COSTS, 3), solver, seed=0)
    assert (result.stop, result.objective) == ("optimal", optimum(COSTS, 3))


@pytest.mark.parametrize("budget", [{}, {"iterations": 30}], ids=["work", "iterations"])
@pytest.mark.parametrize(
    ("bound", "model", "value"),
    [
        ("lagrangian_relaxation", {}, np.sum),
        ("set_cover_relaxation", {"objective": "centre"}, np.max),
        ("coverage_relaxation", {"objective": "coverage(25)"}, lambda d: np.sum(d > 25)),
        ("knapsack_relaxation", {"capacities": 40}, np.sum),
    ],
)
def test_each_built_in_bound_proves_the_optimum_beside_vns(bound, model, value, budget):
    problem = Problem.discrete(POINTS, 3, candidates=POINTS[:12], **model)
    spec = f"with_bound(solver=vns, bound={bound}, proving=0.9)"
    result = varignon.solve(problem, spec, seed=0, **budget)
    best = optimum(DISTANCES, 3, value)
    assert result.objective == pytest.approx(best)
    assert best * (1 - 1e-6) <= result.lower_bound <= best * (1 + 1e-12)


def test_the_bound_in_the_plane_can_be_named():
    problem = Problem.continuous(POINTS, 3)
    result = varignon.solve(problem, "with_bound(bound=column_generation)", seed=0)
    assert result.stop == "optimal"
    assert result.objective == pytest.approx(varignon.solve(problem).objective)


def test_the_driver_searches_the_core_and_all_the_sites():
    class WithCore(Choices):
        def core(self, best, size, run):
            return [0, 1]

    @attrs.frozen
    class Guide:
        def begin_proof(self, solution, run):
            return WithCore(run.problem)

    Idle.seen.clear()
    varignon.solve(Problem.from_costs(COSTS, 3), WithBound(solver=Idle(), bound=Guide()), seed=0)
    assert max(Idle.seen[::2]) <= 2 + 3
    assert set(Idle.seen[1::2]) == {12}


def test_a_counted_run_with_a_bound_repeats_at_any_number_of_threads():
    problem = Problem.from_costs(np.random.default_rng(2).integers(100, 200, (60, 60)), 8)
    spec = "with_bound(solver=recombine(local_search=None), bound=lagrangian_relaxation)"
    one, three = (varignon.solve(problem, spec, seed=0, threads=each) for each in (1, 3))
    assert one.lower_bound is not None
    assert (one.objective, one.lower_bound) == (three.objective, three.lower_bound)
    assert one.iterations == three.iterations


def test_a_bound_is_refused_on_a_model_that_it_does_not_handle():
    problem = Problem.from_costs(COSTS, 3, objective="centre")
    with pytest.raises(SpecError, match=r"no `handles`.*centre"):
        varignon.solve(problem, WithBound(bound=AllOpen()))
    with pytest.raises(SpecError, match="not made for centre"):
        varignon.solve(problem, "with_bound(bound=lagrangian_relaxation)")


@pytest.mark.parametrize("value", [math.nan, "12"])
def test_a_bound_that_is_no_number_is_an_error(value):
    @attrs.frozen
    class Broken:
        def lower_bound(self, solution, run):
            return value

    with pytest.raises(SpecError, match="must return a number"):
        varignon.solve(Problem.from_costs(COSTS, 3), WithBound(bound=Broken()))


def test_a_class_needs_one_of_the_two_methods():
    @attrs.frozen
    class Empty(Bound):
        pass

    with pytest.raises(SpecError, match="must be a bound"):
        WithBound(solver=Vns(), bound=Empty())


def test_check_passes_a_true_bound_and_finds_a_false_one():
    @attrs.frozen
    class Boastful:
        def lower_bound(self, solution, run):
            return solution.objective

    check(AllOpen())
    with pytest.raises(ContractError, match="but a solution has the objective"):
        check(Boastful(), [Problem.from_costs(COSTS, 3)])


class Scripted(Proof):
    def __init__(self, state, worth):
        self.state, self._worth = state, worth

    def worth(self, best, round_, run):
        return self._worth

    def advance(self, best, run):
        work = run.remaining.work
        run.charge(work)
        return work


def scheduled(proof, share=None):
    problem = Problem.from_costs(COSTS, 3)
    run = new_run(problem)
    return Scheduler(proof, Solution(problem, [0, 1, 2]), run, share=share), run


def four_searches(scheduler):
    """What the tasks of a round give, in order: "s" for a search, and its work for a step."""

    def search(run):
        run.charge(100)
        return "s"

    outcomes = []
    round_ = Round([Budget(work=100)] * 4, 1, 0)
    scheduler.side_by_side(round_, lambda budgets: [(search, b) for b in budgets], outcomes.append)
    return outcomes


@pytest.mark.parametrize(
    ("state", "worth", "expected"),
    [
        (ProofState.WAITING, 0, ["s"]),
        (ProofState.LEADING, 3, [300, "s"]),
        (ProofState.SHARING, 3, [300, *"ssss"]),
        (ProofState.SHARING, 0, [*"ssss"]),
        (ProofState.REPLACING, 3, [300, "s"]),
        (ProofState.REPLACING, 0.5, [50, *"ssss"]),
        (ProofState.FOLLOWING, 2, [*"ssss", 200]),
        (ProofState.FINISHED, 3, [*"ssss"]),
    ],
)
def test_the_state_and_the_worth_divide_a_round(state, worth, expected):
    assert four_searches(scheduled(Scripted(state, worth))[0]) == expected


def test_a_bound_with_a_share_keeps_to_it_in_growing_turns():
    scheduler, run = scheduled(Scripted(ProofState.FOLLOWING, 1000), share=0.25)
    turns = [each for _ in range(200) for each in four_searches(scheduler) if each != "s"]
    assert 0.18 * run.work < sum(turns) <= 0.25 * run.work
    assert turns[-1] > 20 * turns[0]


def test_a_core_has_the_sites_in_use_and_the_cheapest_others():
    usage, reduced = np.array([0, 0.4, 0, 0, 0.9, 0]), np.array([5.0, 9, 1, 2, 0, 3])
    assert core_of(usage, reduced, 2).tolist() == [1, 2, 3, 4]
    assert core_of(usage, reduced, 1, among=np.array([0, 2, 5]), kept=[2]).tolist() == [1, 2, 4, 5]
    assert core_of(usage, reduced, 2, most=1).tolist() == [4]


def test_the_first_multipliers_prove_a_median_whose_facilities_mostly_serve_one_customer():
    """On a grid, each customer without a facility of its own pays at least 1."""
    points = np.random.default_rng(0).permutation(np.argwhere(np.ones((70, 70))))[:900]
    problem = Problem.discrete(points, 750, rounding="floor")
    solution = Solution(problem, varignon.solve(problem, "fast_interchange").sites)
    dual = Dual(solution)
    dual._climb = lambda *_: None
    dual.improve(solution.cost, new_run(problem))
    assert dual.bound == pytest.approx(900 - 750)
