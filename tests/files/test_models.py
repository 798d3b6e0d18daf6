"""Objectives, opening costs, capacities and demands, as options and as columns."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import varignon
from varignon import InputError, VarignonWarning

TOWNS = "id,x,y,weight|a,0,0,1|b,100,0,2|c,0,300,3|d,400,300,4"
SITES = "id,x,y,capacity,rent|P,0,0,6,50|Q,400,300,7,70|R,200,0,8,20"
BOTH = {"capacity": "capacity", "opening_cost": "rent"}
MILE = 1.609344


def write(**files):
    """A bar stands for a line break."""
    for name, text in files.items():
        Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")


def read(text, p=None, **options):
    files = {name: v for name, v in options.items() if isinstance(v, str) and "|" in v}
    write(input=text or "", **files)
    return varignon.read(text and "input", p, **options | {name: name for name in files})


def test_columns_are_looked_up_among_the_candidates():
    problem = read(TOWNS, candidates=SITES, **BOTH, rate=0.5, max_distance=450, split=True)
    assert problem.capacities.tolist() == [6, 7, 8]
    assert problem.opening_costs.tolist() == [50, 70, 20]
    assert problem.demands.tolist() == problem.weights.tolist() == [1, 2, 3, 4]
    assert (problem.p, problem.rate, problem.max_distance, problem.split) == (None, 0.5, 450, True)
    assert "From candidates: capacity = capacity." in problem.notes


def test_columns_of_customers_that_are_the_sites_follow_their_rows():
    table = "x,y,weight,room,boxes|0,0,1,5,2|,1,1,6,3|200,0,1,7,4"
    with pytest.warns(VarignonWarning, match="left out 1 of 3"):
        problem = read(
            table, 2, discrete=True, capacity="room", demand="boxes", skip_incomplete=True
        )
    assert (problem.capacities.tolist(), problem.demands.tolist()) == ([5, 7], [2, 4])
    assert problem.weights.tolist() == [1, 1]


def test_a_column_of_the_model_is_neither_a_weight_nor_unused():
    table = "x,y,max_volume,boxes|0,0,9,2|200,0,9,4"
    problem = read(table, 1, discrete=True, capacity="max_volume", demand="boxes")
    assert problem.weights.tolist() == [1, 1]


def test_a_column_of_the_candidates_says_nothing_of_the_customers():
    with pytest.raises(InputError, match="could be the weight: volume, orders"):
        read("x,y,volume,orders|0,0,1,2", 1, candidates="x,y,volume|0,0,9", capacity="volume")


def test_demand_never_changes_the_weights():
    problem = read("x,y,demand|0,0,2|200,0,4", 1, capacity=9, demand="demand")
    assert problem.weights.tolist() == problem.demands.tolist() == [2, 4]


def test_a_number_is_no_column():
    assert read(TOWNS, 4, discrete=True, capacity="4").capacities.tolist() == [4] * 4


def test_a_column_is_never_used_unasked():
    with pytest.warns(VarignonWarning) as caught:
        assert not read(TOWNS, 2, candidates=SITES).features
    assert ["--opening-cost rent" in str(caught[0].message), len(caught)] == [True, 2]
    assert "--capacity capacity" in str(caught[1].message)
    assert not read(TOWNS, 2, candidates=SITES, capacity="none", opening_cost="none").features


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (BOTH | {"candidates": SITES, "capacity": "capcity"}, "no column capcity.*capacity"),
        (BOTH | {"candidates": SITES.replace(",7,", ",,")}, "line 3, column capacity.*empty"),
        (BOTH | {"candidates": SITES.replace("70", "-70")}, "line 3, column rent.*negative"),
        ({"p": 2, "demand": "weight"}, "need capacities"),
        ({"p": 2, "capacity": "weight"}, "share one capacity.*--discrete"),
        ({"p": 2, "capacity": 4}, "demand is 10.*8"),
        ({"p": 2, "capacity": [4, 4]}, "with_model takes arrays"),
        ({"p": 2, "capacity": "nan"}, "at least 0"),
        ({"p": 2, "capacity": -1, "discrete": True}, "at least 0"),
        ({"p": 2, "objective": "centr"}, "centre"),
        ({"p": 2, "objective": "fewest", "max_distance": 5}, "finds the number"),
        ({"objective": "centre"}, "how many facilities"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        read(TOWNS, **options)


def test_a_fixed_facility_that_is_no_site_takes_its_own():
    fixed = "x,y,capacity,rent|9,9,30,|400,300,,|8,8,40,5"
    problem = read(TOWNS, candidates=SITES, fixed=fixed, **BOTH)
    assert problem.fixed == (3, 1, 4)
    assert problem.capacities.tolist() == [6, 7, 8, 30, 40]
    assert problem.opening_costs.tolist() == [50, 70, 20, 0, 5]
    with pytest.raises(InputError, match=r"fixed, line 3 is on no site.*capacity"):
        read(TOWNS, candidates=SITES, fixed="x,y|400,300|9,9", **BOTH)
    with pytest.warns(VarignonWarning, match="has the capacity 99, but is on a site, whose 7"):
        read(TOWNS, candidates=SITES, fixed="x,y,capacity|400,300,99", **BOTH)


def test_fixed_facilities_in_the_plane():
    problem = read(TOWNS, fixed="x,y,capacity|9,9,30|8,8,", capacity=5, opening_cost=11)
    assert problem.fixed_capacities.tolist() == [30, 5]
    assert problem.fixed_opening_costs.tolist() == [11, 11]
    assert set(problem.capacities) == {5}


@pytest.mark.parametrize(
    ("costs", "options"),
    [
        ("id,P,Q,boxes|a,4,31,2|b,7,36,3|capacity,9,8,|rent,50,70,", {}),
        ("id,a,b,capacity,rent|P,4,7,9,50|Q,31,36,8,70|boxes,2,3,,", {"layout": "transposed"}),
        (
            "customer,site,km,boxes,capacity,rent|a,P,4,2,9,50|a,Q,31,2,8,70|b,P,7,3,9,50|b,Q,36,3,8,70",
            {},
        ),
    ],
)
def test_a_table_of_costs_may_hold_the_amounts(costs, options):
    problem = read(None, costs=costs, demand="boxes", **BOTH, **options)
    assert problem.matrix.tolist() == [[4, 31], [7, 36]]
    assert (problem.capacities.tolist(), problem.opening_costs.tolist()) == ([9, 8], [50, 70])
    assert problem.demands.tolist() == [2, 3]
    options = options | BOTH | {"candidates": "id,name|Q,North", "demand": "boxes"}
    picked = read("id,weight|b,1|a,1", costs=costs, **options)
    assert (picked.capacities.tolist(), picked.demands.tolist()) == ([8], [3, 2])


def test_a_long_table_must_agree_with_itself():
    costs = "customer,site,km,capacity|a,P,4,9|a,Q,31,8|b,P,7,5|b,Q,36,8"
    with pytest.raises(InputError, match="one capacity for each id"):
        read(None, 1, costs=costs, capacity="capacity")


def test_a_matrix_among_the_customers_finds_their_columns():
    problem = read("id,weight,rent|b,1,20|a,1,10", costs=",a,b|a,0,3|b,3,0", opening_cost="rent")
    assert dict(zip(problem.site_ids, problem.opening_costs, strict=True)) == {"a": 10, "b": 20}


def test_coverage_allows_for_customers_that_no_site_reaches():
    costs = "id,P,Q|a,4,31|b,inf,inf"
    problem = read("id,weight|a,1|b,5", 1, costs=costs, objective="coverage(radius=9)")
    assert varignon.evaluate(problem, ["P"]).objective == 5


@pytest.mark.parametrize("count", [2, 600])  # The second is stored as a sparse matrix.
def test_coverage_allows_for_customers_that_the_costs_leave_out(count):
    towns = "|".join(["id,weight", "far,5", *(f"c{k},1" for k in range(count))])
    costs = "|".join(["customer,site,km", *(f"c{k},s{k},{k}" for k in range(count))])
    problem = read(towns, 1, costs=costs, objective="coverage(radius=9)")
    assert problem.costs_from(1)[:3].tolist() == [np.inf, np.inf, 1]
    assert varignon.evaluate(problem, ["s1"]).objective == 5 + count - 1
    with pytest.raises(InputError, match="does not list: far"):
        read(towns, 1, costs=costs)


def test_capacities_from_a_column_hold(cli):
    write(towns=TOWNS, sites=SITES)
    flags = ("--candidates", "sites", "--capacity", "capacity", "--opening-cost", "rent")
    points, weights = np.array([[0, 0], [100, 0], [0, 300], [400, 300]]), np.arange(1, 5)
    distances = np.linalg.norm(points[:, None] - [[0, 0], [400, 300], [200, 0]], axis=2)
    least = min(
        weights @ distances[range(4), each] + np.array([50, 70, 20])[list(set(each))].sum()
        for each in itertools.product(range(3), repeat=4)
        if (np.bincount(each, weights, 3) <= [6, 7, 8]).all()
    )
    found = cli.json("solve", "towns", *flags, "--iterations", 20)
    assert found["objective"] == pytest.approx(least)
    assert "2 short" in cli("solve", "towns", *flags, "-p", 1, status=2).err


# Three customers and two sites in each format: capacities 9 and 8, opening costs 50 and 70.
LITERATURE = {
    "orlib-cap": " 2 3\r\n9 50.\r\n8 70.\r\n2\r\n4 31\r\n3 7\r\n36 5 52 11\r\n",
    "holmberg": "2 3|9 50|8 70|2. 3. 5.|4 7 52|31 36 11|\0\0\0",
    "ufllib": "FILE: tiny 1.txt|2 3 0|1 50 4 7 52|2 70 31 36 11",
}


@pytest.mark.parametrize("format", LITERATURE)
def test_the_formats_of_the_literature(format):
    problem = read(LITERATURE[format], format=format)
    assert problem.matrix.tolist() == [[4, 31], [7, 36], [52, 11]]
    assert (problem.p, problem.opening_costs.tolist()) == (None, [50, 70])
    assert problem.weights.tolist() == [1, 1, 1]
    if format != "ufllib":
        assert (problem.capacities.tolist(), problem.demands.tolist()) == ([9, 8], [2, 3, 5])
    relaxed = read(LITERATURE[format], format=format, capacity="none")
    assert relaxed.features == {"opening_costs", "free_p"}
    with pytest.raises(InputError, match=f"not in the format {format}.*promise"):
        read(LITERATURE[format].replace("36", "36 1"), format=format)


def test_or_library_without_capacities():
    assert read("1 1|0 5|1 3", format="orlib-cap").capacities is None
    assert read("1 1|capacity 5|1 3", format="orlib-cap", capacity=8).capacities.tolist() == [8]
    with pytest.raises(InputError, match="give a number with --capacity"):
        read("1 1|capacity 5|1 3", format="orlib-cap")


def test_capacitated_medians():
    problem = read("3 2|0 0 9 4|-3 4 8 5|1 1 7 6", format="cpmp", rounding="floor")
    assert (problem.p, problem.is_discrete, problem.costs_from(0).tolist()) == (2, True, [0, 5, 1])
    assert (problem.capacities.tolist(), problem.demands.tolist()) == ([9, 8, 7], [4, 5, 6])
    assert problem.weights.tolist() == [1, 1, 1]


def test_a_free_p_whatever_the_start_or_the_file_holds(cli):
    write(towns=TOWNS, start="id|a", graph="3 2 1|1 2 50|2 3 50")
    points, weights = np.array([[0, 0], [100, 0], [0, 300], [400, 300]]), np.arange(1, 5)
    costs = weights[:, None] * np.linalg.norm(points[:, None] - points, axis=2)
    subsets = [list(each) for k in range(1, 5) for each in itertools.combinations(range(4), k)]
    least = min(costs[:, each].min(axis=1).sum() + 150 * len(each) for each in subsets)
    flags = ("--discrete", "--opening-cost", 150)
    found = cli.json("solve", "towns", *flags, "--start", "start")
    assert (found["objective"], len(found["facilities"])) == (least, 3)
    assert len(cli.json("solve", "towns", *flags, "-p", 2)["facilities"]) == 2
    assert [each["p"] for each in cli.json("sweep", "towns", *flags, "-p", "1..2")] == [1, 2]
    assert cli.json("solve", "graph", "--opening-cost", 1)["objective"] == 3


def test_miles(cli):
    write(towns="lat,lon,weight|0,10,1|0,11,2", depot="lat,lon|0,10")  # 69.09 miles apart
    km = np.radians(1) * 6371.0088
    evaluate = ("evaluate", "towns", "depot", "--miles")
    assert cli.json(*evaluate)["objective"] == pytest.approx(2 * km)
    priced = cli.json(*evaluate, "--rate", 3, "--opening-cost", 10, "--max-distance", 70)
    assert priced["objective"] == pytest.approx(10 + 3 * 2 * km / MILE)
    for radius, uncovered in ((70, 0), (69, 2)):
        found = cli.json(*evaluate, "--objective", f"coverage(radius={radius})")
        assert found["objective"] == uncovered
    cli(*evaluate, "--max-distance", 69, status=3)


@pytest.mark.parametrize("flags", [(), ("--discrete",), ("--candidates", "sites")])
def test_evaluated_facilities_bring_their_own_amounts(cli, flags):
    write(towns=TOWNS, sites="x,y,rent|0,0,9|7,7,1", today="x,y,rent|0,0,9|400,301,30")
    found = cli.json("evaluate", "towns", "today", "--opening-cost", "rent", *flags)
    assert found["objective"] == pytest.approx(2 * 100 + 3 * 300 + 4 * 1 + 39)


def test_what_is_plainly_infeasible_is_bad_input_and_the_rest_is_unreachable(cli):
    write(towns=TOWNS, sites="x,y|0,0")
    far = cli("solve", "towns", "--candidates", "sites", "-p", 1, "--max-distance", 9, status=2)
    assert "500" in far.err
    cli("solve", "towns", "--discrete", "-p", 2, "--max-distance", 9, "--iterations", 5, status=3)


def test_help_is_in_sections_and_objectives_are_explained(cli):
    text = cli("solve", "--help").out
    first, rest = text.split("Where facilities may go:")
    assert "-p N" in first and "--capacity" not in first and "--capacity" in rest
    assert "fewest" in cli("list", "objectives").out
    explained = cli("explain", "coverage")
    assert (explained.out, "radius: " in explained.err) == ("coverage(radius=..., times=1)\n", True)
