"""The public operations and questions against plain numpy.

CI runs this file again with bounds checks, and again through numba's documented API alone.
"""

import numpy as np
import pytest
from models import check_modelled, enumerated, modelled
from plain import (
    KINDS,
    brute_force,
    check_result,
    check_solution,
    close,
    example,
    facility_costs,
    site_costs,
)

import varignon
from varignon import Solution, kernels
from varignon.kernels import Floats, Ints, State, Stream, at_site, floats, ints, kernel

SIZES = [(12, 3), (90, 14)]


def drawn(kind, n, p, seed=0):
    problem, random = example(kind, n, p, seed), np.random.default_rng(seed)
    solution = Solution(problem)
    kernels.open_random_sites(solution.state, Stream(state=seed), p, False)
    solution.reassign()
    return problem, solution, random


def vacant(solution):
    return [site for site in range(solution.problem.site_count) if solution.is_vacant(site)]


def record(solution):
    return solution.places.tolist(), solution.assignment.tolist()


def check_questions(solution, random):
    problem = solution.problem
    costs, offers = facility_costs(problem, solution), site_costs(problem)
    sites, total = random.choice(vacant(solution), 3), costs.min(axis=1).sum()
    without = [np.delete(costs, f, axis=1).min(axis=1) for f in range(len(solution))]
    swapped = [[np.minimum(rest, offers[:, s]).sum() for rest in without] for s in sites]
    opened = [np.minimum(costs.min(axis=1), offers[:, site]).sum() for site in sites]
    assert total + solution.closing_costs() == close([rest.sum() for rest in without])
    assert total + solution.price_openings(sites) == close(opened)
    chosen = random.permutation(solution.movable)[:4]
    assert total + solution.price_swaps(sites, chosen) == close(np.array(swapped)[:, chosen])
    assert total + solution.price_swap(sites[0])[1] == close(min(swapped[0][len(problem.fixed) :]))

    others, payments = solution.second_choices()
    rows, own = np.arange(problem.n), solution.assignment
    assert (others != own).all()
    assert payments == close(costs[rows, others])
    assert payments == close(np.array(without)[own, rows])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "p"), SIZES)
def test_questions_hold_within_and_after_deeply_nested_trials(kind, n, p):
    _, solution, random = drawn(kind, n, p)

    def descend(depth):
        before, is_kept = record(solution), random.random() < 0.5
        with solution.trial() as trial:
            if depth % 4 == 3:
                solution.close(random.choice(solution.movable)) if len(solution) > p else None
                solution.open(random.choice(vacant(solution)))
            else:
                solution.move(random.choice(solution.movable), random.choice(vacant(solution)))
            solution.reassign()
            check_questions(solution, random)
            if depth:
                descend(depth - 1)
            after = record(solution)
            if is_kept:
                trial.keep()
        assert record(solution) == (after if is_kept else before)
        check_solution(solution, nearest=True)
        check_questions(solution, random)

    descend(22)


@pytest.mark.parametrize("kind", KINDS)
def test_neighbours_follow_the_problems_own_cost(kind):
    problem, solution, _ = drawn(kind, 60, 7)
    places = solution.sites if problem.is_discrete else solution.locations
    away = np.column_stack([problem.costs_from(place) for place in places])
    assert problem.weights[:, None] * away == close(facility_costs(problem, solution))
    for facility in range(7):
        others = solution.neighbours(facility)
        assert sorted([facility, *others]) == list(range(7))
        sums = away[solution.assignment == facility].sum(axis=0)[others]
        assert sums == close(np.sort(sums))


@kernel
def two_moves(state: State, facility: int, sites: Ints, kept: Ints, costs: Floats) -> None:
    """Two swaps in nested trials: the predicted and the real cost of each, and that at the end."""
    for k in range(2):
        place = at_site(state.sites, sites[k])
        costs[2 * k] = kernels.total_cost(state) + kernels.price_swap(state, facility - k, place)
        kernels.begin(state)
        if k:
            kernels.swap(state, facility - k, place)
        else:
            kernels.move(state, facility, place)
            kernels.reassign(state)
        costs[2 * k + 1] = kernels.total_cost(state)
    for k in (1, 0):
        if kept[k]:
            kernels.keep(state)
        else:
            kernels.undo(state)
    costs[4] = kernels.total_cost(state)


@pytest.mark.parametrize("kind", KINDS)
def test_a_kernel_prices_makes_and_undoes_moves(kind):
    problem, solution, random = drawn(kind, 70, 9)
    offers, found = site_costs(problem), floats(5)
    for kept in [(0, 0), (1, 1), (0, 1), (1, 0)] * 2:
        costs, sites = facility_costs(problem, solution), random.permutation(vacant(solution))[:2]
        totals = [costs.min(axis=1).sum()]
        for k, site in enumerate(sites):
            costs[:, 8 - k] = offers[:, site]
            totals.append(costs.min(axis=1).sum())
        with solution.trial() as trial:
            two_moves(solution.state, 8, sites, np.array(kept), found)
            trial.keep()
        last = totals[kept[0] * (1 + kept[1])]
        assert found == close([totals[1], totals[1], totals[2], totals[2], last])
        check_solution(solution, nearest=True)


@kernel
def two_payments(state: State, payments: Floats) -> None:
    for customer in range(state.space.customers):
        _, nearest, second, _ = kernels.two_nearest(state, customer)
        further = kernels.distance(state.space, customer, kernels.place_of(state.places, second))
        payments[2 * state.space.row[customer]] = kernels.payment(state.tariff, customer, nearest)
        payments[2 * state.space.row[customer] + 1] = kernels.payment(
            state.tariff, customer, further
        )


@pytest.mark.parametrize("kind", KINDS)
def test_near_facilities_and_near_customers(kind):
    problem, solution, random = drawn(kind, 90, 8)
    state, costs, payments = solution.state, facility_costs(problem, solution), floats(180)
    two_payments(state, payments)
    assert payments.reshape(-1, 2) == close(np.sort(costs)[:, :2])
    assert kernels.nearest_facilities(state, state.space.number[0], 3) == 3
    assert costs[0, state.near[:3]] == close(np.sort(costs[0, len(problem.fixed) :])[:3])

    away, catchment = problem.costs_from(5), kernels.new_catchment(state.space, state.meter)
    limits = away * random.choice([0.5, 0.999, 1.001], 90) + 1e-6
    set_limits(catchment, limits[state.space.row[:90]])
    count = kernels.gather(catchment, at_site(state.sites, 5))
    found = state.space.row[catchment.hits[:count]]
    assert sorted(found) == np.flatnonzero(away <= limits).tolist()
    assert catchment.hit_distance[:count] == close(away[found])


@kernel
def set_limits(catchment: kernels.Catchment, limits: Floats) -> None:
    for customer, limit in enumerate(limits):
        kernels.set_limit(catchment, customer, limit)


@kernel
def floors(state: State, bounds: Floats) -> None:
    kernels.review_floors(state)
    for site in range(state.sites.count):
        bounds[2 * site], bounds[2 * site + 1] = kernels.price_floors(state, site)


@pytest.mark.parametrize("kind", ["euclidean", "floor", "discrete globe", "candidates"])
def test_floors_stay_below_prices_and_frozen_facilities_are_passed_over(kind):
    problem, solution, random = drawn(kind, 300, 40)
    bounds, remembered = floats(2 * problem.site_count), 0
    for _ in range(6):
        floors(solution.state, bounds)
        sites = vacant(solution)
        swaps = solution.price_swaps(sites, solution.movable)
        assert (bounds[1::2][sites] <= swaps.min(axis=1) + 1e-7).all()
        assert (bounds[::2][sites] <= solution.price_openings(sites) + 1e-7).all()
        remembered += np.isfinite(bounds).sum()
        leaving, *_ = (solution.price_swap(site)[0] for site in sites)  # Each leaves its floors.
        kernels.freeze(solution.state, leaving, True)
        assert solution.price_swap(sites[0])[1] == close(np.sort(swaps[0])[1])
        kernels.freeze(solution.state, leaving, False)
        solution.move(random.choice(solution.movable), random.choice(sites))
        solution.reassign()
    assert remembered


@kernel
def draw(stream: Stream, numbers: Ints) -> None:
    for _ in range(6000):
        numbers[kernels.random_below(stream, len(numbers))] += 1


def test_random_numbers_are_even_and_repeat():
    counts = [ints(6) for _ in range(3)]
    for seed, numbers in zip((1, 1, 2), counts, strict=True):
        draw(Stream(state=seed), numbers)
    assert counts[0].tolist() == counts[1].tolist() != counts[2].tolist()
    assert np.abs(np.array(counts) - 1000).max() < 120  # four standard deviations


@pytest.mark.parametrize("kind", ["candidates", "matrix", "globe"])
def test_a_whole_solve(kind):
    problem = example(kind, 24, 3)
    result = varignon.solve(problem, iterations=200)
    check_result(problem, result)
    assert result.objective <= brute_force(problem.on_sites()) * (1 + 1e-9)


def test_a_models_own_rules_are_called_by_their_addresses():
    problem = modelled("centre", "sites", n=11)
    result = varignon.solve(problem, "vns(local_search=fast_interchange)", iterations=60)
    check_modelled(problem, result)
    assert result.objective == close(enumerated(problem))
