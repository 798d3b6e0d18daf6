"""Each sentence is true of the model and the unit at hand, and a heuristic figure says that it is one."""

import re
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import ROOT, close

import varignon
from varignon import Problem, VarignonWarning, appraise, evaluate
from varignon.results.plain_text import number, percent
from varignon.results.sentences import answer, sweep_answer
from varignon.results.sheets import customer_sheet
from varignon.results.summary import sweep_summary
from varignon.results.units import units_of
from varignon.tables.costs.units import measure_in

QUICK = ("--solver", "fast_interchange")
LINE, WEIGHTS = [[0, 0], [3, 0], [10, 0], [14, 0]], [4, 1, 3, 2]
AIMS = [
    (),
    ("--rate", 2, "--opening-cost", 5),
    ("--capacity", 4),
    ("--objective", "centre"),
    ("--objective", "centre(weighted=True)"),
    ("--objective", "coverage(radius=20)"),
    ("--objective", "fewest", "--max-distance", 40),
]


def flat(text):
    return " ".join(str(text).split())


def text_of(path):
    """What a reader sees of a report or a workbook."""
    if path.endswith(".xlsx"):
        markup = zipfile.ZipFile(path).read("xl/sharedStrings.xml").decode()
    else:
        markup = re.sub(r"(?s)<(script|style).*?</\1>", "", Path(path).read_text(encoding="utf-8"))
    return flat(re.sub(r"<[^>]*>", " ", markup))


def write_costs(heading):
    rows = "a,A,10,2\na,B,45,2\nb,A,35,1\nb,B,9,1\nc,A,60,3\nc,B,30,3\n"
    Path("costs.csv").write_text(f"customer,site,{heading},demand\n{rows}", encoding="utf-8")
    Path("today.csv").write_text("site\nB\nA\n")
    return "--costs", "costs.csv", "--cost-column", heading


def on_line(sites, **model):
    return evaluate(Problem.discrete(LINE, len(sites), weights=WEIGHTS, **model), sites)


@pytest.mark.parametrize(
    ("heading", "unit", "quantity"),
    [
        ("eur_per_pallet", "EUR", "money"),
        ("Freight (£)", "GBP", "money"),
        ("costUSD", "USD", "money"),
        ("unit_cost", None, "money"),
        ("price", None, "money"),
        ("total_cost", None, "cost"),
        ("travel time", None, "time"),
        ("cost_km", "km", None),
        ("distance", None, None),
    ],
)
def test_a_heading_says_what_its_costs_are(heading, unit, quantity):
    found = measure_in(heading)
    assert (found.get("unit"), found.get("quantity")) == (unit, quantity)


@pytest.mark.parametrize("model", AIMS, ids=str)
@pytest.mark.parametrize(
    ("heading", "word"), [("eur_per_pallet", "cost"), ("minutes", "travel time")]
)
def test_money_and_time_are_never_called_distance(cli, heading, word, model):
    given = *write_costs(heading), *model, *([] if "fewest" in model else ["-p", 2]), *QUICK
    outputs = "-o", "r.html", "-o", "r.xlsx"
    printed = cli("solve", *given, "--within", 30, "--against", "today.csv", *outputs)
    for text in (printed.out, text_of("r.html"), text_of("r.xlsx")):
        assert f"Mean {word}" in text
        assert "distance" not in text.lower()
    assert ("--within counts money" in printed.err) == (word == "cost")
    is_limited = word == "cost" and bool(re.search("radius|max-distance", str(model)))
    assert bool(re.search("(radius|max_distance) counts money", printed.err)) == is_limited


def test_a_share_of_money_warns_in_python_and_in_a_sweep(cli):
    given = write_costs("eur_per_pallet")
    printed = cli("sweep", *given, "-p", "1,2", "--within", 30, *QUICK)
    assert "--within counts money" in printed.err
    assert "costing up to 30 EUR" in printed.out
    result = evaluate(varignon.read(costs="costs.csv", cost_column="eur_per_pallet", p=1), ["A"])
    assert "Total cost 235 EUR" in flat(result)
    with pytest.warns(VarignonWarning, match="counts money"):
        result.save("r.xlsx", within=[30])


def test_squares_are_called_squares():
    assert "Greatest squared distance 16" in flat(on_line([0, 2], metric="sqeuclidean"))


@pytest.mark.parametrize(
    ("heading", "mile"), [("km", 1.609344), ("metres", 1609.344), ("miles", 1)]
)
def test_miles_go_with_a_table_of_any_length(cli, heading, mile):
    given = "solve", *write_costs(heading), "-p", 1, "--miles", *QUICK
    limited = *given, "--max-distance", 50 / mile, "--rate", 2 * mile
    found = cli.json(*limited, "--within", 10 / mile)
    assert (found["problem"]["max_distance"], found["objective"]) == close((50, 2 * 189))
    assert found["within"][0]["share"] == close(1 / 6)
    shown = re.search(r"Mean distance +([\d.]+) miles", cli(*given).out)[1]
    assert float(shown) == pytest.approx(189 / 6 / mile, rel=1e-3)


@pytest.mark.parametrize(
    ("heading", "reason"), [("minutes", "in minutes"), ("price", "money"), ("distance", "heading")]
)
def test_miles_are_refused_for_the_right_reason(cli, heading, reason):
    assert reason in cli("solve", *write_costs(heading), "-p", 1, "--miles", status=2).err


def test_directed_rounding_keeps_to_its_side_and_to_the_last_digit():
    random = np.random.default_rng(0)
    for value in 10 ** random.uniform(-6, 17, 500):
        low, high = (Decimal(number(value, 4, way).replace(",", "")) for way in ("down", "up"))
        assert value * 0.999 <= low <= value * (1 + 1e-12)
        assert value * (1 - 1e-12) <= high <= value * 1.001
    for share in random.uniform(0.001, 0.999, 500):
        low, high = (float(percent(share, way)[:-1]) / 100 for way in ("down", "up"))
        assert share - 0.001 < low <= share <= high < share + 0.001
    assert (number(0.1 + 0.2, 4, "up"), percent(0.7 + 0.1, "down")) == ("0.3000", "80.0%")


def test_promises_and_bounds_are_rounded_against_us():
    centre = evaluate(Problem.discrete([[0, 0], [198.31234, 0]], 1, objective="centre"), [0])
    assert answer(centre, units_of(centre)).endswith("every customer within 198.4.")
    said = flat(attrs.evolve(centre, lower_bound=198.12389))
    assert "Greatest distance 198.313 Lower bound 198.123, so this is at most 0.096% above" in said
    model = {"weights": [9496, 504], "objective": "coverage(radius=1.23456)"}
    covering = evaluate(Problem.discrete([[0, 0], [9, 0]], 1, **model), [0])
    assert (
        answer(covering, units_of(covering)) == "1 facility covers 94.9% of demand within 1.23456."
    )
    assert "Upper bound 95.1%" in flat(attrs.evolve(covering, lower_bound=499))


def test_the_centre_promises_nothing_to_a_customer_without_demand():
    result = evaluate(Problem.discrete(LINE, 1, weights=[1, 1, 0, 0], objective="centre"), [0])
    assert "every customer that has demand within 3." in answer(result, units_of(result))


@pytest.mark.parametrize(
    ("shortfall", "stop", "verdict", "is_open"),
    [
        (0, "optimal", "optimal Mean", False),
        (1e-10, "optimal", "optimal", False),
        (5e-7, "optimal", "at most 0.001% above the optimum", False),
        (1e-10, "time", "at most 0.001% above the optimum", True),
    ],
)
def test_a_small_gap_is_said_plainly(shortfall, stop, verdict, is_open):
    result = on_line([0, 2])
    seconds = {"search": 1, "best": 1}
    said = flat(attrs.evolve(result, lower_bound=11 * (1 - shortfall), stop=stop, seconds=seconds))
    assert f"so this is {verdict}" in said
    assert ("a better one may exist" in said) == is_open


def test_a_proof_that_leaves_a_visible_difference_owns_up_to_it():
    result = evaluate(Problem.from_costs([[1e12 + 18]], 1), [0])
    result = attrs.evolve(
        result, lower_bound=1e12, stop="optimal", seconds={"search": 1, "best": 1}
    )
    assert "1,000,000,000,000, so this is optimal, but for rounding" in flat(result)


def test_a_plugins_objective_is_called_neither_a_cost_nor_a_saving():
    @attrs.frozen
    class Squares:
        def value(self, distances, weights):
            return float(weights @ distances**2)

    problem = Problem.discrete(LINE, 2, weights=WEIGHTS, objective=Squares())
    today, new = evaluate(problem, [0]), evaluate(problem, [0, 2])
    result = appraise(problem, new, against=today)
    assert answer(result, units_of(result)) == "2 facilities bring the objective to 41."
    assert "the objective falls by 94.2% (660)" in flat(result)
    said = flat(result) + flat(sweep_summary([today, result]))
    assert "the objective goes from 701 to 41" in said
    assert not re.search("cost|sav(es|ing)", said.lower().replace(__name__, ""))


def test_a_figure_that_stays_says_so():
    problem = Problem.discrete(LINE, 2)
    assert "Facilities 2 2 no change" in flat(appraise(problem, on_line([0, 2]), against=[0, 3]))


def test_a_capacity_without_a_limit_is_left_out_of_the_share_used():
    said = flat(on_line([0, 2], capacities=[np.inf, 0, 10, 0]))
    assert "Capacity used 50.0% at the facilities that have a limit" in said
    assert "unlimited" in said


def test_sites_go_by_their_names_and_not_by_their_rows():
    problem = varignon.read(ROOT / "examples/study/customers.csv", 2, discrete=True)
    result = evaluate(problem, [0, 185])
    columns = {
        column.key: column.values for column in customer_sheet(result, units_of(result)).columns
    }
    assert set(columns["facility_name"]) == {problem.names[0], problem.names[185]}
    assert "site" not in columns
    result.save("r.html")
    assert " Site " not in text_of("r.html")


def test_a_sweep_speaks_of_its_own_objective():
    def swept(objective):
        return flat(sweep_summary([on_line(s, objective=objective) for s in ([0], [0, 2])]))

    covering = swept("coverage(radius=3)")  # 5 and then 8 of 10 are covered.
    assert "points gained" in covering
    assert " 2 80.0% 2 30.0 " in covering
    assert "share of demand within 3 goes from 50.0% to 80.0%" in covering
    assert "greatest distance goes from 14 to 4" in swept("centre")
    assert "saving" not in covering + swept("centre")
    assert "better ones may exist" in covering


@pytest.mark.parametrize(
    ("model", "ending", "line"),
    [
        ({"capacities": 2}, "fewer are infeasible.", "With p = 1 the problem is infeasible"),
        (
            {"max_distance": 4},
            "no feasible solution was found with fewer.",
            "With p = 1 no feasible",
        ),
    ],
)
def test_a_sweep_does_not_recommend_an_infeasible_number(model, ending, line):
    with pytest.warns(VarignonWarning, match="p=1"):
        results = varignon.sweep(Problem.discrete(LINE, opening_costs=99, **model), [1, 2, 3])
    assert sweep_answer(results, units_of(results[0])).endswith(f"with 2, and {ending}")
    assert line in sweep_summary(results)


def test_a_sweeps_lowest_point_is_a_fact_only_if_the_bounds_make_it_one():
    results = [on_line(sites, opening_costs=1) for sites in ([0], [0, 2], [0, 1, 2, 3])]
    units = units_of(results[0])
    assert sweep_answer(results, units) == (
        "Of the numbers tried from 1 to 4 facilities, the lowest total cost found is with 4."
    )
    proven = [attrs.evolve(each, lower_bound=each.objective) for each in results[:2]]
    assert sweep_answer(proven, units) == (
        "From 1 to 2 facilities, the total cost is lowest with 2, and more may cost less still."
    )


def test_a_graph_states_the_direction_of_travel_and_the_unit():
    networkx = pytest.importorskip("networkx")
    graph = networkx.DiGraph(
        [("a", "b", {"minutes": 2, "length": 5}), ("b", "a", {"minutes": 8, "length": 5})]
    )

    def said(graph, **given):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return flat(evaluate(Problem.from_graph(graph, 1, **given), ["b"]))

    assert "travel is from the customer to the facility" in said(graph, length="minutes")
    assert "Greatest travel time 2 minutes" in said(graph, length="minutes")
    assert "by the edges' 'length', in the same unit" in said(graph)
    assert "both ways" in said(graph.to_undirected())
    graph.graph["created_with"] = "OSMnx 2.0"
    assert "Greatest distance 5 metres" in said(graph)


def test_under_miles_terms_and_objectives_are_quoted_in_miles(cli):
    Path("in.csv").write_text("lat,lon\n50,0\n51,0\n52,0")
    Path("one.csv").write_text("lat,lon\n50,0")
    given = "evaluate", "in.csv", "in.csv", "--discrete", "--miles"
    terms = "--with", "service(share=1, within=60)", "--with", "inbound('one.csv', rate=0.1)"
    printed = cli(*given, *terms, "--against", "one.csv")
    assert (
        "Terms: service(share=1.0, within=60.0); inbound(sources='one.csv', rate=0.1" in printed.out
    )
    assert "held to service(share=1.0, within=60 miles)" in printed.out
    assert "within=96.5606 km (60 miles))" in printed.err
    printed = cli(*given, "--objective", "gradual(full=10, none=30)")
    assert "gradual(full=10.0, none=30.0)" in printed.out
