"""Solutions and generic searches with capacities, against plain arithmetic and the textbook MIP."""

import numpy as np
import pytest
from capacitated import VARIANTS, by_mip, capacitated, check_capacitated, cost_of
from plain import close

import varignon
from varignon import Problem, Solution, kernels

MAPS = ["sites", "matrix", "plane", "globe"]
SPECS = [
    "vns",
    "vns(neighbourhood=p_median, local_search=fast_interchange)",
    "vns(neighbourhood=drop_add, local_search=rls)",
    "vns(neighbourhood=reallocation, local_search=chain([ialt, fast_interchange]))",
    "tabu",
    "tabu(neighbourhood=reallocation, start=multistart(local_search=rls, iterations=5))",
    "annealing(start=greedy)",
    "genetic(founders=4, local_search=rls)",
    "ant_colony(local_search=rls, heuristic=1)",
    "local_annealing",
    "decompose(size=2, local_search=fast_interchange)",
]
both = pytest.mark.parametrize("split", [False, True])


def started(problem, random):
    solution = Solution(problem)
    for site in random.permutation(solution.problem.site_count):
        if len(solution) < solution.problem.p and solution.is_vacant(site):
            solution.open(site)
    while len(solution) < solution.problem.p:
        solution.open(solution.problem.site_count - 1)
    solution.reassign()
    return solution


def check(problem, solution, exactly=False):
    is_open, shares = (
        solution.sites != solution.state.tariff.parking,
        np.zeros((problem.n, len(solution))),
    )
    customers, facilities, pieces = solution.shares
    shares[customers, facilities] = pieces
    given = (
        (solution.sites[is_open], None)
        if problem.is_discrete
        else (None, solution.locations[is_open])
    )
    expected = np.inf if shares[:, ~is_open].any() else cost_of(problem, shares[:, is_open], *given)
    assert solution.is_feasible == (expected < np.inf)
    assert not solution.is_feasible or solution.objective == close(expected)
    assert not exactly or expected == pytest.approx(by_mip(problem, *given), rel=1e-7)


def changed_by(solution, change, *arguments):
    with solution.trial() as trial:
        change(*arguments)
        solution.reassign()
        return trial.change


@both
@pytest.mark.parametrize("where", MAPS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_moves_and_prices_are_true(variant, where, split):
    for seed in range(2):
        problem, random = capacitated(variant, where, split, seed=seed), np.random.default_rng(seed)
        solution = started(problem, random)
        for step, site in enumerate(random.integers(solution.problem.site_count, size=8).tolist()):
            check(problem, solution, exactly=split and step % 3 == 1)
            if not solution.is_vacant(site):
                continue
            near, movable = {"abs": 1e-9 * max(solution.cost, 1), "rel": 1e-9}, solution.movable
            swaps = [changed_by(solution, solution.move, facility, site) for facility in movable]
            assert solution.price_swaps([site], movable)[0] == pytest.approx(swaps, **near)
            opening = changed_by(solution, solution.open, site)
            assert solution.price_openings([site])[0] == pytest.approx(opening, **near)
            closings = [changed_by(solution, solution.close, facility) for facility in movable]
            assert solution.closing_costs()[movable] == pytest.approx(closings, **near)
            facility, change = solution.price_swap(site)
            assert change == pytest.approx(swaps[facility - movable.start], **near)
            solution.move(facility, site)
            for step_down in (solution.reassign, solution.locate, solution.reassign):
                before = solution.cost
                step_down()
                assert solution.cost <= before * (1 + 1e-11)


@pytest.mark.parametrize("fill", [0.7, 1.0])
@pytest.mark.parametrize("where", ["sites", "matrix"])
def test_the_shares_stay_the_cheapest_as_facilities_move(where, fill):
    problem, random = capacitated("plain", where, True, 60, 8, 3, fill), np.random.default_rng(0)
    solution = started(problem, random)
    for site in random.integers(60, size=100).tolist():
        if solution.is_vacant(site):
            solution.move(int(random.integers(8)), site)
            assert solution.cost == close(Solution(problem, solution.sites).cost)
    check(problem, solution, exactly=True)


@both
def test_two_facilities_on_a_site_share_its_capacity(split):
    problem = Problem.discrete([[0, 0], [1, 0], [9, 0], [9, 1]], 2, capacities=2, split=split)
    assert Solution(problem, [0, 2]).is_feasible
    assert not Solution(problem, [0, 0]).is_feasible


def test_records_and_parts_keep_the_assignment():
    problem = capacitated("plain", "sites", False, n=40, p=5, seed=3)
    solution = started(problem, np.random.default_rng(0))
    good = solution.assignment
    solution.assign(np.arange(40), (good + 1) % 5)
    odd, snapshot = solution.assignment.tolist(), solution.snapshot()
    kernels.kernel(remembering)(solution.state)
    assert solution.copy().assignment.tolist() == odd
    assert solution.part().assignment.tolist() == odd
    part = solution.part(groups=np.arange(40)[::-1], sites=[0, 1])
    assert part.origin.lift(part.snapshot()).assignment.tolist() == odd
    solution.reassign()
    with solution.as_remembered():
        assert solution.assignment.tolist() == odd
    solution.restore(snapshot)
    assert (solution.assignment.tolist(), solution.cost) == (odd, close(snapshot.cost))


def remembering(state: kernels.State) -> None:
    kernels.remember_best(state)


@both
@pytest.mark.parametrize("where", MAPS)
def test_what_a_part_gains_the_whole_gains(where, split):
    solution = started(capacitated("plain", where, split, 40, 5, 1), np.random.default_rng(0))
    before, part = solution.cost, solution.part([0, 2, 3])
    gain = part.cost
    part.locate()
    part.reassign()
    gain -= part.cost
    solution.put_back(part)
    assert gain > 0 or where == "matrix"
    assert solution.cost <= (before - gain) * (1 + 1e-12)


@both
@pytest.mark.parametrize("where", MAPS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_generic_parts_give_true_results(variant, where, split):
    for seed, spec in enumerate(SPECS):
        problem = capacitated(variant, where, split, seed=seed, fill=0.7)
        result = varignon.solve(problem, spec, iterations=5, threads=1)
        check_capacitated(problem, result)
        assert result.objective <= result.trace[-1][1] * (1 + 1e-9)
    again = varignon.solve(problem, "vns", iterations=0, start=result)
    assert again.objective <= result.objective * (1 + 1e-9)
    assert varignon.evaluate(problem, result).objective <= result.objective * (1 + 1e-9)


@both
@pytest.mark.parametrize("spec", SPECS)
def test_fixed_facilities_leave_only_the_assignment(spec, split):
    points = np.random.default_rng(0).random((12, 2))
    problem = Problem.discrete(points, 3, fixed=np.array([0, 1, 2]), capacities=4, split=split)
    check_capacitated(problem, varignon.solve(problem, spec, iterations=3, threads=1))


@both
def test_an_overload_is_an_error_with_its_figures(split):
    problem = Problem.discrete([[0, 0], [1, 0], [2, 0]], 2, capacities=[1, 0.5, 5], split=split)
    with pytest.raises(
        varignon.UnreachableError, match=r"overloads . of the facilities, by 1\.5 in"
    ):
        varignon.evaluate(problem, np.array([0, 1]))


@both
def test_capacities_that_cannot_bind_change_nothing(split):
    points = np.random.default_rng(0).random((40, 2))
    plain = varignon.solve(Problem.discrete(points, 4), iterations=5)
    problem = Problem.discrete(points, 4, capacities=40, split=split)
    result = varignon.solve(problem, iterations=5)
    check_capacitated(problem, result)
    assert (result.objective, result.lower_bound) == (plain.objective, plain.lower_bound)
    assert result.problem["capacities"]


@both
@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_capacities_that_are_slack_are_left_out_of_the_search(make, split):
    points = np.random.default_rng(0).random((200, 2))
    plain = varignon.solve(make(points, 10))
    assert np.bincount(plain.assignment).max() < 45
    problem = make(points, 10, capacities=45, split=split)
    result = varignon.solve(problem)
    check_capacitated(problem, result)
    assert (result.stop, result.objective) == ("optimal", pytest.approx(plain.objective, rel=1e-6))
    assert not {"branch_and_bound", "with_bound"} & result.components.keys()


def test_capacities_that_only_look_slack_are_kept_to():
    # From sites 1 and 4 no customer would change, but without capacities the far one stands alone.
    points = [[x, 0] for x in (0, 1, 2, 10, 11, 12, 40)]
    problem = Problem.discrete(points, 2, capacities=5)
    result = varignon.solve(problem, start=[1, 4])
    check_capacitated(problem, result)
    assert "lagrangian" in result.components
    assert (result.objective, result.stop) == (33, "optimal")
    assert varignon.solve(Problem.discrete(points, 2)).objective == 30
