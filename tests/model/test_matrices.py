"""Dense and sparse matrices, against plain numpy and against each other."""

import gc
import hashlib
import pickle
import tracemalloc
import weakref

import numpy as np
import pandas as pd
import pytest
from models import MODELS, as_sparse, modelled, objective_of
from plain import close
from scipy.sparse import csgraph

from varignon import InputError, Problem, Solution, evaluate, read, solve
from varignon.experiments.cases import Case
from varignon.formats import delimited
from varignon.model.matrices import SparseMatrix
from varignon.tables import packing


def gappy(customers, sites, share, seed=0):
    """Costs of which about this share is finite, with at least one for each customer and site."""
    random = np.random.default_rng(seed)
    is_listed = random.random((customers, sites)) < share
    is_listed[np.arange(customers), np.arange(customers) % sites] = True
    return np.where(is_listed, random.integers(0, 400, is_listed.shape) / 4, np.inf)


def long_table(costs):
    customers, sites = np.nonzero(np.isfinite(costs))
    return pd.DataFrame({"customer": customers, "site": sites, "cost": costs[customers, sites]})


def stays_sparse(problem):
    return isinstance(problem.stored_matrix, SparseMatrix) and "matrix" not in vars(problem)


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, np.float32, as_sparse])
def test_every_question_has_the_answer_of_the_array(form):
    costs, random = gappy(700, 300, 0.05), np.random.default_rng(0)
    problem = pickle.loads(pickle.dumps(Problem.from_costs(form(costs), 60)))
    customers, sites = random.integers(700, size=3000), random.integers(300, size=3000)
    assert np.array_equal(problem.site_costs(customers, sites), costs[customers, sites])
    assert np.array_equal(problem.costs_from(7), costs[:, 7])
    assert problem.least_cost == costs.min(axis=1).sum()
    assert not problem.has_whole_costs
    assert Problem.from_costs(form(4 * costs), 60).has_whole_costs
    solution = Solution(problem, np.arange(0, 300, 5))
    assert [solution.home_of(row) for row in range(700)] == costs.argmin(axis=1).tolist()
    assert np.array_equal(problem.matrix, costs)
    assert not problem.matrix.flags.writeable

    core = solution.part(sites=np.arange(100, 140))
    kept = np.union1d(np.arange(100, 140), solution.sites)
    assert np.array_equal(core.problem.matrix, costs[:, kept])
    assert np.shares_memory(core.problem.stored_matrix.stored, problem.stored_matrix.stored)
    assert core.cost == solution.cost
    region = core.part([3, 4, 5])
    rows = np.concatenate([core.members(facility) for facility in (3, 4, 5)])
    assert np.array_equal(region.problem.matrix, costs[np.ix_(rows, kept[region.origin.sites])])
    solution.put_back(core)
    assert solution.places[:, 0].tolist() == list(range(0, 300, 5))


def test_the_callers_array_is_copied_once_and_no_more():
    costs = np.random.default_rng(0).random((1500, 1200))
    solve(Problem.from_costs(costs[:60, :50], opening_costs=0.5), iterations=60, threads=1)
    tracemalloc.start()
    problem = Problem.from_costs(costs, opening_costs=0.5)
    solution = Solution(problem, np.arange(50))
    parts = [solution.part(sites=np.arange(first, 1200)) for first in range(4)]
    assert [part.cost for part in parts] == [close(solution.cost)] * 4
    assert np.array_equal(problem.matrix[:10], costs[:10])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * costs.size
    assert not np.shares_memory(problem.matrix, costs)


@pytest.mark.parametrize("kind", [float, int])
def test_a_labelled_frame_of_plain_numbers_is_read_in_one_pass(kind):
    costs = np.random.default_rng(0).integers(1, 500, (130, 9)).astype(kind)
    columns = ["demand", *(f"Depot {site}" for site in range(8))]
    frame = pd.DataFrame(costs, index=[f"Shop {row}" for row in range(130)], columns=columns)
    for order in (columns, columns[1:4] + columns[:1] + columns[4:]):
        problem = Problem.from_costs(frame[order], 2)
        assert np.array_equal(problem.matrix, costs[:, 1:])
        assert np.array_equal(problem.weights, costs[:, 0])
    frame.iloc[70, 3] = -1
    with pytest.raises(InputError, match="Depot 2: a cost cannot be negative"):
        Problem.from_costs(frame, 2)


def test_a_solved_matrix_is_freed_without_the_collector():
    problem = Problem.from_costs(gappy(200, 80, 1), 10)
    solve(problem, iterations=60, threads=1)  # Compiling leaves circles of its own.
    problem = Problem.from_costs(gappy(200, 80, 1), 10)
    store = weakref.ref(problem.stored_matrix.stored)
    gc.disable()
    try:
        solve(problem, iterations=60, threads=1)
        del problem
        assert store() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("model", MODELS)
def test_sparse_costs_give_the_result_of_dense_ones(model):
    for seed in range(2):
        dense, sparse = (modelled(model, where, seed=seed) for where in ("matrix", "sparse"))
        expected, result = (solve(each, iterations=150, threads=1) for each in (dense, sparse))
        assert result.objective == close(expected.objective)
        assert result.objective == close(objective_of(dense, result.sites))
        assert np.array_equal(result.distances, dense.matrix[:, result.sites].min(axis=1))
        assert evaluate(sparse, result).objective == close(result.objective)
        assert stays_sparse(sparse)


@pytest.mark.parametrize("seed", range(3))
def test_sparse_costs_descend_and_locate_as_dense_ones_do(seed):
    costs = gappy(300, 80, 0.1, seed) + np.random.default_rng(seed).random((300, 80))
    dense, sparse = (
        Solution(Problem.from_costs(form(costs), 20), np.arange(20))
        for form in (np.array, as_sparse)
    )
    for site in range(20, 80):
        if dense.is_vacant(site):
            facility, change = dense.price_swap(site)
            assert sparse.price_swap(site)[1] == pytest.approx(change, abs=1e-9 * dense.cost)
            for solution in (dense, sparse):
                solution.move(facility, site)
                solution.reassign()
                solution.locate(site % 20)
                solution.reassign()
            assert (sparse.sites.tolist(), sparse.cost) == (dense.sites.tolist(), close(dense.cost))


def test_a_long_table_stays_sparse_and_keeps_its_key(tmp_path):
    costs = gappy(900, 300, 0.06)
    table = long_table(costs)
    table.to_csv(tmp_path / "costs.csv", index=False)
    for source in (table, pd.concat([table, table[:50]]), tmp_path / "costs.csv"):
        problem = read(costs=source, p=100)
        ordered = costs[:, np.array(problem.site_ids, int)]
        result = solve(problem, iterations=30, threads=1)
        assert result.objective == close(ordered[:, result.sites].min(axis=1).sum())
        key = hashlib.sha256(b"(100, True, 'none', (), None)(900,)" + np.ones(900).tobytes())
        key.update(b"NoneNoneNone(900, 300)" + ordered.tobytes())
        assert Case(instance="", problem=problem).digest == key.hexdigest()
        assert f"{np.isinf(costs).sum():,} of 270,000 pairs are unreachable." in problem.notes
        assert stays_sparse(problem)
        assert np.array_equal(problem.matrix, ordered)


@pytest.mark.parametrize("ending", ["", "\n\n", "\n9,x,7\n", "9,x\n", "9,x,-\n", '9,"x,7\n'])
def test_a_long_file_is_read_in_pieces_as_it_is_whole(tmp_path, monkeypatch, ending):
    def outcome():
        try:
            problem = read(costs=tmp_path / "costs.csv", p=100)
        except InputError as error:
            return str(error)
        return problem.matrix.tolist(), problem.site_ids, problem.customer_ids

    text = long_table(gappy(300, 200, 0.2)).to_csv(index=False)
    (tmp_path / "costs.csv").write_text(f"Road times\n{text}{ending}", encoding="utf-8")
    monkeypatch.setattr(packing, "_PIECE_OF_TEXT", 1000)
    in_pieces = outcome()
    monkeypatch.undo()
    monkeypatch.setattr(delimited, "_WIDEST_PACKED", 0)
    assert in_pieces == outcome()
    assert isinstance(in_pieces, str) == (ending[:1] == "9")


def test_a_sparse_table_is_checked_like_a_dense_one():
    table = long_table(gappy(900, 300, 0.06))
    with pytest.raises(InputError, match="this pair has"):
        Problem.from_costs(pd.concat([table, table[:1].assign(cost=1000)]), 100)
    with pytest.warns(UserWarning, match="1 of 270,000 pairs have no value"):
        Problem.from_costs(table.assign(cost=table.cost.mask(table.index == 3)), 100)
    with pytest.raises(InputError, match="no site reaches these customers: 899"):
        Problem.from_costs(table.assign(cost=table.cost.mask(table.customer == 899, np.inf)), 100)


@pytest.mark.parametrize("directed", [False, True])
def test_a_graph_keeps_only_the_paths_within_reach(directed):
    random, tails = np.random.default_rng(0), np.repeat(np.arange(700), 2)
    edges = np.column_stack(
        [tails, (tails + np.tile([1, 7], 700)) % 700, random.integers(0, 9, 1400)]
    )
    shuffled = random.permutation(700)
    edges[:, :2] = shuffled[edges[:, :2]]
    lengths = np.full((700, 700), np.inf)
    lengths[edges[:, 0], edges[:, 1]] = edges[:, 2]
    paths = csgraph.floyd_warshall(csgraph.csgraph_from_dense(lengths, np.inf), directed=directed)
    near = Problem.from_graph(edges, 200, directed=directed, max_distance=6)
    assert stays_sparse(near)
    assert np.array_equal(near.matrix, np.where(paths <= 6, paths, np.inf))
    assert np.array_equal(near.with_model(200, max_distance=9).matrix <= 9, paths <= 9)
    assert np.array_equal(near.with_model(200).matrix, paths)
