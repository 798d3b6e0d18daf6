"""Terms in the plane and on the globe, against plain arithmetic and against optima on a grid."""

import itertools

import numpy as np
import pytest
from plain import close

from varignon import Problem, evaluate, plugins, solve

EARTH_RADIUS = 6371.0088
N, P = 60, 3


class Map:
    """Customers in a square, which on the globe straddles the 180th meridian."""

    def __init__(self, is_globe, seed=0):
        random = np.random.default_rng(seed)
        self.is_globe = is_globe
        self.points, self.sources = (self.placed(random.random((k, 2)) ** 2) for k in (N, 2))
        self.weights, self.demands = random.integers(1, 6, (2, N)).astype(float)
        self.width = self.between(*self.placed(np.array([[[0.0, 0.0]], [[1.0, 0.0]]])))[0, 0]
        self.grid = self.placed(np.array([*itertools.product(np.linspace(0, 1, 9), repeat=2)]))

    def placed(self, square):
        if not self.is_globe:
            return square
        latitudes, longitudes = 50 + 10 * square[..., 0], 175 + 15 * square[..., 1]
        return np.stack([latitudes, (longitudes + 180) % 360 - 180], axis=-1)

    def between(self, a, b):
        if not self.is_globe:
            return np.linalg.norm(a[:, None] - b, axis=2)
        (north, east), (up, over) = np.radians(a).T[:, :, None], np.radians(b).T
        across = np.cos(north) * np.cos(up) * np.sin((east - over) / 2) ** 2
        return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.sin((north - up) / 2) ** 2 + across))

    def problem(self, words, p=P, make=Problem.continuous, **model):
        terms = {
            "inbound": plugins.Inbound(sources=self.sources, rate=0.5),
            "unserved": plugins.Unserved(cost=0.4 * self.width),
            "min_load": plugins.MinLoad(amount=0.3 * self.demands.sum()),
            "balance": plugins.Balance(tolerance=0.03),
            "service": plugins.Service(share=0.58, within=0.23 * self.width),
            "apart": plugins.Apart(distance=0.75 * self.width),
        }
        model |= {"weights": self.weights, "demands": self.demands}
        model |= {"metric": "great_circle"} if self.is_globe else {}
        return make(self.points, p, terms=[terms[word] for word in words], **model)

    def cost_of(self, result, words):
        """By plain arithmetic, which also asserts every rule."""
        places, is_served = result.locations, result.assignment >= 0
        assignment, total = result.assignment[is_served], self.demands.sum()
        away = self.between(self.points, places)[is_served, assignment]
        loads = np.bincount(assignment, self.demands[is_served], len(places))
        separations = self.between(places, places)[np.triu_indices(len(places), 1)]
        near = self.weights[is_served] @ (away <= 0.23 * self.width * (1 + 1e-9))
        holds = {
            "min_load": loads.min() >= 0.3 * total,
            "balance": np.abs(loads * len(places) / total - 1).max() <= 0.03,
            "service": near >= 0.58 * self.weights.sum(),
            "apart": (separations >= 0.75 * self.width * (1 - 1e-9)).all(),
        }
        assert all(holds.get(word, True) for word in words)
        assert "unserved" in words or is_served.all()
        inbound = 0.5 * loads @ self.between(self.sources, places).min(axis=0)
        left_out = 0.4 * self.width * self.weights[~is_served].sum()
        return self.weights[is_served] @ away + left_out + inbound * ("inbound" in words)


@pytest.mark.parametrize(
    ("words", "is_globe"),
    [
        ("unserved", False),
        ("min_load", True),
        ("balance", False),
        ("service", True),
        ("apart", False),
        ("inbound unserved apart", True),
    ],
)
def test_a_plan_keeps_its_rules_and_beats_the_best_on_a_grid(words, is_globe):
    words, area = words.split(), Map(is_globe)
    result = solve(area.problem(words), iterations=5, threads=1)
    on_grid = area.problem(words, make=Problem.discrete, candidates=area.grid)
    assert result.objective == close(area.cost_of(result, words))
    assert result.objective < solve(on_grid, iterations=2, threads=1).objective


@pytest.mark.parametrize(("words", "is_globe"), [("inbound", True), ("inbound unserved", False)])
def test_the_bound_of_a_greenfield_study_is_close(words, is_globe):
    result = solve(Map(is_globe).problem(words.split()), iterations=8, threads=1)
    assert 0.98 * result.objective < result.lower_bound <= result.objective


def test_a_free_number_of_facilities_keeps_the_fixed_one():
    area = Map(is_globe=False)
    problem = area.problem(["inbound"], None, opening_costs=4.0, fixed=[[1.0, 1.0]])
    result = solve(problem, iterations=8, threads=1)
    assert result.locations[0].tolist() == [1, 1]
    assert result.objective == close(area.cost_of(result, ["inbound"]) + 4 * len(result.locations))
    assert 0.95 * result.objective < result.lower_bound <= result.objective


def test_given_places_get_a_proven_assignment():
    area = Map(is_globe=False)
    result = evaluate(area.problem(["balance"]), area.grid[[0, 30, 50]])
    assert result.objective == close(area.cost_of(result, ["balance"]))
    assert result.lower_bound == close(result.objective)


def test_many_customers_are_searched_in_groups_and_the_seed_repeats():
    points = np.random.default_rng(0).random((3000, 2)) ** 2
    problem = Problem.continuous(points, 6, terms=["balance(tolerance=0.01)"])
    first, second = (solve(problem, iterations=4, seed=1, threads=count) for count in (1, 2))
    assert np.abs(np.bincount(first.assignment) - 500).max() <= 5
    assert np.array_equal(first.locations, second.locations)
