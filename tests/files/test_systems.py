"""Each table is read in the system that it declares, and results keep it. pyproj is the oracle."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import varignon
from varignon import InputError, Problem

geopandas = pytest.importorskip("geopandas")
shapely = pytest.importorskip("shapely")
pyarrow = pytest.importorskip("pyarrow")

DEGREES = np.array([[44.1, -92.6], [44.3, -93.0], [44.5, -93.3]])


def layer(system, degrees=DEGREES):
    shapes = shapely.points(degrees[:, ::-1])
    return geopandas.GeoDataFrame({"code": list("abc")}, geometry=shapes, crs=4326).to_crs(system)


def geojson(name, system, degrees=DEGREES):
    layer(system, degrees).to_file(name, driver="GeoJSON")
    return name


@pytest.mark.parametrize("other", [26914, 4326])
def test_two_files_are_each_read_in_their_own_system(other):
    homes, sites = geojson("homes", 26915), geojson("sites", other)
    for first, second in ((homes, sites), (sites, homes)):
        problem = varignon.read(first, 1, candidates=second)
        assert problem.geographic
        np.testing.assert_allclose([problem.points, problem.candidates], [DEGREES] * 2, atol=1e-6)
    flat = varignon.read(homes, 3, fixed=sites)
    np.testing.assert_allclose(flat.fixed, layer(26915).get_coordinates(), atol=0.01)
    on_globe = varignon.read(layer(4326), 3, fixed=homes)
    np.testing.assert_allclose(on_globe.fixed, DEGREES, atol=1e-6)


def test_one_projection_stays_in_its_plane_unless_the_globe_is_asked_for():
    homes = geojson("homes", 26915)
    assert not varignon.read(homes, 1, candidates=geojson("sites", 26915)).geographic
    for options in ({"metric": "great_circle"}, {"crs": 26915}):
        np.testing.assert_allclose(varignon.read(homes, 1, **options).points, DEGREES, atol=1e-6)


@pytest.mark.parametrize(("system", "shift"), [(4807, (3, 96)), (6365, (-24, -9)), (9000, (0, 0))])
def test_geojson_in_any_geographic_system(system, shift):
    problem = varignon.read(geojson("homes", system, DEGREES + shift), 1)
    assert problem.geographic
    np.testing.assert_allclose(problem.points, DEGREES + shift, atol=1e-6)


def test_geojson_of_polygons_and_from_to_json():
    frame = layer(4326)
    frame["geometry"] = [point.buffer(0.01) for point in frame.geometry]
    for rows in ([0, 1, 2], [2, 0]):
        Path("areas").write_text(frame.iloc[rows].to_json())
        problem = varignon.read("areas", 1)
        np.testing.assert_allclose(problem.points, DEGREES[rows])
        assert list(problem.customer_ids) == list(frame["code"][rows])
    Path("areas").write_text(frame.set_index("code").to_json())
    assert varignon.read("areas", 1).customer_ids == ("a", "b", "c")


def test_a_projected_layer_is_written_with_its_system():
    frame = layer(26915)
    for problem in (
        varignon.read(frame, 1, metric="euclidean"),
        varignon.read(geojson("homes", 26915), 1),
        Problem.discrete(frame, 1),
    ):
        varignon.solve(problem, iterations=1).save("result.json")
        result = varignon.load("result.json")
        result.save("result.gpkg")
        assert geopandas.read_file("result.gpkg", layer="customers").crs == frame.crs
        assert result.to_geopandas("facilities").crs == frame.crs
        with pytest.raises(InputError, match="one system"):
            varignon.evaluate(problem, layer(26914))


def test_a_flow_across_the_date_line_goes_the_short_way():
    origins, destinations = [[10, 179], [10, -178], [0, 20]], [[11, -179], [12, 177], [0, 30]]
    problem = Problem.flows(origins, destinations, 1, metric="great_circle")
    lines = varignon.evaluate(problem, [[10.0, 180.0]]).to_geopandas("customers").geometry
    assert [line.coords[1][0] - line.coords[0][0] for line in lines] == [2, -5, 10]


def test_long_ids_beside_a_null_in_a_layer():
    frame = layer(4326).drop(columns="code")
    frame["code"] = geopandas.pd.array([10**17 + 1, None, 10**17 + 2], "Int64")
    frame.to_file("homes.gpkg")
    frame.to_parquet("homes.parquet")
    for name in ("homes.gpkg", "homes.parquet"):
        ids = varignon.read(name, 1).customer_ids
        assert ids == ("100000000000000001", "", "100000000000000002")


def test_a_layer_without_a_system_is_a_guess():
    frame = layer(4326).set_crs(None, allow_override=True)
    guesses = varignon.read(frame, 1).guesses
    assert json.dumps(guesses) == '{"lat": "2", "lon": "1"}'
    np.testing.assert_allclose(varignon.read(frame, 1, strict=True, **guesses).points, DEGREES)


def test_parquet_with_one_name_twice():
    from pyarrow import parquet

    parquet.write_table(pyarrow.table([[1.0], [2.0], [3.0]], names=["x", "y", "x"]), "twice")
    with pytest.raises(InputError, match="several columns named x"):
        varignon.read("twice", 1)


def test_geojson_without_pyproj(monkeypatch):
    common, projected = geojson("common", 4269), geojson("projected", 3857)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    np.testing.assert_allclose(varignon.read(common, 1).points, DEGREES, atol=1e-4)
    with pytest.warns(varignon.VarignonWarning, match="`geo` extra.*Mercator"):
        assert not varignon.read(projected, 1).geographic
