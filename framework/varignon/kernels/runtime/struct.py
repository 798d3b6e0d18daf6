"""Arrays and numbers that travel together, passed to kernels as one pointer.

A NamedTuple of thirty arrays is unpacked at every call from Python and copied at every call
between kernels. A `Struct` is laid out once, as C would, so that both kinds of call are nearly
free. Inside a kernel an array field is a bare pointer. Under `NUMBA_BOUNDSCHECK=1` it is a whole
array instead, and every index is checked.
"""

import ctypes
import hashlib
import inspect
import operator
import typing
from typing import Any, ClassVar

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_NUMBERS: dict[object, Any] = {int: types.int64, bool: types.int64, float: types.float64}
_ELEMENTS: dict[object, Any] = {Floats: types.float64, Ints: types.int64}
_DTYPES: dict[object, Any] = {Floats: np.dtype(np.float64), Ints: np.dtype(np.int64)}


def floats(size: int, fill: float = 0.0) -> Floats:
    """A new array for a `Floats` field. Zeros take no memory until they are written."""
    return np.full(size, float(fill)) if fill else np.zeros(size)


def ints(size: int, fill: int = 0) -> Ints:
    """A new array for an `Ints` field."""
    return np.full(size, fill, np.int64) if fill else np.zeros(size, np.int64)


def numba_type(annotation: Any, *, whole_arrays: bool, owner: str) -> Any:
    """The numba type of a field or a parameter. Arrays that are not whole are bare pointers."""
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    if annotation in _ELEMENTS:
        if whole_arrays or config.BOUNDSCHECK:
            return types.Array(_ELEMENTS[annotation], 1, "C")
        return types.CPointer(_ELEMENTS[annotation])
    if typing.get_origin(annotation) is tuple:
        items = typing.get_args(annotation)
        return types.Tuple([numba_type(each, whole_arrays=False, owner=owner) for each in items])
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return annotation._numba_type_
    raise TypeError(
        f"{owner} must be annotated as int, float, bool, Floats, Ints or a Struct, such as the "
        f"State that `solution.state` gives; not as {getattr(annotation, '__name__', annotation)}"
    )


def data_of(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """While lowering: the pointer within a whole array; anything else as it is."""
    if isinstance(kind, types.Array):
        return cgutils.create_struct_proxy(kind)(context, builder, value=value).data
    return value


class StructType(types.Type):  # type: ignore[misc]
    """numba's view of a Struct class: each field's slot and type."""

    def __init__(
        self, name: str, fields: dict[str, tuple[int, Any]], words: int, frozen: bool
    ) -> None:
        # numba tells types apart by their names, and two plugins may name their structs alike.
        layout = hashlib.sha256(f"{fields} {frozen}".encode()).hexdigest()[:12]
        super().__init__(f"{name}_{layout}")
        self.fields = fields
        self.words = words
        self.frozen = frozen


class Struct:
    """Numbers, arrays and other structs that kernels receive as one pointer.

    Declare its fields by annotation, and give them by keyword; numbers that are left out are 0.
    Kernels may change its numbers, unless the class says `frozen=True`, and its arrays' entries.
    To them an array field is indexed from 0 and has no `len`.
    """

    _numba_type_: ClassVar[StructType]
    _kinds: ClassVar[dict[str, Any]]
    _pointers: ClassVar[set[str]]
    _dtypes: ClassVar[dict[str, Any]]
    _layout: ClassVar[type[ctypes.Structure]]

    def __init_subclass__(cls, *, frozen: bool = False) -> None:
        cls._kinds = getattr(cls, "_kinds", {}) | inspect.get_annotations(cls, eval_str=True)
        slots: list[tuple[str, Any]] = []
        fields = {}
        for name, kind in cls._kinds.items():
            owner = f"{cls.__name__}.{name}"
            if typing.get_origin(kind) is tuple:
                raise TypeError(f"{owner} cannot be a tuple; give each of its numbers a field")
            fields[name] = (len(slots), numba_type(kind, whole_arrays=False, owner=owner))
            slots.append((name, ctypes.c_double if kind is float else ctypes.c_int64))
            if kind in _ELEMENTS:
                slots.append((f"{name} length", ctypes.c_int64))
            if kind in _NUMBERS:
                setattr(cls, name, property(operator.attrgetter(f"_record.{name}")))
        cls._pointers = {name for name, kind in cls._kinds.items() if kind not in _NUMBERS}
        cls._dtypes = {name: _DTYPES[kind] for name, kind in cls._kinds.items() if kind in _DTYPES}
        cls._layout = type("Layout", (ctypes.Structure,), {"_fields_": slots})
        cls._numba_type_ = StructType(cls.__name__, fields, len(slots), frozen)

    def __init__(self, **values: Any) -> None:
        if missing := self._pointers - values.keys():  # A kernel would follow a null pointer.
            raise TypeError(f"{type(self).__name__} needs {', '.join(sorted(missing))}")
        record = self._layout()
        vars(self).update(_record=record, _address=ctypes.addressof(record))
        assign = self.__setattr__
        for name, value in values.items():
            assign(name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        own, kind = self.__dict__, self._kinds.get(name)
        if name not in self._pointers:
            if kind is None:
                raise AttributeError(f"{type(self).__name__} has no field {name}")
            setattr(own["_record"], name, value)
            return
        if (dtype := self._dtypes.get(name)) is not None:
            if not (
                type(value) is np.ndarray and value.dtype is dtype and value.flags.c_contiguous
            ):
                value = self._converted(name, value, dtype)
            setattr(own["_record"], name, _data_address(value))
            setattr(own["_record"], f"{name} length", value.size)
        elif kind and isinstance(value, kind):
            setattr(own["_record"], name, value.__dict__["_address"])
        else:
            raise TypeError(
                f"{type(self).__name__}.{name} must be a {getattr(kind, '__name__', '')}"
            )
        own[name] = value  # Keeps the memory alive for as long as the record points to it.

    def _converted(self, name: str, array: Any, dtype: Any) -> Any:
        if isinstance(array, np.ndarray) and array.flags.c_contiguous:
            if array.dtype == dtype:
                return array
            if array.dtype == np.int32 and dtype == np.int64:  # as scipy's indices are
                return array.astype(dtype)
        raise TypeError(f"{type(self).__name__}.{name} must be a contiguous array of {dtype}")


def _data_address(array: Any) -> int:
    """`array.ctypes.data` says the same, but builds an object on the way and takes far longer."""
    if array.size and array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    return int(array.ctypes.data)


def pointer_to(struct: Struct) -> int:
    """A struct's address, which a kernel that `address_of` gave takes as that struct."""
    return int(vars(struct)["_address"])


register_model(StructType)(models.OpaqueModel)


@unbox(StructType)  # type: ignore[untyped-decorator]
def _unbox(_: StructType, struct: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(templates.AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def _slot(builder: Any, record: Any, slot: int, llvm_type: Any) -> Any:
    words = builder.bitcast(record, ir.IntType(64).as_pointer())
    address = builder.gep(words, [ir.IntType(64)(slot)], inbounds=True)
    return builder.bitcast(address, llvm_type.as_pointer())


@lower_getattr_generic(StructType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, struct: StructType, record: Any, name: str) -> Any:
    slot, kind = struct.fields[name]
    if isinstance(kind, types.Array):
        data = builder.load(
            _slot(builder, record, slot, context.get_value_type(kind.dtype).as_pointer())
        )
        length = builder.load(_slot(builder, record, slot + 1, ir.IntType(64)))
        array, word = cgutils.create_struct_proxy(kind)(context, builder), ir.IntType(64)(8)
        array.data, array.nitems, array.itemsize = data, length, word
        array.shape = cgutils.pack_array(builder, [length])
        array.strides = cgutils.pack_array(builder, [word])
        return array._getvalue()
    value = builder.load(_slot(builder, record, slot, context.get_value_type(kind)))
    if struct.frozen or not isinstance(kind, types.Number):
        # Only Python replaces these, between calls, so LLVM may lift the load out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    if isinstance(kind, StructType):  # And it may read that struct before a branch asks for it.
        for fact, number in (("dereferenceable", 8 * kind.words), ("align", 8)):
            value.set_metadata(fact, builder.module.add_metadata([ir.IntType(64)(number)]))
    return value


@lower_setattr_generic(StructType)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (record, value) = signature.args, arguments
    slot, kind = struct.fields[name]
    if struct.frozen or not isinstance(kind, types.Number):
        raise TypeError(f"a kernel cannot replace {struct}.{name}")
    value = context.cast(builder, value, given, kind)
    builder.store(value, _slot(builder, record, slot, value.type))
