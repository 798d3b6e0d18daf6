"""The contract of a cost, and the bridge over which kernels call one that they do not know."""

import collections
import ctypes
import math
from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

import attrs
import numba
import numpy as np

from ..errors import InputError, warn
from ..kernels import Metric
from ..kernels.geometry.space import FOREIGN
from ..kernels.runtime import clock

_Distance = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * 4, ctypes.c_int64)
_Locate = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, *[ctypes.POINTER(ctypes.c_double)] * 3)


@runtime_checkable
class Cost(Protocol):
    """How far it is from one point to another. It must be convex in either point, and not negative.

    Optional members:

    - `locate(points, weights) -> (x, y)`: the best place for one facility's customers.
    - `at_least: float`: the cost is never below this many times the straight distance, which
      lets the search ignore far customers.
    - `form: kernels.Metric`: the cost equals this one of the kernels' own, which they then use.
      For `LP`, the field `exponent` gives the norm.
    """

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        """The cost per unit of weight from a customer at a to a facility at b."""


def metric_of(cost: Cost) -> int:
    """The kernels' own code for a cost. A subclass may redefine the cost, so it inherits none."""
    form = vars(type(cost)).get("form")
    return int(form) if isinstance(form, Metric) else FOREIGN


class Bridge:
    """Machine addresses for a stranger's cost, valid for as long as this object lives."""

    def __init__(self, cost: Cost) -> None:
        self._cost = cost
        self.failure: BaseException | None = None
        with clock.paused():
            self._distance = self._compile() or _Distance(self._guarded(self._call_distance))
        self._locate = (
            _Locate(self._guarded(self._call_locate)) if hasattr(cost, "locate") else None
        )

    @property
    def addresses(self) -> tuple[int, int]:
        """Those of `distance` and of `locate`, which is 0 if the cost has none."""
        return _address(self._distance), _address(self._locate) if self._locate else 0

    def check(self) -> None:
        """Raise what the cost raised while a kernel was calling it."""
        if self.failure is not None:
            failure, self.failure = self.failure, None
            raise failure

    def _compile(self) -> Any:
        cost = self._cost
        try:
            values = attrs.asdict(cost, recurse=False)  # type: ignore[arg-type]
            fields = collections.namedtuple("fields", list(values) or ["unused"])  # type: ignore[misc]
            own = fields(*values.values() or [0])
            distance = numba.njit(type(cost).distance, error_model="numpy")
            return numba.cfunc("f8(f8, f8, f8, f8, i8)")(
                lambda ax, ay, bx, by, _: distance(own, ax, ay, bx, by)
            )
        except Exception:  # numba has many ways to refuse.
            warn(
                f"numba cannot compile {type(cost).__name__}.distance, so it will be slow; "
                "it is compiled if it uses only arithmetic, `math` and its own parameters"
            )
            return None

    def _call_distance(self, ax: float, ay: float, bx: float, by: float, _: int) -> float:
        return self._cost.distance(ax, ay, bx, by)

    def _call_locate(self, size: int, xs: Any, ys: Any, weights: Any) -> float:
        x, y, weight = (np.ctypeslib.as_array(each, (size,)) for each in (xs, ys, weights))
        x[0], y[0] = self._cost.locate(np.column_stack([x, y]), weight.copy())  # type: ignore[attr-defined]
        return 0.0

    def _guarded(self, function: Callable[..., float]) -> Callable[..., float]:
        def guarded(*arguments: Any) -> float:
            if self.failure is None:
                try:
                    value = float(function(*arguments))
                    if not 0.0 <= value < math.inf:
                        raise InputError(f"{type(self._cost).__name__} gave the cost {value}")
                except BaseException as error:  # Nothing can be raised through a kernel.
                    self.failure = error
                else:
                    return value
            return 0.0

        return guarded


def _address(function: Any) -> int:
    return int(getattr(function, "address", 0) or ctypes.cast(function, ctypes.c_void_p).value or 0)
