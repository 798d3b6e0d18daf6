"""Random sequences of operations, each checked against a plain recomputation."""

import numpy as np
import pytest
from plain import KINDS, check_solution, close, example, facility_costs, site_costs

from varignon import Move, Problem, Solution


def started(problem, random):
    free = [
        site
        for site in random.permutation(problem.site_count).tolist()
        if site not in problem.fixed
    ]
    return Solution(problem, free[: problem.p - len(problem.fixed)])


def random_place(problem, random):
    site = int(random.integers(problem.site_count))
    if problem.is_discrete or random.random() < 0.5:
        return site
    return tuple(problem.sites[site] * random.uniform(0.3, 1.0))


def disturb(solution, random):
    problem, operation = solution.problem, random.integers(7)
    facility = random.choice(solution.movable)
    if operation == 0 and len(solution) < 2 * problem.p:
        solution.open(random_place(problem, random))
    elif operation == 1 and len(solution.movable) > 1:
        solution.close(facility)
    elif operation == 2:
        solution.assign(random.integers(problem.n, size=3), random.integers(len(solution), size=3))
    elif operation == 3:
        before = solution.cost
        solution.locate(random.integers(len(solution)))
        assert solution.cost <= before * (1 + 1e-12)
    elif operation == 4:
        solution.reassign()
        check_solution(solution, nearest=True)
    else:
        solution.move(facility, random_place(problem, random))
    check_solution(solution)


def state_of(solution):
    snapshot = solution.snapshot()
    return snapshot.places.tolist(), snapshot.sites.tolist(), solution.assignment.tolist()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "p"), [(12, 3), (300, 30)])
def test_operations_and_nested_trials_match_plain_numpy(kind, n, p):
    random = np.random.default_rng(1)
    solution = started(example(kind, n, p), random)

    def play(depth):
        for _ in range(4):
            if depth < 3 and random.random() < 0.5:
                before, cost, keep = state_of(solution), solution.cost, random.random() < 0.5
                with solution.trial() as trial:
                    play(depth + 1)
                    if keep:
                        before, cost = state_of(solution), solution.cost
                        trial.keep()
                assert state_of(solution) == before
                assert solution.cost == close(cost, 1e-14)
            disturb(solution, random)

    for _ in range(4):
        play(0)
    members = [solution.members(facility) for facility in range(len(solution))]
    assert all((solution.assignment[own] == facility).all() for facility, own in enumerate(members))
    assert sum(map(len, members)) == n


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "p"), [(12, 3), (200, 25)])
def test_swap_prices_match_brute_force_as_the_solution_changes(kind, n, p):
    random = np.random.default_rng(2)
    problem = example(kind, n, p)
    solution, everywhere = started(problem, random), site_costs(problem)
    for _ in range(25):
        disturb(solution, random)
        costs, site = facility_costs(problem, solution), int(random.integers(problem.site_count))
        now, changes = costs.min(axis=1).sum(), {}
        for facility in solution.movable:
            others = np.delete(costs, facility, axis=1).min(axis=1, initial=np.inf)
            changes[facility] = np.minimum(others, everywhere[:, site]).sum() - now
            if len(solution) > 1:
                assert solution.closing_costs()[facility] == pytest.approx(
                    others.sum() - now, abs=1e-9 * now
                )
        leaving, change = solution.price_swap(site)
        assert change == pytest.approx(min(changes.values()), abs=1e-9 * now)
        assert change == pytest.approx(changes[leaving], abs=1e-9 * now)


def test_many_facilities_are_found_through_their_cells():
    random = np.random.default_rng(3)
    solution = started(example("euclidean", 2500, 1100), random)
    for _ in range(12):
        disturb(solution, random)
    solution.reassign()
    check_solution(solution, nearest=True)


def test_a_move_costs_what_it_disturbs_and_not_n_times_p():
    def work_of_moves(n):
        random = np.random.default_rng(0)
        solution = started(Problem.continuous(random.random((n, 2)), n // 20), random)
        solution.state.meter.work = 0
        for _ in range(200):
            with solution.trial():
                solution.move(random.choice(solution.movable), int(random.integers(n)))
                solution.reassign()
        return solution.state.meter.work

    assert work_of_moves(64_000) < 2 * work_of_moves(1000)


def test_the_cost_does_not_drift_when_huge_terms_come_and_go():
    problem = Problem.continuous([[0, 0], [1e6, 0], [1e6 + 1, 0]], 2, weights=[1e8, 1e8, 1e-8])
    solution = Solution(problem, [0, 1])
    for step in range(100):
        solution.move(1, (0.1 * step, 3.7))
        solution.move(1, 1)
    assert solution.cost == pytest.approx(1e-8, rel=1e-6)


def test_fixed_facilities_cannot_be_moved_or_closed():
    solution = started(example("fixed"), np.random.default_rng(0))
    before = solution.locations[:2]
    with pytest.raises(ValueError, match="fixed"):
        solution.move(1, 7)
    with pytest.raises(ValueError, match="fixed"):
        solution.close(0)
    solution.locate(0)
    assert np.array_equal(solution.locations[:2], before)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda solution: solution.move(9, 0),
        lambda solution: solution.move(-1, 0),
        lambda solution: solution.move(0, 999),
        lambda solution: solution.move(0, (1.0, 2.0)),
        lambda solution: solution.assign(0, 5),
        lambda solution: solution.assign(999, 0),
        lambda solution: solution.members(5),
        lambda solution: solution.reset([0, 999]),
        lambda solution: solution.reset([1.5, 2.5]),
        lambda solution: solution.reset([True, False, True]),
        lambda solution: solution.price_openings((3.5, 2.0)),
        lambda solution: solution.price_swaps([7], [0.5]),
        lambda solution: solution.part(solution.sites > 9),
        lambda solution: solution.part(sites=np.arange(solution.problem.site_count) > 9),
        lambda solution: solution.restore(Solution(example("matrix"), [0]).snapshot()),
    ],
)
def test_misuse_raises_and_never_reaches_a_kernel(misuse):
    solution = started(example("discrete"), np.random.default_rng(0))
    with pytest.raises((ValueError, IndexError)):
        misuse(solution)
    check_solution(solution, nearest=True)


def test_a_copy_is_independent_and_keeps_a_far_assignment():
    solution = started(example("euclidean"), np.random.default_rng(0))
    solution.assign(range(10), 3)
    twin, before = solution.copy(), state_of(solution)
    assert state_of(twin) == before
    twin.reassign()
    assert twin.cost < solution.cost
    assert state_of(solution) == before


def test_a_move_to_a_cheaper_site_at_the_same_place_is_a_relocation():
    problem = Problem.discrete([[0, 0], [3, 4]], 1, candidates=[[0, 0]] * 2, opening_costs=[9, 2])
    solution = Solution(problem, [0])
    solution.apply(Move.between(solution.snapshot(), Solution(problem, [1]).snapshot()))
    assert solution.cost == 2 + 5


def test_without_capacities_nothing_is_split():
    solution = Solution(Problem.discrete([[0, 0], [1, 0], [9, 0]], 2).divisible(), [0, 2])
    assert [each.tolist() for each in solution.shares] == [[0, 1, 2], [0, 0, 1], [1, 1, 1]]
    assert solution.tolls.tolist() == [0, 0]
