"""A capacity without a limit is read, solved, stored and shown."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

import varignon
from varignon import InputError, Problem

TOWNS = "x,y,demand\n0,0,5\n100,0,5\n0,300,5"


def files(word):
    Path("towns").write_text(TOWNS)
    Path("sites").write_text(f"id,x,y,capacity\nP,0,0,5\nQ,0,300,{word}")
    return "towns", "--candidates", "sites", "--capacity", "capacity", "-p", 2


@pytest.mark.parametrize("word", ["inf", "Unlimited", "∞", "unbegrenzt"])
def test_from_the_file_to_every_output(cli, word):
    outputs = [each for end in ("json", "csv", "xlsx", "html") for each in ("-o", f"out.{end}")]
    summary = cli("solve", *files(word), *outputs).out
    assert "unlimited" in summary and "e+100" not in summary
    record = json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)
    assert record["objective"] == pytest.approx(5 * math.hypot(100, 300))
    assert {each["site"]: each["capacity"] for each in record["facilities"]} == {"P": 5, "Q": None}
    assert sorted(varignon.load("out.json").capacities) == [5, math.inf]
    assert "e+100" not in Path("out.csv").read_text() + Path("out.html").read_text()
    again = cli.json("evaluate", "towns", "out.json", *files(word)[1:-2])
    assert again["objective"] == record["objective"]


def test_as_an_option_and_not_as_an_empty_cell(cli):
    assert "write unlimited" in cli("solve", *files(""), status=2).err
    assert cli.json("solve", "towns", "--capacity", "unlimited", "-p", 3)["objective"] == 0
    result = varignon.solve(Problem.discrete([[0, 0], [9, 0]], 2, capacities=[1, "unlimited"]))
    assert sorted(result.capacities) == [1, math.inf]
    with pytest.raises(InputError, match="not a finite number"):
        varignon.read("towns", 1, candidates=files("inf")[2], opening_cost="capacity")


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(("customers", "sites", "p"), [(7, 4, 2), (150, 25, 6), (150, 25, None)])
def test_it_solves_as_a_capacity_that_holds_everyone(customers, sites, p, split):
    random = np.random.default_rng(customers)
    costs = np.linalg.norm(random.random((customers, 1, 2)) - random.random((sites, 2)), axis=2)
    weights = random.integers(1, 20, customers)
    limited = np.where(np.arange(sites) % 4 == 0, np.inf, weights.sum() / 8)
    model = {"weights": weights, "split": split, "opening_costs": None if p else 20}
    free, held = (
        varignon.solve(Problem.from_costs(costs, p, capacities=each, **model), threads=1)
        for each in (limited, np.minimum(limited, weights.sum()))
    )
    assert (free.used <= free.capacities * (1 + 1e-9)).all()
    assert free.objective == pytest.approx(held.objective, rel=1e-3)
    assert free.lower_bound == pytest.approx(held.lower_bound, rel=1e-2)
    if customers < 10 and not split:
        assert free.objective == pytest.approx(
            min(
                weights @ costs[range(customers), each]
                for each in itertools.product(range(sites), repeat=customers)
                if len(set(each)) <= p and (np.bincount(each, weights, sites) <= limited).all()
            )
        )
