"""Demand from another table, matched by id."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import varignon
from varignon import InputError, VarignonWarning

TOWNS = "code,name,x,y|07,Ayr,0,0|8,Bude,100,0|9,Crewe,0,300"


def read(amounts, towns=TOWNS, **options):
    """A bar stands for a line break."""
    for name, text in (("towns", towns), ("amounts", amounts)):
        Path(name).write_text(text.replace("|", "\n"))
    return varignon.read("towns", 3, join="amounts", **options)


@pytest.mark.parametrize(
    "amounts",
    [
        "customer,demand|9,3.5|07,1|8,2",
        "Kunde;Menge|9;3,5|07;1|8;2",
        "town,boxes|Crewe,3.5|Ayr,1|Bude,2",
        "town,code,year,orders|Crewe,9,2025,3.5|Ayr,07,2025,1|Bude,8,2025,2",
        "Crewe,3.5|Ayr,1|Bude,2",
    ],
)
def test_weights_follow_the_ids(amounts):
    assert read(amounts).weights.tolist() == [1, 2, 3.5]


def test_the_joined_weights_replace_the_tables_own():
    for own in ("demand", "population"):
        towns = f"id,x,y,{own}|a,0,0,9|b,100,0,9|c,0,300,9"
        assert read("id,demand|c,3|b,2|a,1", towns).weights.tolist() == [1, 2, 3]


def test_named_columns_are_joined():
    amounts = "id,2024,2025,boxes,room|9,0,3,6,9|8,0,2,5,8|07,0,1,4,7"
    problem = read(amounts, weight="2025", demand="boxes", capacity="room", discrete=True)
    assert (problem.weights.tolist(), problem.demands.tolist()) == ([1, 2, 3], [4, 5, 6])
    assert problem.capacities.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("amounts", "message"),
    [
        ("id,demand|7,1|8,2|9,3", "rows of towns have no partner in amounts: '07'"),
        ("id,demand|07,1|8,2|9,3|10,4", "rows of amounts have no partner in towns: '10'"),
        ("id,demand|07,1|8,2|9,3|8,4", "amounts, line 5.*earlier row"),
        ("id,demand|9,1|8,lots|07,3", "amounts, line 3.*lots"),
        ("id,demand|p,1|q,2", "holds the ids"),
        ("id,town,demand|07,Bude,1|8,Ayr,2|9,Crewe,3", "several ways"),
    ],
)
def test_nothing_is_lost_or_guessed(amounts, message):
    with pytest.raises(InputError, match=message):
        read(amounts)


def test_rows_without_a_partner_are_left_out_on_request():
    towns = TOWNS + "|10,Deal,5,5"
    with pytest.warns(VarignonWarning, match="left out"):
        problem = read("id,demand|10,4|9,3|11,7|07,1", towns, skip_incomplete=True)
    assert (problem.customer_ids, problem.weights.tolist()) == (("07", "9", "10"), [1, 3, 4])


def test_from_another_sheet_beside_costs(cli):
    book = openpyxl.Workbook()
    sheets = {
        "Towns": [["id", "x", "y"], ["a", 0, 0], ["b", 100, 0]],
        "Sales": [["id", "orders"], ["b", 5], ["a", 2]],
        "Costs": [["id", "P"], ["a", 10], ["b", 100]],
        "Today": [["site"], ["P"]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    flags = ("--join", "book.xlsx:Sales", "--costs", "book.xlsx:Costs")
    assert cli.json("evaluate", "book.xlsx:Towns", "book.xlsx:Today", *flags)["objective"] == 520


@pytest.mark.parametrize("header", ["id,volume,3", "id,first,second"])
def test_a_number_in_the_joined_table_never_overwrites_that_column_of_the_input(header):
    problem = read(f"{header}|9,3,6|8,2,5|07,1,4", weight="2", demand="3", capacity=99)
    assert problem.points.tolist() == [[0, 0], [100, 0], [0, 300]]
    assert (problem.weights.tolist(), problem.demands.tolist()) == ([1, 2, 3], [4, 5, 6])


def test_a_gap_in_the_joined_weights_is_left_out_on_request():
    amounts, towns = "id,demand|07,1|8,|9,3|10,4", TOWNS + "|10,Deal,5,5"
    with pytest.raises(InputError, match="amounts, line 3, column demand"):
        read(amounts, towns)
    with pytest.warns(VarignonWarning, match="left out 1 of 4"):
        assert read(amounts, towns, skip_incomplete=True).weights.tolist() == [1, 3, 4]


def write(**files):
    for name, text in files.items():
        Path(name).write_text(text.replace("|", "\n"))


def counted(heading, ids, *columns):
    rows = enumerate(zip(ids, *columns, strict=True), 1)
    return "|".join([f"OBJECTID,{heading}", *(",".join(map(str, (k, *row))) for k, row in rows)])


@pytest.mark.parametrize("spelling", ["0{}", "{}.0", "{}"])
def test_row_counters_are_no_key_beside_another(spelling):
    zones = [4100, 4137, 4174, 4211, 4248, 4285]
    towns = counted("ZONE,x,y", map(spelling.format, zones), range(0, 600, 100), [0] * 6)
    amounts = counted("ZONE,population", zones[::-1], [60, 50, 40, 30, 20, 10])
    assert read(amounts, towns).weights.tolist() == [10, 20, 30, 40, 50, 60]
    assert read(amounts, towns, id="OBJECTID").weights.tolist() == [60, 50, 40, 30, 20, 10]
    with pytest.raises(InputError, match="OBJECTID, which counts rows, and not on ZONE"):
        read(amounts.replace(",4", ",Z4").replace("Z40", "40"), towns)


def test_ids_that_partly_lost_their_zeros_are_matched_on_request():
    with pytest.raises(InputError, match="--repair"):
        read("id,demand|7,1|8,2|9,3")
    assert read("id,demand|9,3|7,1|8,2", repair=True).weights.tolist() == [1, 2, 3]


def test_order_lines_add_up_as_in_pandas():
    random = np.random.default_rng(0)
    towns = pandas.DataFrame(random.uniform(0, 500, (12, 2)), columns=["x", "y"])
    towns["customer_id"] = [f"c{k}" for k in range(12)]
    lines = towns.iloc[np.append(np.arange(12), random.integers(0, 12, 80))].reset_index(drop=True)
    lines.insert(0, "order_id", np.arange(92) // 2)
    lines["qty"], lines["crates"] = random.integers(1, 50, (2, 92))
    totals = lines.groupby("customer_id", sort=False)[["qty", "crates"]].sum()
    model = {"p": 1, "sum": True, "capacity": 9999, "demand": "crates"}
    joined = lines.drop(columns=["x", "y"]).iloc[::-1].reset_index(drop=True)
    for problem in (varignon.read(lines, **model), varignon.read(towns, join=joined, **model)):
        assert list(problem.customer_ids) == list(totals.index)
        assert problem.points.tolist() == towns[["x", "y"]].to_numpy().tolist()
        assert problem.weights.tolist() == totals["qty"].tolist()
        assert problem.demands.tolist() == totals["crates"].tolist()


def test_sum_in_the_input():
    write(
        visits="name,x,y|a,0,0|b,500,0|a,0,0",
        moved="id,x,y,demand|a,0,0,1|a,500,0,2",
        lines="id,demand|b,1|a,2|b,4|a,",
        costs="customer,P|a,1|b,10",
    )
    assert varignon.read("visits", 1, sum=True).weights.tolist() == [2, 1]
    with pytest.raises(InputError, match="line 3, column x: 'a' has 500 here, and 0 further up"):
        varignon.read("moved", 1, sum=True)
    with pytest.raises(InputError, match="--sum"):
        varignon.read("lines", 1, costs="costs")
    with pytest.warns(VarignonWarning, match="left out 1 of 4"):
        problem = varignon.read("lines", 1, costs="costs", sum=True, skip_incomplete=True)
    assert (problem.customer_ids, problem.weights.tolist()) == (("b", "a"), [5, 2])


def test_several_joins_add_to_customers_and_candidates(cli):
    write(
        towns="id,x,y|1,0,0|2,100,0|3,0,300",
        sites="id,x,y|1,0,0|2,0,300",
        sales="id,orders|3,30|1,10|2,20",
        bulk="id,crates|2,2|3,3|1,1",
        rents="id,rent|2,70|1,50",
        rooms="id,room|1,unlimited|2,3",
    )
    joins = [word for name in ("rooms", "sales", "rents", "bulk") for word in ("--join", name)]
    model = ("--demand", "crates", "--opening-cost", "rent", "--capacity", "room")
    found = cli.json("solve", "towns", "--candidates", "sites", *joins, *model, "--strict")
    assert found["objective"] == 20 * 100 + 50 + 70
    assert (found["customers"]["weights"], found["customers"]["demands"]) == (
        [10, 20, 30],
        [1, 2, 3],
    )
    assert {each["site"]: each["capacity"] for each in found["facilities"]} == {"1": None, "2": 3}
    with pytest.raises(InputError, match="both sales and sales could give the weight"):
        varignon.read("towns", 1, join=["sales", "sales"])
    with pytest.raises(InputError, match="rents goes with the candidates"):
        varignon.read("towns", 1, candidates="sites", join="rents")


def test_ids_that_run_from_one_are_told_from_row_numbers():
    towns = counted("zone,x,y", [3, 1, 2, 6, 4, 5], range(0, 600, 100), [0] * 6)
    amounts = counted("zone,population", [6, 5, 4, 3, 2, 1], [60, 50, 40, 30, 20, 10])
    assert read(amounts, towns).weights.tolist() == [30, 10, 20, 60, 40, 50]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"terms": ["unserved(cost=fine)"]}, "line 4, column fine: 'a' has 7 here, and 5"),
        ({"terms": ["same(by=land)"]}, "line 4, column land: 'a' has 'FR' here, and 'DE'"),
    ],
)
def test_summed_rows_must_agree_on_what_a_term_reads(options, message):
    lines = "id,x,y,demand,fine,land\na,0,0,1,5,DE\nb,9,0,1,6,DE\n"
    Path("lines").write_text(lines + "a,0,0,2,5,DE\n")
    assert varignon.read("lines", 1, sum=True, discrete=True, **options).weights.tolist() == [3, 1]
    Path("lines").write_text(lines + "a,0,0,2,7,FR\n")
    with pytest.raises(InputError, match=message):
        varignon.read("lines", 1, sum=True, discrete=True, **options)


def test_the_depot_that_serves_order_lines_is_not_their_customer():
    Path("lines.csv").write_text(
        "Depot,Account,x,y,quantity\nNorth,Ash,0,0,1\nNorth,Ash,0,0,2\nNorth,Elm,1,0,4\nSouth,Oak,5,5,8"
    )
    assert varignon.read("lines.csv", 1, sum=True).weights.tolist() == [3, 4, 8]
    Path("own.csv").write_text("Product,Depot,x,y,quantity\na,N,0,0,1\nb,N,0,0,2\na,S,5,5,8")
    assert varignon.read("own.csv", 1, sum=True).weights.tolist() == [3, 8]
