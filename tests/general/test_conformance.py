"""`testing.check` on terms and objectives: what it lets pass, and each fault that it must find.

The built-ins go through it in tests/composer/test_plugins.py, as every component does.
"""

import math
import runpy

import attrs
import numpy as np
import pytest
from plain import ROOT

import varignon
from varignon import Problem, Solution
from varignon.model.queries import SolutionQueries
from varignon.testing import ContractError, check

EXAMPLE = runpy.run_path(str(ROOT / "examples/varignon-example/varignon_example.py"))
POINTS = np.random.default_rng(0).uniform(0, 50, (9, 2))


@attrs.frozen
class Backup:
    """The nearest form, with a column of each kind and a second facility that may be lacking."""

    quality: np.ndarray = varignon.column("sites", default=2)
    need: np.ndarray = varignon.column("customers", default="need")
    total: str = "sum"
    nearest = 2

    def payment(self, distances, sites, customer):
        return distances[0] * self.quality[sites[0]] + min(distances[1], 60.0) - self.need[customer]


@attrs.frozen
class Reached:
    rises = True

    def payment(self, distances, sites, customer):
        return min(distances[0], 15.0)


@attrs.frozen
class Footfall:
    """The attraction form, which is below 0."""

    size: np.ndarray = varignon.column("sites", default=3)
    reach, is_convex, rises = 30.0, True, True

    def attraction(self, distance, site, customer):
        return self.size[site] * max(0.0, 1 - distance / 30)

    def payment_at(self, attraction, customer):
        return math.exp(-attraction) - 1


@attrs.frozen
class Distant:
    def value(self, distances, weights):
        return -(distances @ weights)


@attrs.frozen
class Spread:
    separates = True

    def plan_value(self, plan):
        return -plan.separations(*np.triu_indices(len(plan), 1)).min(initial=99)


@pytest.mark.parametrize(
    "component",
    [
        EXAMPLE["Congestion"](factor=0.5),
        EXAMPLE["KeepOut"](x=20, y=20, radius=12),
        EXAMPLE["AtMost"](count=1, kind="urban", of="zone"),
        Backup(quality="quality"),
        Backup(total="greatest"),
        Reached(),
        Footfall(size=np.arange(1.0, 8)),
        Footfall(),
        Distant(),
        Spread(),
    ],
    ids=lambda each: str(each)[:30],
)
def test_sound_models_pass(component):
    check(component)


def test_supplies_are_lowered_as_they_are_priced():
    plants = varignon.Table(ids=("N", "S"), locations=POINTS[:2] + 1, columns={"tonnes": [3, 7]})
    inbound = attrs.evolve(
        varignon.compose("inbound(sources=a, rate=2, supply=tonnes)"), sources=plants
    )
    check(inbound, [Problem.discrete(POINTS, 2, candidates=POINTS[:4])])


def term(**members):
    return attrs.frozen(type("Faulty", (), members))()


def lowered_as(method, *arguments, **keywords):
    return lambda _, programme: getattr(programme, method)(*arguments, **keywords)


def beyond_a_load_of_4(_, plan):
    return max(plan.used.max() - 4, 0)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (
            {"price": lambda _, plan: len(plan), "lower": lowered_as("add_opening_costs", 2.0)},
            "`lower` makes a plan cost",
        ),
        (
            {"violation": beyond_a_load_of_4, "lower": lowered_as("limit_loads", most=3)},
            "`lower` forbids a plan that has no `violation`",
        ),
        (
            {"violation": beyond_a_load_of_4, "lower": lowered_as("limit_loads", most=5)},
            "`lower` allows a plan that breaks faulty",
        ),
        ({"price": lambda _, plan: np.random.default_rng().random()}, "but recomputed it is"),
        ({"price": lambda _, plan: math.nan}, "gave the price nan"),
    ],
)
def test_a_faulty_term_is_found_on_the_problems_that_are_given(members, words):
    with pytest.raises(ContractError, match=words):
        check(term(**members), [Problem.discrete(POINTS, 3)])


def test_a_term_that_suits_nothing_says_why():
    with pytest.raises(ContractError, match=r"suits none of the problems: .*it needs a river"):
        check(term(price=lambda _, plan: 0, suits=lambda _, problem: "it needs a river"))


@pytest.mark.parametrize(
    ("base", "members", "words"),
    [
        (Reached, {"payment": lambda _, away, sites, row: -away[0]}, "falls when a distance grows"),
        (Reached, {"payment": lambda _, away, sites, row: 1.0 * sites[0]}, "depends on the sites"),
        (Footfall, {"reach": 20.0, "attraction": Footfall.attraction}, "beyond its `reach`"),
        (Footfall, {"payment_at": lambda _, total, row: -total * total}, "`payment_at` is not"),
        (Spread, {"plan_value": lambda _, plan: plan.sites.sum()}, "declares `separates`"),
        (
            Distant,
            {"value": Distant.value, "form": varignon.kernels.Form.SUM},
            "but recomputed it is",
        ),
    ],
)
def test_what_an_objective_declares_must_be_true(base, members, words):
    claims = {"rises": base is Reached, "is_convex": True, "separates": True}
    objective = attrs.frozen(type("Faulty", (base,), claims | members))()
    with pytest.raises(ContractError, match=words):
        check(objective, [Problem.discrete(POINTS, 3, objective=objective)])


@pytest.mark.parametrize(
    ("owner", "member", "spoil", "words"),
    [
        (SolutionQueries, "price_swaps", lambda prices: prices + 0.01, "`price_swaps` gives"),
        (SolutionQueries, "price_openings", lambda prices: prices + 0.01, "`price_openings` gives"),
        (SolutionQueries, "closing_costs", lambda prices: prices + 0.01, "`closing_costs` gives"),
        (varignon.Run, "best_move", lambda move: None, "best move changes the cost by inf"),
        (
            Solution,
            "trial",
            lambda trial: trial.keep() or trial,
            "does not bring the solution back",
        ),
        (Solution, "part", lambda part: part.close(0) or part, "a part with everything"),
    ],
)
def test_a_fault_of_the_framework_would_show(monkeypatch, owner, member, spoil, words):
    sound = getattr(owner, member)
    monkeypatch.setattr(owner, member, lambda *given, **named: spoil(sound(*given, **named)))
    with pytest.raises(ContractError, match=words):
        check("median", [Problem.discrete(POINTS, 3)])
