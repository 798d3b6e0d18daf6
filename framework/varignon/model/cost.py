"""The contract of a cost, and the bridge over which kernels call one that they do not know."""

import collections
import ctypes
from typing import Any, Protocol, runtime_checkable

import attrs
import numba
import numpy as np

from ..errors import warn
from ..kernels import Metric
from ..kernels.geometry.space import FOREIGN
from ..kernels.runtime import clock
from .guard import Array, Guard, address, shortcut_of


@runtime_checkable
class Cost(Protocol):
    """How far it is from one point to another. It must be convex in either point, and not negative.

    A cost that differs by customer has arrays among its fields, with an entry for each customer.
    Its `distance` then takes a fifth argument, `customer`, with which to index them.

    Optional members, which a subclass with its own `distance` does not inherit:

    - `locate(points, weights) -> (x, y)`: the best place for one facility's customers.
    - `at_least: float`: the cost is never below this many times the straight distance, which
      lets the search ignore far customers. With `discount: float`, it may be that much lower.
    - `form: kernels.Metric`: the cost equals this one of the kernels' own, which they then use.
      For `LP`, the field `exponent` gives the norm.
    """

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        """The cost per unit of weight from a customer at a to a facility at b."""


def metric_of(cost: Cost) -> int:
    """The kernels' own code for a cost. A subclass may redefine the cost, so it inherits none."""
    form = vars(type(cost)).get("form")
    return int(form) if isinstance(form, Metric) else FOREIGN


def arrays_of(cost: Cost | None) -> dict[str, Any]:
    """The fields of a cost that differs by customer."""
    fields = {} if cost is None else attrs.asdict(cost, recurse=False)  # type: ignore[arg-type]
    return {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}


class CostBridge(Guard):
    """Machine addresses for a stranger's cost, valid for as long as this object lives."""

    def __init__(self, cost: Cost) -> None:
        super().__init__(cost)
        self._cost: Any = cost
        self._is_individual = bool(arrays_of(cost))
        with clock.paused():
            self._distance = self._compile() or self.callback(
                self._call_distance, *[ctypes.c_double] * 4, ctypes.c_int64
            )
        self._locate = None
        if shortcut_of(cost, "locate", "distance") and not self._is_individual:
            self._locate = self.callback(self._call_locate, ctypes.c_int64, Array, Array, Array)

    @property
    def addresses(self) -> tuple[int, int]:
        """Those of `distance` and of `locate`, which is 0 if the cost has none."""
        return address(self._distance), address(self._locate)

    def _compile(self) -> Any:
        cost = self._cost
        try:
            values = attrs.asdict(cost, recurse=False)
            fields = collections.namedtuple("fields", list(values) or ["unused"])  # type: ignore[misc]
            own = fields(*values.values() or [0])
            distance = numba.njit(type(cost).distance, error_model="numpy")
            return numba.cfunc("f8(f8, f8, f8, f8, i8)")(
                (lambda ax, ay, bx, by, customer: distance(own, ax, ay, bx, by, customer))
                if self._is_individual
                else (lambda ax, ay, bx, by, _: distance(own, ax, ay, bx, by))
            )
        except Exception:  # numba has many ways to refuse.
            warn(
                f"numba cannot compile {type(cost).__name__}.distance, so it will be slow; "
                "it is compiled if it uses only arithmetic, `math` and its own parameters"
            )
            return None

    def _call_distance(self, *arguments: float) -> Any:
        return self._cost.distance(*arguments[: 4 + self._is_individual])

    def _call_locate(self, size: int, xs: Any, ys: Any, weights: Any) -> float:
        x, y, weight = (np.ctypeslib.as_array(each, (size,)) for each in (xs, ys, weights))
        x[0], y[0] = self._cost.locate(np.column_stack([x, y]), weight.copy())
        return 0.0
