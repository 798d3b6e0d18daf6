"""Demand from another table, matched by id."""

from pathlib import Path

import openpyxl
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
