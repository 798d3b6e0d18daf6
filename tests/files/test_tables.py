"""One known table, saved in many forms and damaged in many ways."""

import csv
import io
import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import varignon
from varignon import InputError, VarignonWarning
from varignon.formats import text

NAMES = [
    "Köln",
    "São Paulo",
    "O'Neil, Ltd.",
    'The "Big" One',
    "a;b",
    "Besançon",
    "=1+1",
    "Zürich Süd",
]


def read(content, p=1, **options):
    Path("input.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return varignon.read("input.txt", p, **options)


def known_table(random):
    n = random.integers(3, 20)
    return {
        "id": [f"{k:05d}" for k in random.choice(9999, n, replace=False)],
        "name": random.choice(NAMES, n).tolist(),
        "lat": np.append(
            12.5, random.uniform(-80, 80, n - 1).round(random.integers(1, 6))
        ).tolist(),
        "lon": random.uniform(-170, 170, n).round(4).tolist(),
        "demand": (random.integers(1, 3_000_000, n) / random.choice([1, 4])).tolist(),
    }


def save_somehow(table, random):
    def pick(*options):
        return options[random.integers(len(options))]

    separator, decimal, pad = pick(",", ";", "\t", "|"), pick(".", ","), pick("", " ")
    thousands = pick("", "", {".": ",", ",": "."}[decimal], " ", "\u00a0", "'")
    spelling = {
        "lat": pick("lat", "Latitude", "LAT (deg)", "customer_lat"),
        "lon": pick("lon", "lng", "Long", "LONGITUDE"),
        "demand": pick("demand", "Weight", "Population", "Demand (kg)"),
    }

    def cell(value):
        if isinstance(value, float):
            value = f"{value:,}".removesuffix(".0").translate(
                {ord(","): thousands, ord("."): decimal}
            )
        return pad + value + pad

    order = random.permutation(list(table))
    rows = [[cell(spelling.get(name, pick(name, name.upper()))) for name in order]]
    rows += [list(map(cell, row)) for row in zip(*(table[name] for name in order), strict=True)]
    for _ in range(random.integers(3)):
        rows.insert(random.integers(len(rows) + 1), pick([], [""] * 5))
    rows[:0] = pick(
        [],
        [["Customers, by name"], []],
        [["Report", "", "", "", ""], ["Year:", "2024", "", "", ""]],
    )
    output = io.StringIO()
    ending, quoting = pick("\n", "\r\n", "\r"), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(output, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return output.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))


def assert_is(problem, table):
    assert problem.points.tolist() == [
        list(pair) for pair in zip(table["lat"], table["lon"], strict=True)
    ]
    assert problem.weights.tolist() == table["demand"]
    assert (list(problem.customer_ids), list(problem.names)) == (table["id"], table["name"])
    assert problem.geographic


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
def test_every_form_of_text_gives_the_same_problem():
    for seed in range(400):
        random = np.random.default_rng(seed)
        table = known_table(random)
        assert_is(read(save_somehow(table, random)), table)


def test_workbooks_and_geojson_give_it_too():
    table = known_table(np.random.default_rng(1))
    table["name"] = [name.lstrip("=") for name in table["name"]]
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in [
        ["Title"],
        [],
        [None, *table],
        *([None, *row] for row in zip(*table.values(), strict=True)),
    ]:
        sheet.append(row)
    book.save("book.xlsx")
    assert_is(varignon.read("book.xlsx", 1), table)
    book.copy_worksheet(sheet)["D5"] = "north"
    book.save("book.xlsx")
    with pytest.raises(InputError, match="choose one with --sheet"):
        varignon.read("book.xlsx", 1)
    with pytest.raises(InputError, match="row 5, column lat: 'north'"):
        varignon.read("book.xlsx", 1, sheet="Data Copy")
    features = [
        {
            "type": "Feature",
            "id": id,
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"name": name, "demand": demand},
        }
        for id, name, lat, lon, demand in zip(*table.values(), strict=True)
    ]
    assert_is(read(json.dumps({"type": "FeatureCollection", "features": features})), table)
    features[1]["geometry"] = None
    with pytest.raises(InputError, match="feature 2"):
        read(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(
    "damage", ["", "abc", "1.2.3", "nan", "inf", "1_0", "#N/A", "12 34", "1e999", "5%"]
)
def test_a_bad_cell_is_named_by_line_and_column(damage):
    random = np.random.default_rng(0)
    for _ in range(12):
        rows = [["x", "y", "weight"], *random.uniform(1, 9, (6, 3)).round(2).astype(str).tolist()]
        row, column = random.integers(1, 7), random.integers(3)
        rows[row][column] = damage
        with pytest.raises(InputError, match=f"line {row + 3}, column {rows[0][column]}:"):
            read("Title\n\n" + "\n".join(map(",".join, rows)))


def test_random_damage_gives_a_clear_error_or_keeps_every_row():
    random = np.random.default_rng(0)
    clean = (
        "id,name,x,y,demand\n"
        + "".join(f'{k},"N {k}",{k}.5,{9 - k}.25,{k}0\n' for k in range(1, 9))
    ).encode()
    for _ in range(800):
        at, junk = (
            random.integers(len(clean)),
            bytes(random.choice(list(b'",;\n\r\0\xff\t -e'), random.integers(3)).tolist()),
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                problem = read(clean[:at] + junk + clean[at + random.integers(3) :])
        except InputError:
            continue
        assert problem.n == 8, Path("input.txt").read_bytes()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y,demand,population\n1,2,3,4", "demand, population. Which is it.*--weight"),
        ("lat,lon\n120.5,30\n5,5", "line 2, column lat.*swapped.*--lat lon --lon lat"),
        ("lat,lon\n5400000,300000", "not degrees, use --x"),
        ("x;y\n1.234;2\n5;6", "could be 1234 or 1.234.*--decimal"),
        ('x,y,w\n1,2,"1,234"', "--decimal"),
        ("x;y\n1,5;2\n2.5;6", "line 3, column x.*another decimal mark"),
        ("x,y\n1,5,2,5\n3,4", "line 2: 4 cells where the table has 2"),
        ("x,y,w\n1,2,3\n4,5", "line 3: 2 cells"),
        ("x,y,w\n1,2,3\nTotal,,3", "line 3, column x: 'Total'"),
        ("x,y,w\n1,2,-3", "line 2, column w.*negative"),
        ('name,x,y\n"a\nb",1,2\nc,?,3', "line 4, column x"),
        ('name,x,y\na,1,2\n"b,3,4\nc,5,6', "line 3: a quote"),
        ("a,b\n1,2", "no coordinates among the columns a, b"),
        ("x,x,y\n1,2,3", "several columns"),
        ("lat,lon,customer lat,customer lon\n1,2,3,4", "lat, customer lat. Which"),
        ("x;y;w\n1.5;2;1.200\n3;4;900", "could be 1200 or 1.200"),
        ("name,x,y\na,1,2\nSource: ERP,,", "line 3.*holds only 'Source: ERP'"),
        ("48.1,11.5\n52.5,13.4", "no header.*--lat 1 --lon 2"),
        ("3,100,200\n8,300,500\n1,5,5", "no header.*--weight 3"),
        ("x,y\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04junk", "workbook"),
        ('{"type": ', "not valid JSON"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "points", "weights"),
    [
        ("x;y\n1.234;2\n5;6", {"decimal": ","}, [[1234, 2], [5, 6]], [1, 1]),
        ("x,y\n1.234,2\n5,6", {}, [[1.234, 2], [5, 6]], [1, 1]),
        ("x;y;w\n1,5;2;1.200\n5;6;3", {}, [[1.5, 2], [5, 6]], [1200, 3]),
        ("lat;lon\n48.137;11.575", {}, [[48.137, 11.575]], [1]),
        ("sep=;\nEasting;Northing\n1e3;−2", {}, [[1000, -2]], [1]),
        ("100,200\n300,500", {}, [[100, 200], [300, 500]], [1, 1]),
        ("100,5;200,5\n300,5;500,5", {}, [[100.5, 200.5], [300.5, 500.5]], [1, 1]),
        (" 100  200.5\n 300 500\n", {}, [[100, 200.5], [300, 500]], [1, 1]),
        ("100.5,200.5,7\n300.5,500.5,8", {}, [[100.5, 200.5], [300.5, 500.5]], [7, 8]),
        (
            "48.1,11.5,3\n52.5,13.4,4",
            {"lat": "1", "lon": "2", "weight": "3"},
            [[48.1, 11.5], [52.5, 13.4]],
            [3, 4],
        ),
        ("a,b,c,demand\n1,2,3,4", {"x": "B", "y": "a", "weight": "c"}, [[2, 1]], [3]),
        ("x,y,demand,pop\n1,2,3,4", {"weight": "none"}, [[1, 2]], [1]),
        ("x,y,note\n1,2,fine\n3,4", {}, [[1, 2], [3, 4]], [1, 1]),
        ('x,y,annual sales\n1,2,"$1,234.50"', {}, [[1, 2]], [1234.5]),
        ("lat;lon;Umsatz\n48,1°;11,5°;1.234,50 €", {}, [[48.1, 11.5]], [1234.5]),
        ("x,y,sales region\n1,2,R1", {}, [[1, 2]], [1]),
        ("x,y,sales office code,tonnage\n1,2,1000,3", {}, [[1, 2]], [3]),
        ("lat;lon;w\n48.5;11.5;1.200", {"decimal": ","}, [[48.5, 11.5]], [1200]),
        ("x,y\n11,48", {"metric": "great_circle"}, [[48, 11]], [1]),
    ],
)
def test_what_can_be_settled_is(content, options, points, weights):
    problem = read(content, **options)
    assert (problem.points.tolist(), problem.weights.tolist()) == (points, weights)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Besançon"), ("cp1251", "Нижний Новгород"), ("cp1250", "Białystok Łódź")],
)
def test_a_code_page_is_never_guessed_in_silence(encoding, name):
    content = ("name,x,y\n" + f"{name},1,2\n" * 3).encode(encoding)
    with pytest.warns(VarignonWarning, match="--encoding"):
        assert read(content).names[0] == name
    assert read(content, encoding=encoding).names[0] == name


@pytest.mark.parametrize("totals", ["Total,,,8", "TOTAL:,5,8,8", ",,Sum,8", "\nGrand total,,,"])
def test_a_row_of_totals_is_no_customer_and_is_not_left_out_in_silence(totals):
    with pytest.warns(VarignonWarning, match=r"line [45] holds totals"):
        problem = read(f"name,x,y,demand\na,1,2,3\nb,4,6,5\n{totals}")
    assert (problem.points.tolist(), problem.weights.tolist()) == ([[1, 2], [4, 6]], [3, 5])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Esso,41,2,3\nAral,44,6,5\nTotal,47,9,2\nAgip,43,7,1", "line 4 is called a total"),
        ("a,41,2,3\nNorth Total,41,2,3\nb,47,9,2\nc,43,7,1", "line 3 is called a total"),
        ("a,41,2,3\nb,44,6,5\nc,47,9,2\n,44,6,10", "line 5 weighs as much as all others"),
        ("a,41,2,3\nb,0,0,5\nc,47,9,2\nd,43,7,1", "line 3 is at 0°, 0°"),
    ],
)
def test_a_suspicious_row_stays_and_draws_a_warning(rows, message):
    with pytest.warns(VarignonWarning, match=message):
        assert read(f"name,lat,lon,demand\n{rows}").n == 4


def test_a_workbooks_numbers_say_nothing_about_the_decimal_mark_of_its_text():
    book = openpyxl.Workbook()
    for row in (["x", "y", "demand"], [1.234, 2.5, "1.200"], [3, 4, 900.5]):
        book.active.append(row)
    book.save("book.xlsx")
    with pytest.raises(InputError, match="--decimal"):
        varignon.read("book.xlsx", 1)
    problem = varignon.read("book.xlsx", 1, decimal=",")
    assert problem.points.tolist() == [[1.234, 2.5], [3, 4]]
    assert problem.weights.tolist() == [1200, 900.5]


def test_customers_and_sites_can_be_two_sheets_of_one_workbook():
    book = openpyxl.Workbook()
    for name, place in (("Customers", [1, 2]), ("Sites", [3, 4])):
        sheet = book.create_sheet(name)
        sheet.append(["x", "y"])
        sheet.append(place)
    book.save("book.xlsx")
    problem = varignon.read("book.xlsx", 1, sheet="customers", candidates="book.xlsx")
    assert (problem.points.tolist(), problem.sites.tolist()) == ([[1, 2]], [[3, 4]])


@pytest.mark.parametrize("cells", [("12 t", "3 t"), ("", ""), ("$1", "€2")])
def test_demands_that_cannot_be_read_do_not_become_ones(cells):
    with pytest.raises(InputError, match="line 2, column annual demand"):
        read("x,y,annual demand\n1,2,{}\n3,4,{}".format(*cells))


def test_a_capacity_draws_a_warning():
    with pytest.warns(VarignonWarning, match="no capacities"):
        read("x,y,Capacity\n1,2,3")


def test_a_file_beyond_the_limit_is_refused_unread(monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="the limit is"):
        read("x,y\n1,2\n3,4\n5,6")


def test_charts_and_hidden_sheets_are_passed_over_but_hidden_rows_are_read():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Old")):
        for row in (["x", "y"], [1, 2], [3, 4]):
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    book.active.row_dimensions[2].hidden = True
    book.create_chartsheet("Chart").add_chart(openpyxl.chart.BarChart())
    book.save("book.xlsx")
    assert varignon.read("book.xlsx", 1).points.tolist() == [[1, 2], [3, 4]]
    assert varignon.read("book.xlsx:Old", 1).n == 2
