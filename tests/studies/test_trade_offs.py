"""Sweeps of other numbers than p, against brute force."""

from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import close

import varignon
from varignon import Problem


def costs(results):
    return [each["objective"] for each in results]


def test_a_service_level(cli, towns):
    def share(sites):
        return towns.now[towns.nearest(sites) <= 330].sum() / towns.now.sum()

    plans = towns.choices(*range(1, 10))
    totals = {
        each: towns.now @ towns.nearest(each) + 9 * towns.rents[list(each)].sum() for each in plans
    }
    levels = [0.3]  # Each further one is just more than the best plan for the last one reaches.
    for _ in range(2):
        best = min((each for each in plans if share(each) >= levels[-1]), key=totals.get)
        levels.append(round(float(share(best)) + 0.002, 3))
    least = [min(totals[each] for each in plans if share(each) >= s) for s in levels]
    assert least[0] < least[1] < least[2]
    towns.write("sites.csv", "id,x,y,yearly", towns.ids, *towns.sites.T, 9 * towns.rents)
    study = towns.study('opening_cost = "yearly"\nterms = ["service(share=0.5, within=100)"]')
    grid = f"service(share={{{levels[2]}, 0.3, {levels[1]}, 1}}, within=330)"
    printed = cli("sweep", study, "--with", grid, "-o", "s.json")
    assert "with service.share=1, " in printed.err
    assert f"As service share goes from 0.3 to {levels[2]}" in printed.out
    assert [varignon.load("s.json", plan=s).objective for s in levels] == close(least)
    with pytest.raises(varignon.InputError, match=r"sweep over service\.share = 0\.3, "):
        varignon.load("s.json", p=3)


def test_a_radius_and_a_limit(cli, towns):
    study, plans = towns.study("p = 2"), towns.choices(2)
    found = cli.json(
        "sweep", study, "--objective", "coverage({100, 300})", "-o", "s.html", "-o", "s.xlsx"
    )
    assert costs(found) == [
        min(towns.now[towns.nearest(s) > r].sum() for s in plans) for r in (100, 300)
    ]
    assert found[0]["varied"] == {"name": "coverage.radius", "value": 100}
    tight = np.ceil(min(towns.nearest(sites).max() for sites in plans))
    found = cli.json("sweep", study, "--max-distance", f"{{1, {tight}, 2000}}")
    assert costs(found) == close(
        [
            min(towns.now @ towns.nearest(s) for s in plans if towns.nearest(s).max() <= d)
            for d in (tight, 2000)
        ]
    )


def test_python_does_and_saves_what_the_command_does(cli, towns):
    towns.write("today.csv", "id", ["S1", "S4"])
    study, rates = towns.study('opening_cost = "yearly"'), (0.1, 1, 4)
    flags = "--rate", "{0.1, 1, 4}", "--against", "data/today.csv", "--within", 200
    cli("sweep", study, *flags, "-o", "command.csv", "-o", "command.png")
    problem = Problem.discrete(
        towns.points, candidates=towns.sites, weights=towns.now, opening_costs=towns.rents
    )
    plans = towns.choices(*range(1, 10))

    def total(sites, rate):
        return rate * towns.now @ towns.nearest(sites) + towns.rents[list(sites)].sum()

    of_arrays = varignon.sweep(problem, rate=set(rates), against=np.array([1, 4]))
    assert of_arrays.table()["objective"] == close([min(total(s, r) for s in plans) for r in rates])
    assert [each.today.objective for each in of_arrays] == close([total([1, 4], r) for r in rates])
    varignon.sweep(study, rate=rates, against="data/today.csv").save("python.csv", within=[200])
    assert Path("python.csv").read_text() == Path("command.csv").read_text()
    again = varignon.sweep(study, rate=rates, against=of_arrays[0].today, start=of_arrays[0])
    assert again.table()["saving_on_today"] == close(of_arrays.table()["saving_on_today"])
    assert "Best replacement" in of_arrays._repr_html_()


def test_a_problem_keeps_the_rest_of_its_model():
    points = [[0, 0], [1, 0], [10, 0], [11, 0], [30, 0]]
    problem = Problem.continuous(points, opening_costs=1, rate=2, fixed=[[30, 0]])
    found = varignon.sweep(problem, opening_costs={1, 5, 100}, iterations=20)
    assert [each.objective for each in found] == pytest.approx([5, 15 + 4, 200 + 40], abs=1e-4)


@attrs.frozen
class Stubborn:
    """It takes the next of some given plans, or keeps its start if that is better."""

    def improve(self, solution, run):
        run.offer(solution)
        solution.reset(PLANS.pop(0) if PLANS else solution.sites.tolist())


PLANS = []


@pytest.mark.parametrize("rule", ["max_distance", "apart"])
def test_no_point_is_left_worse_than_a_stricter_one(towns, rule):
    """A lower limit is the stricter, and so is a greater distance apart."""
    ranked = sorted(towns.choices(3), key=lambda sites: towns.now @ towns.nearest(sites))
    best, poor = list(ranked[0]), list(ranked[-1])
    problem = Problem.discrete(towns.points, 3, candidates=towns.sites, weights=towns.now)
    grid = (
        {"max_distance": {2000, 3000, 4000}}
        if rule == "max_distance"
        else {"terms": "apart({1, 2, 3})"}
    )
    PLANS[:] = [best, poor, poor] if rule == "max_distance" else [poor, poor, best]
    found = varignon.sweep(problem, solver=Stubborn(), start=np.array(poor), **grid)
    assert [each.objective for each in found] == close([towns.least(3, towns.now)] * 3)


def test_a_search_that_finds_nothing_goes_on_from_another_plan_that_is_feasible(towns):
    ranked = sorted(towns.choices(3), key=lambda sites: towns.nearest(sites).max())
    fair, poor = list(ranked[0]), list(ranked[-1])
    tight, cost = towns.nearest(fair).max() + 1, towns.now @ towns.nearest(fair)
    loose = Problem.discrete(towns.points, 3, candidates=towns.sites, weights=towns.now)
    options = {"solver": Stubborn(), "start": np.array(poor)}
    PLANS[:] = [poor, fair]
    swept = varignon.sweep(loose, max_distance={tight, 5000}, **options)
    assert swept.table()["objective"] == close([cost, cost])
    PLANS[:] = [poor, fair]
    both = {"tight": loose.with_model(max_distance=tight), "loose": loose}
    assert varignon.solve_scenarios(both, **options).results["tight"].objective == close(cost)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "needs values of p"),
        (["-p", "2..3", "--rate", "{1, 2}"], "here p and rate have several values"),
        (["-p", 2, "--with", "service(share={0.1, 0.2}, within={1, 2})"], "varies one number"),
        (["-p", 2, "--objective", "{centre, median}"], "varies one number"),
        (["-p", 2, "--with", "budget(limit=5, cost={a, b})"], "use scenarios"),
        (["-p", 2, "--with", "service(share={0.5, 90}, within=9)"], "from 0 to 1"),
        (["-p", 2, "--rate", "1,2"], "as in {1, 2, 5}"),
        (["-p", 2, "--rate", "{0, 2}"], "above 0"),
        (["--rate", "{1, 2}"], "how many facilities?"),
    ],
)
def test_a_mistake_is_named(cli, towns, flags, message):
    assert message in cli("sweep", towns.study(), *flags, status=2).err


def test_the_report_opens_with_the_values_that_have_no_plan(cli, towns):
    cli("sweep", towns.study("p = 2"), "--max-distance", "{1, 1500, 2000}", "-o", "curve.html")
    header = Path("curve.html").read_text(encoding="utf-8").partition("</header>")[0]
    assert "= 1 the problem is infeasible" in header
