"""Small problems for a term or an objective, with made-up values for the columns that it names."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..composer.declaration import parameters_of
from ..errors import InputError, VarignonWarning
from ..formats.opening import split_sheet
from ..kernels import Floats, Form
from ..model.instance import Instance
from ..model.roles import role
from ..model.terms.columns import BOTH, CUSTOMERS, PAIRS, SITES, TABLES, Table
from ..problems.constructors import Problem
from ..problems.terms import Posing, declared_in, headings_in, headings_of_table
from . import examples
from .breaches import ContractError

_SITES, _PLACES_IN_A_TABLE, _P = 9, 3, 4
_FEW_CUSTOMERS = 10  # for a term, since each move may then be a search in Python
_LIMIT = 35.0  # which most choices of p sites keep to

# Each is given the total demand. An objective or a term that refuses one is not tried on it.
_ON_SITES: list[Callable[[float], dict[str, Any]]] = [
    lambda _: {"p": _P},
    lambda _: {"p": _P, "max_distance": _LIMIT},
    lambda total: {"opening_costs": 2 * total, "rate": 0.7},
    lambda total: {"p": _P, "capacities": 0.35 * total},
    lambda total: {"opening_costs": total, "capacities": 0.4 * total, "split": True},
    lambda _: {"max_distance": _LIMIT},
    lambda total: {"capacities": 0.4 * total},
]


def problems_with(component: Any, keyword: str) -> list[Problem]:
    """Each that it suits, as the `objective` or among the `terms`."""
    problems, reasons = [], []
    own: dict[str, Any] = {keyword: [component] if keyword == "terms" else component}
    with warnings.catch_warnings():  # The data is made up, so there is nothing to warn of.
        warnings.simplefilter("ignore", VarignonWarning)
        for base, model in _maps_and_models(component, keyword):
            try:
                with_data = attrs.evolve(base, columns=dict(_columns(component, base)))
                problem = with_data.with_model(**model, **own)
            except InputError as error:
                reasons.append(str(error))
                continue
            if problem.p == model.get("p"):  # Or else the model cannot find p.
                problems.append(problem)
    if not problems:
        raise ContractError(
            f"it suits none of the problems: {reasons[0]}. Give problems of your own"
        )
    return problems


def with_term(problem: Instance, term: Any) -> Instance:
    """The problem itself, if it has a term of this class already."""
    if type(term) in map(type, problem.terms):
        return problem
    posing = Posing(problem, None)
    return attrs.evolve(problem, terms=(*problem.terms, posing.posed(term)), columns=posing.columns)


def _maps_and_models(component: Any, keyword: str) -> Iterator[tuple[Problem, dict[str, Any]]]:
    n, m = _sizes(component, _FEW_CUSTOMERS if keyword == "terms" else examples.CUSTOMERS)
    points, sites = examples.random_points(0, n), examples.random_points(1, m)
    weights, p = (np.arange(n) + 1.0) % 4, min(_P, m, n)
    on_sites = Problem.discrete(points, p, weights=weights, candidates=sites)
    models = [model(float(weights.sum())) for model in _ON_SITES]
    if keyword == "terms":
        objectives = role("trial_objectives")
        models += [
            {"p": p, "objective": objectives[form]} for form in (Form.UNCOVERED, Form.GREATEST)
        ]
        models.append({"objective": objectives[Form.COUNT], "max_distance": _LIMIT})
    for model in models:
        yield on_sites, model | ({"p": p} if "p" in model else {})
    # Whole costs have ties, and these have pairs without a route.
    costs = np.round(np.linalg.norm(points[:, None] - sites, axis=2))
    costs[costs > np.maximum(_LIMIT, costs.min(axis=1, keepdims=True))] = np.inf
    matrix = Problem.from_costs(costs, m, weights=weights, fixed=[m - 1])
    plane = Problem.continuous(points, p, weights=weights, fixed=sites[:1])
    for base in (attrs.evolve(matrix, points=points, candidates=sites), plane):
        yield base, {"p": p}
        yield base, {"max_distance": _LIMIT}
    yield plane, models[2]


def _sizes(component: Any, customers: int) -> tuple[int, int]:
    """The customers and the sites for which its arrays are made, if it has any."""
    sizes, declared = {CUSTOMERS: 0, SITES: 0}, set()
    for parameter, declaration, value in declared_in(component):
        declared.add(parameter.name)
        if isinstance(value, str | float) or declaration.is_of_a_table:
            continue
        if declaration.of == PAIRS:
            sizes[CUSTOMERS], sizes[SITES] = np.shape(value)
        elif declaration.of == BOTH and np.ndim(value[0]):
            sizes[CUSTOMERS], sizes[SITES] = map(len, value)
        elif declaration.of in sizes:
            sizes[declaration.of] = len(value)
    n = sizes[CUSTOMERS] or examples.customers_of(component, but=declared) or customers
    return n, sizes[SITES] or _SITES


def _columns(component: Any, problem: Instance) -> Iterator[tuple[tuple[str, str], Any]]:
    random = np.random.default_rng(0)
    shapes = {
        CUSTOMERS: (problem.n,),
        SITES: (problem.site_count,),
        PAIRS: (problem.n, problem.site_count),
    }
    for heading in headings_in([component]):
        values = (heading.low or 0.0) + random.uniform(1, 20, shapes[heading.of])
        if heading.labels:
            values = np.resize(_labels(component), shapes[heading.of])
        yield (heading.of, heading.text), values
    for parameter, declaration, path in declared_in(component):
        is_named = declaration.of == TABLES and isinstance(path, str)
        if is_named and not Path(split_sheet(path)[0]).exists():
            yield (TABLES, path), _table(component, parameter.name, problem)


def _labels(component: Any) -> list[str]:
    """A parameter that is text may well be one of the labels, as a kind of site is."""
    plain = (each.name for each in parameters_of(type(component)).values() if not each.column)
    own = [value for name in plain if isinstance(value := getattr(component, name), str)]
    return [*own, "a", "b"][: max(2, len(own) + 1)]


def _table(component: Any, parameter: str, problem: Instance) -> Table:
    """Its numbers would do as supplies: together they are enough, and none is by itself."""
    locations = examples.random_points(2, _PLACES_IN_A_TABLE)
    amounts: Floats = np.linspace(0.3, 0.6, _PLACES_IN_A_TABLE) * problem.weights.sum()
    assert problem.points is not None
    distances = np.linalg.norm(problem.points[:, None] - locations, axis=2)
    return Table(
        ids=tuple(map(str, range(1, _PLACES_IN_A_TABLE + 1))),
        locations=locations,
        from_customers=distances if problem.has_matrix else None,
        columns={
            each.text: np.resize(_labels(component), len(amounts)) if each.labels else amounts
            for each in headings_of_table(component, parameter)
        },
    )
