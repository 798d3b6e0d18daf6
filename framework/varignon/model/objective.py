"""The contract of an objective, and the bridge over which kernels call one that they do not know."""

import ctypes
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..errors import InputError
from ..kernels import Floats, Form
from .guard import Guard, address, shortcut_of


@runtime_checkable
class Objective(Protocol):
    """What is minimised. It must not be negative, and must not fall when a distance grows.

    Optional members, for speed, which a subclass with its own `value` does not inherit:

    - `slopes(distances, weights) -> array`: how fast the value rises with each distance.
    - `form: kernels.Form`: the objective equals this one of the kernels' own, which they then use.
    """

    def value(self, distances: Floats, weights: Floats) -> float:
        """The objective when each customer is served from this far."""


def form_of(objective: Objective | None) -> Form | None:
    """None for a stranger's. A subclass may redefine the objective, so it inherits no form."""
    form = Form.SUM if objective is None else vars(type(objective)).get("form")
    return form if isinstance(form, Form) else None


class ObjectiveBridge(Guard):
    """Machine addresses for a stranger's objective, valid for as long as this object lives."""

    def __init__(self, objective: Objective, weights: Floats) -> None:
        super().__init__(objective)
        self._objective: Any = objective
        self._weights, self._buffer = weights, ctypes.c_double * len(weights)
        self._value = self.callback(self._call_value, ctypes.c_void_p)
        self._slopes = None
        if shortcut_of(objective, "slopes", "value"):
            self._slopes = self.callback(self._call_slopes, ctypes.c_void_p, ctypes.c_void_p)

    @property
    def addresses(self) -> tuple[int, int]:
        """Those of `value` and of `slopes`, which is 0 if the objective has none."""
        return address(self._value), address(self._slopes)

    def _array(self, pointer: int) -> Floats:
        return np.frombuffer(memoryview(self._buffer.from_address(pointer)))

    def _call_value(self, distances: int) -> Any:
        return self._objective.value(self._array(distances).copy(), self._weights)

    def _call_slopes(self, distances: int, slopes: int) -> float:
        found = np.asarray(self._objective.slopes(self._array(distances).copy(), self._weights))
        if found.shape != self._weights.shape or not (
            np.isfinite(found).all() and found.min() >= 0
        ):
            name = type(self._objective).__name__
            raise InputError(f"{name}.slopes must give a number of at least 0 for each customer")
        self._array(slopes)[:] = found
        return 0.0
