"""What a column, a row or a limit is, judged by its shape whatever its heading."""

import json
from pathlib import Path

import numpy as np
import pandas
import pytest
import xlsxwriter

import varignon
from varignon import InputError, VarignonWarning

RANDOM = np.random.default_rng(0)
COSTS = RANDOM.integers(20, 100, (9, 4))
DEMANDS = RANDOM.integers(20, 100, 9)
PLACES = np.round(RANDOM.uniform((44, -93), (45, -92), (9, 2)), 4)
TOWNS, SITES = list("abcdefghi"), ["Norte", "Sul", "Leste", "Oeste"]


def text(*rows):
    return "|".join(",".join(map(str, row)) for row in rows)


def read(content=None, p=1, **options):
    """A bar stands for a line break, and makes an option's text a file."""
    for name, given in {"path": content, **options}.items():
        if isinstance(given, str) and "|" in given:
            Path(name).write_text(given.replace("|", "\n"))
            options[name] = name
    return varignon.read(p=p, **options)


def places(heading, values):
    return text([heading, "lat", "lon"], *zip(values, *PLACES.T, strict=True))


def matrix(*more, corner="Ort"):
    return text([corner, *SITES], *([t, *row] for t, row in zip(TOWNS, COSTS, strict=True)), *more)


def lanes(first, second, sites=SITES):
    pairs = [(s, t, COSTS[i, j]) for j, s in enumerate(sites) for i, t in enumerate(TOWNS)]
    return text([first, second, "cost"], *pairs)


@pytest.mark.filterwarnings("ignore:.*every weight is 1")
@pytest.mark.parametrize("heading", ["demand_point", "Punto de demanda", "Sales outlet"])
@pytest.mark.parametrize("numbers", [range(9), range(101, 110), [3, 1, 9, 2, 8, 4, 7, 5, 6]])
def test_a_column_that_counts_rows_is_no_weight_unless_a_flag_says_so(heading, numbers):
    assert read(places(heading, numbers)).weights.tolist() == [1] * 9
    assert read(places(heading, numbers), weight=heading).weights.tolist() == list(numbers)


def test_row_numbers_that_are_headed_as_weights_outright_draw_a_warning():
    with pytest.warns(VarignonWarning, match="under count count the rows"):
        read(places("count", range(1, 10)))


def test_a_constant_column_is_no_id():
    assert read(places("Id", [0] * 9)).customer_ids is None
    rows = [[0, town, *place] for town, place in zip(TOWNS, PLACES, strict=True)]
    assert list(read(text(["Id", "code", "lat", "lon"], *rows)).customer_ids) == TOWNS


def test_a_counter_is_no_key_of_costs_beside_another_candidate():
    zones = [3, 1, 9, 2, 8, 4, 7, 5, 6]
    customers = text(["id", "zone"], *enumerate(zones, 1))
    costs = text(["customer", *SITES], *([k, *row] for k, row in enumerate(COSTS, 1)))
    assert read(customers, costs=costs).matrix.tolist() == COSTS[np.array(zones) - 1].tolist()
    assert read(customers, costs=costs, id="id").matrix.tolist() == COSTS.tolist()


@pytest.mark.parametrize("demand", ["1", "2", "2.5", 1, 40])
def test_a_number_for_demand_is_an_amount_unless_it_counts_to_a_column_of_amounts(demand):
    content = text(
        ["id", "lat", "lon", "demand"], *zip(range(1, 10), *PLACES.T, DEMANDS, strict=True)
    )
    assert read(content, capacity=999, demand=demand).demands.tolist() == [float(demand)] * 9
    assert read(content, capacity=999, demand="4").demands.tolist() == DEMANDS.tolist()


def test_a_number_for_demand_takes_no_site_from_a_matrix_in_silence():
    for demand in ("1", "2.0"):
        assert read(costs=matrix(), capacity=999, demand=demand).matrix.tolist() == COSTS.tolist()
    with pytest.warns(VarignonWarning, match="counts to the column Norte"):
        read(costs=matrix(), capacity=999, demand="2")


@pytest.mark.parametrize("values", [[700, 1300, 1000, 1100], [2, 3, 1, 2]])
def test_a_row_or_column_out_of_scale_draws_a_warning(values):
    with pytest.warns(VarignonWarning, match="Aluguel are far out of scale"):
        assert read(costs=matrix(["Aluguel", *values])).n == 10
    column = np.resize(values, 9)
    rows = ([t, own, *row] for t, own, row in zip(TOWNS, column, COSTS, strict=True))
    with pytest.warns(VarignonWarning, match="Kunder are far out of scale"):
        read(costs=text(["Ort", "Kunder", *SITES], *rows))


def test_the_distances_of_an_ordinary_map_are_in_scale():
    for seed in range(40):
        random = np.random.default_rng(seed)
        points = random.normal(size=(30, 2)) + 4 * random.integers(0, 3, (30, 2))
        distances = np.linalg.norm(points[:, None] - points[:8], axis=2)
        frame = pandas.DataFrame(distances).rename(index="c{}".format, columns="s{}".format)
        assert varignon.Problem.from_costs(frame, 1).n == 30


def test_demands_and_opening_costs_in_a_matrix_are_never_dropped_in_silence():
    rows = ([t, own, *row] for t, own, row in zip(TOWNS, DEMANDS, COSTS, strict=True))
    content = text(["Region", "Region Demands", *SITES], *rows)
    with pytest.warns(VarignonWarning, match="Region Demands is taken for the weights"):
        problem = read(costs=content)
    assert (problem.weights.tolist(), problem.matrix.tolist()) == (DEMANDS.tolist(), COSTS.tolist())
    assert read(costs=content, weight="none").site_count == 5
    unused = read(costs=content.replace("Region Demands", "Load"), weight="none")
    assert "costs: left out, as no sites: Load." in unused.notes
    with pytest.warns(VarignonWarning, match="no customers: Building cost"):
        assert read(costs=matrix(["Building cost", 7, 13, 10, 11])).n == 9


def test_the_labels_of_a_sheets_last_rows_may_stand_beside_their_numbers():
    rows = ([k, own, *row] for k, (own, row) in enumerate(zip(DEMANDS, COSTS, strict=True), 1))
    margins = ["", "Rent", 7, 13, 10, 11], ["", "Capacity", 300, 301, 302, 303]
    content = text(["", "", "Sites", "", "", ""], ["Area no.", "Demand", *SITES], *rows, *margins)
    problem = read(costs=content, p=None, opening_cost="Rent", capacity="Capacity")
    assert (problem.matrix.tolist(), problem.weights.tolist()) == (COSTS.tolist(), DEMANDS.tolist())
    assert problem.opening_costs.tolist() == [7, 13, 10, 11]
    assert problem.capacities.tolist() == [300, 301, 302, 303]


@pytest.mark.parametrize(
    "content",
    [
        lanes("From DC", "To Store"),
        lanes("depot", "store"),
        lanes("from", "to", [f"Lager {k}" for k in range(4)]),
    ],
)
def test_depots_are_known_by_their_heading_or_their_ids(content):
    assert read(costs=content).matrix.tolist() == COSTS.tolist()


def test_far_fewer_customers_than_sites_draw_a_warning():
    with pytest.warns(VarignonWarning, match="4 customers.*--customer-column"):
        read(costs=lanes("von", "nach"))
    assert read(costs=lanes("von", "nach"), customer_column="von").n == 4
    wide = text(["", *TOWNS], *([site, *row] for site, row in zip(SITES, COSTS.T, strict=True)))
    with pytest.warns(VarignonWarning, match="4 customers.*--layout transposed"):
        read(costs=wide)
    assert read(costs=wide, layout="matrix").n == 4


@pytest.mark.parametrize(("own", "listed"), [("{}", "{}.0"), ("{}.0", "{}")])
def test_ids_saved_as_floats_match_and_keep_their_roles(own, listed):
    pairs = [(listed.format(i + 1), j + 1, COSTS[i, j]) for i in range(4) for j in range(4)]
    customers = text(["id", "demand"], *((own.format(i + 1), DEMANDS[i]) for i in range(4)))
    problem = read(customers, costs=text(["InputID", "TargetID", "Distance"], *pairs))
    assert problem.matrix.tolist() == COSTS[:4].tolist()


def test_weights_that_look_like_the_ids_are_not_taken_for_them():
    problem = read("weight,id|2.0,1|1.0,2", costs="customer,P|1,5|2,7")
    assert (problem.weights.tolist(), problem.matrix.tolist()) == ([2, 1], [[5], [7]])


def test_a_column_of_opening_costs_is_not_the_cost_of_a_pair():
    pairs = [(s, t, COSTS[i, j], 70 + j) for j, s in enumerate(SITES) for i, t in enumerate(TOWNS)]
    content = text(["warehouse", "customer", "cost", "site_cost"], *pairs)
    problem = read(costs=content, opening_cost="site_cost")
    assert (problem.matrix.tolist(), problem.opening_costs[3]) == (COSTS.tolist(), 73)


@pytest.mark.parametrize(
    ("cells", "costs", "unit"),
    [
        (["90 km", "8.5 km", "0"], [90, 8.5, 0], "km"),
        (["850 m", "1.2 km", "2 km"], [0.85, 1.2, 2], "km"),
        (["528 ft", "3 mi", "2 miles"], [0.1, 3, 2], "miles"),
        (["4 EUR", "5 EUR", "6 EUR"], [4, 5, 6], "EUR"),
    ],
)
def test_a_unit_beside_each_cost(cells, costs, unit):
    problem = read(costs=text(["customer", "site", "cost"], *zip("abc", "PPP", cells, strict=True)))
    assert (problem.matrix[:, 0].tolist(), problem.unit) == (pytest.approx(costs), unit)


@pytest.mark.parametrize("other", ["7", "7 EUR"])
def test_costs_in_units_that_do_not_convert_are_refused(other):
    with pytest.raises(InputError, match=r"line 3.*not in km"):
        read(costs=f"customer,site,cost|a,P,5 km|b,P,{other}")


def test_a_row_of_units_under_the_header():
    problem = read("name,lat,lon,demand|,deg,°W,t/yr|a,45,7,3|b,46,8,5")
    assert (problem.points.tolist(), problem.weights.tolist()) == ([[45, -7], [46, -8]], [3, 5])
    assert read(costs="customer,site,cost|,,(km)|a,P,1|b,P,2").unit == "km"
    assert read(costs="customer,P,Q|,km,km|a,1,2|b,3,4").unit == "km"
    for row in ("Ayr,n/a,n/a,n/a", "Ayr,-,-,-", "Ayr,(none),(none),t", ",#DIV/0!,#N/A,#DIV/0!"):
        with pytest.raises(InputError, match="line 2"):
            read(f"name,lat,lon,demand|{row}|a,45,7,3|b,46,8,5|c,44,9,1")


@pytest.mark.parametrize("header", ["town,2024,2023", "Gebiet,2024,2023", ",2024,2023"])
def test_years_may_head_columns(header):
    customers = text([header], *zip(TOWNS, DEMANDS, DEMANDS + 1, strict=True))
    assert read(customers, costs=matrix(), weight="2024").weights.tolist() == DEMANDS.tolist()
    with pytest.raises(InputError, match="path has no column 2030"):
        read(customers, costs=matrix(), weight="2030")


def test_radians():
    rows = np.radians(PLACES).round(9)
    with pytest.warns(VarignonWarning, match="radians"):
        read(text(["lat", "lon"], *rows))
    for header in ("lat (rad),lon (rad)", "lat_radians,lon_radians", "lat,lon|rad,rad"):
        np.testing.assert_allclose(read(text([header], *rows)).points, PLACES)


def test_a_limit_far_beyond_the_map_is_in_the_wrong_unit():
    towns = places("id", TOWNS)
    with pytest.warns(VarignonWarning, match="15,000 km.*metres, give 15$"):
        read(towns, max_distance=15000)
    with pytest.warns(VarignonWarning, match="the radius is 9,000 minutes"):
        read(costs=matrix(corner="minutes"), objective="coverage(radius=9000)")
    with pytest.warns(VarignonWarning, match="above 5,"):
        read("x,y|0,0|3,4", max_distance=5000)
    assert read(towns, max_distance=200).max_distance == 200


def test_competitors_and_sizes_among_the_candidates():
    towns = places("id", TOWNS)
    with pytest.warns(VarignonWarning, match="under FacilityType.*left out"):
        sites = "id,lat,lon,FacilityType|P,44,-93,Competitor|Q,45,-92,Candidate"
        assert read(towns, candidates=sites).site_ids == ("Q",)
    with pytest.warns(VarignonWarning, match="as a competitor would"):
        assert read(towns, candidates="lat,lon,Art|44,-93,Wettbewerber|45,-92,neu").site_count == 2
    with pytest.warns(VarignonWarning, match="several rows for one site: P\\."):
        sites = "id,lat,lon,capacity|P,44,-93,10|P,44,-93,20|Q,45,-92,10"
        read(towns, candidates=sites, capacity="capacity")


def test_thousands_beside_a_currency_sign():
    towns, sites = places("id", TOWNS), "lat,lon,rent|44.5,-93,{}|45,-92,{}"
    for cells, rents in (
        (("7.000 €", "13.500 €"), [7000, 13500]),
        (("$1.459", "$2.100"), [1.459, 2.1]),
    ):
        given = {"candidates": sites.format(*cells), "opening_cost": "rent"}
        with pytest.warns(VarignonWarning, match="--decimal"):
            assert read(towns, **given).opening_costs.tolist() == rents
        assert read(towns, **given, decimal=".").opening_costs.max() < 20


def test_formulas_that_were_never_calculated_are_refused():
    def save(*values):
        with xlsxwriter.Workbook("book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["customer", "P", "Q"])
            for row, value in enumerate(values, 1):
                sheet.write_row(row, 0, [f"c{row}", row - 1])
                sheet.write_formula(row, 2, f"=B{row + 1}*2", value=value)

    save(0, 0)
    with pytest.raises(InputError, match=r"row 2, column Q.*formula"):
        read(costs="book.xlsx")
    save(0, 2)
    assert read(costs="book.xlsx").matrix.tolist() == [[0, 0], [1, 2]]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, "TooBig: Too many"),
        ({"error_code": 154, "error": "Path distance exceeds"}, "154: Path distance"),
        ({"error": {"code": 6004, "message": "Request too large"}}, "6004: Request too"),
    ],
)
def test_a_routing_engines_error_is_passed_on(document, message):
    Path("table.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read(costs="table.json")


def test_a_routing_engines_unit_is_used():
    pairs = [[{"distance": 1.5, "time": 60}]]
    Path("table.json").write_text(json.dumps({"sources_to_targets": pairs, "units": "miles"}))
    assert read(costs="table.json", cost_column="distance").unit == "miles"
    assert read(costs="table.json", cost_column="time").unit == "seconds"


def test_a_graph_is_told_from_a_table():
    with pytest.raises(InputError, match=r"is a graph.*from_graph"):
        read('<?xml version="1.0"?>|<graphml xmlns="x"><graph/></graphml>')


def test_long_ids_beside_a_null_stay_whole():
    ids = pandas.array([10**17 + 1, 10**17 + 2, None], "Int64")
    problem = varignon.read(pandas.DataFrame({"id": ids, "x": [0, 1, 2], "y": [0, 5, 1]}), 1)
    assert problem.customer_ids == ("100000000000000001", "100000000000000002", "")
