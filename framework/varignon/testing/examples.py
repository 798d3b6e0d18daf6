"""The small problems on which components are tried."""

from collections.abc import Collection, Iterator
from typing import Any

import attrs
import numpy as np

from ..composer.binding import compose
from ..composer.writing import to_spec
from ..control.budget import Budget
from ..control.monitor import Monitor
from ..control.run import Run
from ..kernels import Floats, Form
from ..model.cost import Cost, arrays_of
from ..model.instance import Instance
from ..model.roles import role
from ..model.solution import Solution
from ..model.terms.plan import Plan
from ..model.terms.programme import Programme
from ..problems.constructors import Problem

CUSTOMERS = 20
_P = 4
_MAX_DISTANCE = 20.0  # which a few facilities can keep to


@attrs.frozen
class _FewInTheWest:
    """A rule that is lowered, for components that say that they handle terms."""

    name = "few_in_the_west"

    def violation(self, plan: Plan) -> float:
        return max(0, int(self._is_in_the_west(plan).sum()) - 1)

    def lower(self, programme: Programme) -> None:
        programme.limit_sites(self._is_in_the_west(programme), most=1)

    def _is_in_the_west(self, places: Plan | Programme) -> Any:
        assert places.locations is not None
        return places.locations[:, 0] < 25


def random_solution(problem: Instance, budget: Budget | None = None) -> tuple[Solution, Run]:
    """With the run that drew it, which is the same each time."""
    run = Run(problem, budget or Budget(), Monitor(compose), np.random.default_rng(0))
    solution = Solution(problem)
    run.construct(None, solution)
    return solution, run


def random_points(seed: int, count: int = CUSTOMERS) -> Floats:
    return np.random.default_rng(seed).uniform(0, 50, (count, 2))


def plain_problems() -> Iterator[Problem]:
    weights, costs = (
        np.arange(CUSTOMERS) % 4,
        np.random.default_rng(0).integers(1, 99, (CUSTOMERS, 9)),
    )
    yield Problem.continuous(random_points(0), _P, weights=weights)
    yield Problem.continuous(random_points(1), _P, fixed=random_points(2)[:2], metric="manhattan")
    yield Problem.continuous(random_points(3) + np.array([0, 160]), 3, metric="great_circle")
    yield Problem.flows(random_points(4), random_points(5), 3, metric="sqeuclidean")
    yield Problem.discrete(
        random_points(6), _P, candidates=random_points(7)[:9], fixed=[3], rounding="floor"
    )
    yield Problem.from_costs(costs, 3, weights=weights)
    yield Problem.continuous(random_points(8)[:6], 1)


def problems_of_models() -> list[Problem]:
    """One beyond the plain problem of each sort, in the plane and on sites."""
    objectives = role("trial_objectives")
    models: list[dict[str, Any]] = [
        {"p": _P, "objective": objectives[Form.GREATEST]},
        {"p": _P, "objective": objectives[Form.UNCOVERED]},
        {"p": None, "objective": objectives[Form.COUNT], "max_distance": _MAX_DISTANCE},
        {"p": None, "opening_costs": 40.0},
        {"p": _P, "capacities": 0.3 * CUSTOMERS},
        {"p": None, "objective": objectives[Form.COUNT], "capacities": 0.3 * CUSTOMERS},
        {"p": _P, "terms": [_FewInTheWest()]},
    ]
    makers = Problem.continuous, Problem.discrete
    return [make(random_points(0), **model) for model in models for make in makers]


def problems_of_forms() -> list[Problem]:
    """On sites, under objectives that the kernels do not compute themselves."""
    specs = role("trial_objectives")[None]
    return [Problem.discrete(random_points(0), _P, objective=spec) for spec in specs]


def problem_with_cost(cost: Cost) -> Problem:
    count = customers_of(cost) or CUSTOMERS
    return Problem.continuous(random_points(0, count), min(_P, count), metric=cost)


def customers_of(formula: Any, but: Collection[str] = ()) -> int:
    """How many a cost or an objective with arrays by customer is made for; 0 for any other."""
    return max((len(own) for name, own in arrays_of(formula).items() if name not in but), default=0)


def describe(problem: Instance) -> str:
    cost = "a matrix" if problem.metric is None else to_spec(problem.metric)
    kind = "discrete" if problem.is_discrete else "continuous"
    kind += " flows" if problem.destinations is not None else ""
    model = "".join(f", {feature}" for feature in sorted(problem.features))
    return f"a problem ({kind}, {cost}, p={problem.p}, {len(problem.fixed)} fixed{model})"
