"""GIS layers, Parquet and GeoDataFrames, in and out; and coordinate systems."""

import contextlib
import sqlite3
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import varignon
from varignon import InputError, Problem, VarignonWarning

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
shapely = pytest.importorskip("shapely")

DEGREES = np.array([[47.0, 8.0], [47.5, 9.25], [46.25, 7.5]])
IDS, WEIGHTS = ["007", "Zürich", "=1+1"], [3, 1.5, 2]
RADIUS = 6_378_137  # that of Web Mercator, whose formula checks what pyproj does
MERCATOR = RADIUS * np.column_stack(
    [np.radians(DEGREES[:, 1]), np.arcsinh(np.tan(np.radians(DEGREES[:, 0])))]
)


def towns(shapes=None, crs=3857):
    shapes = shapely.points(MERCATOR) if shapes is None else shapes
    return geopandas.GeoDataFrame({"id": IDS, "demand": WEIGHTS}, geometry=shapes, crs=crs)


def saved(frame, form):
    if form == "frame":
        return frame
    if form == "parquet":
        frame.to_parquet("towns.parquet")
    elif form == "zip":
        saved(frame, "shp")
        with zipfile.ZipFile("towns.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for ending in ("shp", "shx", "dbf", "prj", "cpg"):
                archive.write(f"towns.{ending}", f"folder/towns.{ending}")
    else:
        frame.to_file(f"towns.{form}")
    return f"towns.{form}"


FORMS = ["frame", "shp", "zip", "gpkg", "parquet"]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_goes_onto_the_globe(form):
    source = saved(towns(), form)
    problem = varignon.read(source, 3, candidates=source, fixed=source)
    assert problem.geographic
    np.testing.assert_allclose(problem.points, DEGREES, atol=1e-9)
    assert (list(problem.customer_ids), problem.weights.tolist()) == (IDS, WEIGHTS)
    assert (problem.fixed, problem.site_count) == ((0, 1, 2), 3)
    assert "Pseudo-Mercator, taken onto the globe" in problem.notes[0]


@pytest.mark.parametrize("form", FORMS)
def test_polygons_become_points_within(form):
    square = shapely.box(7, 46, 9, 48)
    ring = square.difference(shapely.box(7.5, 46.5, 8.5, 47.5))
    source = saved(towns([square, ring, None], crs=4326), form)
    with pytest.raises(InputError, match="--skip-incomplete"):
        varignon.read(source, 1)
    with pytest.warns(VarignonWarning, match="left out 1 of 3"):
        problem = varignon.read(source, 1, skip_incomplete=True)
    assert problem.points[0].tolist() == [47, 8]
    assert ring.contains(shapely.Point(problem.points[1, ::-1]))
    assert "2 polygons became points" in problem.notes[0]


def test_lines_are_no_places_but_may_be_costs():
    lines = towns([shapely.LineString([(0, 0), (1, 1)])] * 3)
    with pytest.raises(InputError, match="feature 1 is a LineString"):
        varignon.read(saved(lines, "gpkg"), 1)
    pairs = lines.drop(columns="demand").rename(columns={"id": "customer"})
    pairs.assign(site="P", km=[4, 5, 6]).to_file("pairs.gpkg")
    assert varignon.read(p=1, costs="pairs.gpkg").matrix.tolist() == [[4], [5], [6]]


def test_degrees_beside_polygons_count():
    frame = towns([shapely.box(0, 0, 1, 1)] * 3).assign(lat=DEGREES[:, 0], lon=DEGREES[:, 1])
    assert varignon.read(frame, 1).points.tolist() == DEGREES.tolist()


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("form", ["frame", "shp", "gpkg", "parquet"])
def test_without_a_system(form):
    source = saved(towns(crs=None), form)
    flat = varignon.read(source, 1)
    assert (flat.geographic, flat.points.tolist()) == (False, MERCATOR.tolist())
    np.testing.assert_allclose(varignon.read(source, 1, crs=3857).points, DEGREES, atol=1e-9)


def test_a_metric_of_the_plane_keeps_a_projection():
    with pytest.warns(VarignonWarning, match=r"Mercator.*1\.47 times"):  # 1 / cos(47°)
        problem = varignon.read(towns(), 1, metric="manhattan")
    assert problem.points.tolist() == MERCATOR.tolist()
    for side in ("candidates", "fixed"):
        with pytest.raises(InputError, match="one system"):
            varignon.read(
                towns().to_crs(32632), 3, metric="manhattan", **{side: towns().to_crs(2056)}
            )


def test_constructors_take_geodataframes():
    with pytest.warns(VarignonWarning, match="Mercator"):
        assert Problem.continuous(towns(), 1).points.tolist() == MERCATOR.tolist()
    problem = Problem.discrete(towns().geometry, 1, metric="great_circle", candidates=towns())
    np.testing.assert_allclose(problem.candidates, DEGREES, atol=1e-9)
    assert varignon.evaluate(problem, towns()).objective == 0
    with pytest.raises(InputError, match="one system"):
        Problem.discrete(towns().to_crs(32632), 1, candidates=towns().to_crs(2056))


def test_crs_for_plain_columns(cli):
    pandas.DataFrame(MERCATOR, columns=["x", "y"]).to_csv("towns.csv", index=False)
    Path("depot.csv").write_text("lat,lon\n47,8")
    found = cli.json("evaluate", "towns.csv", "depot.csv", "--crs", "EPSG:3857")
    np.testing.assert_allclose(found["customers"]["points"], DEGREES, atol=1e-9)
    flows = pandas.DataFrame(
        np.hstack([MERCATOR, MERCATOR[::-1]]), columns=["x1", "y1", "x2", "y2"]
    )
    np.testing.assert_allclose(varignon.read(flows, 1, crs=3857).destinations, DEGREES[::-1])
    for crs, message in (("EPSG:1", "no known coordinate"), (4326, r"line 2.*not on the globe")):
        with pytest.raises(InputError, match=message):
            varignon.read("towns.csv", 1, crs=crs)
    with pytest.warns(VarignonWarning, match="far outside the area"):
        varignon.read("towns.csv", 1, crs=2056)


def test_layers_are_named_like_sheets():
    towns()[:1].to_file("sites.gpkg", layer="one")
    towns()[:2].to_file("sites.gpkg", layer="two")
    with pytest.raises(InputError, match="several layers: one, two"):
        varignon.read("sites.gpkg", 1)
    with pytest.raises(InputError, match="no layer three"):
        varignon.read("sites.gpkg:three", 1)
    assert varignon.read("sites.gpkg", 1, sheet="Two", candidates="sites.gpkg:one").n == 2


def test_a_shapefile_needs_its_parts():
    saved(towns(), "shp")
    with pytest.raises(InputError, match=r"give its \.shp"):
        varignon.read("towns.dbf", 1)
    Path("towns.dbf").unlink()
    with pytest.warns(VarignonWarning, match=r"no \.dbf"):
        varignon.read("towns.shp", 1)
    Path("towns.shx").unlink()
    with pytest.raises(InputError, match=r"\.shx is not beside"):
        varignon.read("towns.shp", 1)


@pytest.mark.parametrize("form", [*FORMS[1:], "dbf"])
def test_a_file_that_is_cut_short_is_refused(form):
    source = saved(towns(), "shp" if form == "dbf" else form)
    cut = Path(f"towns.{form}")
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match=r"towns\."):
        varignon.read(source, 1)


def test_plain_parquet_is_read_as_its_frame_is():
    pandas.DataFrame({"P": [4, 7], "Q": [31.5, 36]}, index=["a", "b"]).to_parquet("costs")
    problem = varignon.read(p=1, costs="costs")
    assert (problem.customer_ids, problem.site_ids) == (("a", "b"), ("P", "Q"))
    assert problem.matrix.tolist() == [[4, 31.5], [7, 36]]


def test_results_come_back(cli):
    result = varignon.evaluate(varignon.read(saved(towns(), "gpkg"), 1), DEGREES[:2])
    Path("depots.csv").write_text("lat,lon\n47,8\n47.5,9.25")
    cli("evaluate", "towns.gpkg", "depots.csv", "-o", "out.gpkg", "--assignments", "own.gpkg")
    for frame in (result.to_geopandas(), geopandas.read_file("out.gpkg", layer="facilities")):
        assert (frame.crs.to_epsg(), frame.geometry.x.tolist()) == (4326, [8, 9.25])
        assert frame["load"].tolist() == [5, 1.5]
    for frame in (result.to_geopandas("customers"), geopandas.read_file("own.gpkg")):
        assert (frame["id"].tolist(), frame["facility"].tolist()) == (IDS, [1, 2, 1])
    again = cli.json("evaluate", "towns.gpkg", "out.gpkg:facilities")
    assert again["objective"] == pytest.approx(result.objective)


def test_a_geopackage_gains_columns_in_miles():
    varignon.evaluate(varignon.read(towns(), 1), DEGREES[:1]).save("out.gpkg", miles=True)
    for layer, column in (("facilities", "max_distance"), ("customers", "distance")):
        frame = geopandas.read_file("out.gpkg", layer=layer)
        assert frame[column].max() > 0
        np.testing.assert_allclose(frame[f"{column}_miles"] * 1.609344, frame[column])


def test_flows_in_the_plane_come_back_as_lines():
    result = varignon.evaluate(Problem.flows([[0, 0]], [[3, 4]], 1), [[0, 0]])
    result.save("out.gpkg")
    assert geopandas.read_file("out.gpkg", layer="customers").geometry[0].length == 5
    assert result.to_geopandas().crs is None


@pytest.mark.parametrize(("form", "library"), [("gpkg", "pyogrio"), ("parquet", "pyarrow")])
def test_without_the_extra_the_message_says_what_to_install(form, library, monkeypatch):
    source = saved(towns(), form)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"varignon\[geo\]"):
        varignon.read(source, 1)


@pytest.mark.parametrize("flag", ["--fixed", "--start", "--against", "--candidates"])
@pytest.mark.parametrize("customers", [["towns.gpkg"], ["towns.csv", "--crs", 3857]])
def test_no_table_may_lie_in_another_plane(cli, flag, customers):
    saved(towns(), "gpkg")
    pandas.DataFrame(MERCATOR, columns=["x", "y"]).to_csv("towns.csv", index=False)
    towns().to_crs(2056).to_file("swiss.gpkg")
    flags = ("--metric", "manhattan", "-p", 3, "--iterations", 0, flag, "swiss.gpkg")
    assert "one system" in cli("solve", *customers, *flags, status=2).err


@pytest.mark.parametrize("form", FORMS)
def test_naming_the_inputs_columns_leaves_a_layer_its_shapes(form):
    Path("customers.csv").write_text("up,along\n47,8")
    problem = varignon.read(
        "customers.csv", 1, lat="up", lon="along", candidates=saved(towns(), form)
    )
    np.testing.assert_allclose(problem.candidates, DEGREES, atol=1e-9)


def test_named_columns_count_before_a_layers_shapes():
    lines = towns([shapely.LineString([(0, 0), (1, 1)])] * 3).assign(a=[1, 2, 3], b=0)
    assert varignon.read(lines, 1, x="a", y="b").points.tolist() == [[1, 0], [2, 0], [3, 0]]


def test_a_shapefiles_own_encoding_counts_before_the_option():
    saved(towns(), "shp")
    assert list(varignon.read("towns.shp", 1, encoding="cp1250").customer_ids) == IDS
    Path("towns.cpg").unlink()
    assert list(varignon.read("towns.shp", 1, encoding="utf-8").customer_ids) == IDS


@pytest.mark.parametrize("name", [None, "customer"])
def test_an_index_that_parquet_holds_as_a_range_keeps_its_ids(name):
    index = pandas.RangeIndex(102, 100, -1, name=name)
    pandas.DataFrame({"P": [4, 7], "Q": [31.5, 36]}, index=index).to_parquet("costs")
    Path("towns.csv").write_text("id,demand\n101,1\n102,5")
    assert varignon.read("towns.csv", 1, costs="costs").matrix.tolist() == [[7, 36], [4, 31.5]]


def test_geoparquet_with_points_as_numbers_and_a_box():
    frame = towns([*shapely.points(MERCATOR[:1]), shapely.Point(), None])
    frame.to_parquet("towns.parquet", geometry_encoding="geoarrow", write_covering_bbox=True)
    with pytest.warns(VarignonWarning, match="left out 2 of 3"):
        problem = varignon.read("towns.parquet", 1, skip_incomplete=True)
    np.testing.assert_allclose(problem.points, DEGREES[:1], atol=1e-9)


@pytest.mark.parametrize("form", ["shp", "gpkg", "parquet"])
@pytest.mark.parametrize("system", ["EPSG:4979", "EPSG:4326+5773"])
def test_heights_are_ignored(form, system):
    shapes = shapely.points(np.column_stack([DEGREES[:, ::-1], [400, 500, 600]]))
    problem = varignon.read(saved(towns(shapes, system), form), 1)
    np.testing.assert_allclose(problem.points, DEGREES, atol=1e-9)


def test_x_is_east_where_the_authority_puts_north_first():
    Path("towns.csv").write_text("x,y\n4321000,3210000")  # the origin of Europe's equal-area grid
    np.testing.assert_allclose(varignon.read("towns.csv", 1, crs=3035).points, [[52, 10]])


def test_a_geopackage_that_is_open_elsewhere_has_its_latest_edits():
    with contextlib.closing(sqlite3.connect(saved(towns(), "gpkg"))) as database:
        database.execute("pragma journal_mode=wal")
        database.execute("delete from towns where demand = 2")
        database.commit()
        assert varignon.read("towns.gpkg", 1).weights.tolist() == [3, 1.5]
