"""What the summary, the tables and the files say under each model, mostly of four customers on a line."""

import csv
import json
from pathlib import Path

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure
from plain import close

import varignon
from varignon import Problem, evaluate
from varignon.results.drawing.pictures import draw_curve
from varignon.results.drawing.scene import Frame, scene_of
from varignon.results.plain_text import percent
from varignon.results.storage import to_record
from varignon.results.summary import sweep_summary
from varignon.tables.costs.units import unit_in

LINE, WEIGHTS = [[0, 0], [3, 0], [10, 0], [14, 0]], [4, 1, 3, 2]
INF = np.inf


def on_line(sites, **model):
    p = None if model.get("objective") == "fewest" else len(sites)
    return evaluate(Problem.discrete(LINE, p, weights=WEIGHTS, **model), sites)


def said(result):
    return " ".join(str(result).split())


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("model", "bound", "parts"),
    [
        (
            {"opening_costs": [5, 6, 7, 8], "rate": 2},
            17,
            [
                "Total cost 34 Opening cost 12 Transport cost 22",
                "100.000% above",
                "Mean distance 1.100",
            ],
        ),
        ({"objective": "centre"}, 4, ["Greatest distance 4 Lower bound 4, so this is optimal"]),
        ({"objective": "centre(weighted=True)"}, None, ["× distance 8", "Greatest distance 4"]),
        (
            {"objective": "coverage(radius=3)"},
            1,
            [
                "Covered 80.0% of demand is within 3",
                "Upper bound 90.0%",
                "at most 10.0 points below",
            ],
        ),
        (
            {"objective": "fewest", "max_distance": 4},
            1,
            ["Facilities 2", "at most 1 more than needed"],
        ),
        ({"capacities": [9, 0, 3, 0]}, None, ["Capacity used 83.3%", "Diverted 20.0%", "77.8%"]),
        (
            {"capacities": [6, 0, 4, 0], "split": True},
            None,
            ["Diverted 10.0%", "Split customers 1"],
        ),
    ],
)
def test_each_model_is_summarised_and_stored(model, bound, parts):
    result = attrs.evolve(on_line([0, 2], **model), lower_bound=bound)
    for part in parts:
        assert part in said(result)
    for name in ("r.json", "r.html", "r.xlsx"):
        result.save(name)
    loaded = varignon.load("r.json")
    assert (to_record(loaded), str(loaded)) == (to_record(result), str(result))


def test_split_demand_is_counted_by_shares():
    on_line([0, 2], capacities=[6, 0, 4, 0], split=True).save("r.json")
    stored = json.loads(Path("r.json").read_text())
    assert [(f["capacity"], f["used"], f["load"]) for f in stored["facilities"]] == [
        (6, 6, 6),
        (4, 4, 4),
    ]
    (split,) = {customer for customer, _, _ in stored["shares"]}
    table = varignon.load("r.json").facility_table()
    # Either of the last two customers adds 10 for the unit that it sends to the first facility.
    expected = {2: ([13, 8], [10, 4]), 3: ([17, 4], [14, 4])}[split]
    assert (table["cost"].tolist(), table["max_distance"].tolist()) == tuple(map(close, expected))
    assert table["diverted"].tolist() == close([1, 0])


def test_a_customer_without_a_route_survives_every_file(cli):
    Path("in.csv").write_text("id,lat,lon,demand\na,45,9,2\nb,45,10,1\nc,44,9,5\nd,43,9,0\n")
    Path("costs.csv").write_text("minutes,a,b\na,0,20\nb,20,0\nc,,\nd,,\n")
    outputs = [
        part for end in ("json", "html", "xlsx", "png", "csv") for part in ("-o", f"r.{end}")
    ]
    given = "in.csv", "--costs", "costs.csv", "-p", 1, "--objective", "coverage(radius=30)"
    text = cli(
        "solve", *given, "--solver", "fast_interchange", *outputs, "--assignments", "c.geojson"
    ).out
    for part in ("37.5% of demand is within 30 minutes", "Unreached customers 2", "6.667 minutes"):
        assert part in " ".join(text.split())
    assert varignon.load("r.json").distances.tolist() == [0, 20, INF, INF]
    assert [(row["load"], row["cost"]) for row in rows_of("r.csv")] == [("3.0", "20.0")]
    lost = json.loads(Path("c.geojson").read_text())["features"][2]["properties"]
    assert (lost["facility"], lost["distance"], lost["covered"]) == (None, None, False)


def test_the_tables_and_the_map_count_as_covered_what_the_objective_does():
    problem = Problem.discrete([[0.1, 0], [0.4, 0]], 1, objective="coverage(radius=0.3)")
    result = evaluate(problem, [0])  # In floating point, 0.4 - 0.1 is above 0.3.
    assert result.objective == 1
    assert result.facility_table()["covered"].tolist() == [1]
    assert result.customer_table()["covered"].tolist() == [True, False]
    assert scene_of(result, Frame.around([result])).is_served.tolist() == [True, False]


def test_a_sweep_with_opening_costs_marks_its_lowest_point():
    choices = [0], [0, 2], [0, 2, 3], [0, 1, 2, 3]  # Transport is 61, 11, 3 and 0.
    results = [on_line(sites, opening_costs=5) for sites in choices]
    lines = sweep_summary(results).splitlines()
    assert [line.split()[:2] for line in lines if line.endswith("# lowest")] == [["3", "18"]]
    assert [line.split() for line in lines[-2:]] == [
        ["4", ".", ".", "x", "x"],
        ["2", ".", ".", ".", "x"],
    ]
    ax = Figure().add_subplot()
    draw_curve(results, ax)
    (star,) = (line for line in ax.lines if line.get_label().startswith("lowest"))
    assert star.get_xydata().tolist() == [[3, 18]]


def test_miles_add_columns_and_leave_money_alone(cli):
    Path("in.csv").write_text("lat,lon\n0,0\n0,1\n")
    given = "solve", "in.csv", "-p", 1, "--discrete", "--miles", "--solver", "fast_interchange"
    cli(*given, "-o", "f.csv", "--assignments", "c.csv")
    (facility,) = rows_of("f.csv")
    assert float(facility["max_distance"]) == pytest.approx(111.195, abs=1e-3)
    assert float(facility["max_distance_miles"]) == pytest.approx(69.093, abs=1e-3)
    assert max(float(row["distance_miles"]) for row in rows_of("c.csv")) == close(
        float(facility["cost_miles"])
    )
    text = " ".join(cli(*given, "--rate", 2, "--opening-cost", 1000).out.split())
    assert "Total cost 1,138.18" in text
    assert "a rate of 2 per unit of demand per mile" in text


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("minutes", "minutes"),
        ("Travel time (min)", "minutes"),
        ("driveTimeSeconds", "seconds"),
        ("distance_km", "km"),
        ("Distance [m]", "metres"),
        ("Total_Miles", "miles"),
        ("min distance", None),
        ("distance_min", None),
        ("cost per km", None),
        ("EUR/km", None),
        ("cost", None),
    ],
)
def test_a_cost_tables_unit_comes_from_its_heading(heading, unit):
    assert unit_in(heading) == unit


@pytest.mark.parametrize(
    "table",
    ["customer,site,minutes\na,A,30\na,B,45\nb,A,10\nb,B,9\n", ",A,B\na,0:30,0:45\nb,0:10,0:09\n"],
)
def test_minutes_are_called_minutes(table):
    Path("costs.csv").write_text(table)
    evaluate(varignon.read(costs="costs.csv", p=1), ["A"]).save("r.json")
    assert "Mean travel time 20 minutes" in said(varignon.load("r.json"))


def test_nearly_all_is_not_called_all():
    assert [percent(share) for share in (0, 1e-5, 0.99999, 1)] == [
        "0.0%",
        "under 0.1%",
        "over 99.9%",
        "100.0%",
    ]


def test_that_one_facility_is_needed_is_not_offered_as_a_bound():
    problem = Problem.continuous([[0, 0], [9, 0]], objective="fewest", max_distance=1)
    result = evaluate(problem, [[0, 0], [9, 0]])
    assert "bound" not in str(attrs.evolve(result, lower_bound=1.0))
    assert "so this is optimal" in str(attrs.evolve(result, lower_bound=2.0))
