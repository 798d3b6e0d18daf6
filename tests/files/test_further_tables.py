"""The table of a term: by coordinates, as sites, or by its costs to the sites."""

from pathlib import Path

import attrs
import geopandas
import networkx
import numpy as np
import pandas
import polars
import pytest

import varignon
from varignon import InputError, Problem, Table, VarignonWarning

POINTS, SITES = [[0, 0], [10, 0], [0, 30], [40, 30]], [[0, 0], [40, 30], [20, 0]]
PLANTS = {"id": ["N", "S"], "x": [0.0, 40.0], "y": [4.0, 27.0], "tonnes": [3.0, 9.0]}
COSTS = "customer,P,Q,R|a,1,9,5|b,2,8,4|c,7,3,6|d,8,1,7"


@attrs.frozen(kw_only=True)
class Near:
    """It shows what it is given."""

    places: Table = varignon.table()
    size: np.ndarray | None = varignon.column("places", default=None)

    def price(self, plan):
        return 0.0


def write(**files):
    """A bar stands for a line break."""
    for name, text in files.items():
        Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")


def table_in(problem):
    return problem.columns["tables", problem.terms[0].places]


def on_costs(places, size=None, **options):
    write(costs=COSTS, places=places)
    terms = [Near(places="places", size=size)]
    return table_in(varignon.read(costs="costs", p=1, terms=terms, **options))


def on_points(places, size=None, sites="id,x,y|P,0,0|Q,40,30|R,20,0", **options):
    write(towns="x,y|0,0|10,0|0,30", sites=sites, places=places)
    terms = [Near(places="places", size=size)]
    return table_in(varignon.read("towns", 1, candidates="sites", terms=terms, **options))


@pytest.mark.parametrize("form", ["file", "sheet", "pandas", "polars"])
@pytest.mark.parametrize("way", ["constructor", "read"])
def test_a_table_is_a_file_a_sheet_or_a_frame(form, way):
    frame = pandas.DataFrame(PLANTS)
    frame.to_csv("plants.csv", index=False)
    with pandas.ExcelWriter("book.xlsx") as book:
        frame.assign(x=99).to_excel(book, sheet_name="Other", index=False)
        frame.to_excel(book, sheet_name="Plants", index=False)
    forms = {"file": Path("plants.csv"), "sheet": "book.xlsx:Plants", "pandas": frame}
    inbound = type(varignon.compose("inbound(sources=a, rate=1)"))
    terms = [inbound(sources=forms.get(form, polars.DataFrame(PLANTS)), rate=2, supply="tonnes")]
    if way == "read":
        towns, sites = (pandas.DataFrame(each, columns=["x", "y"]) for each in (POINTS, SITES))
        problem = varignon.read(towns, 1, candidates=sites, terms=terms)
    else:
        problem = Problem.discrete(POINTS, 1, candidates=SITES, terms=terms)
    result = varignon.evaluate(problem, [0])
    assert result.breakdown["inbound"] == pytest.approx(2 * (3 * 4 + np.hypot(40, 27)))
    assert [(each["source"], each["amount"]) for each in result.shipments] == [
        ("N", pytest.approx(3)),
        ("S", pytest.approx(1)),
    ]


def test_two_terms_read_their_own_columns_of_one_file():
    write(towns="x,y|0,0|10,0", places="x,y,small,large|0,0,1,5")
    terms = [Near(places="places", size="small"), Near(places="places", size="large")]
    for problem in (
        varignon.read("towns", 1, terms=terms),
        Problem.continuous(POINTS, 1, terms=terms),
    ):
        assert table_in(problem).columns == {"small": [1], "large": [5]}


@pytest.mark.parametrize("places", [["R", "P"], [2, 0], pandas.DataFrame({"site": ["R", "P"]})])
def test_sites_of_a_matrix_bring_their_costs(places):
    costs = np.arange(12.0).reshape(4, 3)
    table = table_in(Problem.from_costs(costs, 1, site_ids="PQR", terms=[Near(places=places)]))
    assert table.ids == ("R", "P")
    assert table.from_customers.tolist() == costs[:, [2, 0]].tolist()


def test_sites_that_are_no_candidates_may_be_listed():
    write(sites="site|P|R")
    table = on_costs("site,area|Q,2", "area", candidates="sites")
    assert table.from_customers.ravel().tolist() == [9, 8, 3, 1]
    assert table.columns == {"area": [2]}


def test_a_size_is_not_taken_for_a_numbered_site():
    write(costs=COSTS.replace("P,Q,R", "1,2,3"), places="area,rival|1,3|2,2")
    terms = [Near(places="places", size="area")]
    assert table_in(varignon.read(costs="costs", p=1, terms=terms)).ids == ("3", "2")


def test_listed_sites_of_a_map_bring_their_locations():
    assert on_points("site|R|Q").locations.tolist() == [[20, 0], [40, 30]]


def test_coordinates_do_not_hide_the_ids_of_a_matrix():
    table = on_costs("id,x,y|Q,5,6")
    assert table.from_customers.ravel().tolist() == [9, 8, 3, 1]
    assert table.locations.tolist() == [[5, 6]]


def test_any_nodes_of_a_graph_may_be_listed():
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from([(7, 8, 1), (8, 9, 2), (9, 7, 4)], weight="length")
    table = table_in(Problem.from_graph(graph, 1, candidates=[7, 8], terms=[Near(places=[9])]))
    assert table.from_customers.ravel().tolist() == [3, 2, 0]
    assert table.to_sites.tolist() == [[4, 5]]


def test_a_limit_does_not_cut_the_paths_to_listed_sites():
    edges = [(node, node + 1, 1.0) for node in range(2999)]
    problem = Problem.from_graph(edges, 2000, max_distance=2)
    table = table_in(problem.with_model(max_distance=2, terms=[Near(places=[0])]))
    assert table.from_customers.ravel().tolist() == list(range(3000))


@pytest.mark.parametrize("read", [on_costs, on_points])
@pytest.mark.parametrize(
    "places",
    [
        "plant,R,Q,P,Z,tonnes|N,3,2,1,9,30|S,,5,4,9,70",
        "plant,site,km,tonnes|N,P,1,30|N,Q,2,30|N,R,3,30|S,Q,5,70|S,P,4,70|S,Z,9,70",
        "tonnes,to,from,distance|30,P,N,1|30,Q,N,2|30,R,N,3|70,Q,S,5|70,P,S,4|70,R,S,inf",
    ],
)
def test_costs_to_the_sites_are_a_matrix_or_a_long_table(read, places):
    table = read(places, "tonnes")
    assert table.ids == ("N", "S")
    assert table.to_sites.tolist() == [[1, 2, 3], [4, 5, np.inf]]
    assert table.columns["tonnes"].tolist() == [30, 70]


@pytest.mark.parametrize(
    "places",
    ["source,3,1,2|1,7,5,6|2,10,8,9", "source,site,cost|1,1,5|1,2,6|1,3,7|2,1,8|2,2,9|2,3,10"],
)
def test_sources_and_sites_may_both_be_numbered(places):
    table = on_points(places, sites="x,y|0,0|40,30|20,0")
    assert table.to_sites.tolist() == [[5, 6, 7], [8, 9, 10]]


def test_costs_to_the_sites_take_the_unit_of_the_problem():
    write(towns="id,lat,lon|P,50,4|Q,51,5", places="source,site,miles|N,P,10|N,Q,20")
    problem = varignon.read("towns", 1, discrete=True, terms=[Near(places="places")])
    assert table_in(problem).to_sites[0] == pytest.approx([16.09344, 32.18688])
    write(places="source,site,minutes|N,P,10|N,Q,20")
    with pytest.warns(VarignonWarning, match="is in minutes, and the problem is in km"):
        varignon.read("towns", 1, discrete=True, terms=[Near(places="places")])


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ("plant,P,Q|N,1,2", "no costs to the sites R"),
        ("plant,site,km|N,P,1|N,Q,2|N,R,3|N,P,4", "N and P stand in an earlier row too"),
        ("plant,site,km,cost|N,P,1,1|N,Q,2,1|N,R,3,1", r"--pin places\.cost"),
        ("site,N,S|P,1,4|Q,2,5|R,3,6", "put the sites in columns"),
        ("site|P|Z", "'Z' is not among the sites"),
        ("plant,tonnes|N,4", "no coordinates, and none of the ids of the sites"),
    ],
)
def test_a_doubtful_table_is_refused(places, words):
    with pytest.raises(InputError, match=words):
        on_costs(places)


def test_what_strict_asks_of_a_table_can_be_pinned():
    places = "plant,site,toll|N,P,1|N,Q,2|N,R,3"
    with pytest.raises(InputError, match=r"--pin places\.id=plant --pin places\.cost=toll"):
        on_costs(places, strict=True)
    table = on_costs(places, strict=True, pin=["places.id=plant", "places.cost=toll"])
    assert table.to_sites.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("places", "words"),
    [
        (Table(ids=("N",), to_sites=[[1, 2]]), r"must have the shape \(1, 3\)"),
        (Table(ids=("N",), to_sites=[[1, np.nan, 2]]), "at least 0, or inf"),
        (["Z"], "near's places: no site is labelled 'Z'"),
        ("absent.csv", "near's places: .*absent.csv"),
    ],
)
def test_a_table_from_python_is_checked(places, words):
    with pytest.raises(InputError, match=words):
        Problem.discrete(POINTS, 1, candidates=SITES, terms=[Near(places=places)])


LANES = "customer,site,km,eur|a,P,1,9|a,Q,5,2|b,P,2,8|b,Q,6,1|b,R,1,0"


def test_a_column_of_pairs_follows_the_order_of_the_customers_and_the_candidates():
    write(lanes=LANES, towns="id,weight|b,10|a,1", sites="site|Q|P")
    options = {"costs": "lanes", "candidates": "sites", "terms": ["lanes(cost=eur)"]}
    result = varignon.evaluate(varignon.read("towns", 1, **options), ["Q"])
    assert (result.objective, result.distances.tolist()) == (10 * 1 + 1 * 2, [6, 5])


def test_a_column_of_pairs_is_no_weight_whatever_its_heading():
    write(lanes=LANES.replace("eur", "flow"))
    problem = varignon.read(costs="lanes", cost_column="km", p=1, terms=["lanes(cost=flow)"])
    assert problem.weights.tolist() == [1, 1]
    assert varignon.evaluate(problem, ["Q"]).objective == 2 + 1


def test_a_column_of_pairs_needs_a_long_table_that_has_it():
    write(lanes=LANES, matrix=COSTS)
    with pytest.raises(InputError, match="needs --costs with a long table"):
        varignon.read(costs="matrix", p=1, terms=["lanes(cost=eur)"])
    with pytest.raises(InputError, match=r"no column euro for lanes's cost\. Did you mean eur"):
        varignon.read(costs="lanes", cost_column="km", p=1, terms=["lanes(cost=euro)"])


def test_a_table_in_degrees_is_brought_into_the_plane_of_a_projected_problem():
    projected = attrs.evolve(Problem.continuous([[5e5, 0], [5e5, 9e3]], 1), crs="EPSG:32631")
    layer = geopandas.GeoSeries.from_xy([3.0], [0.0], crs=4326).to_frame("geometry")
    locations = table_in(projected.with_model(terms=[Near(places=layer)])).locations
    assert locations[0] == pytest.approx([5e5, 0], abs=1e-3)


def test_listed_sites_take_their_names_from_a_first_column():
    Path("costs").write_text(COSTS.replace("|", "\n"))
    Path("plants").write_text("name,site\nMill,Q\n")
    problem = varignon.read(costs="costs", p=1, terms=[Near(places="plants")])
    assert problem.with_data(problem.terms[0]).places.names == ("Mill",)
