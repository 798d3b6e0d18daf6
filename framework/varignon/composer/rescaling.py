"""A term or an objective in another unit of distance, by the units that its parameters declare."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ..model.instance import Instance
from .build import build
from .declaration import parameters_of
from .writing import to_spec


def distance_unit(problem: Instance) -> str | None:
    """That of its costs, if it is known. Every metric on the globe gives km."""
    return "km" if problem.geographic and not problem.has_matrix else problem.unit


def _measures(component: Any) -> Iterator[tuple[str, str, float]]:
    """The name, the unit and the value of each parameter that depends on the unit of distance."""
    for name, declared in parameters_of(type(component)).items():
        unit, value = declared.details.unit, getattr(component, name)
        unit = unit(component) if callable(unit) else unit
        if unit and isinstance(value, int | float):
            yield name, unit, value


def rescaled(component: Any, factor: float, length: Callable[[float], float] | None = None) -> Any:
    """For distances that are so many times their present numbers. `length` may convert those itself."""
    converted = {}
    for name, unit, value in _measures(component):
        if unit == "per_distance":
            converted[name] = value * (1 / factor)
        else:
            converted[name] = length(value) if length else value * factor
    return attrs.evolve(component, **converted)


def rescaled_spec(spec: str, factor: float) -> str:
    """Likewise from a spec to a spec, for a reader: without the digits that converting leaves."""
    component = rescaled(build(spec), factor)
    tidy = {name: float(f"{value:.10g}") for name, _, value in _measures(component)}
    return to_spec(attrs.evolve(component, **tidy))


def quoted(component: Any, problem: Instance) -> str:
    """Its spec for a message. Lengths have their unit, since they may have been given in miles."""
    spec = to_spec(component)
    for name, unit, value in _measures(component):
        if unit == "distance" and distance_unit(problem):
            own = rf"(?<=[( ]){name}={re.escape(repr(value))}(?=[,)])"
            spec = re.sub(own, f"{name}={problem.distance_in_words(value)}", spec)
    return spec
