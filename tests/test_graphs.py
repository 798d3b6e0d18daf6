"""Graphs from networkx, checked against its own shortest paths."""

import numpy as np
import pandas
import pytest

import varignon
from varignon import InputError, Problem, VarignonWarning

networkx = pytest.importorskip("networkx")


def streets(kind="MultiDiGraph"):
    """A ring with random chords: parallel, one-way, looped and free ones among them."""
    random, graph = np.random.default_rng(3), getattr(networkx, kind)(crs="epsg:4326")
    nodes = [9_000_000_001, "b", (0, 1), *range(9)]
    for k, node in enumerate(nodes):
        graph.add_node(node, x=8 + k / 100, y=47 - k / 100, people=k + 1)
    pairs = [(k, (k + 1) % 12) for k in range(12)] + random.integers(0, 12, (40, 2)).tolist()
    for a, b in pairs:
        graph.add_edge(nodes[a], nodes[b], length=random.integers(9), minutes=random.random())
    return graph, nodes


@pytest.mark.parametrize("kind", ["MultiDiGraph", "MultiGraph", "DiGraph", "Graph"])
@pytest.mark.parametrize("length", ["length", "minutes"])
@pytest.mark.parametrize("cut", [3, 8])
def test_costs_are_shortest_paths_from_customer_to_site(kind, length, cut, monkeypatch):
    monkeypatch.setattr("varignon.problems.graphs._DISTANCES_AT_ONCE", 24)
    graph, nodes = streets(kind)
    customers, sites = nodes[:cut][::-1], nodes[cut - 1 :]
    problem = Problem.from_graph(graph, 1, customers=customers, candidates=sites, length=length)
    paths = dict(networkx.all_pairs_dijkstra_path_length(graph, weight=length))
    np.testing.assert_allclose(problem.matrix, [[paths[c][s] for s in sites] for c in customers])
    assert problem.site_ids == tuple(map(str, sites))


def test_amounts_and_fixed_facilities_go_by_node():
    graph, nodes = streets()
    problem = Problem.from_graph(
        graph,
        2,
        weights={5: 2, "b": 3},
        candidates=[8, (0, 1)],
        fixed=[nodes[0]],
        opening_costs="people",
    )
    assert (problem.customer_ids, problem.weights.tolist()) == (("5", "b"), [2, 3])
    assert (problem.fixed, problem.opening_costs.tolist()) == ((2,), [12, 3, 1])
    result = varignon.evaluate(problem, ["8"])
    assert result.locations.tolist() == [[47, 8], [47 - 0.11, 8 + 0.11]]


def test_a_projected_graph_is_shown_on_the_globe():
    pytest.importorskip("pyproj")
    graph = networkx.Graph([("a", "b", {"length": "7.5"})], crs="EPSG:32632")
    networkx.set_node_attributes(graph, {"a": {"x": 500_000, "y": 0}, "b": {"x": 500_100, "y": 0}})
    problem = Problem.from_graph(graph, 1)
    assert (problem.points[0].tolist(), problem.matrix[0, 1]) == (pytest.approx([0, 9]), 7.5)


def test_a_list_of_edges_takes_subsets_too():
    edges = [(0, 1, 2.5), (1, 2, 3), (2, 3, 4)]
    problem = Problem.from_graph(edges, 1, customers=[3, 0], candidates=[1], weights=[1, 2])
    assert (problem.matrix.tolist(), problem.site_ids) == ([[7], [2.5]], ("2",))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"length": "weight"}, "has no 'weight'.*length, minutes"),
        ({"customers": ["z"]}, "customers must be nodes.*'z'"),
        ({"candidates": []}, "no candidates"),
        ({"weights": "folk"}, "'folk' has nothing for the node"),
        ({"weights": "people", "customers": [1, 1]}, "listed twice"),
        ({"nodes": 12}, "its own nodes"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        Problem.from_graph(streets()[0], 1, **options)


def test_a_one_way_street_can_strand_a_customer():
    graph = networkx.DiGraph([("depot", "shop", {"length": 1})])
    with pytest.raises(InputError, match="no site reaches these customers: shop"):
        Problem.from_graph(graph, 1, candidates=["depot"])
    assert Problem.from_graph(graph.reverse(), 1, candidates=["depot"]).matrix.max() == 1


def path_of(nodes):
    graph = networkx.Graph()
    graph.add_weighted_edges_from(zip(nodes, nodes[1:], [7, 4, 8], strict=False), weight="length")
    return graph


def test_two_columns_of_one_frame_stay_side_by_side():
    homes = pandas.DataFrame({"node": [2, 0, 3, 1], "people": [3, 80, 6, 9]})
    roads, people = path_of([0, 1, 2, 3]), homes["people"]
    problem = Problem.from_graph(roads, 1, customers=homes["node"], weights=people)
    assert problem.weights.tolist() == [3, 80, 6, 9]
    with pytest.warns(VarignonWarning, match="index"):
        Problem.from_graph(roads, 1, customers=list(homes["node"]), weights=people)


def test_a_column_of_one_way_roads_is_not_ignored_silently():
    edges = pandas.DataFrame({"from": [0, 1], "to": [1, 0], "length": [4, 9], "oneway": "yes"})
    with pytest.warns(VarignonWarning, match="oneway, which is ignored"):
        assert Problem.from_graph(edges, 1).matrix.tolist() == [[0, 4], [4, 0]]
    assert Problem.from_graph(edges, 1, directed=True).matrix.tolist() == [[0, 4], [9, 0]]


def test_a_series_indexed_by_numbers_finds_nodes_that_are_text():
    roads = path_of(["12", "10", "13", "11"])  # as read_graphml leaves them
    people = pandas.Series({10: 1, 11: 2, 12: 3, 13: 4})
    assert Problem.from_graph(roads, 1, weights=people).weights.tolist() == [3, 1, 4, 2]
    with pytest.raises(InputError, match="nothing for the node '13'"):
        Problem.from_graph(roads, 1, weights=people.rename({13: 14}))


@pytest.mark.parametrize("nodes", [[100, 101, 107, 5], list("wxyz"), [0, 1, 2, 3]])
def test_a_frame_of_edges_keeps_its_headings_and_labels(nodes):
    edges = pandas.DataFrame({"length": [7, 4, 8], "to": nodes[1:], "from": nodes[:-1], "lanes": 2})
    chosen = {"customers": nodes, "candidates": nodes[1:]}
    expected = Problem.from_graph(path_of(nodes), 1, **chosen).matrix.tolist()
    assert Problem.from_graph(edges, 1, **chosen).matrix.tolist() == expected
    weights = dict(zip(nodes, [1, 1, 1, 9], strict=True))
    result = varignon.solve(Problem.from_graph(edges, 1, weights=weights))
    assert result.objective == 19 + 12 + 8
    assert result.site_ids == (str(nodes[3]) if nodes[0] else "4",)
    osmnx = (
        edges.rename(columns={"from": "u", "to": "v"}).assign(key=0).set_index(["u", "v", "key"])
    )
    one_way = Problem.from_graph(osmnx, 1, **chosen).matrix
    assert (one_way[0].tolist(), one_way[3].tolist()) == ([7, 11, 19], [np.inf, np.inf, 0])
