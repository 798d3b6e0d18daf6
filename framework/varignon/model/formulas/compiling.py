"""From a method of an objective to a C function that kernels call by its address.

Nothing can be raised through a kernel. So compiled code gives NaN for any fault, and the kernel then
repeats the call in Python, where the real error can be kept until the kernel has returned.
"""

import ctypes
import math
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numba
import numpy as np
from numba import carray

from ...errors import InputError, warn
from ...kernels import ints
from ...kernels.rules.calls import Call
from ...kernels.runtime.decorators import compiling
from ...kernels.runtime.units import describe
from ..guard import Guard, address
from ..terms.term import blamed
from .fields import Layout, fields_for, unpacker

_COMPILED_WORK, _PYTHON_WORK = 5, 5000  # of one call
_REAL, _WHOLE = ctypes.c_double, ctypes.c_int64
_REALS, _WHOLES = ctypes.POINTER(_REAL), ctypes.POINTER(_WHOLE)
_NUMBA_TYPES = {_REAL: "f8", _WHOLE: "i8", _REALS: "CPointer(f8)", _WHOLES: "CPointer(i8)"}
_compiled: dict[tuple[Any, ...], Any] = {}


def _payment(method: Any, owner_at: Any) -> Callable[..., float]:
    def call(words: Any, distances: Any, sites: Any, count: int, customer: int) -> Any:
        try:
            return method(owner_at(words), carray(distances, count), carray(sites, count), customer)
        except Exception:
            return math.nan

    return call


def _attraction(method: Any, owner_at: Any) -> Callable[..., float]:
    def call(words: Any, distance: float, site: int, customer: int) -> Any:
        try:
            return method(owner_at(words), np.float64(distance), site, customer)
        except Exception:
            return math.nan

    return call


def _payment_at(method: Any, owner_at: Any) -> Callable[..., float]:
    def call(words: Any, attraction: float, customer: int) -> Any:
        try:
            return method(owner_at(words), np.float64(attraction), customer)
        except Exception:
            return math.nan

    return call


def _value(method: Any, owner_at: Any) -> Callable[..., float]:
    def call(words: Any, distances: Any, weights: Any, count: int) -> Any:
        try:
            return method(owner_at(words), carray(distances, count).copy(), carray(weights, count))
        except Exception:
            return math.nan

    return call


# For each method: what makes its C function, which runs compiled or not, and that one's parameters.
_BRIDGES: dict[str, tuple[Any, tuple[Any, ...]]] = {
    "payment": (_payment, (_WHOLES, _REALS, _WHOLES, _WHOLE, _WHOLE)),
    "attraction": (_attraction, (_WHOLES, _REAL, _WHOLE, _WHOLE)),
    "payment_at": (_payment_at, (_WHOLES, _REAL, _WHOLE)),
    "value": (_value, (_WHOLES, _REALS, _REALS, _WHOLE)),
}


def call_of(formula: object, member: str, name: str, guard: Guard) -> Call:
    """A method of the objective of this name. It is valid for as long as the `Call` lives."""
    bridge, parameters = _BRIDGES[member]
    bound = getattr(formula, member)

    def in_python(_: None, *arguments: Any) -> float:
        # What a `value` raises comes through as it is.
        blame = nullcontext() if member == "value" else blamed(name, f"`{member}`", "objective")
        with blame, np.errstate(all="ignore"):
            return float(bound(*arguments))

    def explain(_: None, *arguments: Any) -> float:
        whose = "" if member == "value" else f" for the customer in row {arguments[-1]}"
        raise InputError(
            f"the objective {name} gave the {member} {in_python(_, *arguments)}{whose}"
        )

    def callback(method: Callable[..., float]) -> Any:
        return guard.callback(
            bridge(guard.guarded(method, None), lambda _: None), *parameters, least=None
        )

    try:
        fields = fields_for(bound.__func__, formula)
        function = _compile(bound.__func__, member, fields.layout)
        call = Call(words=fields.words, effort=_COMPILED_WORK)
    except Exception:  # numba has many ways to refuse.
        warn(
            f"numba cannot compile {type(formula).__name__}.{member}, so it will be slow; it is "
            "compiled if it uses only arithmetic, `math`, plain numpy and its own fields"
        )
        fields, function = None, callback(in_python)
        call = Call(words=ints(1), effort=_PYTHON_WORK)
    explainer = callback(explain)
    call.function, call.explain = address(function), address(explainer)
    vars(call)["_kept_alive"] = fields, function, explainer
    return call


def _compile(method: Any, member: str, layout: Layout) -> Any:
    """Once for each method and layout, and again if anything that the method uses has changed."""
    key = method, layout, describe(method, ())
    with compiling():
        if key not in _compiled:
            bridge, parameters = _BRIDGES[member]
            # Optimising a whole `value` again within its caller would take seconds, for no gain.
            is_small = member != "value"
            jitted = numba.njit(method, error_model="numpy", boundscheck=True, forceinline=is_small)
            signature = f"f8({', '.join(_NUMBA_TYPES[each] for each in parameters)})"
            _compiled[key] = numba.cfunc(signature)(bridge(jitted, unpacker(layout)))
        return _compiled[key]
