"""What the author of an objective meets: compiling, faults, and the promises to earlier plugins."""

import math

import attrs
import numpy as np
import pytest
from formulas import Case, between
from plain import close

import varignon
from varignon import (
    InputError,
    Problem,
    SpecError,
    UnreachableError,
    VarignonWarning,
    plugins,
    solve,
)
from varignon.model.formulas import compiling

CASE = Case.drawn(0)
QUICK = {"iterations": 5, "threads": 1}


def posed(objective, p=3, **model):
    return Problem.discrete(
        CASE.points, p, candidates=CASE.sites, weights=CASE.weights, objective=objective, **model
    )


@attrs.frozen(kw_only=True, eq=False)
class Tariffs:
    """It has a field of each sort that compiled code can read."""

    fee: np.ndarray = varignon.column("sites", "For each site.", low=0)
    table: np.ndarray
    steps: tuple[float, ...] = (1.0, 2.5)
    kind: str = "flat"
    doubled: bool = False
    cap: float | None = None

    def payment(self, distances, sites, customer):
        paid = self.fee[sites[0]] + self.table[customer, 1] * distances[0]
        for step in self.steps:
            paid += distances[0] > step
        if self.kind == "flat" and self.cap is None:
            paid += 1
        return paid * (1 + self.doubled)


@pytest.mark.parametrize("doubled", [False, True])
def test_fields_reach_the_compiled_code_which_serves_all_their_values(doubled):
    table = np.arange(28, dtype=np.int32).reshape(14, 2) % 3
    solve(posed(Tariffs(fee=1, table=table)), **QUICK)
    compiled = len(compiling._compiled)
    result = solve(posed(Tariffs(fee=CASE.sizes, table=table, doubled=doubled)), **QUICK)
    sites = np.sort(result.sites)
    distances = between(CASE.points, CASE.sites[sites])
    d, fees = distances.min(axis=1), CASE.sizes[sites[distances.argmin(axis=1)]]
    paid = fees + table[:, 1] * d + (d > 1) + (d > 2.5) + 1
    assert result.objective == close((1 + doubled) * CASE.weights @ paid)
    assert len(compiling._compiled) == compiled


def test_what_cannot_be_compiled_works_with_a_warning():
    @attrs.frozen
    class Sorted:
        nearest = 2

        def payment(self, distances, sites, customer):
            return self._mean(distances.tolist())

        def _mean(self, values):
            return math.fsum(values) / 2

    with pytest.warns(VarignonWarning, match="cannot compile Sorted.payment"):
        result = solve(posed(Sorted()), "vns", **QUICK)
    nearest = np.sort(between(CASE.points, result.locations))[:, :2]
    assert result.objective == close(CASE.weights @ nearest.mean(axis=1))


@attrs.frozen(eq=False)
class Short:
    fees: np.ndarray

    def payment(self, distances, sites, customer):
        return self.fees[customer] * distances[0]


@attrs.frozen
class Undefined:
    def attraction(self, distance, site, customer):
        return 1 / distance

    def payment_at(self, attraction, customer):
        return -attraction / (1 + attraction)


@attrs.frozen
class Unnamed:
    total = "max"

    def payment(self, distances, sites, customer):
        return distances[0]


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        (Short(np.ones(5)), "short failed in `payment`: IndexError"),
        (Undefined(), "undefined gave the payment_at nan for the customer in row 0"),
        (Unnamed(), "`total` must be 'sum' or 'greatest'"),
    ],
)
def test_a_faulty_objective_gets_a_clear_error(objective, words):
    with pytest.raises(InputError, match=words):
        solve(posed(objective, fixed=np.array([0])), "vns", **QUICK)


def test_an_infinite_payment_is_never_returned():
    costs = np.where(np.eye(4) + np.eye(4, k=1), 1.0, np.inf)
    with pytest.raises(UnreachableError, match="infinite payment"):
        solve(Problem.from_costs(costs, 3, objective="centre(neighbour=2)"), **QUICK)


@pytest.mark.parametrize("spec", ["gradual(full=1, none=3)", "expected_coverage(radius=2, busy=0)"])
def test_a_customer_without_a_route_is_merely_uncovered(spec):
    costs = np.array([[1, np.inf], [np.inf, 1], [np.inf, np.inf]])
    result = solve(Problem.from_costs(costs, 1, weights=[3, 2, 1], objective=spec), threads=1)
    assert (result.objective, result.lower_bound) == (3, close(3))
    assert result.distances.tolist() == [1, np.inf, np.inf]


def test_a_helper_or_a_subclass_does_not_change_the_form_of_a_value():
    @attrs.frozen
    class WithHelper:
        def payment(self):
            raise AssertionError

        def value(self, distances, weights):
            return (distances * weights).sum()

    @attrs.frozen(kw_only=True)
    class Wider(plugins.Coverage):
        def value(self, distances, weights):
            return (distances * weights).sum()

    best = solve(posed("median")).objective
    for objective in (WithHelper(), Wider(radius=1)):
        assert solve(
            posed(objective), "vns(local_search=fast_interchange)", iterations=30
        ).objective == close(best)


def test_new_parameters_change_no_spec_at_their_default_and_are_features_otherwise():
    assert varignon.to_spec(varignon.compose("coverage(50)")) == "coverage(radius=50.0)"
    assert varignon.to_spec(varignon.compose("centre(neighbour=1)")) == "centre(weighted=False)"
    assert posed("coverage(3, times=1)").features == {"coverage"}
    assert {"coverage", "times"} <= posed("coverage(3, times=2)").features
    for objective, driver in (
        ("coverage(3, times=2)", "cover_annealing"),
        ("centre(neighbour=2)", "row_weighting"),
    ):
        with pytest.raises(SpecError, match="does not suit"):
            solve(posed(objective), driver)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: posed("gradual(full=3, none=3)"), "must be below none"),
        (lambda: Problem.continuous(CASE.points, 2, objective="obnoxious"), "give --candidates"),
        (lambda: posed("centre(neighbour=2)", opening_costs=1), "they go with sums"),
        (lambda: posed("reliable(0.1, levels=2, penalty=9)", capacities=99), "from the nearest"),
    ],
)
def test_what_cannot_be_posed_is_refused_with_the_reason(make, words):
    with pytest.raises((InputError, SpecError), match=words):
        make()


@pytest.mark.parametrize("name", ["capture", "reliable", "neighbour", "range", "dispersion"])
def test_a_counted_run_repeats_at_any_number_of_threads(name, monkeypatch):
    monkeypatch.setattr(varignon.Budget, "default", lambda _: varignon.Budget(work=1e8))
    case = Case.drawn(1, n=200, m=80, width=40)
    first, second = (solve(case.problem(name, 18), threads=threads) for threads in (1, 2))
    assert first.sites.tolist() == second.sites.tolist()


def test_on_the_globe_a_falling_objective_stays_within_the_customers_degrees():
    @attrs.frozen
    class Away:
        def payment(self, distances, sites, customer):
            return -distances[0]

    points = [[10, 178], [12, -179], [11, 179.5], [10.5, 179]]
    result = solve(
        Problem.continuous(points, 1, metric="great_circle", objective=Away()), threads=1
    )
    (latitude, longitude), corners = (
        result.locations[0],
        [[a, b] for a in (10, 12) for b in (178, -179)],
    )
    assert 10 - 1e-9 <= latitude <= 12 + 1e-9
    assert 178 - 1e-9 <= longitude % 360 <= 181 + 1e-9
    problem = Problem.continuous(points, 1, metric="great_circle", objective=Away())
    assert result.objective == close(
        min(varignon.evaluate(problem, [each]).objective for each in corners)
    )
