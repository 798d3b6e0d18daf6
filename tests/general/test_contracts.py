"""What strangers may rely on under the general models, and what is refused."""

import contextlib
import pickle
import runpy

import attrs
import numpy as np
import pytest
from models import MAPS, check_modelled, enumerated, modelled
from plain import ROOT, close
from scipy import optimize

import varignon
from varignon import InputError, Problem, Solution, SpecError, UnreachableError, solve, sweep
from varignon.testing import ContractError, check

EXAMPLE = runpy.run_path(str(ROOT / "examples/varignon-example/varignon_example.py"))
Discs, OrderedMedian = EXAMPLE["Discs"], EXAMPLE["OrderedMedian"]
LINE = [[0, 0], [1, 0], [10, 0], [11, 0], [30, 0]]


@pytest.mark.parametrize("where", MAPS[:4])
@pytest.mark.parametrize("model", ["stranger", "stranger with slopes"])
def test_auto_solves_a_strangers_objective_on_sites(model, where):
    problem = modelled(model, where, n=12, seed=1)
    result = solve(problem, iterations=30)
    check_modelled(problem, result)
    assert (result.objective, result.lower_bound) == (close(enumerated(problem)), None)


@pytest.mark.parametrize("has_slopes", [True, False])
def test_one_facility_goes_where_a_strangers_objective_is_least(has_slopes):
    @attrs.frozen
    class Bare:
        def value(self, distances, weights):
            return ordered.value(distances, weights)

    ordered, points = OrderedMedian(worst=0.25), np.random.default_rng(0).random((16, 2))
    problem = Problem.continuous(points, 1, objective=ordered if has_slopes else Bare())
    least = optimize.minimize(
        lambda place: ordered.value(np.linalg.norm(points - place, axis=1), problem.weights),
        [0.5, 0.5],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    is_slow = pytest.warns(varignon.VarignonWarning, match="cannot compile Bare.value")
    with contextlib.nullcontext() if has_slopes else is_slow:
        assert solve(problem, iterations=5).objective == close(least.fun, 1e-4)


def test_a_cost_is_tried_on_the_problems_that_are_given_too():
    @attrs.frozen
    class Local:
        def distance(self, ax, ay, bx, by):
            if ax == bx > 500:
                raise ValueError("too far out")
            return abs(ax - bx) + abs(ay - by)

    check(Local)
    far_out = Problem.continuous(np.add(LINE, 1000), 2, metric="manhattan")
    with pytest.raises(ContractError, match="too far out"):
        check(Local, [attrs.evolve(far_out, metric=Local())])


def test_an_objective_is_checked_and_what_it_raises_reaches_the_caller():
    @attrs.frozen
    class Nearest:
        rises = True

        def value(self, distances, weights):
            return 1 / (1 + distances.max())

    @attrs.frozen
    class Failing:
        def value(self, distances, weights):
            return 1 // int(distances.min())

    check(OrderedMedian)
    with pytest.raises(ContractError, match="falls when a distance grows"):
        check(Nearest)
    with pytest.raises(ZeroDivisionError):
        solve(Problem.discrete(LINE, 2, objective=Failing()), "vns", iterations=3)


def to_discs(problem, locations):
    gaps = (
        np.linalg.norm(problem.points[:, None] - locations, axis=2) - problem.metric.radii[:, None]
    )
    return problem.weights @ gaps.clip(0).min(axis=1)


@pytest.mark.parametrize("make", [Problem.continuous, Problem.discrete])
def test_a_cost_that_differs_by_customer_is_priced_rightly_through_parts_and_merging(make):
    random = np.random.default_rng(0)
    points = random.random((20, 2))[np.arange(120) % 20]  # Alike in place, but only some in size.
    radii = random.choice([0.0, 0.05, 0.15], 120)
    problem = make(points, 6, weights=random.random(120), metric=Discs(radii))
    for spec in ("merge_duplicates(solver=vns)", "decompose(size=2)", "coarsen(groups=15)"):
        result = solve(problem, spec, iterations=10)
        assert result.objective == close(to_discs(problem, result.locations))
        assert result.objective <= result.trace[-1][1] * (1 + 1e-9)
    solution = Solution(problem, range(6))
    merged = solution.part(groups=problem.twins)
    assert merged.problem.n == len({(*point, r) for point, r in zip(points, radii, strict=True)})
    for part in (merged, solution.part([1, 4]), merged.part([0, 5])):
        assert part.cost == close(to_discs(part.problem, part.locations))
    with pytest.raises(InputError, match="radii has 120 entries for 5 customers"):
        make(LINE, 2, metric=Discs(radii))


@attrs.frozen(kw_only=True)
class Boastful(varignon.Metaheuristic):
    def search(self, solution, run):
        run.prove(0.5)


@attrs.frozen(kw_only=True)
class Declared(Boastful):
    handles = frozenset({"centre"})


def test_a_bound_counts_beyond_the_plain_problem_only_if_its_component_handles_the_model():
    plain, centre = Problem.discrete(LINE, 2), Problem.discrete(LINE, 2, objective="centre")
    assert solve(plain, Boastful()).lower_bound == 0.5
    ignored = solve(centre, attrs.evolve(varignon.compose("sequence"), stages=[Boastful()]))
    assert ignored.lower_bound is None
    assert "A bound was ignored" in ignored.notes[0]
    assert solve(centre, Declared()).lower_bound == 0.5
    with pytest.raises(SpecError, match=r"declared does not suit this problem: .* made for rate"):
        solve(Problem.discrete(LINE, 2, rate=2), Declared())
    with pytest.raises(SpecError, match="Whitaker's pass"):
        solve(centre, "fast_interchange(pricing=whitaker)")


@pytest.mark.parametrize("where", ["sites", "plane"])
@pytest.mark.parametrize("model", ["opening, free p", "centre", "coverage", "fewest"])
def test_plugins_that_were_written_for_release_1_serve_every_model(model, where):
    varignon.register(ROOT / "examples/varignon-example/varignon_example.py")
    problem = modelled(model, where, n=25)
    check_modelled(problem, solve(problem, "example.hybrid", iterations=30))


def test_a_free_p_is_found_whatever_the_start_holds():
    problem = Problem.discrete(LINE, opening_costs=5)
    assert problem.p is None
    for start in (None, [0], range(5)):
        result = solve(pickle.loads(pickle.dumps(problem)), start=start)
        assert (result.objective, result.opening_cost, result.problem["p"]) == (17, 15, 3)
    assert solve(problem.with_p(5)).objective == 25
    assert [each.objective for each in varignon.sweep(problem, [2, 3, 4])] == [30, 17, 21]
    assert varignon.evaluate(problem, [1]).objective == 54


def test_fixed_facilities_pay_like_any_other_unless_they_are_no_sites():
    assert solve(Problem.discrete(LINE, 1, fixed=[[2, 0]], opening_costs=7)).opening_cost == 7
    by_site = {"fixed": [[2, 0]], "opening_costs": [1, 2, 3, 4, 5]}
    assert solve(Problem.discrete(LINE, 1, **by_site)).opening_cost == 0
    assert solve(Problem.discrete(LINE, 1, **by_site, fixed_opening_costs=9)).opening_cost == 9
    anywhere = Problem.continuous(LINE, 2, fixed=[[2, 0]], opening_costs=7, fixed_opening_costs=[1])
    result = solve(anywhere, iterations=5)
    assert (result.opening_cost, result.objective) == (8, close(result.trace[-1][1]))


@pytest.mark.parametrize("objective", ["centre", "coverage(radius=20)"])
@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_where_the_objective_leaves_a_choice_distances_are_shortened(make, objective):
    points = [[0, 0], [40, 0], [20, 0], [1000, 0], [1001, 0], [1002, 0], [1010, 0]]
    problem = make(points, 2, weights=[1, 1, 1, 9, 1, 1, 1], objective=objective)
    start = [2, 6] if problem.is_discrete else [[20, 0], [1010, 0]]
    result = solve(problem, "vns", start=start, iterations=0)
    assert result.objective == (20 if objective == "centre" else 0)
    assert result.transport_cost == close(53, 1e-6)


def test_a_limit_that_p_cannot_meet_says_by_how_much():
    with pytest.raises(UnreachableError, match=r"leaves 1 unreached .* by 1\d beyond max_distance"):
        solve(Problem.discrete(LINE, 2, max_distance=1), iterations=20)


@pytest.mark.parametrize(
    ("p", "model", "message"),
    [
        (None, {}, "only be left free with opening costs"),
        (2, {"objective": "fewest", "max_distance": 3}, "p must be left out"),
        (None, {"objective": "fewest"}, "needs max_distance, capacities or both"),
        (2, {"objective": "centre", "opening_costs": 1}, "they go with sums, such as median"),
        (2, {"objective": "centre", "rate": 2}, "it goes with median"),
        (2, {"objective": "centre", "capacities": 9}, "serves each customer from the nearest"),
        (2, {"objective": "coverage(radius=n)"}, "cannot depend on n or p"),
        (2, {"objective": "vns"}, "not an objective"),
        (2, {"opening_costs": [1, 2]}, "one number, or 5"),
        (2, {"opening_costs": [1, 2, np.nan, 4, 5]}, "row 2"),
        (2, {"rate": 0}, "above 0"),
        (2, {"max_distance": -1}, "at least 0"),
        (2, {"demands": 1}, "need capacities"),
        (2, {"split": True}, "only capacities"),
        (2, {"capacities": 2}, "demand is 5, and with p=2, the facilities hold at most 4"),
        (2, {"capacities": 9, "demands": [1, 1, 10, 1, 1]}, "above every capacity: row 2"),
        (2, {"capacities": [9] * 5, "fixed": [[3, 3]]}, "has no capacity"),
        (2, {"candidates": LINE[:4], "max_distance": 5}, "row 4. The farthest is 19"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_the_reason(p, model, message):
    with pytest.raises(InputError, match=message):
        Problem.discrete(LINE, p, **model)


def test_another_model_keeps_p_unless_it_can_find_it():
    problem = Problem.discrete([[0, 0], [1, 0], [5, 0]], 2, rate=3)
    centre = problem.with_model(objective="centre")
    assert (centre.p, centre.rate, problem.with_model(opening_costs=1).p) == (2, 1, None)
    with pytest.raises(TypeError, match="Did you mean capacities"):
        problem.with_model(capacity=2)


def test_a_limit_that_cannot_be_met_is_given_in_km_and_miles():
    far = {"candidates": [[0, 0]], "metric": "great_circle", "max_distance": 16.09344}
    with pytest.raises(InputError, match=r"16.0934 km \(10 miles\).* 111.\d+ km \(69.\d+ miles"):
        Problem.discrete([[0, 1]], 1, **far)


def test_errors_fit_what_was_asked():
    points = [[0, 0], [9, 0]]
    with pytest.raises(InputError, match="at least 0, not -5"):
        Problem.discrete(points, 1, capacities=-5)
    with pytest.raises(InputError, match="nothing to sweep"):
        sweep(Problem.discrete(points, objective="fewest", max_distance=1), [1, 2])
