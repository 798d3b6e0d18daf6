"""Charged work and its backstop, patience, the observer, and what a result says of the run."""

import itertools

import attrs
import numpy as np
import pytest
from plain import KINDS, ROOT, close, example

import varignon
from varignon import Budget, VarignonWarning, plugins, solve
from varignon.kernels.runtime import clock

PROBLEM = example("euclidean", 50)


@pytest.fixture
def slow(monkeypatch):
    """A search whose local search takes 10 ms, on a clock that nothing else advances."""
    now = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: now[0])

    @attrs.frozen
    class Slow:
        work: float

        def improve(self, solution, run):
            now[0] += 0.01
            run.charge(self.work)

    return lambda work: plugins.Vns(local_search=Slow(work))


def test_a_plugin_that_charges_its_work_keeps_to_the_default_budget(slow):
    result = solve(PROBLEM, slow(1e7))
    assert result.stop == "work"
    assert result.local_searches == np.ceil(Budget.default(PROBLEM).work / 1e7)


@pytest.mark.parametrize(("n", "seconds"), [(50, 10), (700, 21.5)])
def test_the_clock_ends_one_that_does_not_after_ten_times_as_long(slow, n, seconds):
    with pytest.warns(VarignonWarning, match=r"clock ended the search .* `run\.charge`"):
        result = solve(example("euclidean", n), slow(0))
    assert (result.stop, result.seconds["search"]) == ("backstop", pytest.approx(seconds, abs=0.02))
    assert "default budget" in str(result)


def test_a_budget_that_was_given_has_no_backstop(slow):
    assert solve(PROBLEM, slow(0), iterations=1500).stop == "iterations"


def test_tasks_share_out_counts_and_side_by_side_use_the_same_seconds():
    half = Budget(time=12, iterations=13, work=60).share(0.5)
    assert half == Budget(time=6, iterations=7, work=30)
    assert half.split(3, threads=2) == [Budget(time=3, iterations=k, work=10) for k in (3, 2, 2)]


def watched(problem, spec, **options):
    """The result, each iteration's cost, and how many there had been at each new best."""
    costs, improvements = [], []

    def observe(number, cost):
        assert number == len(costs) + 1
        costs.append(cost)

    def note(progress):
        improvements.extend([len(costs)] * progress.improved)

    return solve(problem, spec, observer=observe, callback=note, **options), costs, improvements


@pytest.mark.parametrize("patience", [1, 7, 40])
@pytest.mark.parametrize(
    "spec", ["vns", "tabu", "multistart", "alns", "grasp", "genetic(founders=2)"]
)
def test_patience_is_exact(spec, patience):
    problem = example("euclidean", 150, 20)
    result, _, own = watched(problem, spec, patience=patience)
    assert result.stop == "patience"
    assert result.iterations - own[-1] in (patience + 1, patience + (own[-1] > 0))
    assert np.diff(own).max(initial=0) <= patience
    assert result.budget["patience"] == patience


def test_patience_counts_from_the_iteration_that_improved():
    @attrs.frozen
    class Scripted(varignon.Metaheuristic):
        def search(self, solution, run):
            for iteration in run.iterate():
                if iteration in (2, 5, 9):
                    solution.reset([solution.sites[0] - 1])
                    run.offer(solution)

    problem = varignon.Problem.from_costs([[1, 2, 3, 4, 5]], 1)
    results = [solve(problem, Scripted(), start=[4], patience=count) for count in (0, 2, 3, 4)]
    assert [(each.iterations, each.objective) for each in results] == [
        (0, 5),
        (2, 5),
        (9, 3),
        (14, 2),
    ]


@pytest.mark.parametrize("kind", ["euclidean", "discrete", "matrix"])
@pytest.mark.parametrize(
    "spec", ["auto", "decompose(size=8)", "sequence([vns, tabu])", "local_annealing"]
)
def test_patience_repeats_at_any_thread_count(spec, kind):
    problem = example(kind, 300, 30)
    (result, costs, improvements), *others = (
        watched(problem, spec, patience=60, threads=threads) for threads in (1, 2, 3)
    )
    for other, its_costs, _ in others:
        assert (other.objective, other.stop, its_costs) == (result.objective, result.stop, costs)
    assert len(costs) == result.iterations
    assert result.stop in ("patience", "optimal")
    if result.stop == "patience":
        assert result.iterations - improvements[-1] in (60, 61)


def test_patience_on_the_command_line_and_in_studies(cli):
    towns, options = ROOT / "examples/towns.csv", ("--solver", "vns", "--patience", 5)
    expected = solve(varignon.read(towns, 4), "vns", patience=5)
    printed = cli.json("solve", towns, "-p", 4, *options)
    assert (printed["stop"], printed["iterations"]) == ("patience", expected.iterations)
    assert [each["stop"] for each in cli.json("sweep", towns, "-p", "3..4", *options)] == [
        "patience"
    ] * 2
    cli("compare", towns, "-p", 4, "--seeds", 1, "--workers", 1, *options)
    (run,) = varignon.Experiment("experiment").runs
    assert (run["stop"], run["iterations"]) == ("patience", expected.iterations)
    with pytest.raises(varignon.InputError, match="patience"):
        solve(PROBLEM, patience=-1)


@pytest.mark.parametrize("kind", ["euclidean", "matrix"])
@pytest.mark.parametrize(
    "spec", ["auto", "vns", "annealing", "tabu", "local_annealing", "decompose(size=4)", "alns"]
)
def test_an_observer_sees_every_iteration_and_changes_nothing(spec, kind):
    problem = example(kind, 120, 12)
    result, costs, _ = watched(problem, spec, iterations=70)
    assert len(costs) == result.iterations
    assert min(costs) >= result.objective * (1 - 1e-9)
    assert np.isfinite(costs).all()
    assert solve(problem, spec, iterations=70).trace[-1][1] == result.trace[-1][1]


def test_an_observer_sees_the_present_cost_and_not_the_best():
    @attrs.frozen
    class Cycling(varignon.Metaheuristic):
        def search(self, solution, run):
            for iteration in run.iterate():
                solution.reset([iteration % 3])

    _, costs, _ = watched(varignon.Problem.from_costs([[5, 7, 6]], 1), Cycling(), iterations=4)
    assert costs == [5, 7, 6, 5]


@pytest.mark.parametrize(
    ("spec", "parts"),
    [
        ("genetic(founders=3, selection=tournament)", ["tournament", "mix_locations"]),
        ("annealing(acceptance=threshold)", ["threshold"]),
        ("vns(acceptance=metropolis)", ["metropolis"]),
        (
            "vns(neighbourhood=drop_add(drop=minimum_potential))",
            ["minimum_potential", "second_closest"],
        ),
        (
            "alns(destroy=[worst_removal], repair=[needy_insertion])",
            ["worst_removal", "needy_insertion"],
        ),
    ],
)
def test_parts_of_every_kind_are_in_the_books(spec, parts):
    components = solve(PROBLEM, spec, iterations=30).components
    assert all(
        0 < components[part]["calls"] <= 120 and components[part]["seconds"] for part in parts
    )


def test_a_note_says_where_the_final_reassignment_changed_the_answer():
    @attrs.frozen
    class Careless(varignon.Metaheuristic):
        def search(self, solution, run):
            solution.move(0, 1)
            run.offer(solution)

    problem = varignon.Problem.from_costs([[9, 1, 9], [5, 6, 7], [9, 3, 4]], 2)
    result = solve(problem, Careless(), start=[0, 2], iterations=1)
    assert result.objective == close(10)
    assert "from 11 to 10" in "".join(result.notes)


@pytest.mark.parametrize("kind", KINDS)
def test_auto_needs_no_such_note(kind, monkeypatch):
    problem = example(kind, 150, 12)
    for seed, work in itertools.product(range(2), (3e4, 3e5, 3e6, 2e7)):
        monkeypatch.setattr(Budget, "default", lambda _, work=work: Budget(work=work))
        assert not [note for note in solve(problem, seed=seed).notes if "cheapest facility" in note]
