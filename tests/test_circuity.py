"""A circuity factor gives what the longer distances would, had they been given outright."""

import attrs
import numpy as np
import pandas
import pytest
from plain import ROOT

import varignon
from varignon import InputError

FACTOR = 1.3
RANDOM = np.random.default_rng(2)
TOWNS = pandas.DataFrame(RANDOM.uniform(0, 100, (9, 2)).round(2), columns=["x", "y"])
TOWNS["demand"] = RANDOM.integers(1, 9, 9)
STRETCHED = TOWNS.assign(x=TOWNS.x * FACTOR, y=TOWNS.y * FACTOR)
MODELS = [
    {},
    {"opening_cost": 300, "rate": 2, "max_distance": 75},
    {"capacity": round(0.58 * TOWNS.demand.sum())},
    {"objective": "centre"},
    {"objective": "coverage(radius=30)"},
    {"objective": "reliable(failure=0.2, levels=2, penalty=150)"},
    {"terms": ["service(share=0.5, within=35)", "unserved(cost=45)", "apart(distance=40)"]},
]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_on_sites_it_is_a_stretched_map(model):
    problem = varignon.read(TOWNS, 2, discrete=True, circuity=FACTOR, **model)
    stretched = varignon.read(STRETCHED, 2, discrete=True, **model)
    found, expected = (varignon.solve(each, "exhaustive") for each in (problem, stretched))
    assert found.objective == pytest.approx(expected.objective)
    assert found.lower_bound == pytest.approx(expected.lower_bound)
    assert found.trace[-1][1] == pytest.approx(expected.trace[-1][1], rel=1e-3)
    same = varignon.appraise(stretched, varignon.evaluate(stretched, found.sites))
    found = varignon.appraise(problem, varignon.evaluate(problem, found.sites))
    assert found.distances == pytest.approx(same.distances)
    assert found.breakdown == pytest.approx(same.breakdown)
    assert [each["text"] for each in found.terms] == [each["text"] for each in same.terms]
    closings = [[each.closing_adds for each in result.alternatives] for result in (found, same)]
    assert closings[0] == pytest.approx(closings[1])


def test_anywhere_on_the_globe(cli):
    command = "solve", ROOT / "examples/study/today.csv", "-p", 2, "--iterations", 9
    plain, longer = cli.json(*command), cli.json(*command, "--circuity", 1.25)
    assert longer["objective"] == pytest.approx(1.25 * plain["objective"])
    assert longer["problem"]["circuity"] == 1.25
    assert "times a circuity of 1.25" in cli(*command, "--circuity", 1.25).out


def test_a_customer_exactly_at_the_limit_is_within_it():
    towns = pandas.DataFrame({"x": [0, 7], "y": [0, 0]})
    for factor in np.arange(101, 140) / 100:
        options = {"discrete": True, "circuity": factor, "max_distance": 7 * factor}
        result = varignon.evaluate(varignon.read(towns, 1, **options), np.array([0]))
        assert result.distances.max() == 7 * factor


def test_a_term_that_hides_a_distance_is_refused():
    @attrs.frozen
    class Overtime:
        def price(self, plan):
            return float(np.maximum(plan.distances - 5, 0).sum())

    problem = varignon.read(TOWNS, 2, circuity=FACTOR, terms=[Overtime()])
    with pytest.raises(InputError, match="overtime cannot go with --circuity"):
        varignon.solve(problem)


@pytest.mark.parametrize("factor", [0.3, float("nan"), "1.3"])
def test_the_factor_is_a_number_of_at_least_one(factor):
    with pytest.raises(InputError, match="at least 1"):
        varignon.read(TOWNS, 2, circuity=factor)
