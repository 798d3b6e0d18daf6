"""Benchmark formats, and problems that come from several files."""

from pathlib import Path

import numpy as np
import pytest
from plain import DATA, close, needs_data

from varignon import InputError, VarignonWarning, evaluate, read, solve

INF = np.inf
SYMMETRIC = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def files(**contents):
    for name, content in contents.items():
        Path(name).write_text(content, encoding="utf-8")


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_layout_of_a_tsplib_matrix(layout, numbers):
    head = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \nEDGE_WEIGHT_SECTION\n"
    files(whole=f"{head}{numbers}\nDISPLAY_DATA_SECTION\n1 0 0\n", short=head + numbers[:-2])
    assert np.array_equal(read("whole", 2).matrix, SYMMETRIC)
    with pytest.raises(InputError, match="numbers, not"):
        read("short", 2)


def test_tsplib_points():
    text = "COMMENT: a\nCOMMENT: b\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n7 1.030e1 -20.45\n9 3 4\n"
    files(
        plane=text.format("CEIL_2D"),
        globe=text.format("GEO"),
        odd=text.format("EUC_3D"),
        cut=text.format("ATT")[:-6],
    )
    plane = read("plane", 1, discrete=True)
    assert (plane.points.tolist(), plane.site_ids, plane.rounding) == (
        [[10.3, -20.45], [3, 4]],
        ("7", "9"),
        "none",
    )
    assert read("globe", 1).points[0] == close([10.5, -20.75])
    for name, options, message in (
        ("odd", {}, "EUC_3D"),
        ("cut", {}, "has 1 nodes"),
        ("plane", {"rounding": "floor"}, "--discrete"),
    ):
        with pytest.raises(InputError, match=message):
            read(name, 1, **options)


def test_an_orlib_graph_keeps_the_last_of_repeated_edges_and_has_its_own_p():
    files(graph=" 3 3 2\n1 2 1\n2 3 4\n2 1 7\n", cut="3 3 2\n1 2 1\n")
    problem = read("graph")
    assert (problem.p, problem.matrix[0].tolist(), read("graph", 1).p) == (2, [0, 7, 11], 1)
    with pytest.raises(InputError, match="promises 3 edges"):
        read("cut")


@needs_data
def test_the_shared_tsplib_files():
    for path in sorted((DATA / "tsplib").iterdir()):
        assert read(path, 2).n == int("".join(filter(str.isdigit, path.stem)))


@needs_data
def test_san_francisco_as_it_is():
    customers, costs, sites = (
        next((DATA / "san-francisco").glob(f"SF_{name}*"))
        for name in ("demand", "network", "store")
    )
    for options in (
        {},
        {"weight": "demand"},
        {"path": customers},
        {"path": customers, "weight": "POP2000", "candidates": sites},
    ):
        result = solve(read(p=4, costs=costs, **options))
        assert result.objective == pytest.approx(2848268129.7145, abs=1e-3)
        assert sorted(result.site_ids) == ["Store_11", "Store_12", "Store_15", "Store_2"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (",A,B\n01,1.5,\n02,inf,0\n03,4,5", {}),
        ("Travel times\n\ncustomer;A;B\n01;1,5;\n02;Inf;0\n03;4;5", {}),
        ("customer,site,km\n01,A,1.5\n02,B,0\n03,A,4\n03,B,5\n01,B,", {}),
        ("time,depot_id,client\n1.5,A,01\n0,B,02\n4,A,03\n5,B,03", {}),
        ("a,b,c\nA,01,1.5\nB,02,0\nA,03,4\nB,03,5", {"customer_column": "b"}),
        (
            "01,A,1.5\n02,B,0\n03,A,4\n03,B,5",
            {"customer_column": "1", "site_column": "2", "cost_column": "3"},
        ),
    ],
)
def test_a_missing_cost_is_unreachable_and_never_zero(content, options):
    files(costs=content)
    problem = read(p=2, costs="costs", **options)
    assert problem.matrix.tolist() == [[1.5, INF], [INF, 0], [4, 5]]
    assert (problem.customer_ids, problem.site_ids) == (("01", "02", "03"), ("A", "B"))
    assert "2 of 6 pairs are unreachable." in problem.notes


def test_customers_are_matched_on_the_column_that_fits():
    files(
        costs="from,to,distance\nA,01,1\nA,02,2\nB,01,3",
        input="id,tract,demand\n1,02,7\n2,01,9",
        fixed="site\nB",
    )
    problem = read("input", 2, costs="costs", fixed="fixed")
    assert (problem.matrix.tolist(), problem.weights.tolist(), problem.fixed) == (
        [[2, INF], [1, 3]],
        [7, 9],
        (1,),
    )
    assert any("matched on tract" in note for note in problem.notes)


@pytest.mark.parametrize(
    ("costs", "customers", "message"),
    [
        (",A\n1,5\n2,", None, "no site reaches these customers: 2"),
        (",A\n1,5", "id,w\n1,1\n2,1", "no site reaches these customers.*: 2"),
        (",A\n1,5\n2,5", "id,w\n1,7", "not in input: 2"),
        (",A\n01,5", "id,w\n1,7", "no column of input holds"),
        (",A,B\n1,5,far", None, "line 2, column B"),
        (",A,A\n1,5,6", None, "two columns"),
        (",A\n1,-5", None, "negative"),
        ("1,2\n3,4", None, "sites' ids"),
        ("customer,site,cost\n1,A,5\n1,A,6", None, "line 2.*5 here, and 6"),
        ("customer,site,cost,demand\n1,A,5,1\n1,B,6,2", None, "this customer has 1 here"),
        ("a,b,cost\n1,A,5\n1,B,6", None, "--customer-column"),
        ("customer,site,time,distance\n1,A,5,1\n1,B,6,2", None, "--cost-column"),
    ],
)
def test_faults_in_costs_are_named(costs, customers, message):
    files(costs=costs, input=customers or "")
    with pytest.raises(InputError, match=message):
        read(customers and "input", 1, costs="costs")


def test_candidates_and_fixed_facilities():
    files(
        input="x,y\n0,0\n9,0\n20,0", sites="id,name,x,y\n007,West,1,0\n008,East,19,0\n009,Far,90,0"
    )
    files(
        by_id="009",
        by_name="name\nFar",
        by_place="x,y\n90,0",
        elsewhere="x,y\n9,0",
        globe="lat,lon\n1,1",
    )
    for fixed in ("by_id", "by_name", "by_place"):
        assert solve(read("input", 2, candidates="sites", fixed=fixed)).site_ids == ("009", "007")
    assert solve(read("input", 3, candidates="sites", fixed="elsewhere")).objective == 2
    assert solve(read("input", 1, fixed="by_place")).objective == 241
    with pytest.raises(InputError, match="latitudes and longitudes, but"):
        read("input", 1, candidates="globe")


def test_flows_by_coordinates_or_by_ids():
    files(
        places="name,x,y\nA,0,0\nB,3,4\nC,6,0",
        ids="origin,destination,volume\nA,B,2\nC,B,5",
        lost="from,to\nA,D",
    )
    files(
        long="origin_x,origin_y,destination_x,destination_y,volume\n0,0,3,4,2\n6,0,3,4,5",
        short="x1,y1,x2,y2,w\n0,0,3,4,2\n6,0,3,4,5",
    )
    for problem in (read("places", 1, flows="ids"), read("long", 1), read(p=1, flows="short")):
        assert (problem.points.tolist(), problem.destinations.tolist()) == (
            [[0, 0], [6, 0]],
            [[3, 4]] * 2,
        )
        assert solve(problem, "alt").objective == close(35)
    with pytest.raises(InputError, match="line 2, column to: 'D'"):
        read("places", 1, flows="lost")


@pytest.mark.parametrize(
    "matrix",
    [
        "id,lat,lon,Turin,Milan\nAsti,44.9,8.2,45,95\nComo,45.8,9.1,120,50",
        "id,x,y,Turin,Milan\nAsti,1,2,45,95\nComo,3,4,120,50",
        "id,Turin,Milan,Total\nAsti,45,95,140\nComo,120,50,170\nTotal,165,145,310",
    ],
)
def test_coordinates_and_totals_in_a_matrix_are_no_sites(matrix):
    files(matrix=matrix)
    with pytest.warns(VarignonWarning, match="left out"):
        assert read(None, 1, costs="matrix").matrix.tolist() == [[45, 95], [120, 50]]


def test_sites_may_be_called_x_y_and_z():
    files(matrix="id,X,Y,Z\na,1,2,3")
    assert read(None, 1, costs="matrix").site_ids == ("X", "Y", "Z")


def test_depots_are_not_silently_taken_for_the_customers_with_their_ids():
    files(
        towns="id,name,lat,lon\n1,Asti,44.9,8.2\n2,Como,45.8,9.1",
        foreign="id,Breedte,Lengte\n1,41.9,12.5",
        named="id,name\n1,North depot",
    )
    with pytest.raises(InputError, match="Breedte, Lengte are coordinates"):
        read("towns", 1, fixed="foreign")
    with pytest.warns(VarignonWarning, match="'North depot' at 'Asti'"):
        assert "id holds ids of customers" in " ".join(read("towns", 1, fixed="named").notes)


@pytest.mark.parametrize("discrete", [False, True])
def test_fixed_facilities_keep_their_names(discrete):
    files(towns="lat,lon\n44.9,8.2\n41.9,12.5", depots="name,lat,lon\nNorth,45.46,9.19")
    result = solve(read("towns", 2, fixed="depots", discrete=discrete), iterations=5)
    assert result.facility_table()["name"] == ["North", ""]


def test_a_name_that_stands_twice_matters_only_if_it_is_used():
    files(
        towns="name,x,y\nA,0,0\nB,1,0\nC,2,0\nC,3,0",
        fine="origin,destination\nA,B",
        vague="origin,destination\nA,C",
        depot="name\nC",
    )
    assert read("towns", 1, flows="fine").destinations.tolist() == [[1, 0]]
    with pytest.raises(InputError, match="'C' stands in an earlier row"):
        read("towns", 1, flows="vague")
    with pytest.raises(InputError, match="several sites are called 'C'"):
        read("towns", 1, fixed="depot")


def test_read_says_what_takes_arrays():
    with pytest.raises(InputError, match=r"path, not ndarray.*varignon.Problem"):
        read(np.zeros((3, 2)), 1)


def test_sites_at_the_customers_keep_their_names_beside_a_fixed_facility_elsewhere():
    Path("towns").write_text("name,x,y\nAyr,0,0\nBude,5,5\nCrewe,9,1\n")
    Path("fixed").write_text("x,y\n3,3\n")
    problem = read("towns", 2, discrete=True, fixed="fixed")
    assert "Crewe" in evaluate(problem, np.array([2])).site_names


@pytest.mark.parametrize(
    ("content", "called"),
    [
        ("Our towns\nx,y\n0,0\n\n900,0\n", "line 5"),
        ("name,x,y\nAyr,0,0\nBude,,1\nCrewe,900,0\n", r"line 4 \(Crewe\)"),
        ('x,y,remark\n0,0,"on two\nlines"\n900,0,\n', "line 4"),
        ("id,x,y\nA,0,0\nB,900,0\n", "B"),
    ],
)
@pytest.mark.filterwarnings("ignore:towns. left out")
def test_a_stranded_customer_is_called_as_in_its_file(content, called):
    Path("towns").write_text(content)
    Path("sites").write_text("x,y\n1,0\n")
    with pytest.raises(InputError, match=rf"these customers: {called}\. The farthest"):
        read("towns", 1, candidates="sites", max_distance=5, skip_incomplete=True)
