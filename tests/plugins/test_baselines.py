"""GRASP and ALNS, and their parts."""

import itertools

import attrs
import numpy as np
import pytest
from models import MODELS, check_modelled, enumerated, modelled
from plain import (
    KINDS,
    brute_force,
    check_result,
    close,
    example,
    facility_costs,
    new_run,
    site_costs,
)

import varignon
from varignon import Problem, Solution, compose, plugins, solve
from varignon.plugins.metaheuristics.relinking import Pool, relink, unshared

BASELINES = ["grasp(searches=5, pool=4)", "alns"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spec", BASELINES)
def test_they_reach_the_optimum_on_sites_of_every_kind_of_problem(spec, kind):
    problem = example(kind, 18, 4)
    result = solve(problem, spec, iterations=100)
    check_result(problem, result)
    assert result.objective <= brute_force(problem.on_sites()) * (1 + 1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("spec", BASELINES)
def test_they_serve_every_model(spec, model):
    for seed, where in enumerate(["matrix", "candidates", "plane", "globe"]):
        problem = modelled(model, where, n=11, seed=seed)
        result = solve(problem, spec, iterations=80)
        check_modelled(problem, result)
        if problem.is_discrete:
            assert result.objective == close(enumerated(problem))


@pytest.mark.parametrize("spec", BASELINES)
@pytest.mark.parametrize("make", [Problem.discrete, Problem.continuous])
def test_they_keep_to_capacities(make, spec):
    points = example("euclidean", 20).points
    result = solve(make(points, 4, capacities=5), spec, iterations=20)
    assert np.bincount(result.assignment).tolist() == [5] * 4
    assert result.objective < result.trace[0][1]


def test_relinking_beats_as_many_plain_restarts():
    problem = Problem.discrete(np.random.default_rng(0).random((600, 2)), 60)
    linked, plain = (
        [solve(problem, spec, iterations=60, seed=seed).objective for seed in range(3)]
        for spec in ("grasp(searches=10, pool=5)", "grasp(pool=0)")
    )
    assert max(linked) < min(plain)


@pytest.mark.parametrize("seed", range(8))
def test_a_path_takes_the_cheapest_swaps_and_ends_at_its_best_local_minimum(seed):
    problem = example("matrix", 60, 12, seed)
    costs, order = site_costs(problem), np.random.default_rng(seed).permutation(30).tolist()
    sites, guide = set(order[:12]), set(order[10:22])

    def cost(chosen):
        return costs[:, list(chosen)].min(axis=1).sum()

    path = [sites]
    while sites != guide:
        swaps = itertools.product(sites - guide, guide - sites)
        path.append(sites := min((sites ^ set(swap) for swap in swaps), key=cost))
    minima = [
        path[k] for k in range(1, 10) if cost(path[k - 1]) > cost(path[k]) <= cost(path[k + 1])
    ]
    solution = Solution(problem)
    ends = (Solution(problem, sorted(each)).snapshot() for each in (path[0], guide))
    relink(solution, *ends, new_run(problem))
    assert set(solution.sites) == min(minima, key=cost, default=path[5])


def test_facilities_that_share_the_parking_site_are_matched_one_to_one():
    problem = Solution(modelled("opening, free p", "sites")).problem
    parking = problem.site_count - 1
    first, second = ([1, parking, parking, 2], [parking, 2, 3, 4])
    snapshots = (Solution(problem, sites).snapshot() for sites in (first, second))
    assert unshared(*snapshots, 1.0) == ([0, 2], [2, 3])


def test_the_pool_keeps_solutions_that_are_good_and_unlike():
    problem = Problem.from_costs([np.arange(1.0, 61)], 12)  # It costs 1 more than its first site.
    run, pool = new_run(problem), Pool(2, 1.0)

    def offer(*sites):
        pool.offer(Solution(problem, sites).snapshot(), run)
        return [member.cost - 1 for member in pool.members]

    assert offer(*range(10, 22)) == [10]
    assert offer(*range(11, 23)) == [10]  # worse, and nearly the same
    assert offer(*range(30, 42)) == [10, 30]
    assert offer(*range(45, 57)) == [10, 30]  # the worst
    assert offer(*range(5, 17)) == [5, 30]  # in place of the one most like it


def removed(operator, solution, run):
    with solution.trial():
        before = set(solution.sites)
        compose(operator).destroy(solution, 2, run)
        return sorted(before - set(solution.sites))


def test_each_removal_closes_what_it_says():
    points = np.array([[0, 0], [1, 0], [50, 0], [51, 0], [100, 0], [101, 0], [200, 0]])
    problem = Problem.discrete(points, 7, weights=[9, 9, 1, 9, 9, 2, 9], fixed=[6])
    solution, run = Solution(problem, range(6)), new_run(problem)
    drawn = {
        name: [tuple(removed(name, solution, run)) for _ in range(200)]
        for name in ("random_removal", "related_removal", "worst_removal(bias=10)")
    }
    assert set(drawn["random_removal"]) == set(itertools.combinations(range(6), 2))
    assert set(drawn["related_removal"]) == {(0, 1), (2, 3), (4, 5)}
    assert drawn["worst_removal(bias=10)"].count((2, 5)) > 120


def test_each_insertion_opens_what_it_says():
    problem = example("discrete", 40, 4)
    solution, run = Solution(problem, [0, 1, 2]), new_run(problem)
    paid = solution.customer_costs
    totals = np.minimum(paid[:, None], site_costs(problem)).sum(axis=0)

    def opened(operator):
        with solution.trial():
            operator.repair(solution, run)
            return solution.sites[3]

    assert opened(compose("greedy_insertion")) == totals.argmin()
    assert opened(compose("sampled_insertion(sample=999)")) == totals.argmin()
    assert len({opened(plugins.SampledInsertion(sample=1)) for _ in range(99)}) > 25
    counts = np.bincount([opened(plugins.NeedyInsertion()) for _ in range(2000)], minlength=40)
    assert np.abs(counts / 2000 - paid / paid.sum()).max() < 0.025


@attrs.frozen
class PutBack:
    """With `last_removal`, a repair that changes nothing."""

    def repair(self, solution, run):
        solution.open(run.remember(LastRemoval, list).pop())
        solution.reassign()


@attrs.frozen
class LastRemoval:
    def destroy(self, solution, count, run):
        run.remember(LastRemoval, list).append(solution.sites[-1])
        solution.close(len(solution) - 1)


@pytest.mark.parametrize(("reaction", "low", "high"), [(0, 0.43, 0.57), (0.1, 0, 0.2)])
def test_a_useless_operator_is_drawn_less_and_less(reaction, low, high):
    varignon.register(PutBack)
    varignon.register(LastRemoval)
    spec = f"""alns(destroy=[last_removal], repair=[put_back, needy_insertion], reaction={reaction},
        local_search=None, hot=9, cold=9, k_max=1)"""
    components = solve(example("euclidean"), spec, iterations=600).components
    assert components["last_removal"]["calls"] == 600
    assert low < components["put_back"]["calls"] / 600 < high
    varignon.testing.check(LastRemoval)


def test_operators_that_are_missing_or_miscount_are_named():
    @varignon.register
    @attrs.frozen
    class Idle:
        def repair(self, solution, run):
            pass

    with pytest.raises(varignon.SpecError, match=r"Idle left \d facilities instead of 5"):
        solve(example("euclidean"), "alns(repair=[idle])", iterations=1)
    with pytest.raises(varignon.SpecError, match="each a repair operator"):
        compose("alns(repair=[])")


@pytest.mark.parametrize("kind", ["euclidean", "discrete", "discrete globe"])
def test_nearby_swaps_never_worsen_and_beat_alternation(kind):
    problem = example(kind, 200, 20)
    solution, run = Solution(problem), new_run(problem)
    run.construct(None, solution)
    for _ in range(5):
        run.shake("interchange", solution, 1)
        before = solution.cost
        run.improve("nearby_swaps", solution)
        assert solution.cost == close(facility_costs(problem, solution).min(axis=1).sum())
        assert solution.cost <= before
    after_alt = solve(problem, "multistart(start=random_sites, local_search=alt)", iterations=5)
    assert solution.cost < after_alt.objective
