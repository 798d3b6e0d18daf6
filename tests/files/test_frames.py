"""What Python hands in is understood as a file would be."""

from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.sparse import csr_array

from varignon import InputError, Problem, VarignonWarning, evaluate, read, solve
from varignon.experiments.cases import load_cases

COSTS = [[4, 31], [7, 36], [52, 11]]
LONG = {"customer": [1, 1, 2, 2, 3, 3], "site": [8, 9] * 3, "km": np.ravel(COSTS)}
LIBRARIES = [pd.DataFrame, pl.DataFrame]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(LONG),
        pd.DataFrame(LONG).set_index(["customer", "site"]),
        pd.DataFrame(LONG).set_index("customer"),
        pd.DataFrame(LONG).convert_dtypes(),
        pd.DataFrame(LONG).pivot(index="customer", columns="site", values="km"),
        pl.DataFrame(LONG),
        pl.DataFrame(LONG).lazy(),
        pl.DataFrame(LONG).pivot("site", index="customer"),
        pl.DataFrame(LONG).pivot("site", index="customer").rename({"customer": "parish"}),
    ],
)
def test_ids_in_a_frame_never_become_sites(frame):
    for problem in (Problem.from_costs(frame, 1), read(p=1, costs=frame)):
        assert problem.matrix.tolist() == COSTS
        assert (problem.customer_ids, problem.site_ids) == (("1", "2", "3"), ("8", "9"))


@pytest.mark.parametrize(
    "columns", [["Ash", "Elm"], ["Depot", "Time Square"], [0, 1], [1, 2], ["P", "P"]]
)
@pytest.mark.parametrize("index", [None, ["a", "b", "c"], [5, 5, 6]])
def test_a_plain_frame_of_costs_is_a_matrix(columns, index):
    problem = Problem.from_costs(pd.DataFrame(COSTS, index, columns), 1)
    assert problem.matrix.tolist() == COSTS
    assert problem.customer_ids == (index and tuple(map(str, index)))


def test_a_question_about_a_frame_says_how_python_answers_it():
    frame = pd.DataFrame(LONG).set_axis(["a", "b", "c"], axis=1)
    with pytest.raises(InputError, match=r"--layout long.*keywords of varignon\.read"):
        Problem.from_costs(frame, 1)
    assert read(p=1, costs=frame, customer_column="a").matrix.tolist() == COSTS


def test_weights_in_another_order_than_a_long_frames_customers_are_refused():
    with pytest.raises(InputError, match="in another order"):
        Problem.from_costs(pd.DataFrame(LONG), 1, weights=pd.Series({3: 9, 1: 1, 2: 1}))


@pytest.mark.parametrize("make", LIBRARIES)
@pytest.mark.parametrize("headings", [("x", "y"), ("stop_lon", "stop_lat"), ("经度", "纬度")])
def test_headings_say_which_coordinate_is_which(make, headings):
    frame = make(dict(zip(headings, ([10.0, 11.0], [50.0, 51.0]), strict=True)))
    for problem in (
        Problem.continuous(frame, 1, metric="great_circle"),
        read(frame, 1, metric="great_circle"),
    ):
        assert problem.points.tolist() == [[50, 10], [51, 11]]


@pytest.mark.parametrize("make", LIBRARIES)
def test_read_takes_a_frame_wherever_it_takes_a_path(make):
    towns = make({"id": ["a", "b"], "x": [0, 9], "y": [0, 0], "demand": [2, 3]})
    sites = make({"id": [7, 8], "x": [1, 8], "y": [0, 0]})
    problem = read(towns, 1, candidates=sites, fixed=make({"id": [8]}))
    assert (problem.weights.tolist(), problem.site_ids, problem.fixed) == ([2, 3], ("7", "8"), (1,))
    flows = read(towns, 1, flows=make({"from": ["b"], "to": ["a"]}))
    assert (flows.points.tolist(), flows.destinations.tolist()) == ([[9, 0]], [[0, 0]])
    assert [case.problem.n for case in load_cases([towns, sites], 1, None, {})] == [2, 2]
    with pytest.raises(InputError, match=r"row 1, column y.*--skip-incomplete"):
        read(make({"x": [0, 9], "y": [0, None]}), 1)


@pytest.mark.parametrize(
    "costs",
    [
        [[5, 9], [7, None]],
        [[5, 9], [7, np.nan]],
        [[5, 9], [7, pd.NA]],
        np.ma.masked_equal([[5, 9], [7, 0]], 0),
        pd.DataFrame({"P": [5, 7], "Q": [9, pd.NA]}),
        pd.DataFrame([[5, 9], [7, None]], dtype="Int64"),
        pl.DataFrame({"P": [5, 7], "Q": [9, None]}),
    ],
)
def test_a_missing_cost_is_unreachable_and_counted(costs):
    with pytest.warns(VarignonWarning, match="1 of 4 pairs"):
        assert Problem.from_costs(costs, 1).matrix.tolist() == [[5, 9], [7, np.inf]]


@pytest.mark.parametrize(
    ("make", "sign"),
    [
        (lambda: Problem.from_costs([[1, 2], [4294967.295] * 2], 1), "no route"),
        (lambda: Problem.from_costs([[1, np.inf], [2147483647] * 2], 1), "no route"),
        (lambda: Problem.from_costs([[1, 2], [999999] * 2], 1), "no route"),
        (lambda: Problem.from_graph([[1, 2, 5], [2, 4, 5]], 1), "touches these nodes.*: 0, 3"),
        (lambda: Problem.from_graph([[0, 1, 0], [1, 2, 0], [0, 1, 1]], 1), "multigraph's keys"),
    ],
)
def test_signs_of_a_misread_draw_a_warning(make, sign):
    with pytest.warns(VarignonWarning, match=sign):
        make()


def test_text_is_a_label_and_a_number_counts_from_0():
    costs, labels = [[1, 5, 9]], {"site_ids": [1, 2, 3]}
    with pytest.warns(VarignonWarning, match="1 is the site labelled '2'"):
        assert Problem.from_costs(costs, 1, fixed=[1], **labels).fixed == (1,)
    assert Problem.from_costs(costs, 1, fixed=["1"], **labels).fixed == (0,)
    problem = Problem.from_costs(costs, 1, **labels)
    assert evaluate(problem, ["3"]).objective == 9
    assert (
        solve(problem, "vns", start=pd.Series(["2"]), iterations=0, local_searches=0).objective == 5
    )
    with pytest.raises(InputError, match="no site is labelled '4'"):
        evaluate(problem, ["4"])
    assert Problem.continuous([[0, 0], [3, 4]], 1, ids="ab", fixed=["b"]).fixed == ((3, 4),)


def test_a_sparse_matrix_is_named():
    with pytest.raises(InputError, match="scipy sparse matrix"):
        Problem.from_costs(csr_array(np.eye(2)), 1)


def test_in_the_plane_a_frame_keeps_the_order_of_its_columns():
    with pytest.warns(VarignonWarning, match="y before x"):
        problem = Problem.continuous(pd.DataFrame({"y": [100, 200], "x": [3, 4]}), 1)
    assert problem.points.tolist() == [[100, 3], [200, 4]]


@pytest.mark.parametrize("make", LIBRARIES)
def test_a_databases_decimals_are_numbers_whatever_the_decimal_mark(make):
    frame = make({"x": [0, 9], "y": [0, 0], "demand": [Decimal("1.200"), Decimal("3.000")]})
    assert read(frame, 1, decimal=",").weights.tolist() == [1.2, 3]


@pytest.mark.parametrize("make", LIBRARIES)
def test_long_whole_numbers_stay_distinct_ids(make):
    ids = [2**60, 2**60 + 1]  # as H3 cells and OpenStreetMap's tiles have
    problem = read(make({"id": ids, "x": [0.5, 9], "y": [0, 0]}), 1)
    assert problem.customer_ids == tuple(map(str, ids))


@pytest.mark.parametrize("make", LIBRARIES)
def test_a_frames_durations_are_minutes(make):
    frame = make({"P": [timedelta(minutes=45), timedelta(days=1, seconds=30)]})
    assert Problem.from_costs(frame, 1).matrix.tolist() == [[45], [1440.5]]


def test_whole_numbers_that_are_too_wide_for_numpy():
    frame = pl.DataFrame({"x": [0, 3], "y": [1, 2], "demand": [5, 6]}).cast(pl.Int128)
    assert read(frame, 1).weights.tolist() == [5, 6]


def test_text_among_the_edges_of_an_arrow_table_stays_text():
    arrow = pytest.importorskip("pyarrow")
    edges = arrow.table({"from": ["01", "02"], "to": ["02", "1"], "length": [1.0, 2.0]})
    assert Problem.from_graph(edges, 1).customer_ids == ("01", "02", "1")
