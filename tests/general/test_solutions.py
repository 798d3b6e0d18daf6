"""A solution's cost and prices under every model, against plain numpy."""

import numpy as np
import pytest
from models import MAPS, MODELS, modelled, objective_of
from plain import close

from varignon import Solution


def started(problem, random):
    solution = Solution(problem)
    for site in random.permutation(solution.problem.site_count)[: solution.problem.p]:
        if len(solution) < solution.problem.p and solution.is_vacant(site):
            solution.open(site)
    while len(solution) < solution.problem.p:
        solution.open(solution.problem.site_count - 1)
    solution.reassign()
    return solution


def check(problem, solution):
    is_open = solution.sites != solution.state.tariff.parking
    locations = None if problem.is_discrete else solution.locations[is_open]
    expected = objective_of(problem, solution.sites[is_open], locations)
    assert solution.is_feasible == (expected < np.inf)
    if solution.is_feasible:
        assert solution.objective == close(expected)
        assert 0 <= solution.cost - solution.objective <= 0.25


def changed_by(solution, change, *arguments):
    with solution.trial() as trial:
        change(*arguments)
        solution.reassign()
        return trial.change


@pytest.mark.parametrize("where", [*MAPS, "sparse"])
@pytest.mark.parametrize("model", MODELS)
def test_moves_and_prices_are_true(model, where):
    for seed in range(3):
        problem, random = modelled(model, where, seed=seed), np.random.default_rng(seed)
        solution = started(problem, random)
        for _ in range(8):
            check(problem, solution)
            site, movable = int(random.integers(solution.problem.site_count)), solution.movable
            if not solution.is_vacant(site):
                continue
            near = {"abs": 1e-9 * max(solution.cost, 1), "rel": 1e-9}
            swaps = [changed_by(solution, solution.move, facility, site) for facility in movable]
            assert solution.price_swaps([site], movable)[0] == pytest.approx(swaps, **near)
            assert solution.price_openings([site])[0] == pytest.approx(
                changed_by(solution, solution.open, site), **near
            )
            closings = [changed_by(solution, solution.close, facility) for facility in movable]
            assert solution.closing_costs()[movable] == pytest.approx(closings, **near)
            facility, change = solution.price_swap(site)
            assert change == pytest.approx(min(swaps), **near)
            solution.move(facility if random.random() < 0.7 else random.choice(movable), site)
            solution.reassign()
            if random.random() < 0.4:
                before = solution.cost
                solution.locate()
                assert solution.cost <= before * (1 + 1e-12)
                solution.reassign()


@pytest.mark.parametrize("where", [*MAPS, "sparse"])
@pytest.mark.parametrize("model", MODELS)
def test_a_part_goes_back_unchanged_and_twins_cost_the_same(model, where):
    problem = modelled(model, where, n=40, p=5, seed=1)
    solution = started(problem, np.random.default_rng(0))
    before, places = solution.cost, solution.places
    solution.put_back(solution.part([0, 1, len(solution) - 1]))
    assert (solution.cost, solution.places[:, :3].tolist()) == (
        close(before),
        places[:, :3].tolist(),
    )
    merged = solution.part(groups=solution.problem.twins)
    assert merged.is_feasible == solution.is_feasible
    assert merged.cost == close(before) or not solution.is_feasible
