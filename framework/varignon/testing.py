"""Checks that a component keeps the contract of its kind: `varignon.testing.check(Mine())`."""

import itertools
import math
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from .composer.binding import compose
from .composer.build import fits
from .composer.declaration import missing_methods, name_of, parameters_of
from .composer.registry import kinds_of, registry
from .composer.writing import to_spec
from .control.budget import Budget
from .control.kinds import Driver, LocalSearch, Neighbourhood, Start
from .control.monitor import Monitor
from .control.run import Run
from .errors import SpecError
from .kernels import Form
from .model.cost import Cost, arrays_of
from .model.instance import Instance, is_spherical
from .model.move import Restriction
from .model.objective import Objective, form_of
from .model.slots import searchable
from .model.solution import Solution
from .problems.constructors import Problem

__all__ = ["ContractError", "check"]

_WORK = 2e7  # plenty for the small problems, and an end for a driver that counts nothing
_GRACE = 200  # calls on a run that has stopped, after which a component is taken to ignore that


class ContractError(AssertionError):
    """A component broke its contract. The message lists each breach, and where it showed."""


def check(component: str | object, problems: Iterable[Instance] | None = None) -> None:
    """Raise `ContractError` unless a component, or a spec, keeps the contract of its kind.

    It is tried on the given problems, or on small ones of each kind that it suits. A part such as
    a crossover is tried inside a component that takes it.
    """
    given = compose(component() if isinstance(component, type) else component)
    subject, found = _hosted(given), dict[str, list[str]]()
    if fits(type(subject), Cost):
        _attempt(found, "as a cost", _check_cost, subject)
        problems = [Problem.continuous(_points(0), 4, metric=subject)]
        subject = compose("multistart(local_search=alt)")
    elif _is_objective(given):
        _attempt(found, "as an objective", _check_objective, given)
        model: Any = {
            "objective": given,
            "max_distance": 20.0 if form_of(given) is Form.COUNT else None,
        }
        p = None if form_of(given) is Form.COUNT else 4
        kinds = () if found else (Problem.continuous, Problem.discrete)
        problems = [make(_points(0), p, **model) for make in kinds]
        subject = compose("multistart(local_search=chain([alt, fast_interchange]))")
    suited = _suited(subject, _examples() if problems is None else problems)
    if not suited and problems is None:
        suited = _suited(subject, _examples_of_models())
    for bound, problem in suited:
        _attempt(found, f"on {_describe(problem)}", _check_twice, bound, problem)
    breaches = [
        f"{places[0]}{f' and {len(places) - 1} more' * (len(places) > 1)}: {breach}"
        for breach, places in found.items()
    ]
    if not suited and not breaches:
        breaches.append("it suits none of the problems")
    elif not breaches and hasattr(subject, "shake") and not any(_shakes(*s) for s in suited):
        breaches.append("`shake` never changes the solution; it must work in place")
    if breaches:
        lines = "".join(f"\n- {breach}" for breach in breaches)
        raise ContractError(f"{name_of(type(given))} broke its contract:{lines}")


def _suited(subject: object, problems: Iterable[Instance]) -> list[tuple[Any, Instance]]:
    suited = []
    for problem in map(searchable, problems):
        with suppress(SpecError):
            suited.append((compose(subject, problem), problem))
    return suited


def _examples_of_models() -> list[Instance]:
    """For a component that is not meant for the plain problem."""
    models: list[tuple[int | None, dict[str, Any]]] = [
        (4, {"objective": "centre"}),
        (4, {"objective": "coverage(radius=9)"}),
        (None, {"objective": "fewest", "max_distance": 20.0}),
        (4, {"capacities": 0.3 * len(_points(0))}),
    ]
    kinds = Problem.continuous, Problem.discrete
    return [make(_points(0), p, **model) for p, model in models for make in kinds]


def _attempt(
    found: dict[str, list[str]], where: str, test: Callable[..., None], *given: Any
) -> None:
    """Run a test, and add to `found` where its breach, if any, showed."""
    try:
        test(*given)
    except ContractError as breach:
        found.setdefault(str(breach), []).append(where)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [each for each in frames if Path(__file__).parent not in Path(each.filename).parents]
        line = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
        found.setdefault(f"it raised {type(error).__name__}: {error}{line}", []).append(where)


def _shakes(neighbourhood: Neighbourhood, problem: Instance) -> bool:
    run = Run(problem, Budget(), Monitor(compose), np.random.default_rng(0))
    solution = Solution(problem)
    run.construct(None, solution)
    before = _checked(solution)
    for k in (1, 2, 3, 1, 2, 3):
        run.shake(neighbourhood, solution, k)
        if _checked(solution) != before:
            return True
    return not solution.movable


def _require(condition: object, breach: str) -> None:
    if not condition:
        raise ContractError(breach)


def _hosted(component: Any, passed: tuple[type, ...] = ()) -> Any:
    """A part inside a component that takes it, and that one in turn, until one can be run."""
    cls = type(component)
    if any(fits(cls, kind) for kind in (Cost, Objective, Start, Neighbourhood, LocalSearch)):
        return component
    try:
        kinds = kinds_of(cls)
    except SpecError as error:
        raise ContractError(str(error)) from None
    takers = [
        (entry.value, declared)
        for entry in registry().entries
        if isinstance(entry.value, type) and entry.value not in (cls, *passed)
        for declared in parameters_of(entry.value).values()
        if declared.type in kinds
    ]
    for taker, declared in sorted(takers, key=lambda each: each[1].many):
        others = (each for each in parameters_of(taker).values() if each is not declared)
        if all(each.default is not attrs.NOTHING for each in others):
            host = taker(**{declared.name: (component,) if declared.many else component})
            with suppress(ContractError):
                return _hosted(host, (cls, *passed))
    raise ContractError(
        f"no component takes one {name_of(kinds[0])} with defaults for all else; "
        "check the spec of one that uses it"
    )


def _points(seed: int) -> np.ndarray:
    return np.random.default_rng(seed).uniform(0, 50, (20, 2))


def _examples() -> Iterator[Problem]:
    weights, costs = np.arange(20) % 4, np.random.default_rng(0).integers(1, 99, (20, 9))
    yield Problem.continuous(_points(0), 4, weights=weights)
    yield Problem.continuous(_points(1), 4, fixed=_points(2)[:2], metric="manhattan")
    yield Problem.continuous(_points(3) + np.array([0, 160]), 3, metric="great_circle")
    yield Problem.flows(_points(4), _points(5), 3, metric="sqeuclidean")
    yield Problem.discrete(_points(6), 4, candidates=_points(7)[:9], fixed=[3], rounding="floor")
    yield Problem.from_costs(costs, 3, weights=weights)
    yield Problem.continuous(_points(8)[:6], 1)


def _describe(problem: Instance) -> str:
    cost = "a matrix" if problem.metric is None else to_spec(problem.metric)
    kind = "discrete" if problem.is_discrete else "continuous"
    kind += " flows" if problem.destinations is not None else ""
    return f"a problem ({kind}, {cost}, p={problem.p}, {len(problem.fixed)} fixed)"


class _StrictRun(Run):
    """Ends a component that goes on after the run has stopped."""

    late = 0

    def _book(self, component: object, began: float, *, improved: bool) -> None:
        super()._book(component, began, improved=improved)
        self.late += self.stopped
        _require(self.late < _GRACE, "it went on after the budget was spent; see `run.stopped`")


def _check_twice(component: Any, problem: Instance) -> None:
    # A global generator would have moved on by the second time, as would state in the component.
    first, second = (list(_outcomes(component, problem)) for _ in range(2))
    _require(
        first == second,
        "the same seed gave two results; draw only from `run.random`, and keep no state",
    )


def _outcomes(component: Any, problem: Instance) -> Iterator[object]:
    is_driver = not missing_methods(type(component), Driver)
    budgets = (
        [Budget(iterations=3, work=_WORK), Budget(local_searches=4, work=_WORK)]
        if is_driver
        else [Budget(work=_WORK)] * 2
    )
    for seed, budget in enumerate([*budgets, Budget(work=0)]):
        run = _StrictRun(problem, budget, Monitor(compose), np.random.default_rng(seed))
        solution = Solution(problem)
        run.construct(component if hasattr(component, "construct") else None, solution)
        before = solution.cost
        if is_driver:
            run.lead(component, solution)
            _require(
                run.iterations <= budget.iterations,
                f"it made {run.iterations} iterations of {budget.iterations}",
            )
            _require(
                run.local_searches <= budget.local_searches,
                f"it ran {run.local_searches} local searches of {budget.local_searches}",
            )
            assert run.best is not None
            solution.restore(run.best)
            _require(
                solution.cost <= run.best.cost * (1 + 1e-9),
                "its best solution costs more than it claims",
            )
        elif hasattr(component, "improve"):
            run.improve(component, solution)
            _require(
                solution.cost <= before * (1 + 1e-9),
                f"it made the solution worse: {before:.9g} became {solution.cost:.9g}",
            )
        elif hasattr(component, "shake"):
            yield from _shaken(component, solution, run)
        yield _checked(solution)


def _shaken(neighbourhood: Neighbourhood, solution: Solution, run: Run) -> Iterator[object]:
    p, before = run.problem.p, _checked(solution)
    for k in (1, 2, p, 3 * p):
        run.shake(neighbourhood, solution, k)
        yield (before := _checked(solution))
    for move in itertools.islice(run.moves(neighbourhood, solution, 1), 5):
        with solution.trial():
            solution.apply(move)
            _checked(solution)
    if best := run.best_move(neighbourhood, solution):
        restriction = Restriction(
            facilities={f for f, _ in best.relocations[:1]}, allocations=set(best.reallocations)
        )
        other = run.best_move(neighbourhood, solution, restriction)
        _require(
            other is None or restriction.allows(other), "its best move ignores the restriction"
        )
    _require(_checked(solution) == before, "looking for moves changed the solution")


def _checked(solution: Solution) -> object:
    """The solution as plain data, after a recomputation that uses no kernel."""
    problem, assignment = solution.problem, solution.assignment
    _require(
        len(solution) == problem.p, f"it left {len(solution)} facilities instead of {problem.p}"
    )
    places = (
        solution.sites.tolist()
        if problem.is_discrete
        else list(map(tuple, solution.locations.tolist()))
    )
    _require(places[: len(problem.fixed)] == list(problem.fixed), "it moved a fixed facility")
    if problem.has_matrix:
        costs = problem.site_costs(np.arange(problem.n), solution.sites[assignment])
    else:
        serving = solution.locations[assignment]
        costs = _plain_distances(problem, problem.points, serving)
        if problem.destinations is not None:
            costs += _plain_distances(problem, serving, problem.destinations)
    is_comparable = np.isfinite(costs).all() and problem.features <= {
        "rate",
        "centre",
        "other_objective",
    }
    plain = problem.value_at(costs) if is_comparable else solution.cost
    _require(
        math.isclose(plain, solution.cost, rel_tol=1e-8, abs_tol=1e-9),
        f"its cost is {solution.cost}, but recomputed it is {plain}",
    )
    return places, assignment.tolist()


def _plain_distances(problem: Instance, starts: Any, ends: Any) -> np.ndarray:
    assert problem.metric is not None
    pairs, takes_customer = (
        enumerate(zip(starts, ends, strict=True)),
        bool(arrays_of(problem.metric)),
    )
    values = np.array(
        [problem.metric.distance(*a, *b, *[row] * takes_customer) for row, (a, b) in pairs]
    )
    rounded = {
        "floor": np.floor(values),
        "ceil": np.ceil(values),
        "nearest": np.floor(values + 0.5),
    }
    return np.asarray(rounded.get(problem.rounding, values))


def _is_objective(component: object) -> bool:
    """One that also is a solver's part, as a release 1 plugin with a method `value` may be, is not."""
    return kinds_of(type(component)) == [Objective] if fits(type(component), Objective) else False


def _check_objective(objective: Any) -> None:
    random = np.random.default_rng(0)
    for distances, weights, further in random.uniform(0, 40, (200, 3, 20)):
        value = objective.value(distances, weights)
        _require(0 <= value < math.inf, f"its value is {value}, which is no cost")
        longer = distances + further * (random.random(20) < 0.2)
        _require(
            objective.value(longer, weights) >= value * (1 - 1e-12),
            "it falls when a distance grows",
        )


def _check_cost(cost: Any) -> None:
    for a, b, c in np.random.default_rng(0).uniform(-40, 40, (300, 3, 2)):
        to_b, to_c, halfway = (cost.distance(*a, *point) for point in (b, c, (b + c) / 2))
        _require(0 <= to_b < math.inf, f"the cost from {a} to {b} is {to_b}")
        _require(
            to_b >= getattr(cost, "at_least", 0) * math.dist(a, b) * (1 - 1e-12),
            f"from {a} to {b} it is below what `at_least` promises",
        )
        if not is_spherical(cost):  # That one is convex only over small areas.
            _require(
                halfway <= (to_b + to_c) / 2 * (1 + 1e-9),
                f"from {a}, it is not convex between {b} and {c}",
            )
    if hasattr(cost, "locate"):
        points, weights = _points(0), np.arange(1.0, 21)
        place = np.array(cost.locate(points, weights))
        steps = [(0, 0), *itertools.product((-0.05, 0.0, 0.05), repeat=2)]
        totals = [
            sum(
                w * cost.distance(*point, *(place + step))
                for point, w in zip(points, weights, strict=True)
            )
            for step in steps
        ]
        _require(totals[0] <= min(totals) * (1 + 1e-9), "`locate` does not return the best place")
