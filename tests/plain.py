"""Independent references in plain numpy, and small random problems of every kind."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from varignon import Budget, Problem, Run, compose
from varignon.control.monitor import Monitor

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the benchmark data in ../shared is absent"
)


def distances(problem, a, b):
    """The metric between each of the points a (rows) and b (columns)."""
    return between(problem, np.asarray(a)[:, None, :], np.asarray(b)[None, :, :])


def between(problem, a, b):
    """The metric between two arrays of points, which are broadcast."""
    name, gap = type(problem.metric).__name__, np.abs(a - b)
    if name == "GreatCircle":
        a, b, gap = np.radians(a), np.radians(b), np.radians(gap)
        across = np.cos(a[..., 0]) * np.cos(b[..., 0]) * np.sin(gap[..., 1] / 2) ** 2
        values = (
            2 * 6371.0088 * np.arcsin(np.sqrt(np.sin(gap[..., 0] / 2) ** 2 + across).clip(0, 1))
        )
    elif name == "Sqeuclidean":
        values = (gap**2).sum(axis=-1)
    elif name in ("Euclidean", "Manhattan", "Lp"):
        power = {"Euclidean": 2, "Manhattan": 1}.get(name) or problem.metric.exponent
        values = np.linalg.norm(gap, power, axis=-1)
    else:
        values = np.vectorize(problem.metric.distance)(a[..., 0], a[..., 1], b[..., 0], b[..., 1])
    rounded = {"floor": np.floor, "ceil": np.ceil, "nearest": lambda v: np.floor(v + 0.5)}
    return rounded.get(problem.rounding, np.asarray)(values)


def costs_from(problem, locations):
    """Weighted costs, with a row for each customer and a column for each location."""
    values = distances(problem, problem.points, locations)
    if problem.destinations is not None:
        values = values + distances(problem, locations, problem.destinations).T
    return problem.weights[:, None] * values


def site_costs(problem):
    if problem.matrix is not None:
        return np.where(
            np.isinf(problem.matrix),
            np.inf,
            problem.weights[:, None] * np.nan_to_num(problem.matrix, posinf=0),
        )
    return costs_from(problem, problem.sites)


def facility_costs(problem, holder):
    """Weighted costs from the facilities of a solution or a result."""
    if problem.is_discrete:
        return site_costs(problem)[:, holder.sites]
    return costs_from(problem, holder.locations)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-9)


def check_solution(solution, *, nearest=False):
    costs = facility_costs(solution.problem, solution)
    assigned = costs[np.arange(len(costs)), solution.assignment]
    assert solution.cost == close(assigned.sum())
    if nearest:
        assert assigned == close(costs.min(axis=1))


def check_result(problem, result):
    costs = facility_costs(problem, result)
    assert costs.shape[1] == problem.p
    assert result.objective == close(costs.min(axis=1).sum())
    assert result.objective == close(costs[np.arange(problem.n), result.assignment].sum())
    held = result.sites if problem.is_discrete else result.locations
    assert np.array_equal(held[: len(problem.fixed)], problem.fixed) or not problem.fixed
    if problem.is_discrete:
        assert len(set(result.sites)) == problem.p
    if result.lower_bound is not None and _is_small(problem):
        # Not against the objective, which `solve` never lets a bound exceed.
        assert result.lower_bound <= brute_force(problem) * (1 + 1e-11)


def _is_small(problem):
    fixed = len(problem.fixed)
    return problem.is_discrete and math.comb(problem.site_count - fixed, problem.p - fixed) <= 5000


def new_run(problem, budget=None, seed=0):
    return Run(problem, budget or Budget(), Monitor(compose), np.random.default_rng(seed))


def brute_force(problem):
    """The optimum of a small discrete problem."""
    costs, fixed = site_costs(problem), list(problem.fixed)
    free = [site for site in range(problem.site_count) if site not in fixed]
    choices = itertools.combinations(free, problem.p - len(fixed))
    return min(costs[:, [*fixed, *choice]].min(axis=1).sum() for choice in choices)


def example(kind, n=60, p=5, seed=0):
    """A random problem; `kind` is one of KINDS."""
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 100, (4, 2))
    points = centres[random.integers(4, size=n)] + random.normal(0, 12, (n, 2))
    ends, sites = random.uniform(0, 100, (n, 2)), random.uniform(0, 100, (max(n // 2, p + 2), 2))
    weights = random.integers(0, 6, n) + (np.arange(n) == 0)
    globe = {"weights": weights, "metric": "great_circle"}

    def on_globe(xy):  # across the date line, and up to the pole
        return np.column_stack([np.clip(xy[:, 0] / 2 + 35, -90, 90), (xy[:, 1] + 310) % 360 - 180])

    match kind:
        case "euclidean" | "sqeuclidean" | "manhattan" | "lp(exponent=1.5)" | "lp(exponent=3)":
            return Problem.continuous(points, p, weights=weights, metric=kind)
        case "globe":
            return Problem.continuous(on_globe(points), p, **globe)
        case "fixed":
            return Problem.continuous(points, p, weights=weights, fixed=[ends[0], points[1]])
        case "flows":
            return Problem.flows(points, ends, p, weights=weights)
        case "squared flows":
            return Problem.flows(points, ends, p, weights=weights, metric="sqeuclidean")
        case "globe flows":
            return Problem.flows(on_globe(points), on_globe(ends), p, **globe)
        case "discrete":
            return Problem.discrete(points, p, weights=weights)
        case "floor" | "nearest" | "ceil":
            return Problem.discrete(points / 5, p, weights=weights, rounding=kind)
        case "candidates":
            return Problem.discrete(points, p, weights=weights, candidates=sites, fixed=[1])
        case "discrete globe":
            return Problem.discrete(on_globe(points), p, **globe)
        case "discrete flows":
            options = {"candidates": sites, "metric": "sqeuclidean", "rounding": "floor"}
            return Problem.flows(points, ends, p, weights=weights, **options)
        case "matrix":
            return Problem.from_costs(random.uniform(0, 100, (n, len(sites))), p, weights=weights)
        case "fixed matrix":
            costs = random.integers(0, 30, (n, len(sites)))
            return Problem.from_costs(costs, p, weights=weights, fixed=[2, 0])
    raise ValueError(kind)


CONTINUOUS = [
    "euclidean",
    "sqeuclidean",
    "manhattan",
    "lp(exponent=1.5)",
    "lp(exponent=3)",
    "globe",
    "fixed",
    "flows",
    "squared flows",
    "globe flows",
]
DISCRETE = [
    "discrete",
    "floor",
    "nearest",
    "ceil",
    "candidates",
    "discrete globe",
    "discrete flows",
    "matrix",
    "fixed matrix",
]
KINDS = CONTINUOUS + DISCRETE
