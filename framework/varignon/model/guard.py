"""Python that kernels call back into. Nothing can be raised through a kernel, so it is kept."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

from ..errors import InputError

Array = ctypes.POINTER(ctypes.c_double)


class Guard:
    """Wraps a stranger's methods, and raises later what they raised."""

    def __init__(self, owner: object) -> None:
        self._name = type(owner).__name__
        self._failure: BaseException | None = None

    def check(self) -> None:
        if self._failure is not None:
            failure, self._failure = self._failure, None
            raise failure

    def callback(
        self, function: Callable[..., float], *parameters: Any, least: float | None = 0.0
    ) -> Any:
        """A C function of these ctypes, which is `guarded`. Keep it for as long as it is used."""
        return ctypes.CFUNCTYPE(ctypes.c_double, *parameters)(self.guarded(function, least))

    def guarded(self, function: Callable[..., float], least: float | None) -> Callable[..., float]:
        """It gives 0 once anything has failed. Its value must be finite and at least `least`, if given."""

        def call(*arguments: Any) -> float:
            if self._failure is None:
                try:
                    value = float(function(*arguments))
                    if least is not None and not (math.isfinite(value) and value >= least):
                        raise InputError(f"{self._name} gave the cost {value}")
                except BaseException as error:
                    self._failure = error
                else:
                    return value
            return 0.0

        return call


def shortcut_of(owner: object, name: str, formula: str, default: Any = None) -> Any:
    """An optional member, unless it was written for a `formula` that a subclass has replaced."""
    own = getattr(type(owner), formula, None)
    for cls in type(owner).__mro__:
        if name in vars(cls):
            is_outdated = getattr(cls, formula, own) is not own
            return default if is_outdated else getattr(owner, name)
    return getattr(owner, name, default)


def address(function: Any) -> int:
    """Of a callback or a numba cfunc; 0 for None."""
    return int(getattr(function, "address", 0) or ctypes.cast(function, ctypes.c_void_p).value or 0)
