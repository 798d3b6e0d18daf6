"""Calls from kernels to code that they were not compiled with, through its address.

A stranger's cost is thus data to a kernel: it never enters the cache, and an edit takes effect at
once. The rules of a model are called in the same way, so the plain problem never compiles them.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .struct import data_of


@intrinsic  # type: ignore[untyped-decorator]
def call_foreign(_: Any, address: Any, arguments: Any) -> Any:
    """Call a C function that returns a double, with a tuple of numbers and arrays."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [
            data_of(context, builder, kind, builder.extract_value(values[1], position))
            for position, kind in enumerate(arguments)
        ]
        prototype = ir.FunctionType(ir.DoubleType(), [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], prototype.as_pointer()), given)

    return types.float64(types.int64, arguments), build
