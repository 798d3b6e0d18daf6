"""What passes between the problem as posed and the easier or folded ones that stand in for it."""

import itertools
import time

import attrs
import numpy as np
import pytest

from varignon import Metaheuristic, Problem, UnreachableError, compose, plugins, solve

RANDOM = np.random.default_rng(0)
POINTS, SOURCES = 100 * RANDOM.random((40, 2)), 100 * RANDOM.random((2, 2))
FEES = RANDOM.uniform(1, 5, 40)


@attrs.frozen
class GreatestDetour:
    total = "greatest"
    rises = True

    def payment(self, distances, sites, customer):
        return distances[0] + customer


@pytest.mark.parametrize(
    ("model", "leaf"),
    [
        ({"objective": "gradual(full=20, none=20.000001)"}, "cover_annealing"),
        ({"objective": "gradual(full=20, none=21)"}, "lagrangian"),
        ({"objective": GreatestDetour()}, "row_weighting"),
        ({"objective": "gradual(full=5, none=40)", "terms": ["closing(cost=0.1)"]}, "lagrangian"),
        ({"terms": ["balance(tolerance=1)", plugins.Handling(cost=FEES)]}, "cluster_cover"),
        (
            {"p": None, "opening_costs": 90, "capacities": 9, "terms": ["handling(cost=1)"]},
            "cluster_cover",
        ),
    ],
)
def test_the_branch_of_a_folded_problem_repeats_its_run(model, leaf):
    problem = Problem.discrete(POINTS, **{"p": 4} | model)
    result = solve(problem, work_seconds=0.03, threads=1)
    assert leaf in result.branch
    again = solve(problem, result.branch, work_seconds=0.03, threads=1)
    assert (again.objective, again.work_seconds) == (result.objective, result.work_seconds)


@attrs.frozen(kw_only=True)
class Interrupted(Metaheuristic):
    def search(self, solution, run):
        solution.reset(np.array([1, 2, 3]))
        run.refine("fast_interchange", solution)
        raise KeyboardInterrupt


@pytest.mark.parametrize("term", ["handling(cost=0)", "apart(distance=0.001)"])
def test_ctrl_c_keeps_what_was_found_for_the_easier_problem(term):
    solver = attrs.evolve(compose("_terms_last"), solver=Interrupted())
    plain = solve(Problem.discrete(POINTS, 3), Interrupted(), threads=1)
    result = solve(Problem.discrete(POINTS, 3, terms=[term]), solver, threads=1)
    assert result.objective == pytest.approx(plain.objective)


@pytest.mark.parametrize("seed", range(2))
def test_tight_rules_in_the_plane_do_not_hide_the_answer_without_terms(seed):
    plain = solve(Problem.continuous(POINTS, 8), threads=1)
    gaps = np.linalg.norm(plain.locations[:, None] - plain.locations, axis=2)
    terms = [
        plugins.Inbound(sources=SOURCES, rate=0.01),
        plugins.Apart(distance=0.999 * gaps[gaps > 0].min()),
        plugins.Service(share=1, within=1.001 * plain.distances.max()),
    ]
    to_source = np.linalg.norm(plain.locations[:, None] - SOURCES, axis=2).min(axis=1)
    known = plain.objective + 0.01 * to_source[plain.assignment].sum()
    result = solve(Problem.continuous(POINTS, 8, terms=terms), work_seconds=0.3, seed=seed)
    assert result.objective <= 1.001 * known


def test_rounded_distances_in_the_plane_get_no_bound_from_tangents():
    terms = [plugins.Inbound(sources=SOURCES / 20, rate=0.5)]
    problem = attrs.evolve(Problem.continuous(POINTS / 20, 3, terms=terms), rounding="floor")
    assert solve(problem, iterations=4, threads=1).lower_bound is None


def test_a_conflict_is_not_blamed_on_customers_that_may_go_unserved():
    terms = ["apart(distance=500)", "unserved(cost=50)"]
    for order in (terms, terms[::-1]):
        problem = Problem.discrete(POINTS[:12], 3, max_distance=5, terms=order)
        with pytest.raises(UnreachableError, match=r"keeps to apart\("):
            solve(problem, threads=1)


def test_a_slow_term_does_not_carry_a_round_in_the_plane_far_past_the_time():
    calls = itertools.count()

    @attrs.frozen
    class Slow:
        def price(self, plan):
            next(calls)
            time.sleep(0.001)
            return float(np.abs(plan.locations - 50).sum())

    problem = Problem.continuous(POINTS, 20, terms=[Slow()])
    solve(problem, "plan_annealing", time=0.3, threads=1)
    assert next(calls) < 900  # The time allows 300, and a whole round takes thousands.
