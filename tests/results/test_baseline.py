"""Today's facilities: their best assignment, the limits that they break, and what they are called."""

import json
from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import close
from scipy.optimize import Bounds, LinearConstraint, milp

import varignon
from varignon import Problem, UnreachableError, VarignonWarning, appraise, evaluate

QUICK = ("--solver", "fast_interchange")


def best_assignment(costs, demands, capacities):
    n, p = costs.shape
    rules = [
        LinearConstraint(np.kron(np.eye(n), np.ones(p)), 1, 1),
        LinearConstraint(np.kron(demands, np.eye(p)), 0, capacities),
    ]
    bounds = Bounds(0, np.isfinite(costs).ravel())
    finite = np.nan_to_num(costs, posinf=0).ravel()
    return milp(
        finite, constraints=rules, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}
    ).fun


def tight_case(seed, kind):
    """A problem, its given facilities, and the least total cost with them."""
    random, n, p = np.random.default_rng(seed), 50, 4
    points, weights = random.uniform(0, 100, (n, 2)), random.integers(1, 40, n).astype(float)
    demands = random.integers(1, 40, n) if seed % 2 else weights
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    capacity, limit = 1.03 * demands.sum() / p, 1.3 * distances[:, :p].min(axis=1).max()
    model = {"weights": weights, "demands": demands, "capacities": capacity, "rate": 0.4}
    model |= {"opening_costs": 7, "max_distance": limit}
    costs = np.where(distances <= limit, 0.4 * weights[:, None] * distances, np.inf)[:, :p]
    least = 7 * p + best_assignment(costs, demands, capacity)
    if kind == "plane":
        return Problem.continuous(points, p, fixed=points[2:3], **model), points[:p], least
    make, given = (Problem.discrete, points) if kind == "sites" else (Problem.from_costs, distances)
    return make(given, p, fixed=[2], **model), list(range(p)), least


@pytest.mark.parametrize("kind", ["plane", "sites", "matrix"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_assignment_to_given_facilities_is_proven_the_best(seed, kind):
    problem, facilities, least = tight_case(seed, kind)
    result = evaluate(problem, facilities)
    assert (result.objective, result.lower_bound) == close((least, least))
    assert "so this is the best assignment to these facilities" in str(result)
    again = evaluate(problem, result)
    assert again.assignment.tolist() == result.assignment.tolist()
    assert again.lower_bound <= again.objective == close(least)


@pytest.mark.parametrize("most_pairs", [0, 10**6])
def test_without_time_for_a_proof_the_assignment_comes_with_its_bound(monkeypatch, most_pairs):
    for name, value in {"_PROOF_WORK": 0, "_SHARE": 1e-4, "_MOST_PAIRS": most_pairs}.items():
        monkeypatch.setattr(f"varignon.solving.assigning.{name}", value)
    problem, facilities, least = tight_case(0, "sites")
    today = evaluate(problem, facilities)
    assert evaluate(problem.divisible(), facilities).objective * (1 - 1e-9) <= today.lower_bound
    assert today.lower_bound < least <= today.objective * (1 + 1e-9)
    assert "above the best assignment to these facilities" in str(today)
    assert "a better one could lower it by up to" in str(attrs.evolve(today, today=today))


@pytest.mark.parametrize(
    ("limit", "capacities", "total", "waived"),
    [
        (5, [2, 9, 9, 9], 0 + 1 + 18 + 0, "the limit on distance"),  # Each could be kept alone.
        (1.5, [2, 9, 9, 9], 0 + 1 + 18 + 0, "the limit on distance"),
        (5, [1, 9, 9, 1], 0 + 1 + 2 + 0, "the capacities"),
        (1.5, [1, 9, 9, 1], 0 + 1 + 2 + 0, "the limit on distance and the capacities"),
    ],
)
def test_only_what_today_breaks_is_relaxed(limit, capacities, total, waived):
    points = [[0, 0], [1, 0], [2, 0], [20, 0]]
    problem = Problem.discrete(points, 2, max_distance=limit, capacities=capacities)
    with pytest.warns(VarignonWarning, match="today's facilities"):
        result = appraise(problem, evaluate(problem, [1, 3]), against=[0, 3])
    assert result.today.objective == total
    assert f"Today's figures leave {waived} aside." in str(result)


@pytest.mark.parametrize(("capacities", "total"), [((1, 9), 1 + 8 + 10), ((1, 1), 1 + 3 + 10)])
def test_todays_own_capacities_do_not_stop_a_run_with_a_limit(cli, capacities, total):
    Path("in.csv").write_text("x,y,demand,size\n1,0,1,1\n3,0,1,2\n21,0,1,2\n")
    Path("today.csv").write_text("x,y,capacity\n0,0,{}\n11,0,{}\n".format(*capacities))
    model = "--capacity", 3, "--demand", "size", "--max-distance", 4
    found = cli.json(
        "solve", "in.csv", "-p", 2, *model, "--against", "today.csv", "--iterations", 5
    )
    assert found["today"]["objective"] == close(total)


def test_today_is_priced_beyond_the_limit_on_a_large_graph():
    edges = [(node, node + 1, 1) for node in range(299)]
    problem = Problem.from_graph(edges, 100, max_distance=1)
    with pytest.warns(VarignonWarning, match="limit on distance"):
        result = appraise(problem, evaluate(problem, list(range(1, 300, 3))), against=[0])
    assert result.today.objective == sum(range(300))


@pytest.mark.parametrize("command", [("solve", "-p", 2), ("sweep", "-p", "2,3")])
def test_a_today_without_a_route_is_blamed_and_the_result_is_written(cli, command):
    Path("costs.csv").write_text("km,A,B,C\na,1,inf,2\nb,inf,1,inf\n")
    Path("today.csv").write_text("site\nA\n")
    printed = cli(
        *command, "--costs", "costs.csv", "--against", "today.csv", "-o", "r.json", *QUICK
    )
    blame = "oday's facilities have no route to these customers, so there is no comparison: b"
    assert blame in printed.err
    assert blame in printed.out
    assert varignon.load("r.json", p=2).objective == 2


def test_given_facilities_that_fail_are_not_told_to_search_longer():
    points = [[0, 0], [1, 0], [9, 0]]
    with pytest.raises(
        UnreachableError, match="given facilities break max_distance: that leaves 1 "
    ):
        evaluate(Problem.discrete(points, 1, max_distance=2), [0])
    with pytest.raises(UnreachableError, match=r"given facilities.*may be needed, or split demand"):
        evaluate(Problem.discrete(points, 2, capacities=2, demands=[1.5, 1.5, 1]), [0, 2])


@pytest.mark.parametrize("flags", [(), ("--discrete",)])
def test_a_depot_is_named_by_where_it_is_and_a_far_move_is_a_closing(cli, flags):
    towns = "Rome,41.9,12.5,1\nCagliari,39.2,9.1,3\nMilan,45.5,9.2,1\nLodi,45.3,9.5,3\n"
    Path("in.csv").write_text(f"name,lat,lon,demand\n{towns}")
    Path("today.csv").write_text("name,lat,lon\nRome,41.9,12.5\nMilan,45.5,9.2\n")
    Path("new.csv").write_text("lat,lon\n39.2,9.1\n45.3,9.5\n")
    said = cli(
        "evaluate", "in.csv", "new.csv", "--against", "today.csv", "-o", "r.json", *flags
    ).out
    assert "1 moves, 1 opens and 1 closes; 50.0% of demand changes facility" in said
    for row in ("closes Rome", "moves Milan Lodi", "opens Cagliari"):
        assert row in " ".join(said.split())
    stored = json.loads(Path("r.json").read_text())
    assert not any(facility.get("name") for facility in stored["facilities"])
    assert [row["change"] for row in stored["comparison"]["changes"]] == ["moves", "moves"]


def test_without_a_map_the_costs_tell_a_far_move():
    places, sites = np.array([0, 2, 100, 102, 160]), np.array([0, 1, 100, 160])
    problem = Problem.from_costs(abs(places[:, None] - sites), 2, weights=[5, 5, 5, 5, 1])
    result = appraise(problem, evaluate(problem, [1, 3]), against=[0, 2])
    assert "1 moves, 1 opens and 1 closes" in str(result)
