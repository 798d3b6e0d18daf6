"""Problems of an analyst's size, on which a search must neither fail nor do clearly too badly."""

import attrs
import numpy as np
import pytest
from soak.study import Study

import varignon
from varignon import Problem, Solution
from varignon.control.ledger import Ledger
from varignon.kernels import Meter
from varignon.model.slots import searchable


def solve(problem, solver="auto", **options):
    return varignon.solve(problem, solver, threads=1, **options)


def assert_serves_everyone(result, points, weights, limit, capacity):
    pieces = [(c, f, 1.0) for c, f in enumerate(result.assignment)]
    split = {customer for customer, _, _ in result.shares}
    pieces = [each for each in pieces if each[0] not in split] + list(result.shares)
    customers, facilities, shares = map(np.array, zip(*pieces, strict=True))
    assert np.bincount(customers, shares) == pytest.approx(1)
    distances = np.linalg.norm(points[customers] - result.locations[facilities], axis=1)
    assert distances.max() <= limit * (1 + 1e-9)
    assert np.bincount(facilities, shares * weights[customers]).max() <= capacity * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_decompose_copes_with_many_parked_facilities(seed):
    random = np.random.default_rng(seed)
    points, sites = random.random((300, 2)), random.random((100, 2))
    problem = Problem.discrete(points, candidates=sites, opening_costs=2.0)
    result = solve(problem, "decompose(size=2, solver=vns(iterations=1))", iterations=60)
    distances = np.linalg.norm(points[:, None] - sites[result.sites], axis=2)
    assert result.objective == pytest.approx(distances.min(axis=1).sum() + 2 * len(result.sites))


@pytest.mark.parametrize("kind", ["customers", "candidates", "matrix", "plane"])
def test_a_part_may_have_only_parked_facilities(kind):
    points = np.random.default_rng(0).random((30, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    problem = {
        "customers": Problem.discrete(points, opening_costs=1),
        "candidates": Problem.discrete(points, candidates=points[:20], opening_costs=1),
        "matrix": Problem.from_costs(costs, opening_costs=1),
        "plane": Problem.continuous(points, opening_costs=1),
    }[kind]
    slotted = searchable(problem)
    solution = Solution(slotted, [*range(10), *[slotted.site_count - 1] * (slotted.p - 10)])
    before, part = solution.cost, solution.part([12, 13])
    assert len(part) == 2
    solution.put_back(part)
    assert solution.cost == pytest.approx(before)


def test_capacities_that_the_only_covers_keep_cost_nothing():
    random = np.random.default_rng(0)
    points, weights = random.random((1000, 2)) ** 2, np.ceil(random.pareto(2, 1000) * 20 + 1)
    given = {"weights": weights, "candidates": random.random((300, 2)), "max_distance": 0.13}
    p = len(solve(Problem.discrete(points, objective="fewest", **given)).sites)
    free = solve(Problem.discrete(points, p, **given))
    capacitated = solve(Problem.discrete(points, p, capacities=1.2 * free.loads.max(), **given))
    assert capacitated.objective <= 1.001 * free.objective


@pytest.mark.parametrize("solver", ["auto", "random_sites"])
@pytest.mark.parametrize("kind", [Problem.discrete, Problem.continuous])
@pytest.mark.parametrize("aim", [{"opening_costs": 500}, {"objective": "fewest"}])
@pytest.mark.parametrize("capacity, split", [(None, False), (60, False), (60, True), (19, False)])
def test_a_free_p_gives_a_solution_at_any_budget(solver, kind, aim, capacity, split):
    random = np.random.default_rng(1)
    points, weights = random.random((400, 2)) ** 3, random.integers(1, 20, 400)
    model = {"max_distance": 0.06, "capacities": capacity, "split": split, **aim}
    result = solve(kind(points, weights=weights, **model), solver, iterations=0)
    assert_serves_everyone(result, points, weights, 0.06, capacity or np.inf)


def test_a_capacity_above_all_demand_within_reach_changes_nothing():
    random = np.random.default_rng(0)
    points, weights = random.random((600, 2)), random.integers(1, 20, 600)
    is_near = np.linalg.norm(points[:, None] - points, axis=2) <= 0.07
    model = {"weights": weights, "objective": "fewest", "max_distance": 0.07}
    free, roomy = (
        solve(Problem.discrete(points, capacities=each, **model), iterations=20)
        for each in (None, (is_near @ weights).max())
    )
    assert roomy.sites.tolist() == free.sites.tolist()
    tight = solve(Problem.discrete(points, capacities=60, **model), iterations=20)
    assert_serves_everyone(tight, points, weights, 0.07, 60)


def test_fewest_in_the_plane_is_searched_without_roomy_capacities():
    random = np.random.default_rng(0)
    points, weights = random.random((500, 2)), random.integers(1, 20, 500)
    model = {"weights": weights, "objective": "fewest", "max_distance": 0.06}
    free, roomy = (
        solve(Problem.continuous(points, capacities=each, **model)).objective
        for each in (None, 900)
    )
    assert roomy <= free + 1


def test_hard_knapsacks_leave_the_run_able_to_stop(monkeypatch):
    """Real demands under `fewest` make each knapsack a subset sum."""
    charges, charge = [], Ledger.charge

    def noted(run, work):
        before = run.work
        charge(run, work)
        if isinstance(work, Meter):  # A solution holds the work of many calls.
            charges.append(run.work - before)

    monkeypatch.setattr(Ledger, "charge", noted)
    random = np.random.default_rng(0)
    weights = random.random(500) + 0.01
    model = {"weights": weights, "objective": "fewest", "capacities": weights.sum() / 30}
    result = solve(
        Problem.discrete(random.random((500, 2)), candidates=random.random((280, 2)), **model)
    )
    assert result.lower_bound >= 30
    assert max(charges) < 5e7  # about 50 ms between two looks at the clock


def test_capacities_in_the_plane_with_every_facility_fixed():
    points = np.random.default_rng(0).random((30, 2))
    result = solve(Problem.continuous(points, 2, fixed=[(0, 0), (1, 1)], capacities=15))
    from_first, from_second = (np.linalg.norm(points - corner, axis=1) for corner in (0, 1))
    least = from_second.sum() + np.sort(from_first - from_second)[:15].sum()
    assert result.objective == pytest.approx(least)


@pytest.mark.parametrize("metric, slack", [("euclidean", 1.001), ("lp", 1.05)])
def test_a_limit_that_the_p_centre_keeps_is_feasible_in_the_plane(metric, slack):
    points = np.random.default_rng(0).random((120, 2)) ** 2
    limit = (
        slack * solve(Problem.continuous(points, 12, metric=metric, objective="centre")).objective
    )
    result = solve(Problem.continuous(points, 12, metric=metric, max_distance=limit))
    assert result.distances.max() <= limit


def test_small_sites_go_to_the_heaviest_customers_where_few_can_be_afforded():
    """A third of the sites are large. Of 20 facilities, only two may stand on small ones."""
    points = np.random.default_rng(0).random((180, 2))
    capacities, weights = np.resize([10, 1, 1], 180), np.ones(180)
    weights[[1, 2]], weights[[4, 5, 7, 8, 10, 11]] = 1000, 30
    model = {"weights": weights, "demands": 1, "capacities": capacities, "split": True}
    result = solve(Problem.discrete(points, 20, **model))
    assert sorted(result.sites[result.capacities == 1]) == [1, 2]


@pytest.mark.parametrize("name", ["small:118", "small:145"])
def test_a_limit_with_no_room_to_spare_is_kept_in_the_plane(name):
    """Each limit is the radius of a p-centre that was found on the same map."""
    study = Study(name)
    study.family = attrs.evolve(study.family, has_relatives=False, effort=0.3)
    assert study.run() == []
    assert all(each.result for each in study.solved)
