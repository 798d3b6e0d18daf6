"""The specs of a study's objective and terms, which may hold a grid and name files."""

import ast
import copy
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from ..composer.declaration import first_parameter, name_of, parameters_of
from ..composer.syntax import Formula, Source
from ..errors import InputError, SpecError
from ..files.declared import tables_in
from ..model.objective import Objective
from ..model.terms.term import Term
from ..problems.models import part_of_kind
from .keys import NUMBERS, Settings, as_grid, is_grid

KINDS: dict[str, type] = {"objective": Objective, "terms": Term}  # of the keys that hold specs
_ONE_NUMBER = "a sweep varies one number, as in service(share={0.8, 0.9}, within=300)."


@attrs.frozen
class Grid:
    name: str  # a key, such as `rate`, or a parameter, such as `service.share`
    points: dict[float, Settings]  # for each value, in rising order, the key that it changes


def grids_in(settings: Settings) -> Iterator[Grid]:
    """Each number of the model that has been given several values, but for p."""
    for name in NUMBERS:
        value = settings.get(name)
        if isinstance(value, list | tuple | set | range | np.ndarray):
            value = as_grid(value)
        if is_grid(value):
            source = Source(str(value).strip())
            yield Grid(name, {each: {name: each} for each in _values(source.parse(), source)})
    if isinstance(objective := settings.get("objective"), str) and has_grid(objective):
        name, specs = _filled(objective, Objective)
        yield Grid(name, {value: {"objective": spec} for value, spec in specs.items()})
    terms = settings.get("terms", [])
    for k, term in enumerate(terms):
        if has_grid(term):
            name, specs = _filled(term, Term)
            before, after = terms[:k], terms[k + 1 :]
            yield Grid(name, {v: {"terms": [*before, spec, *after]} for v, spec in specs.items()})


def at_first_values(settings: Settings) -> Settings:
    """With one value in place of each grid."""
    while grid := next(grids_in(settings), None):
        settings = settings | next(iter(grid.points.values()))
    return settings


def has_grid(spec: object) -> bool:
    if not isinstance(spec, str) or "{" not in spec:
        return False
    return any(isinstance(node, ast.Set) for node in ast.walk(Source(spec.strip()).parse()))


def _values(node: ast.expr, source: Source) -> list[float]:
    """The numbers of a grid, in rising order."""
    if not isinstance(node, ast.Set):
        raise source.error(node, "list the numbers to try, as in {1, 2, 5}.")
    values = set()
    for each in node.elts:
        try:
            value = Formula.of(each, source)
        except SpecError:
            value = None
        if not isinstance(value, int | float):
            raise source.error(
                each, "a sweep varies a number. To compare anything else, use scenarios."
            )
        values.add(value)
    return sorted(values)


def _filled(spec: str, kind: type) -> tuple[str, dict[float, str]]:
    """The name of the parameter that has a grid, and the spec with each of its values."""
    source = Source(spec.strip())
    call = source.parse()
    grids = [node for node in ast.walk(call) if isinstance(node, ast.Set)]
    if not isinstance(call, ast.Call) or len(grids) > 1:
        raise source.error(grids[-1], _ONE_NUMBER)
    parameter = next((each.arg for each in call.keywords if each.value is grids[0]), None)
    if parameter is None and call.args[:1] != grids:
        raise source.error(grids[0], _ONE_NUMBER)
    specs = {value: _with(call, parameter, value) for value in _values(grids[0], source)}
    cls = type(part_of_kind(specs[min(specs)], kind, name_of(kind)))
    first = first_parameter(parameters_of(cls))
    return f"{name_of(cls)}.{parameter or (first and first.name)}", specs


def _with(call: ast.Call, parameter: str | None, value: float | str) -> str:
    """The spec with another value for a parameter. One that it does not name is its first."""
    call = copy.deepcopy(call)
    if keyword := next((each for each in call.keywords if each.arg == parameter), None):
        keyword.value = ast.Constant(value)
    else:
        call.args[0] = ast.Constant(value)
    return ast.unparse(call)


def component_of(given: object, kind: type) -> Any:
    """What a spec stands for; with a grid, at its first value."""
    if isinstance(given, str) and has_grid(given):
        given = next(iter(_filled(given, kind)[1].values()))
    return part_of_kind(given, kind, name_of(kind))


def term_name(term: object) -> str:
    return name_of(type(component_of(term, Term)))


def table_names(settings: Settings) -> set[str]:
    """The parameters for which the objective and the terms are given a table, as pins call it."""
    components = [component_of(term, Term) for term in settings.get("terms", ())]
    if "objective" in settings:
        components.append(component_of(settings["objective"], Objective))
    return {parameter for _, parameter, _ in tables_in(components)}


def with_files_moved(name: str, value: Any, move: Callable[[str], str]) -> Any:
    """The value of a key that holds specs, with another path for each file that they name."""
    if isinstance(value, list):
        return [with_files_moved(name, each, move) for each in value]
    component = component_of(value, KINDS[name])
    first = first_parameter(parameters_of(type(component)))
    for _, parameter, path in tables_in([component]):
        call = Source(value.strip()).parse()
        if isinstance(call, ast.Call) and move(path) != path:
            given = [each.arg for each in call.keywords]
            given += [first.name] if first and call.args else []
            if parameter in given:  # A plugin's default is no file of the study's.
                value = _with(call, parameter, move(path))
    return value


def refuse_grids(settings: Settings) -> None:
    if grid := next(grids_in(settings), None):
        raise InputError(f"{grid.name} has several values; give one, or sweep them")
    if len(settings.get("p", ())) > 1:
        raise InputError("p has several values; give one with -p, or sweep them")
