"""What a method reads of its object, as data that compiled code takes through one pointer.

So the code is compiled once for all values of the fields, as in a sweep over a radius.
"""

import collections
import functools
import inspect
import struct
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...kernels import Ints

Layout = tuple[tuple[str, Any], ...]  # each field's name, and its numba type or constant value

_WORD = ir.IntType(64)
_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


@attrs.frozen(eq=False)
class Fields:
    """A number takes one word. An array takes one for its address, and one for each of its axes."""

    layout: Layout
    words: Ints
    arrays: list[np.ndarray]  # that the words point to


def fields_for(method: Callable[..., Any], owner: object) -> Fields:
    """Those of the owner's attributes that the method names, and that compiled code can hold."""
    layout, words, arrays = list[tuple[str, Any]](), [0], []
    for name in sorted(set(_names(method.__code__))):
        value = getattr(owner, name, NotImplemented)
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, str | None):
            layout.append((name, value))
        elif type(value) in _SCALARS:
            layout.append((name, _SCALARS[type(value)]))
            is_real = isinstance(value, float)
            words += struct.unpack("q", struct.pack("d", value)) if is_real else [value]
        elif isinstance(value, np.ndarray | tuple):
            array = np.ascontiguousarray(value)
            kind = types.Array(numba.from_dtype(array.dtype), array.ndim, "C", readonly=True)
            layout.append((name, kind))
            words += [array.ctypes.data, *array.shape]
            arrays.append(array)
    return Fields(tuple(layout), np.array(words, np.int64), arrays)


def _names(code: Any) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


@functools.cache
def unpacker(layout: Layout) -> Any:
    """A function for compiled code, from a pointer to the words to a named tuple of the fields."""
    layout = (("unused", types.int64), *layout)  # numba cannot type an empty tuple by its class.
    kinds = [kind if isinstance(kind, types.Type) else numba.typeof(kind) for _, kind in layout]
    named = collections.namedtuple("fields", [name for name, _ in layout], rename=True)  # type: ignore[misc]
    whole = types.BaseTuple.from_types(kinds, named)

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        words = (builder.load(builder.gep(arguments[0], [_WORD(k)])) for k in range(2**31))
        values = [_field(context, builder, kind, words) for _, kind in layout]
        return context.make_tuple(builder, whole, values)

    return intrinsic(lambda _, words: (whole(words), build))


def _field(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if not isinstance(kind, types.Type):
        return context.get_constant_generic(builder, numba.typeof(kind), kind)
    if kind == types.float64:
        return builder.bitcast(next(words), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array, element = cgutils.create_struct_proxy(kind)(context, builder), kind.dtype
    array.data = builder.inttoptr(next(words), context.get_data_type(element).as_pointer())
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(element)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array.nitems, array.itemsize = functools.reduce(builder.mul, shape), strides[-1]
    array.shape = cgutils.pack_array(builder, shape)
    array.strides = cgutils.pack_array(builder, strides)
    return array._getvalue()
