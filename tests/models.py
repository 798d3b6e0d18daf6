"""Small random problems under every model, and their objectives in plain numpy."""

import itertools

import attrs
import numpy as np
from plain import distances

from varignon import Problem
from varignon.model.matrices import SparseMatrix


@attrs.frozen
class WorstThree:
    """A stranger's objective: the three greatest weighted distances."""

    def value(self, distances, weights):
        return np.sort(distances * weights)[-3:].sum()


@attrs.frozen
class SlopedWorstThree(WorstThree):
    def slopes(self, distances, weights):
        return weights * (distances * weights >= np.sort(distances * weights)[-3:][0])


MODELS = [
    "rate",
    "opening",
    "opening, free p",
    "max_distance",
    "everything, free p",
    "centre",
    "weighted centre",
    "coverage",
    "fewest",
    "stranger",
    "stranger with slopes",
]
MAPS = ["sites", "candidates", "matrix", "globe sites", "plane", "globe"]


def as_sparse(costs):
    """Stored as a large long table's are, however small or full."""
    customers, sites = np.nonzero(np.isfinite(costs))
    return SparseMatrix.of_pairs(customers, sites, costs[customers, sites], costs.shape)


def modelled(model, where, n=14, p=3, seed=0):
    """Whole coordinates make ties at the radius and duplicate points; some weights are 0."""
    random = np.random.default_rng(seed)
    points = random.integers(0, 12, (n, 2)).astype(float)
    points[: p + 1, 0] = np.arange(p + 1) * 11 / p // 1 + np.arange(p + 1) / 64 * (p > 10)
    weights = random.integers(0, 5, n) + (np.arange(n) < 3)
    unit, sites = (111.0 if "globe" in where else 1.0), n
    is_free = "free" in model or model == "fewest"
    keywords = {"weights": weights}
    if "globe" in where:
        keywords["metric"] = "great_circle"
    if where == "candidates":
        keywords["candidates"] = np.vstack([points[::2], random.integers(0, 12, (3, 2))])
        sites = len(keywords["candidates"])
    if seed % 3 == 1:
        keywords["fixed"] = [(5.0, 4.0)] if where in ("plane", "globe") else [1]
    opening = 9.0 if where in ("plane", "globe") else random.integers(0, 25, sites)
    radius = (5.0 if is_free and where != "candidates" else 9.0) * unit
    keywords |= {
        "rate": {"rate": 2.5},
        "opening": {"opening_costs": opening * unit},
        "opening, free p": {"opening_costs": opening * unit},
        "max_distance": {"max_distance": radius},
        "everything, free p": {
            "opening_costs": opening * unit,
            "rate": 0.5,
            "max_distance": radius,
        },
        "centre": {"objective": "centre"},
        "weighted centre": {"objective": "center(weighted=True)"},
        "coverage": {"objective": f"coverage(radius={3 * unit})"},
        "fewest": {"objective": "fewest", "max_distance": radius},
        "stranger": {"objective": WorstThree()},
        "stranger with slopes": {"objective": SlopedWorstThree()},
    }[model]
    p = None if is_free else p
    if where in ("matrix", "sparse"):
        costs = random.integers(1, 13, (n, n)).astype(float)
        costs[random.random((n, n)) < 0.1] = np.inf
        costs[:, 0] = np.minimum(costs[:, 0], 9)
        np.fill_diagonal(costs, 0)
        return Problem.from_costs(as_sparse(costs) if where == "sparse" else costs, p, **keywords)
    return (Problem.continuous if where in ("plane", "globe") else Problem.discrete)(
        points, p, **keywords
    )


def plain_objective(problem, away, opening=0.0, count=0):
    """Of customers at these distances, or infinity if that is infeasible."""
    name, weights = type(problem.objective).__name__, problem.weights
    if name == "Coverage":
        return weights[away > problem.objective.radius].sum()
    if not (away < np.inf).all() or (away > (problem.max_distance or np.inf) * (1 + 1e-12)).any():
        return np.inf
    if name == "Centre":
        return (away * (weights if problem.objective.weighted else weights > 0)).max()
    if name == "Fewest":
        return count
    if "WorstThree" in name:
        return sum(sorted(away * weights)[-3:])
    return problem.rate * weights @ away + opening


def objective_of(problem, sites=None, locations=None):
    """Of facilities on these sites or, in a continuous problem, at these locations."""
    opening = 0.0
    if problem.is_discrete:
        sites = list(sites)
        table = (
            distances(problem, problem.points, problem.sites[sites])
            if problem.matrix is None
            else problem.matrix[:, sites]
        )
        if problem.opening_costs is not None:
            opening = problem.opening_costs[sites].sum()
    else:
        table = distances(problem, problem.points, locations)
        if problem.opening_costs is not None:
            new = len(locations) - len(problem.fixed)
            opening = problem.fixed_opening_costs.sum() + new * problem.opening_costs[0]
    return plain_objective(problem, table.min(axis=1, initial=np.inf), opening, table.shape[1])


def enumerated(problem):
    """The optimum of a small discrete problem without capacities; infinite if it has none."""
    fixed, everything = list(problem.fixed), range(problem.site_count)
    table = (
        problem.matrix
        if problem.matrix is not None
        else distances(problem, problem.points, problem.sites)
    )
    opening = np.zeros(len(everything)) if problem.opening_costs is None else problem.opening_costs
    free = [site for site in everything if site not in fixed]
    counts = range(not fixed, len(free) + 1) if problem.p is None else [problem.p - len(fixed)]
    choices = ([*fixed, *more] for k in counts for more in itertools.combinations(free, k))
    return min(
        plain_objective(problem, table[:, sites].min(axis=1), opening[sites].sum(), len(sites))
        for sites in choices
    )


def check_modelled(problem, result):
    expected = objective_of(problem, result.sites, result.locations)
    assert expected < np.inf
    assert np.isclose(result.objective, expected, rtol=1e-9, atol=1e-9)
    assert problem.p in (None, result.problem["p"])
    held = result.sites if problem.is_discrete else result.locations
    assert len(held) == result.problem["p"]
    assert np.array_equal(held[: len(problem.fixed)], problem.fixed) or not problem.fixed
    if problem.is_discrete:
        assert len(set(held)) == len(held)
