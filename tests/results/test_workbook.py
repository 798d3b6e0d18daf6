"""The workbook, as another library reads it."""

import attrs
import openpyxl
import pytest
from plain import ROOT

from varignon import Problem, evaluate

TEXTS = ("=1+1", "<r><t>x</t></r>", "http://a.example", "a\x1b_x000D_", "{=A1}")


def test_text_stays_text_and_headings_have_units():
    ids = ["007", "1e5", "-5", "TRUE", "1-2"]
    problem = Problem.discrete([[0, k] for k in range(5)], 1, metric="great_circle", ids=ids)
    evaluate(attrs.evolve(problem, names=TEXTS), ["007"]).save("r.xlsx", miles=True, within=[70])
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == ["Summary", "Facilities", "Customers"]
    columns = {column[0].value: column[1:] for column in book["Customers"].columns}
    assert [cell.value for cell in columns["Id"]] == ids
    assert [cell.value for cell in columns["Name"]][:3] == list(TEXTS[:3])
    assert not any(
        c.data_type == "f" or c.hyperlink for page in book for row in page.rows for c in row
    )
    distance = columns["Distance (miles)"][1]
    assert (distance.value, distance.number_format) == (pytest.approx(69.093, abs=1e-3), "#,##0.0")
    figures = {row[0].value: row[1] for row in book["Summary"].rows}
    assert (figures["Within 70 miles"].value, figures["Within 70 miles"].number_format) == (
        0.4,
        "#,##0.0%",
    )


def test_a_sweeps_workbook(cli):
    study = ROOT / "examples/study"
    model = "--candidates", study / "plots.csv", "--opening-cost", "rent", "--capacity", "none"
    given = "-p", "2..4", "--against", study / "today.csv", "--solver", "fast_interchange"
    rows = cli.json("sweep", study / "customers.csv", *model, *given, "-o", "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    assert book.sheetnames[1:] == [
        "Sweep",
        "Open sites",
        "Facilities",
        "Customers",
        "Changes",
        "What if",
    ]
    assert [cell.value for cell in book["Sweep"]["B"][1:]] == pytest.approx(
        [r["objective"] for r in rows]
    )
    open_with_3 = {row[0] for row in book["Open sites"].values if row[3] is True}
    assert open_with_3 == {facility["site"] for facility in rows[1]["facilities"]}
