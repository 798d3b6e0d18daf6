"""A term or an objective in another unit of distance, by the units that its parameters declare."""

from collections.abc import Callable
from typing import Any

import attrs

from ..composer.declaration import parameters_of
from ..model.instance import Instance


def distance_unit(problem: Instance) -> str | None:
    """That of its costs, if it is known. Every metric on the globe gives km."""
    return "km" if problem.geographic and not problem.has_matrix else problem.unit


def rescaled(component: Any, factor: float, length: Callable[[float], float] | None = None) -> Any:
    """For distances that are so many times their present numbers. `length` may convert those itself."""
    converted = {}
    for name, declared in parameters_of(type(component)).items():
        unit, value = declared.details.unit, getattr(component, name)
        unit = unit(component) if callable(unit) else unit
        if unit == "per_distance" and isinstance(value, int | float):
            converted[name] = value * (1 / factor)
        elif unit and isinstance(value, int | float):
            converted[name] = length(value) if length else value * factor
    return attrs.evolve(component, **converted)
