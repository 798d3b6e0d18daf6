"""Tables of places as other programs write them."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from plain import close

import varignon
from varignon import InputError, VarignonWarning

TOWNS = "name,lat,lon,demand\nA,45.2,7.3,10\nB,45.8,8.4,20\nC,44.6,9.1,30"


def read(content, p=1, **options):
    """An option that holds a line break is the content of a file."""
    for name, text in {"input": content, **options}.items():
        if "\n" in str(text) or name == "input":
            Path(name).write_text(text, encoding="utf-8")
            options[name] = name
    return varignon.read(options.pop("input"), p, **options)


@pytest.mark.parametrize(
    "content",
    [
        "Store No   X    Y    Demand   Floor area\n1          14   62   5        300\n"
        "2          73   25   7        500",
        "R9\n\nVEHICLE\nNUMBER   CAPACITY\n  25       200\n\nCUSTOMER\n"
        "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  SERVICE   TIME\n \n"
        "    1      14       62         5        0          90\n"
        "    2      73       25         7      912          90\n",
        "     town name   x   y  demand\n0    Upper Ash  14  62       5\n1  Elm on Wold  73  25       7",
        '"x" "y" "demand"\n"1" 14 62 5\n"2" 73 25 7',
        "x y demand\n14 62 5\n73 25 7",
    ],
)
def test_columns_that_are_lined_up_keep_their_headings(content):
    problem = read(content)
    assert (problem.points.tolist(), problem.weights.tolist()) == ([[14, 62], [73, 25]], [5, 7])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,region,x,y,demand,area\n1,14,62,5,300\n2,73,25,7,500", "every row is short"),
        ("id region x y demand area\n1 14 62 5 300\n2 73 25 7 500", "every row is short"),
        ("name,x,y\nA,14,62,5\nB,73,25,7", "4 cells where the table has 3"),
        ("lat,lon,pop_density,homes\n45,7,9,200", "pop_density, homes is the weight with --weight"),
        ("lat,lon,Population (per km2)\n45,7,9", "looks like a ratio"),
        ("lat,lon\n7.5°E,45.5°N", "line 2, column lat.*to the N or S"),
        ("lat,lon\n45°75'N,7°E", "line 2, column lat.*not an angle"),
        ('place\n"45.1, 7.1"\nsomewhere', "line 3, column place: 'somewhere' is not a point"),
    ],
)
def test_what_may_be_a_misread_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "Latitude (N),Longitude (W)\n45.5,7.25",
        "Latitude (N),Longitude (W)\n45.5,-7.25",
        "lat_north,lon_west\n45.5,7.25",
        "lat,lon\n45.5°N,7.25 W",
        'lat,lon\n"45°30\'00""N","7°15\'0""W"',
        "lat;lon\nN 45° 30,0′;-7:15:00",
        'name,coordinates\nA,"45.5, -7.25"',
        'name,lon/lat\nA,"(-7.25, 45.5)"',
        "name,geometry\nA,POINT (-7.25 45.5)",
        "name,WKT\nA,SRID=4326;POINT Z (-7.25 45.5 12)",
    ],
)
def test_degrees_in_any_notation(content):
    problem = read(content)
    assert (problem.points.tolist(), problem.geographic) == ([[45.5, -7.25]], True)


def test_projected_points_in_one_cell_are_in_the_plane():
    problem = read("geometry\nPOINT (530000 180000)")
    assert (problem.points.tolist(), problem.geographic) == ([[530000, 180000]], False)


@pytest.mark.parametrize(
    "header",
    [
        "Municipio,Latitud,Longitud,Habitantes",
        "Ville,Latitude,Longitude,Quantité",
        "comune,latitudine,longitudine,POPOLAZIONE",
        "plaats,breedtegraad,lengtegraad,inwoners",
        "地址,纬度,经度,权重",
        "店舗名称,緯度,経度,需要量（個）",
    ],
)
def test_headings_in_other_languages(header):
    problem = read(f"{header}\nA,40.5,3.5,900")
    assert (problem.points.tolist(), problem.weights.tolist()) == ([[40.5, 3.5]], [900])
    assert problem.names == ("A",)


def test_a_further_word_counts_only_where_no_usual_one_does():
    problem = read("纬度,经度,x,y,habitantes,demand\n40,3,1,2,900,7")
    assert (problem.points.tolist(), problem.weights.tolist()) == ([[1, 2]], [7])


def geojson(system, *places):
    features = [{"geometry": {"type": "Point", "coordinates": place}} for place in places]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{system}"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})


@pytest.mark.parametrize("system", [4269, 4258, 4283, 4979, 7844])
def test_any_system_of_degrees_is_on_the_globe(system):
    assert read(geojson(system, [-100, 40])).points.tolist() == [[40, -100]]
    assert not read(geojson(4647, [32_500_000, 5_600_000])).geographic


@pytest.mark.parametrize(
    ("content", "options", "warning", "remedy"),
    [
        (geojson(3857, [0, 8_399_738]), {}, r"2\.00 times", None),
        (
            "X,Y\n10.71,59.92\n5.33,60.38\n18.95,69.64",
            {},
            "look like degrees",
            {"metric": "euclidean"},
        ),
        ("x,y,Kundschaft\n1,2,30", {}, "Kundschaft are not used", {"weight": "none"}),
        (
            TOWNS,
            {"fixed": "lat,lon\n8.1,45.3"},
            "given facilities look swapped",
            {"fixed": "lat,lon\n8,-3"},
        ),
        (TOWNS, {"candidates": "lat,lon\n8.1,45.3"}, "candidates look swapped", None),
        (
            TOWNS,
            {"candidates": "lat,lon,kind\n45,8,Candidate\n45,9,Required"},
            "line 3.*--fixed",
            None,
        ),
        (
            TOWNS,
            {"candidates": "lat,lon,existing\n45,8,0\n45,9,1"},
            "line 3.*--fixed",
            {"fixed": "lat,lon\n45,9"},
        ),
        ("name,lon,lat\nA,7,45\nB,8,46\nC,9,44\nTotal,,3", {}, "line 5 holds totals", None),
    ],
)
def test_what_deserves_a_look_draws_a_warning(content, options, warning, remedy):
    with pytest.warns(VarignonWarning, match=warning):
        read(content, **options)
    if remedy:
        read(content, **options | remedy)


def test_made_up_points_are_not_taken_for_degrees():
    for low, high in ((0, 1), (0, 10), (0, 80), (-50, 50)):
        points = np.random.default_rng(high).uniform(low, high, (30, 2))
        assert not read("x,y\n" + "\n".join(f"{x},{y}" for x, y in points)).geographic


def test_a_given_facility_that_serves_nobody_draws_a_warning(cli):
    Path("towns").write_text(TOWNS)
    Path("depots").write_text("lat,lon\n45,8\n-30,100")
    assert "serve nobody: #2" in cli("evaluate", "towns", "depots").err


def test_incomplete_rows_are_counted_and_skipped_on_request():
    content = f"{TOWNS}\nD,,,15\nE,NA,9,5\nF,45,9,"
    with pytest.raises(InputError, match=r"line 5, column lat.*3 of 6 rows; --skip-incomplete"):
        read(content)
    with pytest.warns(VarignonWarning, match=r"3 of 6 rows.*demand of 20 \(25.0% of all\)"):
        assert read(content, skip_incomplete=True).names == ("A", "B", "C")
    with pytest.warns(VarignonWarning, match="3 of 6 rows"):
        problem = read(content, costs="id,P\nF,1\nE,2\nD,3\nC,4\nB,5\nA,6", skip_incomplete=True)
    assert problem.matrix.tolist() == [[6], [5], [4]]
    with pytest.raises(InputError, match="'north' is not a finite number"):
        read(f"{TOWNS}\nD,north,9,1", skip_incomplete=True)


def test_the_demands_of_a_routing_problem_are_weights_on_request():
    content = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 5 5\nDEMAND_SECTION\n2 90\n1 3\n"
    assert read(content, weight="demand").weights.tolist() == [3, 90]
    assert read(content).weights.tolist() == read(content, weight="none").weights.tolist() == [1, 1]
    with pytest.raises(InputError, match="no sales for --weight"):
        read(content, weight="sales")


@pytest.mark.parametrize(
    ("first", "ids"), [(("01001", "01002"), ("01001", "01002")), ("01", None), ("12", None)]
)
def test_a_column_without_a_heading_holds_ids_unless_it_counts_rows(first, ids):
    problem = read(",lat,lng,shop\n{},51,13,Ash\n{},52,14,Elm".format(*first), name="shop")
    assert (problem.customer_ids, problem.names) == (ids, ("Ash", "Elm"))


def test_every_file_can_name_its_sheet(cli):
    book = openpyxl.Workbook()
    for place, name in enumerate(["Customers", "Sites", "Today", "Old"]):
        sheet = book.create_sheet(name)
        sheet.append(["x", "y"])
        sheet.append([place, 0])
    sheet.sheet_state = "hidden"
    book.save("book.xlsx")
    problem = varignon.read(
        "book.xlsx:Customers", 2, candidates="book.xlsx:sites", fixed="book.xlsx:Today"
    )
    assert problem.sites.tolist() == [[1, 0], [2, 0]]
    assert cli.json("evaluate", "book.xlsx:Customers", "book.xlsx:Old")["objective"] == close(3)
    for path in ("book.xlsx", "book.xlsx:Nowhere"):
        with pytest.raises(InputError, match=r"Customers, Sites, Today(;|$)"):
            varignon.read(path, 1)
    Path("book.xlsx").rename("book.csv")
    assert "is an input" in cli("solve", "book.csv:Sites", "-p", 1, "-o", "book.csv", status=2).err


def test_a_space_in_a_sheets_last_cell_does_not_abort_the_process(process):
    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    book.active["XFD1048576"] = " "
    book.save("book.xlsx")
    running = process("solve", "book.xlsx", "-p", 1)
    assert "far outside the table" in running.communicate()[1]
    assert running.returncode == 2


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\0\0\x27\x0a", "shapefile"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"PAR1\x15", "Parquet"),
    ],
)
def test_a_format_that_is_not_read_is_named(start, name):
    Path("input").write_bytes(start + bytes(range(256)))
    with pytest.raises(InputError, match=name):
        varignon.read("input", 1)


def test_a_heading_is_suggested_with_its_unit():
    Path("in.csv").write_text("x,y,Load (pallets a year)\n0,0,1\n1,1,2")
    with pytest.raises(varignon.InputError, match=r"Did you mean Load \(pallets a year\)\?"):
        varignon.read("in.csv", 1, weight="load")
