"""The bound where facilities go anywhere, against enumeration of partitions and published optima."""

import functools
import itertools

import attrs
import numpy as np
import pytest
from plain import CONTINUOUS, DATA, ROOT, close, costs_from, distances, example, needs_data
from scipy.optimize import linprog

import varignon
from varignon import Problem, Solution, SpecError, solve
from varignon.kernels import to_locations
from varignon.plugins.models.median.plane import proof, tangents
from varignon.plugins.models.median.plane.node import NO_CUTS, Node
from varignon.plugins.models.median.plane.setting import Setting
from varignon.plugins.models.median.plane.subsets import choose

METRICS = ["euclidean", "sqeuclidean", "manhattan", "lp(exponent=1.1)", "lp(exponent=40)"]
ZOOM = np.array(list(itertools.product(np.linspace(-1, 1, 5), repeat=2)))


def cluster_costs(problem):
    """For each set of customers, as bits, its cost from the best place that a grid search finds."""
    n, ends = problem.n, np.vstack(problem.ends)
    members = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    low, high = ([-90, -180], [90, 180]) if problem.geographic else (ends.min(0), ends.max(0))
    grid = np.vstack([ends, list(itertools.product(*np.linspace(low, high, 60).T))])
    best = grid[(members @ costs_from(problem, grid)).argmin(axis=1)]
    width = np.subtract(high, low) / 8
    for _ in range(70):
        tried = best[:, None] + width * ZOOM
        costs = costs_from(problem, tried.reshape(-1, 2)).reshape(n, 2**n, -1)
        totals = np.einsum("si,isk->sk", members, costs)
        best, width = tried[np.arange(2**n), totals.argmin(axis=1)], 0.75 * width
    return problem.rate * totals.min(axis=1)


def best_partition(problem):
    """The optimum without limits or capacities: a real solution's cost, so no bound may exceed it."""
    costs, fixed = cluster_costs(problem), len(problem.fixed)
    each = 0.0 if problem.opening_costs is None else problem.opening_costs[0]
    at_fixed = np.full(problem.n, np.inf)
    if fixed:
        at_fixed = problem.rate * costs_from(problem, problem.fixed).min(axis=1)

    @functools.cache
    def least(left, facilities):
        if not left or not facilities:
            return sum(cost for k, cost in enumerate(at_fixed) if left >> k & 1)
        parts = (part for part in range(left + 1) if part & left == part)
        return min(costs[part] + least(left - part, facilities - 1) for part in parts)

    counts = range(problem.n + 1) if problem.p is None else [problem.p - fixed]
    constant = 0.0 if problem.opening_costs is None else problem.fixed_opening_costs.sum()
    return constant + min(least(2**problem.n - 1, count) + each * count for count in counts)


def check_proof(problem, solver="auto", **options):
    result, optimum = solve(problem, solver, **options), best_partition(problem)
    assert result.lower_bound <= optimum * (1 + 1e-12)
    assert result.lower_bound >= result.objective * (1 - 1e-6)
    assert result.stop == "optimal"


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def root_of(problem, locations, seed=0):
    solution = Solution(problem, locations)
    setting = Setting(solution, np.random.default_rng(seed))
    return Node(setting, NO_CUTS, *setting.beginning(solution), -np.inf)


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_every_kind_is_proven_at_the_best_partition(kind):
    for seed in range(3):
        check_proof(example(kind, n=7, p=1 + seed + 2 * (kind == "fixed"), seed=seed))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("flows", [False, True])
def test_ties_lines_and_duplicates_are_proven(metric, flows):
    random = np.random.default_rng(1)
    for p, shape in ((2, (4, 4)), (3, (9, 1)), (3, (3, 3))):
        ends = 1e6 + random.integers(0, shape, (1 + flows, 7, 2))
        make = Problem.flows if flows else Problem.continuous
        check_proof(make(*ends, p, metric=metric), target=0)


@pytest.mark.parametrize("p", [1, 2, 3])
def test_customers_all_over_the_globe_are_proven(p):
    points = [(90, 0), (-90, 0), (10, 180), (-10, 0), (35, -100), (-35, 80), (0, 45)]
    options = {"metric": "great_circle", "weights": [1, 2, 3, 1, 2, 1.5, 0.5]}
    check_proof(Problem.continuous(points, p, **options))
    check_proof(Problem.flows(points, np.roll(points, 2, axis=0), p, **options), target=0)


@pytest.mark.parametrize("p", [3, None])
@pytest.mark.parametrize("fixed", [None, [(3.0, 4.0)]])
def test_opening_costs_and_a_rate_are_proven(p, fixed):
    random = np.random.default_rng(2)
    for opening in (0.5, 6, 200):
        points, weights = random.uniform(0, 10, (7, 2)), random.integers(0, 4, 7)
        options = {"weights": weights, "fixed": fixed, "opening_costs": opening, "rate": 0.7}
        check_proof(Problem.continuous(points, p, **options))


@pytest.mark.parametrize("branching", [False, True])
@pytest.mark.parametrize("cuts", [False, True])
def test_cuts_and_branching_reach_what_the_whole_programme_does(cuts, branching, monkeypatch):
    """Here it costs 10.083, with all the cuts 10.167, and in whole numbers 10.333."""
    points = [[4, 2], [3, 4], [1, 2], [4, 5], [1, 4], [0, 1], [6, 4]]
    problem = Problem.continuous(points, 3, metric="sqeuclidean")
    members = (np.arange(2**7) >> np.arange(7)[:, None]) & 1
    triples = [members[list(each)].sum(axis=0) >= 2 for each in itertools.combinations(range(7), 3)]
    whole = linprog(
        cluster_costs(problem),
        A_ub=np.array(triples, float) * cuts,
        b_ub=np.ones(len(triples)),
        A_eq=np.vstack([members, np.ones(2**7)]),
        b_eq=[1] * 7 + [3],
        integrality=int(branching),
    )
    if not cuts:
        monkeypatch.setattr(proof, "best_triples", lambda *_: np.zeros((0, 3), np.int64))
    if not branching:
        monkeypatch.setattr(proof, "best_pair", lambda _: None)
    bound = solve(problem, target=0 if branching else None).lower_bound
    assert whole.fun * (1 - (1e-6 if branching else 2e-3)) <= bound <= whole.fun * (1 + 1e-9)


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_any_multipliers_and_cuts_give_a_true_bound(kind):
    problem, random = example(kind, n=7, p=3 + (kind == "fixed"), seed=4), np.random.default_rng(0)
    optimum = best_partition(problem)
    for seed in range(12):
        poor = problem.points[random.integers(7, size=problem.p - len(problem.fixed))]
        node = root_of(problem, poor, seed)
        finish(node.improve(seed, 0.1, np.zeros((0, 3))))
        node.add_cuts(
            np.array([random.permutation(7)[:3] for _ in range(seed % 4)], int).reshape(-1, 3)
        )
        noise = random.normal(0, optimum * 10.0 ** -(1 + seed % 3), node.rows.count)
        node.rows.multiplier += noise
        finish(node.prove(optimum * 10.0 ** -(1 + seed % 7)))
        assert -np.inf < node.bound <= optimum


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_no_place_is_worth_more_than_a_proof_allows(kind):
    problem, random = example(kind, n=80, p=6), np.random.default_rng(0)
    node = root_of(problem, problem.points[: 6 - len(problem.fixed)])
    survey = finish(node.survey(1e-3))
    multipliers = survey.pricing.rows.multiplier
    own = multipliers[:-1][node.setting.state.space.number]
    places = problem.sites[random.integers(80, size=20_000)] + random.normal(0, 3, (20_000, 2))
    places = np.vstack([places, problem.sites])
    worth = np.maximum(own[:, None] - costs_from(problem, places), 0).sum(axis=0)
    assert 0.98 * -multipliers[-1] < worth.max() <= -multipliers[-1] + survey.ceiling


def test_tangents_lie_below_the_great_circle_in_cells_of_any_size():
    random = np.random.default_rng(0)
    points = to_locations(random.normal(size=(30, 3)), globe=True)
    problem = Problem.continuous(points, 1, metric="great_circle")
    space = Solution(problem).state.space
    terrain, steps = tangents.new_terrain(problem, space), np.zeros(12)
    for size in np.geomspace(1e-3, 2, 60):
        face, (u, v) = random.integers(6), random.uniform(-1, 1 - size, 2)
        centre = tangents.span(terrain, face, (u, u + size, v, v + size), steps)
        planes = np.array([tangents.tangent(terrain, end, centre) for end in range(30)])
        corners = planes[:, :1] + planes[:, 1:] @ steps.reshape(4, 3).T
        inside = [tangents.point_at(terrain, face, *(u, v) + size * at) for at in (ZOOM + 1) / 2]
        true = distances(problem, points[space.row], to_locations(np.array(inside), globe=True))
        clusters = np.vstack([np.eye(30), random.random((50, 30)) < 0.2])
        assert ((clusters @ corners).min(axis=1) <= (clusters @ true).min(axis=1) + 1e-6).all()


def test_the_chosen_customers_are_the_best_under_cuts():
    random, n = np.random.default_rng(0), 9
    node = root_of(example("euclidean", n=n, p=2), [(0, 0), (1, 1)])
    setting, subsets = node.setting, (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    for _ in range(200):
        members = np.array([random.permutation(n)[:3] for _ in range(8)])
        members[:3, 2] = -1
        signs = np.append([1, 1], -np.ones(6))
        cuts = attrs.evolve(NO_CUTS, members=members, demand=np.ones(8), sign=signs)
        multipliers = np.append(np.zeros(n + 1), signs * random.exponential(1, 8))
        other = Node(setting, cuts, multipliers, node.columns, -np.inf)
        rows, subset = other.rows, other.pricing(other.rows).subset
        subset.offered[:], subset.gain[:] = np.arange(n), random.normal(0.5, 1, n)
        held = np.column_stack([subsets, np.zeros(2**n)])[:, members].sum(axis=2)
        values = subsets @ subset.gain + (held >= 2) @ multipliers[n + 1 :]
        assert choose(rows, subset, n, -np.inf) == close(values.max())
        assert values[(1 << subset.chosen[: subset.size]).sum()] == close(values.max())


def test_the_bound_finds_and_proves_the_optimum_from_a_poor_solution():
    problem = example("euclidean", n=120, p=12)
    optimum, poor = solve(problem).objective, np.zeros((12, 2))
    solver = "with_bound(solver=multistart(local_search=None), proving=0.99, local_search=None)"
    result = solve(problem, solver, start=poor)
    assert (result.stop, result.objective) == ("optimal", close(optimum, 1e-6))


def test_a_run_that_is_stopped_early_has_a_true_bound_or_a_note():
    problem = example("euclidean", n=400, p=40)
    optimum = solve(problem).objective
    results = [solve(problem, iterations=count) for count in (1, 70, 100, 150, 300)]
    assert results[0].notes == ("There is no lower bound: the run was too short to prove one.",)
    bounds = [result.lower_bound for result in results if result.lower_bound is not None]
    assert min(bounds) < optimum * (1 - 1e-5)
    assert max(bounds) <= optimum


def test_a_counted_proof_repeats_at_any_number_of_threads():
    problem = example("euclidean", n=400, p=40)
    one, other = (solve(problem, seed=3, threads=threads) for threads in (1, 3))
    assert (one.objective, one.lower_bound, one.stop) == (
        other.objective,
        other.lower_bound,
        "optimal",
    )
    assert one.iterations == other.iterations


@pytest.mark.parametrize("solver", ["auto", "with_bound(solver=vns)"])
def test_a_limit_on_distance_has_the_relaxed_bound(solver):
    points, weights = [(0, 0), (1, 0), (0, 1), (9, 0), (20, 20), (21, 20)], [5, 5, 5, 1, 1, 1]
    problem = Problem.continuous(points, 2, weights=weights, max_distance=5)
    result, relaxed = solve(problem, solver), best_partition(problem)
    assert relaxed * (1 - 1e-6) <= result.lower_bound <= relaxed < 0.9 * result.objective


@pytest.mark.parametrize(("capacity", "stop"), [(100, "optimal"), (4, "work")])
def test_capacities_have_the_relaxed_bound(capacity, stop):
    points = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (20, 20), (21, 20)]
    problem = Problem.continuous(points, 2, capacities=capacity)
    result, relaxed = solve(problem), best_partition(problem)
    assert relaxed * (1 - 1e-6) <= result.lower_bound <= relaxed
    assert result.stop == stop


@attrs.frozen
class Chebyshev:
    def distance(self, ax, ay, bx, by):
        return max(abs(ax - bx), abs(ay - by))


@pytest.mark.parametrize(
    ("options", "solver", "reason"),
    [
        ({"metric": Chebyshev()}, "auto", "built-in metrics"),
        ({"metric": Chebyshev()}, "with_bound", "built-in metrics"),
        ({"objective": "centre"}, "with_bound", "objective `median`"),
    ],
)
def test_a_note_says_why_there_is_no_bound(options, solver, reason):
    problem = Problem.continuous(example("euclidean", n=12).points, 3, **options)
    result = solve(problem, solver, iterations=60)
    assert result.lower_bound is None
    assert any(reason in note for note in result.notes)


def test_on_sites_the_bound_is_refused_or_left_out():
    problem = example("discrete")
    with pytest.raises(SpecError, match="stand on sites"):
        solve(problem, "branch_and_price")
    assert varignon.compose("with_bound(solver=vns)", problem) == varignon.compose("vns", problem)


def test_the_readme_example_is_proven():
    result = solve(varignon.read(ROOT / "examples/towns.csv", 8))
    assert result.stop == "optimal"
    assert 0 <= result.gap <= 1e-6


@needs_data
def test_the_optima_of_eilon50_are_proven():
    lines = (DATA / "references.csv").read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in lines if line.startswith("weber/eilon50")]
    assert len(rows) == 35
    for file, p, _, _, optimum, *_ in rows:
        result = solve(varignon.read(DATA / file, int(p)))
        assert result.stop == "optimal"
        assert result.lower_bound == pytest.approx(float(optimum), abs=5e-5 + 1e-6 * float(optimum))
