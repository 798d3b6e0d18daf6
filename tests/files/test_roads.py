"""Costs by road, checked against the shortest paths of networkx."""

import base64
import gzip
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pandas
import pytest
from plain import ROOT

import varignon
from varignon import InputError, VarignonWarning
from varignon.problems import graphs, streets

networkx = pytest.importorskip("networkx")

ROADS = ROOT / "examples/roads"
CAFES, SITES, TODAY = (ROADS / f"{name}.csv" for name in ("cafes", "sites", "today"))
HELSINKI = ROADS / "helsinki.graphml"


@pytest.fixture(scope="module")
def graph():
    """As osmnx saved it, with numbers for its texts."""
    graph = networkx.read_graphml(HELSINKI, force_multigraph=True)
    for data in (*dict(graph.nodes(data=True)).values(), *(d for *_, d in graph.edges(data=True))):
        data |= {key: float(data[key]) for key in data.keys() & {"x", "y", "length", "travel_time"}}
    return graph


def places(source):
    return pandas.read_csv(source)[["lat", "lon"]].to_numpy()


def paths(graph, origins, destinations, weight="length"):
    """Between the nearest nodes of the largest strongly connected part; lengths in km."""
    nodes = list(max(networkx.strongly_connected_components(graph), key=len))
    lat, lon = np.radians([[graph.nodes[node][axis] for node in nodes] for axis in "yx"])

    def nearest(place):
        a, b = np.radians(place)
        haversine = (
            np.sin((lat - a) / 2) ** 2 + np.cos(a) * np.cos(lat) * np.sin((lon - b) / 2) ** 2
        )
        return nodes[haversine.argmin()]

    ends = list(map(nearest, destinations))
    rows = (networkx.shortest_path_length(graph, nearest(each), weight=weight) for each in origins)
    return np.array([[row[end] for end in ends] for row in rows]) / (
        1000 if weight == "length" else 1
    )


def helsinki(p=3, network=HELSINKI, **options):
    return varignon.read(CAFES, p, candidates=SITES, network=network, **options)


def edge_table(graph):
    rows = []
    for tail, head, data in graph.edges(data=True):
        a, b = graph.nodes[tail], graph.nodes[head]
        line = data.get("geometry") or f"LINESTRING ({a['x']} {a['y']}, {b['x']} {b['y']})"
        rows.append((tail, head, a["y"], a["x"], b["y"], b["x"], data["length"], line))
    headings = ["from", "to", "from_lat", "from_lon", "to_lat", "to_lon", "length", "wkt"]
    return pandas.DataFrame(rows, columns=headings)


@pytest.mark.parametrize("direction", ["to", "from"])
@pytest.mark.parametrize(("weight", "unit"), [("length", "km"), ("travel_time", "seconds")])
def test_costs_on_real_streets(graph, direction, weight, unit):
    problem = helsinki(direction=direction, cost_column=weight, strict=True)
    ends = places(CAFES), places(SITES)
    expected = (
        paths(graph, *ends, weight) if direction == "to" else paths(graph, *ends[::-1], weight).T
    )
    np.testing.assert_allclose(problem.matrix, expected, atol=1e-9)
    notes = " ".join(problem.notes)
    assert (
        f"in {unit}. Travel is from the {'customer' if direction == 'to' else 'facility'}" in notes
    )
    assert "The greatest snap is 263 m" in notes


def test_the_result_is_the_best_of_all_and_keeps_the_names(graph, cli):
    costs, sites = paths(graph, places(CAFES), places(SITES)), pandas.read_csv(SITES)
    orders = pandas.read_csv(CAFES).orders.to_numpy()
    totals = {
        pair: orders @ costs[:, pair].min(axis=1) for pair in itertools.combinations(range(24), 2)
    }
    best = min(totals, key=totals.get)
    found = cli.json("solve", CAFES, "--candidates", SITES, "--network", HELSINKI, "-p", 2)
    assert found["objective"] == pytest.approx(totals[best])
    assert {each["name"] for each in found["facilities"]} == set(sites.name[list(best)])
    assert (found["problem"]["metric"], found["problem"]["unit"]) == ("roads", "km")


@pytest.mark.parametrize("form", ["graph", "ends", "coordinates", "wkt", "layer", "projected"])
def test_every_form_of_network_gives_the_same_costs(graph, form):
    table, network = edge_table(graph), "edges.csv"
    if form == "graph":
        network = graph
    elif form in ("layer", "projected"):
        geopandas = pytest.importorskip("geopandas")
        lines = geopandas.GeoSeries.from_wkt(table.wkt, crs=4326)
        layer = geopandas.GeoDataFrame(table[["from", "to", "length"]], geometry=lines)
        network = layer.to_crs(3067) if form == "projected" else "roads.gpkg"
        layer.to_file("roads.gpkg", layer="edges")
        layer.set_geometry(lines.representative_point()).to_file("roads.gpkg", layer="nodes")
    else:
        unused = {"ends": ["wkt"], "coordinates": ["wkt", "from", "to"]}
        table.drop(columns=unused.get(form, table.columns[2:6])).to_csv(network, index=False)
    problem = helsinki(network=network, pin=[] if form == "graph" else "network.directed=yes")
    np.testing.assert_allclose(problem.matrix, helsinki().matrix, atol=1e-9)


def triangle(edges, **options):
    """The costs between the corners of a small table of edges."""
    Path("edges.csv").write_text(edges)
    Path("towns.csv").write_text("id,demand\na,1\nb,1\nc,1\n")
    return varignon.read("towns.csv", 1, network="edges.csv", **options).matrix.tolist()


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ("from,to,km\na,b,1\nb,c,2\nc,a,9", [[0, 1, 3], [1, 0, 2], [3, 2, 0]]),
        ("u,v,km,oneway\na,b,1,yes\nb,c,2,\nc,a,9,no", [[0, 1, 3], [11, 0, 2], [9, 2, 0]]),
        ("u,v,km,oneway\nb,a,1,-1\nb,c,2,0\nc,a,9,0", [[0, 1, 3], [11, 0, 2], [9, 2, 0]]),
        ("u,v,km,oneway\nb,a,1,T\nb,c,2,B\nc,a,9,F", [[0, 1, 3], [11, 0, 2], [9, 2, 0]]),
        ("u,v,km\na,b,1\nb,a,5\nb,c,2\nc,b,2\nc,a,1", [[0, 1, 3], [3, 0, 2], [1, 2, 0]]),
        (
            "source,target,cost,reverse_cost\na,b,1,-1\nb,c,2,3\nc,a,9,9",
            [[0, 1, 3], [11, 0, 2], [9, 3, 0]],
        ),
    ],
)
def test_which_way_the_rows_of_a_table_run(edges, expected):
    assert triangle(edges) == expected
    assert triangle(edges, direction="from") == np.transpose(expected).tolist()


def test_lines_join_at_a_shared_vertex_and_are_measured():
    pytest.importorskip("shapely")
    lines = ["LINESTRING (0 0, 300 0, 900 0)", "LINESTRING (300 -100, 300 0, 300 400)"]
    towns = pandas.DataFrame({"x": [0, 900, 300], "y": [0, 0, 400]})
    edges = pandas.DataFrame({"wkt": lines, "minutes": [9, 10]})
    assert varignon.read(towns, 1, network=edges[["wkt"]]).matrix[0].tolist() == [0, 900, 700]
    timed = varignon.read(towns, 1, network=edges, cost_column="minutes")
    assert (timed.matrix[0].tolist(), timed.unit) == (pytest.approx([0, 9, 11]), "minutes")


def test_undirected_graphml_with_defaults():
    graph = networkx.path_graph(3)
    networkx.set_node_attributes(graph, {k: {"x": 10 * k, "y": 0.5} for k in graph})
    graph.edges[0, 1]["length"], graph.graph["edge_default"] = 12, {"length": 15}
    networkx.write_graphml(graph, "path.graphml")
    towns = pandas.DataFrame({"x": [20, 1], "y": [0, 0]})
    assert varignon.read(towns, 1, network="path.graphml").matrix.tolist() == [[0, 27], [27, 0]]


def test_facilities_on_no_candidate_go_by_road(graph, cli):
    off = pandas.read_csv(CAFES).iloc[[3, 40]][["name", "lat", "lon"]]
    off[:1].to_csv("fixed.csv", index=False)
    off[1:].to_csv("other.csv", index=False)
    options = "--candidates", SITES, "--network", HELSINKI, "--fixed", "fixed.csv"
    found = cli.json(
        "evaluate", CAFES, "other.csv", *options, "--against", TODAY, "--served-by", "none"
    )
    orders, given = pandas.read_csv(CAFES).orders, off[["lat", "lon"]].to_numpy()
    assert found["objective"] == pytest.approx(
        orders @ paths(graph, places(CAFES), given).min(axis=1)
    )
    today = paths(graph, places(CAFES), [given[0], *places(TODAY)]).min(axis=1)
    assert found["today"]["objective"] == pytest.approx(orders @ today)
    assert [each["change"] for each in found["comparison"]["changes"]].count("stays") == 1


def test_terms_and_objectives_measure_by_road(graph):
    bakeries = pandas.read_csv(CAFES).iloc[[3, 40]][["name", "lat", "lon"]]
    bakeries.to_csv("bakeries.csv", index=False)
    sources, sites = places("bakeries.csv"), places(SITES)
    problem = helsinki(terms=["inbound(sources='bakeries.csv', rate=2)"])
    result = varignon.evaluate(problem, np.array([4, 9]))
    inbound = 2 * paths(graph, sources, sites[[4, 9]]).min(axis=0)
    each = (paths(graph, places(CAFES), sites[[4, 9]]) + inbound).min(axis=1)
    assert result.objective == pytest.approx(problem.weights @ each)
    between = paths(graph, sites[[4, 9]], sites[[4, 9]])
    spread = varignon.evaluate(helsinki(objective="dispersion"), np.array([4, 9]))
    assert -spread.objective == pytest.approx(min(between[0, 1], between[1, 0]))
    rivalry = helsinki(objective="capture(rivals='bakeries.csv')")
    rivals = rivalry.with_data(rivalry.objective).rivals
    np.testing.assert_allclose(
        rivals.from_customers, paths(graph, places(CAFES), sources), atol=1e-9
    )


@pytest.mark.parametrize("lengths", [range(9), [0], [0, 1, 1, 2, 3, 2**-20, 2**30]])
@pytest.mark.parametrize("searches_for_contraction", [0, 100])
def test_the_search_for_large_networks_is_exact(monkeypatch, lengths, searches_for_contraction):
    monkeypatch.setattr(graphs, "_WORTH_CONTRACTING", searches_for_contraction)
    monkeypatch.setattr(graphs, "_WORTH_COMPILING", 0)
    random = np.random.default_rng(5)
    grid = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(20, 20).to_directed())
    edges = [(a, b, random.choice(lengths)) for a, b in grid.edges if random.random() < 0.7]
    graph = networkx.DiGraph()
    graph.add_nodes_from(grid)
    graph.add_weighted_edges_from(edges)
    tails, heads = random.integers(400, size=12), random.integers(400, size=7)
    rows = [networkx.shortest_path_length(graph, tail, weight="weight") for tail in tails.tolist()]
    found = graphs.paths_between(
        graphs.graph_of(np.array(edges, float), 400, directed=True), tails, heads
    )
    assert found.tolist() == [[row.get(head, np.inf) for head in heads] for row in rows]


@pytest.mark.parametrize("most", [streets.MOST_POINTS, 500, 200])
def test_the_report_draws_the_streets_within_its_limit(monkeypatch, most):
    monkeypatch.setattr(streets, "MOST_POINTS", most)
    varignon.evaluate(helsinki(), TODAY).save("report.html")
    blobs = re.findall(r"H4sI[\w+/=]+", Path("report.html").read_text(encoding="utf-8"))
    unpacked = (json.loads(gzip.decompress(base64.b64decode(blob))) for blob in blobs)
    data = next(each for each in unpacked if "streets" in each)
    points = np.vstack([np.reshape(line, (-1, 2)).cumsum(axis=0) for line in data["streets"]])
    assert 50 < len(points) <= most
    # The sites of the example stand on nodes, and with room for all streets each is on one.
    sites = np.reshape(data["candidates"], (-1, 1, 2))
    gaps = np.linalg.norm(points - sites, axis=2).min(axis=1) * data["cell"]
    assert (gaps.max() if most > 200 else gaps.min()) < 0.002


def test_far_snaps_and_doubtful_units_draw_warnings(graph):
    cafes = pandas.read_csv(CAFES)
    cafes.loc[5, ["name", "lat"]] = "Island", 60.15
    with pytest.warns(VarignonWarning, match=r"far from the connected roads.*Island \(1\.\d+ km\)"):
        varignon.read(cafes, 2, candidates=SITES, network=HELSINKI)
    in_km = edge_table(graph).drop(columns="wkt").eval("length = length / 1000")
    with pytest.warns(VarignonWarning, match="taken for metres"):
        helsinki(network=in_km)
    named = helsinki(
        network=in_km.rename(columns={"length": "length_km"}), pin="network.directed=yes"
    )
    np.testing.assert_allclose(named.matrix, helsinki().matrix, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost_column": "traveltime"}, "Did you mean travel_time"),
        ({"direction": "back"}, "to or from"),
        ({"circuity": 1.3}, "cannot go with --circuity"),
        ({"network": None, "direction": "to"}, "give them with --network"),
        ({"network": "cut.graphml"}, "not valid GraphML"),
        ({"network": "gap.graphml"}, "each edge needs a length"),
        ({"network": SITES}, "roads need the columns from and to"),
        ({"lat": "lon", "lon": "lat"}, "lies elsewhere"),
        ({"x": "lon", "y": "lat", "metric": None}, "plain x and y"),
    ],
)
@pytest.mark.filterwarnings("ignore:x and y look like degrees")
def test_mistakes_are_named(options, message):
    text = HELSINKI.read_text(encoding="utf-8")
    Path("cut.graphml").write_text(text[:9000], encoding="utf-8")
    gap = re.sub(r"(<edge .*?>\d+\.\d{6,})<", r"\1 m<", text, count=9, flags=re.DOTALL)
    Path("gap.graphml").write_text(gap, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        helsinki(**options)


def test_a_saved_result_keeps_its_streets_and_a_sweep_holds_them_once():
    problem = helsinki()
    result = varignon.appraise(problem, varignon.evaluate(problem, TODAY), against=TODAY)
    result.save("result.json")
    varignon.sweep(problem, [1, 2], iterations=1).save("sweep.json")
    for path, p in (("result.json", None), ("sweep.json", 2)):
        assert Path(path).read_text(encoding="utf-8").count('"streets"') == 1
        np.testing.assert_allclose(varignon.load(path, p=p).streets, result.streets, atol=1e-6)


def test_snaps_are_shown_in_miles_with_the_digits_that_they_had(cli):
    Path("roads.csv").write_text("from_lat,from_lon,to_lat,to_lon\n50,0,51,0\n")
    Path("towns.csv").write_text("lat,lon\n50.1,0\n51,0\n")
    printed = cli("solve", "towns.csv", "-p", 2, "--network", "roads.csv", "--miles").out
    assert "greatest snap is 6.9 miles" in printed


def test_other_marks_of_one_way_roads():
    Path("towns.csv").write_text("id\na\nb\n")
    Path("roads.csv").write_text("u,v,km,oneway\na,b,1,Y\nb,a,5,N\n")
    pin = ["network.directed=no"]
    assert varignon.read("towns.csv", 1, network="roads.csv", pin=pin).matrix[1, 0] == 5
    Path("roads.csv").write_text("u,v,km,Direction\na,b,1,one way\n")
    with pytest.warns(VarignonWarning, match="column Direction, which is ignored"):
        varignon.read("towns.csv", 1, network="roads.csv")
    varignon.read("towns.csv", 1, network="roads.csv", pin=["network.oneway=none"])


def test_a_graph_is_refused_in_place_of_a_table():
    with pytest.raises(InputError, match="path must be a file's path, not Graph"):
        varignon.read(networkx.path_graph(3), 1)


@pytest.mark.parametrize("column", ["length", "minutes"])
def test_pgrouting_closes_a_way_whichever_column_is_the_cost(column):
    edges = f"source,target,{column},cost,reverse_cost\na,b,1,7,-1\nb,c,2,7,7\nc,a,9,7,7"
    assert triangle(edges, cost_column=column) == [[0, 1, 3], [11, 0, 2], [9, 2, 0]]


def test_the_cost_of_an_edge_is_never_its_id():
    with pytest.raises(InputError, match="has no column length"):
        triangle("gid,source,target\n1,a,b\n2,b,c\n3,c,a")


def test_no_place_is_snapped_to_a_node_beyond_a_closed_road():
    edges = pandas.DataFrame({"from_x": [0, 100, 200], "to_x": [100, 200, 210]})
    edges = edges.assign(from_y=0, to_y=0, minutes=[1, 2, np.inf])
    towns = pandas.DataFrame({"x": [0, 209], "y": [0, 0]})
    with pytest.warns(VarignonWarning, match="only 75.0% of the nodes"):
        assert varignon.read(towns, 1, network=edges).matrix.tolist() == [[0, 3], [3, 0]]


def test_the_pinned_system_of_a_network_comes_before_that_of_the_command(graph):
    pyproj = pytest.importorskip("pyproj")
    table = edge_table(graph)
    edges = table[["from", "to", "length"]].copy()
    project = pyproj.Transformer.from_crs(4326, 3067, always_xy=True).transform
    for end in ("from", "to"):
        edges[f"{end}_x"], edges[f"{end}_y"] = project(table[f"{end}_lon"], table[f"{end}_lat"])
    pins = ["network.crs=EPSG:3067", "network.directed=yes"]
    problem = helsinki(network=edges, crs="EPSG:3879", pin=pins)
    np.testing.assert_allclose(problem.matrix, helsinki().matrix, atol=1e-9)


def test_lengths_in_feet_are_converted_or_doubted(graph):
    in_feet = edge_table(graph).drop(columns="wkt").eval("length = length / 0.3048")
    with pytest.warns(VarignonWarning, match="taken for metres.* 3.3 times"):
        helsinki(network=in_feet)
    for heading in ("length_ft", "Length (feet)"):
        named = in_feet.rename(columns={"length": heading})
        problem = helsinki(network=named, pin="network.directed=yes")
        np.testing.assert_allclose(problem.matrix, helsinki().matrix, atol=1e-9)


def test_lengths_that_were_measured_in_mercators_projection_are_doubted(graph):
    geopandas = pytest.importorskip("geopandas")
    table = edge_table(graph)
    lines = geopandas.GeoSeries.from_wkt(table.wkt, crs=4326).to_crs(3857)
    layer = geopandas.GeoDataFrame(table[["from", "to", "length"]], geometry=lines)
    helsinki(network=layer)
    with pytest.warns(VarignonWarning, match="measured in Mercator"):
        helsinki(network=layer.drop(columns="length").assign(Shape_Length=lines.length))


@pytest.mark.parametrize("direction", ["to", "from"])
def test_supplies_run_from_their_source_whichever_way_the_customers_travel(direction):
    triangle("u,v,km,oneway\na,b,1,yes\nb,c,2,yes\nc,a,9,yes")
    Path("mills.csv").write_text("site\na\n")
    terms = ["inbound(sources='mills.csv', rate=1)"]
    problem = varignon.read("towns.csv", 1, network="edges.csv", direction=direction, terms=terms)
    assert problem.with_data(problem.terms[0]).sources.to_sites.tolist() == [[0, 1, 3]]


def test_graphml_whose_nodes_and_edges_share_their_keys():
    graph = networkx.path_graph(3)
    networkx.set_node_attributes(graph, {k: {"x": 10 * k, "y": 0, "length": 1} for k in graph})
    networkx.set_edge_attributes(graph, {edge: {"length": 12, "x": 99} for edge in graph.edges})
    networkx.write_graphml(graph, "path.graphml", named_key_ids=True)
    towns = pandas.DataFrame({"x": [20, 1], "y": [0, 0]})
    assert varignon.read(towns, 1, network="path.graphml").matrix.tolist() == [[0, 24], [24, 0]]
