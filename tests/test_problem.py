"""Problems at the edges, and data that must be refused."""

import pickle
import random

import numpy as np
import pandas as pd
import pytest
from plain import brute_force, check_result, close, example

from varignon import InputError, Problem, UnreachableError, VarignonWarning, solve
from varignon.model import memory

POINTS = np.random.default_rng(0).integers(0, 50, (30, 2))
SOLVERS = ["auto", "vns", "vns(neighbourhood=p_median, local_search=rls)"]
MAKERS = [Problem.continuous, Problem.discrete]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("make", MAKERS)
class TestEdges:
    def solved(self, problem, solver):
        result = solve(problem, solver, iterations=150)
        check_result(problem, result)
        return result

    def test_one_facility(self, make, solver):
        result = self.solved(make([[0, 0], [2, 0], [0, 2], [2, 2], [1, 1]], 1), solver)
        assert result.objective == close(4 * 2**0.5)

    def test_as_many_facilities_as_distinct_points(self, make, solver):
        assert self.solved(make(np.repeat(POINTS[:9], 4, axis=0), 9), solver).objective == 0

    def test_all_points_equal(self, make, solver):
        result = self.solved(make([[3, 4]] * 40, 1), solver)
        assert (result.objective, result.locations.tolist()) == (0, [[3, 4]])

    def test_collinear_points(self, make, solver):
        line = np.outer([0, 1, 2, 10, 11, 13, 30], [3, 4])
        assert self.solved(make(line, 3), solver).objective == close(5 * (2 + 3))

    def test_zero_weights_attract_nothing(self, make, solver):
        result = self.solved(make(POINTS, 3, weights=np.arange(30) < 2), solver)
        assert result.objective == 0

    def test_weights_over_sixteen_orders(self, make, solver):
        problem = make(
            [[0, 0], [9, 0], [20, 0], [21, 0], [50, 0]], 4, weights=[1e8, 1e8, 1e-8, 3e-8, 1e-8]
        )
        assert self.solved(problem, solver).objective == pytest.approx(1e-8, rel=1e-6)

    def test_large_coordinates_with_small_spacing(self, make, solver):
        near, far = (self.solved(make(POINTS[:12] / 8 + shift, 3), solver) for shift in (0, 1e7))
        assert far.objective == close(near.objective, 1e-8)


@pytest.mark.parametrize("make", MAKERS)
def test_more_facilities_than_distinct_points(make):
    with pytest.raises(InputError, match=r"p=4 is more than .* distinct points, which is 3"):
        make(np.repeat(POINTS[:3], 40, axis=0), 4)
    with pytest.raises(InputError, match="which is 2"):
        make([[90, 0], [90, 77], [0, 180], [0, -180]], 3, metric="great_circle")


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.float32,
        np.asfortranarray,
        lambda a: read_only(a * 1.0),
        np.ndarray.tolist,
        pd.DataFrame,
    ],
)
def test_any_array_like_gives_the_same_result_and_is_left_alone(form):
    points, weights = form(POINTS), form(np.arange(30))
    states = np.random.get_state()[1].copy(), random.getstate()  # noqa: NPY002
    result = solve(Problem.continuous(points, 4, weights=weights), iterations=50)
    assert (
        result.objective
        == solve(Problem.continuous(POINTS, 4, weights=range(30)), iterations=50).objective
    )
    assert np.array_equal(points, POINTS)
    assert np.array_equal(np.random.get_state()[1], states[0])  # noqa: NPY002
    assert random.getstate() == states[1]


def test_a_problem_keeps_its_own_copy_and_can_be_pickled():
    points = POINTS * 1.0
    problem = Problem.continuous(points, 3)
    first = solve(problem, "alt").objective
    points[:] = 0
    assert solve(pickle.loads(pickle.dumps(problem)), "alt").objective == first


def test_a_frame_with_longitude_first_is_read_by_its_labels():
    frame = pd.DataFrame({"lon": [10.0, 11.0], "lat": [50.0, 51.0]})
    assert Problem.continuous(frame, 1, metric="great_circle").points.tolist() == [
        [50, 10],
        [51, 11],
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem.continuous([[0, 0], [1, np.nan]], 1), "row 1"),
        (lambda: Problem.continuous([[0, 0], [1, 1], [np.inf, 0]], 1), "row 2"),
        (lambda: Problem.continuous([[0, 0], [1]], 1), "row 1"),
        (lambda: Problem.continuous([[0, 0], ["a", 1]], 1), "row 1"),
        (lambda: Problem.continuous(np.ma.masked_equal([[0, 0], [7, 1]], 7), 1), "row 1"),
        (lambda: Problem.continuous([[0, 0, 0]], 1), r"shape \(n, 2\)"),
        (lambda: Problem.continuous([], 1), r"shape \(n, 2\)"),
        (lambda: Problem.continuous([[0, 0], [1, 1]], 1, weights=[1, -1]), "row 1"),
        (lambda: Problem.continuous([[0, 0], [1, 1]], 1, weights=[np.inf, 1]), "row 0"),
        (lambda: Problem.continuous([[0, 0], [1, 1]], 1, weights=[1, np.nan]), "row 1"),
        (lambda: Problem.continuous([[0, 0], [1, 1]], 1, weights=[1]), r"shape \(2,\)"),
        (lambda: Problem.continuous([[0, 0], [1, 1]], 1, weights=[0, 0]), "every weight is zero"),
        (lambda: Problem.continuous(POINTS, 0), "at least 1"),
        (lambda: Problem.continuous(POINTS, 2.5), "whole number"),
        (lambda: Problem.continuous(POINTS, 1, fixed=POINTS[:2]), "includes the fixed"),
        (lambda: Problem.continuous(POINTS, 1, metric="euclidian"), "Did you mean euclidean"),
        (lambda: Problem.continuous(POINTS, 1, metric="lp(exponent=0.5)"), "from 1 to 100"),
        (lambda: Problem.continuous([[95, 0]], 1, metric="great_circle"), "latitude, longitude"),
        (lambda: Problem.discrete(POINTS, 2, fixed=[30]), "from 0 to 29"),
        (lambda: Problem.discrete(POINTS, 2, fixed=[3, 3]), "one site"),
        (lambda: Problem.discrete(POINTS, 2, rounding="flor"), "Did you mean floor"),
        (lambda: Problem.flows(POINTS, POINTS[:3], 2), "30 origins but 3"),
        (lambda: Problem.from_costs([[1, 2, -3]], 1), "row 0, column 2"),
        (
            lambda: Problem.from_costs([[1], [np.inf]], 1, ids="ab"),
            "no site reaches these customers: b",
        ),
        (lambda: Problem.from_graph([[0, 1, -2]], 1), "row 0"),
    ],
)
def test_bad_data_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_serving_everyone_comes_before_any_cost():
    costs = [[0, 1e9, 5], [0, 1e9, 5], [np.inf, 1e9, np.inf]]
    for solver in SOLVERS:
        result = solve(Problem.from_costs(costs, 1, weights=[1, 1, 0]), solver, iterations=20)
        assert (result.sites.tolist(), result.objective) == ([1], 2e9)


def test_no_penalty_is_ever_reported_as_a_cost():
    seen = []
    with pytest.raises(UnreachableError, match="leaves 1 unreached"):
        solve(
            Problem.from_costs(np.where(np.eye(3), 1, np.inf), 2),
            iterations=20,
            callback=seen.append,
        )
    assert all(progress.objective == np.inf for progress in seen)


def test_a_graph_has_shortest_paths_with_zero_and_parallel_edges():
    problem = Problem.from_graph([[0, 1, 5], [0, 1, 2], [1, 2, 0], [2, 3, 4]], 1)
    assert problem.matrix[0].tolist() == [0, 2, 2, 6]
    assert Problem.from_graph([[0, 1, 5]], 1, directed=True).matrix.tolist() == [
        [0, 5],
        [np.inf, 0],
    ]


def test_a_fixed_location_becomes_a_site_if_it_is_none():
    problem = Problem.discrete(POINTS[:8], 3, fixed=[POINTS[2], [0.5, 0.5]])
    result = solve(problem)
    assert result.site_ids[:2] == ("3", "fixed 2")
    assert result.objective == close(brute_force(problem))


def test_a_problem_beyond_the_memory_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr(memory, "machine_memory", lambda: 10**9)
    with pytest.raises(InputError, match=r"10,000 nodes would need about 1\.6 GB"):
        Problem.from_graph([[node, node + 1, 1] for node in range(9_999)], 1)
    with pytest.raises(InputError, match=r"would need about [\d,.]+ GB"):
        Problem.from_graph([[0, 1, 1]], 1, nodes=5_000_000)
    with pytest.raises(InputError, match=r"9\.0 GB"):
        Problem.continuous(np.broadcast_to(0.0, (10**7, 2)), 1)


def test_coordinates_need_no_matrix():
    space = example("discrete", 3000, 10).layout.space
    assert max(value.size for value in vars(space).values() if isinstance(value, np.ndarray)) < 4000


def test_a_data_frames_labels_are_used_or_questioned():
    costs = pd.DataFrame([[45, 95], [120, 50]], ["Asti", "Como"], ["Turin", "Milan"])
    assert solve(Problem.from_costs(costs, 1)).site_ids == ("Milan",)
    with pytest.raises(InputError, match="in another order"):
        Problem.from_costs(costs, 1, weights=pd.Series({"Como": 8, "Asti": 1}))
    with pytest.warns(VarignonWarning, match="great_circle"):
        Problem.continuous(pd.DataFrame({"lat": [45.0], "lon": [9.0]}), 1)


def test_a_point_so_far_out_that_sums_lose_the_others_is_refused():
    points = np.vstack([POINTS, [[-3.4e38, -3.4e38]]])
    with pytest.raises(InputError, match="of the rest, but row 30"):
        Problem.continuous(points, 3)
