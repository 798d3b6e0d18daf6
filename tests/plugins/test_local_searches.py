"""What each local search and neighbourhood promises, against brute force."""

import itertools

import attrs
import numpy as np
import pytest
from plain import KINDS, check_result, close, example, facility_costs, new_run, site_costs

from varignon import Move, Restriction, Solution, compose, solve


def started(problem):
    solution, run = Solution(problem), new_run(problem)
    run.construct(None, solution)
    return solution, run


def swap_table(solution):
    """The cost after each swap, with a row for each facility and a column for each site."""
    costs, everywhere = facility_costs(solution.problem, solution), site_costs(solution.problem)
    table = np.full((len(solution), everywhere.shape[1]), np.inf)
    for facility in solution.movable:
        others = np.delete(costs, facility, axis=1).min(axis=1)
        table[facility] = np.minimum(others[:, None], everywhere).sum(axis=0)
    table[:, solution.sites[solution.sites >= 0]] = np.inf
    return table


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("improvement", ["first", "best"])
def test_fast_interchange_stays_exact_while_it_remembers_prices(kind, improvement):
    solution, run = started(example(kind, 400, 50))
    search, shaker = compose(f"fast_interchange(improvement={improvement})"), compose("interchange")
    for step in range(8):
        with solution.trial() as trial:
            run.shake(shaker, solution, 1 + step % 2)
            run.improve(search, solution)
            assert swap_table(solution).min() >= solution.cost * (1 - 1e-11)
            if step % 3 == 0:
                trial.keep()


@pytest.mark.parametrize("kind", ["discrete", "candidates", "matrix", "globe", "flows"])
@pytest.mark.parametrize("improvement", ["first", "best"])
def test_sparse_pricing_ends_where_whitakers_does(kind, improvement):
    problem = example(kind, 120, 12)
    sparse, dense = (
        solve(problem, f"fast_interchange(improvement={improvement}, pricing={pricing})")
        for pricing in ("sparse", "whitaker")
    )
    if improvement == "best":
        assert sparse.objective == close(dense.objective)
    for result in (sparse, dense):
        check_result(problem, result)
        again = solve(problem, "fast_interchange(pricing=whitaker)", start=result)
        assert again.objective == close(result.objective)


@pytest.mark.parametrize("kind", ["euclidean", "floor", "fixed matrix", "fixed"])
def test_the_best_swap_under_a_restriction(kind):
    solution, run = started(example(kind, 200, 20))
    random = np.random.default_rng(0)
    for _ in range(15):
        table = swap_table(solution)
        facility, site = np.unravel_index(table.argmin(), table.shape)
        restriction = (
            Restriction(sites={int(site)})
            if random.random() < 0.5
            else Restriction(facilities={int(facility)})
        )
        table[list(restriction.facilities)] = table[:, list(restriction.sites)] = np.inf
        move = run.best_move(compose("interchange"), solution, restriction)
        assert restriction.allows(move)
        solution.apply(move)
        assert solution.cost == close(table.min())


@pytest.mark.parametrize("kind", ["euclidean", "squared flows", "fixed", "manhattan"])
def test_the_best_reallocation_under_a_restriction(kind):
    solution, run = started(example(kind, 14, 4))
    solution.locate()
    neighbourhood, costs = compose("reallocation"), {}
    for move in neighbourhood.moves(solution, 1, run):
        with solution.trial():
            solution.apply(move)
            costs[move] = solution.cost
    assert len(costs) == 14 * 3
    first, second = sorted(costs, key=costs.get)[:2]
    assert costs[run.best_move(neighbourhood, solution)] == close(costs[first])
    allowed = run.best_move(
        neighbourhood, solution, Restriction(allocations=set(first.reallocations))
    )
    assert allowed != first
    assert costs[allowed] == close(costs[second])


@pytest.mark.parametrize("k", [1, 2, 5])
def test_a_shake_has_size_k(k):
    solution, run = started(example("discrete", 80, 10))
    sites, assignment = solution.sites, solution.assignment
    with solution.trial():
        run.shake(compose("reallocation"), solution, k)
        assert (solution.assignment != assignment).sum() == k
    for near in (0, 0.5, 1):
        with solution.trial():
            run.shake(compose(f"interchange(near={near})"), solution, k)
            assert (solution.sites != sites).sum() == k


def test_the_drop_and_add_rules_choose_as_defined():
    problem = example("euclidean", 40, 6)
    solution, run = started(problem)
    run.improve(compose("alt"), solution)
    costs, allowed = facility_costs(problem, solution), list(range(6))
    closed = [np.delete(costs, f, axis=1).min(axis=1).sum() for f in allowed]
    opened = np.minimum(costs.min(axis=1)[:, None], site_costs(problem)).sum(axis=0)
    assert compose("second_closest").drop(solution.copy(), allowed, run) == np.argmin(closed)
    assert compose("second_closest").site_to_add(solution, set(), run) == opened.argmin()

    own = np.where(costs.min(axis=1) > 0, costs.min(axis=1), problem.weights)
    apart = np.linalg.norm(solution.locations[:, None] - solution.locations, axis=2) + 1e9 * np.eye(
        6
    )
    potentials = np.bincount(solution.assignment, own) * apart.min(axis=1)
    assert compose("minimum_potential").drop(solution.copy(), allowed, run) == potentials.argmin()

    fewer = [
        solve(problem.with_p(5), "alt", start=np.delete(solution.locations, f, 0)).objective
        for f in allowed
    ]
    assert compose("least_useful").drop(solution.copy(), allowed, run) == np.argmin(fewer)
    more = [
        solve(problem.with_p(7), "alt", start=np.vstack([solution.locations, point])).objective
        for point in problem.points
    ]
    assert more[compose("most_useful").site_to_add(solution, set(), run)] == close(min(more))


@pytest.mark.parametrize("kind", ["euclidean", "globe", "lp(exponent=1.5)", "squared flows"])
@pytest.mark.parametrize("search", ["alt", "ialt", "projection", "rls"])
def test_these_end_where_alternation_finds_nothing(search, kind):
    problem = example(kind, 80, 7)
    result = solve(problem, search)
    assert result.objective < 0.999 * result.trace[0][1]
    assert solve(problem, "alt", start=result).objective == close(result.objective, 1e-8)


@pytest.mark.parametrize("kind", ["euclidean", "globe", "flows"])
def test_smoothing_comes_close_to_a_local_optimum(kind):
    problem = example(kind, 80, 5)
    result = solve(problem, "smoothing")
    assert result.objective < 0.999 * result.trace[0][1]
    assert solve(problem, "alt", start=result).objective == close(result.objective, 2e-3)


def test_love_and_juels_h5_leaves_no_better_pair():
    problem = example("euclidean", 12, 3)
    solution = Solution(problem, solve(problem, "love1982.h5").locations)
    for pair, facility in itertools.product(itertools.combinations(range(12), 2), range(3)):
        with solution.trial() as trial:
            solution.apply(Move(reallocations=tuple((customer, facility) for customer in pair)))
            assert not trial.improved


def test_rls_keeps_its_sites_until_enough_cycles_are_fruitless():
    counts = []

    @attrs.frozen
    class Spy:
        def improve(self, solution, run):
            counts.append(run.problem.site_count - run.problem.n)

    rls = attrs.evolve(compose("rls(reset=3)"), discrete=Spy())
    solution, run = started(example("euclidean", 100, 6))
    for improved in (False, False, True, False, False, False, False):
        run.construct(None, solution)
        run.improve(rls, solution)
        run.end_cycle(improved=improved)
    assert counts[:6] == sorted(counts[:6])
    assert counts[6] <= 6 < counts[5]


def test_tabu_search_climbs_out_of_a_local_optimum_without_turning_back():
    visited = []

    @attrs.frozen
    class Spy:
        def improve(self, solution, run):
            visited.append(frozenset(solution.sites.tolist()))

    problem = example("discrete", 60, 6)
    optimum = solve(problem, "fast_interchange")
    solve(
        problem,
        attrs.evolve(compose("tabu(tenure=20)"), local_search=Spy()),
        start=optimum,
        iterations=15,
    )
    assert len(set(visited)) == len(visited) == 16


@pytest.mark.parametrize("number", [int, np.int64, np.int32])
def test_an_opened_site_is_tabu_whatever_kind_of_integer_names_it(number):
    barred = []

    @attrs.frozen
    class Onwards:
        def shake(self, solution, k, run):
            raise AssertionError("tabu search asks for the best move")

        def best_move(self, solution, restriction, run):
            barred.append(set(restriction.sites))
            return Move(relocations=((0, number(10 + len(barred))),))

    tabu = compose("tabu(tenure=0, entry_tenure=2, local_search=None)")
    solver = attrs.evolve(tabu, neighbourhood=Onwards())
    solve(example("discrete", 20, 3), solver, start=[0, 1, 2], iterations=4)
    assert barred == [set(), {11}, {11, 12}, {12, 13}]
