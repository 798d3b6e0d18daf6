"""Tables of costs that could be read in more than one way."""

import datetime
import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import varignon
from varignon import InputError, VarignonWarning

INF = np.inf
COSTS = [[4, 31], [7, 36], [52, 11]]


def read(content, customers=None, **options):
    """A bar stands for a line break."""
    for name, text in (("costs", content), ("input", customers or "")):
        Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return varignon.read(customers and "input", 1, costs="costs", **options)


def read_sheet(*rows, **options):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("book.xlsx")
    return varignon.read(p=1, costs="book.xlsx", **options)


def long_table(header, row="{c},{s},{cost}"):
    pairs = [(c, s, cost) for c, own in enumerate(COSTS, 1) for s, cost in enumerate(own, 1)]
    rows = (
        row.format(k=k, c=c, s=s, cost=cost, rank=1 + (cost > 20))
        for k, (c, s, cost) in enumerate(pairs, 1)
    )
    return "|".join([header, *rows])


@pytest.mark.parametrize(
    "content",
    [
        long_table(
            "OID,OriginID,DestinationID,DestinationRank,Total_Length", "{k},{c},{s},{rank},{cost}"
        ),
        long_table("from_index,to_index,time"),
        long_table("InputID,TargetID,Distance"),
        long_table("destination,origin,value", "{s},{c},{cost}"),
        long_table(",from_id,to_id,travel_time", "{k},{c},{s},{cost}"),
    ],
)
def test_the_origin_is_the_customer_and_the_summary_says_so(content):
    problem = read(content)
    assert problem.matrix.tolist() == COSTS
    assert any("is taken as the customer" in note for note in problem.notes)


def test_a_long_tables_total_is_no_pair():
    with pytest.warns(VarignonWarning, match="line 8 holds totals"):
        assert read(long_table("from,to,km") + "|Total,,141").matrix.tolist() == COSTS


def test_one_named_end_settles_the_other():
    content = long_table("from,to,km")
    assert read(content, customer_column="to").matrix.T.tolist() == COSTS
    assert read(content, site_column="from").matrix.T.tolist() == COSTS


@pytest.mark.parametrize(
    ("content", "customers", "sites"),
    [
        ('"Ash" "Elm"|"a" 4 31|"b" 7 36|"c" 52 11', "abc", ("Ash", "Elm")),
        (
            "   Ash Hill  Elm|a         4   31|b         7   36|c        52   11",
            "abc",
            ("Ash Hill", "Elm"),
        ),
        ("W1,W2|4,31|7,36|52,11", None, ("W1", "W2")),
        ("a,4,31|b,7,36|c,52,11", "abc", None),
        (",customer,P,Q|0,7,4,31|1,3,7,36|2,9,52,11", "739", ("P", "Q")),
        ("Siedlung,Ash,Elm|1,4,31|2,7,36|3,52,11", "123", ("Ash", "Elm")),
        ("id,North,East|a,4,31|b,7,36|c,52,11", "abc", ("North", "East")),
        ("id,E,W|a,4,31|b,7,36|c,52,11", "abc", ("E", "W")),
        ("Store,P,Q|a,4,31|b,7,36|c,52,11", "abc", ("P", "Q")),
    ],
)
def test_a_matrix_keeps_all_its_rows_and_columns(content, customers, sites):
    problem = read(content)
    assert problem.matrix.tolist() == COSTS
    assert (problem.customer_ids, problem.site_ids) == (customers and tuple(customers), sites)


@pytest.mark.parametrize("header", ["North,South", "0,1", "Depot,City"])
def test_a_first_column_of_fractions_is_a_site(header):
    assert read(f"{header}|1.5,20.5|2.5,21.5").matrix.tolist() == [[1.5, 20.5], [2.5, 21.5]]


def test_costs_without_ids_go_with_the_inputs_rows_in_order():
    problem = read("W1,W2|4,31|7,36|52,11", "id,demand|a,1|b,2|c,3")
    assert (problem.customer_ids, problem.weights.tolist()) == (("a", "b", "c"), [1, 2, 3])
    with pytest.raises(InputError, match="they are 3, and it has 2"):
        read("W1,W2|4,31|7,36|52,11", "id,demand|a,1|b,2")


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        ("Warehouse,a,b,c|P,4,7,52|Q,31,36,11", "--layout transposed", {"layout": "transposed"}),
        (",a,b,c|Depot 1,4,7,52|Depot 2,31,36,11", "--layout transposed", {"layout": "transposed"}),
        ("Warehouse,P,Q|a,4,31|b,7,36|c,52,11", "--layout matrix", {"layout": "matrix"}),
        ("Ash,Elm|4,31|7,36|52,11", "--customer-column none", {"customer_column": "none"}),
        ("Ash,Elm|4,31|7,36|52,11", "--customer-column none", {"customer_column": "None"}),
        ("Siedlung,Ash,Elm|9,4,31|5,7,36|6,52,11", "--layout matrix", {"layout": "matrix"}),
        ("Ash,4,31|Elm,7,36|Yew,52,11", "--no-header", {"header": False}),
        ("Siedlung,9,5|Ash,4,31|Elm,7,36|Yew,52,11", "--header", {"header": True}),
        (
            long_table(",a,b,c", "{k},{c},{s},{cost}"),
            "--layout long",
            {"customer_column": "a", "site_column": "b"},
        ),
    ],
)
def test_where_two_readings_remain_an_option_settles_it(content, question, answer):
    with pytest.raises(InputError, match=question):
        read(content)
    assert read(content, **answer).matrix.tolist() == COSTS


def test_a_transport_tableau_is_read_transposed_with_its_demands():
    content = ",a,b,c,Supply|P,4,7,52,90|Q,31,36,11,80|Demand,5,6,7,"
    with pytest.raises(InputError, match="a row of demands"):
        read(content)
    with pytest.warns(VarignonWarning, match="no customers: Supply"):
        problem = read(content, layout="transposed")
    assert (problem.matrix.tolist(), problem.weights.tolist()) == (COSTS, [5, 6, 7])
    with pytest.raises(InputError, match="line 3, column b: 'far'"):
        read(",a,b,c|P,4,7,52|Q,31,far,11", layout="transposed")


@pytest.mark.parametrize("row", ["Capacity,900,200", "Fixed cost,50,70", "Kapazität (t),9,2"])
def test_a_row_about_the_sites_is_no_customer(row):
    with pytest.warns(VarignonWarning, match="left out, as no customers"):
        assert read(f"id,P,Q|a,4,31|b,7,36|c,52,11|{row}").matrix.tolist() == COSTS


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C|A,,3,5|B,3,,4|C,5,4,",
        ",C,A,B|A,5,NA,3|B,4,3,NA|C,NA,5,4",
        "from,to,km|A,B,3|A,C,5|B,A,3|B,C,4|C,A,5|C,B,4",
        ",A,B,C|A,0,,|B,3,0,|C,5,4,0",
        ",A,B,C|A,,3,5|B,,,4|C,,,",
        "from,to,km|A,A,0|B,B,0|C,C,0|B,C,4|B,A,3|A,C,5",
    ],
)
def test_a_blank_diagonal_or_half_is_repaired_unless_that_is_turned_off(content):
    with pytest.warns(VarignonWarning, match="--no-repair"):
        problem = read(content)
    assert problem.matrix[:, np.argsort(problem.site_ids)].tolist() == [
        [0, 3, 5],
        [3, 0, 4],
        [5, 4, 0],
    ]
    if not content.endswith("C,,,"):
        with warnings.catch_warnings(action="ignore"):
            assert np.isinf(read(content, repair=False).matrix).sum() == 3


@pytest.mark.parametrize(
    ("content", "unreachable"),
    [
        (",A,B,C|A,inf,3,5|B,3,inf,4|C,5,4,inf", 3),
        (",P,Q,R|A,,3,5|B,3,,4|C,5,4,", 3),
        (",A,B,C|A,,3,|B,3,,4|C,5,4,", 4),
        (",A,B,C|A,0,,5|B,3,0,|C,,4,0", 3),
    ],
)
def test_other_gaps_stay_unreachable(content, unreachable):
    assert np.isinf(read(content).matrix).sum() == unreachable


@pytest.mark.parametrize("other", ["CAFÉ 1", "Cafe\u0301 1", "Ｃａｆé １", "Café 1.", "Café  1"])
def test_two_spellings_are_one_site(other):
    content = f"customer,site,km|a,{other},4|a,Q,31|b,Café 1,7|b,Q,36|c,Café 1,52|c,Q,11"
    with pytest.warns(VarignonWarning, match="spellings of one id"):
        problem = read(content)
    assert (problem.matrix.tolist(), problem.site_ids) == (COSTS, ("Café 1", "Q"))
    assert read(content, repair=False).site_count == 3


def test_ids_with_their_own_pairs_stay_distinct():
    assert read("customer,site,km|a,q,1|a,Q,2|A,q,3|A,Q,4").matrix.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("word", ["NA", "NaN", "NULL", "None", "#N/A", "<Null>", "n/a"])
def test_no_route_is_unreachable_and_counted(word):
    for attempt in (
        lambda: read(f"customer,site,km|a,P,5|a,Q,9|b,P,7|b,Q,{word}"),
        lambda: read_sheet(["id", "P", "Q"], ["a", 5, 9], ["b", 7, word]),
    ):
        with pytest.warns(VarignonWarning, match="1 of 4 pairs"):
            assert attempt().matrix.tolist() == [[5, 9], [7, INF]]


@pytest.mark.parametrize(
    ("cell", "fault"), [("#DIV/0!", "'#DIV/0!'"), ("=B2*2", "the cell holds a formula")]
)
def test_a_workbooks_broken_cell_is_not_unreachable(cell, fault):
    with pytest.raises(InputError, match=f"row 3, column Q: {fault}"):
        read_sheet(["id", "P", "Q"], ["a", 5, 9], ["b", 7, cell])


@pytest.mark.parametrize(
    "cells",
    [
        ("0:45", "1:10"),
        ("00:45:00", "0 days 01:10:00"),
        ("45 mins", "1 hour 10 mins"),
        (datetime.time(0, 45), datetime.timedelta(minutes=70)),
    ],
)
def test_durations_are_minutes(cells):
    problem = read_sheet(["id", "P", "Q"], ["a", *cells])
    assert problem.matrix.tolist() == [[45, 70]]
    assert any("in minutes" in note for note in problem.notes)


@pytest.mark.parametrize("cells", [("0:45", "70"), ("45:10", "1:02:03")])
def test_durations_of_two_forms_are_refused(cells):
    with pytest.raises(InputError, match="line 3, column time"):
        read("customer,site,time|a,P,{}|a,Q,{}".format(*cells))


def test_a_routing_engines_table():
    table = {
        "durations": [[4, None], [7, 36]],
        "sources": [{"location": [9.5, 45.5]}, {"location": [9, 46]}],
    }
    with pytest.warns(VarignonWarning, match="1 of 4 pairs"):
        problem = read(json.dumps(table))
    assert problem.matrix.tolist() == [[4, INF], [7, 36]]
    assert problem.points.tolist() == [[45.5, 9.5], [46, 9]]
    pairs = [[{"time": cost, "distance": 1} for cost in row] for row in COSTS]
    with pytest.raises(InputError, match=r"time and distance.*--cost-column"):
        read(json.dumps({"sources_to_targets": pairs}))
    assert (
        read(json.dumps({"sources_to_targets": pairs}), cost_column="time").matrix.tolist() == COSTS
    )


@pytest.mark.parametrize(
    ("content", "sign"),
    [
        ("id,P,Q|1.5,4,31|2.5,7,36", "ids of the customers are decimals"),
        ("id,P,Q,R|a,1,2,3|b,2,1,3|c,3,2,1|d,1,3,2|e,2,3,1", "ranks 1 to 3"),
        ("id,P,Q|a,1,9.5|b,2,3.5|c,3,7|d,4,1|e,5,6", "whole numbers 1 to 5"),
        ("id,P,Q|a,5," + "".join(f"|c{k},8,9" for k in range(10)), "no cost for 1 of 22 pairs"),
        ("from,to,km|A,B,3|A,C,5|B,C,4", "no cost for 1 of 4 pairs"),
        ("id,P,Q|a,5,2147483647|b,7,3", "no route"),
    ],
)
def test_signs_of_a_misread_draw_a_warning(content, sign):
    with pytest.warns(VarignonWarning, match=sign):
        read(content)


def test_the_flags_reach_the_reader(cli):
    Path("costs").write_text("Ash,4,7,52\nElm,31,36,11")
    flags = ["--layout", "transposed", "--no-header", "--no-repair", "--iterations", "1", "-p", "1"]
    result = cli.json("solve", "--costs", "costs", *flags)
    assert (result["facilities"][0]["site"], result["objective"]) == ("Ash", 63)
    assert "Did you mean long" in cli("solve", "--costs", "costs", "--layout", "lnog", status=2).err


@pytest.mark.parametrize("counter", ["OBJECTID", ""])
def test_the_details_in_a_long_table_go_by_its_ids_and_not_by_its_row_numbers(counter):
    rows = "1,1,1,5,10,70|2,1,2,6,10,80|3,2,1,7,20,70|4,2,2,8,20,80"
    options = {"weight": "none", "demand": "load", "capacity": "room"}
    problem = read(f"{counter},customer,site,km,load,room|{rows}", **options)
    assert (problem.demands.tolist(), problem.capacities.tolist()) == ([10, 20], [70, 80])
    with pytest.raises(InputError, match="load must hold one demand for each id"):
        read(f"{counter},customer,site,km,load,room|{rows.replace('8,20', '8,21')}", **options)


def test_a_repair_of_the_costs_reaches_the_columns_of_pairs():
    pairs = "from,to,km,eur|a,a,0,0|b,b,0,0|c,c,0,4|a,b,1,10|a,c,2,20|b,c,3,30"
    with pytest.warns(VarignonWarning, match="one direction only"):
        problem = read(pairs, cost_column="km", terms=["lanes(cost=eur)"])
    assert problem.columns["pairs", "eur"].tolist() == [[0, 10, 20], [10, 0, 30], [20, 30, 4]]
