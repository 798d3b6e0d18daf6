"""Experiments on problems with terms, and on objectives that are below 0."""

from pathlib import Path

import attrs
import numpy as np
import pytest

import varignon
from varignon import Problem
from varignon.experiments.cases import Case, load_cases
from varignon.experiments.scores import Scores
from varignon.experiments.settings import read_settings

TOWNS = "id,x,y,weight,points,zone\na,0,0,1,5,N\nb,9,0,2,1,N\nc,0,30,3,7,S\nd,40,30,4,2,S"
PLANTS = "x,y,tonnes\n0,0,4\n40,30,9"
TERMS = [
    "inbound(sources='plants.csv', rate=1, supply=tonnes)",
    "budget(limit=8, cost=points)",
    "same(by=zone)",
]


@attrs.frozen
class Distant:
    def value(self, distances, weights):
        return -(distances @ weights)


def digest(towns=TOWNS, plants=PLANTS, terms=TERMS):
    Path("towns.csv").write_text(towns)
    for name in ("plants.csv", "works.csv"):
        Path(name).write_text(plants)
    return load_cases("towns.csv", 2, None, {"discrete": True, "terms": terms})[0].digest


def test_a_key_goes_by_the_terms_and_their_data_and_not_by_names():
    changed = [
        digest(),
        digest(terms=TERMS[:2]),
        digest(terms=[term.replace("limit=8", "limit=9") for term in TERMS]),
        digest(towns=TOWNS.replace(",7,", ",6,")),
        digest(towns=TOWNS.replace("1,N", "1,S")),
        digest(plants=PLANTS.replace("0,0,4", "0,1,4")),
        digest(plants=PLANTS.replace("0,0,4", "0,0,5")),
    ]
    assert len(set(changed)) == len(changed)
    renamed = [term.replace("plants", "works").replace("points", "score") for term in TERMS]
    assert digest(towns=TOWNS.replace("points", "score"), terms=renamed) == changed[0]


def test_a_key_goes_by_the_columns_of_an_objective():
    @attrs.frozen
    class Late:
        due: np.ndarray = varignon.column("customers")

        def payment(self, distances, sites, customer):
            return max(distances[0] - self.due[customer], 0.0)

    problems = [
        Problem.discrete([[0, 0], [1, 1]], 1, objective=Late([1, due])) for due in (2, 3, 2)
    ]
    first, second, third = (Case(instance="", problem=each).digest for each in problems)
    assert first == third != second


def test_workers_solve_the_same_problem_with_a_scripts_term_and_the_ids_of_a_matrix():
    @attrs.frozen
    class Toll:
        cost: np.ndarray = varignon.column("sites")

        def price(self, plan):
            return plan.values_of(self.cost).sum()

    places = np.array([0.0, 1, 2, 10])
    costs, order = np.abs(places[:, None] - places), [3, 0, 2, 1]
    labels = {"ids": "abcd", "site_ids": ["abcd"[site] for site in order]}
    terms = ["apart(distance=9.5)", Toll([1, 2, 3, 4])]
    problem = Problem.from_costs(costs[:, order], 2, terms=terms, **labels)
    (run,) = varignon.compare(problem, "tabu", out="out", seeds=1, iterations=9, workers=1).runs
    assert (run["error"], sorted(run["facilities"]), run["objective"]) == (None, [0, 1], 3 + 3)


def test_a_settings_file_takes_the_tables_of_terms_from_its_own_folder():
    Path("folder").mkdir()
    Path("folder/plan.toml").write_text(f'terms = ["{TERMS[0]}"]\njoin = ["a.csv", "b.csv"]')
    settings = read_settings(Path("folder/plan.toml"), [])
    assert Path(varignon.compose(settings["terms"][0]).sources) == Path("folder/plants.csv")
    assert settings["join"] == [Path("folder/a.csv"), Path("folder/b.csv")]


def test_a_reference_may_be_below_zero_and_is_never_for_a_problem_with_terms():
    varignon.register(Distant)
    Path("towns.csv").write_text(TOWNS)
    Path("best.csv").write_text("file,p,model,best\ntowns.csv,2,distant,-200")
    reading = {"discrete": True, "objective": "distant"}
    (case,) = load_cases("towns.csv", 2, "best.csv", reading)
    assert -200 == case.reference < case.target
    with pytest.warns(varignon.VarignonWarning, match="for a problem without terms"):
        (case,) = load_cases("towns.csv", 2, "best.csv", reading | {"terms": TERMS[1:2]})
    assert case.reference is None


def test_gaps_go_by_the_size_of_a_cost_below_zero():
    common = {
        "instance": "a",
        "p": 2,
        "seed": 0,
        "status": "done",
        "seconds": {"best": 1, "search": 1},
    }
    runs = [
        common | {"solver": "good", "objective": -200},
        common | {"solver": "bad", "objective": -150},
    ]
    summary = Scores(
        [{"instance": "a", "p": 2, "reference": None, "target": None}], runs, {}
    ).summary
    assert (summary["solver"], summary["mean gap %"]) == (["good", "bad"], [0, 25])
    assert summary["hits"] == [1, 0]


def test_tuning_prefers_the_cost_that_is_further_below_zero():
    points = np.random.default_rng(0).random((2, 30, 2))
    problems = [Problem.discrete(each, 3, objective=Distant()) for each in points]
    spec = "{random_sites, fast_interchange}"
    tuning = varignon.tune(problems, spec, out="out", trials=5, iterations=1, workers=1)
    excess = dict(tuning.trials)
    assert tuning.solver == "fast_interchange"
    assert excess["fast_interchange"] == 0 < excess["random_sites"] < 500
